//! Each file once, however often and by whatever names it is given.

use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// The paths in their order, without those that lead to the same file as an earlier one. A path
/// that leads nowhere is kept, for its reader to report.
pub fn distinct_files<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Vec<P> {
    let mut seen = HashSet::new();
    let is_new = |path: &P| match fs::metadata(path) {
        Ok(file) => seen.insert((file.dev(), file.ino())),
        Err(_) => true,
    };
    paths.into_iter().filter(is_new).collect()
}
