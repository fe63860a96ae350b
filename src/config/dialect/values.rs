//! The keys and the values of a dialect file.

use std::borrow::Cow;
use std::fmt::{self, Write};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer};

use crate::config::diagnostic::folded;
use crate::config::read::{from_text, integer_within};
use crate::config::value::{Keyword, Within};
use crate::wire::tup::{Category, Dialect, Field, Kind, Word};

/// What a file writes for a message, a category or an indicator that the dialect lacks.
pub const NONE: &str = "none";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum BuiltInDialect {
    #[default]
    St763,
    Q723,
}

impl BuiltInDialect {
    pub fn dialect(self) -> Dialect {
        match self {
            Self::St763 => Dialect::st763().clone(),
            Self::Q723 => Dialect::q723().clone(),
        }
    }
}

impl Keyword for BuiltInDialect {
    const WHAT: &str = "a built-in dialect";

    fn all() -> impl Iterator<Item = Self> + Clone {
        [Self::St763, Self::Q723].into_iter()
    }

    fn keyword(self) -> &'static str {
        match self {
            Self::St763 => "st763",
            Self::Q723 => "q723",
        }
    }
}

impl Keyword for Kind {
    const WHAT: &str = "a TUP message";

    fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    fn keyword(self) -> &'static str {
        self.name()
    }

    fn about(self) -> &'static str {
        self.title()
    }
}

impl Keyword for Category {
    const WHAT: &str = "a calling party's category";

    fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    fn keyword(self) -> &'static str {
        self.name()
    }

    fn about(self) -> &'static str {
        self.description()
    }
}

/// A key of the table for one indicator word: a field, or `None` for the national bits.
#[derive(Clone, Copy, PartialEq)]
pub struct IndicatorKey<const WORD: usize>(pub Option<Field>);

impl<const WORD: usize> Keyword for IndicatorKey<WORD> {
    const WHAT: &str = "an indicator";

    fn all() -> impl Iterator<Item = Self> + Clone {
        let fields = Word::ALL[WORD].fields().iter().map(|&(field, _)| Some(field));
        fields.chain([None]).map(Self)
    }

    fn keyword(self) -> &'static str {
        self.0.map_or("national", Field::name)
    }

    fn about(self) -> &'static str {
        self.0
            .map_or("Other bits that are in use, and so are not cleared as reserved.", Field::about)
    }
}

/// A code up to `MAX`, or none.
#[derive(Clone, Copy)]
pub struct TupCodeValue<const MAX: u64>(pub Option<u8>);

impl<'de, const MAX: u64> Deserialize<'de> for TupCodeValue<MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a code that this key takes", |text| {
            if folded(text) == NONE {
                return Ok(Self(None));
            }
            let code = integer_within(text, 0..=MAX).map(Some).map(Self);
            code.map_err(|fix| format!("{fix}, or \"{NONE}\""))
        })
    }
}

impl<const MAX: u64> JsonSchema for TupCodeValue<MAX> {
    fn schema_name() -> Cow<'static, str> {
        format!("TupCode_up_to_{MAX}").into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [Within::<u8, 0, MAX>::json_schema(generator), { "const": NONE }] })
    }
}

/// Bits of an indicator word, by the letters that Q.723 gives them: A is the lowest.
#[derive(Clone, Copy, JsonSchema)]
#[schemars(extend("pattern" = format!("^([A-La-l]+|{NONE})$")))]
pub struct BitsValue(#[schemars(with = "String")] pub u16);

impl<'de> Deserialize<'de> for BitsValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a set of indicator bits", |text| {
            if folded(text) == NONE {
                return Ok(Self(0));
            }
            let add = |mask: u16, letter: u8| match letter.to_ascii_uppercase() {
                letter @ b'A'..=b'L' => Some(mask | 1 << (letter - b'A')),
                _ => None,
            };
            let mask = text.bytes().try_fold(0, add).filter(|&mask| mask != 0).map(Self);
            mask.ok_or_else(|| format!("write letters from A to L, as in \"BA\", or \"{NONE}\""))
        })
    }
}

impl fmt::Display for BitsValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut set = (0..16).rev().filter(|bit| self.0 >> bit & 1 == 1);
        set.try_for_each(|bit| f.write_char(char::from(b'A' + bit)))
    }
}
