//! The one-octet codes of ISUP, each given by name or by number.

use std::borrow::Cow;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer};

use crate::config::diagnostic::{did_you_mean, folded};
use crate::config::read::{Checker, List, from_text, integer};
use crate::st763::CodeSet;
use crate::wire::isup::{MessageType, ParameterCode};

/// A table of names for codes.
pub trait CodeNames {
    const WHAT: &str;
    const EXAMPLE: &str;

    /// The names that the schema offers.
    fn names() -> impl Iterator<Item = (&'static str, u8)>;

    /// Other names that are understood.
    fn aliases() -> impl Iterator<Item = (&'static str, u8)>;
}

fn named(name: fn(u8) -> Option<&'static str>) -> impl Iterator<Item = (&'static str, u8)> {
    (0..=u8::MAX).filter_map(move |code| Some((name(code)?, code)))
}

/// Messages of the earlier editions of Q.763, which the later ones dropped.
const WITHDRAWN_MESSAGES: [(&str, u8); 8] = [
    ("CMR", 0x1C),
    ("CMC", 0x1D),
    ("CMRJ", 0x1E),
    ("FAD", 0x22),
    ("FAI", 0x23),
    ("CSVR", 0x25),
    ("CSVS", 0x26),
    ("DRS", 0x27),
];

pub struct MessageNames;

impl CodeNames for MessageNames {
    const WHAT: &str = "an ISUP message";
    const EXAMPLE: &str = r#""FOT" or 0xE5"#;

    fn names() -> impl Iterator<Item = (&'static str, u8)> {
        named(|code| MessageType(code).name()).chain(WITHDRAWN_MESSAGES)
    }

    fn aliases() -> impl Iterator<Item = (&'static str, u8)> {
        named(|code| MessageType(code).title())
    }
}

pub struct ParameterNames;

impl CodeNames for ParameterNames {
    const WHAT: &str = "an ISUP parameter";
    const EXAMPLE: &str = r#""hop-counter" or 0xF3"#;

    fn names() -> impl Iterator<Item = (&'static str, u8)> {
        named(|code| ParameterCode(code).name())
    }

    fn aliases() -> impl Iterator<Item = (&'static str, u8)> {
        use ParameterCode as P;
        let aliases = [
            ("called-number", P::CALLED_NUMBER),
            ("calling-number", P::CALLING_NUMBER),
            ("calling-category", P::CALLING_CATEGORY),
            ("calling-party's-category", P::CALLING_CATEGORY),
            ("closed-user-group-interlock-code", P::CUG_INTERLOCK_CODE),
            ("congestion-level", P::AUTOMATIC_CONGESTION_LEVEL),
            ("propagation-delay", P::PROPAGATION_DELAY_COUNTER),
            ("redirection-number-restriction-indicator", P::REDIRECTION_NUMBER_RESTRICTION),
            ("signaling-point-code", P::SIGNALLING_POINT_CODE),
        ];
        aliases.into_iter().map(|(name, code)| (name, code.0))
    }
}

pub struct CategoryNames;

impl CodeNames for CategoryNames {
    const WHAT: &str = "a calling party's category";
    const EXAMPLE: &str = r#""payphone" or 15"#;

    fn names() -> impl Iterator<Item = (&'static str, u8)> {
        let operators = ["french", "english", "german", "russian", "spanish"];
        let others = ["national-operator", "ordinary", "priority", "data", "test"];
        let rest = [("unknown", 0), ("payphone", 15)];
        operators.into_iter().zip(1..).chain(others.into_iter().zip(9..)).chain(rest)
    }

    fn aliases() -> impl Iterator<Item = (&'static str, u8)> {
        [("data-call", 12), ("test-call", 13)].into_iter()
    }
}

/// A code of the table `N`.
pub struct CodeValue<N>(pub u8, PhantomData<N>);

impl<N: CodeNames> CodeValue<N> {
    /// Whether the table knows the code.
    pub fn is_named(&self) -> bool {
        N::names().any(|(_, code)| code == self.0)
    }

    fn parse(text: &str) -> Result<Self, String> {
        let only = |form: fn(&str) -> String| {
            let wanted = form(text);
            let mut found = N::names().chain(N::aliases()).filter(|(name, _)| form(name) == wanted);
            found.next().filter(|first| found.all(|other| other.1 == first.1)).map(|(_, code)| code)
        };
        // Two characters that are no decimal number can only be hexadecimal, as in `E5`.
        let hex = || u8::from_str_radix(text, 16).ok().filter(|_| text.len() == 2);
        let code = integer(text).or_else(hex).or_else(|| only(folded)).or_else(|| only(stem));
        code.map(|code| Self(code, PhantomData)).ok_or_else(|| {
            did_you_mean(text, N::names().map(|(name, _)| name)).unwrap_or_else(|| {
                format!("write a name or a code from 0 to 255, as in {}", N::EXAMPLE)
            })
        })
    }
}

/// A name without the last word that people often leave out or get wrong.
fn stem(name: &str) -> String {
    let name = folded(name);
    let endings = ["indicators", "indicator", "information", "info", "parameter", "message"];
    let stem = endings.iter().find_map(|ending| name.strip_suffix(ending));
    stem.filter(|stem| !stem.is_empty()).unwrap_or(&name).to_owned()
}

impl<'de, N: CodeNames> Deserialize<'de> for CodeValue<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, N::WHAT, Self::parse)
    }
}

impl<N: CodeNames> JsonSchema for CodeValue<N> {
    fn schema_name() -> Cow<'static, str> {
        N::WHAT.into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let names: Vec<_> = N::names().map(|(name, _)| name).collect();
        json_schema!({ "anyOf": [{ "enum": names }, u8::json_schema(generator)] })
    }
}

impl<N> List<CodeValue<N>> {
    pub fn code_set(&self) -> CodeSet {
        self.values().map(|code| code.0).collect()
    }

    /// Two decimal digits in quotes may have been copied from a table of hexadecimal codes.
    pub fn warn_of_doubtful_base(&self, checker: &mut Checker<'_>) {
        for code in self.items() {
            let (value, written) = (code.get_ref().0, checker.source().text_at(code.span()));
            let unquoted = written.trim_matches(['"', '\'']);
            if (10..100).contains(&value) && unquoted != written && unquoted == value.to_string() {
                checker
                    .warn(code.span(), format!("this is read as decimal {value}, or 0x{value:02X}"))
                    .help(format!(
                        "write {value} without quotes, or 0x{value} if it is hexadecimal"
                    ));
            }
        }
    }
}
