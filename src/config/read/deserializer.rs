//! A serde deserializer for TOML as people write it.
//!
//! It differs from the `toml` crate's own in three ways. A value may be quoted or bare, and in any
//! letter case. One item may stand for a list of one. And an error is noted, with its place and its
//! fix, by the nearest `Option` around it, so that a [`Setting`] can let the reading go on.

use std::cell::RefCell;
use std::{fmt, iter, slice};

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, Expected, IntoDeserializer, Visitor};
use toml::Spanned;
use toml::de::DeValue;

use super::setting::{PLACE, Setting};
use super::text::{A_NUMBER, boolean, choose, integer_within};
use crate::config::source::SourceFile;

/// Why a value could not be read.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct BadValue {
    pub message: String,
    pub help: Option<String>,
}

impl BadValue {
    fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), help: Some(help.into()) }
    }
}

impl de::Error for BadValue {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: message.to_string(), help: None }
    }
}

/// What could be read of `document`, and every value that could not.
pub fn deserialize<T: DeserializeOwned>(
    document: &Spanned<DeValue<'_>>,
    source: &SourceFile,
) -> (Setting<T>, Vec<Spanned<BadValue>>) {
    let errors = RefCell::default();
    let deserializer = LenientDeserializer { value: document, source, errors: &errors };
    let file = de::Deserialize::deserialize(deserializer).map_err(|error| deserializer.note(error));
    (file.unwrap_or_default(), errors.into_inner())
}

#[derive(Clone, Copy)]
struct LenientDeserializer<'de> {
    value: &'de Spanned<DeValue<'de>>,
    source: &'de SourceFile,
    errors: &'de RefCell<Vec<Spanned<BadValue>>>,
}

impl LenientDeserializer<'_> {
    fn note(self, error: BadValue) -> BadValue {
        self.errors.borrow_mut().push(Spanned::new(self.value.span(), error.clone()));
        error
    }

    /// Parses the text of a single value, which should be `what`. The error of `parse` is the fix.
    fn parse<T>(
        self,
        what: &str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, BadValue> {
        parse(&self.text(what)?).map_err(|fix| self.refuse(what, &fix))
    }

    fn text(self, what: &str) -> Result<String, BadValue> {
        let refuse = |found: &str, fix: &str| BadValue::new(format!("{found} is not {what}"), fix);
        let text = match self.value.get_ref() {
            DeValue::Array(_) => return Err(refuse("a list", "write one value")),
            DeValue::Table(_) => return Err(refuse("a table", "write `key = value`")),
            DeValue::String(text) => text.trim().to_owned(),
            DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |number| number.to_string()),
            _ => self.source.text_at(self.value.span()).to_owned(),
        };
        if self.source.is_guessed && !text.is_ascii() {
            let message = "the file is not in Unicode, so this value could be misread";
            return Err(BadValue::new(message, "save the file as UTF-8"));
        }
        Ok(text)
    }

    fn refuse(self, what: &str, fix: &str) -> BadValue {
        let written = self.source.text_at(self.value.span()).trim_matches(['"', '\'']);
        BadValue::new(format!("`{written}` is not {what}"), fix)
    }

    fn unsigned(self, max: impl Into<u64>) -> Result<u64, BadValue> {
        self.parse(A_NUMBER, |text| integer_within(text, 0..=max.into()))
    }
}

/// What a visitor takes, with its article: the `expecting` of its type.
fn expected(visitor: &dyn Expected) -> String {
    visitor.to_string()
}

impl<'de> Deserializer<'de> for LenientDeserializer<'de> {
    type Error = BadValue;

    /// Types that have no lenient spelling are read as the `toml` crate reads them.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        let value = self.value.clone().into_deserializer().deserialize_any(visitor);
        value.map_err(|error| de::Error::custom(error.message()))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        visitor.visit_some(self).map_err(|error| self.note(error))
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        visitor.visit_bool(self.parse("true or false", boolean)?)
    }

    fn deserialize_u8<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        visitor.visit_u64(self.unsigned(u8::MAX)?)
    }

    fn deserialize_u16<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        visitor.visit_u64(self.unsigned(u16::MAX)?)
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        visitor.visit_u64(self.unsigned(u32::MAX)?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        self.parse(&expected(&visitor), |text| {
            visitor.visit_str(text).map_err(|fix: BadValue| fix.message)
        })
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        self.deserialize_str(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, BadValue> {
        let variants = variants.iter().map(|&variant| (variant, variant));
        let variant = self.parse(&expected(&visitor), |text| choose(text, variants))?;
        visitor.visit_enum(variant.into_deserializer())
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        let items = match self.value.get_ref() {
            DeValue::Array(items) => &items[..],
            _ => slice::from_ref(self.value),
        };
        visitor.visit_seq(SeqDeserializer::new(items.iter().map(|value| Self { value, ..self })))
    }

    /// Each member of a tuple reads the same table, and takes its own keys from it. This stands in
    /// for `#[serde(flatten)]`, which copies the values and loses their places.
    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, BadValue> {
        visitor.visit_seq(SeqDeserializer::new(iter::repeat_n(self, len)))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        let Some(table) = self.value.get_ref().as_table() else {
            return Err(BadValue::new(
                format!("expected a table, found {}", self.value.get_ref().type_str()),
                "write its keys under a `[header]`, or as `{ key = value }`",
            ));
        };
        let entries = table.iter().map(|(key, value)| (&**key.get_ref(), Self { value, ..self }));
        visitor.visit_map(MapDeserializer::new(entries))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, BadValue> {
        self.deserialize_map(visitor)
    }

    /// Gives a [`Setting`] the place of its value.
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _len: usize,
        visitor: V,
    ) -> Result<V::Value, BadValue> {
        if name != PLACE {
            return self.deserialize_seq(visitor);
        }
        let span = self.value.span();
        visitor.visit_seq(SeqDeserializer::new([span.start, span.end].into_iter()))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, BadValue> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, BadValue> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u64 f32 f64 char bytes byte_buf unit unit_struct identifier
    }
}

impl<'de> IntoDeserializer<'de, BadValue> for LenientDeserializer<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
