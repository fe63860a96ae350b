//! Which files the paths on the command line stand for.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use jiff::ToSpan;

use super::when::Period;
use crate::cli::input::distinct_files;
use crate::observe::calls::day_of_file;
use crate::{capture, clock};

/// A call is in the file of the day on which it ended. One that has been silent for a day is ended.
const LONGEST_CALL_DAYS: i8 = 2;

/// Two record files that agree in this many octets begin with the same call.
const SAMPLE_LEN: u64 = 1024;

pub struct CallFiles {
    /// The files to read, each once and in order.
    pub paths: Vec<PathBuf>,
    /// Why each of the others that a folder has under a record file's name is not among them.
    pub faults: Vec<String>,
}

impl CallFiles {
    /// Of a folder it takes the record files that can hold a call of the `period`.
    pub fn find(given: &[PathBuf], period: &Period) -> Result<Self, String> {
        let (mut paths, mut faults) = (Vec::new(), Vec::new());
        for path in distinct_files(given) {
            if !path.is_dir() {
                paths.push(path.clone());
                continue;
            }
            for entry in record_files(path, period)? {
                // A pipe could keep us waiting for ever, so one is read only if it is named.
                match fs::metadata(&entry) {
                    Ok(it) if !it.is_file() => {
                        faults.push(format!("{} is no regular file; left out", entry.display()));
                    }
                    _ => paths.push(entry),
                }
            }
        }
        let all = distinct_files(paths);
        let paths = all.iter().filter(|path| !is_packed_copy(path, &all)).cloned().collect();
        Ok(Self { paths, faults })
    }
}

/// The entries of a folder that are named like record files and may concern the `period`, by name.
fn record_files(folder: &Path, period: &Period) -> Result<Vec<PathBuf>, String> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|it| Ok(it?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| unreadable(folder.display(), &error))?;
    let had_any = !files.is_empty();
    files.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        !name.starts_with('.') && name.trim_end_matches(".gz").ends_with(".jsonl")
    });
    if had_any && files.is_empty() {
        let (folder, advice) = (folder.display(), "name a capture or another file by itself");
        return Err(format!("{folder} has no record file, such as 2027-01-15.jsonl; {advice}"));
    }
    let first = period.since.map(clock::date_of);
    let last = period.until.map(|it| clock::date_of(it).saturating_add(LONGEST_CALL_DAYS.days()));
    let is_in_reach = |day| first.is_none_or(|it| it <= day) && last.is_none_or(|it| day <= it);
    files.retain(|path| day_of_file(path).is_none_or(is_in_reach));
    files.sort();
    Ok(files)
}

/// Whether `path` is the gzipped copy of one of the `others`, as `gzip --keep` leaves it. Its name
/// does not prove that: the gateway begins today's file anew if that has been gzipped.
fn is_packed_copy(path: &Path, others: &[PathBuf]) -> bool {
    let plain = path.with_extension("");
    path.extension().is_some_and(|it| it == "gz")
        && others.contains(&plain)
        && sample(path).zip(sample(&plain)).is_some_and(|(copy, it)| it.starts_with(&copy))
}

/// The start of what a regular file holds.
fn sample(path: &Path) -> Option<Vec<u8>> {
    let file = path.is_file().then(|| File::open(path))?;
    let (_, content) = file.and_then(capture::unpack).ok()?;
    let mut sample = Vec::new();
    content.take(SAMPLE_LEN).read_to_end(&mut sample).ok()?;
    Some(sample)
}

pub fn unreadable(name: impl Display, error: &io::Error) -> String {
    let advice = match error.kind() {
        io::ErrorKind::PermissionDenied => "; run the command as root or as the gateway's user",
        _ => "",
    };
    format!("cannot read {name}: {error}{advice}")
}
