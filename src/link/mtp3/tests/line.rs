//! MTP2 on the timeslot of an E1 line. The figures of the monitors are those of Q.703 §10.

use super::mtp2::{FISU, SIE, SIN, SIO, SIOS, failure, message, packet, sent};
use super::*;
use crate::link::{LineAlarm, LineEvent, LineFault};

fn event(rig: &mut SetRig, slc: u8, event: LineEvent) {
    rig.with(|set, now| set.handle_line_event(slc, event, now));
}

fn faults(rig: &mut SetRig, slc: u8, fault: LineFault, count: usize) {
    (0..count).for_each(|_| event(rig, slc, LineEvent::Fault(fault)));
}

/// Two links, of which the first is in its emergency proving period.
fn proving() -> SetRig {
    let mut rig = SetRig::new(&[0, 1].map(|slc| config::LinkConfig {
        endpoint: Endpoint::DahdiChannel(16 + 31 * u16::from(slc)),
        ..link(Protocol::Mtp2, slc, 0)
    }));
    rig.connect(0);
    rig.frame(0, &packet(SIN));
    rig
}

/// Link 0 carries traffic, and its line is idle. Each side has sent messages 0 and 1.
fn in_service() -> SetRig {
    let mut rig = proving();
    rig.wait(500);
    rig.frame(0, &packet(FISU));
    rig.frame(0, &message("80 80", &slta(0)));
    rig.wait(20);
    rig.frame(0, &message("81 81", &theirs(0, "17")));
    rig.wait(20);
    assert_eq!(rig.notices(), [Notice::RoutesChanged, Notice::Up(0)]);
    rig.frames(0);
    rig
}

#[test]
fn an_alarm_fails_the_link_at_once_and_keeps_it_out_until_it_clears() {
    let mut rig = in_service();
    event(&mut rig, 0, LineEvent::Alarm(LineAlarm::Yellow));
    assert_eq!((failure(&mut rig), rig.set.state(0)), (Some("the line has an alarm"), "alarm"));
    event(&mut rig, 0, LineEvent::Alarm(LineAlarm::Red));
    rig.with(|set, now| set.lock(0, now));
    rig.with(|set, now| set.unlock(0, now));
    rig.wait(60_000);
    rig.frame(0, &packet(SIO));
    assert_eq!(sent(&mut rig, 0), [packet("81 81 01 03")]);
    let line = rig.set.line(0).unwrap();
    assert_eq!((line.alarm, line.counts().next()), (Some(LineAlarm::Red), Some(("alarm", 1))));

    event(&mut rig, 0, LineEvent::AlarmCleared);
    assert_eq!(sent(&mut rig, 0), [packet(SIO)]);
}

#[test]
fn a_locked_link_stays_out_when_its_alarm_clears() {
    let mut rig = proving();
    event(&mut rig, 0, LineEvent::Alarm(LineAlarm::Red));
    rig.with(|set, now| set.lock(0, now));
    event(&mut rig, 0, LineEvent::AlarmCleared);
    rig.wait(5000);
    assert_eq!(sent(&mut rig, 0), [SIO, SIE, SIOS].map(packet));
    rig.with(|set, now| set.unlock(0, now));
    assert_eq!(sent(&mut rig, 0), [packet(SIO)]);
}

#[test]
fn the_64th_error_in_a_burst_fails_the_link_and_overruns_are_not_errors() {
    let mut rig = in_service();
    faults(&mut rig, 0, LineFault::Overrun, 100);
    faults(&mut rig, 0, LineFault::BadFrame, 60);
    faults(&mut rig, 0, LineFault::Abort, 3);
    assert_eq!(failure(&mut rig), None);
    faults(&mut rig, 0, LineFault::Abort, 1);
    assert_eq!(failure(&mut rig), Some("too many signal units arrive damaged"));
    let counts = Vec::from_iter(rig.set.line(0).unwrap().counts().skip(1));
    assert_eq!(counts, [("bad-frame", 60), ("abort", 4), ("overrun", 100), ("silence", 0)]);
}

#[test]
fn one_error_in_256_units_is_borne_for_ever_and_one_in_128_is_not() {
    // On an idle line, 256 units of six octets take 192 ms. At twice the rate that is borne, two
    // errors add one to the count.
    for (interval, last_error) in [(192, None), (96, Some(126))] {
        let mut rig = in_service();
        let failed_at = (1..=250).find(|_| {
            rig.wait(interval);
            faults(&mut rig, 0, LineFault::BadFrame, 1);
            failure(&mut rig).is_some()
        });
        assert_eq!(failed_at, last_error);
    }
}

#[test]
fn a_line_that_is_busy_with_long_messages_carries_fewer_units_to_set_against_its_errors() {
    let mut rig = in_service();
    faults(&mut rig, 0, LineFault::BadFrame, 63);
    // With its framing each of these has 64 octets, and takes 8 ms.
    let long = unit(5, ADJACENT, HOME, 0, &"00".repeat(53));
    for fsn in 2..102 {
        rig.wait(8);
        assert!(rig.frame(0, &message(&format!("81 {:02x}", 0x80 | fsn), &long)));
    }
    faults(&mut rig, 0, LineFault::BadFrame, 1);
    assert_eq!(failure(&mut rig), Some("too many signal units arrive damaged"));
}

#[test]
fn one_error_aborts_an_emergency_period_and_five_aborted_periods_end_the_alignment() {
    for (errors, outcome) in [(4, FISU), (5, SIOS)] {
        let mut rig = proving();
        for _ in 0..errors {
            rig.wait(499);
            faults(&mut rig, 0, LineFault::BadFrame, 1);
        }
        rig.wait(500);
        assert_eq!(sent(&mut rig, 0), [SIO, SIE, outcome].map(packet));
    }
}

#[test]
fn four_errors_abort_a_normal_period() {
    for (errors, end) in [(3, 8200), (4, 9200)] {
        let mut rig = in_service();
        rig.connect(1);
        rig.frame(1, &packet(SIN));
        rig.wait(1000);
        faults(&mut rig, 1, LineFault::Abort, errors);
        rig.wait(end - 1001);
        assert_eq!(sent(&mut rig, 1), [SIO, SIN].map(packet));
        rig.wait(1);
        assert_eq!(sent(&mut rig, 1), [packet(FISU)]);
    }
}

/// The flags are lost for so many milliseconds, in each two of which 16 octets pass.
fn break_line(rig: &mut SetRig, slc: u8, time: u64) {
    faults(rig, slc, LineFault::Abort, 1);
    for _ in 0..time / 2 {
        rig.wait(2);
        event(rig, slc, LineEvent::OctetsCounted);
    }
}

#[test]
fn a_link_in_service_outlasts_a_break_of_100_ms_but_not_one_of_128() {
    for (time, outcome) in [(100, None), (128, Some("too many signal units arrive damaged"))] {
        let mut rig = in_service();
        break_line(&mut rig, 0, time);
        assert_eq!(failure(&mut rig), outcome);
    }
}

#[test]
fn each_break_aborts_one_proving_period_and_the_next_begins_at_its_end() {
    for (breaks, outcome) in [(4, FISU), (5, SIOS)] {
        let mut rig = in_service();
        rig.connect(1);
        rig.frame(1, &packet(SIN));
        (0..breaks).for_each(|_| break_line(&mut rig, 1, 100));
        if outcome == FISU {
            rig.wait(8199);
            assert_eq!(rig.set.state(1), "proving");
            rig.wait(1);
        }
        assert_eq!(sent(&mut rig, 1), [SIO, SIN, outcome].map(packet));
    }
}

#[test]
fn silence_fails_a_link_in_service_which_then_waits_for_the_far_end() {
    let mut rig = in_service();
    faults(&mut rig, 0, LineFault::Silence, 1);
    assert_eq!(failure(&mut rig), Some("the far end has stopped sending"));
    rig.wait(1000);
    faults(&mut rig, 0, LineFault::Silence, 1);
    assert_eq!(rig.set.state(0), "aligning");
}

#[test]
fn a_message_goes_at_once_on_an_idle_line_and_a_fill_in_unit_follows_it() {
    let mut rig = in_service();
    rig.send(0, 1);
    assert_eq!(sent(&mut rig, 0), [message("81 82", &traffic(0, 1)), packet("81 82 00")]);
}

#[test]
fn a_burst_goes_at_the_pace_of_the_line_with_fresh_acknowledgements() {
    let mut rig = in_service();
    // With its framing each of these has 40 octets, and takes 5 ms.
    let unit = unit(5, HOME, ADJACENT, 0, &"00".repeat(29));
    (0..120).for_each(|_| rig.try_send(&unit).unwrap());
    rig.wait(500);
    let count = sent(&mut rig, 0).iter().filter(|frame| frame.len() > 5).count();
    assert!((97..=103).contains(&count), "{count} in the time of 100");

    assert!(rig.frame(0, &message("81 82", &super::unit(5, ADJACENT, HOME, 0, "01 00 09 00"))));
    rig.wait(6);
    let next = sent(&mut rig, 0).remove(0);
    assert_eq!((next[0], &next[3..next.len() - 2]), (0x82, &unit[..]));
    rig.wait(200);
    assert_eq!(sent(&mut rig, 0).pop(), Some(packet("82 f9 00")), "message 121 was the last");
}
