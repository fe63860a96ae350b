//! `varco lock` and `varco unlock`: a link out of service, and back.

use std::io::Write;
use std::process::ExitCode;

use crate::cli::Outcome;
use crate::daemon::control::{Request, Target};

/// Take a link out of service in order, and keep it out
///
/// Its traffic moves to the neighbour's other links, if there are any. The lock lasts until
/// `varco unlock` or a restart.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco lock acme 0
  varco lock acme")]
pub struct Lock {
    #[command(flatten)]
    links: Links,
}

/// Put a locked link back into service
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco unlock acme 0
  varco unlock acme")]
pub struct Unlock {
    #[command(flatten)]
    links: Links,
}

#[derive(clap::Args)]
struct Links {
    /// The name of a peer, a switch or a transfer point
    peer: String,
    /// One of its links, as `varco status` names them [default: all of them]
    link: Option<String>,
    #[command(flatten)]
    target: Target,
}

pub fn lock(args: Lock) -> Outcome {
    args.links.set(true)
}

pub fn unlock(args: Unlock) -> Outcome {
    args.links.set(false)
}

impl Links {
    fn set(self, locked: bool) -> Outcome {
        let Self { peer, link, target } = self;
        let request = Request::Lock { peer: peer.clone(), link, locked };
        let done = if locked { "locked" } else { "unlocked" };
        for link in target.ask::<Vec<String>>(&request)?.0 {
            writeln!(std::io::stdout(), "{done} link {link} of {peer}")?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
