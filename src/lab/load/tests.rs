//! The generator must notice each way in which a relay can fail.

use std::collections::VecDeque;

use super::*;
use crate::wire::isup::Cause;
use crate::wire::mtp3::Msu;
use crate::wire::mtp3::PointCode;

const STEP: Duration = Duration::from_micros(1);

/// Runs one call through a relay that turns each message into those that `relay` returns.
fn call_through(relay: impl Fn(Label, Vec<u8>) -> Vec<(Label, Vec<u8>)>) -> LoadReport {
    let [callee, first_caller] = [1, 2].map(PointCode::from_low_bits);
    let plan = LoadPlan {
        callee,
        first_caller,
        callers: 1,
        circuits: 4,
        window: 1,
        rate: None,
        duration: Duration::ZERO,
        rewritten: false,
    };
    let relay = |msu: &Msu| relay(msu.label, msu.payload.to_vec());
    let (mut generator, mut now, mut wire) =
        (Generator::new(&plan), Instant::now(), VecDeque::new());
    generator.place(now, |_, msu| wire.extend(relay(msu)));
    while let Some((label, payload)) = wire.pop_front() {
        now += STEP;
        let msu = national(label, ServiceIndicator::ISUP, &payload);
        generator.handle((label.dpc != callee).into(), &msu, now, |_, msu| wire.extend(relay(msu)));
    }
    generator.sweep(LOST_AFTER, now + LOST_AFTER);
    assert_eq!(generator.in_flight(), 0);
    report(&generator, Duration::from_secs(2))
}

/// The counts when the relay does `fault` to messages of one type.
fn counts_when(
    kind: MessageType,
    fault: impl Fn(Label, Vec<u8>) -> Vec<(Label, Vec<u8>)>,
) -> LoadCounts {
    let relay = |label, payload: Vec<u8>| {
        if payload[2] == kind.0 { fault(label, payload) } else { vec![(label, payload)] }
    };
    call_through(relay).counts
}

#[test]
fn a_faithful_relay_carries_five_messages() {
    let report = call_through(|label, payload| vec![(label, payload)]);
    assert_eq!(report.counts, LoadCounts { calls: 1, messages: 5, ..LoadCounts::default() });
    assert_eq!((report.p50_microseconds, report.p99_microseconds), (1.0, 1.0));
}

#[test]
fn a_message_that_never_arrives_is_lost() {
    let counts = counts_when(MessageType::ANM, |_, _| vec![]);
    assert_eq!(counts, LoadCounts { messages: 2, lost: 1, ..LoadCounts::default() });
}

#[test]
fn a_changed_or_repeated_message_is_wrong() {
    let damaged = LoadCounts { calls: 1, messages: 4, wrong: 1, ..LoadCounts::default() };
    let longer = |label, payload| vec![(label, [payload, vec![0]].concat())];
    assert_eq!(counts_when(MessageType::ACM, longer), damaged);
    let relabelled = |label, payload| vec![(Label { sls: 9, ..label }, payload)];
    assert_eq!(counts_when(MessageType::ACM, relabelled), damaged);
    let twice = |label, payload| vec![(label, payload); 2];
    assert_eq!(counts_when(MessageType::ACM, twice), LoadCounts { messages: 5, ..damaged });
}

#[test]
fn a_release_in_answer_to_the_iam_is_a_refusal() {
    let release = messages::rel(Cic::from_low_bits(0), Cause::SWITCHING_CONGESTION).to_vec();
    let report = call_through(|label, payload| match MessageType(payload[2]) {
        MessageType::IAM => vec![(label.reversed(), release.clone())],
        _ => vec![],
    });
    assert_eq!(report.counts, LoadCounts { refused: 1, ..LoadCounts::default() });
}
