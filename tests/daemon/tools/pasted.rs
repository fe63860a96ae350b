//! `decode` and `explain` on what other programs print and save.

use serde_json::json;

use crate::support::capture::{self, CALLED, ETHERNET, EXPORTED_PDU};
use crate::support::tool::{Ran, field, tool};
use crate::support::*;

/// A release on circuit 7, from point code 2002 to 1001.
const UNIT: &str = "91 a2 0d 85 e9 83 f4 71 07 00 0c 02 00 02 80 90";
const SIP_I_ACM: &str = "06 16 14 01 29 01 01 00";

fn decode(arguments: &[&str]) -> Ran {
    tool(&[&["decode", "--json"], arguments].concat(), b"")
}

fn explain(arguments: &[&str]) -> Ran {
    let profile = format!("{PROJECT}/config/profiles/a.toml");
    tool(&[&["explain", "--profile", &profile, "--direction", "in"], arguments].concat(), b"")
}

#[test]
fn decode_reads_a_signal_unit_as_libss7_prints_it() {
    let expected = json!({
        "start": "mtp2", "opc": 2002, "dpc": 1001, "sls": 7, "user_part": "isup", "type": 12,
        "name": "REL", "cic": 7, "cause": 16, "parameters": [18], "hex": "07000c0200028090",
    });
    let line = format!("[1] Len = 16 [ {UNIT} ]");
    for arguments in [vec![UNIT], vec![&line], line.split(' ').collect(), UNIT.split(' ').collect()]
    {
        let ran = decode(&arguments);
        assert_eq!(ran.expect(0, &[], &[]).json(), std::slice::from_ref(&expected));
        assert_eq!(ran.stderr, "varco: read 1 message from the MTP2 header\n");
    }
    decode(&[UNIT, "00 00"]).expect(0, &["REL"], &["the MTP2 header, with check bits"]);
    decode(&[&UNIT[9..]]).expect(0, &[r#""start":"sio""#, "REL"], &["from the SIO"]);
}

#[test]
fn a_log_gives_its_calls_and_counts_the_rest() {
    let fill_in = "[1] Len = 3 [ ff ff 00 ]\n[1] FSN: 127 FIB 1\n[1] <[0] FISU\n";
    let log = format!("{fill_in}[1] Len = 16 [ {UNIT} ]\n[1] [ 91 a2 0d ]\n{fill_in}");
    let ran = tool(&["decode", "--json"], log.as_bytes());
    assert_eq!(ran.expect(0, &["REL"], &["passed over 2 signal units"]).json().len(), 1);
    tool(&["decode"], fill_in.as_bytes()).expect(1, &[], &["1 signal unit but no ISUP or TUP"]);
    let cut = format!("{log}[1] Len = 16 [ 91 a2 0d 85");
    tool(&["decode"], cut.as_bytes()).expect(1, &["REL"], &["has 4 octets", "`Len = 16`"]);
}

/// RFC 3204. From its CIC, this ACM would be an unblocking with octets left over.
#[test]
fn decode_reads_a_sip_i_body() {
    let expected = json!({
        "start": "type", "user_part": "isup", "type": 6, "name": "ACM", "parameters": [17, 41],
        "hex": "0616140129010100",
    });
    assert_eq!(decode(&[SIP_I_ACM]).expect(0, &[], &["SIP-I"]).json(), [expected]);
    tool(&["decode", SIP_I_ACM], b"").expect(0, &["ACM (address complete)\n"], &[]);
}

#[test]
fn two_readings_are_named_and_either_can_be_asked_for() {
    let both = ["RLC with `--start cic`", "CON with `--start type`"];
    decode(&["07 00 10 00"]).expect(0, &["RLC"], &both);
    decode(&["07 10 09 00"]).expect(0, &["ANM"], &["ANM with `--start cic`", both[1]]);
    decode(&["06 16 34 00"]).expect(0, &["ACM"], &["ACM with `--start type`, or UPT"]);
    decode(&["--start", "type", "07 00 10 00"]).expect(0, &["CON"], &[]);
    assert_eq!(decode(&["--start", "CIC", "07 00 10 00"]).expect(0, &["RLC"], &[]).stderr, "");
    decode(&["--start", "cic", SIP_I_ACM]).expect(0, &["UBL"], &[]);
    decode(&["--start", "packet", UNIT]).expect(1, &[], &["cannot be read from the Ethernet"]);
    decode(&["--start", "sio", "83 e9 83 f4 71 09"]).expect(1, &[], &["without ISUP or TUP"]);
    decode(&["--start", "label", UNIT]).expect(2, &[], &["mtp2, sio, cic, type"]);
}

#[test]
fn what_fits_no_reading_is_not_shown_as_a_message() {
    let cut = &UNIT[..UNIT.len() - 3];
    for ran in [decode(&[cut]), explain(&[cut])] {
        assert_eq!(ran.expect(1, &[], &["fits no reading", "`--start`"]).stdout, "");
    }
    decode(&["07 00 e5 00"]).expect(0, &[r#""type":229"#], &["no reading fits", "from the CIC"]);
    decode(&["12 11 11 02 74 60 21 43 05"]).expect(0, &[], &["a whole TUP message", "--tup"]);
    let many = ["07 00 e5 00\n\n"; 8].concat();
    assert_eq!(decode(&[&many]).expect(0, &[], &["3 more are in doubt"]).json().len(), 8);
}

#[test]
fn explain_reads_what_decode_reads() {
    let closed = isup::iam(7, CALLED, isup::CUG);
    let unit = format!("91 a2 {:02x} 85 e9 83 f4 71 {}", 5 + closed.len(), to_hex(&closed));
    let line = format!("[1] Len = {} [ {unit} ]", 8 + closed.len());
    for (text, start, cic) in
        [(&*line, "mtp2", "7"), (&unit[9..], "sio", "7"), (&to_hex(&closed[2..]), "type", "")]
    {
        let told = &explain(&["--json", text]).expect(0, &[], &["read 1 message"]).json()[0];
        let read = [field(told, "start"), field(&told["message"], "cic"), field(told, "cause")];
        assert_eq!(read, [start, cic, "29"]);
    }
}

#[test]
fn decode_reads_mirrored_traffic_and_wiresharks_exported_pdus() {
    let tunnels = capture::tunnels().into_iter().map(|(name, _, frames)| (name, ETHERNET, frames));
    let exported = capture::exported().into_iter().map(|(name, it)| (name, EXPORTED_PDU, vec![it]));
    for (name, link, frames) in tunnels.chain(exported) {
        let ran = tool(&["decode", "--json"], &capture::pcap(link, &frames));
        let [call] = &ran.expect(0, &[], &[]).json()[..] else { panic!("{name}: {ran:?}") };
        let read = ["name", "cic", "opc", "dpc", "called"].map(|member| field(call, member));
        assert_eq!(read, ["IAM", "7", "2002", "1001", CALLED], "{name}");
        assert!(!ran.stderr.contains("passed over"), "{name}: {}", ran.stderr);
    }
}
