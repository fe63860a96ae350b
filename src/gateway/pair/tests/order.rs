//! Order and loss while the roles change under traffic.

use super::node::{ACME, BETA, HOME, PairFiles};
use super::rig::{FIRST, PairRig, SECOND};
use crate::gateway::Role::{Active, Standby};

const FILES: [PairFiles; 2] = [PairFiles::LISTENS, PairFiles::CONNECTS];

/// The sender by each gateway. Both send to `home`.
const SENDERS: [u32; 2] = [ACME, BETA];

/// The delays to the exchanges and of the mate link. With one way much the slower, a message that
/// changed ways too soon would overtake.
const DELAYS: [([u64; 2], u64); 4] = [([0, 0], 1), ([150, 0], 20), ([0, 150], 20), ([5, 0], 90)];

/// A pair with a stream of numbered messages entering by each gateway.
struct StreamedPair {
    rig: PairRig,
    sent: [u16; 2],
}

impl StreamedPair {
    fn new((delays, mate_delay): ([u64; 2], u64)) -> Self {
        let mut rig = PairRig::linked("", "");
        (rig.delays, rig.mate_delay) = (delays, mate_delay);
        let mut pair = Self { rig, sent: [0; 2] };
        pair.stream(&[FIRST, SECOND], 400);
        pair
    }

    /// Sends an unblocking acknowledgement by these gateways every 5 ms. The CIC holds its number
    /// and its gateway.
    fn stream(&mut self, gateways: &[usize], milliseconds: u64) {
        for _ in 0..milliseconds / 5 {
            for &gateway in gateways {
                let [low, high] = (self.sent[gateway] << 1 | gateway as u16).to_le_bytes();
                self.rig.send(gateway, SENDERS[gateway], HOME, &[low, high, 0x16]);
                self.sent[gateway] += 1;
            }
            self.rig.wait(5);
        }
    }

    /// Checks that each stream has arrived in order and without a repetition, and returns how many
    /// messages are missing from each.
    #[track_caller]
    fn missing(&mut self) -> [u64; 2] {
        self.rig.wait(3000);
        let cics = self.rig.received(HOME).into_iter().map(|it| u16::from_le_bytes([it[0], it[1]]));
        let cics: Vec<_> = cics.collect();
        [FIRST, SECOND].map(|gateway| {
            let stream: Vec<_> =
                cics.iter().filter(|&cic| usize::from(cic & 1) == gateway).collect();
            let disorder = stream.windows(2).find(|pair| pair[0] >= pair[1]);
            assert_eq!(disorder, None, "by gateway {gateway}, {:?}", self.rig.delays);
            u64::from(self.sent[gateway]) - stream.len() as u64
        })
    }

    #[track_caller]
    fn assert_whole(&mut self) {
        assert_eq!((self.missing(), self.rig.link_lost()), ([0, 0], 0), "{:?}", self.rig.delays);
    }
}

#[test]
fn a_planned_stop_of_either_gateway_loses_nothing() {
    for (delays, stopped) in DELAYS.into_iter().flat_map(|it| [(it, FIRST), (it, SECOND)]) {
        let mut pair = StreamedPair::new(delays);
        pair.rig.stop(stopped);
        // The exchanges take a while to move their traffic.
        pair.stream(&[FIRST, SECOND], 600);
        pair.stream(&[1 - stopped], 2000);
        assert!(pair.rig.nodes[stopped].gateway.links().is_shut_down());

        pair.rig.restart(stopped, FILES[stopped]);
        pair.rig.attach_all(stopped);
        pair.stream(&[FIRST, SECOND], 300);
        pair.rig.connect();
        pair.stream(&[FIRST, SECOND], 1000);
        assert_eq!([pair.rig.roles()[stopped], pair.rig.roles()[1 - stopped]], [Standby, Active]);
        pair.assert_whole();
    }
}

/// The ways in which an operator ends the link at one gateway.
const ORDERLY_ENDS: [fn(&mut PairRig, usize); 3] = [
    |rig, gateway| rig.reload(gateway, PairFiles { mate: "", ..FILES[gateway] }),
    |rig, gateway| {
        let moved = ["mate.listen = '127.0.0.1:2911'", "mate.connect = '127.0.0.1:2911'"];
        rig.reload(gateway, PairFiles { mate: moved[gateway], ..FILES[gateway] });
    },
    |rig, gateway| {
        let (now, link) = (rig.now(), rig.nodes[gateway].link("mate").unwrap());
        rig.nodes[gateway].gateway.links_mut().lock(link, now);
    },
];

#[test]
fn a_reload_or_a_lock_that_ends_the_link_at_either_gateway_loses_nothing() {
    for delays in DELAYS {
        for (change, gateway) in ORDERLY_ENDS.into_iter().flat_map(|it| [(it, FIRST), (it, SECOND)])
        {
            let mut pair = StreamedPair::new(delays);
            change(&mut pair.rig, gateway);
            pair.stream(&[FIRST, SECOND], 600);
            assert!(!pair.rig.roles().contains(&Standby));
            pair.rig.connect();
            pair.stream(&[FIRST, SECOND], 1000);
            pair.assert_whole();
        }
    }
}

#[test]
fn a_reload_or_a_lock_counts_each_message_that_the_mate_never_handles() {
    let faults: [fn(&mut PairRig); 2] = [
        |rig| rig.wire.as_mut().unwrap().is_severed = [true, true],
        |rig| rig.nodes[FIRST].is_frozen = true,
    ];
    for (end, fault) in ORDERLY_ENDS.into_iter().flat_map(|it| faults.map(|fault| (it, fault))) {
        let mut pair = StreamedPair::new(([0, 0], 20));
        pair.rig.wait(100);
        fault(&mut pair.rig);
        pair.stream(&[SECOND], 100);
        end(&mut pair.rig, SECOND);
        pair.rig.wait(2500);
        pair.rig.nodes[FIRST].is_frozen = false;
        assert_eq!((pair.missing(), pair.rig.link_lost()), ([0, 20], 20));
    }
}

#[test]
fn gateways_that_end_the_link_at_the_same_moment_count_what_was_on_it() {
    for end in ORDERLY_ENDS {
        let mut pair = StreamedPair::new(([0, 0], 100));
        pair.rig.wait(300);
        pair.stream(&[SECOND], 50);
        [FIRST, SECOND].into_iter().for_each(|gateway| end(&mut pair.rig, gateway));
        assert_eq!((pair.missing(), pair.rig.link_lost()), ([0, 10], 10));
    }
}

#[test]
fn a_link_that_fails_repeats_and_reorders_nothing_and_its_losses_are_counted() {
    let faults: [fn(&mut PairRig); 4] = [
        PairRig::cut,
        |rig| rig.wire.as_mut().unwrap().is_severed = [true, true],
        |rig| rig.wire.as_mut().unwrap().is_severed = [true, false],
        |rig| rig.wire.as_mut().unwrap().is_severed = [false, true],
    ];
    for (delays, fault) in DELAYS.into_iter().flat_map(|it| faults.map(|fault| (it, fault))) {
        let mut pair = StreamedPair::new(delays);
        fault(&mut pair.rig);
        pair.stream(&[FIRST, SECOND], 3000);
        pair.rig.connect();
        pair.stream(&[FIRST, SECOND], 1000);
        let [by_active, by_standby] = pair.missing();
        assert_eq!((by_active, pair.rig.roles()), (0, [Active, Standby]));
        assert!(by_standby <= pair.rig.link_lost(), "{by_standby} missing");
    }
}

#[test]
fn a_link_that_flaps_faster_than_the_roles_settle_keeps_the_order() {
    for (delays, period) in DELAYS.into_iter().flat_map(|it| [5, 50, 205, 400].map(|p| (it, p))) {
        let mut pair = StreamedPair::new(delays);
        for _ in 0..6 {
            pair.rig.cut();
            pair.stream(&[FIRST, SECOND], period);
            pair.rig.connect();
            pair.stream(&[FIRST, SECOND], period);
        }
        let [by_active, by_standby] = pair.missing();
        assert_eq!((by_active, pair.rig.roles()), (0, [Active, Standby]));
        assert!(by_standby <= pair.rig.link_lost(), "{by_standby} missing");
    }
}

#[test]
fn when_the_active_gateway_dies_only_what_was_on_the_link_is_lost() {
    let mut pair = StreamedPair::new(([0, 0], 20));
    // From here on nothing gets further than its gateway's own queue.
    pair.rig.mate_rate = 0;
    pair.stream(&[SECOND], 10);
    pair.rig.restart(FIRST, FILES[FIRST]);
    pair.stream(&[SECOND], 1000);
    // The link holds 20 ms of messages, of which the first half arrive before the death.
    assert_eq!(pair.missing(), [0, 2]);
    assert!((2..=10).contains(&pair.rig.link_lost()), "{}", pair.rig.link_lost());
}
