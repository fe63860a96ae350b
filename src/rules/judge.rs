//! The one place where a broken rule becomes an action. Monitor mode, the protection of emergency
//! calls and the holding of undecided IAMs all live here, so no rule can forget them.

use super::call::SparedStop;
use super::dialling::SentForm;
use super::verdict::Hits;
use super::{CallFacts, CallerInquiry, Hit, MoreDigits, RuleVerdict};
use super::{ScreeningContext, ScreeningResult};
use crate::config::barring::BarringEntry;
use crate::config::profile::PeerProfile;
use crate::numbering::{Digits, Emergency, Reading, Undecided};
use crate::st763::{Action, Direction, Mode, Rule};
use crate::wire::isup::{Cause, EncodeError};
use crate::wire::mtp3::Payload;

/// The rules that can make a message longer.
const LENGTHENING: [Rule; 6] = [
    Rule::LeadingZero,
    Rule::MobileZero,
    Rule::NumberForm,
    Rule::Diversion,
    Rule::VpnAccess,
    Rule::EasyAccess,
];

/// Why screening ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Discard,
    Release(Cause),
    Hold,
    Ask,
    /// The rewritten message does not fit in a signal unit.
    TooLong,
}

impl From<EncodeError> for Stop {
    fn from(_: EncodeError) -> Self {
        Self::TooLong
    }
}

/// The outcome of applying a rule: an error ends the screening of the message.
pub type Judged<T = ()> = Result<T, Stop>;

/// The mode of every rule.
#[derive(Clone, Copy, Debug)]
pub struct Modes([Mode; Rule::COUNT]);

impl Modes {
    pub fn new(profile: &PeerProfile) -> Self {
        Self(std::array::from_fn(|place| profile.mode_of(Rule::ALL[place])))
    }

    pub fn of(&self, rule: Rule) -> Mode {
        self.0[rule as usize]
    }

    pub fn hit(&self, rule: Rule, action: Action) -> Option<Hit> {
        let mode = self.of(rule);
        (mode != Mode::Off).then_some(Hit { rule, action, enforced: mode == Mode::Enforce })
    }

    /// Runs `rules`, and gives what is then known of the call if they have all found nothing.
    #[inline(always)]
    pub fn facts_if_no_hit(
        &self,
        context: &ScreeningContext,
        rules: impl FnOnce(&mut Judge) -> Option<()>,
    ) -> Option<CallFacts> {
        let mut judge = Judge::new(self, context, CallFacts::default());
        rules(&mut judge).filter(|()| judge.hits.is_empty()).map(|()| judge.call)
    }

    /// Runs `rules`, which returns the rewritten message if [`Judge::has_changed`] is true.
    pub fn judge(
        &self,
        context: &ScreeningContext,
        call: CallFacts,
        rules: impl Fn(&mut Judge) -> Judged<Option<Payload>>,
    ) -> ScreeningResult {
        let mut judge = Judge::new(self, context, call);
        let verdict = match rules(&mut judge) {
            Ok(None) if judge.hits.is_empty() => {
                return ScreeningResult::new(RuleVerdict::Pass, Hits::new(), judge.call);
            }
            Ok(None) => RuleVerdict::Pass,
            Ok(Some(payload)) => RuleVerdict::Rewrite(payload),
            Err(Stop::Discard) => RuleVerdict::Discard,
            Err(Stop::Release(cause)) => RuleVerdict::Release(cause),
            Err(Stop::Hold) => {
                return ScreeningResult::new(RuleVerdict::Hold, Hits::new(), call);
            }
            Err(Stop::Ask) => return ScreeningResult::new(RuleVerdict::Ask, Hits::new(), call),
            Err(Stop::TooLong) => return self.judge_too_long(context, call, &rules),
        };
        let Judge { mut hits, mut entry, call: known, surplus, .. } = judge;
        if hits.iter().any(|hit| !hit.enforced) {
            hits.retain(|hit| hit.enforced);
            let (monitored, matched) = self.dry_run(context, call, &rules);
            hits.extend(monitored);
            if self.of(Rule::NumberBarred) == Mode::Monitor {
                entry = matched;
            }
        }
        ScreeningResult { verdict, hits, entry, call: known, surplus }
    }

    /// What the monitored rules would do if they were enforced. That can differ from what they
    /// find when they only monitor: one rule's rewrite is the next rule's input, and no rule runs
    /// after a release.
    #[cold]
    fn dry_run(
        &self,
        context: &ScreeningContext,
        call: CallFacts,
        rules: &dyn Fn(&mut Judge) -> Judged<Option<Payload>>,
    ) -> (impl Iterator<Item = Hit>, Option<BarringEntry>) {
        let strict = Self(self.0.map(|mode| if mode == Mode::Off { mode } else { Mode::Enforce }));
        let mut context = *context;
        if context.more_digits == MoreDigits::MayFollow {
            context.more_digits = MoreDigits::CannotWait;
        }
        if !matches!(context.inquiry, CallerInquiry::Over(Some(_))) {
            context.inquiry = CallerInquiry::None;
        }
        let mut judge = Judge::new(&strict, &context, call);
        // Only the hits matter, however the dry run ends.
        let _ = rules(&mut judge);
        let monitored = judge.hits.into_iter().filter(|hit| self.of(hit.rule) == Mode::Monitor);
        (monitored.map(|hit| Hit { enforced: false, ..hit }), judge.entry)
    }

    /// Screens again a message that the rewrites made too long, this time leaving its numbers as
    /// they came, so that the call does not fail for want of an octet.
    #[cold]
    fn judge_too_long(
        &self,
        context: &ScreeningContext,
        call: CallFacts,
        rules: &dyn Fn(&mut Judge) -> Judged<Option<Payload>>,
    ) -> ScreeningResult {
        let mut lenient = *self;
        for rule in LENGTHENING.into_iter().filter(|&rule| self.of(rule) == Mode::Enforce) {
            lenient.0[rule as usize] = Mode::Monitor;
        }
        if lenient.0 != self.0 {
            let mut result = lenient.judge(context, call, rules);
            if let Some(dialling) = &mut result.call.dialling {
                dialling.sent = SentForm::Settled;
            }
            return result;
        }
        // Only a message whose parts overlap, or that lacks its closing octet, is still too long.
        let hits: Hits = self.hit(Rule::Malformed, Action::Discard).into_iter().collect();
        let verdict = if hits.iter().any(|hit| hit.enforced) {
            RuleVerdict::Discard
        } else {
            RuleVerdict::Pass
        };
        ScreeningResult::new(verdict, hits, call)
    }
}

/// Collects what the rules find in one message, and tells each whether to act.
pub struct Judge<'a> {
    modes: &'a Modes,
    pub context: &'a ScreeningContext,
    pub call: CallFacts,
    /// See [`ScreeningResult::surplus`].
    pub surplus: Digits,
    /// Only a call's first message is ever held.
    may_hold: bool,
    hits: Hits,
    entry: Option<BarringEntry>,
}

impl<'a> Judge<'a> {
    #[inline]
    fn new(modes: &'a Modes, context: &'a ScreeningContext, call: CallFacts) -> Self {
        let (surplus, hits) = (Digits::default(), Hits::new());
        Self { modes, context, call, surplus, may_hold: false, hits, entry: None }
    }

    /// Starts on a new call.
    pub fn begin_call(&mut self) {
        self.call = CallFacts::default();
        self.may_hold = self.context.more_digits == MoreDigits::MayFollow
            && self.context.emergency != Emergency::Yes;
    }

    /// Whether the call is, or may yet become, an emergency call.
    pub fn is_exempt(&self) -> bool {
        self.context.emergency.is_possible()
    }

    /// Releases a call that was spared as an emergency call, if its digits have shown it to be none.
    pub fn check_exemption(&mut self) -> Judged {
        match self.call.spared.filter(|_| !self.is_exempt()) {
            Some(SparedStop { rule, action, cause }) => {
                self.stop(rule, action, Stop::Release(cause))
            }
            None => Ok(()),
        }
    }

    pub fn enforces(&self, rule: Rule) -> bool {
        self.modes.of(rule) == Mode::Enforce
    }

    pub fn applies(&self, rule: Rule) -> bool {
        self.modes.of(rule) != Mode::Off
    }

    /// Notes that `rule` is broken, and says whether to act on it.
    #[must_use]
    pub fn hit(&mut self, rule: Rule, action: Action) -> bool {
        debug_assert!(rule.actions().contains(&action), "{rule} does not declare {action:?}");
        let Some(hit) = self.modes.hit(rule, action) else { return false };
        if !self.hits.contains(&hit) {
            self.hits.push(hit);
        }
        hit.enforced
    }

    /// Runs rules on something that is not in the message. They are counted only if they stop it.
    pub fn without_record<T>(&mut self, rules: impl FnOnce(&mut Self) -> Judged<T>) -> Judged<T> {
        let recorded = self.hits.len();
        let outcome = rules(self)?;
        self.hits.truncate(recorded);
        Ok(outcome)
    }

    /// Whether any rule has acted on the message.
    pub fn has_changed(&self) -> bool {
        self.hits.iter().any(|hit| hit.enforced && hit.action != Action::Record)
    }

    /// Drops a message that the call can do without.
    pub fn discard(&mut self, rule: Rule) -> Judged {
        self.stop(rule, Action::Discard, Stop::Discard)
    }

    /// Drops a message that the call needs, unless it is an emergency call.
    pub fn discard_call(&mut self, rule: Rule) -> Judged {
        let spared = SparedStop { rule, action: Action::Discard, cause: Cause::CALL_REJECTED };
        self.stop_call(spared, Stop::Discard)
    }

    /// Refuses the call, unless it is an emergency call or nothing tells that it is none.
    pub fn release(&mut self, rule: Rule, cause: Cause) -> Judged {
        if self.context.emergency == Emergency::Unknown {
            return Ok(());
        }
        self.stop_call(SparedStop { rule, action: Action::Release, cause }, Stop::Release(cause))
    }

    /// Refuses a call that an entry of a list denies, unless it is an emergency call.
    pub fn bar(&mut self, entry: BarringEntry, cause: Cause) -> Judged {
        self.entry = Some(entry);
        self.release(Rule::NumberBarred, cause)
    }

    /// Holds an IAM while its sender is asked for the calling number, if `rule` could release the
    /// call for want of one.
    pub fn ask_for_caller(&self, rule: Rule) -> Judged {
        if self.enforces(rule) && !self.spares_call(rule)? { Err(Stop::Ask) } else { Ok(()) }
    }

    fn stop_call(&mut self, spared: SparedStop, stop: Stop) -> Judged {
        if !self.spares_call(spared.rule)? {
            return self.stop(spared.rule, spared.action, stop);
        }
        if self.enforces(spared.rule) {
            self.call.spared.get_or_insert(spared);
        }
        Ok(())
    }

    /// Whether the call is, or may yet be, an emergency call, which `rule` must leave alone.
    /// Where waiting for digits would tell, the call waits.
    pub fn spares_call(&self, rule: Rule) -> Judged<bool> {
        if self.context.emergency == Emergency::Possible {
            self.decided::<()>(rule, Err(Undecided))?;
        }
        Ok(self.is_exempt())
    }

    /// Whether `rule` must leave in place what tells who is calling and from where, as it must in an
    /// emergency call that comes in to one of our switches.
    pub fn spares_caller(&self, rule: Rule) -> Judged<bool> {
        let is_for_us = self.context.direction == Direction::In && !self.context.is_transit;
        Ok(is_for_us && self.spares_call(rule)?)
    }

    /// Unwraps the answer that `rule` needs about a number. If more digits are needed, the message
    /// is held or, where it cannot be, the result is `None`.
    #[inline(always)]
    pub fn decided<T>(&self, rule: Rule, reading: Reading<T>) -> Judged<Option<T>> {
        match reading {
            Err(Undecided) if self.may_hold && self.enforces(rule) => Err(Stop::Hold),
            reading => Ok(reading.ok()),
        }
    }

    /// Applies the limit on the circuits that the peer may use.
    pub fn check_circuit(&mut self) -> Judged {
        if self.context.limits.out_of_range {
            self.discard_call(Rule::CircuitRange)
        } else {
            Ok(())
        }
    }

    /// Applies the limit on the rate of new calls.
    pub fn check_new_call(&mut self) -> Judged {
        if self.context.limits.over_rate {
            self.release(Rule::CallRate, Cause::SWITCHING_CONGESTION)?;
        }
        Ok(())
    }

    fn stop(&mut self, rule: Rule, action: Action, stop: Stop) -> Judged {
        if !self.hit(rule, action) {
            return Ok(());
        }
        // The message is not forwarded, so the earlier rewrites of it are not reported.
        self.hits.retain(|hit| (hit.rule, hit.action) == (rule, action));
        Err(stop)
    }
}
