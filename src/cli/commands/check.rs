//! `varco check`: everything that is wrong with a file, at once.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::json;

use crate::cli::Outcome;
use crate::clock;
use crate::config::{self, Diagnostics, FileKind, Severity};
use crate::text::counted;

/// Check a gateway file with its profiles, or one profile or dialect
///
/// Exits with 1 if there is an error. Warnings alone do not fail the check.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  varco check varco.toml\n  varco check --json profiles/*.toml")]
pub struct CheckArgs {
    /// A gateway file, a profile or a TUP dialect; its keys tell which
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print one JSON object for each finding, then one for the file
    #[arg(long)]
    json: bool,
}

pub fn run(args: CheckArgs) -> Outcome {
    let today = clock::today();
    let mut code = ExitCode::SUCCESS;
    for path in &args.files {
        let (kind, found) = config::check(path, today);
        if found.count(Severity::Error) > 0 {
            code = ExitCode::FAILURE;
        }
        let print = if args.json { print_json } else { print_text };
        // The exit status is the result, whether or not anyone still reads.
        match print(path, kind, &found) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error.into()),
            _ => {}
        }
    }
    Ok(code)
}

fn print_text(path: &Path, kind: Option<FileKind>, found: &Diagnostics) -> io::Result<()> {
    if !found.is_empty() {
        writeln!(anstream::stderr(), "{}\n", found.styled())?;
    }
    let warnings = match found.count(Severity::Warning) {
        0 => String::new(),
        count => format!(", {}", counted(count, "warning")),
    };
    let (path, kind) = (path.display(), kind.map_or("file", FileKind::title));
    match found.count(Severity::Error) {
        0 => writeln!(io::stdout(), "{path}: a valid {kind}{warnings}"),
        count => writeln!(io::stderr(), "{path}: {}{warnings}", counted(count, "error")),
    }
}

fn print_json(path: &Path, kind: Option<FileKind>, found: &Diagnostics) -> io::Result<()> {
    let mut out = io::stdout().lock();
    for finding in found.iter() {
        let place = finding.place.as_ref();
        let (line, column) = place.map(|place| place.position()).unzip();
        let finding = json!({
            "severity": finding.severity,
            "file": place.map_or(path, |place| &place.source.path).to_string_lossy(),
            "line": line,
            "column": column,
            "text": place.map(|place| place.text()),
            "message": finding.message,
            "help": finding.help,
        });
        writeln!(out, "{finding}")?;
    }
    let errors = found.count(Severity::Error);
    let summary = json!({
        "file": path.to_string_lossy(),
        "kind": kind,
        "valid": errors == 0,
        "errors": errors,
        "warnings": found.count(Severity::Warning),
    });
    writeln!(out, "{summary}")
}
