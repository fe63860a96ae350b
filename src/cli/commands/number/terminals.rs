//! How a caller's number reaches the called terminal, as each phase stands at its end
//! (ST 763-16 Annexes A.2 and B). That is a local exchange's work, and the gateway does none of it.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::Written;
use crate::numbering::Nature::{self, International, National, Unknown};
use crate::numbering::Phase;

/// Whose number it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    Geographic,
    Mobile,
    /// An Italian mobile abroad.
    Roaming,
    Foreign,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Identity {
    pub calling: Written,
    pub isdn: Presented,
    pub gsm: Vec<Presented>,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Presented {
    #[serde(flatten)]
    pub sent: Written,
    pub shown: String,
}

/// In these phases the type of number is this, and these digits precede the number less its 0.
type Row = (Line, RangeInclusive<u8>, Nature, &'static str);

const ISDN: &[Row] = &[
    (Line::Geographic, 0..=4, National, ""),     // A.2.1.1
    (Line::Geographic, 5..=6, Unknown, "0"),     // A.2.6.2.1
    (Line::Mobile, 0..=2, National, ""),         // A.2.1.8
    (Line::Mobile, 3..=6, Unknown, ""),          // A.2.4.2
    (Line::Roaming, 0..=2, International, "39"), // A.2.1.4
    (Line::Roaming, 3..=5, Unknown, ""),         // A.2.4.2
    (Line::Roaming, 6..=6, International, "39"), // A.2.7
    (Line::Foreign, 0..=6, International, ""),   // A.2.1.5
];

const GSM: &[Row] = &[
    (Line::Geographic, 0..=4, International, "39"), // A.2.1.2
    (Line::Geographic, 0..=4, Unknown, "0039"),
    (Line::Geographic, 1..=6, International, "390"), // A.2.2.1, A.2.6.2.2
    (Line::Geographic, 1..=6, Unknown, "00390"),
    (Line::Geographic, 0..=6, Unknown, "0"),
    (Line::Mobile, 0..=6, International, "39"), // A.2.1.9, A.2.6.2.9
    (Line::Mobile, 0..=6, Unknown, "0039"),
    (Line::Mobile, 0..=2, Unknown, "0"),
    (Line::Mobile, 3..=6, Unknown, ""),
    (Line::Roaming, 0..=6, International, "39"), // A.2.8.2
    (Line::Roaming, 0..=6, Unknown, "0039"),
    (Line::Foreign, 0..=6, International, ""),
    (Line::Foreign, 0..=6, Unknown, "00"),
];

impl Line {
    /// `digits` are today's, and `called` is how `phase` writes them as a called number.
    pub fn identity(self, digits: &str, called: &Written, phase: Phase) -> Identity {
        let bare = if self == Self::Geographic { &digits[1..] } else { digits };
        // A terminal shows a national number after a 0 (Annex B).
        let presented = |rows: &'static [Row], abroad: &'static str| {
            let applies = move |row: &&Row| row.0 == self && row.1.contains(&phase.number());
            rows.iter().filter(applies).map(move |&(_, _, nature, prefix)| {
                let added = match nature {
                    National => "0",
                    International => abroad,
                    _ => "",
                };
                let shown = [added, prefix, bare].concat();
                Presented { sent: Written::new(nature, &[prefix, bare]), shown }
            })
        };
        Identity {
            calling: match self {
                Self::Roaming => Written::new(International, &["39", digits]),
                _ => called.clone(),
            },
            isdn: presented(ISDN, "00").next().expect("the table covers every line and phase"),
            gsm: presented(GSM, "+").collect(),
        }
    }
}
