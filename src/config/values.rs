//! Single values, read as people write them: quoted or bare, in any letter case.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use ipnet::IpNet;
use jiff::civil::Date;
use serde_json::{Value as Json, json};
use toml::de::DeValue;

use super::diagnostic::{folded, suggest};
use super::reader::{Node, Reader, Value};

/// A value that is one word, number or date. Implementing this makes it a [`Value`].
pub trait Scalar: Sized {
    /// What it is, with its article.
    const WHAT: &str;

    /// Reads trimmed text; a bare integer comes in decimal. The error is the fix.
    fn parse(text: &str) -> Result<Self, String>;

    fn schema() -> Json {
        json!({ "type": "string" })
    }
}

impl<T: Scalar> Value for T {
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self> {
        let written = node.place.text();
        let (found, help) = match text_of(node) {
            Some(text) if node.place.source.is_guessed && !text.is_ascii() => {
                let message = "the file is not in Unicode, so this value could be misread";
                reader.error(&node.place, message).help("save the file as UTF-8");
                return None;
            }
            Some(text) => match T::parse(&text) {
                Ok(value) => return Some(value),
                Err(help) => (format!("`{}`", written.trim_matches(['"', '\''])), help),
            },
            None if node.value.is_array() => ("a list".into(), "write one value".into()),
            None => ("a table".into(), "write `key = value`".into()),
        };
        reader.error(&node.place, format!("{found} is not {}", T::WHAT)).help(help);
        None
    }

    fn schema() -> Json {
        <T as Scalar>::schema()
    }
}

fn text_of(node: &Node<'_>) -> Option<String> {
    match node.value {
        DeValue::Array(_) | DeValue::Table(_) => None,
        DeValue::String(text) => Some(text.trim().to_owned()),
        DeValue::Integer(number) => Some(
            i128::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |number| number.to_string()),
        ),
        _ => Some(node.place.text().to_owned()),
    }
}

/// A whole number in decimal, or in hexadecimal after `0x`.
pub fn integer<T: TryFrom<u64>>(text: &str) -> Option<T> {
    let number = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => u64::from_str_radix(digits, 16),
        _ => text.parse(),
    };
    number.ok()?.try_into().ok()
}

/// The choice that `text` names.
pub fn choose<T>(
    text: &str,
    choices: impl Iterator<Item = (&'static str, T)> + Clone,
) -> Result<T, String> {
    let wanted = folded(text);
    let found = choices.clone().find(|(name, _)| folded(name) == wanted);
    found.map(|(_, choice)| choice).ok_or_else(|| suggest(text, choices.map(|(name, _)| name)))
}

/// Makes a [`Scalar`] of a type whose values have names, from `(name, value)` pairs.
macro_rules! choice {
    ($type:ty, $what:literal, $choices:expr) => {
        impl $crate::config::values::Scalar for $type {
            const WHAT: &str = $what;

            fn parse(text: &str) -> Result<Self, String> {
                $crate::config::values::choose(text, $choices.into_iter())
            }

            fn schema() -> serde_json::Value {
                let names: Vec<_> = $choices.into_iter().map(|(name, _)| name).collect();
                serde_json::json!({ "enum": names })
            }
        }
    };
}
pub(super) use choice;

/// A whole number from `MIN` to `MAX`.
#[derive(Clone, Copy, Debug)]
pub struct Within<T, const MIN: u64, const MAX: u64>(pub T);

impl<T: TryFrom<u64>, const MIN: u64, const MAX: u64> Scalar for Within<T, MIN, MAX> {
    const WHAT: &str = "a number that this key takes";

    fn parse(text: &str) -> Result<Self, String> {
        let number = integer(text).filter(|number| (MIN..=MAX).contains(number));
        let number = number.and_then(|number| T::try_from(number).ok());
        number.map(Self).ok_or_else(|| format!("write a whole number from {MIN} to {MAX}"))
    }

    fn schema() -> Json {
        json!({ "type": "integer", "minimum": MIN, "maximum": MAX })
    }
}

macro_rules! unsigned {
    ($($type:ty)*) => {$(
        impl Scalar for $type {
            const WHAT: &str = Within::<Self, 0, 0>::WHAT;

            fn parse(text: &str) -> Result<Self, String> {
                Within::<Self, 0, { <$type>::MAX as u64 }>::parse(text).map(|number| number.0)
            }

            fn schema() -> Json {
                <Within<Self, 0, { <$type>::MAX as u64 }> as Scalar>::schema()
            }
        }
    )*};
}
unsigned!(u8 u32);

impl Scalar for bool {
    const WHAT: &str = "true or false";

    fn parse(text: &str) -> Result<Self, String> {
        match folded(text).as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err("write `true` or `false`".into()),
        }
    }

    fn schema() -> Json {
        json!({ "type": "boolean" })
    }
}

impl Scalar for String {
    const WHAT: &str = "text";

    fn parse(text: &str) -> Result<Self, String> {
        if text.is_empty() { Err("write it between the quotes".into()) } else { Ok(text.into()) }
    }
}

/// Relative to the file that names it.
impl Value for PathBuf {
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self> {
        let folder = node.place.source.path.parent().unwrap_or(Path::new(""));
        Some(folder.join(String::read(node, reader)?))
    }

    fn schema() -> Json {
        json!({ "type": "string", "minLength": 1 })
    }
}

impl Scalar for Duration {
    const WHAT: &str = "a duration";

    fn parse(text: &str) -> Result<Self, String> {
        // In lower case, or `5M` would be five months.
        let duration = humantime::parse_duration(&text.to_lowercase()).ok();
        let sensible = Self::from_millis(1)..=Self::from_secs(24 * 60 * 60);
        duration.filter(|duration| sensible.contains(duration)).ok_or_else(|| {
            r#"write it with its unit, as in "500ms", "4s" or "5min", from 1 ms to 24 h"#.into()
        })
    }
}

impl Scalar for Date {
    const WHAT: &str = "a date";

    fn parse(text: &str) -> Result<Self, String> {
        // With the year first there is no doubt about which is the month.
        let parts: Vec<_> = text.split(['-', '/', '.']).collect();
        let date = || match parts[..] {
            [year, month, day] if year.len() == 4 => {
                Self::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
            }
            _ => None,
        };
        date().ok_or_else(|| "write year, month and day, as in 2027-01-31, with no time".into())
    }
}

/// A number of octets.
#[derive(Clone, Copy, Debug)]
pub struct Size(pub usize);

impl Scalar for Size {
    const WHAT: &str = "a size";

    fn parse(text: &str) -> Result<Self, String> {
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let units = [("", 1), ("B", 1), ("kB", 1000), ("KiB", 1 << 10)];
        let units =
            units.into_iter().chain([("MB", 1_000_000), ("MiB", 1 << 20), ("GiB", 1 << 30)]);
        let size = || integer::<usize>(number.trim())?.checked_mul(choose(unit, units).ok()?);
        let size = size().filter(|size| (4 << 10..=1 << 30).contains(size)).map(Self);
        size.ok_or_else(|| r#"write a size such as "2MiB", from 4 KiB to 1 GiB"#.into())
    }

    fn schema() -> Json {
        json!({ "type": ["string", "integer"] })
    }
}

/// Names are not looked up: a link must not wait on a resolver.
fn without_localhost(text: &str) -> String {
    text.to_lowercase().replace("localhost", &Ipv4Addr::LOCALHOST.to_string())
}

impl Scalar for SocketAddr {
    const WHAT: &str = "an address with a port";

    fn parse(text: &str) -> Result<Self, String> {
        without_localhost(text).parse().map_err(|_| {
            r#"write an IP address and a port, as in "192.0.2.1:2905" or "[2001:db8::1]:2905""#
                .into()
        })
    }
}

/// An address whose port may be left to the kernel.
#[derive(Clone, Copy, Debug)]
pub struct LocalAddress(pub SocketAddr);

impl Scalar for LocalAddress {
    const WHAT: &str = "an address";

    fn parse(text: &str) -> Result<Self, String> {
        match without_localhost(text).parse() {
            Ok(address) => Ok(Self(SocketAddr::new(address, 0))),
            Err(_) => SocketAddr::parse(text).map(Self),
        }
    }
}

impl Scalar for IpNet {
    const WHAT: &str = "an address or a network";

    fn parse(text: &str) -> Result<Self, String> {
        let text = without_localhost(text);
        let address = text.parse().map(|address: IpAddr| address.to_canonical().into());
        address
            .or_else(|_| text.parse())
            .map_err(|_| r#"write it without a port, as in "192.0.2.7" or "192.0.2.0/28""#.into())
    }
}
