//! When our changeover order (Q.704 §5.4) is sent, and when it is sent again.
//!
//! What the neighbour sends before it hears that a link has left service, it must retrieve. Not
//! every stack does that well. So a link that the operator has locked, and that still works, accepts
//! those messages first. The neighbour cannot tell that from their having arrived in time.

use std::time::{Duration, Instant};

use super::availability::Availability;
use super::diversion::{LinkDiversion, OrderState};
use super::link::SignallingLink;
use super::lock::LockState;
use super::members::MemberLinks;
use crate::link::reason::DownReason;
use crate::wire::mtp3::Management;

/// The longest wait for the far end to stop: several round trips of a national network, and well
/// within T2.
const MAX_DEFERRAL: Duration = Duration::from_millis(200);

/// Orders the changeover of the link at this place, which has just been taken down.
pub fn begin(members: &mut MemberLinks, at: usize, now: Instant) {
    // Without an order the neighbour would not learn what was accepted, and might send it again.
    let can_order = members.links.iter().any(SignallingLink::is_usable);
    let link = &mut members.links[at];
    let is_planned = link.lock == LockState::Locked(DownReason::Locked)
        && link.control.failure() == DownReason::Locked;
    if can_order && is_planned && link.kind.is_reliable() {
        link.control.accepts_late = true;
        link.order = Some(OrderState::Deferred(now + MAX_DEFERRAL));
    } else {
        send(members, at);
    }
}

/// Sends an order that need wait no longer, or whose own link has failed before the answer came.
pub fn advance(members: &mut MemberLinks, at: usize, now: Instant) {
    let link = &members.links[at];
    let is_due = match link.order {
        None => false,
        Some(OrderState::Deferred(until)) => until <= now || !link.control.accepts_late,
        Some(OrderState::SentOn(carrier)) => {
            matches!(link.diversion, Some(LinkDiversion::Changeover { .. }))
                && link.availability() == Availability::Down
                && !members.link(carrier).is_some_and(SignallingLink::is_usable)
        }
    };
    if is_due {
        send(members, at);
    }
}

fn send(members: &mut MemberLinks, at: usize) {
    let link = &mut members.links[at];
    link.cancel_order();
    let (slc, Some(fsn)) = (link.slc, link.accepted_at_failure) else { return };
    let order = if link.kind.has_extended_numbers() {
        Management::ExtendedChangeoverOrder { fsn }
    } else {
        Management::ChangeoverOrder { fsn: fsn as u8 }
    };
    members.links[at].order = members.send_about(slc, order).map(OrderState::SentOn);
}
