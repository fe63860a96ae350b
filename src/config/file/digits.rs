//! The kinds of digit string that a profile holds.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use crate::config::read::from_text;
use crate::numbering::Digits;

/// The first address signals of a number.
#[derive(JsonSchema)]
pub struct PrefixValue(#[schemars(with = "String")] pub Digits);

impl<'de> Deserialize<'de> for PrefixValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a prefix", |text| {
            let prefix = text.parse().ok().filter(|digits: &Digits| !digits.is_empty()).map(Self);
            prefix.ok_or(r#"write digits, and A to E for the signals 10 to 14, as in "C97""#)
        })
    }
}

#[derive(JsonSchema)]
pub struct DistrictValue(#[schemars(with = "String")] pub Digits);

impl<'de> Deserialize<'de> for DistrictValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a district code", |text| {
            let code = decimal(text, "0", 2..=4).filter(|code| !code.starts_with("00")).map(Self);
            code.ok_or(r#"write two to four digits in quotes, with the 0, as in "02" or "0331""#)
        })
    }
}

#[derive(JsonSchema)]
pub struct MobilePrefixValue(#[schemars(with = "String")] pub Digits);

impl<'de> Deserialize<'de> for MobilePrefixValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a mobile prefix", |text| {
            decimal(text, "3", 1..=10)
                .map(Self)
                .ok_or(r#"write digits that begin with 3, as in "335""#)
        })
    }
}

#[derive(JsonSchema)]
pub struct CarrierCodeValue(#[schemars(with = "String")] pub Digits);

impl<'de> Deserialize<'de> for CarrierCodeValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a carrier code", |text| {
            decimal(text, "10", 4..=5).map(Self).ok_or(r#"write 10XY or 10XYZ, as in "1022""#)
        })
    }
}

#[derive(JsonSchema)]
pub struct VpnCodeValue(#[schemars(with = "String")] pub Digits);

impl<'de> Deserialize<'de> for VpnCodeValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "the start of a VPN access number", |text| {
            let code = decimal(text, "149", 3..=24).map(Self);
            code.ok_or(r#"write digits that begin with 149, as in "14922" (ST 763-20 §6.4)"#)
        })
    }
}

/// The digits of `text`, if they are all decimal, begin with `first` and have one of the `lengths`.
fn decimal(text: &str, first: &str, lengths: RangeInclusive<usize>) -> Option<Digits> {
    text.parse().ok().filter(|digits: &Digits| {
        digits.starts_with(first)
            && lengths.contains(&digits.len())
            && digits.bytes().all(|c| c.is_ascii_digit())
    })
}
