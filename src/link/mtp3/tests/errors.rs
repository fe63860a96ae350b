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

/// Yate sends the messages that it retrieves with M2PA's priority octet in front.
#[test]
fn a_message_behind_a_stray_octet_is_counted_whatever_it_then_looks_like() {
    for network in [NetworkIndicator::NATIONAL, NetworkIndicator(0)] {
        let config =
            config::LinkConfig { network_indicator: network, ..link(Protocol::M2pa, 0, 0) };
        let mut rig = SetRig::new(&[config]);
        rig.connect(0);
        [9, 1, 3, 4].into_iter().for_each(|state| rig.status(0, state));
        rig.wait(500);
        // The last octet of the label is read as the heading.
        for heading in 0..=u8::MAX {
            let mut message = unit(5, ADJACENT, HOME, 0, "d307 09 00");
            message[4] = heading;
            rig.notices();
            assert!(!rig.receive(0, &[&[0], &message[..]].concat()));
            let notices = rig.notices();
            assert_eq!(notices[1..], [Notice::Lost(DropReason::Refused, 1)], "{notices:?}");
        }
    }
}

#[test]
fn the_neighbours_news_of_an_unknown_point_or_link_is_no_lost_message() {
    let mut rig = SetRig::in_service(1);
    for message in [theirs(0, "14 e903"), theirs(0, "23 e903"), theirs(7, "11 00")] {
        rig.receive(0, &message);
        assert!(matches!(rig.notices()[..], [Notice::Refused(0, _)]), "{message:02x?}");
    }
}
