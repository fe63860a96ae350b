//! The fields of a table. Each keeps its place in the file, and outlives a bad value.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use crate::config::source::TextSpan;

/// One key of a table.
#[derive(Clone, Debug, Default)]
pub enum Setting<T> {
    #[default]
    Absent,
    /// The value is wrong. That has been reported, and nothing more should be said of it.
    Bad(TextSpan),
    Good(Spanned<T>),
}

impl<T> Setting<T> {
    pub fn spanned(&self) -> Option<&Spanned<T>> {
        if let Self::Good(value) = self { Some(value) } else { None }
    }

    pub fn get(&self) -> Option<&T> {
        self.spanned().map(Spanned::get_ref)
    }

    /// Where the value is written, rightly or not.
    pub fn span(&self) -> Option<TextSpan> {
        match self {
            Self::Absent => None,
            Self::Bad(span) => Some(span.clone()),
            Self::Good(value) => Some(value.span()),
        }
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }
}

impl<T: Clone> Setting<T> {
    pub fn cloned(&self) -> Option<T> {
        self.get().cloned()
    }

    /// The value, or `default` if it is absent or bad.
    pub fn or(&self, default: T) -> T {
        self.cloned().unwrap_or(default)
    }

    pub fn or_default(&self) -> T
    where
        T: Default,
    {
        self.or(T::default())
    }

    /// Like [`Self::or`], but `None` if the value is bad: for a key that other checks depend on.
    pub fn if_absent(&self, default: T) -> Option<T> {
        if self.is_absent() { Some(default) } else { self.cloned() }
    }
}

/// The name by which the deserializer knows a [`Place`].
pub const PLACE: &str = "Place";

/// Where a value starts and ends. It is read beside the value, because `Spanned<T>`'s own way of
/// reading compiles every type of the file twice more, which costs most of a megabyte of code.
#[derive(Deserialize)]
struct Place(usize, usize);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Setting<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Recovered<T>(Option<T>);

        impl<'de, T: Deserialize<'de>> Deserialize<'de> for Recovered<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                // The deserializer has noted any error that leaves an `Option`.
                Ok(Self(Option::deserialize(deserializer).unwrap_or(None)))
            }
        }

        let (Place(start, end), Recovered(value)) = Deserialize::deserialize(deserializer)?;
        Ok(match value {
            Some(value) => Self::Good(Spanned::new(start..end, value)),
            None => Self::Bad(start..end),
        })
    }
}

impl<T: JsonSchema> JsonSchema for Setting<T> {
    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        T::json_schema(generator)
    }
}

/// A key that takes a list. Its bad items are reported and passed over.
#[derive(Deserialize)]
pub struct List<T>(Setting<Vec<Setting<T>>>);

impl<T> List<T> {
    pub fn items(&self) -> impl Iterator<Item = &Spanned<T>> + Clone {
        self.0.get().into_iter().flatten().filter_map(Setting::spanned)
    }

    pub fn values(&self) -> impl Iterator<Item = &T> + Clone {
        self.items().map(Spanned::get_ref)
    }

    pub fn span(&self) -> Option<TextSpan> {
        self.0.span()
    }

    pub fn is_absent(&self) -> bool {
        self.0.is_absent()
    }

    /// Whether the list is absent or `[]`. A list of bad items is not empty.
    pub fn is_empty(&self) -> bool {
        self.0.get().is_none_or(Vec::is_empty)
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Setting::Absent)
    }
}

impl<T: JsonSchema> JsonSchema for List<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("List_of_{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut item = T::json_schema(generator);
        // The key has a description, and the doc comment of the item's type is for programmers.
        item.remove("description");
        let list = json_schema!({ "type": "array", "items": item });
        if item.get("properties").is_some() {
            list
        } else {
            json_schema!({ "anyOf": [list, item] })
        }
    }
}
