//! M3UA on real sockets. Its procedures and timers are tested on a fake clock, in the library.

use std::io::Write;

use crate::support::m3ua::*;
use crate::support::*;

const PROFILE: &str = "interface = 'A'";

/// `home` as in [`Setup::pair`], and `acme` on a link with these keys.
fn with_link(keys: &str) -> Setup {
    let acme = format!("[[peer]]\nname = 'acme'\npoint_codes = [{ACME}]\nprofile = 'a.toml'");
    let link = format!("[[peer.link]]\ntransport = 'tcp'\n{keys}");
    Setup::new(Tcp).switch("home", HOME, "").file("a.toml", PROFILE).text(&acme).text(&link)
}

#[test]
fn messages_may_be_joined_or_split_anywhere() {
    let daemon = Setup::pair(Tcp, PROFILE).start();
    let mut home = daemon.attach("home", HOME, ACME);
    let mut acme = Peer::connect(Tcp, daemon.address("acme"));
    let (first, second) = (isup::iam(1, "0612345678", ""), isup::rel(1, 16));
    let data = [&first, &second].map(|payload| acme.data(payload).frame(&[])).concat();

    acme.send_octets(&[frame(ASPUP, &[]), frame(ASPAC, &[]), data.clone()].concat());
    data.iter().for_each(|&octet| acme.socket.write_all(&[octet]).unwrap());
    for payload in [&first, &second, &first, &second] {
        home.expect(payload);
    }
}

#[test]
fn the_last_padding_may_be_absent_or_left_out_of_the_length() {
    let daemon = Setup::pair(Tcp, PROFILE).start();
    let (mut home, mut acme) = daemon.attach_pair();
    let mut padded = acme.data(&isup::marker()).frame(&[]);
    assert_eq!(padded[7], 28);
    padded[7] = 27;
    acme.send_octets(&[&padded[..27], &padded, &padded[..27]].concat());
    (0..3).for_each(|_| home.expect(&isup::marker()));
    acme.sync();
}

#[test]
fn data_takes_the_context_of_its_way_out_and_keeps_its_label() {
    let daemon = Setup::pair(Tcp, PROFILE).text("routing_context = 2").start();
    let (mut home, mut acme) = daemon.attach_pair();
    for digits in ["061234", "06123456", "0612345678", "061234567890"] {
        let out = Data { sls: 0xA7, mp: 1, ..home.data(&isup::iam(7, digits, "")) };
        home.send_data(&out);
        assert_eq!(acme.expect_frame(DATA).0, out.frame(&[(ROUTING_CONTEXT, &[0, 0, 0, 2])]));

        let back = acme.data(&isup::rel(7, 17));
        acme.send_octets(&back.frame(&[(ROUTING_CONTEXT, &[0, 0, 0, 2])]));
        assert_eq!(home.expect_frame(DATA).0, back.frame(&[]));
    }
}

#[test]
fn refused_data_is_answered_logged_and_counted() {
    let daemon = Setup::pair(Tcp, PROFILE).text("routing_context = 2").start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.send_octets(&acme.data(&isup::marker()).frame(&[(ROUTING_CONTEXT, &[0, 0, 0, 3])]));
    assert_eq!(acme.expect_frame(ERR).number(ERROR_CODE), Some(0x19));
    acme.send_data(&Data { si: 0, ..acme.data(&hex("14 e9 03")) });
    acme.calls(&mut home, 1);
    daemon.expect_log("invalid routing context");
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=refused", 1);
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=management", 1);
}

#[test]
fn the_gateway_connects_as_an_asp_and_again_after_a_failure() {
    let sgp = Listener::new(Tcp);
    let daemon = with_link(&format!("role = 'asp'\nconnect = '{}'", sgp.address())).start();
    let mut home = daemon.attach("home", HOME, ACME);
    for cic in 1..=2 {
        let mut acme = sgp.accept();
        acme.accept_activation();
        assert_eq!(home.expect_route_state(), (DAVA, ACME));
        home.calls(&mut acme, cic);
        drop(acme);
        assert_eq!(home.expect_route_state(), (DUNA, ACME));
    }
}

#[test]
fn the_roles_do_not_depend_on_who_connects() {
    let daemon = with_link("role = 'asp'\nlisten = '127.0.0.1:0'").start();
    let mut acme = Peer::connect(Tcp, daemon.address("acme"));
    acme.accept_activation();
    daemon.attach("home", HOME, ACME).calls(&mut acme, 1);

    let asp = Listener::new(Tcp);
    let daemon = with_link(&format!("role = 'sgp'\nconnect = '{}'", asp.address())).start();
    let mut acme = asp.accept();
    acme.activate(&[]);
    daemon.attach("home", HOME, ACME).calls(&mut acme, 1);
}

#[test]
fn traffic_for_an_unreachable_peer_is_counted_and_reported() {
    let daemon = Setup::pair(Tcp, PROFILE).start();
    let mut home = daemon.attach("home", HOME, ACME);
    home.send(&isup::marker());
    assert_eq!(home.expect_route_state(), (DUNA, ACME));
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=no-route", 1);
    home.send_data(&Data { dpc: 77, ..home.data(&isup::marker()) });
    assert_eq!(home.expect_route_state(), (DUNA, 77));
}

#[test]
fn traffic_waits_for_an_asp_that_returns_in_time() {
    let daemon = Setup::pair(Tcp, PROFILE).text("[timers]\nrecovery = '60s'").start();
    let (mut home, acme) = daemon.attach_pair();
    drop(acme);
    daemon.expect_metric("varco_link_up", "peer=acme", 0);
    let calls = [1, 2, 3].map(|cic| isup::iam(cic, "0612345678", ""));
    calls.iter().for_each(|iam| home.send(iam));
    home.sync();
    let mut acme = daemon.attach("acme", ACME, HOME);
    calls.iter().for_each(|iam| acme.expect(iam));
}

#[test]
fn a_silent_neighbour_is_probed_and_disconnected() {
    let daemon = Setup::pair(Tcp, PROFILE).text("heartbeat = '1s'").start();
    let mut acme = Peer::connect(Tcp, daemon.address("acme"));
    acme.send_frame(ASPUP, &[]);
    assert_eq!(acme.expect_closed().last().map(Frame::kind), Some(BEAT));
}

#[test]
fn peers_behind_one_transfer_point_are_each_screened_by_their_own_profile() {
    let behind = |name: &str, code: u32| {
        format!(
            "[[peer]]\nname = '{name}'\npoint_codes = [{code}]\nprofile = '{name}.toml'\nvia = ['stp']"
        )
    };
    let daemon = Setup::new(Tcp)
        .switch("home", HOME, "")
        .text("[[transfer_point]]\nname = 'stp'\npoint_codes = [900]")
        .text("link = [{ transport = 'tcp', listen = '127.0.0.1:0' }]")
        .text(&behind("acme", ACME))
        .text(&behind("beta", 3003))
        .file("acme.toml", PROFILE)
        .file("beta.toml", "interface = 'A'\nagreed.messages = [0xE5]")
        .start();
    let (mut home, mut stp) = (daemon.attach("home", HOME, ACME), daemon.attach("stp", ACME, HOME));
    let national = isup::message(1, "e5 00");
    stp.send(&national);
    stp.nothing_reached(&mut home);
    stp.own = 3003;
    stp.passes(&mut home, &national);
    stp.own = ACME;
    home.calls(&mut stp, 2);
}

#[test]
fn no_heartbeat_comes_before_the_asp_is_up() {
    let sgp = Listener::new(Tcp);
    let _daemon = with_link(&format!("connect = '{}'\nheartbeat = '200ms'", sgp.address())).start();
    let mut sgp = sgp.accept();
    let kinds = [(); 2].map(|()| sgp.next_frame().map(|frame| frame.kind()));
    assert_eq!(kinds, [Some(ASPUP); 2]);
}

#[test]
fn a_routing_key_narrowed_to_some_circuits_is_refused() {
    let daemon = with_link("listen = '127.0.0.1:0'\nregistration = true").start();
    let mut asp = Peer::connect(Tcp, daemon.address("acme"));
    asp.send_frame(ASPUP, &[]);
    asp.expect_frame(ASPUP_ACK);
    let key = hex("020a0008 00000001 020b0008 000007d2 020f000c 000003e9 0001000f");
    asp.send_frame(REG_REQ, &[(ROUTING_KEY, &key)]);
    let result = hex("0208001c 020a0008 00000001 02120008 00000009 00060008 00000000");
    assert_eq!(asp.expect_frame(REG_RSP).0[8..], result);
}

#[test]
fn the_surviving_asp_hears_that_the_other_has_failed() {
    let daemon = Setup::pair(Tcp, PROFILE).start();
    let [lost, mut left] = [11, 12].map(|identifier| {
        let mut asp = Peer::connect(Tcp, daemon.address("home"));
        asp.send_frame(ASPUP, &[(ASP_IDENTIFIER, &[0, 0, 0, identifier])]);
        asp.send_frame(ASPAC, &[(TRAFFIC_MODE, &[0, 0, 0, 2])]);
        [ASPUP_ACK, ASPAC_ACK].into_iter().for_each(|ack| _ = asp.expect_frame(ack));
        asp
    });
    drop(lost);
    let notice = left.next_frame().unwrap();
    assert_eq!([STATUS, ASP_IDENTIFIER].map(|tag| notice.number(tag)), [Some(0x2_0003), Some(11)]);
}

#[test]
fn an_asp_registers_its_routing_key_and_uses_the_context_that_it_is_given() {
    let sgp = Listener::new(Tcp);
    let daemon =
        with_link(&format!("connect = '{}'\nrouting_keys = [{HOME}]", sgp.address())).start();
    let mut sgp = sgp.accept();
    sgp.expect_frame(ASPUP);
    sgp.send_frame(ASPUP_ACK, &[]);
    assert_eq!(
        sgp.expect_frame(REG_REQ).0[8..],
        hex("02070014 020a0008 000003e9 020b0008 000003e9")
    );
    sgp.send_octets(&hex(
        "01000902 00000024 0208001c 020a0008 000003e9 02120008 00000000 00060008 0000002a",
    ));
    assert_eq!(sgp.expect_frame(ASPAC).number(ROUTING_CONTEXT), Some(42));
    sgp.send_frame(ASPAC_ACK, &[]);
    sgp.expect_frame(DAUD);
    daemon.attach("home", HOME, ACME).send(&isup::marker());
    assert_eq!(sgp.expect_frame(DATA).number(ROUTING_CONTEXT), Some(42));
}
