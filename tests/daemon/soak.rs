//! Calls, refusals and resets between two simulated exchanges, through link flaps, reloads and a
//! `kill -9`. For the full soak:
//!
//! ```sh
//! VARCO_SOAK_MESSAGES=100000000 cargo test --release --test daemon soak -- --nocapture
//! ```

use std::time::{Duration, Instant};

use varco::internal::lab::{Asps, POINT_CODES, SimulatedTrunk, Timing, isup, national};
use varco::{Cic, Label, ServiceIndicator};

use crate::support::{self, Daemon, PATIENCE, Setup, Tcp, eventually};

const SHORT_RUN: u64 = 60_000;
const LONGEST_ROUND: u64 = 1_000_000;
const FEWEST_ROUNDS: u64 = 8;
const CIRCUITS: u16 = 1024;

/// The queues may fill at any time, and the allocator keeps what they took.
const SLACK_KIB: u64 = 4096;

/// Short enough for every timer to run out many times.
const TIMERS: &str = "[timers]\nt1 = '300ms'\nt5 = '2s'\noverlap = '20ms'";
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

/// Each reload changes the peer's phase, and with it which IAMs are held and rewritten.
const PROFILES: [&str; 2] = ["interface = 'A'", "interface = 'A'\nnumbering.phase = 4"];

struct Soak {
    daemon: Daemon,
    trunk: SimulatedTrunk,
    asps: Option<Asps>,
    messages: u64,
    /// How many of them came in this tick.
    arrived: u64,
    /// The exchanges' clock.
    now: Instant,
    ticks: u16,
    /// How many of this tick's markers are still on their way.
    awaited: u8,
}

#[test]
fn memory_stays_flat_the_accounts_balance_and_every_circuit_ends_idle() {
    let total = std::env::var("VARCO_SOAK_MESSAGES").map_or(SHORT_RUN, |n| n.parse().unwrap());
    let rounds = (total / LONGEST_ROUND).max(FEWEST_ROUNDS);
    let mut soak = Soak {
        daemon: Setup::pair(Tcp, PROFILES[0]).text(TIMERS).start(),
        trunk: SimulatedTrunk::new([isup::exchange; 2], TIMING, CIRCUITS, 763),
        asps: None,
        messages: 0,
        arrived: 0,
        now: Instant::now(),
        ticks: 0,
        awaited: 0,
    };
    let mut warm = None;
    for round in 0..rounds {
        soak.call_until(total * (2 * round + 1) / (2 * rounds));
        if round == rounds / 4 {
            soak.daemon.restart();
            (soak.asps, warm) = (None, None);
        } else if round % 2 == 0 {
            soak.asps = None;
        } else {
            soak.reload(PROFILES[(round / 2 + 1) as usize % 2]);
        }
        soak.call_until(total * (round + 1) / rounds);
        soak.finish_calls();

        eventually("the accounts to balance", || soak.daemon.metrics().balance().then_some(()));
        let resident = soak.daemon.resident_kib();
        println!("round {round}: {} messages, {resident} KiB resident", soak.messages);
        assert!(resident <= *warm.get_or_insert(resident) + SLACK_KIB, "from {warm:?} KiB");
    }
    assert!(soak.daemon.metrics().sum("varco_rule_hits_total", "action=release") > 0);
    for tally in soak.trunk.ends.iter().map(|exchange| exchange.tally()) {
        assert!(tally.answered > 0 && tally.inadmissible == 0, "{tally:?}");
    }
}

impl Soak {
    fn call_until(&mut self, messages: u64) {
        let mut last_arrival = Instant::now();
        while self.messages < messages {
            if self.catch_up() > 0 {
                last_arrival = Instant::now();
            }
            assert!(last_arrival.elapsed() < PATIENCE, "the traffic has stopped");
            (0..200).for_each(|_| self.trunk.place_call(self.now));
            self.trunk.reset_circuits(self.now);
            self.tick();
        }
    }

    fn finish_calls(&mut self) {
        let started = Instant::now();
        while self.catch_up() > 0 || self.busy().is_some() {
            assert!(started.elapsed() < PATIENCE, "stranded: {:?}", self.busy());
            self.tick();
        }
    }

    fn busy(&self) -> Option<Cic> {
        self.trunk.ends.iter().find_map(|exchange| exchange.busy().pop())
    }

    fn reload(&mut self, profile: &str) {
        let done = self.daemon.metrics().sum("varco_reloads_total", "result=ok");
        self.daemon.setup.write("acme.toml", profile);
        self.daemon.signal("HUP");
        self.daemon.expect_metric("varco_reloads_total", "result=ok", done + 1);
    }

    /// Sends what is due, and a marker each way behind it. All that is left in flight, for a fault
    /// to find.
    fn tick(&mut self) {
        (self.now, self.ticks) = (self.now + TICK, self.ticks.wrapping_add(1));
        let marker = self.marker();
        let asps = self.asps.get_or_insert_with(|| {
            Asps::over_tcp(["home", "acme"].map(|name| self.daemon.address(name))).unwrap()
        });
        self.trunk.handle_timeout(self.now);
        self.trunk.transmit(|end, msu| asps.members[end].send(msu));
        for (end, leg) in asps.members.iter_mut().enumerate() {
            let label = Label { opc: POINT_CODES[end], dpc: POINT_CODES[1 - end], sls: 0 };
            leg.send(&national(label, ServiceIndicator::ISUP, &marker));
        }
        self.awaited = 2;
        self.turn(Instant::now());
    }

    /// Waits for the markers, unless their links have gone. Returns how many messages came.
    fn catch_up(&mut self) -> u64 {
        let deadline = Instant::now() + PATIENCE;
        while self.asps.is_some() && self.awaited > 0 {
            assert!(Instant::now() < deadline, "the traffic has stopped");
            self.turn(deadline);
        }
        std::mem::take(&mut self.arrived)
    }

    /// A UBL on a circuit that no call uses, and another at each tick.
    fn marker(&self) -> Vec<u8> {
        support::isup::message(CIRCUITS * 2 + self.ticks % CIRCUITS, "14")
    }

    fn turn(&mut self, deadline: Instant) {
        let marker = self.marker();
        let turned = self.asps.as_mut().unwrap().turn(deadline, |_, end, msu, _| {
            if msu.payload == marker {
                self.awaited -= 1;
            } else if msu.payload[2] != marker[2] {
                self.messages += 1;
                self.arrived += 1;
                self.trunk.handle_message(end, msu, self.now);
            }
        });
        turned.unwrap();
    }
}
