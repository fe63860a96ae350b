//! The ranges of today's plan and their lengths. ST 763-16 gives no lengths, so these follow the
//! plan as libphonenumber's metadata describes it.

use std::ops::RangeInclusive;

use super::{Digits, NumberingPlan};

/// What a number of the plan belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberKind {
    /// An Italian landline.
    Geographic,
    /// An Italian mobile.
    Mobile,
    /// Any other Italian number: short codes, and freephone, premium and nomadic numbers.
    Service,
    /// A number in another country.
    Foreign,
}

/// What a number is to the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberRole {
    /// The number routes the call. It can be incomplete, barred, or an emergency number.
    Called,
    /// The number only identifies a line.
    Identity,
}

/// Where the numbers of a range may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RangeUse {
    Anywhere,
    CalledOnly,
}

/// How digits are read that are both a number of a range and a landline without its 0, where the
/// sender may omit that 0. Decades 4, 5 and 7 were still closed then (ST 763-16 §1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Precedence {
    RangeFirst,
    DistrictFirst,
}

use NumberKind::{Geographic, Mobile, Service};
use Precedence::{DistrictFirst, RangeFirst};
use RangeUse::{Anywhere, CalledOnly};

const ANY_LENGTH: usize = Digits::CAPACITY;

/// The beginnings of each range, and its lengths with every digit counted. Where two rows hold a
/// number, the first tells its kind.
const RANGES: &[(&str, RangeInclusive<usize>, NumberKind, RangeUse, Precedence)] = &[
    // A district code follows the 0. Few districts have numbers of twelve digits.
    ("0", 6..=12, Geographic, Anywhere, DistrictFirst),
    // The transitional routing number comes before a whole number (ST 763-16 §4.9).
    ("0180", 6..=ANY_LENGTH, Geographic, CalledOnly, DistrictFirst),
    ("31 32 33 34 35 36 37 38 39", 10..=10, Mobile, Anywhere, RangeFirst),
    ("32 33 34 35 36 37 38 39", 9..=9, Mobile, Anywhere, DistrictFirst),
    ("43", 10..=10, Mobile, Anywhere, DistrictFirst),
    // Voicemail.
    ("32 33 34 35 36 37 38", 11..=12, Mobile, CalledOnly, RangeFirst),
    // Machine to machine, and a ported mobile behind its routing code.
    ("31 32 33 34 35 36 37 38 39", 13..=13, Mobile, Anywhere, RangeFirst),
    // Carrier selection.
    ("10", 4..=ANY_LENGTH, Service, CalledOnly, DistrictFirst),
    // Emergency, public utility and customer care.
    ("11 12 13 14 15 16 17 18 19", 3..=3, Service, Anywhere, RangeFirst),
    ("12 15", 4..=4, Service, Anywhere, RangeFirst),
    ("19696", 5..=5, Service, Anywhere, RangeFirst),
    ("116", 6..=6, Service, Anywhere, RangeFirst),
    // Access to a virtual private network (ST 763-20 §6.4).
    ("149", 6..=24, Service, CalledOnly, RangeFirst),
    // Personal and single numbers.
    ("178", 10..=10, Service, Anywhere, RangeFirst),
    ("199", 9..=9, Service, Anywhere, RangeFirst),
    // Network services and donations.
    ("4", 3..=ANY_LENGTH, Service, Anywhere, DistrictFirst),
    // Nomadic numbers, and Internet access.
    ("55 70", 10..=10, Service, Anywhere, DistrictFirst),
    // Freephone, shared cost and premium.
    ("803 841 847 892 893 894 895", 6..=6, Service, Anywhere, RangeFirst),
    ("800 840 848 899", 9..=9, Service, Anywhere, RangeFirst),
    ("893 894 895", 7..=10, Service, Anywhere, DistrictFirst),
];

/// The numbers that begin with `prefix` and have one of the `lengths`.
#[derive(Clone, Debug)]
pub(super) struct NumberRange {
    pub prefix: Digits,
    pub lengths: RangeInclusive<usize>,
    pub kind: NumberKind,
    usage: RangeUse,
    precedence: Precedence,
}

impl NumberRange {
    pub fn built_in() -> impl Iterator<Item = Self> {
        RANGES.iter().flat_map(|&(prefixes, ref lengths, kind, usage, precedence)| {
            let prefixes = prefixes.split(' ').filter_map(|prefix| Digits::join(&[prefix]));
            prefixes.map(move |prefix| Self {
                prefix,
                lengths: lengths.clone(),
                kind,
                usage,
                precedence,
            })
        })
    }

    /// A profile's ranges, and then the built-in ones. Where the profile has service numbers of
    /// its own, the built-in ones are still numbers, but no longer come before a district.
    pub fn of(plan: &NumberingPlan) -> impl Iterator<Item = Self> {
        let listed = |prefix, lengths, kind| Self {
            prefix,
            lengths,
            kind,
            usage: Anywhere,
            precedence: RangeFirst,
        };
        let mobiles =
            plan.mobile_prefixes.iter().map(move |&it| listed(it, 0..=ANY_LENGTH, Mobile));
        let services = plan.service_numbers.iter().flatten();
        let services =
            services.map(move |it| listed(it.prefix, it.len.into()..=it.len.into(), Service));
        let built_in = Self::built_in().map(|range| match (range.kind, &plan.service_numbers) {
            (Service, Some(_)) => Self { precedence: DistrictFirst, ..range },
            _ => range,
        });
        mobiles.chain(services).chain(built_in)
    }

    pub fn serves(&self, role: NumberRole) -> bool {
        self.usage == Anywhere || role == NumberRole::Called
    }

    pub fn comes_before_districts(&self) -> bool {
        self.precedence == RangeFirst
    }
}
