//! Dials a number across the gateway, and assembles what the far side is sent.

use std::sync::Arc;

use super::oracle::Address;
use crate::circuit::SignallingPoint;
use crate::circuit::tests::rig::{HOME_ID, PEER_ID, Rig, Sent};
use crate::numbering::Phase;
use crate::rules::testing::{INT, NAT, SUB, called, calling, iam, number, profile, sam};
use crate::st763::Direction::{In, Out};
use crate::st763::UserPart::{self, Isup, Tup};
use crate::testing::hex;
use crate::wire::isup::{self, MessageType, ParameterCode};
use crate::wire::tup::{self, Body, Dialect, Kind};

/// TUP's codes for the natures of address (Q.723 §3.3.1).
const TUP_NATURES: [(u8, u8); 3] = [(SUB, 0), (NAT, 2), (INT, 3)];

/// A sender and a receiver.
pub struct Route {
    pub from: u8,
    pub to: u8,
    points: [SignallingPoint; 2],
}

/// The signals of the IAM and of each SAM, each with the seconds of silence that follow it.
pub type Parts = Vec<(String, u64)>;

/// What has become of a call.
#[derive(Debug, Default, PartialEq)]
pub struct Delivery {
    /// It is `None` if the call was released, which must be with cause 28 and on both sides.
    pub called: Option<Address>,
    pub calling: Option<String>,
}

fn point(is_peer: bool, user_part: UserPart, phase: u8, mobile_side: &str) -> SignallingPoint {
    let keys = format!("numbering.phase = {phase}");
    let profile = match (is_peer, user_part) {
        (true, Isup) => profile("A", &keys),
        (true, Tup) => profile("B1", &format!("mobile_side = '{mobile_side}'\n{keys}")),
        (false, _) => {
            let phase = Phase::new(phase).unwrap();
            return SignallingPoint::switch(PEER_ID, user_part, Arc::default(), phase, false);
        }
    };
    SignallingPoint::peer(PEER_ID, &profile, Vec::new())
}

/// Every pair of these phases and of user parts: coming in, going out and in transit.
pub fn routes(phases: &[u8]) -> Vec<Route> {
    let dialect = Arc::<Dialect>::default();
    let points = |id, mobile_side| {
        let kinds = [(true, Isup), (true, Tup), (false, Isup), (false, Tup)];
        let all = phases.iter().flat_map(|&phase| kinds.map(|kind| (kind, phase)));
        Vec::from_iter(all.map(|((is_peer, user_part), phase)| {
            let mut point = point(is_peer, user_part, phase, mobile_side);
            (point.id, point.dialect) = (id, Arc::clone(&dialect));
            point
        }))
    };
    // The caller is in the fixed network, which may send its number in an IAI.
    let (senders, receivers) = (points(PEER_ID, "home"), points(HOME_ID, "peer"));
    let pairs = senders.iter().flat_map(|sender| receivers.iter().map(move |it| [sender, it]));
    let screened = pairs.filter(|pair| pair.iter().any(|point| point.border.is_some()));
    Vec::from_iter(screened.map(|[sender, receiver]| Route {
        from: sender.phase.number(),
        to: receiver.phase.number(),
        points: [sender.clone(), receiver.clone()],
    }))
}

/// As few messages as TUP needs for the digits and ST.
pub fn en_bloc(digits: &str) -> Parts {
    match digits.split_at_checked(15) {
        Some((first, rest)) if !rest.is_empty() => vec![(first.into(), 0), (format!("{rest}F"), 0)],
        _ => vec![(format!("{digits}F"), 0)],
    }
}

impl Route {
    pub fn dial(&self, nature: u8, parts: &Parts, caller: Option<&str>) -> Delivery {
        let [sender, receiver] = self.points.clone();
        let mut rig = Rig::between(sender, receiver);
        let mut sent = Vec::new();
        for (place, (signals, pause)) in parts.iter().enumerate() {
            let message = match (self.points[0].user_part, place) {
                (Isup, 0) => {
                    let caller = caller.map(|digits| calling(NAT, digits));
                    iam(&called(nature, signals), &caller.unwrap_or_default())
                }
                (Isup, _) => sam(signals),
                (Tup, 0) => tup_iam(nature, signals, caller),
                (Tup, _) => hex(&format!("00 31 {}", counted(signals, 0))),
            };
            sent.extend(rig.send(In, &message));
            sent.extend(rig.wait(*pause));
        }
        sent.extend(rig.wait(25));
        self.assemble(&sent)
    }

    fn assemble(&self, sent: &[Sent]) -> Delivery {
        let (mut delivery, mut is_cleared) = (Delivery::default(), false);
        for (_, payload) in sent.iter().filter(|(direction, _)| *direction == In) {
            is_cleared |= match self.points[1].user_part {
                Isup => delivery.take_isup(payload),
                Tup => delivery.take_tup(payload),
            };
        }
        if let Some((_, answer)) = sent.iter().find(|(direction, _)| *direction == Out) {
            match self.points[0].user_part {
                Isup => assert_eq!((answer[2], answer[7]), (0x0C, 0x80 | 28), "a REL, in {self}"),
                Tup => assert_eq!(answer[1], 0x45, "address incomplete, in {self}"),
            }
            assert_eq!(delivery.called.is_some(), is_cleared, "{self}");
            return Delivery::default();
        }
        let (_, digits) = delivery.called.as_mut().expect("an IAM is delivered or released");
        digits.truncate(digits.trim_end_matches('F').len());
        assert!(!is_cleared, "{self}");
        delivery
    }
}

impl Delivery {
    /// Returns whether the message releases the call.
    fn take_isup(&mut self, payload: &[u8]) -> bool {
        let message = isup::Message::parse(payload).unwrap();
        let signals = |code| message.number(code).map(|number| number.signals().to_string());
        if let Some(number) = message.number(ParameterCode::CALLED_NUMBER) {
            self.called = Some((number.nature().0, number.signals().to_string()));
            self.calling = signals(ParameterCode::CALLING_NUMBER);
        } else if let Some(more) = signals(ParameterCode::SUBSEQUENT_NUMBER) {
            self.called.as_mut().unwrap().1 += &more;
        }
        message.kind() == MessageType::REL
    }

    fn take_tup(&mut self, payload: &[u8]) -> bool {
        let message = tup::Message::parse(Dialect::st763(), 1, payload).unwrap();
        match message.body {
            Body::Initial(initial) => {
                let nature = TUP_NATURES.iter().find(|(_, code)| *code == payload[3] & 3);
                self.called = Some((nature.unwrap().0, initial.called.to_string()));
                self.calling = message.calling().map(|calling| calling.signals.to_string());
            }
            Body::Subsequent(more) => self.called.as_mut().unwrap().1 += &more.to_string(),
            _ => {}
        }
        message.kind() == Some(Kind::CLF)
    }
}

impl std::fmt::Display for Route {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [sender, receiver] = self.points.each_ref().map(|point| {
            let kind = if point.border.is_some() { "peer" } else { "switch" };
            format!("a {:?} {kind} in phase {}", point.user_part, point.phase)
        });
        write!(f, "a call from {sender} to {receiver}")
    }
}

fn tup_iam(nature: u8, signals: &str, caller: Option<&str>) -> Vec<u8> {
    let (_, nature) = TUP_NATURES.iter().find(|(code, _)| *code == nature).unwrap();
    let address = format!("11 {nature:02x} {}", counted(signals, 4));
    hex(&match caller {
        Some(digits) => format!("00 21 {address} 10 {}", counted(digits, 2)),
        None => format!("00 11 {address}"),
    })
}

/// The count of the signals, in which 16 is 0, four bits of indicators, and the signals.
fn counted(signals: &str, indicators: u8) -> String {
    format!("{:x}{indicators:x} {}", signals.len() % 16, &number(0, 0, signals)[4..])
}
