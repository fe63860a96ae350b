//! `varco completions`: a shell's completion script.

use std::io::{self, Write};
use std::process::ExitCode;

use clap_complete::Shell;

use crate::cli::outcome::Outcome;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(varco completions bash)")]
pub struct CompletionsArgs {
    /// Print the script for this shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(args: CompletionsArgs, mut varco: clap::Command) -> Outcome {
    // The generator panics on a failed write, so it gets memory rather than a pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut varco, "varco", &mut script);
    io::stdout().write_all(&script)?;
    Ok(ExitCode::SUCCESS)
}
