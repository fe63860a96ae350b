//! The rules on telephone numbers, which are the same in ISUP and in TUP.

mod barring;
mod called;
mod callers;
mod compiled;
mod easy_access;
mod phases;
mod rewrite;
#[cfg(test)]
mod tests;
mod vpn;

pub use callers::CallOrigin;
pub use compiled::NumberRules;
pub use rewrite::CalledNumber;
