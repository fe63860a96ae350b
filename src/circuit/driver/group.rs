//! A trunk group at work: the messages that may concern several of its circuits.

use super::actions::CircuitDriver;
use crate::circuit::adapter::UserMessage;
use crate::circuit::context::{Fate, MessageContext, Room};
use crate::circuit::deadlines::Deadlines;
use crate::circuit::ledger::{BlockingReason, BlockingReasons, Moment};
use crate::circuit::machine::{CircuitEvent, Resumption, Side};
use crate::circuit::point::SignallingPoint;
use crate::circuit::stages::StageOutput;
use crate::circuit::trunk::{CircuitEntry, CircuitId, TimerKey, TrunkEnds, TrunkGroup};
use crate::wire::class::MessageClass;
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
    #[inline]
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

    /// Relays a message about one circuit or a group of them, and tells each circuit that it covers.
    pub fn supervise(&mut self, from: Side, msu: &Msu, message: &UserMessage) -> Fate {
        use CircuitEvent as Event;
        let is_for_failure = message.is_for_failure();
        // The events for each circuit in the message's range, and for each one that it marks.
        let (in_range, marked) = match (message.class(), is_for_failure) {
            (MessageClass::GroupReset, _) => (Some(Event::GroupReset), Some(Event::Unblocking)),
            (MessageClass::GroupResetAck, _) => (Some(Event::GroupResetAck), Some(Event::Blocking)),
            (MessageClass::GroupBlocking, true) => (None, Some(Event::GroupReset)),
            (MessageClass::GroupBlockingAck, true) => (None, Some(Event::GroupResetAck)),
            (_, true) => (None, None),
            (MessageClass::Blocking | MessageClass::GroupBlocking, _) => {
                (None, Some(Event::Blocking))
            }
            (MessageClass::BlockingAck, _) => (None, Some(Event::BlockingAck)),
            (MessageClass::Unblocking | MessageClass::GroupUnblocking, _) => {
                (None, Some(Event::Unblocking))
            }
            _ => (None, None),
        };
        // Nothing overtakes a held IAM: one that came after a BLO would lift the blocking at one
        // end only. A message that ends the call takes the IAM with it instead.
        let ends_calls = [in_range, marked]
            .iter()
            .flatten()
            .any(|event| matches!(event, Event::GroupReset | Event::GroupResetAck));
        for cic in message.circuits().filter(|_| !ends_calls) {
            self.circuit(cic).handle_event(from, Event::Resume(Resumption::CannotWait));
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
            let marked =
                marked.into_iter().flat_map(|it| message.circuits().map(move |cic| (cic, it)));
            let range = message.cic().group(message.range().unwrap_or(0));
            let in_range = range.filter_map(|cic| Some((cic, in_range?)));
            for (cic, event) in marked.chain(in_range) {
                self.circuit(cic).handle_event(from, event);
            }
            self.follow_blocking(from, message);
        }
        fate
    }

    /// Notes in the ledger the blockings that a message from side `from` makes or lifts.
    fn follow_blocking(&mut self, from: Side, message: &UserMessage) {
        use MessageClass::*;
        let reason = BlockingReason::of(message);
        match message.class() {
            class @ (Blocking | GroupBlocking | Unblocking | GroupUnblocking) => {
                let is_blocked = matches!(class, Blocking | GroupBlocking);
                message
                    .circuits()
                    .for_each(|cic| self.circuit(cic).block(from, reason, is_blocked));
            }
            GroupReset => {
                for cic in message.circuits() {
                    self.circuit(cic).set_blocking(from, BlockingReasons::NONE);
                }
            }
            // A GRA says of each circuit whether it is blocked. One of range 0 has no status bits.
            GroupResetAck => {
                let Some(range @ 1..) = message.range() else { return };
                let mut marked = message.circuits().peekable();
                for cic in message.cic().group(range) {
                    self.circuit(cic).block(from, reason, marked.next_if_eq(&cic).is_some());
                }
            }
            _ => {}
        }
    }
}
