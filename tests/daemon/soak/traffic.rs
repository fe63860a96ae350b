//! The soak's traffic: two simulated exchanges that share their load over the gateways.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use varco::internal::lab::{Asps, POINT_CODES, SimulatedTrunk, Timing, isup, national};
use varco::{Cic, Label, ServiceIndicator};

use super::history::{History, Way};
use crate::support::{self, Daemon, PATIENCE};

const CIRCUITS: u16 = 1024;
const CALLS_PER_TICK: u16 = 200;

/// Short enough for every timer to run out many times.
pub const TIMERS: &str = "[timers]\nt1 = '300ms'\nt5 = '2s'\noverlap = '20ms'";
const TIMING: Timing = Timing {
    repeat: Duration::from_millis(300),
    give_up: Duration::from_secs(2),
    address_complete: Duration::from_millis(300),
    answer: Duration::from_millis(50),
    digit: Duration::from_millis(200),
    subscriber: Duration::from_millis(2),
    longest_call: None,
};

/// The exchanges' clock moves on by this much once all that they sent has crossed. On the real
/// clock a busy machine would delay answers past the timers above, and a repeated reset that
/// crosses a new call can strand a circuit with no gateway at all.
const TICK: Duration = Duration::from_millis(5);

/// How long one gateway is listened to before the next has its turn.
const TURN: Duration = Duration::from_millis(1);

pub struct Traffic {
    trunk: SimulatedTrunk,
    /// The two exchanges' links to each gateway that they use, with the address of the first.
    gateways: Vec<(SocketAddr, Asps)>,
    pub messages: u64,
    /// How many of them came in this tick.
    arrived: u64,
    /// The exchanges' clock.
    now: Instant,
    ticks: u16,
    /// How many of this tick's markers are still on their way.
    awaited: usize,
    history: History,
}

impl Traffic {
    pub fn new() -> Self {
        Self {
            trunk: SimulatedTrunk::new([isup::exchange; 2], TIMING, CIRCUITS, 763),
            gateways: Vec::new(),
            messages: 0,
            arrived: 0,
            now: Instant::now(),
            ticks: 0,
            awaited: 0,
            history: History::new(CIRCUITS),
        }
    }

    /// Brings up both exchanges' links to a gateway. As in a changeback, what took the other links
    /// arrives first.
    pub fn attach(&mut self, daemon: &Daemon) {
        self.catch_up();
        let addresses = ["home", "acme"].map(|name| daemon.address(name));
        self.gateways.push((addresses[0], Asps::over_tcp(addresses).unwrap()));
    }

    /// Takes away the exchanges' links to a gateway. They close when the result is dropped.
    pub fn detach(&mut self, daemon: &Daemon) -> Vec<(SocketAddr, Asps)> {
        self.give_up_markers();
        let address = daemon.address("home");
        self.gateways.extract_if(.., |(attached, _)| *attached == address).collect()
    }

    /// Stops waiting for what is in flight, because a fault may have lost it.
    pub fn give_up_markers(&mut self) {
        self.awaited = 0;
        println!("a fault at tick {}", self.ticks);
    }

    /// Places calls until so many messages have arrived in all, and leaves some in flight.
    pub fn call_until(&mut self, messages: u64) {
        let mut last_arrival = Instant::now();
        while self.messages < messages {
            if self.catch_up() > 0 {
                last_arrival = Instant::now();
            }
            assert!(last_arrival.elapsed() < PATIENCE, "the traffic has stopped");
            self.call_for_a_tick();
        }
    }

    /// Tries twenty calls for each circuit, at random, so that none is left out.
    pub fn call_on_every_circuit(&mut self) {
        for _ in 0..20 * CIRCUITS / CALLS_PER_TICK {
            self.catch_up();
            self.call_for_a_tick();
        }
    }

    /// Places no more calls, and returns once every circuit is idle at both exchanges.
    pub fn finish_calls(&mut self) {
        let started = Instant::now();
        while self.catch_up() > 0 || self.busy().is_some() {
            if started.elapsed() >= PATIENCE {
                let cic = self.busy().expect("the signalling ends");
                panic!("circuit {cic} is stranded after:\n{}", self.history.of(cic));
            }
            self.tick();
        }
    }

    /// Checks that each exchange has had calls answered, and was sent nothing inadmissible.
    pub fn check_tallies(&self) {
        for tally in self.trunk.ends.iter().map(|exchange| exchange.tally()) {
            assert!(tally.answered > 0 && tally.inadmissible == 0, "{tally:?}");
        }
    }

    /// The resets come first. A GRS may take another link than an IAM for one of its circuits, and
    /// if it overtook that IAM it would strand the circuit with no gateway at all.
    fn call_for_a_tick(&mut self) {
        self.trunk.reset_circuits(self.now);
        (0..CALLS_PER_TICK).for_each(|_| self.trunk.place_call(self.now));
        self.tick();
    }

    fn busy(&self) -> Option<Cic> {
        self.trunk.ends.iter().find_map(|exchange| exchange.busy().pop())
    }

    /// Sends what is due, and a marker on each link behind it. All that is left in flight, for a
    /// fault to find. With two gateways, the two directions of every circuit enter by different ones.
    fn tick(&mut self) {
        (self.now, self.ticks) = (self.now + TICK, self.ticks.wrapping_add(1));
        let (marker, count) = (self.marker(), self.gateways.len());
        self.trunk.handle_timeout(self.now);
        self.trunk.transmit(|end, msu| {
            self.history.note(self.ticks, end, Way::Sends, msu);
            self.gateways[(usize::from(msu.label.sls) + end) % count].1.send(end, msu);
        });
        for (_, asps) in &mut self.gateways {
            for end in [0, 1] {
                let label = Label { opc: POINT_CODES[end], dpc: POINT_CODES[1 - end], sls: 0 };
                asps.send(end, &national(label, ServiceIndicator::ISUP, &marker));
            }
        }
        self.awaited = 2 * count;
        self.turn(Duration::ZERO);
    }

    /// Waits for the markers. Returns how many messages came.
    fn catch_up(&mut self) -> u64 {
        let started = Instant::now();
        while self.awaited > 0 {
            assert!(started.elapsed() < PATIENCE, "the traffic has stopped");
            self.turn(TURN);
        }
        std::mem::take(&mut self.arrived)
    }

    /// A UBL on a circuit that no call uses, and another at each tick.
    fn marker(&self) -> Vec<u8> {
        support::isup::message(CIRCUITS * 2 + self.ticks % CIRCUITS, "14")
    }

    fn turn(&mut self, patience: Duration) {
        let marker = self.marker();
        for (_, asps) in &mut self.gateways {
            let turned = asps.turn(Instant::now() + patience, |_, end, msu, _| {
                if msu.payload == marker {
                    self.awaited = self.awaited.saturating_sub(1);
                } else if msu.payload[2] != marker[2] {
                    self.messages += 1;
                    self.arrived += 1;
                    self.history.note(self.ticks, end, Way::Receives, msu);
                    self.trunk.handle_message(end, msu, self.now);
                }
            });
            turned.unwrap();
        }
    }
}
