//! What a barring list of a million prefixes costs a gateway whose peers all share it.

use std::thread;
use std::time::{Duration, Instant};

use crate::relays::Load;
use crate::support::{ACME, Daemon, HOME, Tcp, isup};
use crate::{Effort, PEERS, RATE, WINDOW, compare, gateway, mebibytes, peers, prefixes, state};

const PROFILE: &str = "interface = 'A'\nnumbering.emergency_prefixes = []\n\
    [[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny_file = 'list.csv'";

/// The watch goes on for this long after a reload has answered, in case it has left work behind.
const AFTERMATH: Duration = Duration::from_millis(200);

pub fn run(effort: Effort) {
    let (count, reloads) = if effort == Effort::Quick { (10_000, 1) } else { (1_000_000, 5) };
    let barring = peers(Tcp, PEERS, PROFILE).file("list.csv", &prefixes::sheet(count)).start();
    let plain = gateway(Tcp, PEERS);

    let loads = [&barring, &plain].map(|daemon| Load::through(daemon, PEERS));
    let [with, without] = effort.medians(loads.each_ref().map(|it| (it, PEERS * WINDOW)), RATE);
    compare(
        &format!("Messages a second, {PEERS} peers, {count} prefixes"),
        with,
        "no list",
        without,
    );

    let mut rounds = [const { Vec::new() }; 3];
    let mut home = barring.attach("home", HOME, ACME);
    let mut peer = barring.attach("peer0", ACME, HOME);
    let mut ping = || peer.passes(&mut home, &isup::marker());
    for _ in 0..reloads {
        let started = Instant::now();
        let pause = longest_wait(&mut ping, || reload(&barring));
        let time = started.elapsed().saturating_sub(AFTERMATH);
        let noise = longest_wait(&mut ping, || thread::sleep(time));
        for (all, one) in rounds.iter_mut().zip([pause, noise, time]) {
            all.push(one.as_secs_f64() * 1000.0);
        }
    }
    let [pause, noise, time] = rounds.map(crate::median);
    compare("Longest transit in ms during a reload", pause, "no reload", noise);
    state("A reload in ms, from request to answer", time);
    state(
        &format!("Resident MiB after traffic and {reloads} reloads"),
        mebibytes(barring.resident_kib()),
    );
    assert_still_bars(&barring, &mut peer);
}

fn reload(daemon: &Daemon) {
    daemon.ask("reload").expect(0, &[], &[]);
}

/// The longest that `ping` takes, as it is repeated for as long as `work` goes on.
fn longest_wait(ping: &mut impl FnMut(), work: impl FnOnce() + Send) -> Duration {
    thread::scope(|scope| {
        let work = scope.spawn(|| (work(), thread::sleep(AFTERMATH)));
        let mut longest = Duration::ZERO;
        while !work.is_finished() {
            let sent = Instant::now();
            ping();
            longest = longest.max(sent.elapsed());
        }
        longest
    })
}

/// The figures would mean nothing if the list were not in force.
fn assert_still_bars(daemon: &Daemon, peer: &mut crate::support::Peer) {
    peer.send(&isup::iam(1, prefixes::NEIGHBOUR, ""));
    assert_eq!(isup::release_of(&peer.receive().payload), (1, 21));
    daemon.expect_metric("varco_rule_hits_total", "rule=number-barred", 1);
}
