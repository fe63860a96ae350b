//! The user parts' codecs, and calls through the whole core.

use std::sync::LazyLock;
use std::time::Instant;

use super::steps;
use crate::config::gateway::{Config, NeighbourKind};
use crate::lab::{POINT_CODES, Rig, national};
use crate::numbering::Emergency;
use crate::rules::{MoreDigits, RuleVerdict, Screen, ScreeningContext};
use crate::st763::Direction;
use crate::wire::isup::{Draft, Message};
use crate::wire::mtp3::{Label, Msu, ServiceIndicator};
use crate::wire::tup::{self, Dialect};

/// Further keys of the switch, and the peer's profile. An input's first octet chooses.
const NEIGHBOURS: &[(&str, &str)] = &[
    ("", "interface = 'A'"),
    ("", "interface = 'A'\nnumbering.phase = 2\nagreed.services = ['mcid', 'call-offering']"),
    ("", "interface = 'A'\ndiversion.role = 'serving'\nlimits.calls_per_second = 2"),
    ("", "interface = 'A'\ncarrier_selection = { role = 'access', codes = ['1022'] }"),
    ("numbering_phase = 4", "interface = 'C2'"),
    ("", "interface = 'D2'"),
    ("", "interface = 'F'"),
    ("", "interface = 'G'"),
    ("user_part = 'tup'", "interface = 'B1'"),
    ("", "interface = 'D1'"),
    ("user_part = 'tup'", "interface = 'A'"),
];

static CONFIGS: LazyLock<Vec<(Config, Screen)>> = LazyLock::new(|| {
    let compile = |&(switch, profile)| {
        let config = Rig::config(switch, profile, Rig::M3UA);
        let screen = config.neighbours.iter().find_map(|neighbour| match &neighbour.kind {
            NeighbourKind::Peer(peer) => Some(Screen::new(&peer.profile)),
            _ => None,
        });
        (config, screen.expect("the rig has a peer"))
    };
    NEIGHBOURS.iter().map(compile).collect()
});

/// A message that parses and is encoded again has the same parameters.
pub fn isup(input: &[u8]) {
    let Ok(message) = Message::parse(input) else { return };
    let _ = (message.cause(), message.group().count(), message.passed_along());
    let numbers = message.parameters().filter_map(|parameter| message.number(parameter.code));
    numbers
        .for_each(|number| assert_eq!(number.signals().to_string().len(), number.signals().len()));
    if let Ok(encoded) = Draft::from_message(&message).and_then(|draft| draft.encode()) {
        let again = Message::parse(&encoded).expect("what we encode parses");
        assert!(again.is_compact() && again.parameters().eq(message.parameters()));
    }
}

/// Encoding a message again changes nothing more than it did the first time.
pub fn tup(input: &[u8]) {
    for dialect in [Dialect::st763(), Dialect::q723()] {
        let Ok(message) = tup::Message::parse(dialect, 1, input) else { continue };
        let _ = (message.called(), message.calling(), message.group().count());
        if let Ok(encoded) = message.encode() {
            let again = tup::Message::parse(dialect, 1, &encoded).expect("what we encode parses");
            assert_eq!(again.encode(), Ok(encoded.clone()));
        }
    }
}

/// Whatever either side sends, and whenever, all that reaches the peer obeys its profile.
pub fn gateway(input: &[u8]) {
    let Some((&first, script)) = input.split_first() else { return };
    let (config, screen) = &CONFIGS[usize::from(first) % CONFIGS.len()];
    let mut now = Instant::now();
    let mut rig = Rig::new(config.clone(), now);
    for step in steps(script) {
        now += step.pause;
        rig.handle_timeout(now);
        let from = usize::from(step.choice & 1);
        let label = Label { opc: POINT_CODES[from], dpc: POINT_CODES[1 - from], sls: 1 };
        match step.choice >> 1 {
            0..=2 => rig.send(from, &national(label, ServiceIndicator::ISUP, step.octets), now),
            3..=5 => rig.send(from, &national(label, ServiceIndicator::TUP, step.octets), now),
            6 => rig.send(from, &national(label, ServiceIndicator::SCCP, step.octets), now),
            _ => rig.reconfigure(config.clone(), now),
        }
        rig.drain(|to, msu| {
            assert_eq!(msu.label.dpc, POINT_CODES[to]);
            assert!(to == 0 || obeys(screen, msu), "{:02x?} reached the peer", msu.payload);
        });
        assert!(rig.balance.holds(), "{:?}", rig.balance);
    }
}

/// Whether a gateway with the same profile, and a switch of the peer's own phase, would let the
/// message go out as it is. Any message but an IAM may belong to a call whose IAM was not seen.
fn obeys(screen: &Screen, msu: &Msu) -> bool {
    let context = ScreeningContext::new(Direction::Out, screen.phase(), screen.phase(), Rig::TODAY);
    let (more_digits, emergency) = (MoreDigits::CannotWait, Emergency::Unknown);
    let context = ScreeningContext { more_digits, emergency, ..context };
    screen.admits(msu.service)
        && (msu.service == ServiceIndicator::SCCP
            || screen.octets(msu.payload, &context).verdict == RuleVerdict::Pass)
}
