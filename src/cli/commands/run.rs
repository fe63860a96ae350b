//! `varco run`: the daemon.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tracing::{Level, error};

use crate::cli::outcome::Outcome;
use crate::daemon;
use crate::observe::log::{Log, LogFormat};

/// Run the gateway
///
/// SIGHUP reloads the configuration and reopens the audit log. SIGTERM and SIGINT take the links
/// down in order. The log goes to standard error.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco run --config varco.toml
  varco run --config /etc/varco/varco.toml --log-format json")]
pub struct RunArgs {
    /// Read this gateway file; `varco init DIR` writes one to start from
    #[arg(short, long, value_name = "FILE")]
    config: PathBuf,
    /// Write the log in this format
    #[arg(long, value_name = "FORMAT", default_value = "text", ignore_case = true)]
    log_format: LogFormatArg,
    /// Log the lines of this level and the more severe ones
    #[arg(long, value_name = "LEVEL", default_value = "info", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(["error", "warn", "info", "debug"])
        .try_map(|name| name.parse::<Level>()))]
    log_level: Level,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum LogFormatArg {
    /// Write lines for people to read
    Text,
    /// Write one JSON object a line
    Json,
}

pub fn run(args: RunArgs) -> Outcome {
    let format = match args.log_format {
        LogFormatArg::Text => LogFormat::Text,
        LogFormatArg::Json => LogFormat::Json,
    };
    let log = Log::start(format, args.log_level)?;
    let Err(error) = daemon::serve(&args.config) else { return Ok(ExitCode::SUCCESS) };
    if args.log_format == LogFormatArg::Json {
        error!(error = error.in_brief(), "the gateway cannot run");
        return Ok(ExitCode::FAILURE);
    }
    drop(log);
    match error {
        daemon::DaemonError::Config(findings) => Err(findings.into()),
        other => Err(other.into()),
    }
}
