use super::*;
use crate::circuit::CallMark::{Answer, Attempt, Release};
use crate::wire::isup::Cause;
use crate::wire::mtp3::Cic;

#[test]
fn each_step_of_a_call_is_counted_once() {
    let mut rig = Rig::new("A", "");
    let call = [(In, ordinary()), (Out, acm("")), (Out, anm("")), (Out, anm(""))];
    call.iter().for_each(|(direction, message)| rig.passes(*direction, message));
    assert_eq!(rig.states(), ["answered"]);
    let clearing = [(In, rel(16, "")), (In, rel(16, "")), (Out, rel(31, "")), (Out, RLC.to_vec())];
    clearing.iter().for_each(|(direction, message)| rig.passes(*direction, message));
    assert_eq!(rig.marks, [(In, Attempt), (In, Answer), (In, Release(Cause(16)))]);
    assert!(rig.states().is_empty());
}

#[test]
fn messages_on_a_circuit_never_seen_are_screened_and_relayed() {
    let mut rig = Rig::new("A", "");
    for (cic, message) in (1..).zip([sam("1"), acm(""), anm(""), rel(16, ""), RLC.to_vec()]) {
        rig.passes(In, &on(cic, &message));
    }
    assert_eq!(rig.send(Out, &on(9, &anm("f30101"))), [(Out, on(9, &anm("")))]);
}

#[test]
fn in_monitor_mode_nothing_is_held_changed_or_released() {
    let mut rig = Rig::new("A", "mode = 'monitor'\nnumbering.phase = 0");
    for message in [national("33"), closed(), sam("B"), vec![1, 0, 0x06], RLC.to_vec()] {
        rig.passes(In, &message);
    }
    assert_eq!(rig.reports, ["cug", "address-signal", "malformed"]);
    rig.stays_quiet();
}

#[test]
fn an_identification_is_recorded_with_the_identity_as_it_was_received() {
    let mut rig = Rig::new("A", "numbering.phase = 0\nagreed.services = ['mcid']");
    let request = message(0x36, "", None, "3b0101");
    let response = |identity: &str| message(0x37, "", None, &format!("3c0101 {identity}"));
    rig.send(In, &iam(&called(NAT, "3351234567F"), &calling(NAT, "287654321")));
    rig.passes(Out, &request);
    rig.passes(In, &response(""));
    rig.send(In, &response(&calling(NAT, "612345678")));
    rig.passes(In, RLC);
    rig.passes(Out, &request);
    rig.reports.retain(|report| report != "mcid" && report != "leading-zero");
    assert_eq!(
        rig.reports,
        ["287654321 from the IAM", "287654321 from the IAM", "612345678", "no identity"]
    );
}

#[test]
fn a_circuit_outside_the_agreed_range_carries_only_emergency_calls() {
    let range = Cic::from_low_bits(10)..=Cic::from_low_bits(20);
    let mut rig = Rig::with_circuits("A", "", vec![(HOME, range.clone())]);
    [10, 20].into_iter().for_each(|cic| rig.passes(In, &on(cic, &ordinary())));
    rig.absorbs(In, &on(21, &ordinary()));
    rig.absorbs(Out, BLO);
    [&rel(16, ""), RSC, GRS, RLC].iter().for_each(|clearing| rig.passes(Out, clearing));
    assert_eq!(rig.reports, ["circuit-range"; 2]);

    let call = [(In, national("112F")), (Out, anm("")), (In, rel(16, "")), (Out, RLC.to_vec())];
    call.iter().for_each(|(direction, message)| rig.passes(*direction, message));
    rig.absorbs(In, &ordinary());

    let other_switch = crate::wire::mtp3::PointCode::from_low_bits(7);
    Rig::with_circuits("A", "", vec![(other_switch, range)]).absorbs(In, &on(10, &ordinary()));
}

#[test]
fn calls_beyond_the_agreed_rate_are_released_with_cause_42() {
    let mut rig = Rig::new("A", "limits.calls_per_second = 3");
    for second in 0..2 {
        let cics = second * 10..second * 10 + 3;
        cics.for_each(|cic| rig.passes(In, &on(cic, &ordinary())));
        rig.answers(In, &on(100, &ordinary()), &on(100, &rel(42, "")));
        rig.passes(In, &on(101, &national("112F")));
        rig.passes(Out, &on(200 + second, &ordinary()));
        rig.wait(1);
    }
}
