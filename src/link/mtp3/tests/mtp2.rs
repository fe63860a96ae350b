//! MTP2, seen from the socket.

use super::*;

pub const SIO: &str = "ff ff 01 00";
pub const SIN: &str = "ff ff 01 01";
pub const SIE: &str = "ff ff 01 02";
pub const SIOS: &str = "ff ff 01 03";
pub const FISU: &str = "ff ff 00";

pub fn packet(text: &str) -> Vec<u8> {
    hex(&format!("{text} 0000"))
}

/// A message signal unit with these two first octets.
pub fn message(header: &str, unit: &[u8]) -> Vec<u8> {
    [&hex(header), &[unit.len() as u8][..], unit, &[0, 0]].concat()
}

pub fn sent(rig: &mut SetRig, slc: u8) -> Vec<Vec<u8>> {
    let mut packets: Vec<_> = rig.frames(slc).into_iter().map(|(_, frame)| frame).collect();
    packets.dedup();
    packets
}

/// Link 0 carries traffic and link 1 is down. Each side has sent messages 0 and 1.
fn in_service() -> SetRig {
    let mut rig = SetRig::new(&[link(Protocol::Mtp2, 0, 0), link(Protocol::Mtp2, 1, 0)]);
    rig.connect(0);
    rig.frame(0, &packet(SIO));
    rig.frame(0, &packet(SIN));
    rig.wait(499);
    assert_eq!(sent(&mut rig, 0), [packet(SIO), packet(SIE)], "the first link is an emergency");
    rig.wait(1);
    rig.frame(0, &packet(FISU));
    assert_eq!(sent(&mut rig, 0), [packet(FISU), message("ff 80", &sltm(0))]);
    rig.frame(0, &message("80 80", &slta(0)));
    rig.frame(0, &message("81 81", &theirs(0, "17")));
    assert_eq!(sent(&mut rig, 0), [message("80 81", &ours(0, "17")), packet("81 81 00")]);
    assert_eq!(rig.notices(), [Notice::RoutesChanged, Notice::Up(0)]);
    rig
}

pub fn failure(rig: &mut SetRig) -> Option<&'static str> {
    rig.notices().into_iter().find_map(|notice| match notice {
        Notice::Down(0, why) => Some(why.text()),
        _ => None,
    })
}

#[test]
fn a_second_link_proves_for_the_normal_period_unless_the_neighbour_is_in_a_hurry() {
    for (request, period) in [(SIN, 8200), (SIE, 500)] {
        let mut rig = in_service();
        rig.connect(1);
        rig.frame(1, &packet(request));
        rig.wait(period - 1);
        assert_eq!(sent(&mut rig, 1), [packet(SIO), packet(SIN)]);
        rig.wait(1);
        assert_eq!(sent(&mut rig, 1), [packet(FISU)]);
    }
}

#[test]
fn proving_is_cut_short_when_the_last_other_link_fails() {
    let mut rig = in_service();
    rig.connect(1);
    rig.frame(1, &packet(SIN));
    rig.close(0);
    rig.wait(500);
    assert_eq!(sent(&mut rig, 1), [SIO, SIN, SIE, FISU].map(packet));
}

#[test]
fn a_silent_neighbour_is_tried_again_and_again() {
    let mut rig = SetRig::new(&[link(Protocol::Mtp2, 0, 0)]);
    rig.connect(0);
    rig.wait(42_000);
    assert_eq!(sent(&mut rig, 0), [SIO, SIOS, SIO, SIOS, SIO].map(packet));
}

#[test]
fn an_idle_link_sends_ten_fill_in_units_a_second_however_many_it_gets() {
    let mut rig = in_service();
    for _ in 0..1000 {
        rig.frame(0, &packet("81 81 00"));
        rig.wait(1);
    }
    assert_eq!(rig.frames(0), vec![(0, packet("81 81 00")); 10]);
}

#[test]
fn a_gap_is_asked_for_once_and_a_duplicate_is_dropped() {
    let mut rig = in_service();
    let call = unit(5, ADJACENT, HOME, 1, "01 00 09 00");
    assert!(!rig.frame(0, &message("81 83", &call)));
    assert!(!rig.frame(0, &message("81 84", &call)));
    assert_eq!(sent(&mut rig, 0), [packet("01 81 00")]);
    assert!(rig.frame(0, &message("81 02", &call)));
    assert!(!rig.frame(0, &message("81 02", &call)));
    assert_eq!(sent(&mut rig, 0), [packet("02 81 00")]);
    // A fill-in unit shows that the last message was missed.
    rig.frame(0, &packet("81 03 00"));
    assert_eq!(sent(&mut rig, 0), [packet("82 81 00")]);
}

#[test]
fn a_negative_acknowledgement_brings_the_rest_again() {
    let mut rig = in_service();
    (1..=3).for_each(|mark| rig.send(0, mark));
    rig.frames(0);
    rig.frame(0, &packet("02 81 00"));
    let again = [message("81 03", &traffic(0, 2)), message("81 04", &traffic(0, 3))];
    assert_eq!(sent(&mut rig, 0), again);
}

#[test]
fn without_acknowledgements_messages_slow_to_the_line_rate_and_stop_at_127() {
    let mut rig = in_service();
    let messages = |rig: &mut SetRig| rig.frames(0).iter().filter(|(_, unit)| unit[2] > 2).count();
    (0..200).for_each(|mark| rig.send(0, mark));
    assert_eq!(messages(&mut rig), 8);
    rig.wait(9);
    assert_eq!(messages(&mut rig), 8, "nine octets take 1.125 ms at 64 kbit/s");
    rig.wait(1990);
    assert_eq!(messages(&mut rig), 127 - 16);
    assert_eq!(failure(&mut rig), None);
    rig.wait(1);
    assert_eq!(failure(&mut rig), Some("a message was not acknowledged in time (T7)"));
}

#[test]
fn a_neighbour_that_acknowledges_at_once_gets_a_backlog_in_no_time() {
    let mut rig = in_service();
    (0..1000).for_each(|_| rig.send(0, 1));
    let mut received = 0;
    while let frames @ [.., (_, last)] = &rig.frames(0)[..] {
        received += frames.len();
        rig.frame(0, &packet(&format!("{:02x} 81 00", last[1])));
    }
    assert_eq!((received, rig.set.queued(0)), (1000, 0));
}

#[test]
fn each_acknowledgement_gives_a_slow_neighbour_another_t7() {
    let mut rig = in_service();
    (1..=5).for_each(|mark| rig.send(0, mark));
    for bsn in ["82", "83", "84", "84"] {
        rig.wait(1999);
        rig.frame(0, &packet(&format!("{bsn} 81 00")));
    }
    assert_eq!(failure(&mut rig), None);
    rig.wait(1);
    assert_eq!(failure(&mut rig), Some("a message was not acknowledged in time (T7)"));
}

#[test]
fn a_busy_neighbour_has_until_t6() {
    let mut rig = in_service();
    rig.send(0, 1);
    for _ in 0..60 {
        assert_eq!(failure(&mut rig), None);
        rig.frame(0, &packet("81 81 01 05"));
        rig.wait(100);
    }
    assert_eq!(failure(&mut rig), Some("the far end was busy for too long (T6)"));
}

#[test]
fn two_abnormal_units_in_three_fail_the_link() {
    for abnormal in ["90 81 00", "81 01 00"] {
        let mut rig = in_service();
        for text in [abnormal, "81 81 00", "81 81 00", abnormal, "81 81 00"] {
            rig.frame(0, &packet(text));
        }
        assert_eq!(failure(&mut rig), None);
        rig.frame(0, &packet(abnormal));
        assert!(failure(&mut rig).is_some());
    }
}

#[test]
fn a_link_that_the_neighbour_restarts_aligns_with_fresh_numbers() {
    let mut rig = in_service();
    rig.wait(500);
    rig.frames(0);
    rig.frame(0, &packet(SIO));
    assert_eq!(failure(&mut rig), Some("the far end began to align again"));
    rig.frame(0, &packet(SIO));
    assert_eq!(sent(&mut rig, 0), ["81 81 01 03", SIO, SIE].map(packet));
}

#[test]
fn after_a_long_processor_outage_numbering_goes_on_from_the_neighbours() {
    let mut rig = in_service();
    rig.send(0, 1);
    rig.frame(0, &packet("81 81 01 04"));
    rig.wait(10_000);
    assert!(rig.notices.contains(&Notice::Lost(DropReason::LinkLost, 1)));
    assert_eq!(failure(&mut rig), Some("the far end has a processor outage"));
    rig.frames(0);
    rig.frame(0, &packet("81 81 00"));
    assert_eq!(sent(&mut rig, 0), [message("81 82", &ours(0, "17"))]);
}

#[test]
fn a_slow_line_is_congested_long_before_a_large_configured_limit() {
    let mut rig = in_service();
    rig.set.configure(LinkSetSettings { queue_limit: usize::MAX, ..settings(OWN, ADJACENT) });
    assert_eq!(rig.set.load(0).unwrap().limit, 256 * 1024);
}

#[test]
fn a_unit_that_is_too_short_or_too_long_is_discarded_and_the_link_stays_up() {
    let mut rig = in_service();
    let long = [hex("81 82 3f"), unit(5, ADJACENT, HOME, 1, &"00".repeat(269)), vec![0; 2]];
    for bad in [packet("81 81"), long.concat()] {
        assert!(!rig.frame(0, &bad));
        assert!(matches!(rig.notices()[..], [Notice::Refused(0, _)]));
    }
    assert!(rig.frame(0, &message("81 82", &unit(5, ADJACENT, HOME, 1, "01 00 12"))));
}

#[test]
fn a_message_with_an_abnormal_fib_or_bsn_is_discarded_and_asked_for_again() {
    let call = unit(5, ADJACENT, HOME, 1, "01 00 09 00");
    for abnormal in ["81 02", "90 82"] {
        let mut rig = in_service();
        assert!(!rig.frame(0, &message(abnormal, &call)));
        rig.frame(0, &packet("81 82 00"));
        assert_eq!(sent(&mut rig, 0), [packet("01 81 00")]);
        assert!(rig.frame(0, &message("81 02", &call)));
        assert_eq!(failure(&mut rig), None);
    }
}

#[test]
fn an_acknowledgement_ends_the_busy_state_and_t7_runs_again() {
    let mut rig = in_service();
    (1..=2).for_each(|mark| rig.send(0, mark));
    rig.frame(0, &packet("81 81 01 05"));
    rig.wait(5000);
    rig.frame(0, &packet("82 81 00"));
    rig.wait(1999);
    assert_eq!(failure(&mut rig), None);
    rig.wait(1);
    assert_eq!(failure(&mut rig), Some("a message was not acknowledged in time (T7)"));
}

#[test]
fn a_status_may_have_two_octets_and_a_message_may_end_the_alignment() {
    let mut rig = SetRig::new(&[link(Protocol::Mtp2, 0, 0)]);
    rig.connect(0);
    ["ff ff 02 00 00", "ff ff 02 01 00"]
        .into_iter()
        .for_each(|text| _ = rig.frame(0, &packet(text)));
    rig.wait(500);
    assert!(rig.frame(0, &message("ff 80", &unit(5, ADJACENT, HOME, 1, "01 00 12"))));
    assert_eq!(rig.set.state(0), "testing");
}

#[test]
fn a_processor_outage_ends_the_busy_state() {
    let mut rig = in_service();
    rig.send(0, 1);
    ["81 81 01 05", "81 81 01 04"].into_iter().for_each(|text| _ = rig.frame(0, &packet(text)));
    rig.wait(10_000);
    rig.frame(0, &packet("81 81 00"));
    rig.notices();
    rig.wait(1999);
    assert_eq!(failure(&mut rig), None);
}

#[test]
fn a_retransmission_that_was_not_asked_for_fails_the_link_even_across_an_outage() {
    let (abnormal, outage) = ("81 01 00", "81 81 01 04");
    for units in [&[abnormal, abnormal][..], &[abnormal, outage, abnormal]] {
        let mut rig = in_service();
        units.iter().for_each(|text| _ = rig.frame(0, &packet(text)));
        assert!(rig.notices().contains(&Notice::Down(0, DownReason::AbnormalFib)));
    }
}
