//! What the listeners and connectors bring the relay.

use socket2::Socket;
use tokio::sync::oneshot;

use crate::link::LinkId;

/// What a listener or a connector tells the relay.
pub enum EndpointEvent {
    Connected(NewConnection),
    /// A connection could not be made, or was refused.
    Failed {
        link: LinkId,
        problem: String,
    },
}

/// A connection that has just been accepted or made.
pub struct NewConnection {
    pub link: LinkId,
    pub socket: Socket,
    /// The relay drops this once the connection has closed, and the connector then tries again.
    pub on_close: Option<oneshot::Sender<()>>,
}
