//! Two link sets joined in memory, under seeded faults.

use std::collections::VecDeque;

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

const LINKS: u8 = 3;

#[derive(Clone, Debug)]
enum PairStep {
    Send {
        side: usize,
        sls: u8,
    },
    /// Delivers so many frames to one side on one link.
    Deliver {
        side: usize,
        slc: u8,
        count: usize,
    },
    /// Loses an MTP2 unit, as a line error would.
    Corrupt {
        side: usize,
        slc: u8,
    },
    /// Breaks a connection, with whatever is on its way, and makes a new one.
    Cut {
        slc: u8,
    },
    Lock {
        side: usize,
        slc: u8,
        locked: bool,
    },
    Run {
        milliseconds: u64,
    },
}

/// Faults spare the links below `first_victim`.
fn steps(first_victim: u8) -> impl Strategy<Value = Vec<PairStep>> {
    let (side, any_link, victim) = (|| 0..2_usize, || 0..LINKS, || first_victim..LINKS);
    let step = prop_oneof![
        20 => (side(), 0..16_u8).prop_map(|(side, sls)| PairStep::Send { side, sls }),
        8 => (side(), any_link(), 1..5_usize)
            .prop_map(|(side, slc, count)| PairStep::Deliver { side, slc, count }),
        2 => (side(), any_link()).prop_map(|(side, slc)| PairStep::Corrupt { side, slc }),
        1 => victim().prop_map(|slc| PairStep::Cut { slc }),
        1 => (side(), victim(), any::<bool>())
            .prop_map(|(side, slc, locked)| PairStep::Lock { side, slc, locked }),
        1 => prop_oneof![0..600_u64, 8200..8300_u64]
            .prop_map(|milliseconds| PairStep::Run { milliseconds }),
    ];
    vec(step, 0..400)
}

struct PairSide {
    set: LinkSet,
    /// On their way to this side, by link.
    incoming: [VecDeque<Vec<u8>>; LINKS as usize],
    /// The serial number of the last message received with each SLS.
    latest: [u16; 16],
}

struct Pair {
    sides: [PairSide; 2],
    now: Instant,
    sent: u16,
    received: u16,
    /// Counted as lost, or handed back.
    given_up: u16,
}

impl Pair {
    /// Links 0 and 1 are MTP2, and link 2 is M2PA.
    fn new() -> Self {
        let links =
            [link(Protocol::Mtp2, 0, 0), link(Protocol::Mtp2, 1, 0), link(Protocol::M2pa, 2, 0)];
        let ends = [(OWN, ADJACENT), (ADJACENT, OWN)];
        let sides = ends.map(|(own, adjacent)| PairSide {
            set: link_set(own, adjacent, &links),
            incoming: Default::default(),
            latest: [0; 16],
        });
        let mut pair = Self { sides, now: Instant::now(), sent: 0, received: 0, given_up: 0 };
        for (side, (own, adjacent)) in pair.sides.iter_mut().zip(ends) {
            let timers = MtpTimers::default();
            side.set.configure(LinkSetSettings { timers, ..settings(own, adjacent) });
        }
        (0..LINKS).for_each(|slc| pair.apply(&PairStep::Cut { slc }));
        pair.run(1000);
        assert!((0..LINKS).all(|slc| pair.sides[0].set.state(slc) == "in-service"));
        pair
    }

    fn with<T>(&mut self, side: usize, call: impl FnOnce(&mut LinkSet, Instant) -> T) -> T {
        let [this, other] = self.sides.get_disjoint_mut([side, 1 - side]).unwrap();
        let result = call(&mut this.set, self.now);
        while let Some(transmit) = this.set.poll_transmit(self.now) {
            other.incoming[usize::from(transmit.slc)].push_back(transmit.frame.to_vec());
        }
        while let Some(notice) = this.set.poll_notice() {
            match notice {
                Notice::Lost(_, count) => self.given_up += count as u16,
                Notice::Reroute(_) => self.given_up += 1,
                _ => {}
            }
        }
        result
    }

    fn deliver(&mut self, side: usize, slc: u8) -> bool {
        let Some(frame) = self.sides[side].incoming[usize::from(slc)].pop_front() else {
            return false;
        };
        if let Some(msu) = self.with(side, |set, now| set.handle_frame(slc, &frame, now)) {
            let serial = u16::from_be_bytes(msu.payload.try_into().unwrap());
            let latest = &mut self.sides[side].latest[usize::from(msu.label.sls)];
            assert!(std::mem::replace(latest, serial) < serial, "{serial} is late or repeated");
            self.received += 1;
        }
        true
    }

    /// Delivers everything at once, while the clock runs.
    fn run(&mut self, milliseconds: u64) {
        let end = self.now + Duration::from_millis(milliseconds);
        loop {
            let mut deliver = |way| self.deliver(usize::from(way / LINKS), way % LINKS);
            assert!((0..10_000).any(|_| !(0..2 * LINKS).any(&mut deliver)), "an endless exchange");
            let deadline = self.sides.iter().filter_map(|side| side.set.poll_timeout()).min();
            let Some(deadline) = deadline.filter(|&deadline| deadline <= end) else { break };
            assert!(deadline > self.now, "it would spin");
            self.now = deadline;
            (0..2).for_each(|side| self.with(side, LinkSet::handle_timeout));
        }
        self.now = end;
    }

    fn apply(&mut self, step: &PairStep) {
        match *step {
            PairStep::Send { side, sls } => {
                let unit = unit(5, HOME, BEHIND, sls, &format!("{:04x}", self.sent + 1));
                let msu = Msu::parse(&unit).unwrap();
                let result = self.with(side, |set, _| set.send(&msu));
                self.sent += 1;
                self.given_up += u16::from(result.is_err());
            }
            PairStep::Deliver { side, slc, count } => {
                (0..count).for_each(|_| _ = self.deliver(side, slc));
            }
            PairStep::Corrupt { slc: 2, .. } => {}
            PairStep::Corrupt { side, slc } => {
                self.sides[side].incoming[usize::from(slc)].pop_front();
            }
            PairStep::Cut { slc } => {
                self.sides.iter_mut().for_each(|side| side.incoming[usize::from(slc)].clear());
                (0..2).for_each(|side| self.with(side, |set, now| set.handle_connected(slc, now)));
            }
            PairStep::Lock { side, slc, locked } => {
                let change = if locked { LinkSet::lock } else { LinkSet::unlock };
                self.with(side, |set, now| change(set, slc, now));
            }
            PairStep::Run { milliseconds } => self.run(milliseconds),
        }
    }

    fn after(steps: &[PairStep]) -> Self {
        let mut pair = Self::new();
        steps.iter().for_each(|step| pair.apply(step));
        pair.run(3000);
        pair
    }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn while_one_link_stands_nothing_is_lost_repeated_or_reordered(steps in steps(1)) {
        let pair = Pair::after(&steps);
        prop_assert_eq!((pair.received, pair.given_up), (pair.sent, 0));
    }

    #[test]
    fn whatever_fails_no_loss_goes_uncounted_and_every_link_returns(steps in steps(0)) {
        let mut pair = Pair::after(&steps);
        // A message that is given up for want of an acknowledgement may have arrived.
        prop_assert!(pair.received + pair.given_up >= pair.sent && pair.given_up <= pair.sent);
        let ends = || (0..2).flat_map(|side| (0..LINKS).map(move |slc| (side, slc)));
        ends().for_each(|(side, slc)| pair.apply(&PairStep::Lock { side, slc, locked: false }));
        pair.run(25_000);
        for (side, slc) in ends() {
            let set = &pair.sides[side].set;
            prop_assert_eq!((set.state(slc), set.queued(slc)), ("in-service", 0));
        }
    }

    #[test]
    fn no_frame_from_the_neighbour_panics_or_spins(
        inputs in vec((0..2_u8, 0..5_u8, vec(any::<u8>(), 0..24), 0..1000_u64), 0..100),
    ) {
        let mut rig = SetRig::in_service(2);
        rig.set.add_link(&link(Protocol::Mtp2, 2, 0), Span::none());
        rig.connect(2);
        for (slc, kind, octets, pause) in inputs {
            let first = octets.first().copied().unwrap_or_default();
            match kind {
                0 => _ = rig.frame(first % 3, &octets),
                1 => rig.status(slc, first % 10),
                2 => _ = rig.frame(2, &[first, 0xFF, 1, pause as u8 % 6, 0, 0]),
                3 => _ = rig.try_send(&traffic(first % 16, 0)),
                _ => {
                    let heading = vec![first & 0x77];
                    rig.receive(slc, &[theirs(pause as u8 % 3, ""), heading, octets].concat());
                }
            }
            rig.wait(pause);
        }
    }
}
