//! The control socket, through which `status`, `reload`, `lock`, `unlock` and `trace` work.
//!
//! A client sends one [`ControlRequest`] as a line of JSON. The daemon answers with a line that
//! holds a `Result`, and for a trace goes on with one line a message. The protocol is private to
//! varco.

mod client;
mod discovery;
mod request;
mod server;

pub use client::ClientError;
pub use client::ControlTarget as Target; // ALIAS
pub use request::ControlRequest as Request; // ALIAS
pub use server::{ControlServer, ReloadRequest};
#[allow(unused_imports)] // ALIAS: until the old names have gone.
pub use {client::ControlTarget, request::ControlRequest};

// ALIAS
pub mod status {
    pub use crate::daemon::status::{
        BothWays, GatewayReport as Status, LinkReport as Link, NeighbourReport as Neighbour,
    };
}
