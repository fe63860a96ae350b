//! The running daemon: sockets, clocks and signals around the gateway's I/O-free core.
//!
//! ```text
//!  relay thread                               service thread
//!  ┌─────────────────────────────┐            ┌──────────────────────────┐
//!  │ listeners and connectors    │            │ HTTP, control socket,    │
//!  │        │ new sockets        │    jobs    │ signals, watchdog,       │
//!  │        ▼                    │ ◄───────── │ reading a new file       │
//!  │ relay: read, screen, write  │            └──────────────────────────┘
//!  └─────────────────────────────┘ ─────────► audit and log threads
//! ```
//!
//! One task owns the core and every link's socket, so a message crosses no channel. Whatever can
//! be slow happens on another thread, behind a bounded queue.

mod connection;
pub mod control;
mod daemon;
mod endpoints;
mod error;
mod http;
mod ready;
mod relay;
pub mod sctp;
mod server;
mod service;
mod systemd;
mod task;
pub mod transport;
mod unix;

pub use daemon::{Addresses, BoundLink, Daemon, Options, serve};
pub use error::Error;

fn list(addresses: &[std::net::SocketAddr]) -> String {
    addresses.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
