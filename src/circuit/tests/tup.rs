//! Circuit 1, which the switch (1001) controls in a dual seizure with the peer (2002).

use super::rig::{HOME, Rig, Sent};
use crate::circuit::CallMark;
use crate::st763::Direction::{self, In, Out};
use crate::testing::hex;
use crate::wire::isup::Cause;
use crate::wire::mtp3::Cic;

const IAM: &str = "11 11 02 84 60 21 43 F5";
const DIGITAL: &str = "11 11 02 86 60 21 43 F5";
/// From phase 4, 331 begins both a mobile number and one in Busto Arsizio.
const UNDECIDED: &str = "11 11 02 34 33 01";
const PHASE_4: &str = "numbering.phase = 4";
const ACM: &str = "14 25";
const ANC: &str = "16";
const CFL: &str = "55";
const DPN: &str = "B5";
const CLF: &str = "46";
const RLG: &str = "17";
const RSC: &str = "77";

fn tup(text: &str) -> Vec<u8> {
    hex(&format!("00 {text}"))
}

fn sent(messages: &[(Direction, &str)]) -> Vec<Sent> {
    messages.iter().map(|&(direction, text)| (direction, tup(text))).collect()
}

impl Rig {
    #[track_caller]
    fn gives(&mut self, direction: Direction, text: &str, expected: &[(Direction, &str)]) {
        assert_eq!(self.send(direction, &tup(text)), sent(expected));
    }

    #[track_caller]
    fn relays(&mut self, messages: &[(Direction, &str)]) {
        messages.iter().for_each(|&(direction, text)| self.passes(direction, &tup(text)));
    }
}

/// The peer's call has been refused, and its CLF is awaited.
fn refusing() -> Rig {
    let mut rig = Rig::new("D1", "");
    rig.gives(In, DIGITAL, &[(Out, DPN)]);
    rig
}

#[test]
fn a_call_is_counted_as_an_isup_one_is() {
    let mut rig = Rig::new("D1", "");
    rig.relays(&[(In, IAM), (Out, ACM), (Out, ANC), (Out, "36"), (Out, "56")]);
    assert_eq!(rig.states(), ["answered"]);
    rig.relays(&[(In, CLF), (Out, RLG), (Out, IAM), (In, "65"), (Out, CLF), (In, RLG)]);
    let [normal, busy] = [16, 17].map(|cause| CallMark::Release(Cause(cause)));
    assert_eq!(
        rig.marks,
        [
            (In, CallMark::Attempt),
            (In, CallMark::Answer),
            (In, normal),
            (Out, CallMark::Attempt),
            (In, busy)
        ]
    );
    assert!(rig.states().is_empty());
}

#[test]
fn a_refusal_takes_the_rest_of_the_call_and_answers_its_clf() {
    let mut rig = refusing();
    rig.gives(In, "41 07", &[]);
    rig.gives(In, "32", &[]);
    assert_eq!(rig.states(), ["refusing"]);
    rig.gives(In, CLF, &[(Out, RLG)]);
    rig.stays_quiet();
    rig.gives(Out, "21 11 02 84 60 21 43 F5 02 03 00 39 00 07", &[(In, "A5")]);
    rig.gives(Out, CLF, &[(In, RLG)]);
    rig.relays(&[(In, IAM)]);
}

#[test]
fn an_unanswered_refusal_is_repeated_then_reset_then_given_up() {
    let mut rig = refusing();
    assert_eq!(rig.wait(59), sent(&[(Out, CFL); 5]));
    assert_eq!(rig.wait(1), sent(&[(Out, RSC)]));
    assert_eq!(rig.reports, ["tup-digital-path", "unacknowledged 1"]);
    assert_eq!(rig.wait(600), sent(&[(Out, RSC); 2]));
    rig.stays_quiet();
}

#[test]
fn either_answer_to_our_reset_ends_it() {
    for (answer, reply) in [(CLF, &[(Out, RLG)][..]), (RLG, &[])] {
        let mut rig = refusing();
        rig.wait(60);
        rig.gives(In, answer, reply);
        rig.stays_quiet();
    }
}

#[test]
fn a_reset_or_a_new_call_ends_a_refusal() {
    for next in [&[(In, RSC), (Out, RLG)][..], &[(Out, "98 01")], &[(In, IAM)], &[(In, ACM)]] {
        let mut rig = refusing();
        rig.relays(next);
        rig.stays_quiet();
    }

    let mut rig = refusing();
    rig.gives(Out, RSC, &[(Out, RSC), (In, RLG)]);
    rig.gives(In, CLF, &[(Out, RLG)]);
    rig.stays_quiet();
}

#[test]
fn a_call_that_crosses_a_group_reset_ends_with_its_acknowledgement() {
    let mut rig = Rig::new("D1", "");
    rig.relays(&[(Out, "98 01"), (Out, "98 01"), (In, IAM), (In, "A8 01 00")]);
    assert!(rig.states().is_empty());
}

#[test]
fn a_call_from_the_other_side_waits_briefly_for_the_refused_one_to_clear() {
    let mut rig = refusing();
    rig.gives(Out, IAM, &[]);
    rig.gives(Out, "32", &[]);
    rig.gives(In, CLF, &[(Out, RLG), (Out, IAM), (Out, "32")]);
    rig.stays_quiet();

    // An exchange that has not sent CLF would ignore the IAM, so the call is sent elsewhere.
    let mut rig = refusing();
    rig.gives(Out, IAM, &[]);
    assert_eq!(rig.wait(3), sent(&[(Out, CFL), (In, "25")]));
    rig.gives(Out, CLF, &[(In, RLG)]);
    rig.gives(In, CLF, &[(Out, RLG)]);
    rig.stays_quiet();
}

#[test]
fn a_call_refused_after_its_iam_is_cleared_towards_both_sides() {
    for (message, failure) in [("41 0B", "45"), ("42", CFL)] {
        let mut rig = Rig::new("D1", "");
        rig.relays(&[(In, "11 11 02 24 60")]);
        rig.gives(In, message, &[(Out, failure), (In, CLF)]);
        rig.gives(Out, ACM, &[]);
        rig.gives(In, CLF, &[(Out, RLG)]);
        assert_eq!(rig.wait(10), sent(&[(In, CLF)]));
        rig.gives(Out, RLG, &[]);
        rig.stays_quiet();
    }
}

#[test]
fn a_refusal_never_clears_the_winner_of_a_dual_seizure() {
    let mut rig = Rig::new("D1", "");
    rig.relays(&[(Out, IAM)]);
    rig.gives(In, DIGITAL, &[]);
    rig.gives(In, "41 07", &[]);
    rig.relays(&[(In, ACM), (In, ANC)]);
    rig.stays_quiet();

    let mut rig = Rig::new("D1", "");
    rig.relays(&[(In, IAM)]);
    rig.gives(Out, DIGITAL, &[(In, DPN), (Out, RSC)]);
    rig.gives(In, CLF, &[(Out, RLG)]);
    rig.gives(Out, CLF, &[(In, RLG)]);
    rig.stays_quiet();
}

#[test]
fn an_undecided_iam_is_held_until_its_digits_or_the_timer_decide() {
    let mut rig = Rig::new("D1", PHASE_4);
    rig.gives(In, UNDECIDED, &[]);
    rig.gives(In, "32", &[]);
    rig.gives(In, "41 01", &[]);
    assert_eq!(rig.states(), ["held"]);
    rig.gives(In, "31 60 32 54 76", &[(In, "11 11 02 A4 33 11 32 54 76"), (In, "32")]);

    let mut rig = Rig::new("D1", PHASE_4);
    rig.gives(In, UNDECIDED, &[]);
    rig.gives(In, "31 60 21 43 65", &[]);
    assert_eq!(rig.wait(4), sent(&[(In, "11 11 02 A4 30 13 21 43 65")]));
}

#[test]
fn a_held_call_that_is_given_up_never_reaches_the_other_side() {
    let mut rig = Rig::new("D1", PHASE_4);
    rig.gives(In, UNDECIDED, &[]);
    rig.gives(In, CLF, &[(Out, RLG)]);
    rig.stays_quiet();
}

#[test]
fn digits_that_outgrow_the_iam_follow_it_in_order() {
    let mut rig = Rig::new("D1", PHASE_4);
    let first = "11 11 02 F4 10 08 43 65 87 09 21 03";
    rig.gives(In, "11 11 02 04 81 30 54 76 98 10 32 F4", &[(In, first), (In, "31 20 F4")]);

    let mut rig = Rig::new("D1", PHASE_4);
    rig.gives(In, "11 11 02 14 01", &[]);
    let (first, sam) = ("11 11 02 F4 10 08 32 54 76 98 10 02", "31 00 08 32 54 76 98 10 32 F4");
    rig.gives(In, sam, &[(In, first), (In, "31 20 43"), (In, "31 10 0F")]);
}

#[test]
fn the_agreed_circuits_and_call_rate_apply() {
    let trunks = vec![(HOME, Cic::from_low_bits(1)..=Cic::from_low_bits(1))];
    let mut rig = Rig::with_circuits("D1", "limits.calls_per_second = 1", trunks);
    rig.relays(&[(In, IAM), (In, CLF), (Out, RLG)]);
    rig.gives(In, IAM, &[(Out, "15")]);
    rig.relays(&[(In, "11 11 02 44 11 F2")]);
    rig.sls = 2;
    rig.gives(In, "27", &[]);
    rig.relays(&[(In, CLF), (In, RSC)]);
    assert_eq!(rig.reports, ["call-rate", "circuit-range"]);
}

const REQUIRED: &str = "calling_number.required = true";
/// A request for the calling line's identity.
const GRQ: &str = "13 02";
const ACB: &str = "A5";

#[test]
fn a_call_is_released_if_its_required_number_does_not_come_in_time() {
    let mut rig = Rig::new("D1", REQUIRED);
    rig.gives(In, IAM, &[(Out, GRQ)]);
    assert_eq!(rig.wait_millis(1999), []);
    assert_eq!(rig.wait_millis(1), sent(&[(Out, ACB)]));
    rig.gives(In, CLF, &[(Out, RLG)]);
    assert_eq!(rig.reports, ["calling-number"]);
    assert!(rig.states().is_empty());
}

#[test]
fn digits_that_come_before_the_required_number_follow_the_iam() {
    let (iam, sam) = ("11 11 02 64 60 21 43", "31 20 F5");
    let mut rig = Rig::new("D1", REQUIRED);
    rig.gives(In, iam, &[(Out, GRQ)]);
    rig.gives(In, sam, &[]);
    rig.gives(In, "12 02 A2 33 15 32 54 76", &[(In, iam), (In, sam)]);
    assert_eq!(rig.wait(60), []);
    assert!(rig.reports.is_empty());
}

#[test]
fn an_answer_with_a_number_that_is_stripped_is_no_answer() {
    let mut rig = Rig::new("D1", REQUIRED);
    rig.gives(In, IAM, &[(Out, GRQ)]);
    rig.gives(In, "12 02 A2 33 15 B2 54 76", &[(Out, ACB)]);
    assert_eq!(rig.reports, ["tup-address", "calling-number"]);
}

#[test]
fn a_held_call_whose_caller_is_barred_is_released_towards_its_sender_alone() {
    let table = "[[barring]]\ndirection = 'in'\nnumber = 'calling'\ndeny = '335'";
    let mut rig = Rig::new("D1", &format!("{REQUIRED}\n{table}"));
    rig.gives(In, IAM, &[(Out, GRQ)]);
    rig.gives(In, "12 02 A2 33 15 32 54 76", &[(Out, ACB)]);
    rig.gives(In, CLF, &[(Out, RLG)]);
    assert_eq!(rig.wait(60), []);
    assert_eq!(rig.reports, ["number-barred"]);
    assert!(rig.states().is_empty());
}

#[test]
fn our_own_switch_is_not_asked_for_a_calling_number() {
    Rig::new("D1", REQUIRED).relays(&[(Out, IAM)]);
}

#[test]
fn no_rule_clears_a_call_whose_iam_was_not_seen() {
    for direction in [In, Out] {
        let mut rig = Rig::new("D1", "");
        rig.relays(&[(direction, "41 0B"), (direction, "41 0C"), (direction, "42")]);
        rig.stays_quiet();
    }
}
