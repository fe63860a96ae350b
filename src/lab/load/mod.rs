//! A load generator: five-message calls through any M3UA relay, each message checked and timed.

mod generator;
mod plan;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use serde::Serialize;

use super::asps::RELAY_TIMEOUT;
use super::isup::messages;
use super::{Asps, LabError, national};
use crate::wire::isup::MessageType;
use crate::wire::mtp3::{Cic, Label, ServiceIndicator};
use generator::{CALLEE, Generator, LoadCounts};
pub use plan::LoadPlan;

/// How long a message may take before it counts as lost.
const LOST_AFTER: Duration = Duration::from_secs(5);

const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

const PROBE_INTERVAL: Duration = Duration::from_millis(200);

#[derive(Debug, Serialize)]
pub struct LoadReport {
    #[serde(flatten)]
    pub counts: LoadCounts,
    pub seconds: f64,
    pub messages_per_second: f64,
    pub p50_microseconds: f64,
    pub p99_microseconds: f64,
}

/// Runs the test. The first ASP is the callee's, and the others are the callers'.
pub fn run(plan: &LoadPlan, asps: &mut Asps) -> Result<LoadReport, LabError> {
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
            if !generator.place(now, |asp, msu| asps.send(asp, msu)) {
                break;
            }
            placed += 1;
        }
        if now >= end && generator.in_flight() == 0 {
            return Ok(report(&generator, (last_arrival - start).max(plan.duration)));
        }
        asps.turn(wake, |members, asp, msu, now| {
            if !is_probe(msu.payload) {
                last_arrival = now;
                generator.handle(asp, msu, now, |asp, msu| members[asp].send(msu));
            }
        })?;
    }
}

/// A relay may open its routes a moment after its links. Each caller therefore sends UBL, which
/// harms no circuit, until the callee's UBA comes back.
fn await_routes(plan: &LoadPlan, asps: &mut Asps) -> Result<(), LabError> {
    let [probe, reply] = [MessageType::UBL, MessageType::UBA]
        .map(|kind| messages::message(Cic::from_low_bits(0), kind, &[]));
    let mut unreached: Vec<_> = (0..plan.callers).collect();
    let (start, mut next_probe) = (Instant::now(), Instant::now());
    while let Some(&caller) = unreached.first() {
        if start.elapsed() > RELAY_TIMEOUT {
            let Label { dpc, opc, .. } = plan.label(caller, 0);
            return Err(LabError::NoRoute(opc, dpc));
        }
        if Instant::now() >= next_probe {
            next_probe = Instant::now() + PROBE_INTERVAL;
            for &caller in &unreached {
                let msu = national(plan.label(caller, 0), ServiceIndicator::ISUP, &probe);
                asps.send(caller + 1, &msu);
            }
        }
        asps.turn(next_probe, |members, asp, msu, _| match asp {
            CALLEE => members[asp].send(&national(msu.label.reversed(), msu.service, &reply)),
            _ => unreached.retain(|caller| caller + 1 != asp),
        })?;
    }
    Ok(())
}

fn is_probe(payload: &[u8]) -> bool {
    matches!(*payload, [_, _, kind] if [MessageType::UBL.0, MessageType::UBA.0].contains(&kind))
}

fn report(generator: &Generator, elapsed: Duration) -> LoadReport {
    let microseconds = |quantile| generator.transit.value_at_quantile(quantile) as f64 / 1e3;
    LoadReport {
        counts: generator.counts,
        seconds: elapsed.as_secs_f64(),
        messages_per_second: (generator.counts.messages as f64 / elapsed.as_secs_f64()).round(),
        p50_microseconds: microseconds(0.5),
        p99_microseconds: microseconds(0.99),
    }
}
