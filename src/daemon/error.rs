//! Why the daemon could not start, or could not do what it was asked.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;

use crate::config::{Diagnostics, suggest};

#[derive(Debug, thiserror::Error)]
pub enum DaemonError {
    #[error(transparent)]
    Config(#[from] Diagnostics),
    #[error("{owner}: cannot listen on {address}: {source}{}", advice(source))]
    Listen { owner: String, address: String, source: io::Error },
    #[error("{owner}: cannot make a socket: {source}{}", advice(source))]
    Socket { owner: String, source: io::Error },
    #[error("cannot open the audit log {}: {source}{}", path.display(), advice(source))]
    Audit { path: PathBuf, source: io::Error },
    #[error("cannot keep call records in {}: {source}; choose a folder that this user can write to", folder.display())]
    CallRecords { folder: PathBuf, source: io::Error },
    #[error("there is no {what} `{name}`; {}", suggest(name, known.iter().map(String::as_str)))]
    Unknown { what: &'static str, name: String, known: Vec<String> },
    #[error("`{0}` has no link of its own; name the transfer point that it is reached through")]
    NoLinks(String),
    #[error("{0} traces are running already, which is the most allowed")]
    TooManyTraces(usize),
    #[error("this gateway was not started from a file, so there is nothing to reload")]
    NoFile,
    #[error("the relay has stopped")]
    Stopped,
    #[error("the links did not go down in time, and were cut")]
    Stuck,
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl DaemonError {
    /// The error on one line, for the log.
    pub fn in_brief(&self) -> String {
        match self {
            Self::Config(findings) => {
                findings.iter().map(ToString::to_string).collect::<Vec<_>>().join(" | ")
            }
            other => other.to_string(),
        }
    }

    /// The link or server `owner` cannot listen on `address`.
    pub fn listen(owner: impl Display, address: impl Display, source: io::Error) -> Self {
        Self::Listen { owner: owner.to_string(), address: address.to_string(), source }
    }

    /// There is no `what` of this `name`. The message suggests one of the `known` names.
    pub fn unknown(
        what: &'static str,
        name: &str,
        known: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        let known = known.into_iter().map(|name| name.to_string()).collect();
        Self::Unknown { what, name: name.to_owned(), known }
    }
}

/// The fix for a refusal by the kernel, as the end of a sentence.
fn advice(error: &io::Error) -> &'static str {
    match error.kind() {
        io::ErrorKind::AddrInUse => "; stop what is using it, or choose another",
        io::ErrorKind::AddrNotAvailable => "; choose an address that this host has",
        // SCTP lets a listener overlap its predecessor in all of its addresses, or in none.
        io::ErrorKind::AlreadyExists => {
            "; to change some of an SCTP listener's addresses, \
             remove its link in one reload and add it in the next"
        }
        io::ErrorKind::NotFound => "; make its folder first",
        io::ErrorKind::ReadOnlyFilesystem => {
            "; under the packaged unit, put sockets in /run/varco and logs in /var/log/varco"
        }
        _ if error.raw_os_error() == Some(libc::EACCES) => {
            "; without privileges, a port must be above 1023 and a path writable by this user"
        }
        _ if error.raw_os_error() == Some(libc::EMFILE) => "; raise the limit on open files",
        _ => "",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_by_the_kernel_comes_with_its_fix() {
        for (code, fix) in [
            (libc::EACCES, "above 1023"),
            (libc::EROFS, "/run/varco"),
            (libc::EMFILE, "open files"),
            (libc::EEXIST, "one reload"),
        ] {
            let error =
                DaemonError::listen("a link", "[::1]:905", io::Error::from_raw_os_error(code));
            assert!(error.to_string().contains(fix), "{error}");
        }
    }
}
