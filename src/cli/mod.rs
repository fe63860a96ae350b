//! The command line: a file for each subcommand in `commands`, beside what they share.

mod arguments;
mod commands;
mod describe;
mod dry_run;
mod input;
mod outcome;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use commands::{
    audit, calls, check, completions, decode, demo, explain, init, load, lock, manual, number,
    reload, rules, run, schema, status, trace,
};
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
    Run(run::RunArgs),
    Status(status::StatusArgs),
    Calls(calls::CallsArgs),
    Reload(reload::ReloadArgs),
    Trace(trace::TraceArgs),
    Lock(lock::LockArgs),
    Unlock(lock::UnlockArgs),
    Demo(demo::DemoArgs),
    Check(check::CheckArgs),
    Init(init::InitArgs),
    Schema(schema::SchemaArgs),
    Manual(manual::ManualArgs),
    Completions(completions::CompletionsArgs),
    Decode(decode::DecodeArgs),
    Explain(explain::ExplainArgs),
    Audit(audit::AuditArgs),
    Number(number::NumberArgs),
    Rules(rules::RulesArgs),
    Load(load::LoadArgs),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Run(args) => run::run(args),
            Self::Status(args) => status::run(args),
            Self::Calls(args) => calls::run(args),
            Self::Reload(args) => reload::run(args),
            Self::Trace(args) => trace::run(args),
            Self::Lock(args) => lock::lock(args),
            Self::Unlock(args) => lock::unlock(args),
            Self::Demo(args) => demo::run(args),
            Self::Check(args) => check::run(args),
            Self::Init(args) => init::run(args),
            Self::Schema(args) => schema::run(args),
            Self::Manual(args) => manual::run(args, Cli::command()),
            Self::Completions(args) => completions::run(args, Cli::command()),
            Self::Decode(args) => decode::run(args),
            Self::Explain(args) => explain::run(args),
            Self::Audit(args) => audit::run(args),
            Self::Number(args) => number::run(args),
            Self::Rules(args) => rules::run(args),
            Self::Load(args) => load::run(args),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    outcome::exit_code(Cli::parse().command.run())
}
