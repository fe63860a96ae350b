//! Debian's osmo-stp between the gateway and a scripted exchange, in either role.
//!
//! ```text
//! home --- varco --- osmo-stp --- acme
//! ```

use std::fs;
use std::net::SocketAddr;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::support::m3ua::{DAVA, DUNA, ROUTING_CONTEXT};
use crate::support::*;

/// osmo-stp, on loopback. `acme` connects to it in routing context 2, and the gateway in 1.
struct Stp {
    _process: Process,
    _folder: TempDir,
    for_acme: SocketAddr,
}

impl Stp {
    /// `varco` is the rest of the stanza that declares the gateway as an ASP; `listen` is where
    /// the gateway connects, if it does.
    fn start(varco: &str, listen: Option<SocketAddr>) -> Self {
        let gateway = format!(
            "asp varco {varco}\n  remote-ip 127.0.0.1\n  local-ip 127.0.0.1\n \
             as home m3ua\n  asp varco\n  routing-key 1 {HOME}\n \
             route-table system\n  update route {HOME} 16383 linkset home"
        );
        Self::with(&gateway, listen)
    }

    /// `gateway` is all that the instance says of the gateway.
    fn with(gateway: &str, listen: Option<SocketAddr>) -> Self {
        let for_acme = Listener::new(Sctp).address();
        let port = for_acme.port();
        let keys = "local-ip 127.0.0.1\n  accept-asp-connections dynamic-permitted";
        let listeners = listen
            .into_iter()
            .chain([for_acme])
            .map(|address| format!(" listen m3ua {}\n  {keys}\n", address.port()));
        // Its console has a fixed port, so each instance takes a loopback address of its own.
        let [high, low] = port.to_be_bytes();
        let config = format!(
            "log stderr\n logging filter all 1\n logging level set-all info\n logging color 0\n\
             line vty\n bind 127.1.{high}.{low}\n\
             cs7 instance 0\n point-code format 14\n point-code 900\n network-indicator national\n \
             {gateway}\n \
             asp acme 0 {port} m3ua\n  remote-ip 127.0.0.1\n  local-ip 127.0.0.1\n \
             as acme m3ua\n  asp acme\n  routing-key 2 {ACME}\n \
             route-table system\n  update route {ACME} 16383 linkset acme\n{}",
            listeners.collect::<String>()
        );
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("stp.cfg"), config).unwrap();
        let mut command = Command::new("osmo-stp");
        command.args(["-c", "stp.cfg"]).current_dir(&folder).stdout(Stdio::null());
        let mut process = Process::logged(&mut command, folder.path().join("stp.log"));
        process.wait_until_started("Available via telnet");
        Self { _process: process, _folder: folder, for_acme }
    }

    fn attach_acme(&self) -> Peer {
        let mut acme = Peer::connect(Sctp, self.for_acme);
        acme.activate(&[(ROUTING_CONTEXT, &[0, 0, 0, 2])]);
        acme
    }
}

/// A gateway that reaches `acme` through the transfer point `stp`, on a link with these keys.
fn gateway(link: &str) -> Daemon {
    Setup::new(Sctp)
        .switch("home", HOME, "")
        .text("[[transfer_point]]\nname = 'stp'\npoint_codes = [900]")
        .text(&format!("[[transfer_point.link]]\n{link}"))
        .text(&format!("[[peer]]\nname = 'acme'\npoint_codes = [{ACME}]"))
        .text("profile = 'acme.toml'\nvia = ['stp']")
        .file("acme.toml", "interface = 'A'")
        .start()
}

fn call_each_way(home: &mut Peer, acme: &mut Peer) {
    home.calls(acme, 1);
    acme.calls(home, 2);
    acme.send(&isup::iam(3, "0612345678", isup::CUG));
    assert_eq!(isup::release_of(&acme.receive().payload), (3, 29));
    acme.send(&isup::rlc(3));
    acme.nothing_reached(home);
}

#[test]
#[ignore = "needs SCTP and osmo-stp"]
fn osmo_stp_takes_the_gateway_as_an_asp_and_tells_it_of_routes() {
    let address = Listener::new(Sctp).address();
    let stp = Stp::start(&format!("0 {} m3ua", address.port()), Some(address));
    let mut daemon = gateway(&format!("routing_context = 1\nrole = 'asp'\nconnect = '{address}'"));
    // Only the answer to the gateway's audit can bring this route up.
    daemon.expect_metric("varco_route_up", "peer=acme", 1);
    let (mut home, mut acme) = (daemon.attach("home", HOME, ACME), stp.attach_acme());
    call_each_way(&mut home, &mut acme);
    assert_eq!(daemon.metrics().sum("varco_route_up", "peer=stp"), 1);
    drop(acme);
    assert_eq!(home.expect_route_state(), (DUNA, ACME));

    let mut acme = stp.attach_acme();
    assert_eq!(home.expect_route_state(), (DAVA, ACME));
    daemon.signal("TERM");
    assert_eq!(acme.expect_route_state(), (DUNA, HOME));
    assert!(daemon.wait().success());
    assert!(!daemon.log().contains("ERR"), "osmo-stp refused something");
}

#[test]
#[ignore = "needs SCTP and osmo-stp"]
fn the_gateway_takes_osmo_stp_as_an_asp_and_tells_it_of_routes() {
    let daemon = gateway("routing_context = 1\nrole = 'sgp'\nlisten = '127.0.0.1:0'");
    let port = daemon.address("stp").port();
    let stp = Stp::start(&format!("{port} 0 m3ua\n  role asp\n  sctp-role client"), None);
    daemon.expect_metric("varco_link_up", "peer=stp", 1);
    let mut acme = stp.attach_acme();

    let mut home = daemon.attach("home", HOME, ACME);
    assert_eq!(acme.expect_route_state(), (DAVA, HOME));
    call_each_way(&mut home, &mut acme);
    drop(home);
    assert_eq!(acme.expect_route_state(), (DUNA, HOME));
    assert!(!daemon.log().contains("ERR"), "osmo-stp refused something");
}

#[test]
#[ignore = "needs SCTP and osmo-stp"]
fn osmo_stp_routes_by_the_keys_that_the_gateway_registers() {
    let address = Listener::new(Sctp).address();
    let stp = Stp::with("xua rkm routing-key-allocation dynamic-permitted", Some(address));
    let daemon = gateway(&format!("connect = '{address}'\nrouting_keys = [1000, {HOME}]"));
    daemon.expect_metric("varco_route_up", "peer=acme", 1);
    let (mut home, mut acme) = (daemon.attach("home", HOME, ACME), stp.attach_acme());
    call_each_way(&mut home, &mut acme);
    assert!(!daemon.log().contains("refused to register"), "{}", daemon.log());
}
