//! The one place where a broken rule becomes an action. Monitor mode, the protection of emergency
//! calls and the holding of undecided ones all live here, so no rule can forget them.

use super::verdict::Hits;
use super::{Call, Crossing, Hit, MoreDigits, Screening, Verdict};
use crate::config::profile::Profile;
use crate::numbering::{Digits, Reading, Undecided};
use crate::st763::{Action, Mode, Rule};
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
    /// The rewritten message does not fit in a signal unit.
    TooLong,
}

impl From<EncodeError> for Stop {
    fn from(_: EncodeError) -> Self {
        Self::TooLong
    }
}

pub type Step<T = ()> = Result<T, Stop>;

/// The mode of every rule.
#[derive(Clone, Copy, Debug)]
pub struct Modes([Mode; Rule::COUNT]);

impl Modes {
    pub fn new(profile: &Profile) -> Self {
        Self(std::array::from_fn(|place| profile.mode_of(Rule::ALL[place])))
    }

    pub fn of(&self, rule: Rule) -> Mode {
        self.0[rule as usize]
    }

    pub fn hit(&self, rule: Rule, action: Action) -> Option<Hit> {
        let mode = self.of(rule);
        (mode != Mode::Off).then_some(Hit { rule, action, enforced: mode == Mode::Enforce })
    }

    /// Runs `rules`, which gives the message as rewritten if it [`Judge::has_changed`].
    pub fn judge(
        &self,
        crossing: &Crossing,
        call: Call,
        rules: impl Fn(&mut Judge) -> Step<Option<Payload>>,
    ) -> Screening {
        let mut judge = Judge::new(self, crossing, call);
        let verdict = match rules(&mut judge) {
            Ok(None) if judge.hits.is_empty() => {
                return Screening::new(Verdict::Pass, Hits::new(), judge.call);
            }
            Ok(None) => Verdict::Pass,
            Ok(Some(payload)) => Verdict::Rewrite(payload),
            Err(Stop::Discard) => Verdict::Discard,
            Err(Stop::Release(cause)) => Verdict::Release(cause),
            Err(Stop::Hold) => {
                return Screening::new(Verdict::Hold, Hits::new(), call);
            }
            Err(Stop::TooLong) => return self.judge_too_long(crossing, call, &rules),
        };
        let Judge { mut hits, call: known, surplus, .. } = judge;
        if hits.iter().any(|hit| !hit.enforced) {
            hits.retain(|hit| hit.enforced);
            hits.extend(self.rehearse(crossing, call, &rules));
        }
        Screening { verdict, hits, call: known, surplus }
    }

    /// What the monitored rules would do if they were enforced. That differs from what they
    /// find: one rule's rewrite is the next one's input, and a release ends the matter.
    #[cold]
    fn rehearse(
        &self,
        crossing: &Crossing,
        call: Call,
        rules: &dyn Fn(&mut Judge) -> Step<Option<Payload>>,
    ) -> impl Iterator<Item = Hit> {
        let strict = Self(self.0.map(|mode| if mode == Mode::Off { mode } else { Mode::Enforce }));
        let mut crossing = *crossing;
        crossing.limits.congested = false;
        if crossing.more_digits == MoreDigits::MayFollow {
            crossing.more_digits = MoreDigits::CannotWait;
        }
        let mut judge = Judge::new(&strict, &crossing, call);
        // Only the hits matter, however the rehearsal ends.
        let _ = rules(&mut judge);
        let monitored = judge.hits.into_iter().filter(|hit| self.of(hit.rule) == Mode::Monitor);
        monitored.map(|hit| Hit { enforced: false, ..hit })
    }

    /// A call goes through with its numbers as they came, rather than fail for want of an octet.
    #[cold]
    fn judge_too_long(
        &self,
        crossing: &Crossing,
        call: Call,
        rules: &dyn Fn(&mut Judge) -> Step<Option<Payload>>,
    ) -> Screening {
        let mut lenient = *self;
        for rule in LENGTHENING.into_iter().filter(|&rule| self.of(rule) == Mode::Enforce) {
            lenient.0[rule as usize] = Mode::Monitor;
        }
        if lenient.0 != self.0 {
            return lenient.judge(crossing, call, rules);
        }
        // Only a message whose parts overlap, or that lacks its closing octet, comes to this.
        let hits: Hits = self.hit(Rule::Malformed, Action::Discard).into_iter().collect();
        let verdict =
            if hits.iter().any(|hit| hit.enforced) { Verdict::Discard } else { Verdict::Pass };
        Screening::new(verdict, hits, call)
    }
}

/// The screening of one message.
pub struct Judge<'a> {
    modes: &'a Modes,
    pub crossing: &'a Crossing,
    pub call: Call,
    /// See [`Screening::surplus`].
    pub surplus: Digits,
    /// The digits so far could still become an emergency number.
    may_be_emergency: bool,
    /// Only a call's first message is ever held.
    may_hold: bool,
    hits: Hits,
}

impl<'a> Judge<'a> {
    fn new(modes: &'a Modes, crossing: &'a Crossing, call: Call) -> Self {
        let (surplus, hits) = (Digits::default(), Hits::new());
        Self { modes, crossing, call, surplus, may_be_emergency: false, may_hold: false, hits }
    }

    /// Starts on a new call, whose called number may be an emergency number.
    pub fn begin_call(&mut self, emergency: Reading<bool>) {
        let emergency = if self.crossing.emergency { Ok(true) } else { emergency };
        self.call = Call { emergency: emergency == Ok(true), ..Call::default() };
        self.may_be_emergency = emergency.is_err();
        self.may_hold = self.crossing.more_digits == MoreDigits::MayFollow && !self.call.emergency;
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

    /// Whether any rule has acted on the message.
    pub fn has_changed(&self) -> bool {
        self.hits.iter().any(|hit| hit.enforced && hit.action != Action::Record)
    }

    /// Drops a message that the call can do without.
    pub fn discard(&mut self, rule: Rule) -> Step {
        self.stop(rule, Action::Discard, Stop::Discard)
    }

    /// Drops a message that the call needs, unless it is an emergency call.
    pub fn discard_call(&mut self, rule: Rule) -> Step {
        if self.spares_call(rule)? { Ok(()) } else { self.discard(rule) }
    }

    /// Refuses the call, unless it is an emergency call.
    pub fn release(&mut self, rule: Rule, cause: Cause) -> Step {
        if self.spares_call(rule)? {
            return Ok(());
        }
        self.stop(rule, Action::Release, Stop::Release(cause))
    }

    /// Whether the call is, or may yet be, an emergency call, which `rule` must leave alone.
    /// Where waiting for digits would tell, the call waits.
    pub fn spares_call(&self, rule: Rule) -> Step<bool> {
        if self.may_be_emergency {
            self.decided::<()>(rule, Err(Undecided))?;
        }
        Ok(self.call.emergency || self.may_be_emergency)
    }

    /// The answer that `rule` needs. Without one the message is held or, if it cannot be, `None`.
    pub fn decided<T>(&self, rule: Rule, reading: Reading<T>) -> Step<Option<T>> {
        match reading {
            Err(Undecided) if self.may_hold && self.enforces(rule) => Err(Stop::Hold),
            reading => Ok(reading.ok()),
        }
    }

    /// Applies the limit on the circuits that the peer may use.
    pub fn check_circuit(&mut self) -> Step {
        if self.crossing.limits.out_of_range {
            self.discard_call(Rule::CircuitRange)
        } else {
            Ok(())
        }
    }

    /// Applies the limits on new calls.
    pub fn check_new_call(&mut self) -> Step {
        if self.crossing.limits.over_rate {
            self.release(Rule::CallRate, Cause::SWITCHING_CONGESTION)?;
        }
        let is_spared = self.call.emergency || self.may_be_emergency;
        if self.crossing.limits.congested && !is_spared {
            self.hits.clear();
            return Err(Stop::Release(Cause::SWITCHING_CONGESTION));
        }
        Ok(())
    }

    fn stop(&mut self, rule: Rule, action: Action, stop: Stop) -> Step {
        if !self.hit(rule, action) {
            return Ok(());
        }
        // Whatever was done to the message so far will never be seen.
        self.hits.retain(|hit| (hit.rule, hit.action) == (rule, action));
        Err(stop)
    }
}
