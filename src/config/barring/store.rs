//! The lists of one load, each read and kept once however many profiles have it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::list::PrefixList;
use super::sheet;
use super::trie::PrefixTrie;
use crate::config::diagnostic::Diagnostics;
use crate::config::source::Files;

/// This leaves room for the most prefixes that a file may have, each with a short note.
const MAX_LIST_MIB: usize = 512;

#[derive(Default)]
pub struct ListStore {
    by_path: RefCell<HashMap<PathBuf, Arc<PrefixTrie>>>,
    /// One copy of each list, whether a file or a profile holds it.
    distinct: RefCell<Vec<Arc<PrefixTrie>>>,
}

impl ListStore {
    /// Reads a list file. Whatever is wrong with its rows goes to `found`.
    pub fn open(
        &self,
        files: Files<'_>,
        path: &Path,
        found: &mut Diagnostics,
    ) -> io::Result<PrefixList> {
        let prefixes = match self.by_path.borrow_mut().entry(files.identify(path)) {
            Entry::Occupied(known) => Arc::clone(known.get()),
            Entry::Vacant(place) => {
                let prefixes = sheet::read(&files.open_within(path, MAX_LIST_MIB)?, found);
                Arc::clone(place.insert(self.share(prefixes.build())))
            }
        };
        Ok(PrefixList { file: path.into(), prefixes })
    }

    /// The one copy of these prefixes on these lines.
    pub fn share(&self, prefixes: PrefixTrie) -> Arc<PrefixTrie> {
        let mut distinct = self.distinct.borrow_mut();
        let same = distinct.iter().find(|&other| **other == prefixes).cloned();
        same.unwrap_or_else(|| Arc::clone(distinct.push_mut(Arc::new(prefixes))))
    }
}
