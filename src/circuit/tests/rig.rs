//! The circuits between a peer (2002) and a switch (1001) in phase 6, on a fake clock.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::circuit::border::AgreedCircuits;
use crate::circuit::{Arrival, CallMark, CircuitStatus, Circuits, Fate, MessageContext};
use crate::circuit::{CallDetails, EndedCall, Outlet, Report, Room, SignallingPoint};
use crate::config::gateway::{NeighbourId, Timers};
use crate::numbering::Phase;
use crate::rules::testing::{TODAY, profile};
use crate::st763::Direction::{self, In, Out};
use crate::st763::UserPart;
use crate::wire::mtp3::{Label, Msu, NetworkIndicator, PointCode};

pub const PEER: PointCode = PointCode::from_low_bits(2002);
pub const HOME: PointCode = PointCode::from_low_bits(1001);
pub const PEER_ID: NeighbourId = NeighbourId(0);
pub const HOME_ID: NeighbourId = NeighbourId(1);

/// A message that has left the gateway, with its direction.
pub type Sent = (Direction, Vec<u8>);

pub struct Rig {
    pub circuits: Circuits,
    pub now: Instant,
    pub sls: u8,
    /// Whether an ordinary message takes the short cut, as it does in the gateway.
    pub takes_short_cut: bool,
    /// What the links say of a new call for the switch. There is always room towards the peer.
    pub room: Room,
    /// The fate of the last message sent.
    pub fate: Fate,
    /// For each message that has left, whether it went as part of an emergency call.
    pub emergencies: Vec<bool>,
    pub marks: Vec<(Direction, CallMark)>,
    /// Each call that has ended, with the neighbour that was told and its direction there.
    pub calls: Vec<(NeighbourId, Option<Direction>, EndedCall, CallDetails)>,
    pub post_dial_delays: Vec<Duration>,
    pub emergency_calls: usize,
    /// Every other report, in words.
    pub reports: Vec<String>,
}

impl Rig {
    pub fn new(interface: &str, keys: &str) -> Self {
        Self::with_circuits(interface, keys, Vec::new())
    }

    pub fn with_circuits(interface: &str, keys: &str, circuits: AgreedCircuits) -> Self {
        let peer = SignallingPoint::peer(PEER_ID, &profile(interface, keys), circuits);
        let user_part = peer.user_part;
        Self::with_switch(peer, user_part)
    }

    pub fn with_switch(outer: SignallingPoint, user_part: UserPart) -> Self {
        let dialect = Arc::clone(&outer.dialect);
        Self::between(
            outer,
            SignallingPoint::switch(HOME_ID, user_part, dialect, Phase::CURRENT, false),
        )
    }

    pub fn between(outer: SignallingPoint, inner: SignallingPoint) -> Self {
        let circuits = Circuits::new(vec![Some(outer), Some(inner)]);
        let (emergencies, marks, calls, post_dial_delays, emergency_calls, reports) =
            Default::default();
        let (now, room, fate) = (Instant::now(), Room::Free, Fate::Forward);
        Self {
            circuits,
            now,
            sls: 1,
            takes_short_cut: true,
            room,
            fate,
            emergencies,
            marks,
            calls,
            post_dial_delays,
            emergency_calls,
            reports,
        }
    }

    fn label(&self, direction: Direction) -> Label {
        let inwards = Label { opc: PEER, dpc: HOME, sls: self.sls };
        if direction == In { inwards } else { inwards.reversed() }
    }

    pub fn send(&mut self, direction: Direction, payload: &[u8]) -> Vec<Sent> {
        let (from, to) = if direction == In { (PEER_ID, HOME_ID) } else { (HOME_ID, PEER_ID) };
        let service = self.circuits.point(from).unwrap().user_part.service();
        let label = self.label(direction);
        let msu =
            &Msu { network: NetworkIndicator::NATIONAL, priority: 0, service, label, payload };
        let arrival = Arrival { from, to, msu, is_foreign_network: false };
        let before = self.emergencies.len();
        let handle = if self.takes_short_cut { Circuits::handle } else { Circuits::handle_in_full };
        let ((fate, is_emergency), mut sent) =
            self.run(|circuits, cx| (handle(circuits, &arrival, cx), cx.is_emergency));
        let forwarded = match &fate {
            Fate::Forward => Some(payload),
            Fate::Rewritten(payload) => Some(&payload[..]),
            Fate::Absorbed | Fate::Discarded | Fate::Lost(_) => None,
        };
        if let Some(payload) = forwarded {
            sent.insert(0, (direction, payload.to_vec()));
            self.emergencies.insert(before, is_emergency);
        }
        self.fate = fate;
        sent
    }

    pub fn wait(&mut self, seconds: u64) -> Vec<Sent> {
        self.wait_millis(seconds * 1000)
    }

    /// Lets time pass from one deadline to the next.
    pub fn wait_millis(&mut self, milliseconds: u64) -> Vec<Sent> {
        let end = self.now + Duration::from_millis(milliseconds);
        let mut sent = Vec::new();
        while let Some(deadline) = self.circuits.poll_timeout().filter(|&deadline| deadline <= end)
        {
            self.now = deadline;
            sent.extend(self.run(Circuits::handle_timeout).1);
        }
        self.now = end;
        sent
    }

    pub fn run<T>(
        &mut self,
        work: impl FnOnce(&mut Circuits, &mut MessageContext) -> T,
    ) -> (T, Vec<Sent>) {
        let mut generated = VecDeque::new();
        let mut report = |to, report: Report| match report {
            Report::Ended { direction, call, details } => {
                self.calls.push((to, direction, *call, details.copied().unwrap_or_default()));
            }
            Report::PostDialDelay { delay, .. } => self.post_dial_delays.push(delay),
            Report::Emergency { .. } => self.emergency_calls += 1,
            Report::Call { direction, mark } => self.marks.push((direction, mark)),
            Report::Hit { hit, .. } => self.reports.push(hit.rule.to_string()),
            Report::Unacknowledged(circuit) => {
                self.reports.push(format!("unacknowledged {}", circuit.cic))
            }
            Report::Mcid { identity, .. } => self.reports.push(match identity {
                Some(identity) if identity.from_iam => {
                    format!("{} from the IAM", identity.number.signals())
                }
                Some(identity) => identity.number.signals().to_string(),
                None => "no identity".to_owned(),
            }),
        };
        let inwards = self.room;
        let room = |outlet: Outlet| match inwards {
            _ if outlet.to == PEER_ID => Room::Free,
            Room::Congested if outlet.is_emergency => Room::Free,
            room => room,
        };
        let mut cx = MessageContext {
            now: self.now,
            today: TODAY,
            timers: &Timers::default(),
            room: &room,
            report: &mut report,
            generated: &mut generated,
            is_emergency: false,
        };
        let result = work(&mut self.circuits, &mut cx);
        let sent = generated.into_iter().map(|message| {
            let direction = if message.to == PEER_ID { Out } else { In };
            let service = self.circuits.point(message.to).unwrap().user_part.service();
            assert_eq!(
                (message.header.label, message.header.service),
                (self.label(direction), service)
            );
            self.emergencies.push(message.is_emergency);
            (direction, message.payload.to_vec())
        });
        (result, sent.collect())
    }

    #[track_caller]
    pub fn passes(&mut self, direction: Direction, payload: &[u8]) {
        assert_eq!(self.send(direction, payload), [(direction, payload.to_vec())]);
    }

    #[track_caller]
    pub fn absorbs(&mut self, direction: Direction, payload: &[u8]) {
        assert_eq!(self.send(direction, payload), []);
    }

    /// Expects nothing but `reply`, sent back.
    #[track_caller]
    pub fn answers(&mut self, direction: Direction, payload: &[u8], reply: &[u8]) {
        assert_eq!(self.send(direction, payload), [(direction.reversed(), reply.to_vec())]);
    }

    /// Expects no timer to send anything, ever.
    #[track_caller]
    pub fn stays_quiet(&mut self) {
        assert_eq!(self.wait(3600), []);
        assert_eq!(self.circuits.poll_timeout(), None);
    }

    pub fn states(&self) -> Vec<&'static str> {
        self.status().map(|status| status.state).collect()
    }

    pub fn status(&self) -> impl Iterator<Item = CircuitStatus> {
        self.circuits.status(PEER_ID, self.now)
    }
}
