//! varco beside its rivals, measured in turn in one run.
//!
//! ```sh
//! cargo bench --bench rivals -- [--quick] [PART...]
//! ```
//!
//! It runs the parts named, or all of [`PARTS`]. `instructions` needs valgrind, `sctp` needs
//! osmo-stp, `decode` needs tshark, and that and `records` need GNU time. `--quick` only shows that
//! everything works: its figures mean nothing.
#![cfg(test)]

#[path = "../../tests/daemon/allocations.rs"]
mod allocations;
mod decode;
mod instructions;
mod lists;
mod pauses;
mod prefixes;
mod records;
mod relays;
mod storms;
#[doc(hidden)]
#[path = "../../tests/support/mod.rs"]
pub mod support;

use std::env;
use std::process::Command;

use relays::{Copier, Load, Stp};
use support::{ACME, Daemon, Sctp, Setup, Tcp, Transport};

type Part = fn(Effort);

const PARTS: [(&str, Part); 9] = [
    ("instructions", instructions::run),
    ("tcp", tcp),
    ("sctp", sctp),
    ("pauses", pauses::run),
    ("lists", lists::run),
    ("records", records::run),
    ("storms", storms::run),
    ("allocations", allocations),
    ("decode", decode::run),
];

const PEERS: u32 = 100;
const CIRCUITS: u32 = 4096;
const WINDOW: u32 = 256;
const RATE: &str = "messages_per_second";

#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Quick,
    Full,
}

fn main() {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let has = |word: &str| arguments.iter().any(|argument| argument == word);
    // `cargo test --benches` runs this too, without the flag.
    if !has("--bench") {
        return;
    }
    let effort = if has("--quick") { Effort::Quick } else { Effort::Full };
    let all = !PARTS.iter().any(|(name, _)| has(name));
    PARTS.iter().filter(|(name, _)| all || has(name)).for_each(|(_, part)| part(effort));
}

fn tcp(effort: Effort) {
    let (one, copier) = (gateway(Tcp, 1), Copier::start());
    let idle = one.resident_kib();
    let [varco, copier] = [Load::through(&one, 1), copier.load()];

    let rewritten = varco.with("--rewritten");
    let loads = [&varco, &copier, &rewritten, &Load::back_to_back(Tcp)];
    let [clean, copied, rewritten, alone] = effort.medians(loads.map(|load| (load, WINDOW)), RATE);
    compare("Messages a second, TCP, 256 calls in flight", clean, "copier", copied);
    compare("Messages a second, every IAM rewritten", rewritten, "clean", clean);
    compare("Messages a second, the generator back to back", alone, "varco", clean);

    let [transit, copied] = effort.medians([(&varco, 1), (&copier, 1)], "p50_microseconds");
    compare("Median transit in µs, one call in flight", transit, "copier", copied);

    let many = gateway(Tcp, PEERS);
    let (spread, single) = (Load::through(&many, PEERS), &varco);
    // One peer can have no more calls than circuits, and reaches its highest rate with that many.
    let loads = [(&spread, PEERS * WINDOW), (&spread, CIRCUITS), (single, CIRCUITS)];
    let [busy, light, single] = effort.medians(loads, RATE);
    for (rate, calls) in [(busy, PEERS * WINDOW), (light, CIRCUITS)] {
        let measure = format!("Messages a second, {PEERS} peers, {calls} calls in flight");
        compare(&measure, rate, &format!("one peer with {CIRCUITS}"), single);
    }
    state("Resident MiB after that, 4096 circuits each", mebibytes(many.resident_kib()));
    state("Resident MiB, idle, one peer", mebibytes(idle));
}

fn sctp(effort: Effort) {
    if !Sctp.is_in_kernel() {
        println!("This kernel has no SCTP, so the next three rows come from an emulated one.");
        let with_sctp = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tools/with-sctp");
        let mut guest = Command::new(with_sctp);
        guest.arg(env::current_exe().unwrap()).args(["--bench", "sctp"]);
        guest.args((effort == Effort::Quick).then_some("--quick"));
        return assert!(guest.status().unwrap().success());
    }
    let (daemon, stp) = (gateway(Sctp, 1), Stp::start());
    let [own, rival] = [daemon.resident_kib(), stp.resident_kib()].map(mebibytes);
    let loads = [&Load::through(&daemon, 1), &stp.load(), &Load::back_to_back(Sctp)];
    let [varco, routed, alone] = effort.medians(loads.map(|load| (load, 64)), RATE);
    compare("Messages a second, SCTP, 64 calls in flight", varco, "osmo-stp", routed);
    compare("Messages a second, the generator back to back", alone, "varco", varco);
    compare("Resident MiB, idle, one peer, SCTP", own, "osmo-stp", rival);
}

fn allocations(_: Effort) {
    state("Allocations in 100 clean calls", allocations::of_clean_calls() as f64);
    state("Allocations in 100 rewritten calls", allocations::of_rewritten_calls() as f64);
}

/// Interface A enforced, and metrics on.
fn gateway(transport: Transport, count: u32) -> Daemon {
    peers(transport, count, "interface = 'A'").start()
}

/// One switch, and `count` peers that each have a file with this profile.
fn peers(transport: Transport, count: u32, profile: &str) -> Setup {
    let add = |setup: Setup, n| setup.peer(&format!("peer{n}"), ACME + n, "", profile);
    (0..count).fold(Setup::new(transport).switch("home", support::HOME, ""), add)
}

impl Effort {
    /// The median of one field of each load's reports, at its number of calls in flight.
    /// The loads take turns, so that whatever else the machine is doing falls on all alike.
    fn medians<const N: usize>(self, loads: [(&Load, u32); N], field: &str) -> [f64; N] {
        let (rounds, duration) = if self == Self::Quick { (1, "200ms") } else { (5, "3s") };
        let measure = |(load, window): (&Load, u32)| {
            load.with(&format!("--window {window} --duration {duration}")).measure(field)
        };
        let rounds: Vec<_> = (0..rounds).map(|_| loads.map(measure)).collect();
        std::array::from_fn(|load| median(rounds.iter().map(|round| round[load]).collect()))
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn mebibytes(kib: u64) -> f64 {
    kib as f64 / 1024.0
}

fn state(measure: &str, value: f64) {
    println!("{measure:52}{:>10}", figure(value));
}

fn compare(measure: &str, value: f64, rival: &str, theirs: f64) {
    let ratio = value / theirs;
    println!("{measure:52}{:>10}  {ratio:6.2} × {rival} ({})", figure(value), figure(theirs));
}

fn figure(value: f64) -> String {
    format!("{value:.*}", if value < 1000.0 && value.fract() != 0.0 { 1 } else { 0 })
}
