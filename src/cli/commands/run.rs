//! `varco run`: the daemon.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tracing::{Level, error};

use crate::cli::Outcome;
use crate::daemon;
use crate::observe::log::{Format, Log};

/// Run the gateway
///
/// SIGHUP reloads the configuration and reopens the audit log. SIGTERM and SIGINT take the links
/// down in order. The log goes to standard error.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco run --config varco.toml
  varco run --config /etc/varco/varco.toml --log-format json")]
pub struct Args {
    /// The gateway file; `varco init DIR` writes one to start from
    #[arg(short, long, value_name = "FILE")]
    config: PathBuf,
    /// How the log is written
    #[arg(long, value_name = "FORMAT", default_value = "text", ignore_case = true)]
    log_format: Format,
    /// The least grave lines that are logged
    #[arg(long, value_name = "LEVEL", default_value = "info", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(["error", "warn", "info", "debug"])
        .try_map(|name| name.parse::<Level>()))]
    log_level: Level,
}

pub fn run(args: Args) -> Outcome {
    let log = Log::start(args.log_format, args.log_level)?;
    let Err(error) = daemon::serve(&args.config) else { return Ok(ExitCode::SUCCESS) };
    if args.log_format == Format::Json {
        error!(error = error.in_brief(), "the gateway cannot run");
        return Ok(ExitCode::FAILURE);
    }
    drop(log);
    match error {
        daemon::Error::Config(findings) => Err(findings.into()),
        other => Err(other.into()),
    }
}
