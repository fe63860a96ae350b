//! The control socket, through which `status`, `reload`, `lock`, `unlock` and `trace` work.
//!
//! A client sends one [`ControlRequest`] as a line of JSON. The daemon answers with a line that
//! holds a `Result`, and some requests then get further lines. The protocol is private to varco,
//! but an answer only ever gains members or lines: during an upgrade, the new commands talk to the
//! old daemon.

mod client;
mod discovery;
mod request;
mod server;

pub use client::{ClientError, ControlClient, ControlTarget};
pub use discovery::effective_user;
pub use request::ControlRequest;
pub use server::{ControlServer, ReloadReport, ReloadRequest};
