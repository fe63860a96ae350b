//! The folder of call records, which has a file for each day in UTC.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use jiff::ToSpan;
use jiff::civil::Date;

use crate::observe::line_file::{append_whole, end_torn_line};

const EXTENSION: &str = ".jsonl";

/// Only the gateway's user may read the numbers.
const FILE_MODE: u32 = 0o600;
const FOLDER_MODE: u32 = 0o700;

pub struct RecordFolder(pub PathBuf);

impl RecordFolder {
    /// Makes the folder if it is missing, and tries whether a file can be made in it.
    pub fn prepare(&self) -> io::Result<()> {
        let probe = self.0.join(format!(".varco-{}", std::process::id()));
        self.open(&probe)?;
        fs::remove_file(probe)
    }

    /// Appends all of `lines` to a day's file, or none of them. The file is opened each time, so
    /// that it may be moved or deleted at any moment.
    pub fn append(&self, day: Date, lines: &[u8]) -> io::Result<()> {
        let path = self.0.join(format!("{day}{EXTENSION}"));
        let mut file = self.open(&path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() && metadata.permissions().mode() & 0o007 != 0 {
            file.set_permissions(Permissions::from_mode(FILE_MODE))?;
        }
        end_torn_line(&mut file, &path)?;
        append_whole(&mut file, lines)
    }

    /// Deletes the file of each day that ended over `keep_days` ago, gzipped or not. One that cannot
    /// be deleted does not save the others.
    pub fn expire(&self, today: Date, keep_days: u16) -> io::Result<()> {
        let oldest = today.saturating_sub(i32::from(keep_days).days());
        let mut outcome = Ok(());
        for entry in fs::read_dir(&self.0)? {
            let path = entry?.path();
            if day_of_file(&path).is_some_and(|day| day < oldest) {
                outcome = outcome.and(fs::remove_file(path));
            }
        }
        outcome
    }

    fn open(&self, path: &Path) -> io::Result<File> {
        let mut options = OpenOptions::new();
        // A pipe in the file's place fails, and does not hold up the records behind it.
        options.append(true).create(true).mode(FILE_MODE).custom_flags(libc::O_NONBLOCK);
        match options.open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                DirBuilder::new().recursive(true).mode(FOLDER_MODE).create(&self.0)?;
                options.open(path)
            }
            opened => opened,
        }
    }
}

/// The day of a file that is named as the gateway names them, whether or not it has been gzipped.
pub fn day_of_file(path: &Path) -> Option<Date> {
    let name = path.file_name()?.to_str()?;
    let stem = name.strip_suffix(".gz").unwrap_or(name).strip_suffix(EXTENSION)?;
    stem.parse().ok().filter(|day: &Date| day.to_string() == stem)
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().permissions().mode() & 0o777
    }

    #[test]
    fn a_day_has_a_private_file_in_which_a_torn_line_stands_alone() {
        let parent = tempfile::tempdir().unwrap();
        let folder = RecordFolder(parent.path().join("varco/calls"));
        let (day, path) = (date(2027, 1, 5), folder.0.join("2027-01-05.jsonl"));
        folder.append(day, b"one\n").unwrap();
        assert_eq!((mode(&folder.0), mode(&path)), (0o700, 0o600));

        fs::write(&path, "one\ntw").unwrap();
        fs::set_permissions(&path, Permissions::from_mode(0o644)).unwrap();
        folder.append(day, b"three\n").unwrap();
        folder.append(day, b"four\n").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "one\ntw\nthree\nfour\n");
        assert_eq!(mode(&path), 0o600);
    }

    #[test]
    fn only_the_gateways_own_files_expire_and_only_when_all_their_calls_are_old_enough() {
        let parent = tempfile::tempdir().unwrap();
        let kept = ["2026-12-31.jsonl", "2027-01-02.jsonl", "2020-01-01.txt", "20200101.jsonl"];
        for name in kept.iter().chain(&["2026-12-30.jsonl", "2019-07-01.jsonl.gz"]) {
            fs::write(parent.path().join(name), "").unwrap();
        }
        let folder = RecordFolder(parent.path().into());
        folder.prepare().unwrap();
        folder.expire(date(2027, 1, 2), 2).unwrap();
        assert_eq!(fs::read_dir(&parent).unwrap().count(), kept.len());
        assert!(kept.iter().all(|name| parent.path().join(name).exists()));
    }
}
