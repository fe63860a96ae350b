//! Calls of every kind, for as long as someone watches the metrics.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::runner::{Demo, attach};
use super::scenes::{ABSENT, ACME, CIC, HOME};
use crate::lab::isup::{self, messages};
use crate::lab::{Asps, LabError, SimulatedTrunk, Timing};
use crate::wire::isup::{Draft, MessageType};

const CIRCUITS: u16 = 1024;
const BETWEEN_CALLS: Duration = Duration::from_millis(40);

/// How many calls pass between the messages that are discarded or dropped.
const CALLS_A_ROUND: u32 = 50;

const RECONNECT: Duration = Duration::from_millis(500);

impl Demo {
    /// Keeps calls going until the process gets SIGINT or SIGTERM.
    pub fn keep_running(self) -> Result<(), LabError> {
        let Self { asps, daemon, .. } = self;
        let timing = Timing {
            answer: Duration::from_secs(5),
            subscriber: Duration::from_secs(1),
            ..Timing::default()
        };
        let stop = AtomicBool::new(false);
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut trunk = SimulatedTrunk::new([isup::exchange; 2], timing, CIRCUITS, 763);
                let mut asps = Ok(asps);
                // An association fails when someone tries `varco lock`, and returns after `unlock`.
                while asps.and_then(|mut asps| call(&mut trunk, &mut asps, &stop)).is_err()
                    && !stop.load(Ordering::Relaxed)
                {
                    thread::sleep(RECONNECT);
                    asps = attach(&daemon);
                }
            });
            let outcome = daemon.wait_for_signal();
            stop.store(true, Ordering::Relaxed);
            outcome
        })?;
        Ok(daemon.stop()?)
    }
}

fn call(trunk: &mut SimulatedTrunk, asps: &mut Asps, stop: &AtomicBool) -> Result<(), LabError> {
    let national = Draft::bare(CIC, MessageType(0xE5));
    let undeliverable = messages::iam(CIC, "0612345678", &[]);
    for count in (0..CALLS_A_ROUND).cycle().take_while(|_| !stop.load(Ordering::Relaxed)) {
        if count == 0 {
            asps.send(ACME.asp_index(), &ACME.message_to(HOME, &national));
            asps.send(HOME.asp_index(), &HOME.message_to(ABSENT, &undeliverable));
        }
        trunk.place_call(Instant::now());
        let next = Instant::now() + BETWEEN_CALLS;
        while Instant::now() < next {
            trunk.turn(asps, next)?;
        }
    }
    Ok(())
}
