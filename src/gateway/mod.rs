//! The gateway without its sockets and its clock: frames and the time go in, and frames and
//! events come out.

mod compiled;
mod directory;
mod event;
mod priority;
mod relay;
#[cfg(test)]
mod tests;

pub use compiled::{CompiledConfig, RetiredConfig};
pub use event::{Event, Observer};
pub use relay::Gateway;
