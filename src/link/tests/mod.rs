//! The link layer against scripted neighbours, on a fake clock.

mod asp;
mod errors;
mod failover;
mod keys;
mod log;
mod mixed;
mod model;
mod rig;
mod routes;
mod sgp;
mod shares;
mod storms;
