//! `decode` on mirrored traffic and exported PDUs, beside tshark.

use std::path::Path;
use std::process::Command;

use crate::support::capture::{self, CALLED, ETHERNET, EXPORTED_PDU};
use crate::support::succeed;
use crate::support::tool::{field, tool};

/// Our members, and tshark's fields.
const FIELDS: [(&str, &str); 4] = [
    ("frame", "frame.number"),
    ("type", "isup.message_type"),
    ("cic", "isup.cic"),
    ("called", "isup.called"),
];

/// Checks that both find the one call in a file, and returns the protocols that tshark found it in.
#[track_caller]
fn compare(name: &str, file: &Path) -> String {
    let mut tshark = Command::new("tshark");
    tshark.arg("-r").arg(file).args(["-Y", "isup", "-T", "fields", "-e", "frame.protocols"]);
    let theirs = succeed(tshark.args(FIELDS.iter().flat_map(|(_, field)| ["-e", field])));
    let ours = tool(&["decode", "--json", file.to_str().unwrap()], b"").json();
    let ([ours], Some((protocols, theirs))) = (&ours[..], theirs.trim().split_once('\t')) else {
        panic!("{name}: {ours:?} beside {theirs:?}");
    };
    assert_eq!(FIELDS.map(|(member, _)| field(ours, member)).join("\t"), theirs, "{name}");
    assert!(theirs.ends_with(CALLED), "{name}");
    protocols.replace(":ethertype", "")
}

#[test]
#[ignore = "needs tshark"]
fn every_tunnel_reads_as_in_tshark() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (name, protocols, frames) in capture::tunnels() {
        std::fs::write(&file, capture::pcap(ETHERNET, &frames)).unwrap();
        assert_eq!(compare(name, file.path()), format!("eth:{protocols}:sctp:m3ua:isup"), "{name}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn every_exported_pdu_reads_as_in_tshark() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (name, frame) in capture::exported() {
        std::fs::write(&file, capture::pcap(EXPORTED_PDU, &[frame])).unwrap();
        compare(name, file.path());
    }
}

#[test]
#[ignore = "needs tshark"]
fn what_tshark_itself_exports_is_read() {
    let [whole, exported] = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&whole, capture::pcap(ETHERNET, &capture::tunnels()[0].2)).unwrap();
    let mut tshark = Command::new("tshark");
    succeed(
        tshark.args(["-U", "OSI layer 3", "-r"]).arg(whole.path()).arg("-w").arg(exported.path()),
    );
    assert_eq!(compare("OSI layer 3", exported.path()), "exported_pdu:m3ua:isup");
}
