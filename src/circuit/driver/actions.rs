//! Carries out what the machine decides, and tells the observer.

use arrayvec::ArrayVec;

use crate::circuit::adapter::{UserMessage, own_signal};
use crate::circuit::context::{Fate, Generated, MessageContext, MsuHeader, Outlet, Room};
use crate::circuit::deadlines::Deadlines;
use crate::circuit::ledger::{CircuitCounts, CircuitLedger, Moment};
use crate::circuit::machine::{CircuitAction, CircuitActions, CircuitEvent, CircuitTimer};
use crate::circuit::machine::{IDENTITY_TIME, OwnSignal, Resumption, Side, TrunkTerms};
use crate::circuit::memory::{CallMemory, CallingNumber, CircuitSlot};
use crate::circuit::point::SignallingPoint;
use crate::circuit::report::{CallMark, Identity, Report};
use crate::circuit::stages::{BorderFinding, StageOutput};
use crate::circuit::trunk::{CircuitId, TimerKey};
use crate::st763::{Direction, Rule};
use crate::wire::mtp3::{Msu, NetworkIndicator, Payload};
use crate::wire::tup;

/// One circuit, with all that it needs to handle a message or a timer.
pub struct CircuitDriver<'a, 'c> {
    pub id: CircuitId,
    pub points: [&'a SignallingPoint; 2],
    pub slot: &'a mut CircuitSlot,
    pub ledger: &'a mut CircuitLedger,
    /// The counts of the circuit's trunk group.
    pub counts: &'a mut CircuitCounts,
    pub now: Moment,
    pub deadlines: &'a mut Deadlines<TimerKey>,
    pub output: &'a mut StageOutput,
    pub cx: &'a mut MessageContext<'c>,
}

/// The actions that are left to do once the others have been carried out.
#[derive(Default)]
pub(super) struct Remainder {
    pub is_relayed: bool,
    pub is_held: bool,
    pub resumptions: ArrayVec<(Side, Resumption), 2>,
}

/// Which borders count a call's steps.
#[derive(Clone, Copy)]
pub(super) struct Counting {
    /// The side whose border the call has not reached.
    pub except: Option<Side>,
    /// A CBK or SUS shows that a call has been answered, but is no answer itself.
    pub answers: bool,
}

impl Counting {
    pub const ALL: Self = Self { except: None, answers: true };
}

impl CircuitDriver<'_, '_> {
    #[inline]
    pub(super) fn is_interworked(&self) -> bool {
        self.points[0].user_part != self.points[1].user_part
    }

    /// Gives the machine an event, and carries out the actions that need no message in hand.
    #[inline]
    pub(super) fn step(
        &mut self,
        side: Side,
        event: CircuitEvent,
        mut counting: Counting,
    ) -> Remainder {
        let terms = TrunkTerms {
            user_parts: self.points.map(|point| point.user_part),
            controlling: self.id.controlling(),
            timers: self.cx.timers,
        };
        let mut actions = CircuitActions::new();
        self.slot.machine.handle(side, event, &terms, &mut actions);
        self.slot.follow_machine();

        let mut remainder = Remainder::default();
        for &action in &actions {
            match action {
                CircuitAction::Relay => remainder.is_relayed = true,
                CircuitAction::Hold => remainder.is_held = true,
                CircuitAction::Resume(side, how) => remainder.resumptions.push((side, how)),
                CircuitAction::Withdraw(side) => {
                    let held = self.slot.held[side].take();
                    if held.is_some_and(|held| !held.terms.has_reached_receiver) {
                        counting.except = counting.except.or(Some(side.other()));
                    }
                }
                CircuitAction::Send(to, signal) => self.send_signal(to, signal),
                CircuitAction::StartTimer(side, timer, time) => {
                    self.deadlines.start((self.id, side, timer), self.cx.now + time);
                }
                CircuitAction::StopTimer(side, timer) => {
                    self.deadlines.stop((self.id, side, timer))
                }
                CircuitAction::Answered(_) if !counting.answers => {}
                CircuitAction::Answered(caller) => self.mark(caller, CallMark::Answer, counting),
                CircuitAction::Released(by, cause) => {
                    self.mark(by, CallMark::Release(cause), counting);
                }
                CircuitAction::Unacknowledged(side) => self.report_unacknowledged(side),
                CircuitAction::Blocked(is_blocked) => {
                    self.ledger.set_blocked(is_blocked, self.now, self.counts);
                }
            }
        }
        remainder
    }

    fn send_signal(&mut self, to: Side, signal: OwnSignal) {
        let SignallingPoint { user_part, ref dialect, .. } = *self.points[to];
        if let Some(payload) = own_signal(user_part, dialect, self.id.cic, signal) {
            self.generate(to, self.header_to(to), payload, false);
        }
    }

    /// The header of a message that the gateway makes. The links put in their own network.
    pub(super) fn header_to(&self, to: Side) -> MsuHeader {
        let sls = if self.is_interworked() { tup::sls(self.id.cic) } else { self.slot.sls };
        let (label, service) = (self.id.label_to(to, sls), self.points[to].user_part.service());
        Msu { network: NetworkIndicator::NATIONAL, priority: 0, service, label, payload: &[] }
    }

    fn generate(&mut self, to: Side, header: MsuHeader, payload: Payload, is_emergency: bool) {
        let (from, to) = (self.points[to.other()].id, self.points[to].id);
        self.cx.generated.push_back(Generated { from, to, header, payload, is_emergency });
    }

    /// Whether the links would take a new call for side `to`.
    #[inline]
    pub(super) fn room_for(&self, to: Side, is_emergency: bool) -> Room {
        let (from, label) = (self.points[to.other()].id, self.header_to(to).label);
        (self.cx.room)(Outlet { from, to: self.points[to].id, label, is_emergency })
    }

    /// Sends what the stages have made of a message from side `from`. `in_hand` is that message if
    /// it has just arrived: it then goes on by itself, unless it would overtake another.
    #[inline]
    pub(super) fn send_output(
        &mut self,
        from: Side,
        msu: &Msu,
        in_hand: bool,
        is_emergency: bool,
    ) -> Fate {
        if in_hand && self.cx.generated.is_empty() && !self.is_interworked() {
            self.cx.is_emergency = is_emergency;
            match &self.output.messages[..] {
                [] if self.output.is_unchanged => return Fate::Forward,
                [(_, _, payload)] => return Fate::Rewritten(payload.clone()),
                _ => {}
            }
        }
        if self.output.is_unchanged {
            let payload = msu.payload.iter().copied().collect();
            self.generate(from.other(), Msu { payload: &[], ..*msu }, payload, is_emergency);
        }
        self.send_made(is_emergency);
        if self.output.has_asked {
            let timer = (self.id, from.other(), CircuitTimer::Identity);
            self.deadlines.start(timer, self.cx.now + IDENTITY_TIME);
        }
        Fate::Absorbed
    }

    pub(super) fn send_made(&mut self, is_emergency: bool) {
        let mut messages = std::mem::take(&mut self.output.messages);
        for (to, header, payload) in messages.drain(..) {
            self.generate(to, header, payload, is_emergency);
        }
        self.output.messages = messages;
    }

    /// Reports a step that side `by` has taken to each border that counts it.
    #[inline(always)]
    pub(super) fn mark(&mut self, by: Side, mark: CallMark, counting: Counting) {
        for side in Side::BOTH {
            if self.points[side].border.is_some() && counting.except != Some(side) {
                let direction = if side == by { Direction::In } else { Direction::Out };
                (self.cx.report)(self.points[side].id, Report::Call { direction, mark });
            }
        }
    }

    /// A switch has no border, so a refusal that it leaves unanswered counts for the peer.
    fn report_unacknowledged(&mut self, silent: Side) {
        let has_border = |side: Side| self.points[side].border.is_some();
        let is_for_peer =
            !self.is_interworked() && !has_border(silent) && has_border(silent.other());
        let side = if is_for_peer { silent.other() } else { silent };
        (self.cx.report)(self.points[side].id, Report::Unacknowledged(self.id.seen_by(side)));
    }

    /// Reports the rules that the stages have found a message of a call to break.
    #[inline]
    pub(super) fn report_findings(&mut self, call: &CallMemory) {
        if !self.output.findings.is_empty() {
            self.follow_findings();
            self.report_hits(call);
        }
    }

    pub(super) fn report_hits(&mut self, call: &CallMemory) {
        for finding in &self.output.findings {
            report_finding(finding, self.points[finding.border], call, self.cx);
        }
    }
}

fn report_finding(
    finding: &BorderFinding,
    point: &SignallingPoint,
    call: &CallMemory,
    cx: &mut MessageContext,
) {
    let (direction, after) = (finding.direction, finding.after.as_deref());
    let before = &Msu { payload: &finding.before, ..finding.header };
    if finding.hits.iter().any(|hit| hit.rule == Rule::Mcid) {
        let message = UserMessage::parse(point.user_part, &point.dialect, before);
        let borne = message.as_ref().map(CallingNumber::of).unwrap_or_default();
        let borne = borne.number().filter(|number| !number.signals().is_empty());
        let number = borne.or(call.calling_number.number());
        let identity = number.map(|number| Identity { number, from_iam: borne.is_none() });
        (cx.report)(point.id, Report::Mcid { direction, msu: before, identity });
    }
    for &hit in &finding.hits {
        let entry = finding.entry.as_ref().filter(|_| hit.rule == Rule::NumberBarred);
        (cx.report)(point.id, Report::Hit { direction, hit, entry, before, after });
    }
}
