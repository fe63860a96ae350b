//! What a barring list of a million prefixes costs a gateway whose peers all share it.

use crate::pauses::{ask, watch};
use crate::relays::Load;
use crate::support::{ACME, Daemon, HOME, Tcp, isup};
use crate::{Effort, PEERS, RATE, WINDOW, compare, gateway, mebibytes, peers, prefixes, state};

const PROFILE: &str = "interface = 'A'\nnumbering.emergency_prefixes = []\n\
    [[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny_file = 'list.csv'";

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

    let mut home = barring.attach("home", HOME, ACME);
    let mut peer = barring.attach("peer0", ACME, HOME);
    let mut ping = || peer.passes(&mut home, &isup::marker());
    watch("reload", reloads, &mut ping, || ask(&barring, "reload"));
    state(
        &format!("Resident MiB after traffic and {reloads} reloads"),
        mebibytes(barring.resident_kib()),
    );
    assert_still_bars(&barring, &mut peer);
}

/// The figures would mean nothing if the list were not in force.
fn assert_still_bars(daemon: &Daemon, peer: &mut crate::support::Peer) {
    peer.send(&isup::iam(1, prefixes::NEIGHBOUR, ""));
    assert_eq!(isup::release_of(&peer.receive().payload), (1, 21));
    daemon.expect_metric("varco_rule_hits_total", "rule=number-barred", 1);
}
