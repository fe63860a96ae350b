//! The running daemon: the event loop, clocks and signals around the gateway's I/O-free core.
//!
//! ```text
//!  relay thread                               service thread
//!  ┌─────────────────────────────┐            ┌──────────────────────────┐
//!  │ listeners and connectors    │            │ supervisor: reloads,     │
//!  │        │ endpoint events    │    jobs    │ HTTP, control socket,    │
//!  │        ▼                    │ ◄───────── │ signals, watchdog        │
//!  │ relay: read, screen, write  │            └──────────────────────────┘
//!  └─────────────────────────────┘ ─────────► audit and log threads
//! ```
//!
//! One task owns the core and every link's socket, so a message crosses no channel. Whatever can
//! be slow happens on another thread, behind a bounded queue.

mod acceptor;
mod addresses;
pub mod control;
mod error;
mod http;
mod relay;
mod start;
pub mod status;
mod supervisor;
mod systemd;
mod task;

pub use addresses::BoundAddresses;
pub use error::DaemonError;
pub use start::{Daemon, serve};
pub use supervisor::DaemonOptions;
