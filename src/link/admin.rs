//! What the operator wants of the links: a lock takes one out of service, a shutdown all of them.

use std::time::Instant;

/// The administrative state of a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AdminState {
    #[default]
    Unlocked,
    Locked,
    ShuttingDown,
}

/// How far the gateway has got with shutting down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RunState {
    #[default]
    Running,
    /// Every destination is advertised as unavailable, but what still arrives is relayed. If the
    /// links went down at once, the messages on their way in would find no way out.
    Draining { since: Instant },
    /// An SGP cannot be warned, and sends until it has our ASPIA. So the links on which we are
    /// the ASP go down first, while the other links can still carry the last of its traffic.
    StoppingAsps,
    /// Every link is going down.
    Stopping,
}
