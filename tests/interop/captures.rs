//! `decode` and `calls` on third-party captures, beside tshark.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

use crate::support::tool::{Ran, field, tool};

/// Each ITU capture with ISUP in it, how many messages its README lists, and what tshark must be
/// told to read it.
const WITH_ISUP: [(&str, usize, &str); 4] = [
    ("isup_load_generator.pcap", 5265, "mtp2.capture_contains_frame_check_sequence:TRUE"),
    ("m3ua_isup.cap", 470, "mtp3.standard:ITU"),
    ("isup.pcap", 6, "mtp3.standard:ITU"),
    ("isup.cap", 6, "m3ua.version:Internet Draft version 6"),
];

/// What `decode` must say of the captures that hold no ITU ISUP.
const WITHOUT: [(&str, &str); 9] = [
    ("3G-2G-HO.pcap", "102 ANSI or Chinese"),
    ("ansi_map_win.pcap", "9 ANSI or Chinese"),
    ("22-249.pcap", "59 ANSI or Chinese"),
    ("japan_tcap_over_m2pa.pcap", "Japanese MTP3"),
    ("bicc.pcap", "point codes of over 14 bits"),
    ("camel.pcap", "5 SCCP"),
    ("gsm-r.uus1.pcap", "9 SCCP"),
    ("ansi_tcap_over_itu_sccp_over_mtp3_over_mtp2.pcap", "1 SCCP"),
    ("sctp-test.cap", "other protocols"),
];

/// Our members, and tshark's fields.
const FIELDS: [(&str, &str); 5] = [
    ("type", "isup.message_type"),
    ("cic", "isup.cic"),
    ("called", "isup.called"),
    ("calling", "isup.calling"),
    ("cause", "isup.cause_indicator"),
];

pub fn folder() -> PathBuf {
    std::env::var_os("VARCO_CAPTURES").unwrap_or("../shared/captures".into()).into()
}

fn decode(name: &str) -> Ran {
    tool(&["decode", "--json", folder().join(name).to_str().unwrap()], b"")
}

#[test]
#[ignore = "needs tshark and the third-party captures"]
fn every_isup_message_reads_as_in_tshark() {
    for (name, count, setting) in WITH_ISUP {
        let ours = decode(name).expect(0, &[], &[]).json();
        assert_eq!(ours.len(), count, "{name}");

        let mut tshark = Command::new("tshark");
        tshark.arg("-r").arg(folder().join(name));
        tshark.args(["-o", "sctp.tsn_analysis:FALSE", "-o", setting, "-Y", "isup", "-T", "fields"]);
        tshark
            .args(["-e", "frame.number"])
            .args(FIELDS.iter().flat_map(|(_, field)| ["-e", field]));
        let theirs = String::from_utf8(tshark.output().expect("tshark runs").stdout).unwrap();

        // tshark gives a line a frame, with commas between the values of bundled messages.
        let frames: Vec<_> = ours.chunk_by(|a, b| a["frame"] == b["frame"]).collect();
        assert_eq!(frames.len(), theirs.lines().count(), "{name}");
        for (messages, line) in frames.into_iter().zip(theirs.lines()) {
            let columns = FIELDS.map(|(member, _)| {
                let values = messages.iter().map(|message| field(message, member));
                values.filter(|value| !value.is_empty()).collect::<Vec<_>>().join(",")
            });
            assert_eq!(format!("{}\t{}", messages[0]["frame"], columns.join("\t")), line, "{name}");
        }
    }
}

#[test]
#[ignore = "needs the third-party captures"]
fn every_other_capture_is_read_and_its_traffic_named() {
    for (name, told) in WITHOUT {
        decode(name).expect(0, &[], &[told]);
    }
    let names = folder().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    for name in names.map(|name| name.into_string().unwrap()).filter(|name| name.contains("cap")) {
        let has_isup = WITH_ISUP.iter().any(|(known, ..)| *known == name);
        let ran = decode(&name);
        assert_eq!(ran.expect(0, &[], &[" frame"]).stdout.is_empty(), !has_isup, "{name}");
    }
}

/// Each call that tshark's fields show: its label, circuit and numbers, and the cause of the first
/// REL before the circuit's next IAM.
fn calls_in_tshark(name: &str, setting: &str) -> Vec<[String; 6]> {
    let mut tshark = Command::new("tshark");
    tshark.arg("-r").arg(folder().join(name));
    tshark.args(["-o", "sctp.tsn_analysis:FALSE", "-o", setting, "-Y", "isup", "-T", "fields"]);
    let labels = ["mtp3.opc", "mtp3.dpc"].into_iter();
    tshark.args(labels.chain(FIELDS.map(|(_, field)| field)).flat_map(|field| ["-e", field]));
    let printed = String::from_utf8(tshark.output().expect("tshark runs").stdout).unwrap();

    let (mut calls, mut open) = (Vec::<[String; 6]>::new(), HashMap::new());
    for line in printed.lines() {
        // A frame's messages share its line, with commas between the values of each field.
        let columns: Vec<_> = line.split('\t').map(|column| column.split(',')).collect();
        let [mut opcs, mut dpcs, kinds, mut cics, mut called, mut calling, mut causes] =
            columns.try_into().unwrap();
        for kind in kinds {
            let [opc, dpc, cic] = [&mut opcs, &mut dpcs, &mut cics].map(|it| it.next().unwrap());
            let circuit = (opc.min(dpc), opc.max(dpc), cic);
            if kind == "1" {
                open.insert(circuit, calls.len());
                let called = called.next().unwrap().trim_end_matches('F');
                calls.push([opc, dpc, cic, called, calling.next().unwrap(), ""].map(str::to_owned));
            } else if kind == "12" {
                let cause = causes.next().unwrap();
                open.remove(&circuit).into_iter().for_each(|call| calls[call][5] = cause.into());
            }
        }
    }
    calls
}

#[test]
#[ignore = "needs tshark and the third-party captures"]
fn calls_finds_a_call_for_each_iam_in_tshark_with_its_numbers_and_cause() {
    for ((name, _, setting), iams) in WITH_ISUP.into_iter().zip([1149, 94, 1, 1]) {
        let ran = tool(&["calls", "--json", folder().join(name).to_str().unwrap()], b"");
        let members = ["opc", "dpc", "cic", "called", "calling", "cause"];
        let records = ran.expect(0, &[], &[]).json();
        let mut ours: Vec<_> =
            records.iter().map(|it| members.map(|name| field(it, name))).collect();
        let mut theirs = calls_in_tshark(name, setting);
        assert_eq!((ours.len(), theirs.len()), (iams, iams), "{name}");
        ours.sort();
        theirs.sort();
        ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_eq!(ours, theirs, "{name}"));
    }
    for (name, _) in WITHOUT {
        let ran = tool(&["calls", "--json", folder().join(name).to_str().unwrap()], b"");
        assert_eq!(ran.expect(0, &[], &[]).stdout, "", "{name}");
    }
}
