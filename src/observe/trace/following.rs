//! Picks the calls of one number from all the messages.
//!
//! A number that is dialled with overlap is in no one message. So the messages of each call are
//! kept while its digits are coming, and are shown once those digits hold the number.

use std::collections::HashMap;

use crate::observe::message::{MessageAddress, MessageRecord};
use crate::wire::class::MessageClass;

/// The most calls that are followed at once, and the most whose digits are awaited.
const MAX_CALLS: usize = 65_536;

/// The most messages that are kept of one call. That is enough for a message for each digit of the
/// longest number, as received and as sent.
const MAX_KEPT: usize = 64;

/// The end of pulsing, after which no digit comes.
const ST: char = 'F';

/// A circuit as its caller sees it: the caller's point code, the other exchange's, and the CIC.
type CallKey = (u16, u16, Option<u16>);

/// A message, with its class.
pub type Classified<'a> = (Option<MessageClass>, &'a MessageRecord);

/// What the follower needs to know of a message.
pub struct MessageFacts<'a> {
    pub address: MessageAddress,
    /// The circuits that a group message acts on.
    pub group: Vec<u16>,
    /// A message that the gateway has made was not received.
    pub received: Option<Classified<'a>>,
    pub sent: Option<Classified<'a>>,
}

/// Follows the calls with a number, given each message as a `T`.
pub struct NumberFollower<T> {
    wanted: String,
    followed: HashMap<CallKey, FollowedCall>,
    dialling: HashMap<CallKey, DiallingCall<T>>,
}

#[derive(Clone, Copy)]
struct FollowedCall {
    /// Nothing has come back yet, so an IAM from the other exchange is a dual seizure.
    is_seizing: bool,
}

struct DiallingCall<T> {
    /// The called number so far as received, and as sent. A rule or a held IAM makes them differ.
    digits: [String; 2],
    messages: Vec<T>,
}

impl<T> NumberFollower<T> {
    pub fn new(wanted: String) -> Self {
        Self { wanted, followed: HashMap::new(), dialling: HashMap::new() }
    }

    /// Takes the next message, and returns those that are now to be shown, in order.
    pub fn handle(&mut self, message: T, facts: &MessageFacts) -> Vec<T> {
        let MessageAddress { opc, dpc, cic } = facts.address;
        let (forward, backward) = ((opc, dpc, cic), (dpc, opc, cic));
        let class = facts.received.and_then(|(class, _)| class);
        match class {
            Some(MessageClass::Setup) => self.begin_call(forward, backward),
            Some(MessageClass::Release | MessageClass::Reset) => {
                self.end_dialling(forward);
                self.end_dialling(backward);
            }
            Some(MessageClass::Progress | MessageClass::Answer | MessageClass::ReleaseRequest) => {
                self.end_dialling(backward);
            }
            _ => {}
        }

        let forms = [facts.received, facts.sent];
        let is_dialled = self.dialling.get_mut(&forward).is_some_and(|call| {
            call.add_digits(forms);
            call.digits.iter().any(|digits| digits.contains(&self.wanted))
        });
        let mut numbers = forms.iter().flatten().flat_map(|(_, record)| record.numbers());
        if is_dialled || numbers.any(|digits| digits.contains(&self.wanted)) {
            let is_backward = class != Some(MessageClass::Setup)
                && (self.dialling.contains_key(&backward) || self.followed.contains_key(&backward));
            let call = if is_backward && !is_dialled { backward } else { forward };
            return self.follow(call, message);
        }
        let is_followed = |cic| {
            [(opc, dpc, cic), (dpc, opc, cic)].iter().any(|it| self.followed.contains_key(it))
        };
        if is_followed(cic) || facts.group.iter().any(|&cic| is_followed(Some(cic))) {
            return vec![message];
        }
        self.keep(forward, backward, message);
        Vec::new()
    }

    /// A call is followed until the next begins, since a refusal ends with more than one RLC.
    fn begin_call(&mut self, forward: CallKey, backward: CallKey) {
        self.followed.remove(&forward);
        // The higher point code wins a dual seizure of an even circuit (Q.764 §2.9.1.4).
        let (opc, dpc, cic) = forward;
        let loses = (opc > dpc) != cic.is_some_and(|cic| cic.is_multiple_of(2));
        if !(loses && self.followed.get(&backward).is_some_and(|call| call.is_seizing)) {
            self.followed.remove(&backward);
        }
        self.dialling.remove(&forward);
        if self.dialling.len() < MAX_CALLS {
            let call = DiallingCall { digits: Default::default(), messages: Vec::new() };
            self.dialling.insert(forward, call);
        }
    }

    fn end_dialling(&mut self, call: CallKey) {
        self.dialling.remove(&call);
        self.followed.entry(call).and_modify(|call| call.is_seizing = false);
    }

    fn follow(&mut self, call: CallKey, message: T) -> Vec<T> {
        let dialling = self.dialling.remove(&call);
        if self.followed.len() < MAX_CALLS {
            self.followed.entry(call).or_insert(FollowedCall { is_seizing: dialling.is_some() });
        }
        dialling.into_iter().flat_map(|call| call.messages).chain([message]).collect()
    }

    /// Keeps a message of a call that may yet turn out to have the number.
    fn keep(&mut self, forward: CallKey, backward: CallKey, message: T) {
        let key = if self.dialling.contains_key(&forward) { forward } else { backward };
        match self.dialling.get_mut(&key) {
            Some(call) if call.is_open() => call.messages.push(message),
            _ => drop(self.dialling.remove(&key)),
        }
    }
}

impl<T> DiallingCall<T> {
    fn add_digits(&mut self, forms: [Option<Classified>; 2]) {
        for (digits, form) in self.digits.iter_mut().zip(forms) {
            let Some((class, MessageRecord { called: Some(called), .. })) = form else { continue };
            match class {
                Some(MessageClass::Setup) => digits.clone_from(called),
                Some(MessageClass::Digits) => digits.push_str(called),
                _ => {}
            }
        }
    }

    fn is_open(&self) -> bool {
        let [_, sent] = &self.digits;
        !sent.ends_with(ST) && self.messages.len() < MAX_KEPT
    }
}
