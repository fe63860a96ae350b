//! Chooses how a message is converted, by its class.

use std::time::Instant;

use super::caller::CallerDetails;
use super::memory::InterworkingMemory;
use super::outcome::{Converted, Obstacle};
use super::{dialects, progress, requests, setup, supervision};
use crate::circuit::adapter::UserMessage;
use crate::circuit::adapter::tup::TupCircuit;
use crate::circuit::point::SignallingPoint;
use crate::wire::class::MessageClass::*;

/// A message between two exchanges that do not speak alike.
pub struct Conversion<'a> {
    pub sender: &'a SignallingPoint,
    pub receiver: &'a SignallingPoint,
    pub message: &'a UserMessage<'a>,
    /// The call is, or may still become, an emergency call.
    pub is_emergency: bool,
    /// Whether an IAM may wait for the calling number.
    pub may_ask: bool,
    pub now: Instant,
}

impl Conversion<'_> {
    /// `memory` is the circuit's if it is between two user parts. Two dialects need none.
    pub fn run(&self, memory: Option<&mut InterworkingMemory>) -> Result<Converted, Obstacle> {
        let Self { sender, receiver, message, is_emergency, .. } = *self;
        let (memory, tup_side) = match (memory, message) {
            (Some(memory), UserMessage::Tup(_)) => (memory, sender),
            (Some(memory), UserMessage::Isup(_)) => (memory, receiver),
            (None, UserMessage::Tup(message)) => {
                return dialects::translate(message, &receiver.dialect, is_emergency);
            }
            (None, UserMessage::Isup(_)) => return Err(Obstacle::NoCounterpart),
        };
        let tup = TupCircuit { dialect: &tup_side.dialect, cic: message.cic() };
        let converted = match message.class() {
            Setup => {
                // What the exchange has answered to a GRQ outranks what its IAM said.
                memory.call.caller = CallerDetails::of(message).with(memory.call.caller);
                let is_wanted =
                    matches!(message, UserMessage::Tup(_)) && tup.dialect.asks_calling_number;
                if is_wanted && self.may_ask && !is_emergency && !memory.call.caller.has_number() {
                    return Err(Obstacle::CallerUnknown);
                }
                return setup::initial(message, &memory.call.caller, tup, is_emergency);
            }
            Digits => Some(Converted::onward(setup::subsequent(message, tup))),
            Continuity | ContinuityRecheck | InCall => progress::forward(message, tup),
            Progress | Answer | Suspend | ClearBack | Resume => {
                progress::backward(message, tup, &mut memory.call)
            }
            InformationRequest => {
                requests::request(message, tup, receiver.knows_inr, &mut memory.call)
            }
            Information => Some(requests::information(message, tup, &mut memory.call)),
            Blocking | BlockingAck | Unblocking | UnblockingAck | GroupReset | GroupResetAck
            | GroupBlocking | GroupBlockingAck | GroupUnblocking | GroupUnblockingAck => {
                supervision::convert(message, tup, memory, self.now)
            }
            Release | ReleaseRequest | ReleaseAck | Reset | Maintenance => {
                Some(Converted::default())
            }
        };
        converted.ok_or(Obstacle::NoCounterpart)
    }
}
