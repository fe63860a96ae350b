//! A mated pair in memory, on a fake clock.

mod floods;
mod node;
mod order;
mod rig;
mod roles;
mod routes;
mod strangers;
