//! Which messages are lost first when a queue fills.

use crate::link::Urgency;
use crate::wire::isup::MessageType as M;
use crate::wire::mtp3::{Msu, ServiceIndicator};

pub fn of(msu: &Msu) -> Urgency {
    match (msu.service, msu.payload) {
        (ServiceIndicator::ISUP, &[_, _, kind, ..]) => isup(M(kind)),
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
