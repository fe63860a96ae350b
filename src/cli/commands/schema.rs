//! `varco schema`: a JSON Schema for editors.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::cli::Outcome;
use crate::config::FileKind;

/// Print the JSON Schema of a kind of file, for an editor
///
/// An editor that reads `#:schema PATH` on a TOML file's first line then completes and explains
/// its keys. Only `varco check` knows what each interface forbids.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  varco schema profile > schema/profile.json")]
pub struct Args {
    /// The kind of file
    #[arg(ignore_case = true)]
    kind: FileKind,
}

pub fn run(args: Args) -> Outcome {
    io::stdout().write_all(args.kind.schema().as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
