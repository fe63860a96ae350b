//! The proof of the circuit machine: an exhaustive search of the real circuit code between two
//! model exchanges. docs/circuits.md says what it covers and what it assumes.

mod exchange;
mod excuses;
mod explore;
#[allow(dead_code)]
mod middle;
mod promises;
mod signal;
mod timers;
mod world;

use crate::st763::UserPart::{Isup, Tup};
use explore::explore;
use middle::{Arrangement, Middle};
use world::{Bound, FaultKind};

#[test]
#[ignore]
fn probe() {
    let var = |name| std::env::var(name).unwrap();
    let all = [
        Arrangement::Wire(Isup),
        Arrangement::Wire(Tup),
        Arrangement::SwitchAndPeer(Isup, Isup),
        Arrangement::SwitchAndPeer(Tup, Tup),
        Arrangement::SwitchAndPeer(Isup, Tup),
        Arrangement::SwitchAndPeer(Tup, Isup),
        Arrangement::Transit,
    ];
    for a in var("A").bytes() {
        for f in var("F").bytes() {
            let arrangement = all[(a - b'0') as usize];
            let fault = [FaultKind::None, FaultKind::Loss, FaultKind::Outage, FaultKind::Restart]
                [(f - b'0') as usize];
            let bound =
                Bound { calls: var("C").parse().unwrap(), has_maintenance: var("M") == "1", fault, in_flight: var("I").parse().unwrap() };
            let t = std::time::Instant::now();
            let found = explore(&mut Middle::new(arrangement, None), bound);
            println!(
                "== {arrangement:?} {bound:?}: {} states {:?} {:?}",
                found.states,
                t.elapsed(),
                found.breaches.keys()
            );
            if var("V") == "1" {
                for (kind, trace) in found.breaches {
                    if kind.1.is_none() || std::env::var("X").is_ok() {
                        println!("  {kind:?}\n{trace}");
                    }
                }
            }
        }
    }
}
