//! The exchange is the judge of the gateway, so it is checked against Q.764 first.

use std::time::{Duration, Instant};

use super::IsupExchange;
use crate::lab::{CallAttempt, ExchangeSettings, Feature, SimulatedExchange, Timing};
use crate::testing::hex;
use crate::wire::isup::{Message, MessageType as M};
use crate::wire::mtp3::{Cic, PointCode};

/// To 0612 without ST, so that the exchange waits for more.
const IAM: &str = "01 00 2001 0a 00 02 00 04 03 90 60 21";
const ACM: &str = "06 16 14 00";
const ANM: &str = "09 00";
const REL: &str = "0c 02 00 02 80 90";
const RLC: &str = "10 00";

/// The exchange with the higher point code, and one of its circuits.
struct Bench {
    exchange: IsupExchange,
    cic: Cic,
    now: Instant,
}

impl Bench {
    fn new(cic: u16) -> Self {
        let [own, far] = [2, 1].map(PointCode::from_low_bits);
        let exchange =
            IsupExchange::new(ExchangeSettings { own, far, timing: Timing::default(), seed: 1 });
        Self { exchange, cic: Cic::from_low_bits(cic), now: Instant::now() }
    }

    fn calling(cic: u16, first_digits: usize) -> Self {
        let mut bench = Self::new(cic);
        let call =
            CallAttempt { called: "0612".parse().unwrap(), first_digits, feature: Feature::None };
        bench.exchange.place(bench.cic, &call, bench.now);
        assert_eq!(bench.sent(), [M::IAM]);
        bench
    }

    fn receive(&mut self, message: &str) -> Vec<M> {
        let payload = [&self.cic.value().to_le_bytes()[..], &hex(message)].concat();
        self.exchange.handle_message(0, &payload, self.now);
        self.sent()
    }

    /// How many seconds pass until the next timer runs out, and what is sent then.
    fn wait(&mut self) -> (u64, Vec<M>) {
        let before = std::mem::replace(&mut self.now, self.exchange.poll_timeout().unwrap());
        self.exchange.handle_timeout(self.now);
        ((self.now - before).as_secs(), self.sent())
    }

    fn sent(&mut self) -> Vec<M> {
        let messages = std::iter::from_fn(|| self.exchange.poll_transmit());
        messages.map(|(_, payload)| Message::parse(&payload).unwrap().kind()).collect()
    }
}

#[test]
fn silence_brings_a_release_after_t7_repeated_on_t1_and_a_reset_after_t5() {
    let mut bench = Bench::calling(1, 4);
    assert_eq!(bench.wait(), (25, vec![M::REL]));
    let released = bench.now;
    (0..19).for_each(|_| assert_eq!(bench.wait(), (15, vec![M::REL])));
    assert_eq!(bench.wait(), (15, vec![M::RSC]));
    assert_eq!(bench.now - released, Duration::from_secs(300));
    assert_eq!(bench.receive(RLC), []);
    assert_eq!((bench.exchange.busy(), bench.exchange.poll_timeout()), (vec![], None));
}

#[test]
fn overlap_digits_follow_one_at_a_time_and_t7_runs_from_the_last() {
    let mut bench = Bench::calling(1, 2);
    assert_eq!([bench.wait().1, bench.wait().1], [[M::SAM], [M::SAM]]);
    assert_eq!(bench.wait(), (25, vec![M::REL]));
}

#[test]
fn the_higher_point_code_wins_a_dual_seizure_on_even_circuits_only() {
    let mut winner = Bench::calling(2, 4);
    assert_eq!([winner.receive(IAM), winner.receive(ACM), winner.receive(ANM)], [[]; 3]);
    assert_eq!(winner.exchange.tally().answered, 1);

    let mut loser = Bench::calling(3, 4);
    assert_eq!(loser.receive(IAM), [], "the side that yields sends no REL");
    assert_eq!(loser.wait(), (18, vec![M::REL]), "T35 runs for the other side's call");
}

#[test]
fn crossing_releases_need_an_rlc_each_way() {
    let mut bench = Bench::calling(1, 4);
    bench.wait();
    assert_eq!(bench.receive(REL), [M::RLC]);
    assert_eq!(bench.exchange.busy(), [bench.cic]);
    bench.receive(RLC);
    assert_eq!(bench.exchange.busy(), []);
}

#[test]
fn unexpected_messages_are_answered_as_the_state_demands() {
    assert_eq!(Bench::new(1).receive(REL), [M::RLC]);
    assert_eq!(Bench::new(1).receive(RLC), []);
    assert_eq!(Bench::new(1).receive(ANM), [M::RSC]);
    assert_eq!(Bench::calling(1, 4).receive(RLC), [M::REL]);
    assert_eq!(Bench::calling(1, 4).receive(ANM), [M::RSC]);
    let mut alerted = Bench::calling(1, 4);
    assert_eq!([alerted.receive(ACM), alerted.receive(ACM)], [[]; 2]);
}

#[test]
fn resets_clear_a_call_and_are_acknowledged() {
    for (reset, acknowledgement) in [("12", M::RLC), ("17 01 01 03", M::GRA)] {
        let mut bench = Bench::calling(1, 4);
        assert_eq!(bench.receive(reset), [acknowledgement]);
        assert_eq!(bench.exchange.busy(), []);
    }
}
