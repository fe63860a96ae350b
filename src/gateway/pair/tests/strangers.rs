//! What connects to the mate link, and is not the mate that was expected.

use proptest::prelude::*;

use super::node::{ACME, HOME, PairFiles};
use super::rig::{FIRST, PairRig, SECOND};
use crate::gateway::PairEvent;
use crate::gateway::Role::{Active, Alone, Standby};
use crate::link::ConnectionId;
use crate::rules::testing::anm;
use crate::testing::hex;

/// The HELLO of release "9.9", which has only just started, and its acceptance of ours.
const HELLO: &str =
    "0100f001 00000024 f0000014 00000001 00000000 00000000 00000000 00040007 392e3900";
const BEAT: &str = "0100f002 00000014 f000000c 00000000 00000000";

/// An ANM from acme to home, which claims to have been screened.
const SCREENED: &str =
    "0100f005 00000024 f0000008 00000001 02100014 000007d2 000003e9 05020001 01000900";

fn alone() -> PairRig {
    let mut rig = PairRig::apart([PairFiles::LISTENS, PairFiles::CONNECTS]);
    rig.attach_all(FIRST);
    rig
}

/// Something connects to the first gateway, and sends these frames.
fn visit(rig: &mut PairRig, frames: &[Vec<u8>]) -> ConnectionId {
    let (now, node) = (rig.now(), &mut rig.nodes[FIRST]);
    let link = node.link("mate").unwrap();
    let connection = node.gateway.links_mut().handle_connected(link, 1, now).unwrap();
    frames.iter().for_each(|frame| node.handle_frame(connection, frame, now));
    connection
}

fn is_open(rig: &mut PairRig, connection: ConnectionId) -> bool {
    rig.nodes[FIRST].gateway.links_mut().outbox(connection).is_some()
}

#[test]
fn what_is_no_mate_is_closed_with_the_reason_and_disturbs_nothing() {
    let strangers: [(&[&str], &str); 6] = [
        (&["01000301 00000008"], "no mate: it sent ASPUP"),
        (&["01000000 00000010 000c0008 00000003"], "no mate: it sent ERR"),
        (&["47455420 2f204854 54502f31"], "no mate"),
        (&["0100f001 00000010 f0000008 00000002"], "speaks version 2 of the mate link"),
        (&[SCREENED], "before its greeting"),
        (&[HELLO, SCREENED], "mate"),
    ];
    for (frames, words) in strangers {
        for mut rig in [alone(), PairRig::linked("", "")] {
            let roles = rig.roles();
            let connection = visit(&mut rig, &Vec::from_iter(frames.iter().map(|it| hex(it))));
            rig.send(FIRST, HOME, ACME, &anm(""));
            rig.wait(1);
            let [refusal] = &rig.nodes[FIRST].tally.refusals[..] else { panic!("{frames:?}") };
            assert!(refusal.contains(words), "{refusal}");
            assert!(!is_open(&mut rig, connection));
            assert_eq!(rig.roles(), roles);
            assert_eq!((rig.received(HOME), rig.received(ACME)), (vec![], vec![anm("")]));
        }
    }
}

#[test]
fn a_second_mate_is_refused_and_a_silent_connection_is_closed_in_time() {
    let mut rig = PairRig::linked("", "");
    let (second, silent) = (visit(&mut rig, &[hex(HELLO), hex(BEAT)]), visit(&mut rig, &[]));
    rig.wait(1990);
    assert_eq!([second, silent].map(|id| is_open(&mut rig, id)), [false, true]);
    rig.wait(10);
    assert!(!is_open(&mut rig, silent));
    assert_eq!(rig.roles(), [Active, Standby]);
    assert!(rig.nodes[FIRST].tally.refusals[0].contains("a second mate"));
    assert_eq!(rig.nodes[SECOND].tally.events, [PairEvent::Role(Standby)]);
}

#[test]
fn another_release_that_speaks_this_protocol_is_a_mate_whose_configuration_is_not_compared() {
    let mut rig = alone();
    let (digests, novelty) = ("0100f00b 00000010 f0000008 00000007", "0100f07f 00000008");
    visit(&mut rig, &[HELLO, BEAT, digests, novelty, SCREENED].map(hex));
    rig.wait(1);
    assert_eq!(rig.received(HOME), [anm("")]);
    let expected = [PairEvent::Role(Active), PairEvent::OtherRelease("9.9".into())];
    assert_eq!(rig.nodes[FIRST].tally.events, expected);
}

#[test]
fn a_mate_that_acknowledges_what_it_was_never_sent_is_given_up() {
    let mut rig = alone();
    visit(&mut rig, &[HELLO, BEAT, "0100f002 00000014 f000000c 00000001 00000000"].map(hex));
    rig.wait(1);
    assert_eq!(rig.roles()[FIRST], Alone);
    assert!(rig.nodes[FIRST].tally.refusals[0].contains("acknowledged 4294967296 octets"));
}

/// A frame of the mate link's class, with plausible numbers and perhaps an ISUP message.
fn any_frame() -> impl Strategy<Value = Vec<u8>> {
    let number = prop_oneof![0..4u32, Just(HOME), Just(ACME), Just(3003), any::<u32>()];
    let numbers = prop::collection::vec(number, 1..5);
    (2..13u8, numbers, any::<bool>()).prop_map(|(kind, numbers, has_data)| {
        let list: String = numbers.iter().map(|number| format!("{number:08x}")).collect();
        let data = if has_data { &SCREENED[36..] } else { "" };
        let body = hex(&format!("f000{:04x} {list} {data}", 4 + 4 * numbers.len()));
        [hex(&format!("0100f0{kind:02x} {:08x}", 8 + body.len())), body].concat()
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn whatever_a_mate_has_sent_the_gateway_works_alone_once_it_is_silent(
        is_senior: bool,
        frames in prop::collection::vec(any_frame(), 0..8),
    ) {
        let mut rig = alone();
        let hello = if is_senior { HELLO.replacen("00000000", "00000001", 1) } else { HELLO.into() };
        visit(&mut rig, &[vec![hex(&hello), hex(BEAT)], frames].concat());
        rig.wait(2300);
        rig.send(FIRST, HOME, ACME, &anm(""));
        rig.wait(1);
        prop_assert_eq!((rig.roles()[FIRST], rig.received(ACME)), (Alone, vec![anm("")]));
    }
}
