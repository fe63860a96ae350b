//! The calls of a load test: what to send next, and whether what arrived is right.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use hdrhistogram::Histogram;

use super::LoadPlan;
use crate::lab::isup::messages::{self, PRIVATE};
use crate::lab::national;
use crate::wire::isup::{Cause, MessageType};
use crate::wire::mtp3::{Cic, Label, Msu, Payload, ServiceIndicator};

/// The index of the called exchange's ASP. The callers' ASPs follow it, from 1.
pub const CALLEE: usize = 0;

/// A call has five messages. Each is sent when the one before it arrives.
const IAM: usize = 0;
const RLC: usize = 4;

/// Whether each of the five messages goes from the caller to the callee.
const FORWARD: [bool; 5] = [true, false, false, true, false];

pub struct Generator<'a> {
    plan: &'a LoadPlan,
    sent: [Payload; 5],
    expected: [Payload; 5],
    /// Every caller's circuits, one caller after another: the message on its way, and since when.
    circuits: Vec<Option<(usize, Instant)>>,
    /// The idle circuits. They are taken in turn, so that the calls spread over every caller and
    /// circuit.
    idle: VecDeque<usize>,
    pub counts: LoadCounts,
    /// Each message's transit time, in nanoseconds.
    pub transit: Histogram<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct LoadCounts {
    /// Calls that ran to their RLC.
    pub calls: u64,
    /// Messages that arrived as expected.
    pub messages: u64,
    /// Messages that never arrived.
    pub lost: u64,
    /// Messages that arrived changed, twice, out of turn or at the wrong exchange.
    pub wrong: u64,
    /// Calls that the relay released.
    pub refused: u64,
}

impl<'a> Generator<'a> {
    pub fn new(plan: &'a LoadPlan) -> Self {
        let cic = Cic::from_low_bits(0);
        let expected = [
            messages::iam(cic, "0612345678", &[]),
            messages::acm(cic),
            messages::anm(cic),
            messages::rel(cic, Cause::NORMAL_CLEARING),
            messages::rlc(cic),
        ];
        let mut sent = expected.clone();
        if plan.rewritten {
            sent[IAM] = messages::iam(cic, "612345678", &[PRIVATE]);
        }
        let circuits = plan.circuits;
        let callers = move |cic| (0..plan.callers).map(move |caller| caller * circuits + cic);
        Self {
            plan,
            sent,
            expected,
            circuits: vec![None; plan.callers * circuits],
            idle: (0..circuits).flat_map(callers).collect(),
            counts: LoadCounts::default(),
            transit: Histogram::new(3).expect("three significant figures are allowed"),
        }
    }

    pub fn in_flight(&self) -> usize {
        self.circuits.len() - self.idle.len()
    }

    /// Returns whether a circuit was free.
    pub fn place(&mut self, now: Instant, send: impl FnOnce(usize, &Msu)) -> bool {
        self.idle.pop_front().map(|circuit| self.send(circuit, IAM, now, send)).is_some()
    }

    pub fn handle(&mut self, asp: usize, msu: &Msu, now: Instant, send: impl FnOnce(usize, &Msu)) {
        let Some((circuit, step, since)) = self.call_of(asp, msu) else {
            return self.counts.wrong += 1;
        };
        let forward = asp == CALLEE;
        let expected = national(self.label(circuit, forward), ServiceIndicator::ISUP, msu.payload);
        let body = &msu.payload[2..];
        if *msu == expected && forward == FORWARD[step] && *body == self.expected[step][2..] {
            self.counts.messages += 1;
            self.transit += (now - since).as_nanos() as u64;
        } else if step == IAM && !forward && body.first() == Some(&MessageType::REL.0) {
            self.counts.refused += 1;
            self.transmit(circuit, RLC, true, send);
            return self.free(circuit);
        } else {
            self.counts.wrong += 1;
            // A message that is only damaged must not count as lost as well.
            if forward != FORWARD[step] || body.first() != self.expected[step].get(2) {
                return;
            }
        }
        if step == RLC {
            self.counts.calls += 1;
            self.free(circuit);
        } else {
            self.send(circuit, step + 1, now, send);
        }
    }

    /// Gives up on the calls whose message has been on its way for longer than `timeout`.
    pub fn sweep(&mut self, timeout: Duration, now: Instant) {
        for circuit in 0..self.circuits.len() {
            if self.circuits[circuit].is_some_and(|(_, since)| now - since >= timeout) {
                self.counts.lost += 1;
                self.free(circuit);
            }
        }
    }

    /// The circuit that a message names, the step that its call has reached, and since when.
    fn call_of(&self, asp: usize, msu: &Msu) -> Option<(usize, usize, Instant)> {
        let caller = match asp {
            CALLEE => msu.label.opc.value().checked_sub(self.plan.first_caller.value())?.into(),
            _ => asp - 1,
        };
        let cic = usize::from(u16::from_le_bytes(*msu.payload.first_chunk()?));
        let circuit = (cic < self.plan.circuits).then_some(caller * self.plan.circuits + cic)?;
        let (step, since) = (*self.circuits.get(circuit)?)?;
        Some((circuit, step, since))
    }

    fn send(&mut self, circuit: usize, step: usize, now: Instant, send: impl FnOnce(usize, &Msu)) {
        self.circuits[circuit] = Some((step, now));
        self.transmit(circuit, step, FORWARD[step], send);
    }

    fn transmit(
        &mut self,
        circuit: usize,
        step: usize,
        forward: bool,
        send: impl FnOnce(usize, &Msu),
    ) {
        let (caller, cic) = (circuit / self.plan.circuits, circuit % self.plan.circuits);
        self.sent[step][..2].copy_from_slice(&(cic as u16).to_le_bytes());
        let msu = national(self.label(circuit, forward), ServiceIndicator::ISUP, &self.sent[step]);
        send(if forward { caller + 1 } else { CALLEE }, &msu);
    }

    fn label(&self, circuit: usize, forward: bool) -> Label {
        let (caller, cic) = (circuit / self.plan.circuits, circuit % self.plan.circuits);
        let label = self.plan.label(caller, cic as u8 & 0xF);
        if forward { label } else { label.reversed() }
    }

    fn free(&mut self, circuit: usize) {
        self.circuits[circuit] = None;
        self.idle.push_back(circuit);
    }
}
