//! Calls, refusals and resets between two simulated exchanges: across one gateway through link
//! flaps, reloads and a `kill -9`, and across a linked pair through the death of each gateway and
//! cuts in the link. For the full soak:
//!
//! ```sh
//! VARCO_SOAK_MESSAGES=100000000 cargo test --release --test daemon soak -- --nocapture
//! ```

mod history;
mod traffic;

use traffic::{TIMERS, Traffic};

use crate::support::{Daemon, LinkedPair, Setup, Tcp, eventually};

const SHORT_RUN: u64 = 60_000;
const LONGEST_ROUND: u64 = 1_000_000;
const FEWEST_ROUNDS: u64 = 8;

/// The queues may fill at any time, and the allocator keeps what they took.
const SLACK_KIB: u64 = 4096;

/// Each reload changes the peer's phase, and with it which IAMs are held and rewritten.
const PROFILES: [&str; 2] = ["interface = 'A'", "interface = 'A'\nnumbering.phase = 4"];

#[test]
fn memory_stays_flat_the_counts_balance_and_every_circuit_ends_idle() {
    let (total, rounds) = length(FEWEST_ROUNDS);
    let mut daemon = Setup::pair(Tcp, PROFILES[0]).text(TIMERS).start();
    let (mut traffic, mut warm) = (Traffic::new(), None);
    traffic.attach(&daemon);
    for round in 0..rounds {
        traffic.call_until(total * (2 * round + 1) / (2 * rounds));
        if round == rounds / 4 {
            let _links = traffic.detach(&daemon);
            daemon.restart();
            traffic.attach(&daemon);
            warm = None;
        } else if round % 2 == 0 {
            traffic.detach(&daemon);
            traffic.attach(&daemon);
        } else {
            reload(&daemon, PROFILES[(round / 2 + 1) as usize % 2]);
        }
        traffic.call_until(total * (round + 1) / rounds);
        traffic.finish_calls();

        expect_balance(&daemon);
        let resident = daemon.resident_kib();
        println!("round {round}: {} messages, {resident} KiB resident", traffic.messages);
        assert!(resident <= *warm.get_or_insert(resident) + SLACK_KIB, "from {warm:?} KiB");
    }
    assert!(daemon.metrics().sum("varco_rule_hits_total", "action=release") > 0);
    traffic.check_tallies();
}

#[test]
fn a_linked_pair_outlives_each_gateway_and_its_link_with_every_circuit_idle() {
    /// Which gateway each round kills, if it does not cut the link. The first two find their
    /// gateway active, and the last finds it the standby.
    const VICTIMS: [Option<usize>; 4] = [Some(0), Some(1), None, Some(1)];

    let (total, rounds) = length(VICTIMS.len() as u64);
    let mut pair = LinkedPair::start(|| Setup::pair(Tcp, PROFILES[1]).text(TIMERS));
    let (mut traffic, mut active) = (Traffic::new(), 0);
    pair.daemons.iter().for_each(|daemon| traffic.attach(daemon));
    for (round, victim) in (0..rounds).zip(VICTIMS.into_iter().cycle()) {
        let third = |part| total * (3 * round + part) / (3 * rounds);
        traffic.call_until(third(1));
        if let Some(victim) = victim {
            let _links = traffic.detach(&pair.daemons[victim]);
            pair.daemons[victim].kill();
            active = 1 - victim;
        } else {
            traffic.give_up_markers();
        }
        pair.cut();
        (0..2).filter(|&place| Some(place) != victim).for_each(|place| pair.expect_alone(place));
        traffic.call_until(third(2));

        if let Some(victim) = victim {
            pair.daemons[victim].restart();
            traffic.attach(&pair.daemons[victim]);
        }
        pair.mend();
        traffic.call_until(third(2) + (third(3) - third(2)) / 2);
        pair.expect_linked(active);
        traffic.call_until(third(3));
        traffic.finish_calls();

        pair.daemons.iter().for_each(expect_balance);
        println!("round {round}: {} messages", traffic.messages);
    }

    // A gateway that saw half of a call while it was alone believes that half until the next call.
    traffic.call_on_every_circuit();
    traffic.finish_calls();
    for (place, daemon) in pair.daemons.iter().enumerate() {
        expect_balance(daemon);
        let circuits = daemon.ask("status --peer acme --circuits").stdout;
        let idle = match place == active {
            true => "No circuit is known to be busy or blocked.",
            false => "A standby follows no circuits",
        };
        assert!(circuits.contains(idle), "{circuits}");
    }
    assert!(pair.daemons[active].metrics().sum("varco_rule_hits_total", "action=release") > 0);
    traffic.check_tallies();
}

/// How many messages are to cross, and in how many rounds.
fn length(fewest_rounds: u64) -> (u64, u64) {
    let total = std::env::var("VARCO_SOAK_MESSAGES").map_or(SHORT_RUN, |n| n.parse().unwrap());
    (total, (total / LONGEST_ROUND).max(fewest_rounds))
}

fn reload(daemon: &Daemon, profile: &str) {
    let done = daemon.metrics().sum("varco_reloads_total", "result=ok");
    daemon.setup.write("acme.toml", profile);
    daemon.signal("HUP");
    daemon.expect_metric("varco_reloads_total", "result=ok", done + 1);
}

fn expect_balance(daemon: &Daemon) {
    eventually("the message counts to balance", || daemon.metrics().balance().then_some(()));
}
