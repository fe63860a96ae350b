//! Which messages are lost first when a queue fills.

use crate::link::Urgency;
use crate::wire::isup::MessageType as M;
use crate::wire::mtp3::{Msu, ServiceIndicator};
use crate::wire::tup::{Dialect, Kind};

/// `dialect` is the one that the message is in, if it is TUP.
#[inline]
pub fn of(msu: &Msu, dialect: &Dialect) -> Urgency {
    match (msu.service, msu.payload) {
        (ServiceIndicator::ISUP, &[_, _, kind, ..]) => isup(M(kind)),
        (ServiceIndicator::TUP, payload) => dialect.kind_of(payload).map_or(Urgency::NewCall, tup),
        // Nothing that we cannot read may crowd out the calls in progress.
        _ => Urgency::NewCall,
    }
}

fn isup(kind: M) -> Urgency {
    match kind {
        M::IAM => Urgency::NewCall,
        M::REL | M::RLC | M::RSC | M::GRS | M::GRA => Urgency::Release,
        M::BLO | M::BLA | M::UBL | M::UBA | M::CGB | M::CGBA | M::CGU | M::CGUA => Urgency::Release,
        _ => Urgency::Call,
    }
}

fn tup(kind: Kind) -> Urgency {
    match kind {
        _ if kind.starts_call() => Urgency::NewCall,
        Kind::CLF | Kind::CBK | Kind::RRQ => Urgency::Release,
        _ if kind.is_failure() || kind.is_supervision() => Urgency::Release,
        _ => Urgency::Call,
    }
}
