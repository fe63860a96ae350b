//! A line of a record file as JSON, before its values are checked.

use std::borrow::Cow;

use memchr::memchr;
use serde::Deserialize;

/// A string that is borrowed from its line, unless it has escapes.
#[derive(Debug, PartialEq, Deserialize)]
pub struct RawText<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// A member that is missing is taken for null, and one that is not known is passed over.
#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, bound(deserialize = "'de: 'a"), expecting = "a call record")]
pub struct RawRecord<'a> {
    pub version: Option<u16>,
    pub peer: Option<RawText<'a>>,
    pub direction: Option<RawText<'a>>,
    pub opc: Option<u16>,
    pub dpc: Option<u16>,
    pub cic: Option<u16>,
    pub called: Option<RawText<'a>>,
    pub calling: Option<RawText<'a>>,
    pub redirecting: Option<RawText<'a>>,
    pub restricted: Option<bool>,
    pub start: Option<RawText<'a>>,
    pub alert: Option<RawText<'a>>,
    pub answer: Option<RawText<'a>>,
    pub end: Option<RawText<'a>>,
    pub seconds: Option<f64>,
    pub outcome: Option<RawText<'a>>,
    pub cause: Option<u16>,
    pub released_by: Option<RawText<'a>>,
    pub rules: Option<Vec<RawText<'a>>>,
    pub dialled: Option<RawText<'a>>,
    pub ending: Option<RawText<'a>>,
    pub emergency: Option<bool>,
}

impl<'a> RawRecord<'a> {
    pub fn parse(line: &'a str) -> serde_json::Result<Self> {
        Self::scan(line).map_or_else(|| serde_json::from_str(line), Ok)
    }

    /// Reads a line that has its members in the gateway's order and nothing to unescape, without
    /// looking up a name. Any other line gives `None`, and is left to serde.
    pub fn scan(line: &'a str) -> Option<Self> {
        let has_control = line.bytes().fold(u8::MAX, u8::min) < b' ';
        if has_control || memchr(b'\\', line.as_bytes()).is_some() {
            return None;
        }
        let mut scanner = LineScanner(line.strip_prefix('{')?);
        let version =
            scanner.eat(r#""version":"#).then(|| scanner.value(LineScanner::integer))??;
        // The members are read in the order in which they are written here.
        macro_rules! record {
            ($($name:ident: $kind:ident,)*) => {
                Self {
                    version,
                    $($name: scanner.member(concat!('"', stringify!($name), "\":"), LineScanner::$kind)?,)*
                }
            };
        }
        let record = record! {
            peer: text, direction: text, opc: integer, dpc: integer, cic: integer,
            called: text, calling: text, redirecting: text, restricted: flag,
            start: text, alert: text, answer: text, end: text, seconds: decimal,
            outcome: text, cause: integer, released_by: text, rules: list,
            dialled: text, ending: text, emergency: flag,
        };
        (scanner.0 == "}").then_some(record)
    }
}

/// What is left of a line that has no escape and no control character. Each method gives `None` if
/// the line is not as it expects.
struct LineScanner<'a>(&'a str);

impl<'a> LineScanner<'a> {
    #[inline(always)]
    fn eat(&mut self, literal: &str) -> bool {
        self.0.strip_prefix(literal).map(|rest| self.0 = rest).is_some()
    }

    /// The value of the next member if that has this `key`, and otherwise null.
    #[inline(always)]
    fn member<T>(&mut self, key: &str, read: fn(&mut Self) -> Option<T>) -> Option<Option<T>> {
        let before = self.0;
        if self.comma() && self.eat(key) {
            return self.value(read);
        }
        self.0 = before;
        Some(None)
    }

    #[inline(always)]
    fn comma(&mut self) -> bool {
        self.eat(", ") || self.eat(",")
    }

    #[inline(always)]
    fn value<T>(&mut self, read: fn(&mut Self) -> Option<T>) -> Option<Option<T>> {
        self.eat(" ");
        if self.eat("null") { Some(None) } else { read(self).map(Some) }
    }

    #[inline]
    fn text(&mut self) -> Option<RawText<'a>> {
        let inside = self.0.strip_prefix('"')?;
        let (text, rest) = inside.split_at(memchr(b'"', inside.as_bytes())?);
        self.0 = rest.strip_prefix('"')?;
        Some(RawText(text.into()))
    }

    fn flag(&mut self) -> Option<bool> {
        self.eat("true").then_some(true).or_else(|| self.eat("false").then_some(false))
    }

    /// The value of one to seven digits, and how many they are.
    #[inline]
    fn digits(&mut self) -> Option<(u64, u32)> {
        let digits = self.0.bytes().take_while(u8::is_ascii_digit).take(7);
        let (value, count) = digits.fold((0, 0), |(v, n), c| (v * 10 + u64::from(c - b'0'), n + 1));
        self.0 = &self.0[count as usize..];
        (count > 0).then_some((value, count))
    }

    /// JSON allows no leading zero.
    #[inline]
    fn whole(&mut self) -> Option<u64> {
        if self.eat("0") { Some(0) } else { Some(self.digits()?.0) }
    }

    fn integer(&mut self) -> Option<u16> {
        self.whole()?.try_into().ok()
    }

    fn decimal(&mut self) -> Option<f64> {
        let whole = self.whole()?;
        let (fraction, places) = if self.eat(".") { self.digits()? } else { (0, 0) };
        let scale = 10_u64.pow(places);
        Some((whole * scale + fraction) as f64 / scale as f64)
    }

    fn list(&mut self) -> Option<Vec<RawText<'a>>> {
        let mut items = Vec::new();
        self.eat("[").then_some(())?;
        while !self.eat("]") {
            (items.is_empty() || self.comma()).then_some(())?;
            items.push(self.text()?);
        }
        Some(items)
    }
}
