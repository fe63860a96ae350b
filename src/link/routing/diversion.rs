//! Moving a route's traffic to other paths without losing or reordering it.
//!
//! The messages that an old path has not sent are taken back. Those that it has sent cannot be,
//! and M3UA has no changeover message to say when they have arrived. So, as in MTP3's
//! time-controlled diversion, the traffic is held for a moment before it takes the new path.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::paths::{PathSet, SLS_VALUES, SlsSet};
use super::route::{Forwarding, RouteEntry};
use crate::link::id::ConnectionId;
use crate::link::m3ua::{hold, queued_traffic};
use crate::link::stacks::{Path, Stacks};
use crate::link::traffic::{DiscardPriority, DropReason};

/// How long a message that has been sent is given to arrive: several times the delay across a
/// national network, and too short for a caller or an ISUP timer to notice.
pub const GUARD_TIME: Duration = Duration::from_millis(200);

/// Takes back the unsent traffic of the routes that are about to get new paths, and puts it ahead
/// of what they already hold. Each association's queue is searched once, however many routes leave it.
pub fn withdraw<'a>(
    routes: &mut [RouteEntry],
    changes: impl Iterator<Item = (usize, &'a PathSet)>,
    stacks: &mut Stacks,
) {
    let mut leaving: BTreeMap<ConnectionId, BTreeMap<_, _>> = BTreeMap::new();
    for (at, new) in changes {
        let old = &routes[at].paths;
        // Every path of a broadcast has the same messages, so one copy of them is enough.
        for path in abandoned(old, new).take(if old.is_broadcast { 1 } else { usize::MAX }) {
            if let Path::Association(id) = path {
                leaving.entry(id).or_default().insert(routes[at].point_code, at);
            }
        }
    }
    for (id, places) in leaving {
        let later: Vec<_> = places.values().map(|&at| (at, routes[at].held.take())).collect();
        stacks.m3ua.withdraw(id, |msu| {
            places.get(&msu.label.dpc).inspect(|&&at| hold(&mut routes[at].held, msu)).is_some()
        });
        for (at, later) in later {
            let route = &mut routes[at];
            if route.held.is_empty() {
                route.held = later;
            } else {
                route.held.append(&later);
                route.has_withdrawn = true;
            }
        }
    }
}

/// Gives a route these paths, and lets its traffic flow as soon as that keeps the order. The caller
/// has used [`withdraw`].
pub fn divert(route: &mut RouteEntry, paths: PathSet, stacks: &mut Stacks, now: Instant) {
    if route.paths != paths {
        change_paths(route, paths, stacks, now);
    }
    match route.forwarding {
        Forwarding::Diverting { until, .. } if now < until => {
            stacks.registry.agenda.touch_at(route.owner, until)
        }
        Forwarding::Diverting { leaving: Some(id), .. } if is_leaving(stacks, id) => {}
        _ => release(route, stacks, now),
    }
}

fn change_paths(route: &mut RouteEntry, new: PathSet, stacks: &mut Stacks, now: Instant) {
    let old = std::mem::replace(&mut route.paths, new.clone());
    if new.all.iter().any(|path| !old.all.contains(path)) {
        route.uncorrelated = SlsSet::ALL;
    }
    let was_used_within = |time: Duration| {
        route.last_used.is_some_and(|used| now < used + time)
            && !matches!(route.forwarding, Forwarding::Diverting { .. })
    };
    let was_busy = was_used_within(GUARD_TIME);
    // A mate that has lost its own link holds our traffic for T(r), and returns it when we have one.
    let is_from_mate = old.all.contains(&Path::Mate)
        && stacks.mate.session.reaches(route.point_code)
        && was_used_within(stacks.registry.recovery + GUARD_TIME);
    let (mut needs_guard, mut leaving) = (std::mem::take(&mut route.has_withdrawn), None);
    for path in abandoned(&old, &new) {
        match path {
            Path::Association(id) if stacks.m3ua.association(id).is_some() => {
                needs_guard |= was_busy;
                leaving = leaving.or(is_leaving(stacks, id).then_some(id));
            }
            // An association that has closed delivers nothing more that could be overtaken.
            Path::Association(_) => {}
            Path::Mate => needs_guard |= was_busy || is_from_mate,
            Path::LinkSet(hop) => {
                let still_works =
                    stacks.mtp.link_set(hop).is_some_and(|set| set.priority().is_some());
                needs_guard |= was_busy && still_works;
            }
        }
    }
    if needs_guard {
        route.forwarding = Forwarding::Diverting { until: now + GUARD_TIME, leaving, is_from_mate };
    }
}

fn is_leaving(stacks: &Stacks, id: ConnectionId) -> bool {
    stacks.m3ua.association(id).is_some_and(|association| association.is_leaving())
}

/// The old paths that lose some of a route's traffic.
fn abandoned<'a>(old: &'a PathSet, new: &'a PathSet) -> impl Iterator<Item = Path> {
    // A broadcast path that stays has a copy of every message.
    let loses_nothing =
        old == new || (old.is_broadcast && old.all.iter().any(|path| new.all.contains(path)));
    old.all.iter().copied().filter(move |path| {
        let moves = |sls| old.for_sls(sls).contains(path) && !new.for_sls(sls).contains(path);
        !loses_nothing && (0..SLS_VALUES).any(moves)
    })
}

/// Opens a route, and sends the traffic that it had taken back from other paths.
fn release(route: &mut RouteEntry, stacks: &mut Stacks, now: Instant) {
    route.forwarding = Forwarding::Open;
    for msu in queued_traffic(&route.held.take()) {
        // This message was admitted once already. It gets the highest priority, so that a mate
        // which has to queue it again sheds it last.
        if route.transmit(stacks, &msu, DiscardPriority::Emergency, now).is_err() {
            stacks.registry.agenda.lose(route.owner, DropReason::LinkLost, 1);
        }
    }
}
