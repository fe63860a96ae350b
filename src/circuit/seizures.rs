//! What both kinds of border do with an IAM: let it through, hold it for more digits, or refuse it.
//!
//! If both ends have seized the circuit, the exchanges settle it by their own rule, and nothing
//! done here may clear the call that wins.

use super::deadlines::Deadlines;
use super::guard::Guard;
use super::slot::{Progress, Slot};
use super::stage::{Header, header};
use super::table::{End, Table};
use super::{CallMark, CircuitStatus, Context, Fate, Leg, Passage};
use crate::rules::{Crossing, MoreDigits, Screening, Verdict};
use crate::wire::isup::Cause;
use crate::wire::mtp3::{Msu, Payload};

/// The most IAMs that one border holds. With the default timer, that is 250 undecided calls a
/// second; any more go on with their numbers as they are.
pub const MOST_HELD: usize = 1024;

/// A held IAM goes on as it is once this many other messages are waiting behind it.
const MOST_FOLLOWERS: usize = 4;

/// A message at a border, as its user part reads it.
pub struct Arrival<'a, M> {
    pub msu: &'a Msu<'a>,
    pub message: &'a M,
    pub sender: End,
    pub passage: &'a Passage,
}

/// An IAM whose digits do not yet decide its screening.
#[derive(Debug)]
pub struct Held {
    header: Header,
    passage: Passage,
    /// With the digits that have come since.
    pub iam: Payload,
    /// Messages such as COT, which must not overtake it.
    followers: Vec<Payload>,
}

impl Held {
    /// Keeps a message behind the IAM, and says whether the IAM can go on waiting.
    pub fn keep(&mut self, follower: &[u8]) -> bool {
        self.followers.push(follower.iter().copied().collect());
        self.followers.len() < MOST_FOLLOWERS
    }

    /// Gives `arrive` the IAM, with what to make of its digits, and then each of its followers.
    pub fn resume(
        self,
        more_digits: MoreDigits,
        cx: &mut Context,
        mut arrive: impl FnMut(&Msu, &Passage, Option<MoreDigits>, &mut Context) -> Fate,
    ) {
        let mut more_digits = Some(more_digits);
        for payload in [&self.iam].into_iter().chain(&self.followers) {
            let msu = &Msu { payload, ..self.header };
            let fate = arrive(msu, &self.passage, more_digits.take(), cx);
            cx.resume(msu, fate, Leg::after_border(self.passage.direction));
        }
    }
}

/// What an IAM leaves for its border to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seizure {
    /// It has the circuit.
    Made,
    /// Its sender is to be released. If it `has_rival`, the other exchange has sent an IAM that
    /// the sender has ignored, and would wait in vain.
    Refused { cause: Cause, has_rival: bool },
    /// It is held or discarded, or it has lost a dual seizure.
    Nothing,
}

/// The calls at a border.
#[derive(Debug, Default)]
pub struct Seizures {
    pub slots: Table<Slot>,
    /// By the end that sent the IAM.
    pub held: Deadlines<End, Box<Held>>,
}

impl Seizures {
    /// The circumstances of an IAM that is new or, with `resumed`, has been held.
    pub fn crossing<M>(
        &mut self,
        guard: &Guard,
        iam: &Arrival<M>,
        resumed: Option<MoreDigits>,
        cx: &mut Context,
    ) -> Crossing {
        if resumed.is_none() {
            cx.mark(iam.sender.sends, CallMark::Attempt);
            self.held.remove(iam.sender);
        }
        let crossing = guard.crossing(Some(iam.sender), iam.passage, cx);
        let more_digits = match resumed.unwrap_or(crossing.more_digits) {
            MoreDigits::MayFollow if self.held.len() >= MOST_HELD => MoreDigits::CannotWait,
            more_digits => more_digits,
        };
        Crossing { more_digits, ..crossing }
    }

    /// Brings the circuit up to date with an IAM that has been screened.
    pub fn seize<M>(
        &mut self,
        guard: &mut Guard,
        &Arrival { msu, sender, passage, .. }: &Arrival<M>,
        screening: &Screening,
        cx: &mut Context,
    ) -> Seizure {
        let slot = self.slots.slot(sender.circuit);
        let has_rival = slot.has_rival(sender.sends, cx.now);
        let has_lost = has_rival && !sender.controls();
        match screening.verdict {
            // The controlling exchange ignores it.
            Verdict::Pass | Verdict::Rewrite(_) if has_lost => {}
            Verdict::Pass | Verdict::Rewrite(_) => {
                *slot = Slot::seized(sender.sends, screening.call, cx.now);
                slot.has_silent_loser =
                    sender.controls() && self.held.remove(sender.other()).is_some();
                guard.book_call(sender.sends, cx.now);
                return Seizure::Made;
            }
            // Its sender withdraws it by itself on receiving the other.
            Verdict::Hold | Verdict::Release(_) if has_lost => slot.has_silent_loser = true,
            Verdict::Hold => {
                let (iam, followers) = (msu.payload.iter().copied().collect(), Vec::new());
                let passage = Passage { congested: false, ..*passage };
                let held = Held { header: header(msu), passage, iam, followers };
                self.held.insert(sender, cx.now + cx.timers.overlap, Box::new(held));
            }
            Verdict::Release(cause) => {
                *slot = Slot::default();
                cx.mark(sender.sends.reversed(), CallMark::Release(cause));
                return Seizure::Refused { cause, has_rival };
            }
            Verdict::Discard => {}
        }
        Seizure::Nothing
    }

    /// Forgets what `sender` sent before it took a group reset, and that crossed the reset. Only a
    /// seizure by the other side can be newer than that.
    pub fn complete_group_reset(&mut self, sender: End, range: u8) {
        for end in sender.circuit.cic.group(range).map(|cic| sender.on(cic)) {
            self.held.remove(end);
            let slot = self.slots.slot(end.circuit);
            if !matches!(slot.progress, Progress::Seized(_)) || slot.direction == Some(end.sends) {
                *slot = Slot::default();
            }
        }
    }

    /// An IAM that has waited long enough for its next digit.
    pub fn pop_expired(&mut self, cx: &mut Context) -> Option<Box<Held>> {
        cx.emergency = false;
        self.held.pop_due(cx.now).map(|(_, held)| held)
    }

    pub fn circuits(&self) -> impl Iterator<Item = CircuitStatus> {
        let calls = self.slots.iter().filter_map(|(circuit, slot)| {
            Some(CircuitStatus { circuit, state: slot.state()?, direction: slot.direction })
        });
        calls.chain(self.held.iter().map(|(End { circuit, sends }, _)| CircuitStatus {
            circuit,
            state: "held",
            direction: Some(sends),
        }))
    }
}
