//! The daemon's use of kernel SCTP, and its traces as Wireshark reads them.

use std::io::Read;
use std::net::SocketAddr;
use std::process::Command;

use socket2::{Domain, Protocol, Socket, Type};

use crate::namespace::isolated;
use crate::support::*;

const A: &str = "interface = 'A'";
const HEARTBEAT_DATA: u16 = 0x0009;

#[test]
#[ignore = "needs SCTP"]
fn sctp_messages_are_whole_when_long_and_dropped_alone_when_too_long() {
    let daemon = Setup::pair(Sctp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    for len in [1012, 1016, 9000] {
        let data: Vec<_> = (0..=250).cycle().take(len).collect();
        acme.send_frame(m3ua::BEAT, &[(HEARTBEAT_DATA, &data)]);
        assert_eq!(acme.expect_frame(m3ua::BEAT_ACK).parameter(HEARTBEAT_DATA), Some(&data[..]));
    }
    acme.send_octets(&vec![1; 100_000]);
    acme.calls(&mut home, 1);
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=refused", 1);
}

#[test]
#[ignore = "needs SCTP"]
fn sctp_keeps_order_and_loses_nothing_when_the_receiver_falls_behind() {
    // A heartbeat would take along any chunks that the kernel had been left holding back.
    let daemon = Setup::pair(Sctp, A).text("sctp = { heartbeat = '10m' }").start();
    let (mut home, mut acme) = daemon.attach_pair();
    (0..4000).for_each(|cic| home.send(&isup::acm(cic)));
    daemon.expect_metric("varco_messages_total", "peer=acme,direction=out", 4000);
    (0..4000).for_each(|cic| acme.expect(&isup::acm(cic)));
}

#[test]
#[ignore = "needs SCTP"]
fn sctp_listens_on_every_address_and_notices_an_abort() {
    let link = "[[peer.link]]\nrole = 'sgp'\nlisten = ['127.0.0.2:0', '127.0.0.3:0']";
    let daemon = Setup::pair(Sctp, A).text(link).start();
    for &address in &daemon.addresses("acme")[1..3] {
        let mut acme = Peer::connect(Sctp, address);
        acme.activate(&[]);
        daemon.expect_metric("varco_link_up", "peer=acme,link=1", 1);
        acme.socket.set_linger(Some(std::time::Duration::ZERO)).unwrap();
        drop(acme);
        daemon.expect_metric("varco_link_up", "peer=acme,link=1", 0);
    }
}

#[test]
#[ignore = "needs SCTP"]
fn sctp_connects_from_the_addresses_that_it_is_given_and_again_after_a_loss() {
    let far = Listener::new(Sctp);
    let link = format!("role = 'asp'\nconnect = '{}'\nbind = '127.0.0.5:0'", far.address());
    let daemon = Setup::pair(Sctp, A).text(&format!("[[peer.link]]\n{link}")).start();
    for _ in 0..2 {
        let mut acme = far.accept();
        let from: SocketAddr = acme.socket.peer_addr().unwrap().as_socket().unwrap();
        assert_eq!(from.ip().to_string(), "127.0.0.5");
        acme.accept_activation();
    }
    drop(far);
    daemon.expect_log("Connection refused");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_a_trace_with_its_stages_and_verdicts() {
    let daemon = Setup::pair(Tcp, A).start();
    let mut trace = daemon.trace("--count 1 --write trace.pcapng");
    let (_home, mut acme) = daemon.attach_pair();
    acme.send(&isup::iam(7, "287654321", ""));
    assert!(trace.wait().unwrap().success());

    let mut tshark = Command::new("tshark");
    tshark.arg("-r").arg(daemon.setup.path("trace.pcapng")).args(["-T", "fields"]);
    for field in ["frame.interface_name", "mtp3.opc", "isup.cic", "isup.called", "frame.comment"] {
        tshark.args(["-e", field]);
    }
    assert_eq!(
        succeed(&mut tshark),
        "before\t2002\t7\t287654321\tacme -> home: rewrite, leading-zero\n\
         after\t2002\t7\t0287654321\tacme -> home: rewrite, leading-zero\n"
    );
}

#[test]
#[ignore = "needs SCTP, and root for network namespaces"]
fn sctp_and_tcp_packets_bear_the_links_dscp_whichever_side_connects() {
    isolated(|| {
        for (transport, protocol) in [(Sctp, Protocol::SCTP), (Tcp, Protocol::TCP)] {
            let mut tap = Socket::new(Domain::IPV4, Type::RAW, Some(protocol)).unwrap();
            let (far, name) = (Listener::new(transport), transport.name());
            let link = format!("transport = '{name}'\nconnect = '{}'\ndscp = 46", far.address());
            let setup = Setup::new(transport).switch("home", HOME, "").text("dscp = 'af31'");
            let daemon = setup.peer("acme", ACME, "", A).text(&format!("[[peer.link]]\n{link}"));
            let daemon = daemon.start();
            let (_home, mut acme) = (daemon.attach("home", HOME, ACME), far.accept());
            acme.accept_activation();

            tap.set_nonblocking(true).unwrap();
            let (mut packet, mut listening, mut connecting) = ([0; 1500], vec![], vec![]);
            while tap.read(&mut packet).is_ok() {
                let port = |at: usize| u16::from_be_bytes([packet[at], packet[at + 1]]);
                if port(20) == daemon.address("home").port() {
                    listening.push(packet[1] >> 2);
                } else if port(22) == far.address().port() {
                    connecting.push(packet[1] >> 2);
                }
            }
            listening.dedup();
            connecting.dedup();
            assert_eq!((listening, connecting), (vec![26], vec![46]), "over {name}");
        }
    });
}

#[test]
#[ignore = "needs SCTP"]
fn sctp_buffers_that_the_kernel_caps_are_warned_of_with_the_setting_to_raise() {
    let log = Setup::pair(Sctp, A).start().log();
    for name in ["wmem_max", "rmem_max"] {
        let limit = std::fs::read_to_string(format!("/proc/sys/net/core/{name}")).unwrap();
        let is_capped = limit.trim().parse::<u32>().unwrap() < 1_048_576;
        assert_eq!(
            log.matches(&format!("net.core.{name}=1048576")).count(),
            usize::from(is_capped)
        );
    }
}
