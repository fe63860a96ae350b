//! M2PA, seen from the association.

use super::*;

/// Each link status sent, with its stream.
fn statuses(rig: &mut SetRig) -> Vec<(u16, u8)> {
    let frames = rig.frames(0).into_iter().filter(|(_, frame)| frame[3] == 2);
    frames.map(|(stream, frame)| (stream, frame[19])).collect()
}

fn connected() -> SetRig {
    let mut rig = SetRig::m2pa(1);
    rig.connect(0);
    rig
}

fn call() -> Vec<u8> {
    unit(5, ADJACENT, HOME, 1, "01 00 09 00")
}

#[test]
fn alignment_is_on_stream_0_and_the_first_message_on_stream_1() {
    let mut rig = connected();
    let status = |state| (0, hex(&format!("01000b02 00000014 00ffffff 00ffffff 0000000{state}")));
    assert_eq!(rig.frames(0), [status(9), status(1)]);
    [9, 1, 2].into_iter().for_each(|state| rig.status(0, state));
    rig.wait(500);
    assert_eq!(rig.frames(0), [3, 3, 3, 3, 3, 4].map(status));
    rig.status(0, 4);
    let test = [hex("01000b01 0000001e 00ffffff 00000000 00"), sltm(0)].concat();
    assert_eq!(rig.frames(0), [(1, test)]);
}

#[test]
fn a_neighbour_may_skip_proving_and_start_its_numbers_from_one() {
    let mut rig = connected();
    [1, 4].into_iter().for_each(|state| rig.status(0, state));
    rig.ends[0].fsn = 0;
    assert!(rig.receive(0, &call()));
    assert_eq!(statuses(&mut rig), [(0, 9), (0, 1), (0, 3), (0, 4)]);
    rig.status(0, 2);
    assert_eq!(rig.set.state(0), "testing", "a proving message that was overtaken does no harm");
}

#[test]
fn our_numbers_start_where_the_aligning_neighbour_expects_them() {
    for (bsn, first) in [(FIRST, 0), (0, 1)] {
        let mut rig = connected();
        rig.ends[0].bsn = bsn;
        [1, 3, 4].into_iter().for_each(|state| rig.status(0, state));
        rig.wait(500);
        let test = m2pa_frame(1, FIRST, first, &[&[0], &sltm(0)[..]].concat());
        assert_eq!(rig.frames(0).pop(), Some((1, test)));
        rig.acknowledge(0, 1);
        assert_eq!(rig.set.queued(0), 0);
    }
}

#[test]
fn one_empty_message_acknowledges_a_batch_and_earns_no_answer() {
    let mut rig = SetRig::in_service(1);
    assert!(rig.receive(0, &call()) && rig.receive(0, &call()));
    rig.wait(1);
    assert_eq!(rig.frames(0), [(1, hex("01000b01 00000010 00000003 00000001"))]);
    rig.acknowledge(0, 0);
    rig.wait(1000);
    assert_eq!(rig.frames(0), []);
}

#[test]
fn numbers_wrap_and_data_out_of_sequence_is_counted_as_lost() {
    let mut rig = connected();
    [1, 3, 4].into_iter().for_each(|state| rig.status(0, state));
    rig.ends[0].fsn = FIRST - 1;
    assert!(rig.receive(0, &call()) && rig.receive(0, &call()));
    rig.ends[0].fsn += 1;
    assert!(!rig.receive(0, &call()));
    assert_eq!(rig.notices().last(), Some(&Notice::Lost(DropReason::Refused, 1)));
}

#[test]
fn nothing_is_sent_to_a_busy_neighbour_and_t7_starts_again_afterwards() {
    let mut rig = SetRig::in_service(1);
    rig.send(0, 1);
    rig.status(0, 7);
    rig.send(0, 2);
    rig.wait(5900);
    assert_eq!(rig.peek(0), [traffic(0, 1)]);
    rig.status(0, 8);
    assert_eq!(rig.peek(0), [traffic(0, 2)]);
    rig.wait(4999);
    assert_eq!(rig.notices(), []);
    rig.wait(1);
    assert_eq!(statuses(&mut rig), [(0, 9)]);
    assert!(rig.notices().contains(&Notice::Lost(DropReason::LinkLost, 2)));
}

#[test]
fn a_short_processor_outage_loses_nothing_even_if_the_neighbour_flushed() {
    let mut rig = SetRig::in_service(1);
    rig.send(0, 1);
    rig.status(0, 5);
    rig.send(0, 2);
    rig.wait(1199);
    assert_eq!(rig.peek(0), [traffic(0, 1)]);
    rig.status(0, 6);
    assert_eq!(rig.ends[0].frames[0], (1, m2pa_frame(2, 1, 1, &[0, 0, 0, 4])), "Ready");
    assert_eq!(rig.take(0), [traffic(0, 1), traffic(0, 2)]);
    rig.status(0, 4);
    assert_eq!((rig.frames(0), rig.notices(), rig.set.queued(0)), (vec![], vec![], 0));
}

#[test]
fn traffic_resumes_as_soon_as_a_long_outage_of_the_only_link_ends() {
    let mut rig = SetRig::in_service(1);
    rig.status(0, 5);
    rig.wait(10_000);
    assert_eq!(rig.try_send(&traffic(0, 1)), Err(DropReason::NoRoute));
    rig.status(0, 6);
    rig.send(0, 2);
    assert_eq!(rig.take(0), [ours(0, "17"), traffic(0, 2)]);
}

#[test]
fn other_versions_and_protocols_are_refused_without_aligning() {
    let mut rig = connected();
    rig.frame(0, &hex("02000b02 00000014 00ffffff 00ffffff 00000001"));
    rig.frame(0, &hex("01000301 00000008"));
    assert!(matches!(rig.notices()[..], [Notice::Refused(0, _), Notice::Refused(0, _)]));
    assert_eq!(statuses(&mut rig), [(0, 9), (0, 1)]);
}

#[test]
fn alignment_is_repeated_every_second_until_the_far_end_aligns() {
    let mut rig = connected();
    rig.wait(2999);
    assert_eq!(statuses(&mut rig), [(0, 9), (0, 1), (0, 1), (0, 1)]);
    rig.status(0, 1);
    rig.wait(1000);
    assert!(statuses(&mut rig).iter().all(|&status| status == (0, 3)));
}

#[test]
fn a_late_out_of_service_is_answered_with_alignment_but_not_without_pause() {
    let mut rig = connected();
    rig.wait(700);
    rig.frames(0);
    (0..50).for_each(|_| rig.status(0, 9));
    assert_eq!(statuses(&mut rig), [(0, 1)]);
    rig.wait(1099);
    assert_eq!(statuses(&mut rig), [(0, 1)]);
}

#[test]
fn the_ntfy_with_which_yate_opens_an_association_is_ignored() {
    let mut rig = connected();
    rig.frame(0, &hex("01000001 00000008"));
    assert_eq!((rig.notices(), rig.set.state(0)), (vec![], "aligning"));
}

#[test]
fn a_busy_neighbour_has_t6_from_when_a_message_first_waits_for_it() {
    for is_sent in [true, false] {
        let mut rig = SetRig::in_service(1);
        if !is_sent {
            rig.status(0, 7);
            rig.wait(20_000);
        }
        rig.send(0, 1);
        for wait in [3000, 2999] {
            rig.status(0, 7);
            rig.wait(wait);
        }
        assert_eq!((rig.peek(0).len(), rig.notices()), (is_sent.into(), vec![]));
        rig.wait(1);
        let notices = rig.notices();
        assert!(notices.contains(&Notice::Down(0, DownReason::RemoteBusy)));
        assert_eq!(notices.contains(&Notice::Reroute(traffic(0, 1))), !is_sent);
    }
}

#[test]
fn busy_before_the_link_is_in_service_is_not_remembered() {
    let mut rig = connected();
    [1, 3, 7, 4].into_iter().for_each(|state| rig.status(0, state));
    rig.wait(500);
    assert_eq!(rig.take(0), [sltm(0)]);
}
