//! A load generator: five-message calls through any M3UA relay, each message checked and timed.

mod generator;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use serde::Serialize;

use super::asps::PATIENCE;
use super::isup::messages;
use super::{Asps, Error, national};
use crate::wire::isup::MessageType;
use crate::wire::mtp3::{Cic, Label, PointCode, ServiceIndicator};
use generator::{CALLEE, Counts, Generator};

/// How long a message may take before it counts as lost.
const LOST_AFTER: Duration = Duration::from_secs(5);

const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

const PROBE_INTERVAL: Duration = Duration::from_millis(200);

pub struct Plan {
    pub callee: PointCode,
    /// The other callers have the point codes that follow it.
    pub first_caller: PointCode,
    pub callers: usize,
    /// For each caller, from CIC 0.
    pub circuits: usize,
    /// The most calls in flight.
    pub window: usize,
    /// New calls a second; `None` for as many as the window lets through.
    pub rate: Option<u32>,
    pub duration: Duration,
    /// Each IAM is one that interface A repairs, and must arrive repaired.
    pub rewritten: bool,
}

#[derive(Debug, Serialize)]
pub struct Report {
    #[serde(flatten)]
    pub counts: Counts,
    pub seconds: f64,
    pub messages_per_second: f64,
    pub p50_microseconds: f64,
    pub p99_microseconds: f64,
}

impl Plan {
    fn label(&self, caller: usize, sls: u8) -> Label {
        let opc = PointCode::from_low_bits(u32::from(self.first_caller.value()) + caller as u32);
        Label { dpc: self.callee, opc, sls }
    }
}

/// The first leg is the callee's, and the others are the callers'.
pub fn run(plan: &Plan, asps: &mut Asps) -> Result<Report, Error> {
    await_routes(plan, asps)?;
    let mut generator = Generator::new(plan);
    let start = Instant::now();
    let (end, mut sweep, mut last_arrival) = (start + plan.duration, start, start);
    let mut placed = 0;
    loop {
        let now = Instant::now();
        if now >= sweep {
            generator.sweep(LOST_AFTER, now);
            sweep = now + SWEEP_INTERVAL;
        }
        let mut wake = sweep;
        while now < end && generator.in_flight() < plan.window {
            let due = plan.rate.map_or(now, |rate| start + Duration::from_secs(placed) / rate);
            if due > now {
                wake = wake.min(due).min(end);
                break;
            }
            if !generator.place(now, |leg, msu| asps.legs[leg].send(msu)) {
                break;
            }
            placed += 1;
        }
        if now >= end && generator.in_flight() == 0 {
            return Ok(report(&generator, (last_arrival - start).max(plan.duration)));
        }
        asps.turn(wake, |legs, leg, msu, now| {
            if !is_probe(msu.payload) {
                last_arrival = now;
                generator.handle(leg, msu, now, |leg, msu| legs[leg].send(msu));
            }
        })?;
    }
}

/// A relay may open its routes a moment after its links. Each caller therefore sends UBL, which
/// harms no circuit, until the callee's UBA comes back.
fn await_routes(plan: &Plan, asps: &mut Asps) -> Result<(), Error> {
    let [probe, reply] = [MessageType::UBL, MessageType::UBA]
        .map(|kind| messages::message(Cic::from_low_bits(0), kind, &[]));
    let mut unreached: Vec<_> = (0..plan.callers).collect();
    let (start, mut next_probe) = (Instant::now(), Instant::now());
    while let Some(&caller) = unreached.first() {
        if start.elapsed() > PATIENCE {
            let Label { dpc, opc, .. } = plan.label(caller, 0);
            return Err(Error::NoRoute(opc, dpc));
        }
        if Instant::now() >= next_probe {
            next_probe = Instant::now() + PROBE_INTERVAL;
            for &caller in &unreached {
                let msu = national(plan.label(caller, 0), ServiceIndicator::ISUP, &probe);
                asps.legs[caller + 1].send(&msu);
            }
        }
        asps.turn(next_probe, |legs, leg, msu, _| match leg {
            CALLEE => legs[leg].send(&national(msu.label.reversed(), msu.service, &reply)),
            _ => unreached.retain(|caller| caller + 1 != leg),
        })?;
    }
    Ok(())
}

fn is_probe(payload: &[u8]) -> bool {
    matches!(*payload, [_, _, kind] if [MessageType::UBL.0, MessageType::UBA.0].contains(&kind))
}

fn report(generator: &Generator, elapsed: Duration) -> Report {
    let microseconds = |quantile| generator.transit.value_at_quantile(quantile) as f64 / 1e3;
    Report {
        counts: generator.counts,
        seconds: elapsed.as_secs_f64(),
        messages_per_second: (generator.counts.messages as f64 / elapsed.as_secs_f64()).round(),
        p50_microseconds: microseconds(0.5),
        p99_microseconds: microseconds(0.99),
    }
}
