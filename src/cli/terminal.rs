//! Standard output as the reporting commands use it: buffered, and in colour only on a terminal.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use serde::Serialize;

/// Longer lines of text are hard to read, however wide the terminal is.
const TEXT_WIDTH: usize = 80;

/// No report tries to fit fewer columns than this.
const MIN_WIDTH: usize = 40;

/// Every style is plain where there is to be no colour, which is cheaper than stripping it.
#[derive(Clone, Copy, Default)]
pub struct Palette {
    pub strong: Style,
    pub faint: Style,
    pub accent: Style,
    pub good: Style,
    pub notice: Style,
    pub bad: Style,
}

pub type BufferedStdout = BufWriter<StdoutLock<'static>>;

/// A terminal sees each line at once; a pipe or a file gets them in large writes.
pub fn stdout() -> (BufferedStdout, Palette) {
    let stdout = io::stdout();
    let palette = match AutoStream::choice(&stdout) {
        ColorChoice::Never => Palette::default(),
        _ => Palette {
            strong: Style::new().bold(),
            faint: Style::new().dimmed(),
            accent: AnsiColor::Cyan.on_default(),
            good: AnsiColor::Green.on_default().bold(),
            notice: AnsiColor::Yellow.on_default().bold(),
            bad: AnsiColor::Red.on_default().bold(),
        },
    };
    let capacity = if stdout.is_terminal() { 0 } else { 64 * 1024 };
    (BufWriter::with_capacity(capacity, stdout.lock()), palette)
}

/// The columns that a report may fill: those of `COLUMNS` or of the terminal, and otherwise 80.
pub fn width() -> usize {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let measured = || terminal_size::terminal_size_of(io::stdout()).map(|(it, _)| it.0.into());
    asked.or_else(measured).unwrap_or(TEXT_WIDTH).max(MIN_WIDTH)
}

/// The columns that running text may fill.
pub fn text_width() -> usize {
    width().min(TEXT_WIDTH)
}

/// Writes a diagnostic. If standard error has gone, there is nobody left to tell.
pub fn note(text: impl Display) {
    let _ = writeln!(anstream::stderr(), "varco: {text}");
}

pub fn json_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")
}

/// Writes columns aligned to the left, under `header`.
pub fn table<const N: usize>(
    out: &mut impl Write,
    palette: Palette,
    header: [&str; N],
    rows: &[[String; N]],
) -> io::Result<()> {
    let header = header.map(str::to_owned);
    let lines = || std::iter::once(&header).chain(rows);
    let widths: [usize; N] =
        std::array::from_fn(|at| lines().map(|row| row[at].chars().count()).max().unwrap_or(0));
    for (place, row) in lines().enumerate() {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        let style = if place == 0 { palette.strong } else { Style::new() };
        writeln!(out, "{style}{}{style:#}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}

/// Breaks `text` at spaces into lines of up to `width` characters.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => {
                line.extend([" ", word]);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
