//! The gateway without its sockets and its clock: frames and the time go in, and frames and
//! events come out.

mod conversion;
mod directory;
mod event;
mod relay;
#[cfg(test)]
mod tests;
mod urgency;

use std::collections::VecDeque;
use std::time::Instant;

use jiff::civil::Date;

pub use event::{Event, Observer};

use crate::circuit::{Border, CircuitStatus, Context, Generated, Interworking, Report};
use crate::config::gateway::{Config, Kind, NeighbourId, Peer};
use crate::link::{ConnectionId, Links};
use directory::Directory;

/// Call [`handle_frame`](Self::handle_frame) for each frame received and
/// [`handle_timeout`](Self::handle_timeout) when [`poll_timeout`](Self::poll_timeout) says. After
/// either, drain the events and the outboxes of [`links_mut`](Self::links_mut).
pub struct Gateway {
    config: Config,
    directory: Directory,
    links: Links,
    /// By neighbour; only peers have one.
    borders: Vec<Option<Border>>,
    interworking: Interworking,
    /// No later than any circuit's deadline, so that none need be asked in between.
    wake: Option<Instant>,
    /// Empty between calls, and kept only for its allocation.
    generated: VecDeque<Generated>,
    today: Date,
}

impl Gateway {
    /// `today` is the date in UTC.
    pub fn new(config: Config, now: Instant, today: Date) -> Self {
        Self {
            directory: Directory::new(&config),
            links: Links::new(&config, now),
            borders: borders(&config),
            interworking: Interworking::default(),
            wake: None,
            generated: VecDeque::new(),
            today,
            config,
        }
    }

    /// Swaps the configuration in one step. A peer that keeps its name keeps its circuits.
    pub fn reconfigure(&mut self, config: Config, now: Instant) {
        let mut borders = borders(&config);
        for (neighbour, border) in config.neighbours.iter().zip(&mut borders) {
            let old = self.config.find(&neighbour.name).and_then(|id| self.borders[id.0].take());
            if let (Some(border), Some(old)) = (border, old) {
                border.succeed(old);
            }
        }
        self.borders = borders;
        self.directory = Directory::new(&config);
        self.links.reconfigure(&config, now);
        self.config = config;
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn links(&self) -> &Links {
        &self.links
    }

    pub fn links_mut(&mut self) -> &mut Links {
        &mut self.links
    }

    pub fn set_date(&mut self, today: Date) {
        self.today = today;
    }

    /// The circuits of a peer that are not idle.
    pub fn circuits(&self, peer: NeighbourId) -> impl Iterator<Item = CircuitStatus> {
        self.borders[peer.0].iter().flat_map(Border::circuits)
    }

    pub fn handle_frame(
        &mut self,
        connection: ConnectionId,
        frame: &[u8],
        now: Instant,
        observer: &mut impl Observer,
    ) {
        if let Some(inbound) = self.links.handle_frame(connection, frame, now) {
            self.receive(&inbound, now, observer);
            if !self.generated.is_empty() {
                self.send_generated(now, observer);
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest(self.wake, self.links.poll_timeout())
    }

    pub fn handle_timeout(&mut self, now: Instant, observer: &mut impl Observer) {
        self.links.handle_timeout(now);
        if self.wake.is_none_or(|wake| wake > now) {
            return;
        }
        self.wake = None;
        for peer in self.config.neighbour_ids() {
            self.handle_border_timeout(peer, now, observer);
            self.send_generated(now, observer);
        }
        self.at_interworking(now, observer, |interworking, _, cx| interworking.handle_timeout(cx));
        self.send_generated(now, observer);
    }

    fn handle_border_timeout(
        &mut self,
        peer: NeighbourId,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        let Some(border) = &mut self.borders[peer.0] else { return };
        let report = &mut |report: Report| observer.observe(Event::Report { peer, report });
        let (today, timers, generated) = (self.today, &self.config.timers, &mut self.generated);
        border.handle_timeout(&mut Context {
            now,
            today,
            timers,
            generated,
            report,
            emergency: false,
        });
        self.wake = earliest(self.wake, border.poll_timeout());
    }
}

fn borders(config: &Config) -> Vec<Option<Border>> {
    let border = |Peer { profile, circuits, .. }: &Peer| {
        let trunks = circuits.iter().flat_map(|range| {
            config.neighbour(range.with).point_codes.iter().map(|&code| (code, range.cics.clone()))
        });
        Border::new(profile, trunks.collect())
    };
    let peers = config.neighbours.iter().map(|neighbour| match &neighbour.kind {
        Kind::Peer(peer) => Some(border(peer)),
        Kind::Switch(_) | Kind::TransferPoint => None,
    });
    peers.collect()
}

fn earliest(one: Option<Instant>, other: Option<Instant>) -> Option<Instant> {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.min(other)),
        _ => one.or(other),
    }
}
