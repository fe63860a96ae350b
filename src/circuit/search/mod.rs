//! The proof of the circuit machine: an exhaustive search of the real circuit code between two
//! model exchanges. docs/circuits.md says what it covers and what it assumes.

mod exchange;
mod excuses;
mod explore;
mod middle;
mod promises;
mod signal;
mod timers;
mod world;

use std::collections::BTreeMap;

use excuses::Excuse;
use explore::{Findings, explore};
use middle::{Arrangement, Middle, OldFault};
use promises::Breach;
use world::{Bound, FaultKind};

use crate::st763::UserPart::{Isup, Tup};

const WIRES: [Arrangement; 2] = [Arrangement::Wire(Isup), Arrangement::Wire(Tup)];

const GATEWAYS: [Arrangement; 5] = [
    Arrangement::SwitchAndPeer(Isup, Isup),
    Arrangement::SwitchAndPeer(Tup, Tup),
    Arrangement::SwitchAndPeer(Isup, Tup),
    Arrangement::SwitchAndPeer(Tup, Isup),
    Arrangement::Transit,
];

/// A run without a fault is a part of every run with one, so these cover it.
const FAULTS: [FaultKind; 3] = [FaultKind::Loss, FaultKind::Outage, FaultKind::Restart];

const fn bound(calls: u8, has_maintenance: bool, fault: FaultKind) -> Bound {
    Bound { calls, has_maintenance, fault, in_flight: 2, may_hurry: false }
}

/// Searches the code as it is, and fails on any breach that has no excuse.
#[track_caller]
fn prove(arrangement: Arrangement, bound: Bound) -> Findings {
    let findings = explore(&mut Middle::new(arrangement, None), bound);
    let mut unexcused = findings.breaches.iter().filter(|((_, excuse), _)| excuse.is_none());
    if let Some(((breach, _), run)) = unexcused.next() {
        panic!("{breach:?} in {arrangement:?} within {bound:?}:\n{run}");
    }
    findings
}

/// Requires the search to find a fault that has been put back, and prints the run.
#[track_caller]
fn expect_found(fault: OldFault, bound: Bound, breach: Breach) {
    let findings = explore(&mut Middle::new(GATEWAYS[0], Some(fault)), bound);
    let run = findings.breaches.get(&(breach, None));
    let run = run.unwrap_or_else(|| panic!("found only {:?}", findings.breaches.keys()));
    println!("{fault:?} leads to {breach:?}:\n{run}");
    assert!(run.lines().count() <= 25);
}

#[test]
fn two_calls_break_no_promise() {
    for arrangement in GATEWAYS {
        prove(arrangement, bound(2, false, FaultKind::None));
    }
}

#[test]
fn a_call_with_a_reset_or_a_blocking_breaks_no_promise() {
    for arrangement in GATEWAYS {
        prove(arrangement, bound(1, true, FaultKind::None));
    }
}

#[test]
fn a_call_with_a_fault_breaks_no_promise() {
    for arrangement in WIRES.into_iter().chain(GATEWAYS) {
        for fault in FAULTS {
            prove(arrangement, bound(1, false, fault));
        }
    }
}

#[test]
fn the_search_finds_that_an_undelivered_iam_must_seize_nothing() {
    let outage = Bound { in_flight: 1, ..bound(2, false, FaultKind::Outage) };
    expect_found(OldFault::UndeliveredIamSeizes, outage, Breach::IamVanished);
}

#[test]
fn the_search_finds_that_a_blocking_must_not_overtake_a_held_iam() {
    let blocking = bound(1, true, FaultKind::None);
    expect_found(OldFault::BlockingOvertakes, blocking, Breach::BlockedAtOneEnd);
}

#[test]
fn the_search_finds_that_a_new_call_must_wait_for_the_old_one_to_clear() {
    let two_calls = bound(2, false, FaultKind::None);
    expect_found(OldFault::NewCallDoesNotWait, two_calls, Breach::WrongAnswer);
}

/// Two calls are searched apart from three, because fewer runs have an excuse then.
#[test]
#[ignore = "it takes many minutes, and needs --release"]
fn full_search() {
    let (mut states, mut failures, mut shortest) = (0, 0, BTreeMap::new());
    for calls in [2, 3] {
        for arrangement in WIRES.into_iter().chain(GATEWAYS) {
            for fault in FAULTS {
                let is_wire = WIRES.contains(&arrangement);
                let bound = Bound { may_hurry: is_wire && calls == 3, ..bound(calls, true, fault) };
                let findings = explore(&mut Middle::new(arrangement, None), bound);
                println!("{calls} calls, {arrangement:?}, {fault:?}: {} states", findings.states);
                states += findings.states;
                for ((breach, excuse), run) in findings.breaches {
                    if let Some(excuse) = excuse {
                        shortest.entry(excuse).or_insert((arrangement, run));
                    } else if !is_wire {
                        println!("{breach:?} has no excuse:\n{run}");
                        failures += 1;
                    }
                }
            }
        }
    }
    for (excuse, (arrangement, run)) in &shortest {
        println!("{excuse:?}, first in {arrangement:?}:\n{run}");
    }
    println!("{states} states in all");
    assert_eq!(failures, 0);
    // A wire has no state to lose, and must show each of the other excuses by itself.
    for excuse in [Excuse::MistakenAnswer, Excuse::CrossedRepetition, Excuse::IgnoredClearForward] {
        assert!(WIRES.contains(&shortest[&excuse].0), "no wire shows {excuse:?}");
    }
}
