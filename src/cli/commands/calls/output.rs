//! Standard output beside a progress bar, which must never share a line with it.

use std::io::{self, Write};

use indicatif::ProgressBar;

use super::csv::CsvStyle;
use crate::cli::terminal::{self, BufferedStdout, Palette};

const CHUNK: usize = 64 * 1024;

#[derive(Clone, Copy)]
pub enum CallsFormat {
    Table,
    Json,
    Csv(CsvStyle),
}

pub struct CallsOutput {
    /// Whole lines that have not been written yet.
    pub lines: Vec<u8>,
    pub palette: Palette,
    stdout: BufferedStdout,
    bar: ProgressBar,
}

impl CallsOutput {
    pub fn new(bar: ProgressBar) -> Self {
        let (stdout, palette) = terminal::stdout();
        Self { lines: Vec::new(), palette, stdout, bar }
    }

    /// Writes the lines once there are many. Call it only at the end of one.
    pub fn write_if_full(&mut self) -> io::Result<()> {
        if self.lines.len() >= CHUNK { self.finish() } else { Ok(()) }
    }

    pub fn finish(&mut self) -> io::Result<()> {
        let Self { lines, stdout, bar, .. } = self;
        let written = bar.suspend(|| stdout.write_all(lines).and_then(|()| stdout.flush()));
        lines.clear();
        written
    }
}

/// Text from a file as a terminal may be shown it.
pub fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c })
}
