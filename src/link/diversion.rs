//! Moving a route's traffic to other paths without losing or reordering it.
//!
//! What the old path has not sent is taken back. What it has sent is beyond reach, and M3UA has
//! no changeover message to say when that has arrived. So, as in MTP3's time-controlled
//! diversion, the traffic is held for a moment before it takes the new path.

use std::time::{Duration, Instant};

use super::m3ua::{data_in, write_data};
use super::route::{Flow, LANES, Path, Paths};
use super::{ConnectionId, DropReason, Links, Outbox};
use crate::config::gateway::NeighbourId;
use crate::wire::mtp3::Msu;

/// How long a message that has been sent is given to arrive: several times the delay across a
/// national network, and too short for a caller or an ISUP timer to notice.
pub const GUARD: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug)]
pub struct Diversion {
    until: Instant,
    /// A connection whose ASPIA is unanswered. The answer proves that its traffic has arrived.
    leaving: Option<ConnectionId>,
}

impl Links {
    /// Gives a route these paths, and lets its traffic flow as soon as that keeps the order.
    pub(super) fn divert(&mut self, index: usize, paths: Paths, now: Instant) {
        if self.routes[index].paths != paths {
            self.change_paths(index, paths, now);
        }
        match self.routes[index].flow {
            Flow::Diverting(Diversion { until, .. }) if now < until => self.wake_at(until),
            Flow::Diverting(Diversion { leaving: Some(id), .. }) if self.is_leaving(id) => {}
            _ => self.release(index, now),
        }
    }

    fn change_paths(&mut self, index: usize, new: Paths, now: Instant) {
        let route = &mut self.routes[index];
        let old = std::mem::replace(&mut route.paths, new.clone());
        if new.all.iter().any(|path| !old.all.contains(path)) {
            route.uncorrelated = u16::MAX;
        }
        if old.is_broadcast && old.all.iter().any(|path| new.all.contains(path)) {
            return;
        }

        let loses_a_lane = |path: &Path| {
            (0..LANES)
                .any(|sls| old.for_sls(sls).contains(path) && !new.for_sls(sls).contains(path))
        };
        let was_busy = route.last_used.is_some_and(|used| now < used + GUARD)
            && !matches!(route.flow, Flow::Diverting(_));
        let (mut needs_guard, mut leaving) = (false, None);
        for (place, &path) in old.all.iter().enumerate().filter(|(_, path)| loses_a_lane(path)) {
            match path {
                Path::Session(id) if self.session(id).is_some() => {
                    let holds_copies = old.is_broadcast && place > 0;
                    needs_guard |= was_busy | (!holds_copies && self.withdraw(index, id));
                    leaving = leaving.or(self.is_leaving(id).then_some(id));
                }
                Path::Session(_) => {}
                Path::Set(hop) => {
                    needs_guard |=
                        was_busy && self.set(hop).is_some_and(|set| set.priority().is_some());
                }
            }
        }
        if needs_guard {
            self.routes[index].flow = Flow::Diverting(Diversion { until: now + GUARD, leaving });
        }
    }

    fn is_leaving(&self, id: ConnectionId) -> bool {
        self.session(id).is_some_and(|session| session.is_leaving())
    }

    /// Takes a route's unsent traffic back from a connection. Returns whether there was any.
    fn withdraw(&mut self, index: usize, id: ConnectionId) -> bool {
        let route = &mut self.routes[index];
        let later = route.held.take();
        self.connections[id].outbox_mut().retain(|frame| {
            let unsent = data_in(frame).filter(|msu| msu.label.dpc == route.point_code);
            unsent.inspect(|msu| hold(&mut route.held, msu)).is_none()
        });
        let found = !route.held.is_empty();
        route.held.append(&later);
        found
    }

    /// Takes back the unsent traffic of a connection that has closed.
    pub(super) fn retrieve(&mut self, id: ConnectionId, outbox: &Outbox) {
        self.requeue(Path::Session(id), outbox.frames().filter_map(|(_, frame)| data_in(frame)));
    }

    /// Puts what a failed path had not sent ahead of whatever each route holds.
    pub(super) fn requeue<'a>(&mut self, failed: Path, unsent: impl Iterator<Item = Msu<'a>>) {
        let later: Vec<_> = self.routes.iter_mut().map(|route| route.held.take()).collect();
        for msu in unsent {
            let Some(&index) = self.route_to.get(&msu.label.dpc) else { continue };
            let route = &mut self.routes[index];
            let (owner, paths) = (route.owner, &route.paths);
            if paths.is_broadcast && paths.all != [failed][..] {
                // The others have their own copies.
            } else if paths.all.contains(&failed) {
                hold(&mut route.held, &msu);
            } else {
                // Later messages have gone another way, and this one must not follow them.
                self.lose(owner, DropReason::LinkLost, 1);
            }
        }
        for (route, later) in self.routes.iter_mut().zip(&later) {
            route.held.append(later);
        }
    }

    fn release(&mut self, index: usize, now: Instant) {
        let route = &mut self.routes[index];
        route.flow = Flow::Open;
        let (owner, held) = (route.owner, route.held.take());
        for msu in held.frames().filter_map(|(_, frame)| data_in(frame)) {
            // It was admitted once and is not shed now, short of swamping a path: an ASP that
            // came and went without reading would otherwise gain a queue's worth each time.
            let paths = self.routes[index].paths.for_sls(msu.label.sls);
            if paths.iter().any(|&path| self.is_swamped(path))
                || self.transmit(index, &msu, None, now).is_err()
            {
                self.lose(owner, DropReason::LinkLost, 1);
            }
        }
    }

    fn is_swamped(&self, path: Path) -> bool {
        let Path::Session(id) = path else { return false };
        self.connections[id].outbox().len() / 2 >= self.queue_limit
    }

    pub(super) fn discard_held(&mut self, owner: NeighbourId, held: &Outbox) {
        self.lose(owner, DropReason::LinkLost, held.frames().count() as u64);
    }
}

pub fn hold(held: &mut Outbox, msu: &Msu<'_>) {
    held.push(0, |out| write_data(out, None, None, msu, None));
}
