//! The gateway in a link between two exchanges, each of which takes the other for adjacent.

use super::*;

/// The switch's second point code.
const HOME_BEHIND: u32 = 1002;

struct Interconnect {
    daemon: Daemon,
    protocol: &'static str,
}

impl Interconnect {
    fn new(protocol: &'static str, links: usize) -> Self {
        Self { daemon: Self::setup(protocol, links).start(), protocol }
    }

    /// The gateway has no point code, and stands in for each exchange on the other's links.
    fn setup(protocol: &str, links: usize) -> Setup {
        let links = vec![protocol; links];
        let setup = Setup::new(Tcp).proxy("switch", "home", &[HOME, HOME_BEHIND], "acme", &links);
        setup.proxy("peer", "acme", &[ACME, BEHIND], "home", &links)
    }

    fn connect(&self, name: &str, slc: u8) -> MtpPeer {
        connect(&self.daemon, self.protocol, name, slc)
    }

    /// The first link of `home` and of `acme`, restarted.
    fn bring_up(&self) -> (MtpPeer, MtpPeer) {
        let (home, acme) = (self.connect("home", 0), self.connect("acme", 0));
        restart_both(&home, &acme);
        (home, acme)
    }

    fn reload(&self, change: impl FnOnce(&str) -> String) {
        self.daemon.setup.write("varco.toml", &change(&self.daemon.setup.config));
        assert!(self.daemon.command(&["reload"]).status.success());
    }
}

fn connect(daemon: &Daemon, protocol: &str, name: &str, slc: u8) -> MtpPeer {
    let (own, adjacent) = if name == "home" { (HOME, ACME) } else { (ACME, HOME) };
    Script { adjacent, ..Script::new(own, slc) }.connect(daemon, name, protocol)
}

#[track_caller]
fn expect_state(daemon: &Daemon, state: &str) {
    let status = || String::from_utf8(daemon.command(&["status"]).stdout).unwrap();
    eventually(&format!("a link to be {state}"), || status().contains(state).then_some(()));
}

#[track_caller]
fn restart_both(one: &MtpPeer, other: &MtpPeer) {
    for link in [one, other] {
        link.expect_in_service(true);
        link.manage(link.slc, "17");
    }
    for link in [one, other] {
        assert_eq!(link.expect_restart(), [""; 0], "no destination is prohibited");
    }
}

/// Places a whole call, which must pass unchanged.
#[track_caller]
fn call_across(from: &MtpPeer, to: &MtpPeer, cic: u16) {
    use isup::{acm, anm, iam, rel, rlc};
    let setup =
        [(from, to, iam(cic, "0612345678", "")), (to, from, acm(cic)), (to, from, anm(cic))];
    for (from, to, message) in
        setup.into_iter().chain([(from, to, rel(cic, 16)), (to, from, rlc(cic))])
    {
        let message = unit(5, from.own, to.own, 0, &message);
        from.send(&message);
        to.expect(&message);
    }
}

#[test]
fn the_first_exchange_to_connect_is_withheld_until_the_other_comes() {
    for protocol in PROTOCOLS {
        for [first, second] in [["home", "acme"], ["acme", "home"]] {
            let line = Interconnect::new(protocol, 1);
            let first = line.connect(first, 0);
            expect_state(&line.daemon, "withheld");
            first.expect_in_service(false);
            let second = line.connect(second, 0);
            restart_both(&first, &second);
            call_across(&first, &second, 1);
            call_across(&second, &first, 2);
        }
    }
}

#[test]
fn calls_for_the_point_code_that_the_gateway_uses_are_screened() {
    let line = Interconnect::new("mtp2", 1);
    let (home, acme) = line.bring_up();
    acme.send(&unit(5, ACME, HOME, 7, &isup::iam(7, "0612345678", isup::CUG)));
    let release = acme.receive();
    assert_eq!(release[..5], unit(5, HOME, ACME, 7, &[]));
    assert_eq!(isup::release_of(&release[5..]), (7, 29));
    call_across(&acme, &home, 1);
}

#[test]
fn a_cut_fails_the_other_line_and_a_mend_restores_both() {
    for protocol in PROTOCOLS {
        let line = Interconnect::new(protocol, 1);
        let (home, acme) = line.bring_up();
        drop(acme);
        home.expect_in_service(false);
        line.daemon.expect_log("the neighbour named in `proxy_for` is out of reach");
        expect_state(&line.daemon, "withheld");
        assert_eq!(home.waiting(), [[0; 0]; 0], "a direct link would have carried no TFP");

        let acme = line.connect("acme", 0);
        restart_both(&home, &acme);
        call_across(&home, &acme, 1);
    }
}

#[test]
fn a_gateway_that_stops_prohibits_nothing_in_the_name_of_an_exchange() {
    let line = Interconnect::new("mtp2", 1);
    let (home, acme) = line.bring_up();
    line.daemon.signal("TERM");
    for link in [home, acme] {
        link.expect_in_service(false);
        assert_eq!(link.waiting(), [[0; 0]; 0]);
    }
}

#[test]
fn a_mated_pair_carries_the_calls_while_either_gateway_reaches_each_exchange() {
    let pair = LinkedPair::start(|| Interconnect::setup("mtp2", 2));
    let [first, second] = &pair.daemons;
    let (home, acme) = (connect(first, "mtp2", "home", 0), connect(first, "mtp2", "acme", 0));
    restart_both(&home, &acme);
    // The second gateway has no link to `home`, and stands in for it all the same.
    let spare = connect(second, "mtp2", "acme", 1).tested();
    spare.restart();
    second.expect_metric("varco_link_up", "peer=acme", 1);
    // The mate link keeps its order, so the first gateway knows of that route once this arrives.
    let reset = unit(5, ACME, HOME, 0, &isup::rsc(9));
    spare.send(&reset);
    home.expect(&reset);

    drop(acme);
    home.expect_management(0, "34 d307");
    call_across(&home, &spare, 1);
    drop(spare);
    home.expect_in_service(false);
    assert_eq!(home.waiting(), [[0; 0]; 0]);
}

#[test]
fn the_loss_of_one_link_of_two_does_not_disturb_the_other_exchange() {
    let line = Interconnect::new("mtp2", 2);
    let (home, acme) = line.bring_up();
    let spare = line.connect("acme", 1).tested();
    assert_eq!(acme.receive()[..6], unit(0, HOME, ACME, 1, &[0x51]));
    drop(acme);
    assert_eq!(spare.receive()[..6], unit(0, HOME, ACME, 0, &[0x11]));
    call_across(&home, &spare, 1);
}

#[test]
fn an_exchange_gets_its_tra_only_after_the_other_has_sent_its_routes_and_its_own() {
    let line = Interconnect::new("m2pa", 1);
    let (home, acme) = (line.connect("home", 0), line.connect("acme", 0));
    let (home, acme) = (home.tested(), acme.tested());
    home.manage(0, "17");
    acme.expect_restart();
    acme.manage(0, "14 d307");
    assert_eq!(home.waiting(), [[0; 0]; 0]);
    acme.manage(0, "17");
    assert_eq!(home.expect_restart(), ["14 d3 07"]);
}

#[test]
fn route_state_about_the_points_behind_each_exchange_crosses_in_its_name() {
    let line = Interconnect::new("mtp2", 1);
    let (home, acme) = line.bring_up();
    for (from, to, behind) in [(&acme, &home, "d307"), (&home, &acme, "ea03")] {
        for heading in ["14", "54", "34", "54"] {
            from.manage(0, &format!("{heading} {behind}"));
            to.expect_management(0, &format!("{heading} {behind}"));
        }
        to.manage(0, &format!("15 {behind}"));
        to.expect_management(0, &format!("54 {behind}"));
    }
    for congested_or_unequipped in ["23 d307", "1a d207 15"] {
        acme.manage(0, congested_or_unequipped);
        home.expect_management(0, congested_or_unequipped);
    }
}

#[test]
fn the_neighbour_stood_in_for_may_be_on_m3ua() {
    for protocol in PROTOCOLS {
        let setup = Setup::new(Tcp).switch("home", HOME, "");
        let daemon = setup.proxy("peer", "acme", &[ACME], "home", &[protocol]).start();
        let acme =
            Script { adjacent: HOME, ..Script::new(ACME, 0) }.connect(&daemon, "acme", protocol);
        for cic in 1..=2 {
            expect_state(&daemon, "withheld");
            let mut home = daemon.attach("home", HOME, ACME);
            acme.expect_in_service(true);
            assert_eq!(acme.restart(), [""; 0]);
            home.expect_frame(DAVA);
            call(&mut home, &acme, cic);
            drop(home);
            acme.expect_in_service(false);
        }
    }
}

#[test]
fn a_lock_on_one_side_withholds_the_other_until_the_unlock() {
    let line = Interconnect::new("mtp2", 1);
    let (home, acme) = line.bring_up();
    assert!(line.daemon.command(&["lock", "acme"]).status.success());
    [&home, &acme].iter().for_each(|link| link.expect_in_service(false));
    expect_state(&line.daemon, "withheld");
    [&home, &acme].iter().for_each(|link| drop(link.waiting()));
    assert!(line.daemon.command(&["unlock", "acme"]).status.success());
    restart_both(&home, &acme);
    call_across(&acme, &home, 1);
}

#[test]
fn a_reload_that_renumbers_the_neighbours_leaves_the_links_up() {
    let line = Interconnect::new("mtp2", 1);
    let (home, acme) = line.bring_up();
    let first = "[[switch]]\nname = 'new'\npoint_codes = [7]\n[[switch]]";
    line.reload(|config| config.replacen("[[switch]]", first, 1));
    [&home, &acme].iter().for_each(|link| link.expect_management(0, "14 0700"));
    call_across(&home, &acme, 1);
}

#[test]
fn a_reload_that_ends_or_begins_a_proxy_restarts_that_link_under_its_new_point_code() {
    let line = Interconnect::new("mtp2", 1);
    let (home, _acme) = line.bring_up();
    line.reload(|config| {
        config.replace("proxy_for = 'acme'", "") + &format!("[gateway]\npoint_code = {GATEWAY}")
    });
    home.expect_closed();
    let home = Script::new(HOME, 0).connect(&line.daemon, "home", "mtp2").tested();
    assert_eq!(home.expect_restart(), ["14 d2 07", "14 d3 07"], "acme is withheld until our TRA");

    line.reload(str::to_owned);
    home.expect_closed();
    let (home, acme) = line.bring_up();
    call_across(&home, &acme, 1);
}
