//! The ways to install varco. Each must give a program whose demo runs outside the checkout.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::{TempDir, tempdir};

use crate::support::*;

const PACKAGE: &str = concat!("varco-", env!("CARGO_PKG_VERSION"));

/// Cargo, reusing the dependencies that the tests were built with but leaving their binary alone.
fn cargo(folder: &Path, arguments: &[&str]) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(folder).args(arguments).arg("--locked").env("CARGO_INCREMENTAL", "0");
    cargo.env("CARGO_BUILD_BUILD_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    cargo.env("CARGO_TARGET_DIR", folder.join("target"));
    cargo
}

/// An empty folder at the same path on each run, so that cargo replaces what it built there.
fn workshop(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Installs from `source` into `folder`, and gives the binary. Cargo files a build by its settings
/// and not by where its source lies, so each caller has its own number of code generation `units`.
fn install(folder: &Path, source: [&str; 2], units: u8) -> PathBuf {
    let setting = format!("profile.dev.package.varco.codegen-units={units}");
    succeed(
        cargo(folder, &["install", "--debug", "--root", ".", "--config", &setting]).args(source),
    );
    folder.join("bin/varco")
}

fn demo_runs(binary: &Path) {
    let elsewhere = tempdir().unwrap();
    let mut demo = Command::new(binary);
    demo.arg("demo").current_dir(&elsewhere).env_clear().env("TMPDIR", elsewhere.path());
    assert!(succeed(&mut demo).contains("leading-zero"));
}

#[test]
#[ignore = "needs git and the registry, and builds the last commit"]
fn cargo_installs_it_from_git() {
    let (folder, url) = (workshop("from-git"), format!("file://{PROJECT}"));
    demo_runs(&install(&folder, ["--git", &url], 7));
}

#[test]
#[ignore = "needs the registry, and builds the crate again"]
fn cargo_installs_it_from_the_archive() {
    let (folder, manifest) = (workshop("from-archive"), format!("{PROJECT}/Cargo.toml"));
    let package = ["package", "--no-verify", "--allow-dirty", "--manifest-path", &manifest];
    succeed(&mut cargo(&folder, &package));
    // With the archive's fixed dates, cargo would take an earlier build for fresh.
    let archive = format!("target/package/{PACKAGE}.crate");
    succeed(Command::new("tar").current_dir(&folder).args(["--touch", "-xf", &archive]));
    demo_runs(&install(&folder, ["--path", PACKAGE], 8));
}

/// Builds the Debian package around the tests' binary, and unpacks it with its control files.
fn unpacked_package() -> TempDir {
    let (folder, root) = (tempdir().unwrap(), tempdir().unwrap());
    let mut build = Command::new(format!("{PROJECT}/config/debian/build"));
    let package = succeed(build.arg(folder.path()).arg(varco().get_program()));
    succeed(Command::new("dpkg-deb").args(["--raw-extract", package.trim()]).arg(root.path()));
    root
}

#[test]
#[ignore = "needs dpkg-dev"]
fn the_debian_package_holds_a_working_gateway() {
    let root = unpacked_package();
    let path = |name| root.path().join(name);
    let binary = path("usr/bin/varco");
    demo_runs(&binary);
    succeed(Command::new(&binary).arg("check").arg(path("etc/varco/varco.toml")));

    assert!(fs::read_to_string(path("DEBIAN/control")).unwrap().contains("Depends: libc6"));
    let kept = fs::read_to_string(path("DEBIAN/conffiles")).unwrap();
    assert!(kept.contains("/etc/varco/varco.toml\n") && kept.contains("/profiles/acme.toml\n"));
    for name in [
        "lib/systemd/system/varco.service",
        "usr/lib/sysusers.d/varco.conf",
        "usr/share/bash-completion/completions/varco",
        "usr/share/doc/varco/README.md",
        "usr/share/doc/varco/operations.md",
        "usr/share/man/man1/varco-run.1.gz",
        "usr/share/varco/dahdi/dahdi.conf",
        "usr/share/varco/prometheus/alerts.yml",
    ] {
        assert!(path(name).is_file(), "{name}");
    }
    markdown::expect_working_links(&markdown::pages_in(&path("usr/share/doc/varco")));
    succeed(Command::new("systemd-sysusers").arg("--root").arg(root.path()).arg("varco.conf"));
    assert!(fs::read_to_string(path("etc/group")).unwrap().contains("varco:"));
}

#[test]
#[ignore = "needs systemd-analyze"]
fn systemd_accepts_the_unit_and_finds_it_hardened_with_the_dahdi_drop_in_too() {
    let folder = tempdir().unwrap();
    let unit = folder.path().join("varco.service");
    let text = fs::read_to_string(format!("{PROJECT}/config/varco.service")).unwrap();
    fs::write(&unit, text.replace("/usr/bin/varco", env!("CARGO_BIN_EXE_varco"))).unwrap();
    expect_valid_and_hardened(&unit);

    let drop_ins = folder.path().join("varco.service.d");
    fs::create_dir(&drop_ins).unwrap();
    fs::copy(format!("{PROJECT}/config/dahdi/dahdi.conf"), drop_ins.join("dahdi.conf")).unwrap();
    assert!(expect_valid_and_hardened(&unit).contains("/dev/dahdi/channel:rw"));
}

/// Returns systemd's assessment of the unit.
fn expect_valid_and_hardened(unit: &Path) -> String {
    // A misspelt setting is only complained of, so the exit status is not enough.
    let verify = Command::new("systemd-analyze").args(["verify", "--man=no"]).arg(unit).output();
    let verify = verify.unwrap();
    let complaints = String::from_utf8_lossy(&verify.stderr);
    assert!(verify.status.success() && !complaints.contains("varco"), "{complaints}");

    // The exposure runs from 0 to 100, and a unit without hardening scores over 90.
    let security = ["security", "--offline=true", "--threshold=20"];
    succeed(Command::new("systemd-analyze").args(security).arg(unit))
}
