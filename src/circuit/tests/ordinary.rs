//! The short cut for ordinary calls changes nothing but their cost.

use proptest::prelude::*;
use proptest::sample::select;

use super::rig::{HOME_ID, PEER_ID, Rig};
use crate::circuit::{Room, SignallingPoint};
use crate::rules::testing::*;
use crate::st763::Direction::{self, In, Out};
use crate::st763::UserPart;
use crate::testing::{hex, seeded};

const PROFILES: [&str; 4] = [
    "",
    "numbering.phase = 4",
    "calling_number.required = true\nnumbering.emergency_prefixes = ['0699']",
    "limits.calls_per_second = 1\nnumbering.en_bloc = true",
];

/// A call as it should go, with a message from elsewhere in one place of four.
fn calls() -> impl Strategy<Value = Vec<(Direction, Vec<u8>)>> {
    let numbers = ["0612345678F", "0612345678", "0699123F", "612345678F", "112", "33"];
    let iams = (select(numbers.to_vec()), any::<bool>()).prop_map(|(number, has_caller)| {
        let caller = if has_caller { calling(NAT, "0287654321") } else { String::new() };
        iam(&called(NAT, number), &caller)
    });
    let signals =
        ["0100 1000", "0100 12", "0100 13", "0100 14", "0100 07 1614 00", "0100 06 1214 00"];
    let mut others = signals.map(hex).to_vec();
    others.extend([sam("5"), acm(""), anm(""), rel(17, ""), iam(&rome(), "")]);
    let side = || select(vec![In, Out]);
    let strays = prop::collection::vec(prop::option::weighted(0.25, (side(), select(others))), 5);
    let call = (side(), side(), iams, strays).prop_map(|(way, releaser, iam, strays)| {
        let (back, acknowledger) = (way.reversed(), releaser.reversed());
        let steps = [
            (way, iam),
            (back, acm("")),
            (back, anm("")),
            (releaser, rel(16, "")),
            (acknowledger, hex("0100 1000")),
        ];
        steps.into_iter().zip(strays).map(|(step, stray)| stray.unwrap_or(step)).collect::<Vec<_>>()
    });
    prop::collection::vec(call, 1..6).prop_map(|calls| calls.concat())
}

fn rig(keys: &str, is_transit: bool) -> Rig {
    let peer = |id, keys| {
        let mut point = SignallingPoint::peer(id, &profile("A", keys), Vec::new());
        point.keeps_records = true;
        point
    };
    match is_transit {
        true => Rig::between(peer(PEER_ID, keys), peer(HOME_ID, "")),
        false => Rig::with_switch(peer(PEER_ID, keys), UserPart::Isup),
    }
}

/// All that the rig has been told, and all that is remembered of its circuits.
fn outcome(rig: &mut Rig) -> String {
    // The two borders of a call in transit count it each by itself, in either order.
    rig.marks.sort_by_key(|(direction, _)| *direction as u8);
    let Rig { fate, emergencies, marks, calls, post_dial_delays, emergency_calls, reports, .. } =
        rig;
    let told = (fate, emergencies, marks, calls, post_dial_delays, emergency_calls, reports);
    let trunk = rig.circuits.trunks.values().next().unwrap();
    let entries: Vec<_> = trunk.entries().filter(|(_, entry)| !entry.is_blank()).collect();
    format!("{told:?} {entries:?} {:?} {:?}", trunk.counts, rig.circuits.poll_timeout())
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn nobody_can_tell_whether_a_message_has_taken_the_short_cut(
        keys in select(&PROFILES[..]),
        is_transit: bool,
        messages in calls(),
        pauses in prop::collection::vec(select(vec![0, 0, 0, 0, 300, 25_000, 700_000]), 25),
        rooms in prop::collection::vec(prop::bool::weighted(0.9), 25),
    ) {
        let (mut short, mut full) = (rig(keys, is_transit), rig(keys, is_transit));
        (full.now, full.takes_short_cut) = (short.now, false);
        for (((direction, message), pause), has_room) in messages.iter().zip(pauses).zip(rooms) {
            let [short, full] = [&mut short, &mut full].map(|rig| {
                rig.room = if has_room { Room::Free } else { Room::Congested };
                (rig.wait_millis(pause), rig.send(*direction, message), outcome(rig))
            });
            prop_assert_eq!(short, full);
        }
    }
}
