//! How long an operator's requests hold up the messages of a large and busy gateway.

use std::thread;
use std::time::{Duration, Instant};

use crate::support::{ACME, Daemon, HOME, Peer, Tcp, http_get, isup};
use crate::{CIRCUITS, Effort, PEERS, compare, gateway, mebibytes, median, state};

/// The watch goes on for this long after a request has been answered, in case it has left work.
const AFTERMATH: Duration = Duration::from_millis(200);

/// Calls are placed this many at a time, which the sockets can hold.
const BATCH: usize = 256;

pub fn run(effort: Effort) {
    let (busy_peers, rounds) = if effort == Effort::Quick { (1, 1) } else { (64, 5) };
    let daemon = gateway(Tcp, PEERS);
    let mut home = daemon.attach("home", HOME, ACME);
    let mut peers: Vec<_> =
        (0..PEERS).map(|n| daemon.attach(&format!("peer{n}"), ACME + n, HOME)).collect();
    peers.iter_mut().take(busy_peers).for_each(|peer| fill(peer, &mut home));
    let busy = daemon.metrics().sum("varco_circuits", "state=busy");
    assert_eq!(busy, busy_peers as u64 * u64::from(CIRCUITS));
    state(&format!("Resident MiB with {busy} busy circuits"), mebibytes(daemon.resident_kib()));

    let idle_peer = peers.last_mut().unwrap();
    let mut ping = || idle_peer.passes(&mut home, &isup::marker());
    let address = daemon.metrics_address();
    let scrape = || assert_eq!(http_get(address, "/metrics").0, 200);
    watch("a scrape", rounds, &mut ping, scrape);
    for command in ["reload", "status", "status --all", "status --circuits"] {
        watch(command, rounds, &mut ping, || ask(&daemon, command));
    }
}

/// Leaves an answered call on each of the peer's circuits.
fn fill(peer: &mut Peer, home: &mut Peer) {
    home.far = peer.own;
    let circuits: Vec<_> = (0..CIRCUITS as u16).collect();
    for batch in circuits.chunks(BATCH) {
        send_all(peer, home, batch, |cic| isup::iam(cic, "0612345678F", ""));
        send_all(home, peer, batch, isup::anm);
    }
}

fn send_all(from: &mut Peer, to: &mut Peer, circuits: &[u16], message: impl Fn(u16) -> Vec<u8>) {
    circuits.iter().for_each(|&cic| from.send(&message(cic)));
    circuits.iter().for_each(|&cic| to.expect(&message(cic)));
}

pub fn ask(daemon: &Daemon, command: &str) {
    daemon.ask(command).expect(0, &[], &[]);
}

/// Prints the longest `ping` during `work`, beside the longest in the same time without it, and
/// how long the work takes. Each is the median of the rounds.
pub fn watch(name: &str, rounds: u32, ping: &mut impl FnMut(), work: impl Fn() + Sync) {
    let round = |_| {
        let started = Instant::now();
        let pause = longest_wait(ping, &work);
        let time = started.elapsed().saturating_sub(AFTERMATH);
        let noise = longest_wait(ping, || thread::sleep(time));
        [pause, noise, time].map(|it| it.as_secs_f64() * 1000.0)
    };
    let rounds: Vec<_> = (0..rounds).map(round).collect();
    let [pause, noise, time] = [0, 1, 2].map(|n| median(rounds.iter().map(|it| it[n]).collect()));
    compare(&format!("Longest transit in ms during {name}"), pause, "without", noise);
    state("The time to answer that, in ms", time);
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
