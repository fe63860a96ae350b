//! Two exchanges joined through the real gateway, on a fake clock. A seed decides every call,
//! delay and fault, so a failure repeats, and it comes with the trace that led to it.

mod tests;

use std::collections::VecDeque;
use std::fmt::Write;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::trunk::ExchangeFactory;
use super::{CallAttempt, ExchangeTally, Feature, Rig, SimulatedTrunk, Timing};
use crate::config::gateway::{Config, NeighbourId};
use crate::numbering::Digits;
use crate::wire::isup::MessageType;
use crate::wire::mtp3::{Cic, Msu, ServiceIndicator};
use crate::wire::tup::{Dialect, Kind};

const NAMES: [&str; 2] = ["home", "acme"];

/// The circuits are so few that calls, releases and resets keep colliding.
const CIRCUITS: u16 = 3;

/// How many things the subscribers and the faults do in one run.
const ACTS: u32 = 40;

/// A time far longer than any bounded series of retries.
const HORIZON: Duration = Duration::from_secs(24 * 3600);

pub struct Scenario<'a> {
    /// What makes the exchange of the switch, and that of the peer.
    pub factories: [ExchangeFactory; 2],
    /// Further keys of the switch.
    pub switch: &'a str,
    pub profile: &'a str,
}

/// Chances in a hundred: of loss for each message on each link, and of the others for each act.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FaultRates {
    pub loss: u8,
    pub reset: u8,
    pub restart: u8,
    pub reload: u8,
}

impl FaultRates {
    pub const NONE: Self = Self { loss: 0, reset: 0, restart: 0, reload: 0 };
    pub const LOSSLESS: Self = Self { reset: 15, reload: 5, ..Self::NONE };
    pub const ALL: Self = Self { loss: 5, restart: 4, ..Self::LOSSLESS };
}

impl Scenario<'_> {
    /// Panics unless, for every seed, every circuit ends idle at both exchanges, nothing
    /// inadmissible reaches either, the gateway's message counts balance, and each circuit then carries
    /// a new call. Where nothing is lost, no exchange may ever have to repeat a release.
    pub fn check(&self, faults: FaultRates, seeds: Range<u64>) {
        let config = Rig::config(self.switch, self.profile, Rig::M3UA);
        let (mut answered, mut stopped) = (0, 0);
        for seed in seeds {
            let mut run = Simulation::new(self, &config, faults, seed);
            if let Err(fault) = run.play().and_then(|()| run.judge()).and_then(|()| run.probe()) {
                panic!("{}\nseed {seed}, {faults:?}: {fault}", run.trace);
            }
            answered += run.trunk.ends.iter().map(|end| end.tally().answered).sum::<u64>();
            stopped += run.rig.balance.stopped;
        }
        assert!(answered > 0 && stopped > 0, "the runs must hold both answers and refusals");
    }
}

/// One direction of a link: it delays and loses messages, but keeps their order.
#[derive(Default)]
struct DelayLine(VecDeque<(Instant, Vec<u8>)>);

struct Simulation<'a> {
    config: &'a Config,
    faults: FaultRates,
    rig: Rig,
    trunk: SimulatedTrunk,
    /// From each exchange to the gateway, then from the gateway to each exchange.
    wires: [DelayLine; 4],
    /// How many messages have left this gateway since it started.
    left: u64,
    /// How many messages have reached each exchange.
    arrived: [u64; 2],
    random: fastrand::Rng,
    start: Instant,
    now: Instant,
    trace: String,
}

impl<'a> Simulation<'a> {
    fn new(scenario: &Scenario, config: &'a Config, faults: FaultRates, seed: u64) -> Self {
        let (mut random, now) = (fastrand::Rng::with_seed(seed), Instant::now());
        Self {
            config,
            faults,
            rig: Rig::new(config.clone(), now),
            trunk: SimulatedTrunk::new(
                scenario.factories,
                Timing::default(),
                CIRCUITS,
                random.u64(..),
            ),
            wires: Default::default(),
            left: 0,
            arrived: [0; 2],
            random,
            start: now,
            now,
            trace: String::new(),
        }
    }

    fn play(&mut self) -> Result<(), String> {
        for _ in 0..ACTS {
            let pause = if self.random.bool() { 0..200 } else { 0..8000 };
            let next = self.now + Duration::from_millis(self.random.u64(pause));
            self.advance(next)?;
            self.act();
            self.transmit();
        }
        self.advance(self.now + HORIZON)
    }

    fn act(&mut self) {
        if self.chance(self.faults.restart) {
            self.note("the gateway restarts");
            (self.rig, self.left) = (Rig::new(self.config.clone(), self.now), 0);
            self.wires = Default::default();
        } else if self.chance(self.faults.reload) {
            self.note("the gateway reloads");
            self.rig.reconfigure(self.config.clone(), self.now);
        } else if self.chance(self.faults.reset) {
            self.trunk.reset_circuits(self.now);
        } else {
            self.trunk.place_call(self.now);
        }
    }

    /// Jumps from each arrival or deadline to the next.
    fn advance(&mut self, until: Instant) -> Result<(), String> {
        for _ in 0..5000 {
            let arrivals = self.wires.iter().map(|wire| Some(wire.0.front()?.0));
            let timers = [self.trunk.poll_timeout(), self.rig.gateway.poll_timeout()];
            let Some(next) = arrivals.chain(timers).flatten().min().filter(|&at| at <= until)
            else {
                self.now = until;
                return Ok(());
            };
            self.now = self.now.max(next);
            self.trunk.handle_timeout(self.now);
            self.rig.handle_timeout(self.now);
            self.transmit();
            (0..self.wires.len()).for_each(|wire| self.deliver(wire));
            if !self.rig.balance.holds() || self.rig.balance.sent != self.left {
                return Err(format!("{} messages left, but {:?}", self.left, self.rig.balance));
            }
        }
        Err("the messages never end".into())
    }

    fn deliver(&mut self, wire: usize) {
        let Some((_, octets)) = self.wires[wire].0.pop_front_if(|(at, _)| *at <= self.now) else {
            return;
        };
        let msu = Msu::parse(&octets).unwrap();
        self.note_message(wire, "arrives", &msu);
        match wire.checked_sub(2) {
            None => self.rig.send(wire, &msu, self.now),
            Some(end) => {
                self.arrived[end] += 1;
                self.trunk.handle_message(end, &msu, self.now);
            }
        }
        self.transmit();
    }

    fn transmit(&mut self) {
        let mut sent = Vec::new();
        let mut put = |wire, msu: &Msu| {
            let mut octets = Vec::new();
            msu.encode(&mut octets);
            sent.push((wire, octets));
        };
        self.trunk.transmit(&mut put);
        self.rig.drain(|end, msu| put(end + 2, msu));
        for (wire, octets) in sent {
            self.left += u64::from(wire >= 2);
            let is_lost = self.chance(self.faults.loss);
            let fate = if is_lost { "is LOST" } else { "leaves" };
            self.note_message(wire, fate, &Msu::parse(&octets).unwrap());
            let longest = if self.chance(10) { 1500 } else { 100 };
            let arrival = self.now + Duration::from_millis(self.random.u64(1..longest));
            self.wires[wire].0.extend((!is_lost).then_some((arrival, octets)));
        }
    }

    fn judge(&self) -> Result<(), String> {
        let is_lossless = self.faults.loss == 0 && self.faults.restart == 0;
        for (name, exchange) in NAMES.iter().zip(&self.trunk.ends) {
            let ExchangeTally { repeated, inadmissible, .. } = exchange.tally();
            if let [cic, ..] = exchange.busy()[..] {
                return Err(format!("circuit {cic} is stranded at {name}"));
            } else if inadmissible > 0 {
                return Err(format!("something inadmissible reached {name}"));
            } else if repeated > 0 && is_lossless {
                return Err(format!("a release by {name} went unanswered"));
            }
        }
        match self.rig.gateway.circuits().status(NeighbourId(1), self.now).next() {
            Some(circuit) if is_lossless => Err(format!("varco has {circuit:?}")),
            _ => Ok(()),
        }
    }

    /// Whatever the gateway wrongly remembers of a circuit must not cost the next call.
    fn probe(&mut self) -> Result<(), String> {
        self.faults = FaultRates::NONE;
        let called: Digits = "0612345678".parse().unwrap();
        for cic in (0..CIRCUITS).map(Cic::from_low_bits) {
            let (end, first_digits) = (self.random.usize(..2), self.random.usize(1..=10));
            let call = CallAttempt { called, first_digits, feature: Feature::None };
            let before = self.arrived[1 - end];
            self.trunk.ends[end].place(cic, &call, self.now);
            self.transmit();
            // The IAM may be held until its last digit has been dialled, and then for a timer.
            let Timing { subscriber, digit, .. } = Timing::default();
            self.advance(self.now + subscriber * (called.len() - first_digits) as u32 + digit)?;
            if self.arrived[1 - end] == before {
                return Err(format!("a new call on circuit {cic} did not cross"));
            }
            self.advance(self.now + HORIZON)?;
        }
        Ok(())
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn note_message(&mut self, wire: usize, fate: &str, msu: &Msu) {
        let way = ["home → varco", "acme → varco", "varco → home", "varco → acme"][wire];
        let name = match (msu.service, msu.payload) {
            (ServiceIndicator::ISUP, &[_, _, kind, ..]) => MessageType(kind).name(),
            (_, payload) => Dialect::st763().kind_of(payload).map(Kind::name),
        };
        let (sls, name) = (msu.label.sls, name.unwrap_or("   "));
        self.note(format_args!("sls {sls}  {way}  {name} {fate:7}  {:02x?}", msu.payload));
    }

    fn note(&mut self, what: impl std::fmt::Display) {
        writeln!(self.trace, "{:9.3}  {what}", (self.now - self.start).as_secs_f64()).unwrap();
    }
}
