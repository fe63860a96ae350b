use std::time::Duration;

use super::*;
use crate::circuit::Room;
use crate::circuit::ledger::SignalledNumber;
use crate::wire::mtp3::Cic;

fn digits(number: Option<SignalledNumber>) -> String {
    number.map_or("?".into(), |number| number.number().digits.to_string())
}

fn rules(details: &CallDetails) -> Vec<&'static str> {
    details.rules().map(|rule| rule.id()).collect()
}

#[test]
fn an_overlap_call_has_its_whole_number_and_its_times() {
    let mut rig = recording("A", "");
    let caller = opt(0x0A, &number(NAT, 0x17, "3351234567"));
    let steps = [
        (In, iam(&called(NAT, "06123"), &caller), 700),
        (In, sam("45"), 300),
        (In, sam("678F"), 1_500),
        (Out, acm(""), 4_000),
        (Out, anm(""), 61_250),
        (In, rel(16, ""), 10),
        (Out, RLC.to_vec(), 0),
    ];
    for (direction, message, pause) in steps {
        rig.send(direction, &message);
        rig.wait_millis(pause);
    }
    assert_eq!(rig.ends(), ["in answered release caller 16"]);
    let (call, details) = (rig.calls[0].2, rig.only_details());
    assert_eq!([details.called, details.calling].map(digits), ["0612345678", "3351234567"]);
    assert_eq!(details.is_restricted, Some(true));
    let times = [details.dialled, details.alerted, call.answered, Some(call.ended)];
    let times = times.map(|time| time.unwrap().since(details.started.unwrap()).as_millis());
    assert_eq!(times, [1_000, 2_500, 6_500, 67_750]);
    assert_eq!(call.conversation(), Some(Duration::from_millis(61_250)));
    assert_eq!(rig.post_dial_delays, [Duration::from_millis(1_500)]);
    assert_eq!((call.opc.value(), call.dpc.value(), call.cic.value()), (2002, 1001, 1));
}

#[test]
fn an_unanswered_call_has_the_outcome_of_its_cause_and_of_who_gave_it() {
    for (has_acm, by, cause, expected) in [
        (false, Out, 17, "in busy release called 17"),
        (true, Out, 19, "in no-answer release called 19"),
        (false, Out, 20, "in no-answer release called 20"),
        (true, Out, 21, "in rejected release called 21"),
        (false, Out, 1, "in failed release called 1"),
        (false, Out, 31, "in failed release called 31"),
        (false, Out, 34, "in failed release called 34"),
        (true, In, 16, "in abandoned release caller 16"),
        (true, In, 102, "in no-answer release caller 102"),
        (false, In, 102, "in failed release caller 102"),
    ] {
        let mut rig = recording("A", "");
        rig.send(In, &ordinary());
        if has_acm {
            rig.send(Out, &acm(""));
        }
        rig.play(&[(by, &rel(cause, "")), (by.reversed(), RLC)]);
        assert_eq!(rig.ends(), [expected]);
        assert_eq!(rig.calls[0].2.conversation(), Some(Duration::ZERO));
    }
}

#[test]
fn the_post_dial_delay_ends_at_alerting_or_else_at_the_acm_or_the_answer() {
    let (early, alerting) = (message(0x06, "1214", None, ""), message(0x2C, "01", None, ""));
    let (progress, connect) = (message(0x2C, "02", None, ""), message(0x07, "1614", None, ""));
    for (backward, seconds) in [
        (vec![early.clone(), progress, alerting.clone(), alerting, anm("")], Some(3)),
        (vec![early.clone(), anm("")], Some(1)),
        (vec![early, rel(19, "")], Some(1)),
        (vec![connect], Some(1)),
        (vec![rel(17, "")], None),
    ] {
        let mut rig = recording("A", "agreed.messages = ['CPG']");
        rig.send(In, &ordinary());
        for message in backward {
            rig.wait(1);
            rig.passes(Out, &message);
        }
        assert_eq!(rig.post_dial_delays, Vec::from_iter(seconds.map(Duration::from_secs)));
    }
}

#[test]
fn a_call_that_the_gateway_stops_says_why() {
    let mut rig = recording("A", "");
    rig.play(&[(In, &closed()), (In, RLC)]);
    assert_eq!(rig.ends(), ["in refused release gateway 29"]);
    assert_eq!(rules(&rig.only_details()), ["cug"]);

    for (room, expected) in [
        (Room::Congested, "in refused release gateway 42"),
        (Room::NoRoute, "in failed no-route gateway ?"),
    ] {
        let mut rig = Rig { room, ..recording("A", "") };
        rig.send(In, &ordinary());
        rig.wait(25);
        rig.room = Room::Free;
        rig.send(In, &rel(102, ""));
        assert_eq!(rig.ends(), [expected]);
    }

    let range = vec![(HOME, Cic::from_low_bits(5)..=Cic::from_low_bits(9))];
    let peer = SignallingPoint::peer(PEER_ID, &profile("A", ""), range);
    let mut rig = Rig::with_switch(SignallingPoint { keeps_records: true, ..peer }, UserPart::Isup);
    rig.send(In, &ordinary());
    assert_eq!(rig.ends(), ["in refused discard gateway ?"]);
    assert_eq!(rules(&rig.only_details()), ["circuit-range"]);
}

#[test]
fn only_the_rules_that_acted_are_named_whichever_message_they_acted_on() {
    let mut rig = recording("A", "rules.cug = 'monitor'");
    rig.play(&[(In, &closed()), (Out, &anm("f30101")), (Out, &rel(16, ""))]);
    assert_eq!(rig.reports, ["cug", "national-parameter"]);
    assert_eq!(rules(&rig.only_details()), ["national-parameter"]);
}

#[test]
fn the_digits_of_a_held_call_are_noted_once() {
    let mut rig = recording("A", "numbering.phase = 0");
    rig.absorbs(In, &iam(&called(NAT, "33"), ""));
    rig.play(&[(In, &sam("5123")), (In, &sam("4567F")), (Out, &rel(17, ""))]);
    assert_eq!(digits(rig.only_details().called), "3351234567");

    let mut rig = recording("A", "numbering.phase = 0");
    rig.play(&[(In, &iam(&called(NAT, "33"), "")), (In, &rel(16, ""))]);
    assert_eq!(rig.ends(), ["in abandoned release caller 16"]);
}

#[test]
fn a_reset_ends_a_call_without_a_cause() {
    let hardware_block = [0, 0, 0x18, 1, 1, 2, 3, 0b0010];
    for reset in [RSC, GRS, &hardware_block] {
        let mut rig = recording("A", "");
        rig.play(&[(Out, &ordinary()), (In, &anm(""))]).wait(9);
        rig.play(&[(In, reset), (Out, RLC), (In, &ordinary()), (In, reset)]);
        assert_eq!(rig.ends(), ["out answered reset called ?", "in failed reset caller ?"]);
        assert_eq!(rig.calls[0].2.conversation(), Some(Duration::from_secs(9)));
    }
}

#[test]
fn messages_that_cross_the_end_of_a_call_make_no_second_one() {
    let (release, answer, gra) = (rel(16, ""), anm(""), [0, 0, 0x29, 1, 2, 3, 0]);
    for after in [
        &[(In, &release[..]), (Out, &release), (Out, RLC), (In, RLC)][..],
        &[(In, &release), (Out, &answer), (Out, RLC), (In, &release), (Out, RLC)],
        &[(In, GRS), (Out, &answer), (Out, &gra)],
        &[(In, GRS), (Out, &release), (Out, &gra)],
    ] {
        let mut rig = recording("A", "");
        rig.play(&[(In, &ordinary()), (Out, &acm(""))]).wait(100);
        rig.play(after).run(Circuits::conclude);
        assert_eq!(rig.calls.len(), 1, "{:?}", rig.ends());
    }
}

#[test]
fn a_call_whose_beginning_was_not_seen_gives_what_is_known() {
    let mut rig = recording("A", "");
    rig.play(&[(In, &anm(""))]).wait(5);
    rig.play(&[(In, &rel(16, "")), (Out, RLC)]).wait(90);
    rig.play(&[(Out, &rel(31, "")), (In, RLC)]);
    assert_eq!(rig.ends(), ["out answered release called 16", "? unknown release ? 31"]);
    assert_eq!(rig.calls[0].2.conversation(), Some(Duration::from_secs(5)));
    assert!(rig.calls.iter().all(|(.., it)| it.started.is_none() && it.called.is_none()));
    assert_eq!(rig.post_dial_delays, []);

    let mut rig = recording("D1", "");
    assert_eq!(rig.play(&[(In, &tup("46"))]).ends(), ["in unknown release caller 16"]);
}

#[test]
fn a_call_whose_end_was_not_seen_ends_with_the_next_or_when_it_is_too_old() {
    let mut rig = recording("A", "");
    rig.play(&[(In, &ordinary()), (Out, &anm("")), (In, &ordinary())]).wait(599);
    rig.sweep_all();
    assert_eq!((rig.ends(), rig.counts()), (vec!["in answered unseen ? ?".into()], (1, 0)));
    assert_eq!(rig.calls[0].2.conversation(), None);
    rig.wait(1);
    rig.sweep_all();
    assert_eq!((&*rig.ends()[1], rig.counts()), ("in unknown unseen ? ?", (0, 0)));
}

#[test]
fn a_call_is_reported_as_it_stands_when_its_trunk_group_is_removed() {
    let mut rig = recording("A", "");
    rig.play(&[(In, &ordinary()), (Out, &anm(""))]).wait(30);
    rig.run(|circuits, cx| circuits.retain(&[], |_| None, cx));
    assert_eq!(rig.ends(), ["in answered in-progress ? ?"]);
    assert_eq!(rig.calls[0].2.conversation(), Some(Duration::from_secs(30)));
}

#[test]
fn each_call_of_a_dual_seizure_ends_once_and_keeps_its_own_number() {
    let (loser, winner) = ((In, &ordinary()[..]), (Out, &iam(&called(NAT, "021234567F"), "")[..]));
    for iams in [[loser, winner], [winner, loser]] {
        let mut rig = recording("A", "");
        rig.play(&iams).play(&[(In, &anm("")), (Out, &rel(16, ""))]);
        assert_eq!(rig.ends(), ["in unknown dual-seizure ? ?", "out answered release caller 16"]);
        let numbers: Vec<_> = rig.calls.iter().map(|(.., it)| digits(it.called)).collect();
        assert_eq!(numbers, ["0612345678", "021234567"]);
    }
}

#[test]
fn in_tup_a_failure_signal_gives_the_cause_and_a_clear_back_tells_who_hung_up() {
    for (backward, expected) in [
        (&["65"][..], "in busy release called 17"),
        (&["14 25"], "in abandoned release caller 16"),
        (&["14 25", "16", "36"], "in answered release called 16"),
        (&["14 25", "16", "36", "56"], "in answered release caller 16"),
    ] {
        let mut rig = recording("D1", "");
        rig.send(In, &tup(TUP_IAM));
        backward.iter().for_each(|signal| rig.passes(Out, &tup(signal)));
        assert_eq!(rig.play(&[(In, &tup("46")), (Out, &tup("17"))]).ends(), [expected]);
        assert_eq!(digits(rig.only_details().called), "0612345");
    }
}

#[test]
fn a_tup_calling_number_is_taken_from_the_iai_or_from_a_later_gsm() {
    let (iai, iam) = (tup("21 11 02 84 60 21 43 F5 10 52 33 15 02"), tup(TUP_IAM));
    let (request, answer) = (tup("13 02"), tup("12 02 52 33 15 02"));
    for setup in [&[(In, &iai[..])][..], &[(In, &iam), (Out, &request), (In, &answer)]] {
        let mut rig = recording("D1", "");
        let details = rig.play(setup).play(&[(In, &tup("46"))]).only_details();
        assert_eq!((&*digits(details.calling), details.is_restricted), ("33512", Some(false)));
    }
}

#[test]
fn an_interworked_call_ends_once() {
    let mut rig = Rig::with_switch(recorded_peer("D1", ""), UserPart::Isup);
    let (clf, rlg) = (tup("46"), tup("17"));
    rig.play(&[(In, &tup(TUP_IAM)), (Out, &acm("")), (Out, &anm(""))]).wait(7);
    rig.play(&[(Out, &rel(16, "")), (In, &clf)]);
    rig.play(&[(Out, &ordinary()), (In, &tup("65")), (In, &rlg), (Out, RLC)]);
    assert_eq!(rig.ends(), ["in answered release called 16", "out busy release called 17"]);
    assert_eq!(rig.calls[0].2.conversation(), Some(Duration::from_secs(7)));
    assert_eq!(rig.counts(), (0, 0));
}

#[test]
fn a_transit_call_ends_at_each_border_that_it_has_reached() {
    let second = SignallingPoint::peer(HOME_ID, &profile("A", ""), Vec::new());
    let mut rig = Rig::between(recorded_peer("A", ""), second);
    rig.play(&[(In, &ordinary()), (Out, &rel(17, "")), (In, RLC), (In, &closed())]);
    let told: Vec<_> = rig.calls.iter().map(|&(to, direction, ..)| (to, direction)).collect();
    assert_eq!(told, [(PEER_ID, Some(In)), (HOME_ID, Some(Out)), (PEER_ID, Some(In))]);
}

#[test]
fn a_call_between_two_switches_is_not_reported() {
    let dialect = Default::default();
    let outer = SignallingPoint::switch(PEER_ID, UserPart::Isup, dialect, Phase::CURRENT, false);
    let mut rig = Rig::with_switch(outer, UserPart::Isup);
    assert_eq!(rig.play(&[(In, &ordinary()), (Out, &rel(17, ""))]).ends(), [""; 0]);
}

#[test]
fn an_emergency_call_is_counted_once_however_it_is_dialled() {
    for (first, later) in [("112F", ""), ("1", "12F"), ("118", "00")] {
        let mut rig = recording("A", "");
        rig.send(In, &iam(&called(SUB, first), ""));
        (0..later.len()).for_each(|place| drop(rig.send(In, &sam(&later[place..=place]))));
        rig.play(&[(Out, &anm("")), (In, &rel(16, "")), (Out, RLC)]);
        rig.play(&[(In, &iam(&called(SUB, "117F"), "")), (Out, &rel(17, ""))]);
        assert_eq!(rig.emergency_calls, 1, "{first} {later}");
        let flags: Vec<_> = rig.calls.iter().map(|(_, _, call, _)| call.is_emergency).collect();
        assert_eq!(flags, [true, false]);
    }
}
