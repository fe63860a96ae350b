//! The prefixes of one file, and where each is written.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::trie::PrefixTrie;
use crate::numbering::Digits;

/// The prefixes of a list file, or of one key of a profile. A clone shares them.
#[derive(Clone)]
pub struct PrefixList {
    pub file: Arc<Path>,
    pub prefixes: Arc<PrefixTrie>,
}

/// Two lists are equal if they bar the same calls, wherever they are written.
impl PartialEq for PrefixList {
    fn eq(&self, other: &Self) -> bool {
        self.prefixes.has_same_prefixes(&other.prefixes)
    }
}

/// Equal lists print alike, because the gateways of a pair compare their profiles as printed.
impl fmt::Debug for PrefixList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.prefixes.fmt(f)
    }
}

/// The entry of a list that has barred a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BarringEntry {
    /// The prefix is empty if the entry stands for every number.
    pub prefix: Digits,
    pub file: Arc<Path>,
    pub line: u32,
}

impl BarringEntry {
    /// The prefix as a profile would have it.
    pub fn text(&self) -> &str {
        if self.prefix.is_empty() { "*" } else { &self.prefix }
    }
}

impl fmt::Display for BarringEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}, line {})", self.text(), self.file.display(), self.line)
    }
}
