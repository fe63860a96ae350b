//! The offline tools: `decode` here, and the commands that apply a profile in the modules below.

mod calls;
mod explain;
mod pasted;
mod profiles;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use crate::support::tool::{field, tool};
use crate::support::*;

/// 1 January 2020, 00:00 UTC.
const EPOCH: u32 = 1_577_836_800;

/// A pcap file of MTP3 units.
struct Capture {
    file: Vec<u8>,
    milliseconds: u32,
    /// National ISUP, unless changed.
    service_octet: u8,
}

impl Capture {
    fn new() -> Self {
        let file = hex("d4c3b2a1 0200 0400 00000000 00000000 ffff0000 8d000000");
        Self { file, milliseconds: 0, service_octet: 0x85 }
    }

    /// Adds a message 10 ms after the last.
    fn send(&mut self, from: u32, to: u32, message: &[u8]) -> &mut Self {
        let (time, len) = (self.milliseconds, message.len() as u32 + 5);
        self.file.extend(
            [EPOCH + time / 1000, time % 1000 * 1000, len, len].map(u32::to_le_bytes).concat(),
        );
        self.file.push(self.service_octet);
        self.file.extend((to | from << 14).to_le_bytes());
        self.file.extend(message);
        self.milliseconds += 10;
        self
    }

    /// A whole call, which is answered and which its caller ends.
    fn call(&mut self, from: u32, to: u32, iam: &[u8]) -> &mut Self {
        self.send(from, to, iam).complete(from, to, iam[0].into())
    }

    /// What follows the address messages of such a call.
    fn complete(&mut self, from: u32, to: u32, cic: u16) -> &mut Self {
        self.send(to, from, &isup::acm(cic)).send(to, from, &isup::anm(cic));
        self.send(from, to, &isup::rel(cic, 16)).send(to, from, &isup::rlc(cic))
    }
}

#[test]
fn hexadecimal_is_read_from_arguments_standard_input_and_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("release.txt");
    let utf16 = "\u{feff}07:00:0C:02:00:02:80:90\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    std::fs::write(&path, utf16.collect::<Vec<_>>()).unwrap();
    let expected = json!({
        "user_part": "isup", "type": 12, "name": "REL", "cic": 7, "cause": 16,
        "parameters": [18], "hex": "07000c0200028090",
    });
    for (arguments, input) in [
        (&["0x07000c0200028090"][..], ""),
        (&["07", "00", "0c", "02", "00", "02", "80", "90"], ""),
        (&[path.to_str().unwrap()], ""),
        (&[], "0000   07 00 0c 02 00 02 80 90      ........\n"),
    ] {
        let ran = tool(&[&["decode", "--json"], arguments].concat(), input.as_bytes());
        assert_eq!(ran.expect(0, &[], &[]).json(), std::slice::from_ref(&expected));
    }
}

#[test]
fn fields_are_named_without_colour_in_a_pipe() {
    let iam = to_hex(&isup::iam(7, "0612345F", &isup::calling("3351234567")));
    let lines =
        ["called-party-number: 0612345F", "ordinary subscriber (10)", "network provided (3)"];
    assert!(!tool(&["decode", &iam], b"").expect(0, &lines, &[]).stdout.contains('\u{1b}'));

    let tup =
        ["decode", "--json", "--tup", "--sls", "3", "12 21 0a 02 74 60 21 43 05 10 52 33 15 02"];
    let message = &tool(&tup, b"").json()[0];
    let read = ["type", "cic", "called", "calling"].map(|name| field(message, name));
    assert_eq!(read, ["33", "291", "0612345", "33512"]);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (arguments, input, code, told) in [
        (&["07000c02000280 9"][..], &b""[..], 1, "odd number of digits"),
        (&["07 00 0c zz"], b"", 1, "`zz` is not hexadecimal"),
        (&["07000c0200098090"], b"", 1, "the length of cause-indicators leads outside"),
        (&["0700 01 00 2001 0a 03 06 00 03 8090a2 05 0310214365"], b"", 1, "ANSI"),
        (&["01 00 03 01 00 00 00 08"], b"", 1, "a packet without ITU ISUP"),
        (&["missing.pcap"], b"", 1, "cannot read missing.pcap"),
        (&[], b"", 1, "standard input holds no message"),
        (&[], b"\x89PNG\r\n\x1a\n\x01\x02\x03\x04", 1, "neither pcap nor pcapng"),
        (&["--json", "--flow", "070012"], b"", 2, "cannot be used with"),
    ] {
        let ran = tool(&[&["decode"], arguments].concat(), input);
        assert_eq!(ran.expect(code, &[], &[told]).stdout, "");
    }
}

#[test]
fn a_cut_off_capture_gives_what_it_holds_and_a_warning() {
    let mut capture = Capture::new();
    capture.send(ACME, HOME, &hex("09 00 0c 09")).call(ACME, HOME, &isup::iam(7, "0612F", ""));
    let ran = tool(&["decode", "--json"], &capture.file[..capture.file.len() - 2]);
    let messages = ran.expect(0, &[], &["5 ISUP", "cut off after frame 5", "malformed: 1"]).json();
    assert_eq!(
        messages.iter().map(|m| field(m, "name")).collect::<Vec<_>>(),
        ["REL", "IAM", "ACM", "ANM", "REL"]
    );
    assert!(messages[0]["error"].is_string());
    let read = ["frame", "time", "opc", "dpc", "called"].map(|name| field(&messages[1], name));
    assert_eq!(read, ["2", "2020-01-01T00:00:00.010000Z", "2002", "1001", "0612F"]);
}

#[test]
fn each_call_gets_its_own_ladder() {
    let mut capture = Capture::new();
    capture.send(HOME, ACME, &isup::iam(2, "02123", "")).call(
        ACME,
        HOME,
        &isup::iam(1, "06123", ""),
    );
    let ladders = "\
CIC 1, 2020-01-01T00:00:00.010000Z
          2002                                  1001
   +0.000 │── IAM to 06123 ───────────────────────▶│ frame 2
   +0.010 │◀─ ACM ─────────────────────────────────│ frame 3
   +0.020 │◀─ ANM ─────────────────────────────────│ frame 4
   +0.030 │── REL cause 16 (normal call clearing) ▶│ frame 5
   +0.040 │◀─ RLC ─────────────────────────────────│ frame 6
";
    let drawn = tool(&["decode", "--flow"], &capture.file).stdout;
    let squeezed = |text: &str| text.replace([' ', '─'], "");
    assert!(squeezed(&drawn).starts_with(&squeezed(ladders)), "{drawn}");
    assert!(squeezed(&drawn).ends_with("10012002\n+0.000│IAMto02123▶│frame1\n\n"), "{drawn}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut capture = Capture::new();
    for _ in 0..2000 {
        capture.call(ACME, HOME, &isup::iam(1, "0612345678", ""));
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &capture.file).unwrap();
    for format in ["--json", "--flow", "--brief"] {
        let mut command = varco();
        command.args(["decode", format]).arg(file.path());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{format}");
    }
}
