//! Who takes part in the demonstration, what they send, and what ST 763 says must come of it.

use super::script::{DemoParty, DemoSide, DemoSide::*, PartyKind, Scene, SceneStep};
use crate::lab::POINT_CODES;
use crate::lab::isup::messages::{self, CLOSED_USER_GROUP, PRIVATE, acm, anm, iam, rlc};
use crate::lab::tup::messages as tup;
use crate::st763::Rule;
use crate::wire::isup::{Cause, Draft, Location, MessageType, NatureOfAddress, ParameterCode as P};
use crate::wire::mtp3::{Cic, Payload, PointCode, ServiceIndicator};
use crate::wire::tup::Kind;

/// Every call uses this circuit, so each also shows that the call before left it idle.
pub const CIC: Cic = Cic::from_low_bits(1);

pub const HOME: DemoParty = DemoParty {
    name: "home",
    point_code: POINT_CODES[0],
    service: ServiceIndicator::ISUP,
    about: "our own exchange",
    role: PartyKind::Switch(""),
};

pub const ACME: DemoParty = DemoParty {
    name: "acme",
    point_code: POINT_CODES[1],
    service: ServiceIndicator::ISUP,
    about: "another operator's, on interface A (fixed to fixed)",
    role: PartyKind::Peer(
        "interface = 'A'\n\
         diversion = { role = 'serving' }\n\
         carrier_selection = { role = 'access', codes = ['1022'] }",
    ),
};

pub const LEGACY: DemoParty = DemoParty {
    name: "legacy",
    point_code: PointCode::from_low_bits(1002),
    service: ServiceIndicator::TUP,
    about: "an older one of ours, which speaks TUP",
    role: PartyKind::Switch("user_part = 'tup'"),
};

pub const MOBILE: DemoParty = DemoParty {
    name: "mobile",
    point_code: PointCode::from_low_bits(3003),
    about: "a mobile operator's, on interface B1 (TUP)",
    role: PartyKind::Peer("interface = 'B1'"),
    ..LEGACY
};

/// The exchanges that attach. The two ends of a trunk come first.
pub const PARTIES: &[DemoParty] = &[HOME, ACME, LEGACY, MOBILE];

/// A peer that never attaches, so that there is a link that is down and a message that is dropped.
pub const ABSENT: DemoParty = DemoParty {
    name: "borea",
    point_code: PointCode::from_low_bits(9009),
    role: PartyKind::Peer("interface = 'A'"),
    ..ACME
};

const ROME: &str = "0612345678";
const MOBILE_NUMBER: &str = "3351234567";

pub fn scenes() -> Vec<Scene> {
    let scene = |title, story, shown: &[SceneStep], rest: &[SceneStep]| Scene {
        title,
        story,
        parties: [HOME, ACME],
        shown: shown.to_vec(),
        rest: rest.to_vec(),
    };
    let call = || iam(CIC, ROME, &[]);
    vec![
        scene(
            "A clean call",
            "What breaks no rule leaves exactly as it came.",
            &[&[SceneStep::passes(Peer, call())], &rest_of_call(Peer)[..]].concat(),
            &[],
        ),
        scene(
            "A parameter that was never agreed",
            "acme adds national parameter 0xF3. It is stripped, and the call goes on.",
            &[SceneStep::sends(Peer, iam(CIC, ROME, &[PRIVATE]))
                .arrives(call())
                .by(Rule::NationalParameter)],
            &rest_of_call(Peer),
        ),
        scene(
            "A message that was never agreed",
            "acme sends national message 0xE5 in mid-call. It is discarded in silence.",
            &[
                SceneStep::passes(Peer, call()),
                SceneStep::sends(Peer, Draft::bare(CIC, MessageType(0xE5)))
                    .by(Rule::NationalMessage),
            ],
            &rest_of_call(Peer),
        ),
        scene(
            "A closed user group call",
            "No group is agreed. varco frees the circuit itself; home sees nothing.",
            &[
                SceneStep::sends(Peer, iam(CIC, ROME, &CLOSED_USER_GROUP))
                    .answered(Draft::release(CIC, Cause(29), Location::TRANSIT_NETWORK))
                    .by(Rule::Cug),
                SceneStep::sends(Peer, rlc(CIC)),
            ],
            &[],
        ),
        scene(
            "A number without its leading 0",
            "acme writes a Rome number the old way. home gets it the way it is dialled.",
            &[SceneStep::sends(Peer, iam(CIC, "612345678", &[]))
                .arrives(call())
                .by(Rule::LeadingZero)],
            &rest_of_call(Peer),
        ),
        scene(
            "A diverted call",
            "home diverts on busy (CFB). Between operators it is unconditional (CFU).",
            &[SceneStep::sends(Switch, diverted([0x13, 0x11]))
                .arrives(diverted([0x33, 0x31]))
                .by(Rule::Diversion)],
            &rest_of_call(Switch),
        ),
        scene(
            "A call into a virtual private network",
            "An access code 149… must cross as a subscriber number, not a national one.",
            &[SceneStep::sends(Switch, iam(CIC, "1495123456", &[]))
                .arrives(to_subscriber_number("1495123456"))
                .by(Rule::VpnAccess)],
            &rest_of_call(Switch),
        ),
        scene(
            "An Easy Access call",
            "A caller in Milan picks carrier 1022 for a call within Milan: 10 becomes C11.",
            &[SceneStep::sends(Switch, to_subscriber_number("10220212345678"))
                .arrives(to_subscriber_number("C11220212345678"))
                .by(Rule::EasyAccess)],
            &rest_of_call(Switch),
        ),
        tup_calls(),
        interworked_call(),
    ]
}

fn tup_calls() -> Scene {
    let signal = |kind| tup::signal(CIC, kind);
    let call = |indicators| tup::iam(CIC, indicators, ROME, &[]);
    Scene {
        title: "A TUP call",
        story: "A digital path is refused, and varco clears the circuit. Speech goes through.",
        parties: [LEGACY, MOBILE],
        shown: vec![
            SceneStep::sends(Peer, call(tup::DIGITAL))
                .answered(signal(Kind::DPN))
                .by(Rule::TupDigitalPath),
            SceneStep::sends(Peer, signal(Kind::CLF)).answered(signal(Kind::RLG)),
            SceneStep::passes(Peer, call(tup::PLAIN)),
        ],
        rest: vec![
            SceneStep::passes(Switch, tup::acm(CIC)),
            SceneStep::passes(Switch, signal(Kind::ANC)),
            SceneStep::passes(Peer, signal(Kind::CLF)),
            SceneStep::passes(Switch, signal(Kind::RLG)),
        ],
    }
}

fn interworked_call() -> Scene {
    let signal = |kind| tup::signal(CIC, kind);
    // A calling line identity: national, ten digits, 0287654321.
    let caller = [0x10, 0xA2, 0x20, 0x78, 0x56, 0x34, 0x12];
    // Charge, subscriber free.
    let ringing =
        messages::message(CIC, MessageType::ACM, &[(P::BACKWARD_CALL_INDICATORS, &[0x06, 0])]);
    Scene {
        title: "A call from ISUP to TUP",
        story: "home speaks ISUP and mobile TUP. varco converts, on the same circuit.",
        parties: [HOME, MOBILE],
        shown: vec![
            SceneStep::sends(Switch, iam(CIC, MOBILE_NUMBER, &[])).arrives(tup::iam(
                CIC,
                tup::PLAIN,
                MOBILE_NUMBER,
                &caller,
            )),
            SceneStep::sends(Peer, tup::acm(CIC)).arrives(ringing),
            SceneStep::sends(Peer, signal(Kind::ANC)).arrives(anm(CIC)),
            SceneStep::sends(Switch, messages::rel(CIC, Cause::NORMAL_CLEARING))
                .arrives(signal(Kind::CLF)),
            SceneStep::sends(Peer, signal(Kind::RLG)).arrives(rlc(CIC)),
        ],
        rest: Vec::new(),
    }
}

/// What follows the IAM in a call that is answered and cleared.
fn rest_of_call(caller: DemoSide) -> [SceneStep; 4] {
    let called = caller.other();
    [
        SceneStep::passes(called, acm(CIC)),
        SceneStep::passes(called, anm(CIC)),
        SceneStep::passes(caller, messages::rel(CIC, Cause::NORMAL_CLEARING)),
        SceneStep::passes(called, rlc(CIC)),
    ]
}

fn diverted(information: [u8; 2]) -> Payload {
    let first_called = &messages::number(&[NatureOfAddress::NATIONAL.0, 0x10], "0255501234")[..];
    let diversion = [
        (P::REDIRECTION_INFORMATION, &information[..]),
        (P::ORIGINAL_CALLED_NUMBER, first_called),
        (P::REDIRECTING_NUMBER, first_called),
    ];
    iam(CIC, ROME, &diversion)
}

fn to_subscriber_number(called: &str) -> Payload {
    messages::iam_to(CIC, NatureOfAddress::SUBSCRIBER, called, &[])
}
