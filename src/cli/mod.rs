//! The command line: one file a subcommand.

mod outcome;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use outcome::Outcome;

/// A signalling gateway that enforces ST 763, the Italian interconnect specification.
#[derive(Parser)]
#[command(name = "varco", version, max_term_width = 100, after_help = "Example:\n  varco demo")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {}

impl Command {
    fn run(self) -> Outcome {
        match self {}
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    outcome::exit_code(Cli::parse().command.run())
}
