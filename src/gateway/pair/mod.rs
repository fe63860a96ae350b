//! The gateway as one of a mated pair: its role, and the messages that cross the mate link.

mod crossing;
mod membership;
mod role;
#[cfg(test)]
mod tests;

pub use membership::{PairEvent, PairMembership, PairStatus};
pub use role::{Role, RoleEvent};
