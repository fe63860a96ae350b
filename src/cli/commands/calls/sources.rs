//! The files that calls are read from, each of which holds records or a capture.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use flate2::read::MultiGzDecoder;
use indicatif::ProgressBar;
use jiff::ToSpan;

use super::replay::{CallReplay, CallVisitor};
use super::when::Period;
use crate::cli::input::{CaptureFile, progress_bar};
use crate::cli::outcome::Outcome;
use crate::cli::terminal::note;
use crate::observe::calls::{
    BadLines, RecordFileError, RecordFileSummary, day_of_file, read_records,
};
use crate::{capture, clock};

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

/// A call is in the file of the day on which it ended. One that has been silent for a day is ended.
const LONGEST_CALL_DAYS: i8 = 2;

pub struct CallSources {
    files: Vec<PathBuf>,
    bar: ProgressBar,
}

impl CallSources {
    /// Of a folder it takes the record files that can hold a call of the `period`, in order.
    pub fn find(paths: &[PathBuf], period: &Period) -> Result<Self, String> {
        let mut files = Vec::new();
        for path in paths {
            match path.is_dir() {
                true => files.extend(files_in(path, period)?),
                false => files.push(path.clone()),
            }
        }
        let len = files.iter().filter_map(|file| Some(fs::metadata(file).ok()?.len())).sum();
        Ok(Self { files, bar: progress_bar(len) })
    }

    pub fn progress_bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    /// Shows `visit` every call. A file that cannot be read is reported, and spoils no other.
    pub fn read(self, mut replay: CallReplay, visit: &mut CallVisitor) -> Outcome {
        let mut code = ExitCode::SUCCESS;
        for path in &self.files {
            match self.read_file(path, &mut replay, visit) {
                Ok(true) => continue,
                Ok(false) => {}
                // Only the output's errors are still of this type.
                Err(error) if error.is::<io::Error>() => return Err(error),
                Err(error) => self.bar.suspend(|| note(error)),
            }
            code = ExitCode::FAILURE;
        }
        self.bar.finish_and_clear();
        replay.finish(visit)?;
        replay.remarks().for_each(note);
        Ok(code)
    }

    /// Says whether the file was sound.
    fn read_file(
        &self,
        path: &Path,
        replay: &mut CallReplay,
        visit: &mut CallVisitor,
    ) -> Result<bool, Box<dyn Error>> {
        let name = if path == "-" { "standard input".into() } else { path.display().to_string() };
        let (start, source) = self.open(path).map_err(|error| unreadable(&name, &error))?;
        if capture::is_capture(&start) {
            let contents =
                CaptureFile::new(name, source).read(false, |it| replay.handle_unit(it, visit))?;
            return Ok(self.bar.suspend(|| contents.report()) == ExitCode::SUCCESS);
        }
        let summary = read_records(source, visit).map_err(|error| match error {
            RecordFileError::Source(error) => Box::<dyn Error>::from(unreadable(&name, &error)),
            RecordFileError::Visitor(error) => error.into(),
        })?;
        let RecordFileSummary { records, broken, invalid } = summary;
        let begins_as_record = start.starts_with(b"{\"") || start.starts_with(&[0]);
        if records == 0 && (broken.is_some() || invalid.is_some()) && !begins_as_record {
            let advice = "a record is one JSON object on one line, as `jq -c` writes it";
            return Err(format!("{name} is neither call records nor a capture; {advice}").into());
        }
        for BadLines { count, first, error } in broken.iter().chain(&invalid) {
            let more =
                if *count > 1 { format!(", with {} more", count - 1) } else { String::new() };
            self.bar.suspend(|| note(format_args!("{name}: line {first} {error}; left out{more}")));
        }
        Ok(invalid.is_none())
    }

    /// The first octets of a file's content, and all of that content.
    fn open(&self, path: &Path) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
        let file: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        match peek(self.bar.wrap_read(file))? {
            (start, packed) if start.starts_with(&GZIP_MAGIC) => peek(MultiGzDecoder::new(packed)),
            plain => Ok(plain),
        }
    }
}

impl Drop for CallSources {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn peek(mut source: impl Read + 'static) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    source.by_ref().take(capture::MAGIC_LEN as u64).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

fn files_in(folder: &Path, period: &Period) -> Result<Vec<PathBuf>, String> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|it| Ok(it?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| unreadable(folder.display(), &error))?;
    let had_any = !files.is_empty();
    files.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        !name.starts_with('.') && name.trim_end_matches(".gz").ends_with(".jsonl")
    });
    if had_any && files.is_empty() {
        let advice = "name a capture or another file by itself";
        return Err(format!(
            "{} has no record file, such as 2027-01-15.jsonl; {advice}",
            folder.display()
        ));
    }
    let first = period.since.map(clock::date_of);
    let last = period.until.map(|it| clock::date_of(it).saturating_add(LONGEST_CALL_DAYS.days()));
    let is_in_reach = |day| first.is_none_or(|it| it <= day) && last.is_none_or(|it| day <= it);
    files.retain(|path| day_of_file(path).is_none_or(is_in_reach));
    files.sort();
    Ok(files)
}

fn unreadable(name: impl std::fmt::Display, error: &io::Error) -> String {
    let advice = match error.kind() {
        io::ErrorKind::PermissionDenied => "; run the command as root or as the gateway's user",
        _ => "",
    };
    format!("cannot read {name}: {error}{advice}")
}
