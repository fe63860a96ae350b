//! `varco lock` and `varco unlock`: a link out of service, and back.

use std::io::Write;
use std::process::ExitCode;

use crate::cli::arguments::GatewayArgs;
use crate::cli::outcome::Outcome;
use crate::cli::terminal;
use crate::daemon::control::ControlRequest;

/// Take a link out of service in order, and keep it out
///
/// Its traffic moves to the neighbour's other links, and a warning says so if there are none.
/// The lock lasts until `varco unlock` or a restart.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco lock acme 0
  varco lock acme")]
pub struct LockArgs {
    #[command(flatten)]
    links: LinkArgs,
}

/// Put a locked link back into service
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco unlock acme 0
  varco unlock acme")]
pub struct UnlockArgs {
    #[command(flatten)]
    links: LinkArgs,
}

#[derive(clap::Args)]
struct LinkArgs {
    /// Act on the links of this peer, switch or transfer point
    peer: String,
    /// Act only on this link, as `varco status` names it [default: every link]
    link: Option<String>,
    #[command(flatten)]
    gateway: GatewayArgs,
}

pub fn lock(args: LockArgs) -> Outcome {
    args.links.set(true)
}

pub fn unlock(args: UnlockArgs) -> Outcome {
    args.links.set(false)
}

impl LinkArgs {
    fn set(self, locked: bool) -> Outcome {
        let Self { peer, link, gateway } = self;
        let request = ControlRequest::Lock { peer: peer.clone(), link, locked };
        let done = if locked { "locked" } else { "unlocked" };
        let (links, mut client) = gateway.target().ask::<Vec<String>>(&request)?;
        for link in links {
            writeln!(std::io::stdout(), "{done} link {link} of {peer}")?;
        }
        if let Some(warning) = client.sequel::<String>()? {
            terminal::note(format_args!("warning: {warning}"));
        }
        Ok(ExitCode::SUCCESS)
    }
}
