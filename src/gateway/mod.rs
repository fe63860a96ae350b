//! The gateway without its sockets and its clock: frames and the time go in, and frames and
//! events come out.

mod compiled;
mod digest;
mod directory;
mod entry_points;
mod event;
mod handler;
mod pair;
mod priority;
#[cfg(test)]
mod tests;

pub use compiled::{CompiledConfig, RetiredConfig};
pub use entry_points::Gateway;
pub use event::{Event, Observer};
pub use pair::{PairEvent, PairStatus, Role};
