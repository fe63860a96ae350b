//! [`Gateway`], through which frames, the time and each new configuration enter the core.

use std::mem;
use std::time::Instant;

use jiff::civil::Date;

use super::compiled::{CompiledConfig, RetiredConfig};
use super::event::Observer;
use super::handler::MessageHandler;
use super::pair::{PairEvent, PairMembership, PairStatus, RoleEvent};
use crate::circuit::Circuits;
use crate::config::gateway::Config;
use crate::link::{ConnectionId, LinkEvent, Links, RouteStatus};

/// Call [`handle_frame`](Self::handle_frame) for each frame received and
/// [`handle_timeout`](Self::handle_timeout) when [`poll_timeout`](Self::poll_timeout) says. After
/// either, drain the events and the outboxes of [`links_mut`](Self::links_mut), and
/// [`poll_pair_event`](Self::poll_pair_event).
pub struct Gateway {
    handler: MessageHandler,
    pair: PairMembership,
}

impl Gateway {
    /// `today` is the date in UTC.
    pub fn new(config: Config, now: Instant, today: Date) -> Self {
        let mut compiled = CompiledConfig::new(config);
        let pair = PairMembership::new(mem::take(&mut compiled.digests));
        Self { handler: MessageHandler::new(compiled, now, today), pair }
    }

    /// Swaps the configuration in one step. Two point codes of which one may still reach the other
    /// keep their circuits. Between any others the held IAMs are first delivered or released, and
    /// `observer` is told of that in the terms of the old configuration.
    pub fn reconfigure(
        &mut self,
        mut new: CompiledConfig,
        now: Instant,
        observer: &mut impl Observer,
    ) -> RetiredConfig {
        let digests = mem::take(&mut new.digests);
        let retired = self.handler.reconfigure(new, now, observer);
        self.pair.reconfigure(digests, &mut self.handler.links);
        retired
    }

    /// Delivers or releases every held IAM, hands the active role to the mate if there is one, and
    /// begins to close the links.
    pub fn shut_down(&mut self, now: Instant, observer: &mut impl Observer) {
        self.pair.catch_up(&mut self.handler, now, observer);
        self.handler.close_circuits(now, observer);
        self.pair.handle_event(&mut self.handler, RoleEvent::Stop, now, observer);
        self.handler.links.shut_down(now);
    }

    pub fn config(&self) -> &Config {
        &self.handler.config
    }

    pub fn links(&self) -> &Links {
        &self.handler.links
    }

    pub fn links_mut(&mut self) -> &mut Links {
        &mut self.handler.links
    }

    pub fn set_date(&mut self, today: Date) {
        self.handler.today = today;
    }

    /// Ends some of the calls that have been silent for too long. Call it every second.
    pub fn sweep(&mut self, now: Instant, observer: &mut impl Observer) {
        self.handler.sweep_circuits(now, observer);
    }

    /// Reports the calls that are still going on, once the links have been shut down.
    pub fn conclude_calls(&mut self, now: Instant, observer: &mut impl Observer) {
        self.handler.conclude_calls(now, observer);
    }

    pub fn circuits(&self) -> &Circuits {
        &self.handler.circuits
    }

    /// The gateway's place in its pair, if it has a mate.
    pub fn pair_status(&self) -> Option<PairStatus<'_>> {
        self.config().mate().map(|_| self.pair.status(self.links()))
    }

    pub fn poll_link_event(&mut self, now: Instant) -> Option<LinkEvent> {
        let event = self.handler.links.poll_event()?;
        if let LinkEvent::Lost { peer, .. }
        | LinkEvent::Route { peer, status: RouteStatus::Prohibited, .. } = event
        {
            self.handler.circuits.note_loss(peer, now);
        }
        Some(event)
    }

    pub fn poll_pair_event(&mut self) -> Option<PairEvent> {
        self.pair.poll_event()
    }

    /// Takes one whole frame, and returns whether it held a user part's message.
    #[inline(always)]
    pub fn handle_frame(
        &mut self,
        connection: ConnectionId,
        frame: &[u8],
        now: Instant,
        observer: &mut impl Observer,
    ) -> bool {
        if self.pair.is_screening()
            && let Some(inbound) = self.handler.links.handle_usual(connection, frame, now)
        {
            self.handler.receive(&inbound, now, observer);
            return true;
        }
        self.handle_any_frame(connection, frame, now, observer)
    }

    #[inline(never)]
    fn handle_any_frame(
        &mut self,
        connection: ConnectionId,
        frame: &[u8],
        now: Instant,
        observer: &mut impl Observer,
    ) -> bool {
        let Self { handler, pair } = self;
        let inbound = handler.links.handle_frame(connection, frame, now);
        match &inbound {
            Some(inbound) if inbound.envelope.is_none() && pair.is_screening() => {
                handler.receive(inbound, now, observer);
            }
            Some(inbound) => pair.receive(handler, connection, inbound, now, observer),
            None => pair.catch_up(handler, now, observer),
        }
        inbound.is_some()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        let MessageHandler { circuits, links, .. } = &self.handler;
        let deadlines = [circuits.poll_timeout(), links.poll_timeout(), self.pair.poll_timeout()];
        deadlines.into_iter().flatten().min()
    }

    pub fn handle_timeout(&mut self, now: Instant, observer: &mut impl Observer) {
        let Self { handler, pair } = self;
        // What the pair holds must go on before a shutdown closes the links, and a gateway that
        // finds that it has stalled must forget its circuits before their timers run.
        pair.catch_up(handler, now, observer);
        handler.links.handle_timeout(now);
        pair.catch_up(handler, now, observer);
        handler.expire_circuits(now, observer);
    }
}
