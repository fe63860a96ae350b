//! The kinds of file.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "&str")]
pub enum FileKind {
    Gateway,
    Profile,
    Dialect,
}

impl FileKind {
    pub const ALL: [Self; 3] = [Self::Gateway, Self::Profile, Self::Dialect];

    /// The name of this kind on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gateway => "gateway",
            Self::Profile => "profile",
            Self::Dialect => "dialect",
        }
    }

    /// The name of this kind in a sentence.
    pub fn title(self) -> &'static str {
        match self {
            Self::Gateway => "gateway file",
            _ => self.name(),
        }
    }
}

impl From<FileKind> for &str {
    fn from(kind: FileKind) -> Self {
        kind.name()
    }
}
