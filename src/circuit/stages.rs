//! What a message becomes on its way: at its sender's border, in conversion, and at its receiver's
//! border. The stages send nothing and change no circuit, so the machine can still decide against
//! the message.

use std::time::Instant;

use jiff::civil::Date;

use super::adapter::UserMessage;
use super::adapter::tup::TupCircuit;
use super::border::Border;
use super::context::{MsuHeader, header_of};
use super::interworking::{Conversion, InterworkingMemory, Obstacle, Toward};
use super::machine::{Reason, Side};
use super::memory::{CallMemory, CallingNumber};
use super::point::SignallingPoint;
use crate::config::barring::BarringEntry;
use crate::rules::{
    CallerInquiry, ExceededLimits, Hits, MoreDigits, RuleVerdict, ScreeningContext, ScreeningResult,
};
use crate::st763::{Direction, UserPart};
use crate::wire::class::MessageClass;
use crate::wire::isup::{Cause, Location};
use crate::wire::mtp3::{Label, Msu, Payload};
use crate::wire::tup;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    SenderBorder,
    Conversion,
    ReceiverBorder,
    Link,
}

/// Why a message has not got through the stages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Discard,
    Refuse(Reason),
    Unconvertible,
    AwaitDigits,
    AwaitIdentity,
}

/// The rules that a message has broken at one border.
#[derive(Debug)]
pub struct BorderFinding {
    pub border: Side,
    pub direction: Direction,
    pub header: MsuHeader,
    pub before: Payload,
    /// The payload that left the border, if one did.
    pub after: Option<Payload>,
    pub hits: Hits,
    /// The entry behind a hit of `number-barred`.
    pub entry: Option<BarringEntry>,
}

/// What the stages have made of a message. Its buffers are used again, so that nothing allocates.
#[derive(Debug, Default)]
pub struct StageOutput {
    /// The message has got through as it came.
    pub is_unchanged: bool,
    /// The message, or what it has become, has come as far as its receiver's border.
    pub has_reached_receiver: bool,
    /// What is to be sent in its place, and to which side.
    pub messages: Vec<(Side, MsuHeader, Payload)>,
    pub findings: Vec<BorderFinding>,
    /// Conversion has asked the calling side for its number.
    pub has_asked: bool,
}

/// The stages of one circuit, with the memory that they may change.
pub struct Stages<'a> {
    pub points: [&'a SignallingPoint; 2],
    pub now: Instant,
    pub today: Date,
    pub more_digits: MoreDigits,
    pub inquiry: &'a CallerInquiry,
    pub call: &'a mut CallMemory,
    pub interworking: Option<&'a mut InterworkingMemory>,
    pub output: &'a mut StageOutput,
}

impl StageOutput {
    #[inline]
    pub fn clear(&mut self) {
        (self.is_unchanged, self.has_reached_receiver, self.has_asked) = (false, false, false);
        self.messages.clear();
        self.findings.clear();
    }
}

impl Stages<'_> {
    /// Takes a message that has arrived from side `from` through every stage.
    #[inline]
    pub fn run(&mut self, from: Side, msu: &Msu, message: &UserMessage) -> Result<(), Halt> {
        if message.class() == MessageClass::Setup {
            self.remember_caller(message);
        }
        self.output.is_unchanged = self.pass(Stage::SenderBorder, from, msu, message)?;
        Ok(())
    }

    /// Whether an IAM between two ISUP exchanges is a usual one that breaks no rule. If not, it has
    /// to be [run](Self::run) afresh.
    #[inline(always)]
    pub fn pass_iam(&mut self, from: Side, msu: &Msu, message: &UserMessage) -> bool {
        self.remember_caller(message);
        self.pass_iam_at(Direction::In, from, msu, message)
            && self.pass_iam_at(Direction::Out, from, msu, message)
    }

    #[inline(always)]
    fn pass_iam_at(
        &mut self,
        direction: Direction,
        from: Side,
        msu: &Msu,
        message: &UserMessage,
    ) -> bool {
        let side = border_side(from, direction);
        let Some(border) = &self.points[side].border else { return true };
        let UserMessage::Isup(iam) = message else { return false };
        let context = &self.context(border, direction, from, msu, message);
        let Some(call) = border.screen.screen_usual_iam(iam, context) else { return false };
        self.call.borders[side] = call;
        true
    }

    #[inline(always)]
    fn remember_caller(&mut self, iam: &UserMessage) {
        if self.points.iter().flat_map(|point| &point.border).any(|it| it.screen.records_mcid()) {
            self.call.calling_number = CallingNumber::of(iam);
        }
    }

    /// Takes a message that a stage or the gateway has made from stage `first` on.
    pub fn carry(&mut self, first: Stage, from: Side, msu: &Msu) -> Result<(), Halt> {
        let speaker = self.points[if first <= Stage::Conversion { from } else { from.other() }];
        let is_through = first == Stage::Link || {
            let message = UserMessage::parse(speaker.user_part, &speaker.dialect, msu);
            self.pass(first, from, msu, &message.ok_or(Halt::Unconvertible)?)?
        };
        if is_through {
            let payload = msu.payload.iter().copied().collect();
            self.output.messages.push((from.other(), header_of(msu), payload));
        }
        Ok(())
    }

    /// Returns whether the message has got through as it is. If not, what has taken its place is
    /// in the output.
    #[inline(always)]
    fn pass(
        &mut self,
        first: Stage,
        from: Side,
        msu: &Msu,
        message: &UserMessage,
    ) -> Result<bool, Halt> {
        let (sender, receiver) = (self.points[from], self.points[from.other()]);
        if let (Stage::SenderBorder, Some(border)) = (first, &sender.border)
            && !self.screen(border, Direction::In, from, msu, message)?
        {
            return Ok(false);
        }
        if first <= Stage::Conversion && sender.speaks_unlike(receiver) {
            return self.convert(from, msu, message).map(|()| false);
        }
        self.output.has_reached_receiver = true;
        match &receiver.border {
            Some(border) => self.screen(border, Direction::Out, from, msu, message),
            None => Ok(true),
        }
    }

    #[inline(always)]
    fn screen(
        &mut self,
        border: &Border,
        direction: Direction,
        from: Side,
        msu: &Msu,
        message: &UserMessage,
    ) -> Result<bool, Halt> {
        let side = border_side(from, direction);
        let context = self.context(border, direction, from, msu, message);
        let call = self.call.borders[side];
        let screening = match message {
            UserMessage::Isup(message) => border.screen.isup(message, &context, call),
            UserMessage::Tup(message) => border.screen.tup(message, msu.payload, &context, call),
        };
        self.call.borders[side] = screening.call;
        if screening.hits.is_empty() && screening.verdict == RuleVerdict::Pass {
            return Ok(true);
        }
        self.follow_verdict(&screening, side, from, msu, message)
    }

    #[inline(always)]
    fn context(
        &self,
        border: &Border,
        direction: Direction,
        from: Side,
        msu: &Msu,
        message: &UserMessage,
    ) -> ScreeningContext {
        let (sender, receiver) = (self.points[from], self.points[from.other()]);
        let is_setup = message.class() == MessageClass::Setup;
        let (inner, phase) = match direction {
            Direction::In => (msu.label.dpc, sender.phase),
            Direction::Out => (msu.label.opc, sender.phase_after_border(receiver.phase)),
        };
        ScreeningContext {
            direction,
            is_transit: sender.border.is_some() && receiver.border.is_some(),
            is_interworked: direction == Direction::Out && sender.user_part != receiver.user_part,
            from: phase,
            to: receiver.phase,
            today: self.today,
            more_digits: self.more_digits,
            inquiry: if is_setup && border.asks_for_caller {
                *self.inquiry
            } else {
                CallerInquiry::None
            },
            emergency: self.call.emergency,
            limits: ExceededLimits {
                out_of_range: border.is_out_of_range(inner, message),
                over_rate: is_setup && direction == Direction::In && border.is_over_rate(self.now),
            },
        }
    }

    fn follow_verdict(
        &mut self,
        screening: &ScreeningResult,
        border: Side,
        from: Side,
        msu: &Msu,
        message: &UserMessage,
    ) -> Result<bool, Halt> {
        let (direction, next) = match border == from {
            true => (Direction::In, Stage::Conversion),
            false => (Direction::Out, Stage::Link),
        };
        let before: Payload = msu.payload.iter().copied().collect();
        let after = match &screening.verdict {
            RuleVerdict::Pass => Some(before.clone()),
            RuleVerdict::Rewrite(payload) => Some(payload.clone()),
            RuleVerdict::Discard
            | RuleVerdict::Release(_)
            | RuleVerdict::Hold
            | RuleVerdict::Ask => None,
        };
        let (header, hits, entry) =
            (header_of(msu), screening.hits.clone(), screening.entry.clone());
        let finding = BorderFinding { border, direction, header, before, after, hits, entry };
        self.output.findings.push(finding);

        match &screening.verdict {
            RuleVerdict::Pass => Ok(true),
            RuleVerdict::Rewrite(payload) => {
                self.carry(next, from, &Msu { payload, ..*msu })?;
                let circuit =
                    TupCircuit { dialect: &self.points[border].dialect, cic: message.cic() };
                for sam in circuit.subsequent(screening.surplus.signals()) {
                    self.carry(next, from, &Msu { payload: &sam, ..*msu })?;
                }
                Ok(false)
            }
            RuleVerdict::Discard => Err(Halt::Discard),
            RuleVerdict::Release(cause) => Err(refusal(*cause, self.points[border].user_part)),
            RuleVerdict::Hold => Err(Halt::AwaitDigits),
            RuleVerdict::Ask => Err(Halt::AwaitIdentity),
        }
    }

    fn convert(&mut self, from: Side, msu: &Msu, message: &UserMessage) -> Result<(), Halt> {
        let is_emergency = self.call.emergency.is_possible();
        if let Some(cause) = self.call.spared.filter(|_| !is_emergency) {
            return Err(refusal(cause, UserPart::Tup));
        }
        // A TUP IAM cannot be without digits.
        if self.more_digits == MoreDigits::MayFollow
            && message.address().is_some_and(|(_, signals)| signals.is_empty())
        {
            return Err(Halt::AwaitDigits);
        }
        let conversion = Conversion {
            sender: self.points[from],
            receiver: self.points[from.other()],
            message,
            is_emergency,
            may_ask: *self.inquiry == CallerInquiry::Possible,
            now: self.now,
        };
        let converted = conversion.run(self.interworking.as_deref_mut());
        let converted = converted.map_err(|obstacle| match obstacle {
            Obstacle::NoCounterpart => Halt::Unconvertible,
            Obstacle::Refusal(cause) => refusal(cause, UserPart::Tup),
            Obstacle::CallerUnknown => Halt::AwaitIdentity,
        })?;
        self.call.spared = self.call.spared.or(converted.spared);
        self.output.has_asked |= converted.has_asked;
        for (toward, payload) in &converted.messages {
            let (from, label) = match toward {
                Toward::Receiver => (from, msu.label),
                Toward::Sender => (from.other(), msu.label.reversed()),
            };
            // TUP's link selection is part of its CIC, and ISUP's may as well be.
            let label = Label { sls: tup::sls(message.cic()), ..label };
            let service = self.points[from.other()].user_part.service();
            self.carry(Stage::ReceiverBorder, from, &Msu { service, label, payload, ..*msu })?;
        }
        Ok(())
    }
}

/// A call is refused where it speaks `user_part`. Seen from ISUP, TUP lies beyond an interworking
/// point.
fn refusal(cause: Cause, user_part: UserPart) -> Halt {
    let location = match user_part {
        UserPart::Isup => Location::TRANSIT_NETWORK,
        UserPart::Tup => Location::BEYOND_INTERWORKING,
    };
    Halt::Refuse(Reason { cause, location })
}

/// The side whose border a message from side `from` crosses in this direction.
#[inline(always)]
fn border_side(from: Side, direction: Direction) -> Side {
    if direction == Direction::In { from } else { from.other() }
}
