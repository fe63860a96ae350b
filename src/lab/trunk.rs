//! Two simulated exchanges, and subscribers who call between them.

use std::time::Instant;

use super::{Asps, CallAttempt, ExchangeSettings, LabError, SimulatedExchange, Timing, national};
use crate::wire::mtp3::{Cic, Label, Msu, PointCode};

/// Makes an exchange of some user part.
pub type ExchangeFactory = fn(ExchangeSettings) -> Box<dyn SimulatedExchange>;

/// The switch `home` at end 0, and the peer `acme` at end 1.
pub const POINT_CODES: [PointCode; 2] =
    [PointCode::from_low_bits(1001), PointCode::from_low_bits(2002)];

/// The circuits between two exchanges. The owner of the trunk carries the messages.
pub struct SimulatedTrunk {
    pub ends: [Box<dyn SimulatedExchange>; 2],
    circuits: u16,
    random: fastrand::Rng,
}

impl SimulatedTrunk {
    /// Calls use the CICs below `circuits`: the fewer circuits, the more dual seizures.
    pub fn new(factories: [ExchangeFactory; 2], timing: Timing, circuits: u16, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let ends = [0, 1].map(|end| {
            let (own, far) = (POINT_CODES[end], POINT_CODES[1 - end]);
            factories[end](ExchangeSettings { own, far, timing, seed: random.u64(..) })
        });
        Self { ends, circuits, random }
    }

    /// One end tries some call on some circuit.
    pub fn place_call(&mut self, now: Instant) {
        let (cic, call) = (self.some_circuit(), CallAttempt::random(&mut self.random));
        self.ends[self.random.usize(..2)].place(cic, &call, now);
    }

    /// One end resets some circuit, or a small group.
    #[cfg(feature = "testing")]
    pub fn reset_circuits(&mut self, now: Instant) {
        let (cic, range) = (self.some_circuit(), self.random.u8(..6).saturating_sub(3));
        self.ends[self.random.usize(..2)].reset(cic, range, now);
    }

    pub fn handle_message(&mut self, end: usize, msu: &Msu, now: Instant) {
        self.ends[end].handle_message(msu.label.sls, msu.payload, now);
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.ends.iter_mut().for_each(|exchange| exchange.handle_timeout(now));
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.ends.iter().filter_map(|exchange| exchange.poll_timeout()).min()
    }

    /// Gives `send` every message that waits, with the end that it comes from.
    pub fn transmit(&mut self, mut send: impl FnMut(usize, &Msu)) {
        for (end, exchange) in self.ends.iter_mut().enumerate() {
            while let Some((sls, payload)) = exchange.poll_transmit() {
                let label = Label { opc: POINT_CODES[end], dpc: POINT_CODES[1 - end], sls };
                send(end, &national(label, exchange.service(), &payload));
            }
        }
    }

    /// Carries the messages over the first two ASPs, in real time, until something arrives or the
    /// deadline passes. Returns how many arrived.
    pub fn turn(&mut self, asps: &mut Asps, deadline: Instant) -> Result<u64, LabError> {
        self.handle_timeout(Instant::now());
        self.transmit(|end, msu| asps.send(end, msu));
        let mut arrived = 0;
        asps.turn(self.poll_timeout().unwrap_or(deadline).min(deadline), |_, end, msu, now| {
            arrived += 1;
            self.handle_message(end, msu, now);
        })?;
        Ok(arrived)
    }

    fn some_circuit(&mut self) -> Cic {
        Cic::from_low_bits(self.random.u16(..self.circuits))
    }
}
