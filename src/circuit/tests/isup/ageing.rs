//! A gateway that sees one direction only must not take what it last saw for a fact.

use super::*;

#[test]
fn a_call_whose_end_was_not_seen_is_forgotten() {
    let answered = [(In, ordinary()), (Out, acm("")), (Out, anm(""))];
    let released = [(In, ordinary()), (In, rel(16, ""))];
    for (messages, lifetime) in [(&answered[..1], 600), (&answered, 24 * 3600), (&released, 90)] {
        let mut rig = Rig::new("A", "");
        messages.iter().for_each(|(direction, message)| rig.passes(*direction, message));
        rig.wait(lifetime - 1);
        assert_eq!(rig.states().len(), 1);
        rig.wait(1);
        assert!(rig.states().is_empty());
    }
}

#[test]
fn an_old_iam_is_no_party_to_a_dual_seizure() {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, &ordinary());
    rig.wait(20);
    rig.answers(In, &closed(), &rel(29, ""));
}
