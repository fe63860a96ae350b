//! TOML files to checked types.
//!
//! `file` declares the keys of each file, `reader` and `values` read them, and `gateway`, `link`
//! and `profile` hold what comes out. Nothing here runs on the relay's path.

mod diagnostic;
pub(crate) mod dialect;
mod file;
pub mod gateway;
mod kind;
pub mod link;
pub mod profile;
mod reader;
mod schema;
mod source;
#[cfg(test)]
mod tests;
mod values;

use std::path::Path;

pub use diagnostic::{Diagnostics, Severity, suggest};
use file::{GatewayFile, ProfileFile};
use gateway::Config;
pub use kind::{FileKind, check};
use profile::Profile;
use reader::{At, Reader};
use source::Files;

/// What a file without errors gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// What the file says.
    pub value: T,
    /// What is allowed in it, but probably not meant.
    pub warnings: Diagnostics,
}

/// Reads a gateway file, and the files that it names.
pub fn load(path: &Path) -> Result<Loaded<Config>, Diagnostics> {
    read_gateway(Files::Disk, path)
}

/// Like [`load`], from `(path, text)` pairs, of which the first is the gateway file.
pub fn load_from_memory(files: &[(&str, &str)]) -> Result<Loaded<Config>, Diagnostics> {
    read_gateway(Files::Memory(files), Path::new(files.first().map_or("", |(path, _)| path)))
}

/// Reads a profile.
pub fn load_profile(path: &Path) -> Result<Loaded<Profile>, Diagnostics> {
    read_profile(Files::Disk, path)
}

/// Reads the text of a profile that names no other file.
pub fn parse_profile(text: &str) -> Result<Loaded<Profile>, Diagnostics> {
    let path = "profile.toml";
    read_profile(Files::Memory(&[(path, text)]), Path::new(path))
}

fn read_gateway(files: Files<'_>, path: &Path) -> Result<Loaded<Config>, Diagnostics> {
    let mut reader = Reader::new(files);
    let file = reader.open::<At<GatewayFile>>(path, Some(FileKind::Gateway));
    let config = file.and_then(|file| file.check(&mut reader));
    reader.finish(config)
}

fn read_profile(files: Files<'_>, path: &Path) -> Result<Loaded<Profile>, Diagnostics> {
    let mut reader = Reader::new(files);
    let file = reader.open::<ProfileFile>(path, Some(FileKind::Profile));
    let profile = file.and_then(|file| file.check(&mut reader));
    reader.finish(profile)
}
