//! How a caller's number reaches the called terminal, as each phase stands at its end
//! (ST 763-16 Annexes A.2 and B). That is a local exchange's work, and the gateway does none of it.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::form::WrittenNumber;
use crate::numbering::Nature::{self, International, National, Unknown};
use crate::numbering::Phase;

/// The kind of line that a number belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Geographic,
    Mobile,
    /// An Italian mobile abroad.
    Roaming,
    Foreign,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct CallerForms {
    pub calling: WrittenNumber,
    pub isdn: TerminalForm,
    pub gsm: Vec<TerminalForm>,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct TerminalForm {
    #[serde(flatten)]
    pub sent: WrittenNumber,
    pub shown: String,
}

/// In these phases the type of number is this, and these digits precede the number less its 0.
type TerminalRow = (LineKind, RangeInclusive<u8>, Nature, &'static str);

const ISDN: &[TerminalRow] = &[
    (LineKind::Geographic, 0..=4, National, ""), // A.2.1.1
    (LineKind::Geographic, 5..=6, Unknown, "0"), // A.2.6.2.1
    (LineKind::Mobile, 0..=2, National, ""),     // A.2.1.8
    (LineKind::Mobile, 3..=6, Unknown, ""),      // A.2.4.2
    (LineKind::Roaming, 0..=2, International, "39"), // A.2.1.4
    (LineKind::Roaming, 3..=5, Unknown, ""),     // A.2.4.2
    (LineKind::Roaming, 6..=6, International, "39"), // A.2.7
    (LineKind::Foreign, 0..=6, International, ""), // A.2.1.5
];

const GSM: &[TerminalRow] = &[
    (LineKind::Geographic, 0..=4, International, "39"), // A.2.1.2
    (LineKind::Geographic, 0..=4, Unknown, "0039"),
    (LineKind::Geographic, 1..=6, International, "390"), // A.2.2.1, A.2.6.2.2
    (LineKind::Geographic, 1..=6, Unknown, "00390"),
    (LineKind::Geographic, 0..=6, Unknown, "0"),
    (LineKind::Mobile, 0..=6, International, "39"), // A.2.1.9, A.2.6.2.9
    (LineKind::Mobile, 0..=6, Unknown, "0039"),
    (LineKind::Mobile, 0..=2, Unknown, "0"),
    (LineKind::Mobile, 3..=6, Unknown, ""),
    (LineKind::Roaming, 0..=6, International, "39"), // A.2.8.2
    (LineKind::Roaming, 0..=6, Unknown, "0039"),
    (LineKind::Foreign, 0..=6, International, ""),
    (LineKind::Foreign, 0..=6, Unknown, "00"),
];

impl LineKind {
    /// The caller's number in `phase`. `digits` are today's, and `called` is how `phase` writes
    /// them as a called number.
    pub fn identity(self, digits: &str, called: &WrittenNumber, phase: Phase) -> CallerForms {
        let bare = if self == Self::Geographic { &digits[1..] } else { digits };
        // A terminal shows a national number after a 0 (Annex B).
        let presented = |rows: &'static [TerminalRow], abroad: &'static str| {
            let applies =
                move |row: &&TerminalRow| row.0 == self && row.1.contains(&phase.number());
            rows.iter().filter(applies).map(move |&(_, _, nature, prefix)| {
                let added = match nature {
                    National => "0",
                    International => abroad,
                    _ => "",
                };
                let shown = [added, prefix, bare].concat();
                TerminalForm { sent: WrittenNumber::new(nature, &[prefix, bare]), shown }
            })
        };
        CallerForms {
            calling: match self {
                Self::Roaming => WrittenNumber::new(International, &["39", digits]),
                _ => called.clone(),
            },
            isdn: presented(ISDN, "00").next().expect("the table covers every line and phase"),
            gsm: presented(GSM, "+").collect(),
        }
    }
}
