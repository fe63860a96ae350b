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

pub mod control;
mod endpoints;
mod error;
mod http;
mod ready;
mod relay;
mod server;
mod service;
mod start;
mod systemd;
mod task;

pub use error::Error;
pub use start::{Addresses, BoundLink, Daemon, Options, serve};

fn list(addresses: &[std::net::SocketAddr]) -> String {
    addresses.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
