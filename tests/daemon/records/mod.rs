//! Call records: what the daemon writes, and what `varco calls` makes of it.

mod disk;
mod reading;
mod traces;
mod writing;

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::isup::*;
use crate::support::*;

const A: &str = "interface = 'A'";

fn setup(profile: &str, keys: &str) -> Setup {
    Setup::pair(Tcp, profile).text(&format!("[calls]\nfolder = 'calls'\n{keys}"))
}

fn files(daemon: &Daemon) -> Vec<PathBuf> {
    let entries = fs::read_dir(daemon.setup.path("calls")).into_iter().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

/// Every whole line of every file.
fn records(daemon: &Daemon) -> Vec<Value> {
    let text: String = files(daemon).iter().map(|it| fs::read_to_string(it).unwrap()).collect();
    text.lines().filter_map(|line| line.parse().ok()).collect()
}

#[track_caller]
fn expect_records<const N: usize>(daemon: &Daemon) -> [Value; N] {
    eventually(&format!("{N} records"), || records(daemon).try_into().ok())
}

/// The members of a record that `names` list, between spaces.
fn members(record: &Value, names: &str) -> Value {
    names.split(' ').map(|name| record.get(name).expect(name).clone()).collect()
}

/// From the peer: on circuit 1 a call that is dialled with overlap and answered, on 2 a busy line,
/// and on 3 a refusal.
fn three_calls(home: &mut Peer, acme: &mut Peer) {
    let caller = calling("0287654321");
    acme.passes(home, &iam(1, "06123", &caller));
    acme.passes(home, &sam(1, "45678F"));
    home.passes(acme, &acm(1));
    home.passes(acme, &anm(1));
    std::thread::sleep(std::time::Duration::from_millis(1010));
    acme.passes(home, &rel(1, 16));
    home.passes(acme, &rlc(1));

    acme.passes(home, &iam(2, "0699999999F", &caller));
    home.passes(acme, &rel(2, 17));
    acme.passes(home, &rlc(2));

    acme.send(&iam(3, "0611111111F", &format!("{caller} {CUG}")));
    assert_eq!(release_of(&acme.receive().payload), (3, 29));
    acme.send(&rlc(3));
    acme.sync();
}
