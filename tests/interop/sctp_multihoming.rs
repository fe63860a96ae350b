//! A multihomed association loses a path.
//!
//! The scripted exchanges run in one new network namespace and the gateway in another, joined by
//! two veth pairs. Nothing else lives there, so the addresses and ports can be fixed.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::namespace::{isolated, shell};
use crate::support::*;

/// Says that the namespace is there, waits to hear that it is wired up, and becomes the gateway.
const START: &str = "ip link set lo up; echo; read -r _; exec \"$0\" run --config varco.toml";

/// The gateway, in a namespace that ends with it.
fn start_gateway(setup: &Setup) -> Process {
    let mut command = Command::new("unshare");
    command.args(["--net", "sh", "-c", START]);
    command.arg(env!("CARGO_BIN_EXE_varco")).current_dir(setup.folder());
    command.env("XDG_RUNTIME_DIR", setup.folder()).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut gateway = Process::logged(&mut command, setup.path("varco.log"));
    BufReader::new(gateway.child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();

    let id = gateway.child.id();
    shell(&format!(
        "for n in 1 2; do
           echo link add near$n up type veth peer name far$n netns {id}
           echo address add 10.0.$n.1/24 dev near$n
         done | ip -batch -
         for n in 1 2; do
           echo link set far$n up
           echo address add 10.0.$n.2/24 dev far$n
         done | nsenter -t {id} -n ip -batch -"
    ));
    gateway.child.stdin.as_mut().unwrap().write_all(b"\n").unwrap();
    gateway.wait_until_started("gateway started");
    gateway
}

#[test]
#[ignore = "needs SCTP, and root for network namespaces"]
fn calls_go_on_when_the_path_in_use_is_cut() {
    isolated(cut_a_path);
}

fn cut_a_path() {
    // The exchanges' end gets timers like those that the gateway sets for its own.
    let timers = [("rto_min", 250), ("rto_initial", 500), ("rto_max", 1000), ("hb_interval", 1000)];
    for (name, value) in timers.into_iter().chain([("path_max_retrans", 3)]) {
        fs::write(format!("/proc/sys/net/sctp/{name}"), value.to_string()).unwrap();
    }
    let setup = Setup::pair(Sctp, "interface = 'A'");
    let config = [2905, 2906].iter().fold(setup.config.clone(), |config, port| {
        let addresses = format!("['10.0.1.2:{port}', '10.0.2.2:{port}']");
        let multihomed = format!("'sctp'\nlisten = {addresses}\nallow = ['10.0.0.0/16']");
        config.replacen("'sctp'\nlisten = '127.0.0.1:0'", &multihomed, 1)
    });
    setup.write("varco.toml", &config);
    let gateway = start_gateway(&setup);

    let [mut home, mut acme] =
        [2905, 2906].map(|port| Peer::connect(Sctp, ([10, 0, 1, 2], port).into()));
    (home.own, home.far) = (HOME, ACME);
    home.activate(&[]);
    acme.activate(&[]);
    home.passes(&mut acme, &isup::iam(1, "0612345678", ""));
    acme.passes(&mut home, &isup::anm(1));

    // Packets vanish without a word, as when a router on the way fails.
    shell(&format!(
        "tc qdisc add dev near1 root netem loss 100% &
         nsenter -t {} -n tc qdisc add dev far1 root netem loss 100%
         wait $!",
        gateway.child.id()
    ));
    home.passes(&mut acme, &isup::rel(1, 16));
    acme.passes(&mut home, &isup::rlc(1));
    for cic in 2..5 {
        acme.calls(&mut home, cic);
    }
    shell("tc -s qdisc show dev near1 | grep -q 'dropped [1-9]'");
}
