//! The TUP messages of the demonstration, and a simulated TUP exchange for the tests.

#[cfg(test)]
mod exchange;
pub mod messages;
#[cfg(test)]
mod tests;
