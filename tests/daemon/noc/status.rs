//! `varco status`.

use std::time::{Duration, SystemTime};

use serde_json::json;

use super::A;
use crate::support::*;

const BLO: &str = "13";

/// Each line of a command's output, with its words one space apart.
#[track_caller]
fn lines(daemon: &Daemon, command: &str) -> Vec<String> {
    let ran = daemon.ask(command);
    let lines = ran.expect(0, &[], &[]).stdout.lines();
    lines.map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

#[track_caller]
fn expect_one_screen(text: &str) {
    assert!(text.lines().count() < 24 && text.lines().all(|line| line.len() <= 80), "{text}");
}

#[test]
fn it_fits_one_screen_with_one_peer_and_with_a_hundred() {
    for count in [1, 100] {
        let peers = || (0..count).map(|n| (format!("an-operator-with-a-long-name-{n}"), ACME + n));
        let setup = Setup::new(Tcp).switch("home", HOME, "");
        let daemon = peers().fold(setup, |it, (name, code)| it.peer(&name, code, "", A)).start();
        let down = daemon.ask("status");
        down.expect(0, &[&format!("{} problems", 2 * (count + 1)), "home link 0 is down"], &[]);
        assert_eq!(down.stdout.contains("and 97 more"), count == 100, "{}", down.stdout);

        let mut home = daemon.attach("home", HOME, ACME);
        let mut attached =
            Vec::from_iter(peers().map(|(name, code)| daemon.attach(&name, code, HOME)));
        for peer in &mut attached {
            peer.send(&isup::iam(1, "287654321", ""));
            home.receive();
        }
        let well = daemon.ask("status");
        well.expect(0, &["ready, no problems", "CALLS IN", "CALLS OUT", "leading-zero"], &[]);
        expect_one_screen(&well.stdout);
        assert_eq!(
            daemon.ask("status --all").stdout.matches(" active ").count(),
            attached.len() + 1
        );
    }
}

#[test]
fn what_is_wrong_comes_first_with_the_time_at_which_it_began() {
    let daemon = Setup::pair(Tcp, A).start();
    let (_home, acme) = daemon.attach_pair();
    expect_one_screen(&daemon.ask("status").stdout);
    std::thread::sleep(Duration::from_millis(2100));
    let link = |name: &str| {
        daemon.ask(&format!("status --json --peer {name}")).json()[0]["neighbours"][0]["links"][0]
            .take()
    };
    let failed = SystemTime::now();
    drop(acme);
    daemon.expect_metric("varco_route_up", "peer=acme", 0);

    let lines = lines(&daemon, "status");
    assert!(lines[0].ends_with("2 problems"), "{lines:#?}");
    assert_eq!(lines[2], "The route to acme (2002) is unavailable");
    assert!(lines[3].starts_with("acme link 0 is down since "), "{lines:#?}");
    let [home, acme] = ["home", "acme"].map(link);
    let [up, down] = [&home, &acme].map(|link| {
        humantime::parse_rfc3339(link["since"].as_str().unwrap()).unwrap() + Duration::from_secs(1)
    });
    assert!(up < failed && failed < down && home["seconds"].as_u64() >= Some(2), "{home} {acme}");
}

#[test]
fn one_command_lists_the_blocked_circuits_of_every_neighbour() {
    let daemon = Setup::pair(Tcp, A).switch("annex", 1002, "").start();
    let (mut home, mut acme) = daemon.attach_pair();
    daemon.ask("status --blocked").expect(0, &["No circuit is known to be blocked"], &[]);
    acme.passes(&mut home, &isup::iam(20, "0612345678", ""));
    // A group blocking for a hardware failure, of four circuits (Q.763 Table 40).
    acme.passes(&mut home, &isup::message(1, "18 01 01 02 03 0f"));
    home.passes(&mut acme, &isup::message(6, BLO));
    home.far = 1002;
    let mut annex = daemon.attach("annex", 1002, HOME);
    annex.passes(&mut home, &isup::message(9, BLO));

    daemon.ask("status").expect(0, &["1 problem", "acme has 5 blocked circuits"], &[]);
    let listed = lines(&daemon, "status --blocked");
    let rows = listed.iter().filter_map(|line| line.split_once(" blocked ")).skip(1);
    let rows = rows.map(|(circuits, rest)| format!("{circuits}: {}", &rest["00:00:00 ".len()..]));
    let expected = [
        "home 1001 and 1002 9: 1002 (maintenance)",
        "acme 2002 and 1001 1-4: 2002 (hardware-failure)",
        "acme 2002 and 1001 6: 1001 (maintenance)",
    ];
    assert_eq!(Vec::from_iter(rows), expected, "{listed:#?}");
    daemon.ask("status --peer acme --circuits").expect(0, &["6    blocked", "20   seized"], &[]);

    let status = daemon.ask("status --peer home --blocked --json").json().remove(0);
    let sixth = &status["neighbours"][0]["circuits"][5];
    assert_eq!([&sixth["cic"], &sixth["blocked_by_peer"]], [&json!(6), &json!(["maintenance"])]);
}

#[test]
fn a_circuit_that_is_not_followed_is_not_called_free() {
    let pair = LinkedPair::start(|| {
        let link = "link = [{ transport = 'tcp', listen = '127.0.0.1:0' }]";
        Setup::pair(Tcp, A)
            .text(&format!("[[transfer_point]]\nname = 'stp'\npoint_codes = [600]\n{link}"))
    });
    let [active, standby] = &pair.daemons;
    let (mut home, mut acme) = active.attach_pair();
    acme.passes(&mut home, &isup::iam(7, "0612345678", ""));
    active.ask("status --peer home --circuits").expect(0, &["1001 and 2002  7    seized"], &[]);
    active.ask("status --peer stp --circuits").expect(0, &["No circuit ends at stp"], &[]);
    standby.ask("status --peer acme --circuits").expect(0, &["ask the active gateway"], &[]);
    let follows = |daemon: &Daemon| {
        daemon.ask("status --peer acme --json").json()[0]["neighbours"][0]["follows_circuits"]
            .take()
    };
    assert_eq!([active, standby].map(follows), [true, false]);
}

#[test]
fn the_slices_of_a_long_list_hold_every_circuit_once_and_in_order() {
    let codes = [ACME, ACME + 1, 7];
    let mut setup = Setup::pair(Tcp, A);
    setup.config = setup.config.replace(&format!("[{ACME}]"), &format!("{codes:?}"));
    let daemon = setup.start();
    let (mut home, mut acme) = daemon.attach_pair();
    for code in codes {
        acme.own = code;
        for cic in [0, 255, 256, 4095] {
            acme.send(&isup::iam(cic, "0612345678", ""));
            home.receive();
        }
    }
    let status = daemon.ask("status --circuits --json").json().remove(0);
    let listed = status["neighbours"][1]["circuits"].as_array().unwrap().iter();
    let listed = listed.map(|it| json!([it["point_code"], it["cic"]]));
    let expected =
        [7, ACME, ACME + 1].map(|code| [0, 255, 256, 4095].map(|cic| json!([code, cic])));
    assert_eq!(Vec::from_iter(listed), expected.concat());
    assert_eq!(status["neighbours"][0]["circuits"], json!([]));
}
