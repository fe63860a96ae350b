//! The control socket, through which `status`, `reload`, `lock`, `unlock` and `trace` work.
//!
//! A client sends one [`ControlRequest`] as a line of JSON. The daemon answers with a line that
//! holds a `Result`, and for a trace goes on with one line a message. The protocol is private to
//! varco.

mod client;
mod discovery;
mod request;
mod server;

pub use client::{ClientError, ControlTarget};
pub use request::ControlRequest;
pub use server::{ControlServer, ReloadRequest};
