//! Running the daemon: start, health, logs, reloads and the end.

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixDatagram;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::support::tool::Ran;
use crate::support::*;

const A: &str = "interface = 'A'";

fn link_on(address: impl std::fmt::Display) -> String {
    format!("[[peer.link]]\nrole = 'sgp'\ntransport = 'tcp'\nlisten = '{address}'\n")
}

/// Runs a daemon that must fail to start.
fn failed_start(setup: &Setup) -> Ran {
    setup.write("varco.toml", &setup.config);
    setup.varco().args(["run", "--config", "varco.toml"]).output().unwrap().into()
}

#[test]
fn it_is_healthy_at_once_and_ready_only_while_calls_can_cross() {
    let daemon = Setup::pair(Tcp, A).start();
    let status = |path| http_get(daemon.metrics_address(), path).0;
    assert_eq!([status("/healthz"), status("/readyz"), status("/")], [200, 503, 404]);
    let _home = daemon.attach("home", HOME, ACME);
    assert_eq!(status("/readyz"), 503);
    let acme = daemon.attach("acme", ACME, HOME);
    assert_eq!(status("/readyz"), 200);
    drop(acme);
    eventually("it to be unready", || (status("/readyz") == 503).then_some(()));
    daemon.expect_metric("varco_link_up", "peer=acme,link=0", 0);
    daemon.expect_metric("varco_route_up", "peer=home", 1);
}

#[test]
fn a_start_that_fails_says_which_link_or_line_is_at_fault() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let setup = Setup::pair(Tcp, A).text(&link_on(&address));
    failed_start(&setup).expect(1, &[], &["link `1` of `acme`", &address, "choose another"]);
    failed_start(&Setup::pair(Tcp, "interface = 'Z'")).expect(1, &[], &["acme.toml:1"]);
}

#[test]
fn sctp_either_works_or_points_to_tcp() {
    use socket2::{Domain, Protocol, Socket, Type};
    let setup = Setup::pair(Sctp, A);
    if Socket::new(Domain::IPV4, Type::STREAM, Some(Protocol::SCTP)).is_ok() {
        let daemon = setup.start();
        let (mut home, mut acme) = daemon.attach_pair();
        acme.calls(&mut home, 1);
    } else {
        failed_start(&setup).expect(1, &[], &["no SCTP", "`transport = \"tcp\"`"]);
    }
}

#[test]
fn a_connecting_link_keeps_trying_and_says_why_it_is_down() {
    let far = Listener::new(Tcp);
    let link = format!("role = 'asp'\ntransport = 'tcp'\nconnect = '{}'", far.address());
    let daemon = Setup::pair(Tcp, A).text(&format!("[[peer.link]]\n{link}")).start();
    for _ in 0..3 {
        let mut acme = far.accept();
        acme.accept_activation();
        daemon.expect_metric("varco_link_up", "peer=acme,link=1", 1);
    }
    drop(far);
    daemon.expect_log("cannot connect");
    daemon.ask("status").expect(0, &["acme link 1 is down", ": cannot connect to 127.0.0.1:"], &[]);
}

#[test]
fn a_failure_to_connect_is_not_given_as_the_reason_once_the_link_has_connected() {
    use socket2::{Domain, Socket, Type};
    let far = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    far.bind(&std::net::SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
    let address = far.local_addr().unwrap().as_socket().unwrap();
    let link = format!("transport = 'tcp'\nrole = 'sgp'\nconnect = '{address}'");
    let daemon = Setup::pair(Tcp, A).text(&format!("[[peer.link]]\n{link}")).start();
    daemon.expect_log("cannot connect");
    // The far end accepts and says nothing, so the link stays down.
    far.listen(1).unwrap();
    eventually("the old reason to go", || {
        (!daemon.ask("status").stdout.contains("cannot connect")).then_some(())
    });
}

#[test]
fn the_log_can_be_json() {
    let daemon = Setup::pair(Tcp, A).under("set -- \"$@\" --log-format json").start();
    let log = Ran { code: 0, stdout: daemon.log(), stderr: String::new() }.json();
    let line = log.iter().find(|line| line["peer"] == "acme").unwrap();
    assert_eq!([&line["level"], &line["message"], &line["link"]], ["INFO", "listening", "0"]);
}

#[test]
fn sighup_swaps_a_profile_and_keeps_the_links_the_calls_and_the_counts() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    let national = isup::message(1, "e5 00");
    acme.passes(&mut home, &isup::iam(1, "0612345678", ""));
    acme.send(&national);
    acme.nothing_reached(&mut home);

    daemon.setup.write("acme.toml", "interface = 'A'\n[agreed]\nmessages = [0xE5]");
    daemon.signal("HUP");
    daemon.expect_metric("varco_reloads_total", "result=ok", 1);
    acme.passes(&mut home, &national);
    home.passes(&mut acme, &isup::anm(1));
    daemon.expect_metric("varco_answers_total", "peer=acme", 1);
    daemon.expect_metric("varco_rule_hits_total", "rule=national-message", 1);
}

#[test]
fn a_reload_adds_and_removes_a_peer_with_its_listener_and_its_series() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    let with_beta = Setup::pair(Tcp, A).peer("beta", 3003, "", A).config;
    daemon.setup.write("beta.toml", A);
    daemon.setup.write("varco.toml", &with_beta);
    daemon.ask("reload").expect(0, &["configuration reloaded"], &[]);
    let mut beta = daemon.attach("beta", 3003, HOME);
    beta.nothing_reached(&mut home);

    daemon.setup.write("varco.toml", &daemon.setup.config);
    daemon.ask("reload").expect(0, &[], &[]);
    beta.expect_closed();
    assert!(!daemon.metrics().has("varco_messages_total", "peer=beta"));
    eventually("the listener to close", || TcpStream::connect(daemon.address("beta")).err());
    acme.calls(&mut home, 1);
}

#[test]
fn a_changed_link_keeps_the_port_that_it_holds() {
    let daemon = Setup::pair(Tcp, A).start();
    let (others, _) = daemon.setup.config.rsplit_once("[[peer.link]]").unwrap();
    let link = link_on(daemon.address("acme"));
    daemon.setup.write("varco.toml", &format!("{others}{link}name = 'new'\nrouting_context = 9"));
    daemon.ask("reload").expect(0, &[], &[]);
    let _acme = daemon.attach("acme", ACME, HOME);
    daemon.expect_metric("varco_link_up", "peer=acme,link=new", 1);
}

#[test]
fn a_listener_moves_to_an_address_that_overlaps_its_own() {
    let daemon = Setup::pair(Tcp, A).start();
    let (good, taken) = (&daemon.setup.config, TcpListener::bind("127.0.0.1:0").unwrap());
    // To the kernel this overlaps 127.0.0.1 as 0.0.0.0 does, and it stays on loopback.
    let mapped = |old: SocketAddr| format!("[::ffff:127.0.0.1]:{}", old.port());
    let (others, _) = good.rsplit_once("[[peer.link]]").unwrap();
    let moved = others.replacen("127.0.0.1:0", &mapped(daemon.metrics_address()), 1)
        + &link_on(mapped(daemon.address("acme")))
        + "allow = ['127.0.0.1']\n";
    let spoiled = moved.clone() + &link_on(taken.local_addr().unwrap());
    for (file, code) in [(spoiled, 1), (moved, 0)] {
        daemon.setup.write("varco.toml", &file);
        assert_eq!(daemon.ask("reload").code, code);
        let (mut home, mut acme) = daemon.attach_pair();
        acme.calls(&mut home, 1);
    }
    daemon.expect_metric("varco_reloads_total", "result=ok", 1);
}

#[test]
fn a_unix_socket_outlives_a_reload_and_a_kill_but_not_an_orderly_end() {
    let link = "[[peer.link]]\nprotocol = 'mtp2'\nsocket = 'acme.sock'";
    let mut daemon = Setup::pair(Tcp, A).text(link).text("[gateway]\npoint_code = 500").start();
    daemon.restart();
    daemon.ask("reload").expect(0, &[], &[]);
    assert_eq!(daemon.log().matches("address=acme.sock").count(), 1);
    daemon.signal("INT");
    assert!(daemon.wait().success());
    assert!(!daemon.setup.path("acme.sock").exists());
}

#[test]
fn a_reload_that_fails_changes_nothing_and_says_so_everywhere() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    let (good, taken) = (&daemon.setup.config, TcpListener::bind("127.0.0.1:0").unwrap());
    daemon.setup.write("acme.toml", "interface = 'A'\nmode = 'monitor'");
    for (bad, why) in [
        ("colour = 'red'".to_owned(), "colour"),
        (link_on(taken.local_addr().unwrap()), "cannot listen"),
        ("[audit]\npath = 'acme.toml/log'".to_owned(), "acme.toml/log"),
    ] {
        daemon.setup.write("varco.toml", &format!("{good}{bad}"));
        daemon.ask("reload --config varco.toml").expect(1, &[], &["stays in force", why]);
        daemon.expect_log(why);
        acme.send(&isup::message(1, "e5 00"));
        acme.nothing_reached(&mut home);
    }
    daemon.expect_metric("varco_reloads_total", "result=failed", 3);
    daemon.expect_metric("varco_last_reload_successful", "", 0);
    daemon.ask("status").expect(0, &["The last reload failed"], &[]);

    daemon.setup.write("varco.toml", good);
    daemon.ask("reload").expect(0, &[], &[]);
    daemon.expect_metric("varco_last_reload_successful", "", 1);
    acme.passes(&mut home, &isup::message(1, "e5 00"));
}

#[test]
fn reloads_under_load_lose_and_reorder_nothing() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    // The new peer comes first, so that every reload renumbers the other two.
    let shifted = Setup::new(Tcp).switch("first", 7, "").switch("home", HOME, "");
    let files = [shifted.peer("acme", ACME, "", A).config, daemon.setup.config.clone()];
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let load = scope.spawn(|| {
            let calls: Vec<_> = (0..500).map(|cic| isup::iam(cic, "0612345678", "")).collect();
            let burst: Vec<_> = calls.iter().flat_map(|iam| acme.data(iam).frame(&[])).collect();
            let mut sent = 0;
            while sent == 0 || !done.load(Relaxed) {
                acme.send_octets(&burst);
                calls.iter().for_each(|iam| home.expect(iam));
                sent += 500;
            }
            sent
        });
        let codes = files.iter().cycle().take(10).map(|file| {
            daemon.setup.write("varco.toml", file);
            daemon.command(&["reload"]).status.code()
        });
        let codes: Vec<_> = codes.collect();
        done.store(true, Relaxed);
        assert_eq!(codes, [Some(0); 10]);
        daemon.expect_metric(
            "varco_messages_total",
            "peer=home,direction=out",
            load.join().unwrap(),
        );
    });
}

#[test]
fn sigterm_warns_the_neighbours_and_ends_though_they_never_answer() {
    let mut daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
    daemon.signal("TERM");
    assert!(acme.expect_closed().iter().any(|frame| frame.kind() == m3ua::DUNA));
    assert!(daemon.wait().success());
    assert!(daemon.log().contains("gateway stopped"));
    assert_eq!(daemon.setup.path("varco").read_dir().unwrap().count(), 0);
}

#[test]
fn a_service_manager_in_the_abstract_namespace_is_notified() {
    let name = format!("varco-test-{}", std::process::id());
    let address = std::os::unix::net::SocketAddr::from_abstract_name(&name).unwrap();
    let manager = UnixDatagram::bind_addr(&address).unwrap();
    manager.set_read_timeout(Some(PATIENCE)).unwrap();
    let _daemon = Setup::pair(Tcp, A).under(&format!("export NOTIFY_SOCKET=@{name}")).start();
    let mut message = [0; 256];
    let len = manager.recv(&mut message).unwrap();
    assert_eq!(&message[..len], b"READY=1\n");
}

#[test]
fn an_mtp2_socket_is_open_to_the_group_under_the_units_umask() {
    for (umask, mode) in [("077", 0o660), ("022", 0o664), ("000", 0o666)] {
        let setup = Setup::transfer_point(Tcp).mtp("switch", "home", &[HOME], &["mtp2"]);
        let daemon = setup.under(&format!("umask {umask}")).start();
        let socket = daemon.setup.path("home-0.sock").metadata().unwrap();
        assert_eq!(socket.mode() & 0o777, mode, "under {umask}");
    }
}

#[test]
fn the_service_manager_hears_of_readiness_reloads_life_and_the_end() {
    let prelude = "export NOTIFY_SOCKET=$PWD/notify WATCHDOG_USEC=300000 WATCHDOG_PID=$$";
    let setup = Setup::pair(Tcp, A).under(prelude);
    let manager = UnixDatagram::bind(setup.path("notify")).unwrap();
    manager.set_read_timeout(Some(PATIENCE)).unwrap();
    let daemon = setup.start();
    let hear = |wanted: &str| {
        eventually(wanted, || {
            let mut message = [0; 256];
            let len = manager.recv(&mut message).unwrap();
            message[..len].starts_with(wanted.as_bytes()).then_some(())
        });
    };
    ["READY=1", "WATCHDOG=1", "WATCHDOG=1"].into_iter().for_each(hear);
    daemon.signal("HUP");
    ["RELOADING=1\nMONOTONIC_USEC=", "READY=1"].into_iter().for_each(hear);
    daemon.signal("TERM");
    hear("STOPPING=1");
}
