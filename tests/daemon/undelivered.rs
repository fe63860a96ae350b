//! What the kernel holds when a TCP connection dies is rerouted in order, or counted.

use std::mem::MaybeUninit;
use std::time::Duration;

use crate::support::*;

/// Far more than a receiver that does not read will take.
const MESSAGES: u16 = 4000;

/// Sends [`MESSAGES`] to an ASP that reads none. Returns it, and the ASP of a backup link.
fn stall() -> (Daemon, Peer, Peer) {
    let backup = "[[peer.link]]\ntransport = 'tcp'\nlisten = '127.0.0.1:0'\npriority = 1";
    let daemon = Setup::pair(Tcp, "interface = 'A'").text("name = 'first'").text(backup).start();
    let (mut home, mut stalled) = daemon.attach_pair();
    let mut backup = Peer::connect(Tcp, daemon.addresses("acme")[1]);
    backup.activate(&[]);
    stalled.sync();
    (0..MESSAGES).for_each(|cic| home.send(&long_release(cic)));
    home.sync();
    (daemon, stalled, backup)
}

/// A release with 100 octets of user-to-user information.
fn long_release(cic: u16) -> Vec<u8> {
    isup::message(cic, &format!("0c 02 04 02 8090 20 64 {} 00", "00".repeat(100)))
}

/// The backup must get the last messages in order. Returns how many came before them.
fn expect_the_rest(backup: &mut Peer, first: m3ua::Data) -> u64 {
    let cic = u16::from_le_bytes([first.payload[0], first.payload[1]]);
    (cic + 1..MESSAGES)
        .for_each(|cic| assert_eq!(backup.receive().payload[..2], cic.to_le_bytes()));
    cic.into()
}

#[test]
fn what_a_reset_connection_never_sent_takes_the_backup_in_order() {
    let (daemon, stalled, mut backup) = stall();
    let unread = stalled.socket.peek(&mut vec![MaybeUninit::uninit(); 1 << 20]).unwrap();
    stalled.socket.set_linger(Some(Duration::ZERO)).unwrap();
    drop(stalled);

    let first = backup.receive();
    let arrived = (unread / first.frame(&[]).len()) as u64;
    let not_rerouted = expect_the_rest(&mut backup, first);
    // A message that arrived is counted too if its acknowledgement was still to come.
    let counted = daemon.metrics().sum("varco_dropped_total", "peer=acme,reason=link-lost");
    assert!(not_rerouted >= arrived, "a message was sent twice");
    assert!(arrived + counted >= not_rerouted, "{arrived} + {counted} < {not_rerouted}");
}

#[test]
fn what_a_connection_cannot_deliver_after_the_gateway_closes_it_is_counted() {
    let (daemon, mut stalled, mut backup) = stall();
    daemon.setup.write("varco.toml", &daemon.setup.config.replace("'first'", "'renamed'"));
    assert!(daemon.command(&["reload"]).status.success());
    let lost = || daemon.metrics().sum("varco_dropped_total", "peer=acme,reason=link-lost");
    let counted = eventually("the loss to be counted", || Some(lost()).filter(|&lost| lost > 0));

    let arrived = stalled.expect_closed().iter().filter(|it| it.kind() == m3ua::DATA).count();
    let mut home = daemon.attach("home", HOME, ACME);
    home.send(&isup::marker());
    let rerouted = std::iter::repeat_with(|| backup.receive().payload);
    let rerouted = rerouted.take_while(|payload| *payload != isup::marker()).count();
    assert_eq!((arrived + rerouted) as u64 + counted, u64::from(MESSAGES));
}
