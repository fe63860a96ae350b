//! Telling each neighbour about the destinations that it may reach, and about no others.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use arrayvec::ArrayVec;

use super::backlog::Claim;
use super::forwarder::Forwarder;
use super::paths::SLS_VALUES;
use super::route::RouteEntry;
use super::table::RouteTable;
use crate::config::gateway::NeighbourId;
use crate::link::admin::RunState;
use crate::link::affected::{AffectedSet, range_of};
use crate::link::destination::{DestinationEvent, RouteStatus};
use crate::link::id::ConnectionId;
use crate::link::renumbering::Renumbering;
use crate::link::stacks::Stacks;
use crate::link::traffic::{DiscardPriority, DropReason};
use crate::wire::m3ua::AffectedPointCode;
use crate::wire::mtp3::{Label, PointCode};

/// How long before a neighbour is told again of the same event at the same destination.
const REPORT_INTERVAL: Duration = Duration::from_secs(1);

/// The most events that are reported to one neighbour in that interval.
const MAX_REPORTS: usize = 16;

#[derive(Debug, Default)]
pub struct Advertiser {
    /// Indexed by [`NeighbourId`].
    recent: Vec<RecentReports>,
}

impl Advertiser {
    pub fn reconfigure(&mut self, renumbering: &Renumbering) {
        renumbering.rearrange(&mut self.recent);
    }

    /// Tells a neighbour of the changes in the routes that it may use.
    pub fn advertise(
        &self,
        routes: &RouteTable,
        stacks: &mut Stacks,
        to: NeighbourId,
        now: Instant,
    ) {
        let current =
            routes_for(routes, stacks, to).map(|(route, status)| (route.point_code, status));
        stacks.advertise(to, current.collect(), now);
    }

    /// Tells a neighbour that its traffic for `about` has met with an event, unless it has been
    /// told lately. The report goes the way that traffic for the neighbour does.
    pub fn report(
        &mut self,
        routes: &RouteTable,
        stacks: &mut Stacks,
        to: NeighbourId,
        about: PointCode,
        event: DestinationEvent,
        now: Instant,
    ) {
        if !self.recent.get_mut(to.0).is_some_and(|recent| recent.admit(about, event, now)) {
            return;
        }
        let Some(route_back) = routes.own(to).first() else { return };
        let hop = route_back.next_hop();
        // A DUNA or TFP would make a transfer point stop everyone's traffic to the destination,
        // although only one of the neighbours behind it is forbidden to send there.
        if event == DestinationEvent::Unreachable && is_reachable_for(routes, stacks, hop, about) {
            return;
        }
        stacks.report(hop, route_back.point_code, about, event, now);
    }

    /// Passes on an event that a neighbour has reported: to the neighbour with the `concerned`
    /// point code if there is one, and otherwise to all that may send to the destination.
    pub fn pass_on(
        &mut self,
        routes: &RouteTable,
        stacks: &mut Stacks,
        concerned: Option<PointCode>,
        about: PointCode,
        event: DestinationEvent,
        now: Instant,
    ) {
        let Some(affected) = routes.get(about) else { return };
        let concerned = concerned.and_then(|code| routes.get(code)).map(|route| route.owner);
        for &id in routes.users(affected.owner) {
            // A neighbour behind a transfer point hears of the event from that transfer point. One
            // behind the mate does not: the mate passes a report only to the neighbour named.
            let is_direct = |own: &RouteEntry| own.via.is_none_or(|it| stacks.registry.is_mate(it));
            let is_adjacent = routes.own(id).iter().all(is_direct);
            let is_concerned =
                concerned.map_or(is_adjacent && affected.via != Some(id), |one| one == id);
            if is_concerned {
                self.report(routes, stacks, id, about, event, now);
            }
        }
    }

    /// Answers a DAUD (RFC 4666 §4.5.3). A destination that the neighbour may not reach is
    /// answered like one that does not exist.
    pub fn answer_audit(
        &self,
        routes: &RouteTable,
        forwarder: &Forwarder,
        stacks: &mut Stacks,
        from: NeighbourId,
        association: ConnectionId,
        asked: &[AffectedPointCode],
    ) {
        let (mut congested, mut known) = (Vec::new(), Vec::new());
        let named = AffectedSet::new(asked.iter().copied());
        let is_asked = |code| named.contains(code);
        for (route, status) in
            routes_for(routes, stacks, from).filter(|(route, _)| is_asked(route.point_code))
        {
            known.push((route.point_code, status));
            if is_congested_for(forwarder, stacks, from, route) {
                congested.push(route.point_code);
            }
        }
        // The gateway's own point code and the asker's have no route, but must not be answered as
        // unavailable.
        let registry = &mut stacks.registry;
        let ends = registry.point_code.iter().chain(&registry.neighbour(from).point_codes);
        known
            .extend(ends.filter(|&&code| is_asked(code)).map(|&code| (code, RouteStatus::Allowed)));
        let values: BTreeSet<u32> = known.iter().map(|(code, _)| code.value().into()).collect();
        let unknown =
            asked.iter().copied().filter(|&one| values.range(range_of(one)).next().is_none());
        stacks.m3ua.answer_audit(&mut registry.agenda, association, &congested, &known, unknown);
    }
}

/// The events that have been reported to one neighbour within the last interval.
#[derive(Debug, Default)]
struct RecentReports(ArrayVec<(PointCode, DestinationEvent, Instant), MAX_REPORTS>);

impl RecentReports {
    /// Records a report, and returns whether it may be sent.
    fn admit(&mut self, about: PointCode, event: DestinationEvent, now: Instant) -> bool {
        self.0.retain(|&mut (.., sent)| now < sent + REPORT_INTERVAL);
        self.0.iter().all(|&(code, reported, _)| (code, reported) != (about, event))
            && self.0.try_push((about, event, now)).is_ok()
    }
}

/// The routes that a neighbour may use, each with the status that is advertised to it.
fn routes_for<'a>(
    routes: &'a RouteTable,
    stacks: &Stacks,
    to: NeighbourId,
) -> impl Iterator<Item = (&'a RouteEntry, RouteStatus)> + use<'a> {
    let is_running = stacks.registry.run_state == RunState::Running;
    routes.permitted(to).map(move |route| {
        (route, if is_running { route.advertised.status_for(to) } else { RouteStatus::Prohibited })
    })
}

/// Whether a new call from any of a neighbour's point codes might be shed on a route.
fn is_congested_for(
    forwarder: &Forwarder,
    stacks: &Stacks,
    sender: NeighbourId,
    route: &RouteEntry,
) -> bool {
    let (receiver, dpc, priority) = (route.owner, route.point_code, DiscardPriority::NewCall);
    if !forwarder.has_backlog(route.next_hop()) && !route.sheds(priority) {
        return false;
    }
    let origins = stacks.registry.neighbour(sender).point_codes.iter();
    let mut labels =
        origins.flat_map(|&opc| (0..SLS_VALUES).map(move |sls| Label { opc, dpc, sls }));
    labels.any(|label| {
        let claim = Claim::new(sender, receiver, label, priority);
        forwarder.admits(route, stacks, &claim) == Err(DropReason::Congestion)
    })
}

/// Whether a point code is an adjacent neighbour's own, or is advertised to it as reachable.
fn is_reachable_for(
    routes: &RouteTable,
    stacks: &Stacks,
    hop: NeighbourId,
    code: PointCode,
) -> bool {
    stacks.registry.neighbour(hop).point_codes.contains(&code)
        || routes_for(routes, stacks, hop)
            .any(|(route, status)| route.point_code == code && status != RouteStatus::Prohibited)
}
