//! What one message costs in the core: to decode, and to screen and relay from frame to frame.

#[path = "rivals/prefixes.rs"]
mod prefixes;

use std::hint::black_box;
use std::time::Instant;

use criterion::{Criterion, Throughput};
use varco::internal::lab::isup::messages::{self, PRIVATE};
use varco::internal::lab::{POINT_CODES, Rig, national};
use varco::isup::{Cause, Message};
use varco::{Cic, Label, Payload, ServiceIndicator};

const CIC: Cic = Cic::from_low_bits(1);
const A: &[(&str, &str)] = &[("acme.toml", "interface = 'A'")];

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    decode(&mut criterion);
    screen(&mut criterion, "clean call", A, &[messages::iam(CIC, "0612345678", &[])]);
    screen(&mut criterion, "rewritten IAM", A, &[messages::iam(CIC, "612345678", &[PRIVATE])]);
    barring(&mut criterion);
    criterion.final_summary();
}

fn decode(criterion: &mut Criterion) {
    let iam = messages::iam(CIC, "0612345678", &[]);
    criterion.bench_function("decode/IAM", |bencher| {
        bencher.iter(|| Message::parse(black_box(&iam)).map(|iam| iam.parameters().count()));
    });
}

/// Calls to ever different numbers, so that the list is not all in the processor's nearest caches.
fn barring(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let iam = |_| messages::iam(CIC, &prefixes::number(&mut random, false), &[]);
    let iams: Vec<_> = (0..100_000).map(iam).collect();
    screen(criterion, "random numbers", A, &iams);
    let profile = "interface = 'A'\nnumbering.emergency_prefixes = []\n\
        barring = { direction = 'in', number = 'called', deny_file = 'list.csv' }";
    let files = [("acme.toml", profile), ("list.csv", &prefixes::sheet(1_000_000))];
    screen(criterion, "random numbers, a million prefixes", &files, &iams);
}

/// Whole calls from a peer, with each IAM in turn. The time includes making each M3UA frame.
fn screen(criterion: &mut Criterion, name: &str, files: &[(&str, &str)], iams: &[Payload]) {
    let now = Instant::now();
    let mut rig = Rig::new(Rig::config_with_files("", files, Rig::M3UA), now);
    let mut iams = iams.iter().cycle();
    let mut call: [(usize, &[u8]); _] = [
        (1, &[]),
        (0, &messages::acm(CIC)),
        (0, &messages::anm(CIC)),
        (1, &messages::rel(CIC, Cause::NORMAL_CLEARING)),
        (0, &messages::rlc(CIC)),
    ];
    let mut group = criterion.benchmark_group("screen");
    group.throughput(Throughput::Elements(call.len() as u64)).bench_function(name, |bencher| {
        bencher.iter(|| {
            call[0].1 = iams.next().expect("there is an IAM");
            for (from, payload) in black_box(call) {
                let label = Label { opc: POINT_CODES[from], dpc: POINT_CODES[1 - from], sls: 1 };
                rig.send(from, &national(label, ServiceIndicator::ISUP, payload), now);
            }
            rig.drain_frames(|_, frame| _ = black_box(frame));
        });
    });
    assert_eq!(rig.balance.stopped, 0, "every message must be relayed");
}
