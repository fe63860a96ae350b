//! The `dialect` key of a profile or a switch.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::file::DialectFile;
use super::values::BuiltInDialect;
use crate::config::kind::FileKind;
use crate::config::read::{Checker, Setting, from_text};
use crate::config::value::{Keyword, KeywordValue, PathValue};
use crate::st763::UserPart;
use crate::wire::tup::Dialect;

#[derive(JsonSchema)]
#[schemars(untagged, extend("default" = BuiltInDialect::default().keyword()))]
pub enum DialectValue {
    BuiltIn(KeywordValue<BuiltInDialect>),
    File(PathValue),
}

impl<'de> Deserialize<'de> for DialectValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a dialect", |text| match BuiltInDialect::from_keyword(text) {
            Ok(built_in) => Ok(Self::BuiltIn(KeywordValue(built_in))),
            Err(_) if text.contains(['.', '/']) => Ok(Self::File(PathValue::new(text))),
            Err(_) => {
                Err(r#"write "st763", "q723", or a file's path, such as "dialects/st698.toml""#)
            }
        })
    }
}

impl Setting<DialectValue> {
    /// The dialect that the key names, or else the default one.
    pub fn load(&self, checker: &mut Checker<'_>) -> Arc<Dialect> {
        let dialect = self.spanned().and_then(|key| match key.get_ref() {
            DialectValue::BuiltIn(built_in) => Some(built_in.0.dialect()),
            DialectValue::File(path) => {
                let path = Spanned::new(key.span(), path.resolve(checker));
                checker.follow(&path, FileKind::Dialect, DialectFile::check)
            }
        });
        dialect.map(Arc::new).unwrap_or_default()
    }

    pub fn warn_unless_tup(&self, user_part: UserPart, checker: &mut Checker<'_>) {
        if let Some(span) = self.span().filter(|_| user_part != UserPart::Tup) {
            checker
                .warn(span, "`dialect` has no effect on an exchange that speaks ISUP")
                .help("remove it: it is for TUP");
        }
    }
}
