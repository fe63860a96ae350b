//! The command line: one file a subcommand.

mod check;
mod completions;
mod init;
mod manual;
mod outcome;
mod schema;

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
enum Command {
    Check(check::Args),
    Init(init::Args),
    Schema(schema::Args),
    Manual(manual::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Check(args) => check::run(args),
            Self::Init(args) => init::run(args),
            Self::Schema(args) => schema::run(args),
            Self::Manual(args) => manual::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    outcome::exit_code(Cli::parse().command.run())
}
