//! Telling each link set that stands in for a neighbour whether that neighbour can be reached.

use std::time::Instant;

use super::table::RouteTable;
use crate::config::gateway::NeighbourId;
use crate::link::destination::RouteStatus;
use crate::link::mtp3::ProxiedStatus;
use crate::link::registry::Registry;
use crate::link::stacks::Stacks;

/// Brings a neighbour's link set in step with the route to the point code that it uses as its own.
/// The neighbour must have been told of the other routes first, since this may send its TRA.
pub fn follow_proxied(routes: &RouteTable, stacks: &mut Stacks, near: NeighbourId, now: Instant) {
    let Some(set) = stacks.mtp.link_set(near) else { return };
    let status = proxied_status(routes, stacks, near);
    if set.proxied() != status {
        stacks.mtp.update(&mut stacks.registry, near, now, |set| set.set_proxied(status, now));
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
