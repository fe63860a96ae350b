//! What one message costs in the core: to decode, and to screen and relay from frame to frame.

use std::hint::black_box;
use std::time::Instant;

use criterion::{Criterion, Throughput};
use varco::internal::lab::isup::messages::{self, PRIVATE};
use varco::internal::lab::{POINT_CODES, Rig, national};
use varco::isup::{Cause, Message};
use varco::{Cic, Label, ServiceIndicator};

const CIC: Cic = Cic::from_low_bits(1);

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    decode(&mut criterion);
    screen(&mut criterion, "clean call", &messages::iam(CIC, "0612345678", &[]));
    screen(&mut criterion, "rewritten IAM", &messages::iam(CIC, "612345678", &[PRIVATE]));
    criterion.final_summary();
}

fn decode(criterion: &mut Criterion) {
    let iam = messages::iam(CIC, "0612345678", &[]);
    criterion.bench_function("decode/IAM", |bencher| {
        bencher.iter(|| Message::parse(black_box(&iam)).map(|iam| iam.parameters().count()));
    });
}

/// A whole call from a peer on interface A. The time includes making each M3UA frame.
fn screen(criterion: &mut Criterion, name: &str, iam: &[u8]) {
    let now = Instant::now();
    let mut rig = Rig::new(Rig::config("", "interface = 'A'", Rig::M3UA), now);
    let call: [(usize, &[u8]); _] = [
        (1, iam),
        (0, &messages::acm(CIC)),
        (0, &messages::anm(CIC)),
        (1, &messages::rel(CIC, Cause::NORMAL_CLEARING)),
        (0, &messages::rlc(CIC)),
    ];
    let mut group = criterion.benchmark_group("screen");
    group.throughput(Throughput::Elements(call.len() as u64)).bench_function(name, |bencher| {
        bencher.iter(|| {
            for (from, payload) in black_box(call) {
                let label = Label { opc: POINT_CODES[from], dpc: POINT_CODES[1 - from], sls: 1 };
                rig.send(from, &national(label, ServiceIndicator::ISUP, payload), now);
            }
            rig.drain_frames(|_, frame| _ = black_box(frame));
        });
    });
    assert_eq!(rig.accounts.stopped, 0, "every message must be relayed");
}
