//! The bodies of the fuzz targets. Each takes any octets, and panics only on a fault of ours.
//!
//! `tests/fuzz/run` runs them under libFuzzer, and `cargo test` on the inputs that are kept there.

mod calls;
mod links;
mod lists;
mod mate;
mod script;

pub use calls::{gateway, isup, tup};
pub use links::{m2pa, m3ua, mtp2, mtp3};
pub use lists::list;
pub use mate::mate;
use script::steps;

pub fn capture(input: &[u8]) {
    // Most inputs are no capture, and to say so is no fault.
    let _ = crate::capture::read(input, |_| Ok(()));
    crate::capture::read_packet(input, |_| {});
}
