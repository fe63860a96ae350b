//! Tells ITU labels from wider ones.
//!
//! Nothing in a unit says how long its label is. But a user part's pointers and lengths come out
//! exactly only when it is read from the right place, and one link keeps to one standard.

use super::Skipped;
use crate::wire::isup::Message;
use crate::wire::mtp3::ServiceIndicator;

/// Each foreign label, by the octets that it has beyond ITU's four.
const FOREIGN: [(usize, Skipped); 2] = [(3, Skipped::AnsiOrChinese), (1, Skipped::Japanese)];

/// How many units in a row it takes to overturn a link's record.
const MAX_EVIDENCE: i8 = 8;

/// What one link's units have shown so far.
#[derive(Default)]
pub struct Flavour {
    /// Above 0 if the units speak for ITU, and below 0 if they speak for `foreign`.
    evidence: i8,
    foreign: Option<Skipped>,
}

impl Flavour {
    /// The foreign standard that a unit follows, or `None` if it was rightly read as ITU. `payload`
    /// is what follows an ITU label.
    pub fn judge(&mut self, service: ServiceIndicator, payload: &[u8]) -> Option<Skipped> {
        if is_exact(service, payload) {
            self.evidence = (self.evidence + 1).min(MAX_EVIDENCE);
            return None;
        }
        let fits = |&(extra, _): &(usize, Skipped)| {
            // Three octets prove too little: many a longer message ends like a bare BLO.
            let rest = payload.get(extra..).filter(|rest| rest.len() > 3);
            rest.is_some_and(|rest| {
                is_exact(service, rest) || service == ServiceIndicator::ISUP && is_ansi_iam(rest)
            })
        };
        if let Some((_, foreign)) = FOREIGN.into_iter().find(fits) {
            self.evidence = (self.evidence - 1).max(-MAX_EVIDENCE);
            self.foreign = Some(foreign);
        }
        self.foreign.filter(|_| self.evidence < 0)
    }
}

/// Whether `octets` are a common message of `service`, with nothing missing or left over.
fn is_exact(service: ServiceIndicator, octets: &[u8]) -> bool {
    match (service, octets) {
        (ServiceIndicator::ISUP, _) => Message::parse(octets)
            .is_ok_and(|message| message.kind().layout().is_some() && message.is_compact()),
        // SLTM and SLTA.
        (ServiceIndicator::TEST | ServiceIndicator(2), [0x11 | 0x21, len, pattern @ ..]) => {
            usize::from(len >> 4) == pattern.len()
        }
        // UDT and XUDT, whose second pointer leads over the called address, and DT1.
        (ServiceIndicator::SCCP, [0x09, _, 3, second, _, len, ..]) => {
            len.wrapping_add(3) == *second
        }
        (ServiceIndicator::SCCP, [0x11, _, _, 4, second, _, _, len, ..]) => {
            len.wrapping_add(4) == *second
        }
        (ServiceIndicator::SCCP, [0x06, _, _, _, _, 1, len, data @ ..]) => {
            usize::from(*len) == data.len()
        }
        _ => false,
    }
}

/// Whether a message has the layout of ANSI's IAM: no transmission medium, and three pointers,
/// the first to the user service information.
pub fn is_ansi_iam(octets: &[u8]) -> bool {
    matches!(octets, [_, _, 0x01, _, _, _, _, 3, second, _, len @ 2..=11, ..] if *second == len + 3)
        && !is_exact(ServiceIndicator::ISUP, octets)
}
