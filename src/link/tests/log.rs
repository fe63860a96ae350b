//! What the debug log shows of the protocols, and that it shows nothing of the traffic.

use std::io;
use std::sync::{Arc, Mutex};

use tracing::subscriber::{DefaultGuard, NoSubscriber};
use tracing::{Dispatch, Level};

use super::mixed::Joined;
use super::rig::*;
use crate::testing::hex;

/// The lines that this thread logs, for as long as it lives.
struct CapturedLog {
    text: SharedText,
    _default: DefaultGuard,
    /// While only one subscriber exists, tracing lets whichever thread first reaches a call site
    /// decide whether it is enabled, and the threads of other tests would disable it.
    _second: Dispatch,
}

#[derive(Clone, Default)]
struct SharedText(Arc<Mutex<Vec<u8>>>);

impl io::Write for SharedText {
    fn write(&mut self, octets: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(octets)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl CapturedLog {
    fn start() -> Self {
        let (text, _second) = (SharedText::default(), Dispatch::new(NoSubscriber::new()));
        let writer = text.clone();
        let lines = tracing_subscriber::fmt().with_max_level(Level::DEBUG).with_ansi(false);
        let lines = lines.without_time().with_level(false).with_target(false);
        let _default =
            tracing::subscriber::set_default(lines.with_writer(move || writer.clone()).finish());
        Self { text, _default, _second }
    }

    /// Empties the log, and returns the lines that name this neighbour.
    fn take(&self, peer: &str) -> Vec<String> {
        let text = String::from_utf8(std::mem::take(&mut self.text.0.lock().unwrap())).unwrap();
        assert!(text.lines().all(|line| line.contains("{peer=")), "a line has no span:\n{text}");
        text.lines()
            .filter(|line| line.contains(&format!("{{peer={peer}")))
            .map(str::to_owned)
            .collect()
    }
}

#[track_caller]
fn assert_in_order(lines: &[String], expected: &[&str]) {
    let mut rest = lines.iter();
    for wanted in expected {
        assert!(rest.any(|line| line == wanted), "`{wanted}` is missing or early in {lines:#?}");
    }
}

#[test]
fn an_asp_and_its_server_are_followed_from_aspup_to_the_end_of_t_r() {
    let log = CapturedLog::start();
    let mut rig = LinksRig::new(&pair("", &[&format!("{SGP}, name = 'rome'")]));
    let asp = rig.activate("acme", 0, "b=2");
    rig.say(asp, "DAUD 12=1001,7");
    rig.close(asp);
    rig.wait(2000);
    assert_eq!(
        log.take("acme"),
        [
            "link{peer=acme link=rome}: received ASPUP",
            "link{peer=acme link=rome}: sent ASPUP ACK",
            "link{peer=acme link=rome}: remote ASP state changed from=ASP-DOWN to=ASP-INACTIVE",
            "neighbour{peer=acme}: AS state changed from=AS-DOWN to=AS-INACTIVE",
            "link{peer=acme link=rome}: sent NTFY (status: AS-INACTIVE)",
            "link{peer=acme link=rome}: received ASPAC (traffic mode type: 2)",
            "link{peer=acme link=rome}: remote ASP state changed from=ASP-INACTIVE to=ASP-ACTIVE",
            "link{peer=acme link=rome}: sent ASPAC ACK (traffic mode type: 2)",
            "neighbour{peer=acme}: AS state changed from=AS-INACTIVE to=AS-ACTIVE",
            "link{peer=acme link=rome}: sent NTFY (status: AS-ACTIVE)",
            "link{peer=acme link=rome}: received DAUD (affected point code: 1001 7)",
            "link{peer=acme link=rome}: sent DUNA (affected point code: 1001 7)",
            "link{peer=acme link=rome}: remote ASP state changed from=ASP-ACTIVE to=ASP-DOWN",
            "neighbour{peer=acme}: AS state changed from=AS-ACTIVE to=AS-PENDING",
            "neighbour{peer=acme}: AS state changed from=AS-PENDING to=AS-DOWN",
        ]
    );
}

#[test]
fn our_own_asp_is_followed_and_a_long_message_is_cut_short() {
    let log = CapturedLog::start();
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let sgp = rig.serve("acme", 0);
    rig.say(sgp, &format!("DAVA 12={}", ["1"; 1000].join(",")));
    assert_in_order(
        &log.take("acme"),
        &[
            "link{peer=acme link=0}: sent ASPUP",
            "link{peer=acme link=0}: local ASP state changed from=ASP-DOWN to=ASP-INACTIVE",
            "link{peer=acme link=0}: received ASPAC ACK",
            "link{peer=acme link=0}: local ASP state changed from=ASP-INACTIVE to=ASP-ACTIVE",
            &format!(
                "link{{peer=acme link=0}}: received DAVA (affected point code: {}...)",
                "1 ".repeat(16)
            ),
        ],
    );
}

#[test]
fn an_m2pa_link_is_followed_from_alignment_to_failure() {
    let log = CapturedLog::start();
    let mut joined = Joined::new(&[]);
    joined.near.close(joined.ends[0]);
    let lines = log.take("far");
    assert_in_order(
        &lines,
        &[
            "link{peer=far link=0}: M2PA state changed from=out-of-service to=not-aligned",
            "link{peer=far link=0}: sent link status Alignment",
            "link{peer=far link=0}: received link status Proving Emergency",
            "link{peer=far link=0}: MTP3 link state changed from=down to=testing",
            "link{peer=far link=0}: sent SLTM opc=500 dpc=600 slc=0",
            "link{peer=far link=0}: received SLTA opc=600 dpc=500 slc=0",
            "link{peer=far link=0}: MTP3 link state changed from=testing to=awaiting-test",
            "link{peer=far link=0}: MTP3 link state changed from=awaiting-test to=available",
            "neighbour{peer=far}: MTP3 link set state changed from=unavailable to=restarting",
            "link{peer=far link=0}: sent TFP (about: 1001) opc=500 dpc=600 slc=0",
            "link{peer=far link=0}: received TRA opc=600 dpc=500 slc=0",
            "neighbour{peer=far}: MTP3 link set state changed from=restarting to=available",
            "link{peer=far link=0}: M2PA state changed from=in-service to=out-of-service \
             reason=\"the connection closed\"",
            "link{peer=far link=0}: changeover began",
            "link{peer=far link=0}: changeover ended lost=0",
        ],
    );
    let proving = lines.iter().filter(|line| line.contains("link status Proving"));
    assert_eq!(proving.count(), 2, "a repeated status is logged once in each direction");
}

#[test]
fn an_mtp2_link_is_followed_through_alignment_without_its_repetitions() {
    let log = CapturedLog::start();
    let gateway = pair("", &["protocol = 'mtp2', socket = 'a'"])
        .replace("transport = 'tcp', protocol", "protocol");
    let mut rig = LinksRig::new(&format!("gateway.point_code = 500\n{gateway}"));
    let link = rig.connect("acme", 0);
    for unit in ["ff ff 01 00", "ff ff 01 00", "ff ff 01 02", "ff ff 01 02", "ff ff 00", "ff ff 00"]
    {
        rig.links.handle_frame(link, &hex(&format!("{unit} 0000")), rig.now);
        rig.wait(300);
    }
    assert_eq!(
        log.take("acme"),
        [
            "MTP2 state changed from=out-of-service to=not-aligned",
            "sent SIO",
            "received SIO",
            "MTP2 state changed from=not-aligned to=aligned",
            "sent SIE",
            "received SIE",
            "MTP2 state changed from=aligned to=proving",
            "MTP2 state changed from=proving to=aligned-ready",
            "MTP2 state changed from=aligned-ready to=in-service",
            "MTP3 link state changed from=down to=testing",
            "sent SLTM opc=500 dpc=2002 slc=0",
        ]
        .map(|line| format!("link{{peer=acme link=0}}: {line}"))
    );
}

#[test]
fn traffic_is_not_logged() {
    let log = CapturedLog::start();
    let mut joined = Joined::new(&[]);
    let (home, _) = (joined.near.activate("home", 0, ""), joined.far.activate("acme", 0, ""));
    joined.run(100);
    assert!(!log.take("").is_empty());
    assert!(joined.near.say(home, &format!("DATA {}", traffic())));
    joined.near.send("home", 0..20);
    joined.near.send("acme", 0..20);
    joined.run(100);
    assert_eq!((joined.arrived.len(), log.take("")), (20, vec![]));
}
