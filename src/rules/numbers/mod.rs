//! The rules on telephone numbers, which are the same in ISUP and in TUP.

mod barring;
mod called;
mod compiled;
mod easy_access;
mod phases;
mod rewrite;
#[cfg(test)]
mod tests;
mod vpn;

pub use compiled::NumberRules;
pub use rewrite::CalledNumber;
