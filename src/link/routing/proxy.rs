//! Telling each link set that stands in for a neighbour whether that neighbour can be reached.

use std::time::Instant;

use super::table::RouteTable;
use crate::config::gateway::NeighbourId;
use crate::link::destination::RouteStatus;
use crate::link::mtp3::ProxiedStatus;
use crate::link::registry::Registry;
use crate::link::stacks::Stacks;

/// Holds back each link set whose own point code cannot be reached. This comes before the
/// neighbours are told of the routes, so that such a set sends no TFP as it leaves service.
pub fn withhold_proxies(routes: &RouteTable, stacks: &mut Stacks, now: Instant) {
    follow_proxied(routes, stacks, now, |status| status != ProxiedStatus::Reachable);
}

/// Releases each link set whose own point code can be reached. This comes after the neighbours are
/// told of the routes, since it may send a TRA.
pub fn release_proxies(routes: &RouteTable, stacks: &mut Stacks, now: Instant) {
    follow_proxied(routes, stacks, now, |status| status == ProxiedStatus::Reachable);
}

fn follow_proxied(
    routes: &RouteTable,
    stacks: &mut Stacks,
    now: Instant,
    is_due: impl Fn(ProxiedStatus) -> bool,
) {
    for near in stacks.registry.neighbour_ids() {
        let Some(set) = stacks.mtp.link_set(near) else { continue };
        let status = proxied_status(routes, stacks, near);
        if set.proxied() != status && is_due(status) {
            stacks.mtp.update(&mut stacks.registry, near, now, |set| set.set_proxied(status, now));
        }
    }
}

fn proxied_status(routes: &RouteTable, stacks: &Stacks, near: NeighbourId) -> ProxiedStatus {
    let registry = &stacks.registry;
    let far = registry.neighbour(near).proxy_for;
    let Some(route) = far.and_then(|far| routes.own(far).first()) else {
        return ProxiedStatus::Reachable;
    };
    if route.is_reachable() && route.next_hop() != near {
        return ProxiedStatus::Reachable;
    }
    // Two link sets that stand in for each other's neighbour would each wait for the other's route,
    // so a far set that is coming up is told apart from one that is down.
    let is_coming_up = awaited(registry, near).any(|hop| {
        awaited(registry, hop).any(|back| back == near)
            && stacks.mtp.link_set(hop).is_some_and(|set| {
                let is_refused = set.priority().is_some()
                    && set.route_status(route.point_code) == RouteStatus::Prohibited;
                set.is_proved() && !is_refused
            })
    });
    if is_coming_up { ProxiedStatus::ComingUp } else { ProxiedStatus::OutOfReach }
}

/// The other neighbours whose links lead to the one for which `near`'s links stand in.
fn awaited(registry: &Registry, near: NeighbourId) -> impl Iterator<Item = NeighbourId> {
    let far = registry.neighbour(near).proxy_for.into_iter();
    far.flat_map(|far| [far].into_iter().chain(registry.neighbour(far).via.iter().copied()))
        .filter(move |&hop| hop != near)
}
