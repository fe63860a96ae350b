//! `varco reload`: has the running gateway read its files again.

use std::io::Write;
use std::process::ExitCode;

use crate::cli::arguments::GatewayArgs;
use crate::cli::outcome::Outcome;
use crate::cli::terminal;
use crate::daemon::control::{ClientError, ControlRequest};

/// Have the running gateway read its configuration again
///
/// All of the change takes effect in one step, or none of it. Calls stay up, and so do the links
/// whose settings are unchanged. The audit log is reopened in either case.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco reload
  varco reload --config /etc/varco/varco.toml")]
pub struct ReloadArgs {
    #[command(flatten)]
    gateway: GatewayArgs,
}

pub fn run(args: ReloadArgs) -> Outcome {
    let warnings = match args.gateway.target().ask::<Vec<String>>(&ControlRequest::Reload) {
        Ok((warnings, _)) => warnings,
        Err(ClientError::Refused(why)) => {
            return Err(
                format!("reload failed; the old configuration stays in force\n{why}").into()
            );
        }
        Err(other) => return Err(other.into()),
    };
    warnings.iter().for_each(|warning| terminal::note(format_args!("warning: {warning}")));
    writeln!(std::io::stdout(), "configuration reloaded")?;
    Ok(ExitCode::SUCCESS)
}
