//! A gateway that sees one direction only must not take what it last saw for a fact.

use super::*;
use crate::config::gateway::NeighbourId;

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

#[test]
fn an_iam_that_a_link_may_have_lost_is_no_party_to_a_dual_seizure() {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, &ordinary());
    rig.wait(2);
    rig.circuits.note_loss(PEER_ID, rig.now);
    rig.answers(In, &closed(), &rel(29, ""));
}

#[test]
fn a_reload_does_not_forget_a_loss() {
    let mut rig = Rig::new("A", "");
    let points = [0, 1].map(|id| rig.circuits.point(NeighbourId(id)).cloned()).to_vec();
    rig.passes(Out, &ordinary());
    rig.wait(2);
    rig.circuits.note_loss(PEER_ID, rig.now);
    let kept = rig.circuits.trunks.iter().map(|(&ends, trunk)| (ends, trunk.owners)).collect();
    rig.circuits.reconfigure(points, &kept);
    rig.answers(In, &closed(), &rel(29, ""));
}

#[test]
fn a_loss_just_before_an_iam_does_not_put_it_in_doubt() {
    for nanoseconds in [1, 999_999, 1_000_000] {
        let mut rig = Rig::new("A", "");
        rig.circuits.note_loss(PEER_ID, rig.now);
        rig.now += std::time::Duration::from_nanos(nanoseconds);
        rig.passes(Out, &ordinary());
        // The peer's IAM loses the dual seizure, so a REL would clear the winner's call.
        assert_eq!(rig.send(In, &closed()), [], "{nanoseconds} ns");
    }
}

#[test]
fn what_may_be_an_emergency_call_never_yields_to_a_stale_iam() {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, &ordinary());
    let mut sent = rig.send(In, &iam(&called(SUB, "1"), ""));
    sent.extend(rig.send(In, &sam("12F")));
    assert_eq!(sent, [(In, iam(&called(SUB, "112F"), ""))]);
}

#[test]
fn an_acm_after_the_answer_ends_what_is_known_of_the_caller() {
    let mut rig = Rig::new("A", "agreed.services = ['mcid']");
    rig.passes(In, &iam(&rome(), &calling(NAT, "0287654321")));
    for backward in [acm(""), anm(""), acm(""), message(0x36, "", None, "3b0101")] {
        rig.passes(Out, &backward);
    }
    assert_eq!(rig.reports, ["no identity", "mcid"]);
}
