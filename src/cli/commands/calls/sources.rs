//! Reads the calls in files, each of which holds records or a capture.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::process::ExitCode;

use indicatif::ProgressBar;

use super::files::{CallFiles, unreadable};
use super::replay::{CallReplay, CallVisitor};
use crate::capture;
use crate::cli::input::{CaptureFile, progress_bar};
use crate::cli::outcome::Outcome;
use crate::cli::terminal::note;
use crate::observe::calls::{BadLines, RecordFileError, RecordFileSummary, read_records};

pub struct CallSources {
    files: CallFiles,
    bar: ProgressBar,
}

impl CallSources {
    pub fn new(files: CallFiles) -> Self {
        let len = files.paths.iter().filter_map(|path| Some(fs::metadata(path).ok()?.len())).sum();
        Self { files, bar: progress_bar(len) }
    }

    pub fn progress_bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    /// Shows `visit` every call. A file that cannot be read is reported, and spoils no other.
    pub fn read(self, mut replay: CallReplay, visit: &mut CallVisitor) -> Outcome {
        let CallFiles { paths, faults } = &self.files;
        faults.iter().for_each(note);
        let mut code = if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
        for path in paths {
            match self.read_file(path, &mut replay, visit) {
                Ok(true) => continue,
                Ok(false) => {}
                // An input's error has become text by now, so this is the output's.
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
        // A crash can leave zeros in place of the first record.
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
        capture::unpack(self.bar.wrap_read(file))
    }
}

impl Drop for CallSources {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
