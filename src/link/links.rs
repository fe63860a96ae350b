//! The link layer as the gateway sees it: a coordinator of the protocol stacks and the routes.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::admin::RunState;
use super::agenda::RoutingIndication;
use super::deadline::earliest;
use super::destination::DestinationEvent;
use super::event::LinkEvent;
use super::id::{ConnectionId, LinkId};
use super::line::LineEvent;
use super::m3ua::{queued_traffic, traffic_in};
use super::mate::{MateIndication, MateSession};
use super::outbox::Outbox;
use super::routing::{Advertiser, Claim, Forwarder, RouteTable, release_proxies, withhold_proxies};
use super::stacks::{Path, Stacks};
use super::status::{LinkStatus, RouteSummary};
use super::traffic::{DiscardPriority, DropReason, Inbound};
use super::undelivered::Undelivered;
use crate::config::gateway::{Config, NeighbourId};
use crate::wire::mtp3::{Label, Msu, PointCode};

/// How long the neighbours get to take their traffic elsewhere before the links go down.
const MAX_DRAIN: Duration = Duration::from_secs(1);

/// Every link, route and queue of the gateway.
///
/// It hides which links a neighbour has, what they speak and what waits on them. The relay feeds
/// it with the `handle_` methods and [`Self::send`], then drains [`Self::poll_event`] and
/// [`Self::poll_writable`], and sleeps until [`Self::poll_timeout`].
///
/// Traffic only reads the routes. Anything else changes the state of one connection, after which
/// the layer settles for that connection's neighbour: it derives afresh the states of its links and
/// its application server, the routes over them, and what must be told of those that have changed.
#[derive(Debug, Default)]
pub struct Links {
    stacks: Stacks,
    routes: RouteTable,
    forwarder: Forwarder,
    advertiser: Advertiser,
}

impl Links {
    pub fn new(config: &Config, now: Instant) -> Self {
        let mut links = Self::default();
        links.stacks.mate.start(now);
        links.reconfigure(config, now);
        links
    }

    /// Takes on a configuration. Links whose names and settings are unchanged stay up, with their
    /// queues. From here on every [`NeighbourId`], even in an event that is waiting, is a place in
    /// the new configuration.
    pub fn reconfigure(&mut self, config: &Config, now: Instant) {
        let renumbering = self.stacks.registry.renumbering(config);
        let retired = self.stacks.registry.retire_links(config, &renumbering);
        for &link in &retired {
            self.stacks.remove_link(link, now);
            self.handle_indications(now);
        }
        self.stacks.reconfigure(config, &renumbering, &retired);
        self.routes.reconfigure(config, &renumbering, &mut self.stacks.registry.agenda);
        self.forwarder.reconfigure(&self.routes, &renumbering, &mut self.stacks.registry.agenda);
        self.advertiser.reconfigure(&renumbering);
        self.settle(now);
    }

    /// Takes on a connection with this many outbound streams: 1, unless it is SCTP. Returns
    /// `None` to refuse it.
    pub fn handle_connected(
        &mut self,
        link: LinkId,
        streams: u16,
        now: Instant,
    ) -> Option<ConnectionId> {
        let connection = self.stacks.handle_connected(link, streams, now)?;
        self.settle_if_needed(now);
        Some(connection)
    }

    /// Forgets a connection. The traffic that it had not sent takes another route, in order.
    #[cfg(feature = "testing")]
    pub fn handle_closed(&mut self, id: ConnectionId, now: Instant) {
        self.handle_undelivered(id, &Undelivered::default(), now);
    }

    /// Forgets a connection, if it has not been yet, with the frames that the kernel did not
    /// deliver. Of their M3UA traffic, what was never sent goes ahead of the outbox's, and the rest
    /// is counted as lost. Other frames are ignored: a link set retrieves its own messages.
    pub fn handle_undelivered(&mut self, id: ConnectionId, frames: &Undelivered, now: Instant) {
        let outbox = self.stacks.handle_closed(id, now);
        if outbox.is_some() || !frames.is_empty() {
            let (path, agenda) = (Path::Association(id), &mut self.stacks.registry.agenda);
            let [in_doubt, unsent] = [&frames.in_doubt, &frames.unsent]
                .map(|frames| frames.iter().filter_map(|frame| traffic_in(frame)));
            self.routes.give_up(path, in_doubt, agenda);
            self.routes.requeue(path, unsent.chain(outbox.iter().flat_map(queued_traffic)), agenda);
        }
        self.settle_if_needed(now);
    }

    /// Takes a frame if it is M3UA DATA in its usual form, and the links have nothing else to do.
    /// It changes nothing if it declines the frame.
    #[inline(always)]
    pub fn handle_usual<'a>(
        &mut self,
        id: ConnectionId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<Inbound<'a>> {
        if self.stacks.registry.agenda.has_work() {
            return None;
        }
        self.stacks.handle_usual(id, frame, now)
    }

    /// Takes one whole frame, and returns the user part's message in it, if any.
    pub fn handle_frame<'a>(
        &mut self,
        id: ConnectionId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<Inbound<'a>> {
        let inbound = self.stacks.handle_frame(id, frame, now);
        self.settle_if_needed(now);
        inbound
    }

    /// Takes an event of the E1 line that carries a connection.
    pub fn handle_line_event(&mut self, id: ConnectionId, event: LineEvent, now: Instant) {
        self.stacks.mtp.handle_line_event(&mut self.stacks.registry, id, event, now);
        self.settle_if_needed(now);
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.stacks.mtp.handle_timeout(&mut self.stacks.registry, now);
        self.stacks.mate.handle_timeout(&mut self.stacks.registry, now);
        self.stacks.registry.agenda.handle_timeout(now);
        self.settle_if_needed(now);
    }

    /// When to call [`Self::handle_timeout`] next.
    pub fn poll_timeout(&self) -> Option<Instant> {
        let Stacks { registry, mtp, mate, .. } = &self.stacks;
        earliest([registry.agenda.poll_timeout(), mtp.poll_timeout(), mate.poll_timeout()])
    }

    /// How many events wait to be polled.
    #[inline]
    pub fn waiting_events(&self) -> usize {
        self.stacks.registry.agenda.events.len()
    }

    pub fn poll_event(&mut self) -> Option<LinkEvent> {
        self.stacks.registry.agenda.events.pop_front()
    }

    /// The next connection whose outbox has gone from empty to non-empty. The room that has come
    /// free in the links' queues is filled from the backlogs here, so the relay calls this after it
    /// has taken anything from an outbox.
    pub fn poll_writable(&mut self, now: Instant) -> Option<ConnectionId> {
        if self.stacks.registry.agenda.writable.is_empty() {
            self.forwarder.refill(&mut self.routes, &mut self.stacks, now);
        }
        self.stacks
            .registry
            .agenda
            .writable
            .pop_front()
            .or_else(|| self.stacks.mate.poll_writable())
    }

    /// The frames that wait to be sent on a connection.
    pub fn outbox(&mut self, id: ConnectionId) -> Option<&mut Outbox> {
        self.stacks.outbox(id)
    }

    /// Queues a message for one of the point codes of `to`, within the share that `from` has of
    /// the queue.
    pub fn send(
        &mut self,
        from: NeighbourId,
        to: NeighbourId,
        msu: &Msu<'_>,
        priority: DiscardPriority,
        now: Instant,
    ) -> Result<(), DropReason> {
        let claim = Claim::new(from, to, msu.label, priority);
        self.forwarder.send(&mut self.routes, &mut self.stacks, &claim, msu, now)
    }

    /// Sends a message that no priority and no share could hold back, and says whether it is one.
    #[inline(always)]
    pub fn send_at_once(&mut self, to: NeighbourId, msu: &Msu<'_>, now: Instant) -> bool {
        let Some(route) = self.routes.find_mut(to, msu.label.dpc) else { return false };
        !self.forwarder.has_backlog(route.next_hop())
            && route.transmit_at_once(&mut self.stacks, msu, now)
    }

    /// Whether a message would be queued if it were the next to be sent.
    #[inline]
    pub fn admits(
        &self,
        from: NeighbourId,
        to: NeighbourId,
        label: Label,
        priority: DiscardPriority,
    ) -> Result<(), DropReason> {
        let route = self.routes.find(to, label.dpc).ok_or(DropReason::NoRoute)?;
        self.forwarder.admits(route, &self.stacks, &Claim::new(from, to, label, priority))
    }

    /// Queues a message for which [`Self::admits`] has found room, even if others have taken that
    /// room since.
    pub fn send_admitted(
        &mut self,
        from: NeighbourId,
        to: NeighbourId,
        msu: &Msu<'_>,
        priority: DiscardPriority,
        now: Instant,
    ) -> Result<(), DropReason> {
        let claim = Claim::new(from, to, msu.label, priority).granted();
        self.forwarder.send(&mut self.routes, &mut self.stacks, &claim, msu, now)
    }

    /// Tells a neighbour why its traffic for `about` did not get through, at most once a second
    /// for each destination and event.
    pub fn report(
        &mut self,
        to: NeighbourId,
        about: PointCode,
        event: DestinationEvent,
        now: Instant,
    ) {
        self.advertiser.report(&self.routes, &mut self.stacks, to, about, event, now);
    }

    #[inline]
    pub fn mate(&self) -> &MateSession {
        &self.stacks.mate.session
    }

    pub fn mate_mut(&mut self) -> &mut MateSession {
        &mut self.stacks.mate.session
    }

    #[inline]
    pub fn poll_mate(&mut self) -> Option<MateIndication> {
        self.stacks.mate.poll_indication()
    }

    /// Whether traffic for one of a neighbour's point codes goes to the mate.
    pub fn is_via_mate(&self, to: NeighbourId, code: PointCode) -> bool {
        let via = self.routes.find(to, code).and_then(|route| route.via);
        via.is_some_and(|hop| self.stacks.registry.is_mate(hop))
    }

    /// Takes back a message that was sent through the mate, if its route has just left the mate.
    /// It then goes ahead of the later traffic that waits for `to`. Returns whether it was taken.
    pub fn take_back(&mut self, to: NeighbourId, msu: &Msu<'_>) -> bool {
        let (route, limit) =
            (self.routes.find_mut(to, msu.label.dpc), self.stacks.registry.queue_limit);
        route.is_some_and(|route| route.take_back(msu, limit))
    }

    /// Counts a message that the mate had queued for `to`, and that can go no further.
    pub fn count_lost(&mut self, to: NeighbourId) {
        self.stacks.registry.agenda.lose(to, DropReason::LinkLost, 1);
    }

    /// When all that has been sent or passed to the mate will have had time to arrive.
    pub fn quiet_at(&self, now: Instant) -> Instant {
        self.routes.all_arrived_at(self.mate().last_used()).unwrap_or(now)
    }

    /// Takes a link out of service, and keeps it out. Its traffic moves to the other links.
    pub fn lock(&mut self, link: LinkId, now: Instant) {
        self.set_locked(link, true, now);
    }

    pub fn unlock(&mut self, link: LinkId, now: Instant) {
        self.set_locked(link, false, now);
    }

    /// Starts taking every link down, which takes a few seconds at most.
    pub fn shut_down(&mut self, now: Instant) {
        if self.is_running() {
            self.stacks.registry.run_state = RunState::Draining { since: now };
            self.settle(now);
        }
    }

    /// Whether every connection has been closed since [`Self::shut_down`].
    pub fn is_shut_down(&self) -> bool {
        !self.is_running() && self.stacks.registry.connections.is_empty()
    }

    /// Whether a call could cross: some neighbour that is reachable may reach another that is.
    pub fn is_ready(&self) -> bool {
        self.is_running() && self.routes.can_relay()
    }

    /// Every link, in the order of the configuration.
    pub fn links(&self) -> impl Iterator<Item = LinkStatus<'_>> {
        let registry = &self.stacks.registry;
        let ids = registry.neighbour_ids().flat_map(|id| &registry.neighbour(id).links);
        ids.filter_map(|&id| self.link(id))
    }

    pub fn link(&self, id: LinkId) -> Option<LinkStatus<'_>> {
        LinkStatus::of(&self.stacks, &self.routes, &self.forwarder, id)
    }

    /// The neighbour that a connection belongs to, unless a reload has removed it.
    pub fn owner(&self, id: ConnectionId) -> Option<NeighbourId> {
        self.stacks.registry.connections.get(id)?.owner
    }

    /// The route to every point code, in the order of the configuration.
    pub fn routes(&self) -> impl Iterator<Item = RouteSummary> {
        self.routes.iter().map(RouteSummary::of)
    }

    fn is_running(&self) -> bool {
        self.stacks.registry.run_state == RunState::Running
    }

    fn set_locked(&mut self, id: LinkId, is_locked: bool, now: Instant) {
        let Some(link) = self.stacks.registry.links.get_mut(id) else { return };
        link.is_locked = is_locked;
        let owner = link.owner;
        if !self.stacks.registry.links_of(owner).any(|(_, link)| link.is_up && !link.is_locked) {
            self.forwarder.flush(owner, &mut self.routes, &mut self.stacks, now);
        }
        self.stacks.registry.agenda.touch(owner);
        self.work_off_agenda(now);
    }

    fn settle(&mut self, now: Instant) {
        self.stacks.registry.agenda.is_unsettled = true;
        self.work_off_agenda(now);
    }

    #[inline]
    fn settle_if_needed(&mut self, now: Instant) {
        if self.stacks.registry.agenda.has_work() {
            self.work_off_agenda(now);
        }
    }

    #[cold]
    fn work_off_agenda(&mut self, now: Instant) {
        self.handle_indications(now);
        while let Some(touched) = self.take_touched(now) {
            touched.iter().for_each(|&neighbour| self.stacks.advance(neighbour, now));
            let is_drained =
                !self.is_running() && self.forwarder.is_empty() && !self.routes.holds_traffic();
            self.stacks.mate.advance(&mut self.stacks.registry, is_drained, now);
            // Retrieved messages must be back on their routes before those change paths.
            self.handle_indications(now);
            let concerned = self.routes.update(&touched, &mut self.stacks, now);
            self.forwarder.follow(&self.routes, &mut self.stacks.registry.agenda);
            withhold_proxies(&self.routes, &mut self.stacks, now);
            for &neighbour in touched.union(&concerned) {
                self.advertiser.advertise(&self.routes, &mut self.stacks, neighbour, now);
            }
            release_proxies(&self.routes, &mut self.stacks, now);
        }
    }

    /// The neighbours to settle next, if any. During a shutdown any change may concern them all.
    fn take_touched(&mut self, now: Instant) -> Option<BTreeSet<NeighbourId>> {
        let agenda = &mut self.stacks.registry.agenda;
        let touched = std::mem::take(&mut agenda.touched);
        if std::mem::take(&mut agenda.is_unsettled) || !(touched.is_empty() || self.is_running()) {
            self.stacks.registry.agenda.deadline = None;
            self.advance_shutdown(now);
            return Some(self.stacks.registry.neighbour_ids().collect());
        }
        (!touched.is_empty()).then_some(touched)
    }

    fn handle_indications(&mut self, now: Instant) {
        let Self { stacks, routes, forwarder, advertiser } = self;
        while let Some(indication) = stacks.registry.agenda.indications.pop_front() {
            let agenda = &mut stacks.registry.agenda;
            match indication {
                RoutingIndication::Destination { concerned, about, event } => {
                    if event == DestinationEvent::Congested {
                        routes.begin_congestion(about, agenda, now);
                    }
                    advertiser.pass_on(routes, stacks, concerned, about, event, now);
                }
                RoutingIndication::CongestionEnded(about) => routes.end_congestion(about),
                RoutingIndication::Audit { from, association, asked } => {
                    advertiser.answer_audit(routes, forwarder, stacks, from, association, &asked);
                }
                RoutingIndication::Retrieved { from, units } => {
                    let unsent = units.iter().flat_map(|unit| Msu::parse(unit));
                    routes.requeue(Path::LinkSet(from), unsent, agenda);
                }
            }
        }
    }

    fn advance_shutdown(&mut self, now: Instant) {
        // A standby's traffic crosses the mate link without taking a route, so the routes alone
        // would look idle.
        let passed = if self.mate().is_keeping() { Some(now) } else { self.mate().last_used() };
        let registry = &mut self.stacks.registry;
        if let RunState::Draining { since } = registry.run_state {
            let idle_at = self.routes.idle_at(since.max(passed.unwrap_or(since)));
            match idle_at.map(|idle| idle.min(since + MAX_DRAIN)) {
                Some(end) if now < end => registry.agenda.wake_at(end),
                _ => {
                    registry.run_state = RunState::StoppingAsps;
                    for hop in registry.neighbour_ids() {
                        self.forwarder.flush(hop, &mut self.routes, &mut self.stacks, now);
                    }
                }
            }
        }
        let registry = &mut self.stacks.registry;
        if registry.run_state == RunState::StoppingAsps
            && !self.stacks.m3ua.is_active_as_asp(registry)
        {
            registry.run_state = RunState::Stopping;
        }
    }
}
