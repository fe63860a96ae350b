//! A breadth-first search of every state that the model can reach.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fmt::Write;

use foldhash::fast::FixedState;

use super::excuses::Excuse;
use super::middle::Middle;
use super::promises::{Breach, judge_at_rest};
use super::world::{Bound, Move, World};
use crate::circuit::machine::Side;

/// Marks a state in which nothing more has to happen.
const AT_REST: u32 = u32::MAX;

pub struct Findings {
    pub states: usize,
    /// A shortest run to each kind of breach, with each excuse and with none.
    pub breaches: BTreeMap<(Breach, Option<Excuse>), String>,
}

/// States are told apart by a 64-bit hash. With a hundred million of them, the chance that any two
/// are confused is under one in a thousand. A state is left out if it has been reached with as many
/// calls to spare, since every run from it is then covered.
pub fn explore(middle: &mut Middle, bound: Bound) -> Findings {
    explore_until(middle, bound, None)
}

/// Stops as soon as the breach that is `sought` has been found without an excuse.
pub fn explore_until(middle: &mut Middle, bound: Bound, sought: Option<Breach>) -> Findings {
    let mut first = World::new(bound);
    let mut known = HashMap::with_hasher(FixedState::default());
    known.insert(first.fingerprint().0, (0, bound.calls));
    // For each state: the state and the move that first led to it, and where a fair run goes next.
    let (mut parents, mut fair_next) = (vec![(0, 0)], Vec::new());
    let (mut queue, mut moves) = (VecDeque::from([first]), Vec::new());
    let mut found = BTreeMap::new();

    while let Some(world) = queue.pop_front() {
        if sought.is_some_and(|breach| found.contains_key(&(breach, None))) {
            // The fair runs are incomplete, so none is judged.
            fair_next.clear();
            break;
        }
        let number = fair_next.len() as u32;
        let is_due = world.moves(&mut moves);
        fair_next.push(AT_REST);
        if world.is_cut_short() {
            continue;
        }
        if let Some(breach) = judge_at_rest(&world.exchanges).filter(|_| !is_due) {
            found.entry((breach, world.excuse(breach, middle))).or_insert((number, None));
        }
        for (choice, &step) in (0_u8..).zip(&moves) {
            let mut next = world.clone();
            if let Some(breach) = next.make(step, middle) {
                found
                    .entry((breach, next.excuse(breach, middle)))
                    .or_insert((number, Some(choice)));
            }
            let (hash, calls) = next.fingerprint();
            let new = parents.len() as u32;
            let (successor, most_calls) = known.entry(hash).or_insert((new, calls));
            if *successor == new || *most_calls < calls {
                (*successor, *most_calls) = (new, calls);
                parents.push((number, choice));
                queue.push_back(next);
            }
            if is_due && choice == 0 {
                fair_next[number as usize] = *successor;
            }
        }
    }
    found.extend(
        first_cycle(&mut fair_next).map(|state| ((Breach::NeverSettles, None), (state, None))),
    );

    let breaches = found.into_iter().map(|(kind, (mut state, last))| {
        let mut choices = Vec::from_iter(last);
        while state != 0 {
            choices.push(parents[state as usize].1);
            state = parents[state as usize].0;
        }
        // A run that never settles is shown going round.
        let round = std::iter::repeat_n(0, if kind.0 == Breach::NeverSettles { 24 } else { 0 });
        (kind, narrate(middle, bound, choices.into_iter().rev().chain(round)))
    });
    Findings { breaches: breaches.collect(), states: parents.len() }
}

/// The first state from which the fair run never comes to rest.
fn first_cycle(fair_next: &mut [u32]) -> Option<u32> {
    let mut path = Vec::new();
    (0..fair_next.len() as u32).find(|&start| {
        let mut state = start;
        while state != AT_REST && !path.contains(&state) {
            path.push(state);
            state = fair_next[state as usize];
        }
        // No later run needs to follow this path again.
        path.drain(..).for_each(|state| fair_next[state as usize] = AT_REST);
        state != AT_REST
    })
}

/// Plays a run again, and writes a line for each move.
fn narrate(middle: &mut Middle, bound: Bound, choices: impl Iterator<Item = u8>) -> String {
    let (mut world, mut moves, mut text) = (World::new(bound), Vec::new(), String::new());
    let user_parts = middle.user_parts;
    let first =
        |queue: &[super::signal::Tagged], side: Side| queue[0].signal.name(user_parts[side]);
    for choice in choices {
        world.moves(&mut moves);
        let (step, before) = (moves[usize::from(choice)], world.clone());
        world.make(step, middle);
        let mut line = match step {
            Move::Arrive(side) => {
                format!("the gateway gets {} from {side:?}", first(&before.inbound[side], side))
            }
            Move::Deliver(side) => format!("{side:?} gets {}", first(&before.outbound[side], side)),
            Move::Act(side, deed) => format!("{side:?}: {deed:?}"),
            other => format!("{other:?}"),
        };
        for side in Side::BOTH {
            let sent = world.inbound[side].iter().skip(before.inbound[side].len());
            sent.for_each(|it| {
                write!(line, "; {side:?} sends {}", it.signal.name(user_parts[side])).unwrap()
            });
            let sent = world.outbound[side].iter().skip(before.outbound[side].len());
            sent.for_each(|it| {
                write!(line, "; {} goes to {side:?}", it.signal.name(user_parts[side])).unwrap()
            });
        }
        writeln!(text, "    {line}").unwrap();
    }
    let [lower, higher] = world.exchanges;
    text + &format!("    Lower: {lower:?}\n    Higher: {higher:?}\n")
}
