//! A refusal tells the operator what was received and what was expected.

use super::*;

#[track_caller]
fn assert_refusal_ends(rig: &mut SetRig, values: &str) {
    let [Notice::Refused(0, error), ..] = rig.notices()[..] else { panic!("nothing was refused") };
    assert!(error.to_string().ends_with(values), "{error}");
}

#[test]
fn a_refused_message_is_reported_with_both_values() {
    let mut rig = SetRig::in_service(1);
    let mut international = theirs(0, "17");
    international[0] = 0;
    for (message, values) in [
        (international, "network indicator than the link (received 0, expected 2)"),
        (unit(0, HOME, OWN, 0, "17"), "`point_codes` (received 1001, expected 2002)"),
        (unit(0, ADJACENT, HOME, 0, "17"), "`point_code` (received 1001, expected 500)"),
        (theirs(0, "14 d3"), "(the length after the label is 2, expected at least 3)"),
        (unit(1, ADJACENT, OWN, 5, "21 00"), "`slc` for the link (received 5, expected 0)"),
        (unit(1, ADJACENT, OWN, 0, "21 10 ab"), "(received ab, expected 766172636f00)"),
    ] {
        rig.receive(0, &message);
        assert_refusal_ends(&mut rig, values);
    }
    // The neighbour has sent its SLTA, its TRA and those six, as numbers 0 to 7.
    rig.ends[0].fsn = 19;
    rig.receive(0, &theirs(0, "17"));
    assert_refusal_ends(&mut rig, "out of sequence (received FSN 20, expected 8)");
}

#[test]
fn an_abnormal_signal_unit_is_reported_with_both_values() {
    for (abnormal, values) in [
        ("90 ff 00 0000", "(received 16, expected 127 to 0)"),
        ("ff 7f 00 0000", "(received FIB 0, expected 1)"),
        ("ff ff 05 0000", "(the MTP2 length indicator is 5, but the length is 0)"),
    ] {
        let mut rig = SetRig::new(&[link(Protocol::Mtp2, 0, 0)]);
        rig.connect(0);
        for unit in ["ff ff 01 02 0000", "ff ff 00 0000"] {
            rig.frame(0, &hex(unit));
            rig.wait(500);
        }
        rig.frame(0, &hex(abnormal));
        assert_refusal_ends(&mut rig, values);
    }
}
