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
use std::sync::Mutex;

use excuses::Excuse;
use explore::{Findings, explore, explore_until};
use middle::{Arrangement, Middle, OldFault, Stimulus};
use promises::Breach;
use signal::{CallKind, Signal};
use world::{Bound, FaultKind};

use crate::circuit::machine::Side;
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
    Bound { calls, has_maintenance, fault, in_flight: 2, may_hurry: false, follows_races: true }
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
    let findings = explore_until(&mut Middle::new(GATEWAYS[0], Some(fault)), bound, Some(breach));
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
fn three_isup_calls_need_no_excuse() {
    assert!(prove(GATEWAYS[0], bound(3, false, FaultKind::None)).breaches.is_empty());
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
fn each_step_of_an_ordinary_isup_call_is_searched_through_the_short_cut() {
    use Signal::*;
    for arrangement in [GATEWAYS[0], Arrangement::Transit] {
        let mut middle = Middle::new(arrangement, None);
        explore(&mut middle, bound(1, false, FaultKind::None));
        for side in Side::BOTH {
            for signal in [Iam(CallKind::Clean), Acm, Answer, Release, Ack] {
                let step = Stimulus::Message(side, signal);
                assert!(middle.short_cuts.contains(&step), "{step:?} in {arrangement:?}");
            }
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

/// The parts of the full search, smallest first. Two calls are searched apart from three, because
/// fewer runs have an excuse then. Only the last, which is by far the largest, cuts races short.
fn parts() -> impl Iterator<Item = (Arrangement, Bound)> + Send {
    let bounds = [
        Vec::from(FAULTS.map(|fault| bound(3, false, fault))),
        vec![bound(3, true, FaultKind::None)],
        FAULTS.map(|fault| bound(2, true, fault)).into(),
        FAULTS.map(|fault| Bound { follows_races: false, ..bound(3, true, fault) }).into(),
    ];
    bounds.into_iter().flatten().flat_map(|bound| {
        let wires = WIRES.map(|wire| (wire, Bound { may_hurry: bound.calls == 3, ..bound }));
        wires.into_iter().chain(GATEWAYS.map(|gateway| (gateway, bound)))
    })
}

/// Searches one part, and prints its size and each breach of a gateway's that has no excuse.
fn search_part(arrangement: Arrangement, bound: Bound) -> Findings {
    let mut findings = explore(&mut Middle::new(arrangement, None), bound);
    println!("{arrangement:?}, {bound:?}: {} states", findings.states);
    findings.breaches.retain(|(_, excuse), _| excuse.is_some() || !WIRES.contains(&arrangement));
    for ((breach, excuse), run) in &findings.breaches {
        match excuse {
            Some(excuse) => println!("    {breach:?} after {excuse:?}"),
            None => println!("{breach:?} in {arrangement:?} has no excuse:\n{run}"),
        }
    }
    findings
}

#[test]
#[ignore = "it takes many minutes, and needs --release"]
fn full_search() {
    let (parts, done) = (Mutex::new(parts().enumerate()), Mutex::new(BTreeMap::new()));
    let next_part = || parts.lock().unwrap().next();
    let work = || {
        while let Some((place, (arrangement, bound))) = next_part() {
            let findings = search_part(arrangement, bound);
            done.lock().unwrap().insert(place, (arrangement, findings));
        }
    };
    // A large part needs several GiB of memory, so no more than two are searched at once.
    std::thread::scope(|scope| _ = [scope.spawn(work), scope.spawn(work)]);

    let (mut states, mut failures, mut first) = (0, 0, BTreeMap::new());
    for (arrangement, findings) in done.into_inner().unwrap().into_values() {
        states += findings.states;
        for ((_, excuse), run) in findings.breaches {
            match excuse {
                Some(excuse) => _ = first.entry(excuse).or_insert((arrangement, run)),
                None => failures += 1,
            }
        }
    }
    for (excuse, (arrangement, run)) in &first {
        println!("{excuse:?}, first in {arrangement:?}:\n{run}");
    }
    println!("{states} states in all");
    assert_eq!(failures, 0);
    // A wire has no state to lose, and must show each of the other excuses by itself.
    for excuse in [Excuse::MistakenAnswer, Excuse::CrossedRepetition, Excuse::IgnoredClearForward] {
        assert!(WIRES.contains(&first[&excuse].0), "no wire shows {excuse:?}");
    }
}
