//! Numbers across the circuits: however they are dialled, and between any two phases.

mod oracle;
mod pauses;
mod properties;
mod route;
