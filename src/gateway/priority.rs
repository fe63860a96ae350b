//! Which messages are lost first when a queue fills.

use crate::link::DiscardPriority;
use crate::wire::class::MessageClass::*;
use crate::wire::isup::MessageType;
use crate::wire::mtp3::{Msu, ServiceIndicator};
use crate::wire::tup::{Dialect, Kind};

/// The discard priority of a message that is leaving. `dialect` is the one that it is in, if it is
/// TUP.
#[inline]
pub fn of(msu: &Msu, dialect: &Dialect) -> DiscardPriority {
    let class = match msu.service {
        ServiceIndicator::ISUP => MessageType::of(msu.payload).map(MessageType::class),
        ServiceIndicator::TUP => dialect.kind_of(msu.payload).map(Kind::class),
        _ => None,
    };
    match class {
        // A message that the gateway cannot read must not crowd out the calls in progress.
        None => DiscardPriority::NewCall,
        // The circuits have refused any new call for which there was no room. One that they have
        // admitted has seized its circuit, and must not be lost after all.
        Some(
            Setup | Digits | Continuity | InformationRequest | Information | Progress | Answer
            | Suspend | Resume | InCall | ContinuityRecheck | Maintenance,
        ) => DiscardPriority::Call,
        Some(
            ClearBack | ReleaseRequest | Release | ReleaseAck | Reset | GroupReset | GroupResetAck
            | Blocking | BlockingAck | Unblocking | UnblockingAck | GroupBlocking
            | GroupBlockingAck | GroupUnblocking | GroupUnblockingAck,
        ) => DiscardPriority::Release,
    }
}
