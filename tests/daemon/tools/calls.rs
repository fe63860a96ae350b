//! `varco calls` on captures.

use super::*;
use crate::support::isup::{anm, calling, iam, rel, rlc, sam};

/// The chosen members of each call, with spaces between them.
#[track_caller]
fn calls(capture: &Capture, flags: &[&str], members: &str) -> Vec<String> {
    let ran = tool(&[&["calls", "--json", "-"], flags].concat(), &capture.file);
    let row = |call: &_| members.split(' ').map(|it| field(call, it)).collect::<Vec<_>>().join(" ");
    ran.expect(0, &[], &[]).json().iter().map(row).collect()
}

#[test]
fn a_call_in_a_capture_has_its_whole_number_and_the_times_of_its_frames() {
    let mut capture = Capture::new();
    capture.send(ACME, HOME, &iam(1, "06123", &calling("287654321")));
    capture.send(ACME, HOME, &sam(1, "45678F")).complete(ACME, HOME, 1);
    assert_eq!(
        calls(&capture, &[], "opc dpc called calling start end seconds outcome cause"),
        [
            "2002 1001 0612345678 287654321 2020-01-01T00:00:00.000Z 2020-01-01T00:00:00.040Z 0.01 answered 16"
        ]
    );
    assert_eq!(calls(&capture, &["--phase", "0"], "calling"), ["0287654321"]);
    assert_eq!(calls(&capture, &["--peer", "1001"], "peer direction"), ["1001 out"]);
    tool(&["calls", "-", "--peer", "acme"], &capture.file).expect(0, &[], &[r#""1001", "2002""#]);
    tool(&["calls", "-", "--summary"], &capture.file).expect(0, &["2002 to 1001"], &[]);
}

#[test]
fn a_call_that_began_before_the_capture_is_shown_on_request_and_one_that_outlasts_it_always() {
    let mut capture = Capture::new();
    capture.send(HOME, ACME, &rel(1, 16)).send(ACME, HOME, &rlc(1));
    capture.send(ACME, HOME, &iam(2, "0612345678F", "")).send(HOME, ACME, &anm(2));
    assert_eq!(calls(&capture, &[], "cic outcome ending"), ["2 answered in-progress"]);
    assert_eq!(calls(&capture, &["--partial"], "cic outcome"), ["1 unknown", "2 answered"]);
    tool(&["calls", "-"], &capture.file).expect(0, &[], &["left out 1 call with no IAM"]);
}

#[test]
fn tup_calls_are_found_too() {
    let mut capture = Capture { service_octet: 0x84, ..Capture::new() };
    capture.send(ACME, HOME, &hex("01 11 11 02 84 60 21 43 f5")).send(HOME, ACME, &hex("01 65"));
    capture.send(ACME, HOME, &hex("01 46")).send(HOME, ACME, &hex("01 17"));
    assert_eq!(calls(&capture, &[], "cic called outcome cause"), ["16 0612345 busy 17"]);
}
