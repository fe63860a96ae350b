//! The data path: the one task that owns the gateway and every link's socket.
//!
//! | File | Job |
//! |---|---|
//! | `event_loop` | Starts the relay's thread, and waits between rounds |
//! | `round` | The [`Relay`], and one round of reading, screening and writing |
//! | `turns` | How much of a round each neighbour may have |
//! | `connections`, `lingering` | The open connections, and the sockets of those that have closed |
//! | `endpoints`, `binding`, `connector` | The listeners and connectors that bring new connections |
//! | `history`, `problems` | What each link has carried, and what has gone wrong with it |
//! | `handle`, `requests` | What other threads may ask of the relay between rounds |

mod arrival;
mod binding;
mod connections;
mod connector;
mod endpoints;
mod event_loop;
mod handle;
mod history;
mod lingering;
mod problems;
mod ready;
mod requests;
mod round;
mod turns;

pub use event_loop::{StartedRelay, start};
pub use handle::{RelayHandle, channel};
pub use round::Relay;
