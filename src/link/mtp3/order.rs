//! When our changeover order (Q.704 §5.4) is sent and sent again, and when the neighbour's is answered.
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

/// The bits of the sequence number in COO and COA.
pub const SHORT_FSN_MASK: u32 = 0x7F;
/// The bits of the sequence number in XCO and XCA.
pub const EXTENDED_FSN_MASK: u32 = 0xFF_FFFF;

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
        link.order = Some(OrderState::Deferred { until: now + MAX_DEFERRAL, theirs: None });
    } else {
        send(members, at);
    }
}

/// Sends an order that need wait no longer, or whose own link has failed before the answer came.
pub fn advance(members: &mut MemberLinks, at: usize, now: Instant) {
    let link = &members.links[at];
    let is_due = match link.order {
        None => false,
        Some(OrderState::Deferred { until, .. }) => until <= now || !link.control.accepts_late,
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

/// Gives the answer to the neighbour's order about a link that is down, unless that must wait. The
/// order has come over another link, so it may have overtaken the last messages on this one.
pub fn answer(link: &mut SignallingLink, order: Management) -> Option<Management> {
    if let Some(OrderState::Deferred { theirs, .. }) = &mut link.order {
        *theirs = Some(order);
        return None;
    }
    link.cancel_order();
    Some(acknowledgement(link, order))
}

fn acknowledgement(link: &SignallingLink, order: Management) -> Management {
    let extended = match order {
        Management::EmergencyChangeoverOrder => link.kind.has_extended_numbers(),
        _ => matches!(order, Management::ExtendedChangeoverOrder { .. }),
    };
    match link.accepted_at_failure {
        Some(fsn) if extended => Management::ExtendedChangeoverAck { fsn },
        Some(fsn) => Management::ChangeoverAck { fsn: (fsn & SHORT_FSN_MASK) as u8 },
        None => Management::EmergencyChangeoverAck,
    }
}

fn send(members: &mut MemberLinks, at: usize) {
    let link = &mut members.links[at];
    let state = link.order;
    link.cancel_order();
    if let Some(OrderState::Deferred { theirs: Some(order), .. }) = state {
        let (slc, answer) = (link.slc, acknowledgement(link, order));
        members.send_about(slc, answer);
        return;
    }
    let (slc, Some(fsn)) = (link.slc, link.accepted_at_failure) else { return };
    let order = if link.kind.has_extended_numbers() {
        Management::ExtendedChangeoverOrder { fsn }
    } else {
        Management::ChangeoverOrder { fsn: fsn as u8 }
    };
    members.links[at].order = members.send_about(slc, order).map(OrderState::SentOn);
}
