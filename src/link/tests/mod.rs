//! The link layer against scripted M3UA neighbours, on a fake clock.

mod asp;
mod failover;
mod model;
mod rig;
mod routes;
mod sgp;
