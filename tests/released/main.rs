//! What release 0.1.0 promised to programs, scripts and stored files.
//!
//! The lists and fixtures here were taken from that release, and pass against its binary. They are
//! never updated: a test that fails means that the change breaks a user. Anything may be added to
//! the product without touching them.
#![cfg(test)]

#[doc(hidden)]
#[path = "../support/mod.rs"]
pub mod support;

mod commands;
mod daemon;
mod facts;
mod files;
mod library;
mod tools;

use std::path::{Path, PathBuf};

use support::tool::Ran;

fn fixtures() -> PathBuf {
    Path::new(support::PROJECT).join("tests/released/fixtures")
}

/// Runs `varco` in the folder of fixtures. The words of `command` are separated by spaces.
#[track_caller]
fn run(command: &str) -> Ran {
    let mut varco = support::varco();
    varco.current_dir(fixtures()).args(command.split_whitespace()).output().unwrap().into()
}
