//! `varco reload`: has the running gateway read its files again.

use std::io::Write;
use std::process::ExitCode;

use crate::cli::{Outcome, terminal};
use crate::daemon::control::{ClientError, Request, Target};

/// Have the running gateway read its configuration again
///
/// All of the change takes effect in one step, or none of it. Calls stay up, and so do the links
/// whose settings are unchanged. The audit log is reopened in either case.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco reload
  varco reload --config /etc/varco/varco.toml")]
pub struct Args {
    #[command(flatten)]
    target: Target,
}

pub fn run(args: Args) -> Outcome {
    let warnings = match args.target.ask::<Vec<String>>(&Request::Reload) {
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
