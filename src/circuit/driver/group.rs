//! A trunk group at work: the messages that may concern several of its circuits.

use super::actions::CircuitDriver;
use crate::circuit::adapter::UserMessage;
use crate::circuit::context::{Fate, MessageContext, Room};
use crate::circuit::deadlines::Deadlines;
use crate::circuit::ledger::Moment;
use crate::circuit::machine::{BlockingReasons, CircuitEvent, Resumption, Side};
use crate::circuit::point::SignallingPoint;
use crate::circuit::stages::StageOutput;
use crate::circuit::trunk::{CircuitEntry, CircuitId, TimerKey, TrunkEnds, TrunkGroup};
use crate::wire::class::MessageClass;
use crate::wire::isup::{BareMessage, Message, MessageType};
use crate::wire::mtp3::{Cic, Msu};

/// A trunk group, with all that its circuits need to handle a message or a timer.
pub struct TrunkDriver<'a, 'c> {
    pub ends: TrunkEnds,
    pub points: [&'a SignallingPoint; 2],
    pub trunk: &'a mut TrunkGroup,
    pub now: Moment,
    pub deadlines: &'a mut Deadlines<TimerKey>,
    pub output: &'a mut StageOutput,
    pub cx: &'a mut MessageContext<'c>,
}

impl<'c> TrunkDriver<'_, 'c> {
    #[inline(always)]
    pub fn circuit(&mut self, cic: Cic) -> CircuitDriver<'_, 'c> {
        let (CircuitEntry { slot, ledger }, counts) = self.trunk.entry(cic);
        CircuitDriver {
            id: CircuitId { ends: self.ends, cic },
            points: self.points,
            slot,
            ledger,
            counts,
            now: self.now,
            deadlines: self.deadlines,
            output: self.output,
            cx: self.cx,
        }
    }

    /// Handles an ISUP message if it is an [ordinary](super::ordinary) one, and says whether it is.
    #[inline(always)]
    pub fn relay_ordinary(&mut self, from: Side, msu: &Msu) -> bool {
        if let Some((cic, message)) = BareMessage::parse(msu.payload) {
            let is_relayed = self.circuit(cic).relay_step(from, msu, message);
            if message == BareMessage::ReleaseComplete {
                self.trunk.vacate_if_blank(cic);
            }
            return is_relayed;
        }
        MessageType::of(msu.payload) == Some(MessageType::IAM) && self.relay_iam(from, msu)
    }

    #[inline(never)]
    fn relay_iam(&mut self, from: Side, msu: &Msu) -> bool {
        let Ok(iam) = Message::parse(msu.payload) else { return false };
        self.circuit(iam.cic()).relay_iam(from, msu, &UserMessage::Isup(iam))
    }

    /// Relays a message about one circuit or a group of them, and tells each circuit that it covers.
    pub fn supervise(&mut self, from: Side, msu: &Msu, message: &UserMessage) -> Fate {
        // Nothing overtakes a held IAM: one that came after a BLO would lift the blocking at one
        // end only. A message that ends the call takes the IAM with it instead.
        let ending = call_event(message);
        for cic in message.circuits().filter(|_| ending.is_none()) {
            self.circuit(cic).handle_event(from, CircuitEvent::Resume(Resumption::CannotWait));
        }

        let queued = self.cx.generated.len();
        let fate = self.circuit(message.cic()).receive(from, msu, message);
        let has_route = self.circuit(message.cic()).room_for(from.other(), true) != Room::NoRoute;
        let has_gone_on = has_route
            && match fate {
                Fate::Forward | Fate::Rewritten(_) => true,
                Fate::Absorbed => self.cx.generated.len() > queued,
                Fate::Discarded | Fate::Lost(_) => false,
            };
        if has_gone_on {
            let mut marked = message.circuits().peekable();
            for cic in message.cic().group(message.range().unwrap_or(0)) {
                let is_marked = marked.next_if_eq(&cic).is_some();
                // The status bits of a GRA say which circuits are blocked, not which were reset.
                let ending = ending.filter(|_| is_marked || is_group_reset(message));
                for event in blocking_event(message, is_marked).into_iter().chain(ending) {
                    self.circuit(cic).handle_event(from, event);
                }
            }
        }
        fate
    }
}

fn is_group_reset(message: &UserMessage) -> bool {
    matches!(message.class(), MessageClass::GroupReset | MessageClass::GroupResetAck)
}

/// What a message of supervision means for the calls on its circuits.
fn call_event(message: &UserMessage) -> Option<CircuitEvent> {
    use MessageClass::*;
    match (message.class(), message.is_for_failure()) {
        (GroupReset, _) | (GroupBlocking, true) => Some(CircuitEvent::GroupReset),
        (GroupResetAck, _) | (GroupBlockingAck, true) => Some(CircuitEvent::GroupResetAck),
        _ => None,
    }
}

/// What it means for its sender's blocking of a circuit in its range (Q.764 §2.8.2 and §2.9.3).
fn blocking_event(message: &UserMessage, is_marked: bool) -> Option<CircuitEvent> {
    use MessageClass::*;
    let reason = message.blocking_reason();
    match (message.class(), is_marked) {
        (GroupReset, _) => Some(CircuitEvent::Unblocking(BlockingReasons::ALL)),
        // A GRA of range 0 has no status bits.
        (GroupResetAck, _) if message.range() == Some(0) => None,
        (Blocking | GroupBlocking | GroupResetAck, true) => Some(CircuitEvent::Blocking(reason)),
        (Unblocking | GroupUnblocking, true) | (GroupResetAck, false) => {
            Some(CircuitEvent::Unblocking(reason.into()))
        }
        (BlockingAck, true) => Some(CircuitEvent::BlockingAck),
        _ => None,
    }
}
