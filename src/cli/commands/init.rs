//! `varco init`: a commented configuration to start from.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::Outcome;
use crate::config::FileKind;

const GATEWAY: &str = include_str!("../../../config/varco.toml");
const DAHDI_GATEWAY: &str = include_str!("../../../config/dahdi/varco.toml");
const PROFILE: &str = "profiles/acme.toml";

macro_rules! profiles {
    ($($name:literal $file:literal)*) => {
        &[$(($name, include_str!(concat!("../../../config/profiles/", $file, ".toml")))),*]
    };
}

/// Each interface with its commented profile.
const PROFILES: &[(&str, &str)] = profiles! {
    "A" "a" "B1" "b1" "B2" "b2" "C1" "c1" "C2" "c2" "D1" "d1" "D2" "d2" "E1" "e1" "E2" "e2"
    "F" "f" "G" "g"
};

/// Write a commented configuration to start from
///
/// It has one switch and one peer on loopback, and runs as it stands. No file is ever overwritten.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco init lab && varco run --config lab/varco.toml
  varco init --dahdi --interface B2 line")]
pub struct InitArgs {
    /// The folder to write to; it is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The ST 763 interface of the peer's profile
    #[arg(long = "interface", value_name = "INTERFACE", default_value = "A", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(PROFILES.iter().map(|it| it.0)).try_map(profile_of))]
    profile: &'static str,
    /// Write a gateway for a two-port E1 card in the line between two exchanges, in monitor mode
    #[arg(long)]
    dahdi: bool,
}

fn profile_of(interface: String) -> Result<&'static str, &'static str> {
    let found = PROFILES.iter().find(|(name, _)| name.eq_ignore_ascii_case(&interface));
    found.map(|(_, profile)| *profile).ok_or("no such interface")
}

pub fn run(args: InitArgs) -> Outcome {
    let (gateway, profile) = if args.dahdi {
        (DAHDI_GATEWAY.to_owned(), in_monitor_mode(args.profile))
    } else {
        (GATEWAY.replace("profiles/a.toml", PROFILE), args.profile.to_owned())
    };
    let files = [
        ("varco.toml", gateway),
        (PROFILE, profile),
        ("schema/gateway.json", FileKind::Gateway.schema()),
        ("schema/profile.json", FileKind::Profile.schema()),
    ];
    let files = files.map(|(name, text)| (args.folder.join(name), text));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        let path = path.display();
        return Err(format!("{path} exists, so nothing was written: name another folder").into());
    }
    for (path, text) in &files {
        create(path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    let mut out = io::stdout().lock();
    for (path, _) in &files {
        writeln!(out, "wrote {}", path.display())?;
    }
    let gateway = files[0].0.display();
    writeln!(out, "\nEdit the first two, then:")?;
    writeln!(out, "  varco check {gateway}\n  varco run --config {gateway}")?;
    Ok(ExitCode::SUCCESS)
}

/// A gateway that goes into a working line must change nothing until the operator has watched it.
fn in_monitor_mode(profile: &str) -> String {
    const MONITOR: &str =
        "mode = \"monitor\"                # \"enforce\" once the reports are as expected\n";
    let lines = profile.split_inclusive('\n');
    lines.map(|line| if line.starts_with("mode = \"enforce\"") { MONITOR } else { line }).collect()
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    File::create_new(path)?.write_all(text.as_bytes())
}
