//! The control socket, through which `status`, `reload`, `lock`, `unlock` and `trace` work.
//!
//! A client sends one [`Request`] as a line of JSON. The daemon answers with a line that holds a
//! `Result`, and for a trace goes on with one line a message. The protocol is private to varco.

mod client;
mod place;
mod server;
pub mod status;

use serde::{Deserialize, Serialize};

pub use client::{Error as ClientError, Target};
pub use server::{Control, ReloadRequest};

use crate::observe::trace::Filter;

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "kebab-case")]
pub enum Request {
    /// Answered with a [`status::Status`].
    Status {
        peer: Option<String>,
        circuits: bool,
    },
    /// Answered with the file's warnings.
    Reload,
    /// Of one link, or of all a neighbour's. Answered with their names.
    Lock {
        peer: String,
        link: Option<String>,
        locked: bool,
    },
    Trace(Filter),
}
