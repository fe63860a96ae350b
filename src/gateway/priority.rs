//! Which messages are lost first when a queue fills.

use crate::link::DiscardPriority;
use crate::wire::class::MessageClass::{self, *};
use crate::wire::isup::MessageType;
use crate::wire::mtp3::{Msu, ServiceIndicator};
use crate::wire::tup::{Dialect, Kind};

/// The class of a message that is leaving. `dialect` is the one that it is in, if it is TUP.
#[inline]
pub fn class_of(msu: &Msu, dialect: &Dialect) -> Option<MessageClass> {
    match msu.service {
        ServiceIndicator::ISUP => MessageType::of(msu.payload).map(MessageType::class),
        ServiceIndicator::TUP => dialect.kind_of(msu.payload).map(Kind::class),
        _ => None,
    }
}

/// The discard priority of a message of this class.
#[inline]
pub fn of(class: Option<MessageClass>, is_emergency: bool) -> DiscardPriority {
    match class {
        _ if is_emergency => DiscardPriority::Emergency,
        // A message that the gateway cannot read must not crowd out the calls in progress.
        None | Some(Setup) => DiscardPriority::NewCall,
        Some(
            Digits | Continuity | InformationRequest | Information | Progress | Answer | Suspend
            | Resume | InCall | ContinuityRecheck | Maintenance,
        ) => DiscardPriority::Call,
        Some(
            ClearBack | ReleaseRequest | Release | ReleaseAck | Reset | GroupReset | GroupResetAck
            | Blocking | BlockingAck | Unblocking | UnblockingAck | GroupBlocking
            | GroupBlockingAck | GroupUnblocking | GroupUnblockingAck,
        ) => DiscardPriority::Release,
    }
}
