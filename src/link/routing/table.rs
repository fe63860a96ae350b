//! The routing table: a route for each configured point code, kept in step with the paths.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::mem;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::diversion::{GUARD_TIME, divert, withdraw};
use super::paths::BestPaths;
use super::route::{Forwarding, RouteEntry};
use crate::config::gateway::{Config, NeighbourId};
use crate::link::agenda::Agenda;
use crate::link::destination::RouteStatus;
use crate::link::event::LinkEvent;
use crate::link::m3ua::hold;
use crate::link::registry::with_those_behind;
use crate::link::renumbering::Renumbering;
use crate::link::stacks::{Path, Stacks};
use crate::link::traffic::DropReason;
use crate::wire::mtp3::{Msu, PointCode};

/// How long new calls are shed after a destination reports congestion. The destination repeats
/// its report for as long as the congestion lasts, and need not say when it ends.
const CONGESTION_TIME: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub struct RouteTable {
    /// The routes in the order of the configuration, so that each neighbour's are together.
    routes: Vec<RouteEntry>,
    by_point_code: HashMap<PointCode, usize>,
    /// Indexed by [`NeighbourId`].
    neighbours: Vec<NeighbourRoutes>,
}

/// The places in the table of the routes that concern one neighbour.
#[derive(Debug, Default)]
struct NeighbourRoutes {
    /// The routes to the neighbour's own point codes.
    own: Range<usize>,
    /// The routes that the neighbour, or one behind it, may use. It is told of no others.
    permitted: Vec<usize>,
    /// The routes that may take the neighbour's links: its own, and those of the neighbours behind it.
    carried: Vec<usize>,
    /// The neighbours that may use this one's own routes.
    users: Vec<NeighbourId>,
}

impl RouteTable {
    /// Takes on a configuration. A route that remains keeps its state and its held traffic.
    pub fn reconfigure(&mut self, config: &Config, renumbering: &Renumbering, agenda: &mut Agenda) {
        let mut old: HashMap<_, _> = mem::take(&mut self.routes)
            .into_iter()
            .filter_map(|route| route.renumbered(renumbering))
            .map(|route| ((route.owner, route.point_code), route))
            .collect();
        self.neighbours.clear();
        for id in config.neighbour_ids() {
            let first = self.routes.len();
            for &code in &config.neighbour(id).point_codes {
                self.routes
                    .push(old.remove(&(id, code)).unwrap_or_else(|| RouteEntry::new(id, code)));
            }
            self.neighbours.push(NeighbourRoutes {
                own: first..self.routes.len(),
                ..NeighbourRoutes::default()
            });
        }
        old.into_values().for_each(|mut removed| removed.discard_held(agenda));

        self.by_point_code = self.routes.iter().map(|route| route.point_code).zip(0..).collect();
        for id in config.neighbour_ids() {
            let senders: Vec<_> = with_those_behind(config, id).collect();
            let may_use = |to| to != id && senders.iter().any(|&from| config.may_reach(from, to));
            for to in config.neighbour_ids().filter(|&to| may_use(to)) {
                let own = self.neighbours[to.0].own.clone();
                self.neighbours[id.0].permitted.extend(own);
                self.neighbours[to.0].users.push(id);
            }
            let carried = senders.iter().flat_map(|far| self.neighbours[far.0].own.clone());
            self.neighbours[id.0].carried = carried.collect();
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &RouteEntry> {
        self.routes.iter()
    }

    /// The route to one of a neighbour's own point codes.
    #[inline]
    pub fn find(&self, owner: NeighbourId, code: PointCode) -> Option<&RouteEntry> {
        self.own(owner).iter().find(|route| route.point_code == code)
    }

    #[inline(always)]
    pub fn find_mut(&mut self, owner: NeighbourId, code: PointCode) -> Option<&mut RouteEntry> {
        let own = self.neighbours.get(owner.0)?.own.clone();
        self.routes[own].iter_mut().find(|route| route.point_code == code)
    }

    /// Whether some neighbour that is reachable may reach another that is.
    pub fn can_relay(&self) -> bool {
        (0..self.neighbours.len()).map(NeighbourId).any(|id| {
            self.own(id).iter().any(RouteEntry::is_reachable)
                && self.permitted(id).any(RouteEntry::is_reachable)
        })
    }

    /// When every reachable route will have been idle for the guard time, counted from `since` at
    /// the earliest. Returns `None` if no route is reachable.
    pub fn idle_at(&self, since: Instant) -> Option<Instant> {
        let reachable = self.iter().filter(|route| route.is_reachable());
        reachable.map(|route| route.last_used.unwrap_or(since).max(since) + GUARD_TIME).max()
    }

    /// When the last message that any route has taken will have had the guard time to arrive.
    /// `elsewhere` is when a message last took some other way.
    pub fn all_arrived_at(&self, elsewhere: Option<Instant>) -> Option<Instant> {
        Some(self.iter().filter_map(RouteEntry::busy_until).chain(elsewhere).max()? + GUARD_TIME)
    }

    /// Whether any route holds traffic that it has taken back from a path.
    pub fn holds_traffic(&self) -> bool {
        self.iter().any(|route| !route.held.is_empty())
    }

    /// Moves each route that may take these neighbours' links to the best paths that there are now.
    /// Returns the neighbours to which a change must be advertised.
    pub fn update(
        &mut self,
        touched: &BTreeSet<NeighbourId>,
        stacks: &mut Stacks,
        now: Instant,
    ) -> BTreeSet<NeighbourId> {
        let places: BTreeSet<usize> =
            touched.iter().flat_map(|id| &self.neighbours[id.0].carried).copied().collect();
        let best: Vec<_> = places
            .into_iter()
            .map(|at| {
                (at, BestPaths::find(stacks, self.routes[at].owner, self.routes[at].point_code))
            })
            .collect();
        let changes = best.iter().filter_map(|(at, best)| Some((*at, &best.as_ref()?.paths)));
        withdraw(&mut self.routes, changes, stacks);

        let mut changed = BTreeSet::new();
        for (at, best) in best {
            let route = &mut self.routes[at];
            update_route(route, best, stacks, now);
            if route.advertised.follow(route.status, route.via, now) {
                changed.insert(route.owner);
            }
            let agenda = &mut stacks.registry.agenda;
            agenda.touch_at(route.owner, route.advertised.deadline(route.status, route.via));
        }
        changed.into_iter().flat_map(|owner| self.users(owner)).copied().collect()
    }

    /// Sheds new calls to a destination for a while, because it has reported congestion.
    pub fn begin_congestion(&mut self, about: PointCode, agenda: &mut Agenda, now: Instant) {
        if let Some(route) = self.get_mut(about) {
            route.congested_until = Some(now + CONGESTION_TIME);
            agenda.touch_at(route.owner, route.congested_until);
        }
    }

    pub fn end_congestion(&mut self, about: PointCode) {
        if let Some(route) = self.get_mut(about) {
            route.congested_until = None;
        }
    }

    /// Puts the messages that a failed path had not sent ahead of the traffic that their routes
    /// hold. The next [`Self::update`] sends them on.
    pub fn requeue<'a>(
        &mut self,
        failed: Path,
        unsent: impl Iterator<Item = Msu<'a>>,
        agenda: &mut Agenda,
    ) {
        let mut later = BTreeMap::new();
        for msu in unsent {
            let Some(&at) = self.by_point_code.get(&msu.label.dpc) else { continue };
            let route = &mut self.routes[at];
            if route.paths.has_copies_beside(failed) {
                // The other ASPs have their own copies of the message.
            } else if route.paths.all.contains(&failed) {
                later.entry(at).or_insert_with(|| route.held.take());
                hold(&mut route.held, &msu);
            } else {
                // Later messages have taken another path, and this one must not arrive after them.
                agenda.lose(route.owner, DropReason::LinkLost, 1);
            }
        }
        for (at, later) in later {
            self.routes[at].held.append(&later);
            agenda.touch(self.routes[at].owner);
        }
    }

    /// Counts as lost the messages that a failed path had sent, and that may not have arrived.
    pub fn give_up<'a>(
        &self,
        failed: Path,
        sent: impl Iterator<Item = Msu<'a>>,
        agenda: &mut Agenda,
    ) {
        let routes = sent.filter_map(|msu| self.get(msu.label.dpc));
        for route in routes.filter(|route| !route.paths.has_copies_beside(failed)) {
            agenda.lose(route.owner, DropReason::LinkLost, 1);
        }
    }

    pub(super) fn get(&self, code: PointCode) -> Option<&RouteEntry> {
        Some(&self.routes[*self.by_point_code.get(&code)?])
    }

    /// The routes to a neighbour's own point codes.
    #[inline]
    pub(super) fn own(&self, id: NeighbourId) -> &[RouteEntry] {
        self.neighbours.get(id.0).map_or(&[], |neighbour| &self.routes[neighbour.own.clone()])
    }

    /// The routes that a neighbour, or one behind it, may use.
    pub(super) fn permitted(&self, id: NeighbourId) -> impl Iterator<Item = &RouteEntry> {
        self.neighbours[id.0].permitted.iter().map(|&at| &self.routes[at])
    }

    /// The neighbours that may use the routes to this one, or have one behind them that may.
    pub(super) fn users(&self, owner: NeighbourId) -> &[NeighbourId] {
        &self.neighbours[owner.0].users
    }

    pub(super) fn get_mut(&mut self, code: PointCode) -> Option<&mut RouteEntry> {
        Some(&mut self.routes[*self.by_point_code.get(&code)?])
    }
}

/// Whether T(r) is running for a route that has lost its paths. An exchange that loses its links to
/// both gateways of a pair is first tried through the mate, and is waited for all the same.
fn is_expected_back(route: &RouteEntry, stacks: &Stacks) -> bool {
    if !stacks.registry.is_mate(route.next_hop()) {
        return stacks.m3ua.is_pending(route.next_hop());
    }
    let hops = stacks.registry.neighbour(route.owner).via.iter().chain([&route.owner]);
    hops.copied().any(|hop| stacks.m3ua.is_pending(hop))
}

fn update_route(
    route: &mut RouteEntry,
    best: Option<BestPaths>,
    stacks: &mut Stacks,
    now: Instant,
) {
    let before = route.status;
    match best {
        Some(BestPaths { paths, hop, status }) => {
            route.via = Some(hop).filter(|&hop| hop != route.owner);
            let has_own_links = !stacks.registry.neighbour(route.owner).links.is_empty();
            let is_detour = route.via.is_some() && has_own_links;
            route.status = if is_detour { RouteStatus::Restricted } else { status };
            divert(route, paths, stacks, now);
        }
        // While T(r) runs, the route keeps its status and holds its traffic (RFC 4666 §4.3.2).
        None if route.is_reachable() && is_expected_back(route, stacks) => {
            route.forwarding = Forwarding::Pending;
        }
        None => {
            (route.forwarding, route.status, route.via) =
                (Forwarding::Stopped, RouteStatus::Prohibited, None);
            route.discard_held(&mut stacks.registry.agenda);
        }
    }

    let agenda = &mut stacks.registry.agenda;
    if route.status != before {
        let (peer, point_code) = (route.owner, route.point_code);
        agenda.events.push_back(LinkEvent::Route { peer, point_code, status: route.status });
    }
    route.congested_until.take_if(|until| *until <= now);
    agenda.touch_at(route.owner, route.congested_until);
}
