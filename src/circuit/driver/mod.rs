//! One circuit at work: each message goes through the stages and to the machine, and the
//! machine's actions are carried out.

mod actions;
mod following;
mod group;
mod messages;
mod ordinary;
mod overlap;

pub use actions::CircuitDriver;
pub use group::TrunkDriver;
