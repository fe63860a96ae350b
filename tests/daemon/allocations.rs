//! Once its queues are warm, the core relays and rewrites without touching the heap.

use std::time::Instant;

use varco::internal::lab::{POINT_CODES, Rig, national};
use varco::{Label, ServiceIndicator};

use crate::support::isup::*;

/// How often the core allocates for 100 calls whose IAM is `sent` and arrives as `expected`.
fn allocations(sent: &[u8], expected: &[u8]) -> u64 {
    let now = Instant::now();
    let mut rig = Rig::new(Rig::config("", "interface = 'A'", Rig::M3UA), now);
    let rest = [(0, acm(1)), (0, anm(1)), (1, rel(1, 16)), (0, rlc(1))];
    let mut relay = |from: usize, sent: &[u8], expected: &[u8]| {
        let label = Label { opc: POINT_CODES[from], dpc: POINT_CODES[1 - from], sls: 1 };
        rig.send(from, &national(label, ServiceIndicator::ISUP, sent), now);
        let mut arrived = 0;
        rig.drain(|to, msu| arrived += u8::from(to != from && msu.payload == expected));
        assert_eq!(arrived, 1);
    };
    let mut call = || {
        relay(1, sent, expected);
        rest.iter().for_each(|(from, message)| relay(*from, message, message));
    };
    let warming = allocation_counter::measure(&mut call);
    assert!(warming.count_total > 0, "the counter sees the first call make room");
    allocation_counter::measure(|| (0..100).for_each(|_| call())).count_total
}

pub fn of_clean_calls() -> u64 {
    allocations(&clean(), &clean())
}

pub fn of_rewritten_calls() -> u64 {
    allocations(&iam(1, "612345678", &format!("f3 01 2a {}", calling("287654321"))), &clean())
}

fn clean() -> Vec<u8> {
    iam(1, "0612345678", &calling("0287654321"))
}

#[test]
fn neither_a_clean_call_nor_a_rewritten_one_allocates() {
    assert_eq!((of_clean_calls(), of_rewritten_calls()), (0, 0));
}
