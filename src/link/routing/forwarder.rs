//! Passing traffic to the links: at once while they keep up, and otherwise through a backlog.
//!
//! A message in a backlog has not been given a path yet. So one backlog serves for every kind of
//! link, and for a changeover or AS-PENDING as well as for a link that is merely slow.

use std::time::Instant;

use super::backlog::{Backlog, Claim, TrafficFlow};
use super::paths::SlsSet;
use super::route::RouteEntry;
use super::table::RouteTable;
use crate::config::gateway::NeighbourId;
use crate::link::agenda::Agenda;
use crate::link::load::{QueueLoad, QueueName};
use crate::link::renumbering::Renumbering;
use crate::link::stacks::Stacks;
use crate::link::traffic::DropReason;
use crate::wire::mtp3::Msu;

#[derive(Debug, Default)]
pub struct Forwarder {
    /// Indexed by the [`NeighbourId`] of the next hop.
    backlogs: Vec<Backlog>,
    /// Each next hop whose backlog is not empty, and perhaps some whose backlog has just emptied.
    busy: Vec<NeighbourId>,
}

impl Forwarder {
    /// Follows a routing table that has taken on a new configuration.
    pub fn reconfigure(
        &mut self,
        routes: &RouteTable,
        renumbering: &Renumbering,
        agenda: &mut Agenda,
    ) {
        let old = std::mem::take(&mut self.backlogs);
        self.backlogs.resize_with(renumbering.new_count(), Backlog::default);
        self.busy.clear();
        for mut flow in old.into_iter().flat_map(Backlog::into_flows) {
            let Some(receiver) = renumbering.get(flow.receiver) else { continue };
            (flow.sender, flow.receiver) =
                (flow.sender.and_then(|old| renumbering.get(old)), receiver);
            self.place(flow, routes, agenda);
        }
    }

    /// Whether [`Self::send`] would take a message now, unless it is too long.
    #[inline]
    pub fn admits(
        &self,
        route: &RouteEntry,
        stacks: &Stacks,
        claim: &Claim,
    ) -> Result<(), DropReason> {
        let load = route.load(stacks, claim.label.sls).ok_or(DropReason::NoRoute)?;
        let lanes = || route.lanes_where(stacks, |other| other.name == load.name);
        let has_room = self.backlogs[route.next_hop().0].admits(claim, &load, lanes);
        if has_room && !route.sheds(claim.priority) { Ok(()) } else { Err(DropReason::Congestion) }
    }

    /// Whether traffic waits for a next hop. While none does, every sender is within its share.
    #[inline]
    pub fn has_backlog(&self, hop: NeighbourId) -> bool {
        !self.backlogs[hop.0].is_empty()
    }

    /// Queues a message, unless its sender has used up its share.
    pub fn send(
        &mut self,
        routes: &mut RouteTable,
        stacks: &mut Stacks,
        claim: &Claim,
        msu: &Msu<'_>,
        now: Instant,
    ) -> Result<(), DropReason> {
        let route = routes.find_mut(claim.receiver, msu.label.dpc).ok_or(DropReason::NoRoute)?;
        let load = route.load(stacks, msu.label.sls).ok_or(DropReason::NoRoute)?;
        if msu.payload.len() > load.max_payload {
            return Err(DropReason::TooLong);
        }
        let hop = route.next_hop();
        if load.takes_burst() && !self.has_backlog(hop) && !route.sheds(claim.priority) {
            return route.transmit(stacks, msu, claim.priority, now);
        }
        if !claim.is_granted {
            self.admits(route, stacks, claim)?;
        }
        self.backlog_mut(hop).push(claim, msu);
        if load.is_running_low() {
            self.serve(hop, routes, stacks, QueueLoad::is_running_low, now);
        }
        Ok(())
    }

    /// Whether nothing waits in any backlog.
    pub fn is_empty(&self) -> bool {
        self.busy.iter().all(|hop| self.backlogs[hop.0].is_empty())
    }

    /// Tops up every link's queue from its backlog.
    #[inline]
    pub fn refill(&mut self, routes: &mut RouteTable, stacks: &mut Stacks, now: Instant) {
        for at in 0..self.busy.len() {
            self.serve(self.busy[at], routes, stacks, QueueLoad::is_running_low, now);
        }
        self.busy.retain(|hop| !self.backlogs[hop.0].is_empty());
    }

    /// Puts a whole backlog on its links, which are about to leave service and deliver only what
    /// they have been given.
    pub fn flush(
        &mut self,
        hop: NeighbourId,
        routes: &mut RouteTable,
        stacks: &mut Stacks,
        now: Instant,
    ) {
        self.serve(hop, routes, stacks, |load| load.name != QueueName::Held, now);
    }

    /// Moves the traffic of each route that has a new next hop, and gives up that of each route
    /// that has stopped.
    pub fn follow(&mut self, routes: &RouteTable, agenda: &mut Agenda) {
        for at in 0..self.busy.len() {
            let hop = self.busy[at];
            let has_left = |flow: &TrafficFlow| next_hop(flow, routes) != Some(hop);
            while let Some(place) = self.backlogs[hop.0].flows().iter().position(has_left) {
                let flow = self.backlogs[hop.0].remove(place);
                self.place(flow, routes, agenda);
            }
        }
    }

    /// The octets that wait for those of a neighbour's queues that `is_wanted`.
    pub fn waiting(
        &self,
        hop: NeighbourId,
        routes: &RouteTable,
        stacks: &Stacks,
        is_wanted: impl Fn(QueueName) -> bool,
    ) -> usize {
        let octets = |flow: &TrafficFlow| {
            let route = routes.find(flow.receiver, flow.dpc)?;
            Some(flow.lanes.octets_in(route.lanes_where(stacks, |load| is_wanted(load.name))))
        };
        self.backlogs[hop.0].flows().iter().filter_map(octets).sum()
    }

    #[cold]
    fn serve(
        &mut self,
        hop: NeighbourId,
        routes: &mut RouteTable,
        stacks: &mut Stacks,
        has_room: fn(&QueueLoad) -> bool,
        now: Instant,
    ) {
        self.backlogs[hop.0].serve(|msu, priority| {
            let route = routes.get_mut(msu.label.dpc).ok_or(SlsSet::ALL)?;
            if !route.load(stacks, msu.label.sls).is_some_and(|load| has_room(&load)) {
                return Err(!route.lanes_where(stacks, has_room));
            }
            if let Err(reason) = route.transmit(stacks, msu, priority, now) {
                stacks.registry.agenda.lose(route.owner, reason, 1);
            }
            Ok(())
        });
    }

    /// Gives a flow to the backlog of its route's next hop, or counts it as lost.
    fn place(&mut self, flow: TrafficFlow, routes: &RouteTable, agenda: &mut Agenda) {
        match next_hop(&flow, routes) {
            Some(hop) => self.backlog_mut(hop).insert(flow),
            None => agenda.lose(flow.receiver, DropReason::LinkLost, flow.lanes.count() as u64),
        }
    }

    /// A backlog that is about to be added to.
    fn backlog_mut(&mut self, hop: NeighbourId) -> &mut Backlog {
        if self.backlogs[hop.0].is_empty() && !self.busy.contains(&hop) {
            self.busy.push(hop);
        }
        &mut self.backlogs[hop.0]
    }
}

/// Where a flow's traffic goes first, or `None` if its route has stopped or been removed.
fn next_hop(flow: &TrafficFlow, routes: &RouteTable) -> Option<NeighbourId> {
    let route = routes.find(flow.receiver, flow.dpc)?;
    route.takes_traffic().then(|| route.next_hop())
}
