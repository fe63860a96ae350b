use proptest::prelude::*;

use super::*;
use crate::circuit::machine::BlockingReasons;

fn repertoire(user_part: UserPart) -> Vec<Vec<u8>> {
    if user_part == UserPart::Tup {
        let seizures = [TUP_IAM, "11 11 02 86 60 21 43 F5", "11 11 02 34 33 01"];
        let others = ["14 25", "16", "36", "46", "65", "17", "77", "27", "47", "98 03", "58 01 03"];
        return seizures.into_iter().chain(others).map(tup).collect();
    }
    let seizures = [ordinary(), closed(), iam(&called(NAT, "33"), "")];
    let others = [sam("5"), acm(""), anm(""), rel(16, ""), vec![1, 0, 0x29, 1, 2, 3, 1]];
    let signals = [RLC, RSC, BLO, UBL, &[1, 0, 0x17, 1, 1, 3]].map(<[u8]>::to_vec);
    seizures.into_iter().chain(others).chain(signals).collect()
}

proptest! {
    #[test]
    fn every_iam_ends_once_and_the_counts_agree_with_the_circuits(
        (is_tup, is_switch_tup) in any::<(bool, bool)>(),
        steps in prop::collection::vec(
            (any::<bool>(), 0..182_usize, prop::sample::select(vec![0, 0, 0, 1, 30, 700])),
            1..40,
        ),
    ) {
        let peer = recorded_peer(if is_tup { "D1" } else { "A" }, "numbering.phase = 4");
        let switch = if is_switch_tup { UserPart::Tup } else { UserPart::Isup };
        let user_parts = [peer.user_part, switch];
        let mut rig = Rig::with_switch(peer, switch);
        let mut iams = 0;
        for (is_out, choice, pause) in steps {
            let messages = repertoire(user_parts[usize::from(is_out)]);
            let choice = choice % messages.len();
            iams += usize::from(choice < 3);
            rig.send(if is_out { Out } else { In }, &messages[choice]);
            if pause > 0 {
                rig.wait(pause);
                rig.sweep_all();
            }
            let busy = rig.status().filter(|it| it.state != "blocked").count();
            let reasons = rig.status().map(|it| [it.blocked_by_peer, it.blocked_by_far_end]);
            let blocked = reasons.filter(|&both| both != [BlockingReasons::NONE; 2]).count();
            prop_assert_eq!(rig.counts(), (busy as u32, blocked as u32));
        }
        rig.run(Circuits::conclude);
        let begun = rig.calls.iter().filter(|(.., details)| details.started.is_some());
        prop_assert_eq!(begun.count(), iams);
    }
}
