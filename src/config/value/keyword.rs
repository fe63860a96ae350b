//! Values and keys whose names another layer already lists, such as interfaces and rules.
//!
//! An enum of the configuration's own needs none of this: it derives `Deserialize`.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Map;
use toml::Spanned;

use crate::config::read::{Setting, choose, from_text};

/// A type with a fixed list of values, each of which has a name.
pub trait Keyword: Copy + PartialEq {
    /// What a value of the type is called in an error, with its article.
    const WHAT: &str;

    fn all() -> impl Iterator<Item = Self> + Clone;

    fn keyword(self) -> &'static str;

    /// What the schema says of this value where it is a key of a [`KeywordTable`].
    fn about(self) -> &'static str {
        Self::WHAT
    }

    /// The value that `text` names. The error is the fix.
    fn from_keyword(text: &str) -> Result<Self, String> {
        choose(text, Self::all().map(|value| (value.keyword(), value)))
    }
}

/// One `K`, written by its name.
#[derive(Clone, Copy)]
pub struct KeywordValue<K>(pub K);

impl<'de, K: Keyword> Deserialize<'de> for KeywordValue<K> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, K::WHAT, K::from_keyword).map(Self)
    }
}

impl<K: Keyword> JsonSchema for KeywordValue<K> {
    fn schema_name() -> Cow<'static, str> {
        K::WHAT.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "enum": K::all().map(K::keyword).collect::<Vec<_>>() })
    }
}

/// A table with an optional key for each `K`.
pub struct KeywordTable<K, V>(Vec<(K, Setting<V>)>);

impl<K: Keyword, V> KeywordTable<K, V> {
    /// The keys that have a good value, in the order of [`Keyword::all`].
    pub fn iter(&self) -> impl Iterator<Item = (K, &Spanned<V>)> {
        K::all().filter_map(|key| Some((key, self.0.iter().find(|it| it.0 == key)?.1.spanned()?)))
    }
}

impl<'de, K: Keyword, V: Deserialize<'de>> Deserialize<'de> for KeywordTable<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct TableVisitor<K, V>(PhantomData<(K, V)>);

        impl<'de, K: Keyword, V: Deserialize<'de>> Visitor<'de> for TableVisitor<K, V> {
            type Value = KeywordTable<K, V>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a table")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut entries = Vec::new();
                while let Some(name) = map.next_key::<String>()? {
                    match K::all().find(|key| key.keyword() == name) {
                        Some(key) => entries.push((key, map.next_value()?)),
                        // As in a derived table, an unknown key is left to the check of the keys.
                        None => _ = map.next_value::<IgnoredAny>()?,
                    }
                }
                Ok(KeywordTable(entries))
            }
        }

        deserializer.deserialize_map(TableVisitor(PhantomData))
    }
}

impl<K: Keyword, V: JsonSchema> JsonSchema for KeywordTable<K, V> {
    fn schema_name() -> Cow<'static, str> {
        format!("Table_of_{}", V::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let properties = K::all().map(|key| {
            let mut value = V::json_schema(generator);
            value.insert("description".into(), key.about().into());
            (key.keyword().to_owned(), value.into())
        });
        json_schema!({ "type": "object", "properties": properties.collect::<Map<_, _>>() })
    }
}
