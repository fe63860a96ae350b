//! What a command may ask of the daemon.

use serde::{Deserialize, Serialize};

use crate::observe::trace::Filter;

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "kebab-case")]
pub enum ControlRequest {
    /// Asks for a [`GatewayReport`](crate::daemon::status::GatewayReport).
    Status { peer: Option<String>, circuits: bool },
    /// Reloads the configuration. The answer is the file's warnings.
    Reload,
    /// Locks or unlocks one link, or all of a neighbour's. The answer is the names of the links.
    Lock { peer: String, link: Option<String>, locked: bool },
    /// Starts a trace. An empty answer is followed by a line for each message.
    Trace(Filter),
}
