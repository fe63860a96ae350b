//! The link layer against scripted neighbours, on a fake clock.

mod asp;
mod failover;
mod mixed;
mod model;
mod rig;
mod routes;
mod sgp;
