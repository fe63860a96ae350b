//! The gateway in an E1 line, on the virtual spans of the real driver.
//!
//! These tests share the lines of `with-e1`, so they run one at a time. Line 1 must have `mtp2`
//! channels and line 2 `fcshdlc` ones, and then each call crosses both kinds.

use std::fs::{self, File, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::{env, thread};

use crate::exchange::Exchange;
use crate::support::*;

const DEVICE: &str = "/dev/dahdi/channel";

/// An exchange at the far end of a line.
#[derive(Clone, Copy)]
struct LineEnd {
    name: &'static str,
    own: u32,
    far: u32,
    channel: u16,
    /// What to write to `$E1_CUT` to cut its line.
    cut: &'static str,
}

const OURS: LineEnd = LineEnd { name: "home", own: HOME, far: ACME, channel: 16, cut: "1,1,0,0" };
const THEIRS: LineEnd =
    LineEnd { name: "acme", own: ACME, far: HOME, channel: 109, cut: "0,0,1,1" };

impl LineEnd {
    /// The exchange is configured for a direct link to the other.
    fn start(self, setup: &Setup, calls: &[&str]) -> Exchange {
        let link = format!("dahdi {}", self.channel);
        Exchange::start(setup, &link, [self.own, self.far, self.far], calls)
    }
}

fn cut(spans: &str) {
    fs::write(env::var_os("E1_CUT").expect("run this under with-e1"), spans).unwrap();
}

/// The file that `varco init --dahdi` writes, on the inner ends of the two lines, and enforcing.
fn in_the_line() -> Setup {
    cut("0,0,0,0");
    let kinds = fs::read_to_string("/run/dahdi/system.conf").unwrap();
    assert!(kinds.contains("mtp2=47") && kinds.contains("fcshdlc=78"), "see WITH_E1_SIGNALLING");
    let mut setup = Setup::new(Tcp);
    succeed(setup.varco().args(["init", "--dahdi", "."]));
    let file = fs::read_to_string(setup.path("varco.toml")).unwrap();
    setup.config = file.replace("= 47", "= 78").replace("= 16", "= 47").replace(":9763", ":0");
    setup.file("profiles/acme.toml", "interface = 'A'")
}

/// A gateway with one link, on this channel.
fn on_channel(number: u16) -> Setup {
    let link = format!("link = [{{ protocol = 'mtp2', dahdi_channel = {number} }}]");
    Setup::transfer_point(Tcp).text(&format!("[[switch]]\nname = 'home'\npoint_codes = 1\n{link}"))
}

/// Applies these lines of a `system.conf`, and leaves the other channels as they are.
fn configure_driver(setup: &Setup, lines: &str) {
    setup.write("system.conf", &format!("{lines}\n"));
    succeed(Command::new("dahdi_cfg").arg("-c").arg(setup.path("system.conf")));
}

/// Waits until `varco status` prints each of these texts, however they are spaced.
#[track_caller]
fn expect_status(daemon: &Daemon, texts: &[&str]) {
    eventually(&format!("{texts:?} in the status"), || {
        let status = Vec::from_iter(daemon.ask("status --all").stdout.split_whitespace()).join(" ");
        texts.iter().all(|text| status.contains(text)).then_some(())
    });
}

#[test]
#[ignore = "needs with-e1 and libss7-dev"]
fn a_call_crosses_with_its_zero_restored_and_a_closed_user_group_gets_cause_29() {
    let daemon = in_the_line().start();
    let home = OURS.start(&daemon.setup, &[]);
    expect_status(&daemon, &["home 0 mtp2/dahdi channel 47 withheld"]);
    let calls = ["287654321,0612345678", "0287654322,0612345678,3"];
    let mut acme = THEIRS.start(&daemon.setup, &calls);
    acme.expect_all_cleared();
    ["ANM cic=1", "RLC cic=1", "REL cic=2 cause=29"].iter().for_each(|line| acme.expect(line));
    home.expect("IAM cic=1 called=0287654321# calling=0612345678");
    assert!(!home.log().contains("cic=2"));

    // The caller has ended, which leaves its `fcshdlc` line with flags only.
    daemon.expect_log("nothing arrives on the signalling timeslot");
    home.expect_state("down");
}

#[test]
#[ignore = "needs with-e1 and libss7-dev"]
fn a_cut_line_fails_the_other_exchanges_link_and_calls_cross_once_it_is_mended() {
    let daemon = in_the_line().start();
    for (near, far) in [(OURS, THEIRS), (THEIRS, OURS)] {
        let [behind_cut, other] = [near, far].map(|end| end.start(&daemon.setup, &[]));
        let link = format!("peer={}", near.name);
        for exchange in [&behind_cut, &other] {
            exchange.expect_state("up");
        }
        cut(near.cut);
        other.expect_state("down");
        daemon.expect_metric("varco_line_alarm", &link, 1);
        expect_status(&daemon, &[&format!("{} 0 red abort", near.name), "red alarm: no framed"]);

        cut("0,0,0,0");
        daemon.expect_metric("varco_link_up", "", 2);
        daemon.expect_metric("varco_line_alarm", "", 0);
        for exchange in [&behind_cut, &other] {
            exchange.expect_state("up");
        }
        daemon.expect_metric("varco_line_events_total", &format!("{link},event=alarm"), 1);
        // An exchange calls only when it starts, so another takes this one's place.
        drop(behind_cut);
        near.start(&daemon.setup, &["0287654321,0612345678"]).expect_all_cleared();
        other.expect("REL cic=1 cause=16");
    }
}

#[test]
#[ignore = "needs with-e1"]
fn a_burst_fills_each_kind_of_channel_both_ways_and_arrives_whole_and_in_order() {
    /// Enough for the sequence numbers to wrap twice.
    const MESSAGES: u16 = 300;
    // At each end of the line, a gateway stands in for an M3UA switch.
    let end = |own, far, channel: u16| {
        let link = format!("link = [{{ protocol = 'mtp2', dahdi_channel = {channel} }}]");
        let line = format!("[[switch]]\nname = 'far'\npoint_codes = {far}\nproxy_for = 'near'");
        // An emulated processor can take longer than the usual T7 to read the burst.
        let timers = "mtp_timers = { q703_t7 = '30s' }";
        let setup = Setup::new(Tcp).switch("near", own, "");
        let daemon = setup.text(&line).text(&link).text(timers).start();
        (daemon.attach("near", own, far), daemon)
    };
    for [first, second] in [[16, 47], [78, 109]] {
        let mut ends = [end(HOME, ACME, first), end(ACME, HOME, second)];
        ends.iter().for_each(|(_, daemon)| daemon.expect_metric("varco_route_up", "", 2));
        for (switch, _) in &mut ends {
            (0..MESSAGES).for_each(|cic| switch.send(&isup::acm(cic)));
        }
        for (switch, daemon) in &mut ends {
            (0..MESSAGES).for_each(|cic| switch.expect(&isup::acm(cic)));
            assert!(!daemon.log().contains("link down"));
        }
    }
}

#[test]
#[ignore = "needs with-e1"]
fn an_alarm_that_began_before_the_gateway_is_seen_and_so_is_a_change_of_its_kind() {
    cut("1,0,0,0");
    let alarms = || succeed(&mut Command::new("dahdi_scan"));
    eventually("the driver's alarm", || alarms().contains("alarms=YEL").then_some(()));
    let daemon = on_channel(47).start();
    expect_status(&daemon, &["channel 47 alarm", "home 0 yellow"]);
    cut("1,1,0,0");
    expect_status(&daemon, &["home 0 red"]);
    cut("0,0,0,0");
    expect_status(&daemon, &["channel 47 aligning", "home 0 - abort"]);
}

#[test]
#[ignore = "needs with-e1"]
fn an_fcshdlc_line_is_kept_full_and_its_damaged_frames_are_counted() {
    // The far end of timeslot 1 stays a clear channel, on which the test sees and makes raw bits.
    let setup = on_channel(32);
    configure_driver(&setup, "fcshdlc=32");
    let daemon = setup.start();
    let mut line = File::options().read(true).write(true).open("/dev/dahdi/chan/001/001").unwrap();
    eventually("three equal units with one flag between them", || {
        let mut octets = [0; 1024];
        let len = line.read(&mut octets).unwrap();
        let bits = String::from_iter(octets[..len].iter().map(|octet| format!("{octet:08b}")));
        let units = Vec::from_iter(bits.split("01111110"));
        units.windows(3).any(|it| it[0].len() >= 48 && it == [it[0]; 3]).then_some(())
    });

    let (bad_check, aborted) = ("7e 7e 01 02 03 04 05 06 7e", "7e 7e 01 02 03 ff ff 7e 7e");
    line.write_all(&hex(&(bad_check.repeat(5) + &aborted.repeat(3)))).unwrap();
    daemon.expect_metric("varco_line_events_total", "event=bad-frame", 5);
    daemon.expect_metric("varco_line_events_total", "event=abort", 3);
}

#[test]
#[ignore = "needs with-e1"]
fn a_channel_is_opened_again_when_dahdi_cfg_changes_its_kind() {
    let setup = on_channel(34);
    configure_driver(&setup, "fcshdlc=34");
    let daemon = setup.start();
    expect_status(&daemon, &["channel 34 aligning"]);
    configure_driver(&daemon.setup, "clear=34");
    expect_status(&daemon, &["channel 34 down", "write `mtp2=34` or `fcshdlc=34`"]);
    configure_driver(&daemon.setup, "mtp2=34");
    expect_status(&daemon, &["channel 34 aligning"]);
}

#[test]
#[ignore = "needs with-e1 and libss7-dev"]
fn a_silence_is_no_longer_given_as_the_reason_once_the_exchange_sends() {
    let daemon = in_the_line().start();
    expect_status(&daemon, &["nothing arrives on the signalling timeslot"]);
    let _acme = THEIRS.start(&daemon.setup, &[]);
    eventually("a withheld link with no stale reason", || {
        let status = daemon.ask("status").stdout;
        (status.contains("withheld") && !status.contains("nothing arrives")).then_some(())
    });
}

#[test]
#[ignore = "needs with-e1"]
fn a_channel_that_cannot_be_used_is_reported_with_the_fix() {
    for (number, fix) in [(200, "counted across all spans"), (2, "write `mtp2=2` or `fcshdlc=2`")] {
        expect_status(&on_channel(number).start(), &[&format!("channel {number} down"), fix]);
    }
}

#[test]
#[ignore = "needs with-e1"]
fn a_forbidden_or_busy_channel_is_tried_until_it_opens_and_a_reload_hands_it_over() {
    let holder = File::open("/dev/dahdi/chan/002/016").unwrap();
    fs::set_permissions(DEVICE, Permissions::from_mode(0o000)).unwrap();
    let daemon = on_channel(47).under("set -- setpriv --bounding-set=-all \"$@\"").start();
    let reported = thread::scope(|it| it.spawn(|| daemon.expect_log("may not open")).join());
    fs::set_permissions(DEVICE, Permissions::from_mode(0o600)).unwrap();
    reported.unwrap();

    daemon.expect_log("it is busy; stop the program that has it open");
    drop(holder);
    expect_status(&daemon, &["channel 47 aligning"]);
    assert!(!daemon.ask("status").stdout.contains("cannot open"));

    daemon.setup.write("varco.toml", &daemon.setup.config.replace("47", "47, name = 'new'"));
    daemon.ask("reload").expect(0, &[], &[]);
    expect_status(&daemon, &["new mtp2/dahdi channel 47 aligning"]);
    assert_eq!(daemon.log().matches("it is busy").count(), 1);
}
