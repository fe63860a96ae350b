//! A message's way from the link that brought it, through its circuit, to the link that takes it on.

use std::collections::VecDeque;
use std::mem;
use std::time::Instant;

use jiff::civil::Date;

use super::compiled::{CompiledConfig, RetiredConfig};
use super::directory::Directory;
use super::event::{Event, Observer};
use super::priority;
use crate::circuit::{Arrival, CircuitStatus, Circuits, Fate, Generated, Loss, MessageContext};
use crate::circuit::{Outlet, Report, Room};
use crate::config::gateway::{Config, NeighbourId};
use crate::link::{ConnectionId, DestinationEvent, DropReason, ForeignLabel, Inbound, Links};
use crate::rules::Hit;
use crate::st763::{Action, Direction, Rule};
use crate::wire::class::MessageClass;
use crate::wire::mtp3::{Msu, PointCode, UserPartStatus};

/// Where a message that is leaving has come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// It has just arrived.
    Link,
    /// The circuits have made it, or have held it until now.
    Circuits,
}

/// Call [`handle_frame`](Self::handle_frame) for each frame received and
/// [`handle_timeout`](Self::handle_timeout) when [`poll_timeout`](Self::poll_timeout) says. After
/// either, drain the events and the outboxes of [`links_mut`](Self::links_mut).
pub struct Gateway {
    config: Config,
    directory: Directory,
    links: Links,
    circuits: Circuits,
    /// The queue is empty between calls, and is kept only for its allocation.
    generated: VecDeque<Generated>,
    today: Date,
}

impl Gateway {
    /// `today` is the date in UTC.
    pub fn new(config: Config, now: Instant, today: Date) -> Self {
        let CompiledConfig { config, directory, points } = CompiledConfig::new(config);
        Self {
            directory,
            links: Links::new(&config, now),
            circuits: Circuits::new(points),
            generated: VecDeque::new(),
            today,
            config,
        }
    }

    /// Swaps the configuration in one step. Two point codes of which one may still reach the
    /// other keep their circuits. Between any others the held IAMs are first delivered or released, and
    /// `observer` is told of that in the terms of the old configuration.
    pub fn reconfigure(
        &mut self,
        new: CompiledConfig,
        now: Instant,
        observer: &mut impl Observer,
    ) -> RetiredConfig {
        let CompiledConfig { config, directory, points } = new;
        let owners = |[one, other]: [PointCode; 2]| {
            let (one, other) = (directory.find(one)?, directory.find(other)?);
            (config.may_reach(one, other) || config.may_reach(other, one)).then_some([one, other])
        };
        let kept =
            self.with_circuits(now, observer, |circuits, cx| circuits.retain(&points, owners, cx));
        self.send_generated(now, observer);
        let (points, trunks) = self.circuits.reconfigure(points, &kept);
        let directory = mem::replace(&mut self.directory, directory);
        self.links.reconfigure(&config, now);
        let config = mem::replace(&mut self.config, config);
        CompiledConfig { config, directory, points }.retire(trunks)
    }

    /// Delivers or releases every held IAM, and then begins to close the links.
    pub fn shut_down(&mut self, now: Instant, observer: &mut impl Observer) {
        self.with_circuits(now, observer, Circuits::close);
        self.send_generated(now, observer);
        self.links.shut_down(now);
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
    pub fn circuits(&self, peer: NeighbourId, now: Instant) -> impl Iterator<Item = CircuitStatus> {
        self.circuits.status(peer, now)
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
        self.circuits.poll_timeout().into_iter().chain(self.links.poll_timeout()).min()
    }

    pub fn handle_timeout(&mut self, now: Instant, observer: &mut impl Observer) {
        self.links.handle_timeout(now);
        // Each timer's messages are queued before the next asks whether there is room.
        while self.with_circuits(now, observer, Circuits::handle_timeout) {
            self.send_generated(now, observer);
        }
    }

    /// Applies `origin` and `destination`, which find the two signalling points.
    fn receive(&mut self, inbound: &Inbound, now: Instant, observer: &mut impl Observer) {
        let msu = match &inbound.msu {
            Ok(msu) => msu,
            Err(foreign) => {
                let rule = match foreign {
                    ForeignLabel::Origin => Rule::Origin,
                    ForeignLabel::Destination => Rule::Destination,
                };
                return observer.observe(Event::ForeignLabel { peer: inbound.from, rule });
            }
        };
        let from = self.directory.find(msu.label.opc).filter(|&sender| {
            sender == inbound.from || self.config.neighbour(sender).via.contains(&inbound.from)
        });
        let peer = from.unwrap_or(inbound.from);
        observer.observe(Event::Received { peer, msu });

        let to = self.directory.find(msu.label.dpc).filter(|&to| self.config.may_reach(peer, to));
        match (from, to) {
            (Some(from), Some(to)) => {
                let is_foreign_network = msu.network != inbound.expected_network;
                self.forward(&Arrival { from, to, msu, is_foreign_network }, now, observer);
            }
            (None, _) => self.discard(Rule::Origin, peer, msu, now, observer),
            (Some(_), None) => self.discard(Rule::Destination, peer, msu, now, observer),
        }
    }

    #[cold]
    fn discard(
        &mut self,
        rule: Rule,
        peer: NeighbourId,
        msu: &Msu,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        let hit = Hit { rule, action: Action::Discard, enforced: true };
        let report = Report::Hit { direction: Direction::In, hit, before: msu, after: None };
        observer.observe(Event::Report { peer, report });
        observer.observe(Event::Discarded { peer });
        if rule == Rule::Destination {
            let trouble = if Some(msu.label.dpc) == self.config.point_code {
                DestinationEvent::UserPartUnavailable(UserPartStatus::unequipped(msu.service))
            } else {
                DestinationEvent::Unreachable
            };
            self.links.report(peer, msu.label.dpc, trouble, now);
        }
    }

    /// Gives a message to its circuit, and carries out its fate.
    #[inline]
    fn forward(&mut self, arrival: &Arrival, now: Instant, observer: &mut impl Observer) {
        let (fate, is_emergency) = self.with_circuits(now, observer, |circuits, cx| {
            (circuits.handle(arrival, cx), cx.is_emergency)
        });
        match &fate {
            Fate::Forward => self.send(arrival, Source::Link, is_emergency, now, observer),
            Fate::Rewritten(payload) => {
                let msu = &Msu { payload, ..*arrival.msu };
                self.send(&Arrival { msu, ..*arrival }, Source::Link, is_emergency, now, observer);
            }
            Fate::Absorbed => observer.observe(Event::Absorbed { peer: arrival.from }),
            Fate::Discarded => observer.observe(Event::Discarded { peer: arrival.from }),
            Fate::Lost(loss) => {
                let reason = match loss {
                    Loss::Congestion => DropReason::Congestion,
                    Loss::NoRoute => DropReason::NoRoute,
                    Loss::Unconvertible => DropReason::Unconvertible,
                };
                self.lose(arrival, reason, now, observer);
            }
        }
    }

    #[inline(always)]
    fn with_circuits<T>(
        &mut self,
        now: Instant,
        observer: &mut impl Observer,
        work: impl FnOnce(&mut Circuits, &mut MessageContext) -> T,
    ) -> T {
        let Self { config, links, circuits, generated, .. } = self;
        let room = &|Outlet { from, to, label, is_emergency }| match links.admits(
            from,
            to,
            label,
            priority::of(Some(MessageClass::Setup), is_emergency),
        ) {
            Ok(()) => Room::Free,
            Err(DropReason::NoRoute) => Room::NoRoute,
            Err(_) => Room::Congested,
        };
        let report = &mut |peer, report: Report| observer.observe(Event::Report { peer, report });
        let (today, timers) = (self.today, &config.timers);
        let mut cx =
            MessageContext { now, today, timers, room, report, generated, is_emergency: false };
        work(circuits, &mut cx)
    }

    fn send_generated(&mut self, now: Instant, observer: &mut impl Observer) {
        while let Some(generated) = self.generated.pop_front() {
            let (Generated { from, to, is_emergency, .. }, msu) = (&generated, &generated.msu());
            observer.observe(Event::Generated { peer: *to, msu });
            let arrival = Arrival { from: *from, to: *to, msu, is_foreign_network: false };
            self.send(&arrival, Source::Circuits, *is_emergency, now, observer);
        }
    }

    #[inline]
    fn send(
        &mut self,
        arrival: &Arrival,
        source: Source,
        is_emergency: bool,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        let Arrival { from, to, msu, is_foreign_network } = *arrival;
        // A wrong network indicator that no rule has stopped is not made to look right.
        let network = if is_foreign_network { msu.network } else { self.directory.network(to) };
        let msu = &Msu { network, ..*msu };
        let class = self.circuits.point(to).and_then(|it| priority::class_of(msu, &it.dialect));
        let priority = priority::of(class, is_emergency);
        // The circuits ask for room before an IAM seizes its circuit. The IAM in hand is the next
        // message to be sent, so the answer still holds; a generated one may follow many others.
        let queued = if source == Source::Circuits && class == Some(MessageClass::Setup) {
            self.links.send_admitted(from, to, msu, priority, now)
        } else {
            self.links.send(from, to, msu, priority, now)
        };
        match queued {
            Ok(()) => observer.observe(Event::Sent { peer: to, msu }),
            Err(reason) => self.lose(arrival, reason, now, observer),
        }
    }

    /// Counts a lost message, and tells its sender's MTP why.
    #[cold]
    fn lose(
        &mut self,
        arrival: &Arrival,
        reason: DropReason,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        observer.observe(Event::Dropped { peer: arrival.to, reason });
        let trouble = match reason {
            DropReason::NoRoute => DestinationEvent::Unreachable,
            DropReason::Congestion => DestinationEvent::Congested,
            _ => return,
        };
        self.links.report(arrival.from, arrival.msu.label.dpc, trouble, now);
    }
}
