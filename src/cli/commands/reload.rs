//! `varco reload`: has the running gateway read its files again.

use std::io::Write;
use std::process::ExitCode;

use crate::cli::arguments::GatewayArgs;
use crate::cli::outcome::Outcome;
use crate::cli::terminal;
use crate::config::changes::ConfigChange;
use crate::daemon::control::{ClientError, ControlRequest};

/// Have the running gateway read its configuration again, and say what has changed
///
/// All of the change takes effect in one step, or none of it. Calls stay up, and so do the links
/// whose settings are unchanged. The audit log is reopened in either case.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco reload --dry-run
  varco reload
  varco reload --config /etc/varco/varco.toml")]
pub struct ReloadArgs {
    /// Only check the files and say what would change; no port or log is opened
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    gateway: GatewayArgs,
}

pub fn run(ReloadArgs { dry_run, gateway }: ReloadArgs) -> Outcome {
    let (request, failure) = match dry_run {
        true => (ControlRequest::DryReload, "a reload would fail"),
        false => (ControlRequest::Reload, "reload failed; the old configuration stays in force"),
    };
    let (warnings, mut client) = match gateway.target().ask::<Vec<String>>(&request) {
        Err(ClientError::Refused(why)) => return Err(format!("{failure}\n{why}").into()),
        answer => answer?,
    };
    warnings.iter().for_each(|warning| terminal::note(format_args!("warning: {warning}")));
    let changes: Option<Vec<ConfigChange>> = client.sequel()?;
    let mut out = std::io::stdout().lock();
    changes.iter().flatten().try_for_each(|change| writeln!(out, "{change}"))?;
    let outcome = match (dry_run, changes.is_some_and(|changes| changes.is_empty())) {
        (false, false) => "configuration reloaded",
        (false, true) => "configuration reloaded; nothing in it has changed",
        (true, false) => "dry run: none of this is in force until `varco reload`",
        (true, true) => "dry run: a reload would change nothing",
    };
    writeln!(out, "{outcome}")?;
    Ok(ExitCode::SUCCESS)
}
