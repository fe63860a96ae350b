//! Messages in the `st763` dialect, laid out octet by octet.

use crate::lab::signals::packed;
use crate::wire::mtp3::{Cic, Payload};
use crate::wire::tup::{Dialect, Kind};

/// The second indicator octet of an IAM: No. 7 all the way, and with it a digital path.
pub const PLAIN: u8 = 0x04;
pub const DIGITAL: u8 = 0x06;

pub fn message(cic: Cic, kind: Kind, body: impl IntoIterator<Item = u8>) -> Payload {
    let heading = Dialect::st763().heading(kind);
    [(cic.value() >> 4) as u8].into_iter().chain(heading).chain(body).collect()
}

pub fn signal(cic: Cic, kind: Kind) -> Payload {
    message(cic, kind, [])
}

/// A national subscriber's call to a national number of up to 15 signals. It is an IAI if there
/// are `details`.
pub fn iam(cic: Cic, indicators: u8, called: &str, details: &[u8]) -> Payload {
    let kind = if details.is_empty() { Kind::IAM } else { Kind::IAI };
    let body = [17, 0x02].into_iter().chain(counted(indicators, called));
    message(cic, kind, body.chain(details.iter().copied()))
}

/// With charge, subscriber free, No. 7 all the way.
pub fn acm(cic: Cic) -> Payload {
    message(cic, Kind::ACM, [0x25])
}

/// Four bits, the count of the signals, and the signals.
pub fn counted(low: u8, signals: &str) -> impl Iterator<Item = u8> {
    [low | (signals.len() as u8) << 4].into_iter().chain(packed(signals))
}
