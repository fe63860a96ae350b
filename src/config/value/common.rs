//! Numbers, names, paths, durations, dates and sizes.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::civil::Date;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::Spanned;

use crate::config::read::{A_NUMBER, Checker, Setting, choose, from_text, integer, integer_within};

/// A whole number from `MIN` to `MAX`.
#[derive(Clone, Copy, Debug)]
pub struct Within<T, const MIN: u64, const MAX: u64>(pub T);

impl<'de, T: TryFrom<u64>, const MIN: u64, const MAX: u64> Deserialize<'de>
    for Within<T, MIN, MAX>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, A_NUMBER, |text| integer_within(text, MIN..=MAX).map(Self))
    }
}

impl<T, const MIN: u64, const MAX: u64> JsonSchema for Within<T, MIN, MAX> {
    fn schema_name() -> Cow<'static, str> {
        format!("Within_{MIN}_and_{MAX}").into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "integer", "minimum": MIN, "maximum": MAX })
    }
}

/// The name of a neighbour or of a link.
#[derive(JsonSchema)]
pub struct NameValue(pub String);

impl NameValue {
    /// What names are compared by: two that differ only in letter case are the same.
    pub fn key(&self) -> String {
        self.0.to_lowercase()
    }
}

impl<'de> Deserialize<'de> for NameValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a name", |text| {
            let is_plain = |c: char| !c.is_control() && !matches!(c, '/' | '\\' | '"');
            if (1..=64).contains(&text.chars().count()) && text.chars().all(is_plain) {
                return Ok(Self(text.to_owned()));
            }
            Err(r#"write 1 to 64 characters, without slashes or quotes, as in "milano-1""#)
        })
    }
}

/// A path, relative to the file that names it.
#[derive(JsonSchema)]
#[schemars(extend("minLength" = 1))]
pub struct PathValue(PathBuf);

impl PathValue {
    pub fn new(text: &str) -> Self {
        Self(text.into())
    }

    /// The path as the gateway will open it: after the folder of the file that names it.
    pub fn resolve(&self, checker: &Checker<'_>) -> PathBuf {
        checker.source().path.parent().unwrap_or(Path::new("")).join(&self.0)
    }
}

impl Setting<PathValue> {
    pub fn resolve(&self, checker: &Checker<'_>) -> Option<Spanned<PathBuf>> {
        self.spanned().map(|path| Spanned::new(path.span(), path.get_ref().resolve(checker)))
    }
}

impl<'de> Deserialize<'de> for PathValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a path", |text| match text {
            "" => Err("write it between the quotes"),
            _ => Ok(Self::new(text)),
        })
    }
}

#[derive(Clone, Copy, JsonSchema)]
pub struct DurationValue(#[schemars(with = "String")] pub Duration);

impl DurationValue {
    /// The value of a timer, with a warning if it is outside the usual range.
    pub fn expect_within(
        timer: &Spanned<Self>,
        usual: RangeInclusive<Duration>,
        checker: &mut Checker<'_>,
    ) -> Duration {
        if !usual.contains(&timer.get_ref().0) {
            let [min, max] = [*usual.start(), *usual.end()].map(humantime::format_duration);
            checker
                .warn(timer.span(), "this is outside the range that exchanges expect")
                .help(format!("outside the lab, keep it from {min} to {max}"));
        }
        timer.get_ref().0
    }
}

impl<'de> Deserialize<'de> for DurationValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a duration", |text| {
            // The text is put in lower case, or `5M` would be five months.
            let duration = humantime::parse_duration(&text.to_lowercase()).ok();
            let sensible = Duration::from_millis(1)..=Duration::from_secs(24 * 60 * 60);
            let duration = duration.filter(|duration| sensible.contains(duration)).map(Self);
            duration.ok_or(
                r#"write it with its unit, as in "500ms", "4s" or "5min", from 1 ms to 24 h"#,
            )
        })
    }
}

impl Serialize for DurationValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = humantime::format_duration(self.0).to_string();
        match text.strip_suffix('m') {
            Some(minutes) => serializer.collect_str(&format_args!("{minutes}min")),
            None => serializer.serialize_str(&text),
        }
    }
}

#[derive(Clone, Copy, JsonSchema)]
pub struct DateValue(#[schemars(with = "String")] pub Date);

impl<'de> Deserialize<'de> for DateValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a date", |text| {
            // With the year first there is no doubt about which is the month.
            let parts: Vec<_> = text.split(['-', '/', '.']).collect();
            let date = || match parts[..] {
                [year, month, day] if year.len() == 4 => {
                    Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
                }
                _ => None,
            };
            date().map(Self).ok_or("write year, month and day, as in 2027-01-31, with no time")
        })
    }
}

/// A number of octets.
#[derive(Clone, Copy, JsonSchema)]
#[schemars(extend("type" = ["string", "integer"]))]
pub struct SizeValue(#[schemars(with = "String")] pub usize);

/// The units of a size, from the smallest.
const SIZE_UNITS: [(&str, usize); 7] = [
    ("", 1),
    ("B", 1),
    ("kB", 1000),
    ("KiB", 1 << 10),
    ("MB", 1_000_000),
    ("MiB", 1 << 20),
    ("GiB", 1 << 30),
];

impl<'de> Deserialize<'de> for SizeValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a size", |text| {
            let (number, unit) =
                text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
            let unit = choose(unit, SIZE_UNITS.into_iter()).ok();
            let size = unit.and_then(|unit| integer::<usize>(number.trim())?.checked_mul(unit));
            let size = size.filter(|size| (4 << 10..=1 << 30).contains(size)).map(Self);
            size.ok_or(r#"write a size such as "2MiB", from 4 KiB to 1 GiB"#)
        })
    }
}

impl Serialize for SizeValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let largest = SIZE_UNITS.into_iter().rfind(|&(_, octets)| self.0.is_multiple_of(octets));
        let (unit, octets) = largest.unwrap_or(SIZE_UNITS[0]);
        serializer.collect_str(&format_args!("{}{unit}", self.0 / octets))
    }
}
