//! The values and the tables of a dialect file.

use std::fmt::{self, Write};

use serde_json::{Value as Json, json};

use crate::config::diagnostic::folded;
use crate::config::reader::{At, Keys, Node, Reader, Value};
use crate::config::schema;
use crate::config::values::{Scalar, Within};
use crate::wire::tup::{Category, Kind};

/// What a file writes for a message, a category or an indicator that the dialect lacks.
const NONE: &str = "none";

/// Something that a table has a key for.
pub trait Name: Copy + PartialEq {
    fn all() -> impl Iterator<Item = Self>;
    fn key(self) -> &'static str;
    fn about(self) -> &'static str;
}

impl Name for Kind {
    fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied()
    }

    fn key(self) -> &'static str {
        self.name()
    }

    fn about(self) -> &'static str {
        self.title()
    }
}

impl Name for Category {
    fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied()
    }

    fn key(self) -> &'static str {
        self.name()
    }

    fn about(self) -> &'static str {
        self.description()
    }
}

/// A table with a key for each `N`, of which a file writes any.
pub struct Named<N, T>(Vec<(N, At<T>)>);

impl<N: Name, T: Value + Clone> Value for Named<N, T> {
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self> {
        let mut keys = Keys::of(node, reader)?;
        let written = N::all().filter_map(|n| Some((n, keys.take(n.key(), reader).at()?.clone())));
        let table = Self(written.collect());
        keys.finish(Vec::new(), reader);
        Some(table)
    }

    fn schema() -> Json {
        let key = |name: N| schema::Key {
            name: name.key(),
            description: name.about(),
            example: None,
            schema: T::schema(),
        };
        schema::table(N::all().map(key).collect())
    }
}

impl<N: Name, T> Named<N, T> {
    pub fn iter(&self) -> impl Iterator<Item = (N, &At<T>)> {
        self.0.iter().map(|(name, value)| (*name, value))
    }

    /// Reports each written key that has something in common with another, written or not.
    pub fn report_clashes(&self, reader: &mut Reader<'_>, shared: impl Fn(N, N) -> Option<String>) {
        for (index, (name, written)) in self.iter().enumerate() {
            for other in N::all() {
                let other_index = self.0.iter().position(|(name, _)| *name == other);
                let is_reported_here = other_index.is_none_or(|other| other < index);
                let Some(what) = shared(name, other).filter(|_| is_reported_here) else { continue };
                let (key, other) = (name.key(), other.key());
                let error =
                    reader.error(&written.place, format!("`{key}` shares {what} with `{other}`"));
                match other_index {
                    Some(at) => error.related(&self.0[at].1.place, "also here").help("change one"),
                    None => error.help(format!(
                        "`{other}` has it in the base dialect: move it too, or write `{other} = \"{NONE}\"`"
                    )),
                };
            }
        }
    }
}

/// A code up to `MAX`, or none.
#[derive(Clone, Copy)]
pub struct Code<const MAX: u64>(pub Option<u8>);

impl<const MAX: u64> Scalar for Code<MAX> {
    const WHAT: &str = "a code that this key takes";

    fn parse(text: &str) -> Result<Self, String> {
        if folded(text) == NONE {
            return Ok(Self(None));
        }
        let code = Within::<u8, 0, MAX>::parse(text).map_err(|fix| format!("{fix}, or \"{NONE}\""));
        Ok(Self(Some(code?.0)))
    }

    fn schema() -> Json {
        json!({ "anyOf": [<Within<u8, 0, MAX> as Scalar>::schema(), { "const": NONE }] })
    }
}

/// Bits of an indicator word, by the letters that Q.723 gives them: A is the lowest.
#[derive(Clone, Copy)]
pub struct Bits(pub u16);

impl Scalar for Bits {
    const WHAT: &str = "a set of indicator bits";

    fn parse(text: &str) -> Result<Self, String> {
        if folded(text) == NONE {
            return Ok(Self(0));
        }
        let add = |mask: u16, letter: u8| match letter.to_ascii_uppercase() {
            letter @ b'A'..=b'L' => Some(mask | 1 << (letter - b'A')),
            _ => None,
        };
        let mask = text.bytes().try_fold(0, add).filter(|&mask| mask != 0);
        mask.map(Self)
            .ok_or_else(|| format!("write letters from A to L, as in \"BA\", or \"{NONE}\""))
    }

    fn schema() -> Json {
        json!({ "type": "string", "pattern": format!("^([A-La-l]+|{NONE})$") })
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut set = (0..16).rev().filter(|bit| self.0 >> bit & 1 == 1);
        set.try_for_each(|bit| f.write_char(char::from(b'A' + bit)))
    }
}
