//! Moving a route's traffic to other paths without losing or reordering it.
//!
//! The messages that an old path has not sent are taken back. Those that it has sent cannot be,
//! and M3UA has no changeover message to say when they have arrived. So, as in MTP3's
//! time-controlled diversion, the traffic is held for a moment before it takes the new path.

use std::time::{Duration, Instant};

use super::paths::{PathSet, SLS_VALUES, SlsSet};
use super::route::{Forwarding, RouteEntry};
use crate::link::id::ConnectionId;
use crate::link::m3ua::{hold, queued_traffic, traffic_in};
use crate::link::stacks::{Path, Stacks};
use crate::link::traffic::{DiscardPriority, DropReason};

/// How long a message that has been sent is given to arrive: several times the delay across a
/// national network, and too short for a caller or an ISUP timer to notice.
pub const GUARD_TIME: Duration = Duration::from_millis(200);

/// Gives a route these paths, and lets its traffic flow as soon as that keeps the order.
pub fn divert(route: &mut RouteEntry, paths: PathSet, stacks: &mut Stacks, now: Instant) {
    if route.paths != paths {
        change_paths(route, paths, stacks, now);
    }
    match route.forwarding {
        Forwarding::Diverting { until, .. } if now < until => stacks.registry.agenda.wake_at(until),
        Forwarding::Diverting { leaving: Some(id), .. } if is_leaving(stacks, id) => {}
        _ => release(route, stacks, now),
    }
}

fn change_paths(route: &mut RouteEntry, new: PathSet, stacks: &mut Stacks, now: Instant) {
    let old = std::mem::replace(&mut route.paths, new.clone());
    if new.all.iter().any(|path| !old.all.contains(path)) {
        route.uncorrelated = SlsSet::ALL;
    }
    // A broadcast path that stays has a copy of every message.
    if old.is_broadcast && old.all.iter().any(|path| new.all.contains(path)) {
        return;
    }

    let loses_an_sls = |path: &Path| {
        (0..SLS_VALUES)
            .any(|sls| old.for_sls(sls).contains(path) && !new.for_sls(sls).contains(path))
    };
    let was_busy = route.last_used.is_some_and(|used| now < used + GUARD_TIME)
        && !matches!(route.forwarding, Forwarding::Diverting { .. });
    let (mut needs_guard, mut leaving) = (false, None);
    for (place, &path) in old.all.iter().enumerate().filter(|(_, path)| loses_an_sls(path)) {
        match path {
            Path::Association(id) if stacks.m3ua.association(id).is_some() => {
                let holds_copies = old.is_broadcast && place > 0;
                needs_guard |= was_busy | (!holds_copies && withdraw(route, stacks, id));
                leaving = leaving.or(is_leaving(stacks, id).then_some(id));
            }
            // An association that has closed delivers nothing more that could be overtaken.
            Path::Association(_) => {}
            Path::Mate => needs_guard |= was_busy,
            Path::LinkSet(hop) => {
                let still_works =
                    stacks.mtp.link_set(hop).is_some_and(|set| set.priority().is_some());
                needs_guard |= was_busy && still_works;
            }
        }
    }
    if needs_guard {
        route.forwarding = Forwarding::Diverting { until: now + GUARD_TIME, leaving };
    }
}

fn is_leaving(stacks: &Stacks, id: ConnectionId) -> bool {
    stacks.m3ua.association(id).is_some_and(|association| association.is_leaving())
}

/// Takes a route's unsent traffic back from an association, and puts it ahead of the traffic that
/// the route already holds. Returns whether there was any.
fn withdraw(route: &mut RouteEntry, stacks: &mut Stacks, id: ConnectionId) -> bool {
    let Some(outbox) = stacks.m3ua.outbox(id) else { return false };
    let later = route.held.take();
    outbox.retain(|frame| {
        let unsent = traffic_in(frame).filter(|msu| msu.label.dpc == route.point_code);
        unsent.inspect(|msu| hold(&mut route.held, msu)).is_none()
    });
    let found = !route.held.is_empty();
    route.held.append(&later);
    found
}

/// Opens a route, and sends the traffic that it had taken back from other paths.
fn release(route: &mut RouteEntry, stacks: &mut Stacks, now: Instant) {
    route.forwarding = Forwarding::Open;
    for msu in queued_traffic(&route.held.take()) {
        // It was admitted once, so a mate is to shed it last.
        if route.transmit(stacks, &msu, DiscardPriority::Emergency, now).is_err() {
            stacks.registry.agenda.lose(route.owner, DropReason::LinkLost, 1);
        }
    }
}
