//! What the kernel holds when an association dies is rerouted in order, or counted.

use std::net::SocketAddr;
use std::time::Duration;

use crate::namespace::{isolated, shell};
use crate::support::m3ua::Data;
use crate::support::*;

/// More than the kernel's buffer takes by default, so that the outbox holds the rest.
const MESSAGES: u16 = 1400;
/// Four packets fill the first congestion window (RFC 9260 §7.2.1), and they hold fewer messages
/// of 32 octets than this. The kernel's buffer takes twice as many.
const MAX_IN_FLIGHT: u64 = 200;

const DOOMED: &str = "127.0.0.2:2905";
const BLACK_HOLE: &str = "blackhole 127.0.0.2/32 table local";

/// A daemon whose `acme` has a first link with these keys, and a backup.
fn with_backup(keys: &str) -> Daemon {
    let backup = "[[peer.link]]\nlisten = '127.0.0.1:0'\npriority = 1";
    Setup::pair(Sctp, "interface = 'A'").text(keys).text(backup).start()
}

fn connect_doomed(daemon: &Daemon) -> Peer {
    Peer::connect_from(Sctp, DOOMED.parse::<SocketAddr>().unwrap(), daemon.address("acme"))
}

/// Silences the first link, and sends it [`MESSAGES`]. Returns its ASP and the backup's.
fn send_into_silence(daemon: &Daemon, message: impl Fn(u16) -> Data) -> (Peer, Peer) {
    let (mut home, mut doomed) = (daemon.attach("home", HOME, ACME), connect_doomed(daemon));
    let mut backup = Peer::connect(Sctp, daemon.addresses("acme")[1]);
    doomed.activate(&[]);
    backup.activate(&[]);
    doomed.sync();
    shell(&format!("ip route add {BLACK_HOLE}"));
    (0..MESSAGES).for_each(|cic| home.send_data(&message(cic)));
    daemon.expect_metric("varco_messages_total", "peer=acme,direction=out", MESSAGES.into());
    (doomed, backup)
}

fn release(cic: u16) -> Data {
    Data { opc: HOME, dpc: ACME, si: 5, ni: 2, mp: 0, sls: 1, payload: isup::rel(cic, 16) }
}

/// The backup must get the last messages in order, and the others must be counted. Returns how
/// many those are.
fn expect_the_rest(daemon: &Daemon, backup: &mut Peer, message: impl Fn(u16) -> Data) -> u64 {
    let first = backup.receive();
    let lost = u16::from_le_bytes([first.payload[0], first.payload[1]]);
    assert_eq!(first, message(lost));
    (lost + 1..MESSAGES).for_each(|cic| assert_eq!(backup.receive(), message(cic)));
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=link-lost", lost.into());
    lost.into()
}

#[test]
#[ignore = "needs SCTP, and root for network namespaces"]
fn a_link_that_falls_silent_loses_only_what_was_in_flight() {
    isolated(|| {
        let daemon = with_backup("");
        let (_doomed, mut backup) = send_into_silence(&daemon, release);
        let lost = expect_the_rest(&daemon, &mut backup, release);
        assert!((1..MAX_IN_FLIGHT).contains(&lost), "{lost}");
    });
}

#[test]
#[ignore = "needs SCTP, and root for network namespaces"]
fn a_message_of_several_chunks_is_rerouted_whole() {
    // Message 200 needs three packets.
    let message = |cic| match cic {
        200 => Data { payload: [isup::rel(cic, 16), vec![0; 3000]].concat(), ..release(cic) },
        _ => release(cic),
    };
    isolated(|| {
        let setup = Setup::new(Sctp).switch("home", HOME, "").switch("acme", ACME, "");
        let daemon = setup.text("[[switch.link]]\nlisten = '127.0.0.1:0'\npriority = 1").start();
        let (_doomed, mut backup) = send_into_silence(&daemon, message);
        assert!(expect_the_rest(&daemon, &mut backup, message) < MAX_IN_FLIGHT);
    });
}

#[test]
#[ignore = "needs SCTP, and root for network namespaces"]
fn what_the_kernel_held_is_counted_when_the_gateway_gives_up_first() {
    isolated(|| {
        let daemon = with_backup("sctp = { association_retransmissions = 15 }");
        let (_doomed, mut backup) = send_into_silence(&daemon, release);
        daemon.setup.write("varco.toml", &daemon.setup.config.replace("= 15", "= 16"));
        assert!(daemon.command(&["reload"]).status.success());
        assert!(expect_the_rest(&daemon, &mut backup, release) > 0);
    });
}

#[test]
#[ignore = "needs SCTP, and root for network namespaces"]
fn a_far_end_that_restarts_the_association_gets_nothing_that_was_meant_for_the_old_one() {
    isolated(|| {
        // The long timeout keeps the gateway from retransmitting to a port that would abort.
        let daemon = with_backup("sctp = { rto_min = '1min', heartbeat = '10min' }");
        let (doomed, mut backup) = send_into_silence(&daemon, release);
        shell("tc qdisc add dev lo root netem loss 100%");
        doomed.socket.set_linger(Some(Duration::ZERO)).unwrap();
        drop(doomed);
        shell(&format!("tc qdisc del dev lo root; ip route del {BLACK_HOLE}"));
        let mut restarted = connect_doomed(&daemon);
        daemon.expect_log("the far end has restarted the association");
        assert!(expect_the_rest(&daemon, &mut backup, release) < MAX_IN_FLIGHT);
        restarted.activate(&[]);
    });
}
