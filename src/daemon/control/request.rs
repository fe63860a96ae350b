//! What a command may ask of the daemon.

use serde::{Deserialize, Serialize};

use crate::observe::trace::{Filter, ManagementFilter};

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "kebab-case")]
pub enum ControlRequest {
    /// Asks for a [`GatewayReport`](crate::daemon::status::GatewayReport). With `circuits`, slices
    /// of them follow, and then `null`. With `blocked` too, they are only the blocked ones.
    Status {
        peer: Option<String>,
        circuits: bool,
        #[serde(default)]
        blocked: bool,
    },
    /// Reloads the configuration. The answer is the file's warnings, and the changes follow.
    Reload,
    /// Answers as a reload would, and changes nothing.
    DryReload,
    /// Locks or unlocks one link, or all of a neighbour's. The answer is the names of the links,
    /// and a warning or `null` follows.
    Lock { peer: String, link: Option<String>, locked: bool },
    /// Asks for the full path of the folder of call records, if there is one.
    CallsFolder,
    /// Starts a trace. An empty answer is followed by a line for each message.
    Trace(Filter),
    /// Starts a trace of the links' management messages, likewise.
    TraceManagement(ManagementFilter),
}
