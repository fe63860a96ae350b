//! TOML files to checked types.

pub mod gateway;
pub mod link;
pub mod profile;
