//! MTP3 links, over M2PA and MTP2, to a peer whose switch is on M3UA.

mod other_stacks;
mod proxy;

use crate::support::m3ua::{AFFECTED_POINT_CODE, DAVA, DUNA, DUPU, Kind, SCON};
use crate::support::mtp::{GATEWAY, Manner, MtpPeer, Script, call, unit};
use crate::support::*;

/// The peer's second point code.
const BEHIND: u32 = 2003;
const PROTOCOLS: [&str; 2] = ["m2pa", "mtp2"];

struct Bench {
    daemon: Daemon,
    home: Peer,
    protocol: &'static str,
    manner: Manner,
}

impl Bench {
    /// `home` is active, and `acme` has `count` links, of which none is connected.
    fn new(protocol: &'static str, count: usize) -> Self {
        Self::with(protocol, count, Manner::Prompt, "")
    }

    /// The same, where `acme` has this manner and these `mtp_timers`.
    fn with(protocol: &'static str, count: usize, manner: Manner, timers: &str) -> Self {
        let setup = Setup::transfer_point(Tcp).switch("home", HOME, "");
        let setup = setup.mtp("peer", "acme", &[ACME, BEHIND], &vec![protocol; count]);
        let daemon = setup.text(&format!("[peer.mtp_timers]\n{timers}")).start();
        Self { home: daemon.attach("home", HOME, ACME), daemon, protocol, manner }
    }

    fn connect(&self, slc: u8) -> MtpPeer {
        let script = Script { manner: self.manner, ..Script::new(ACME, slc) };
        script.connect(&self.daemon, "acme", self.protocol).tested()
    }

    /// Link 0, once `home` has been told that both point codes are available.
    fn first_link(&mut self) -> MtpPeer {
        let link = self.connect(0);
        assert_eq!(link.restart(), [""; 0], "no destination is prohibited");
        self.expect_news(DAVA, BEHIND);
        link
    }

    /// Link 1, once the odd selections have changed back to it from `first`.
    fn second_link(&self, first: &MtpPeer) -> MtpPeer {
        let link = self.connect(1);
        let declaration = first.receive();
        assert_eq!(declaration[..6], unit(0, GATEWAY, ACME, 1, &[0x51]));
        first.manage(1, &format!("61 {:02x}", declaration[6]));
        link
    }

    /// Waits until `home` is told this of a point code.
    #[track_caller]
    fn expect_news(&mut self, kind: Kind, about: u32) {
        let names = |frame: m3ua::Frame| {
            let affected = frame.parameter(AFFECTED_POINT_CODE).unwrap();
            affected.chunks(4).any(|code| code == about.to_be_bytes())
        };
        while !names(self.home.expect_frame(kind)) {}
    }

    /// A changeover order or acknowledgement, in the form that suits the links.
    fn changeover(&self, is_order: bool, fsn: u32) -> String {
        let (heading, length) = if self.protocol == "m2pa" { (0x31, 3) } else { (0x11, 1) };
        let heading = if is_order { heading } else { heading + 0x10 };
        format!("{heading:02x} {}", to_hex(&fsn.to_le_bytes()[..length]))
    }

    fn send_releases(&mut self, cics: std::ops::Range<u16>) {
        cics.for_each(|cic| self.home.send(&isup::rel(cic, 16)));
        self.home.sync();
    }
}

#[track_caller]
fn expect_releases(link: &MtpPeer, cics: std::ops::Range<u16>) {
    cics.for_each(|cic| link.expect(&release(cic)));
}

fn release(cic: u16) -> Vec<u8> {
    unit(5, HOME, ACME, 1, &isup::rel(cic, 16))
}

#[test]
fn an_m3ua_switch_calls_an_mtp_peer_until_the_sequence_numbers_wrap() {
    for protocol in PROTOCOLS {
        let mut bench = Bench::new(protocol, 1);
        let acme = bench.first_link();
        (1..=70).for_each(|cic| call(&mut bench.home, &acme, cic));
        bench.daemon.expect_metric("varco_link_up", "peer=acme", 1);
        bench.daemon.expect_metric("varco_messages_total", "peer=acme,direction=in", 210);
    }
}

#[test]
fn a_call_that_comes_over_mtp_is_screened() {
    for protocol in PROTOCOLS {
        let mut bench = Bench::new(protocol, 1);
        let acme = bench.first_link();
        acme.send(&unit(5, 3003, HOME, 7, &isup::rsc(7)));
        acme.send(&unit(5, ACME, HOME, 7, &isup::iam(7, "0612345678", isup::CUG)));
        let release = acme.receive();
        assert_eq!(release[..5], unit(5, HOME, ACME, 7, &[]));
        assert_eq!(isup::release_of(&release[5..]), (7, 29));
        acme.send(&unit(5, ACME, HOME, 7, &isup::rlc(7)));
        acme.send(&unit(5, ACME, HOME, 7, &isup::marker()));
        bench.home.expect(&isup::marker());
        bench.daemon.expect_metric("varco_rule_hits_total", "peer=acme,rule=origin", 1);
    }
}

#[test]
fn route_state_crosses_from_mtp3_to_m3ua() {
    let mut bench = Bench::new("m2pa", 1);
    let acme = bench.first_link();
    for (message, news) in [("14 d307", DUNA), ("54 d307", DAVA)] {
        acme.manage(0, message);
        bench.expect_news(news, BEHIND);
    }
    for (message, news) in [("23 d307", SCON), ("1a d307 15", DUPU)] {
        acme.send(&unit(0, BEHIND, HOME, 0, &hex(message)));
        bench.expect_news(news, BEHIND);
    }
    drop(acme);
    bench.expect_news(DUNA, ACME);
    bench.daemon.expect_metric("varco_link_up", "peer=acme", 0);
}

#[test]
fn route_state_crosses_from_m3ua_to_mtp3() {
    let mut bench = Bench::new("mtp2", 1);
    let acme = bench.first_link();
    bench.home.send_frame(m3ua::ASPDN, &[]);
    acme.expect_management(0, "14 e903");
    // Traffic that ignores the news is answered with it.
    acme.send(&unit(5, ACME, HOME, 1, &isup::rsc(1)));
    acme.expect_management(0, "14 e903");

    drop(acme);
    let acme = bench.connect(0);
    assert_eq!(acme.restart(), ["14 e9 03"]);
    let _home = bench.daemon.attach("home", HOME, ACME);
    acme.expect_management(0, "54 e903");
    acme.manage(0, "15 e903");
    acme.expect_management(0, "54 e903");
}

#[test]
fn a_peer_cannot_prohibit_our_own_switch() {
    let mut bench = Bench::new("m2pa", 1);
    let acme = bench.first_link();
    acme.manage(0, "14 e903");
    bench.daemon.expect_log("speaks for a point code that is not the neighbour's");
    call(&mut bench.home, &acme, 1);
}

#[test]
fn a_changeover_and_its_changeback_lose_nothing_and_keep_the_order() {
    for protocol in PROTOCOLS {
        let mut bench = Bench::new(protocol, 2);
        let first = bench.first_link();
        let second = bench.second_link(&first);
        bench.send_releases(0..20);
        expect_releases(&second, 0..20);

        let (accepted, sent) = (second.go_deaf(), second.last_sent());
        bench.send_releases(20..40);
        drop(second);
        first.expect_management(1, &bench.changeover(true, sent));
        bench.send_releases(40..60);
        first.manage(1, &bench.changeover(false, accepted));
        expect_releases(&first, 20..60);

        let second = bench.second_link(&first);
        bench.send_releases(60..80);
        expect_releases(&second, 60..80);
        assert_eq!(bench.daemon.metrics().sum("varco_dropped_total", "peer=acme"), 0);
    }
}

#[test]
fn a_link_that_is_locked_under_load_loses_nothing() {
    const COUNT: u16 = 3000;
    for protocol in PROTOCOLS {
        let mut bench = Bench::new(protocol, 2);
        let first = bench.first_link();
        let second = bench.second_link(&first);
        let mut home = bench.home.duplicate();
        let load = std::thread::spawn(move || {
            for cic in 0..COUNT {
                home.send(&isup::rel(cic, 16));
                home.sync();
            }
        });
        expect_releases(&second, 0..1);
        assert!(bench.daemon.command(&["lock", "acme", "1"]).status.success());
        // Link 1 delivers everything before it stops, so its traffic need not wait for the order.
        let order = unit(0, GATEWAY, ACME, 1, &hex(&bench.changeover(true, second.last_sent())));
        let diverted: Vec<_> =
            std::iter::repeat_with(|| first.receive()).take_while(|it| *it != order).collect();
        let rest = [second.waiting(), diverted].concat();
        let before = 1 + rest.len() as u16;
        first.manage(1, &bench.changeover(false, second.go_deaf()));
        load.join().unwrap();
        assert_eq!(rest, (1..before).map(release).collect::<Vec<_>>());
        expect_releases(&first, before..COUNT);
        bench.daemon.expect_metric("varco_link_up", "peer=acme", 1);
    }
}

#[test]
fn a_reload_leaves_the_links_up_and_a_stop_takes_them_out_of_service() {
    for (protocol, out_of_service) in [("m2pa", "00 00 00 09"), ("mtp2", "01 03 00 00")] {
        let mut bench = Bench::new(protocol, 1);
        let acme = bench.first_link();
        bench.daemon.signal("HUP");
        bench.daemon.expect_log("configuration reloaded");
        call(&mut bench.home, &acme, 1);

        bench.daemon.signal("TERM");
        assert!(bench.daemon.wait().success());
        eventually("the link's last word", || {
            to_hex(acme.heard().last()?).ends_with(out_of_service).then_some(())
        });
    }
}
