//! The entry to the rules: one peer's profile, compiled.

use std::sync::Arc;

use jiff::civil::Date;

use super::isup::{self, FastPath, IsupRules};
use super::judge::{Judge, Modes};
use super::numbers::NumberRules;
use super::tup::{self, TupRules};
use super::verdict::Hits;
use super::{CallFacts, Hit, MoreDigits, RuleVerdict, ScreeningContext, ScreeningResult};
use crate::config::profile::PeerProfile;
use crate::numbering::{Nature, Phase, TelephoneNumber};
use crate::st763::isup::{AgreedService, IsupVariant};
use crate::st763::{Action, Direction, Interface, Mode, Rule, UserPart};
use crate::wire::digits::Signals;
use crate::wire::isup::{BareMessage, Message, MessageType};
use crate::wire::mtp3::ServiceIndicator;
use crate::wire::tup::{Dialect, Kind, Message as TupMessage};

/// Everything that one peer's profile admits, ready for constant-time look-ups.
#[derive(Clone, Debug)]
pub struct Screen {
    interface: Interface,
    phase: Phase,
    modes: Modes,
    admits_sccp: bool,
    numbers: NumberRules,
    isup: IsupRules,
    fast_path: FastPath,
    tup: TupRules,
}

impl Screen {
    pub fn new(profile: &PeerProfile) -> Self {
        let variant = IsupVariant::of(profile.interface, profile.international_centre);
        let screen = Self {
            interface: profile.interface,
            phase: profile.numbering.phase,
            modes: Modes::new(profile),
            admits_sccp: variant.sccp.admit(profile.agreed.services.contains(&AgreedService::Sccp)),
            numbers: NumberRules::new(profile),
            isup: IsupRules::new(profile, variant),
            fast_path: FastPath::default(),
            tup: TupRules::new(profile),
        };
        // No rule on the messages of the fast path depends on the direction, the phases or the date.
        let any = ScreeningContext::new(Direction::In, screen.phase, screen.phase, Date::ZERO);
        let fast_path = FastPath::new(|octets| {
            Message::parse(octets).is_ok_and(|it| {
                screen.isup_in_full(&it, &any, CallFacts::default()).hits.is_empty()
            })
        });
        Self { fast_path, ..screen }
    }

    pub fn interface(&self) -> Interface {
        self.interface
    }

    /// The peer's numbering phase.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The codes of the peer's TUP.
    pub fn dialect(&self) -> &Arc<Dialect> {
        &self.tup.dialect
    }

    /// The hit that breaking `rule` gives, or `None` if the rule is off.
    pub fn hit(&self, rule: Rule, action: Action) -> Option<Hit> {
        self.modes.hit(rule, action)
    }

    pub fn enforces(&self, rule: Rule) -> bool {
        self.modes.of(rule) == Mode::Enforce
    }

    /// Whether messages of this user part may cross the interface.
    pub fn admits(&self, service: ServiceIndicator) -> bool {
        service == self.interface.user_part().service()
            || (service == ServiceIndicator::SCCP && self.admits_sccp)
    }

    /// Whether a called number cannot be whole until more digits come.
    pub fn is_too_short(&self, called: &TelephoneNumber) -> bool {
        self.numbers.is_too_short(called)
    }

    /// Whether MCID messages can cross and are recorded, so that calling numbers must be kept.
    pub fn records_mcid(&self) -> bool {
        self.modes.of(Rule::Mcid) != Mode::Off
            && (self.interface.user_part() == UserPart::Tup
                || self.isup.admits_mcid()
                || !self.enforces(Rule::UnknownMessage))
    }

    /// Whether an ISUP message is one that passes in any call, without being screened.
    #[inline(always)]
    pub fn passes_unscreened(&self, message: BareMessage) -> bool {
        self.fast_path.admits(message)
    }

    /// What is known of a call, if its IAM is a usual one and breaks no rule. Any other has to be
    /// given to [`Self::isup`].
    #[inline(never)]
    pub fn screen_usual_iam(&self, iam: &Message, context: &ScreeningContext) -> Option<CallFacts> {
        let rules = |judge: &mut Judge| self.isup.usual_iam().screen(iam, &self.numbers, judge);
        self.modes.facts_if_no_hit(context, rules)
    }

    /// Screens an ISUP message. `call` is what earlier messages on its circuit have shown.
    pub fn isup(
        &self,
        message: &Message,
        context: &ScreeningContext,
        call: CallFacts,
    ) -> ScreeningResult {
        let passes = BareMessage::of(message).is_some_and(|bare| self.passes_unscreened(bare));
        if passes && !context.limits.out_of_range {
            return ScreeningResult::new(RuleVerdict::Pass, Hits::new(), call);
        }
        self.isup_in_full(message, context, call)
    }

    pub(super) fn isup_in_full(
        &self,
        message: &Message,
        context: &ScreeningContext,
        call: CallFacts,
    ) -> ScreeningResult {
        self.modes.judge(context, call, |judge| self.isup.screen(message, &self.numbers, judge))
    }

    /// Screens a TUP message, which was parsed from `octets`.
    pub fn tup(
        &self,
        message: &TupMessage,
        octets: &[u8],
        context: &ScreeningContext,
        call: CallFacts,
    ) -> ScreeningResult {
        self.modes
            .judge(context, call, |judge| self.tup.screen(message, octets, &self.numbers, judge))
    }

    /// Screens the octets of one message of the interface's user part, on a circuit of which
    /// nothing is known.
    pub fn octets(&self, payload: &[u8], context: &ScreeningContext) -> ScreeningResult {
        let call = CallFacts::default();
        let screening = match self.interface.user_part() {
            UserPart::Isup => Message::parse(payload).ok().map(|it| {
                let called = isup::address(&it).filter(|_| it.kind() == MessageType::IAM);
                self.isup(&it, &self.alone(called, context), call)
            }),
            // No rule looks at the bits of the CIC that the link selection holds.
            UserPart::Tup => TupMessage::parse(self.dialect(), 0, payload).ok().map(|it| {
                let called = tup::address(&it).filter(|_| it.kind().is_some_and(Kind::starts_call));
                self.tup(&it, payload, &self.alone(called, context), call)
            }),
        };
        screening.unwrap_or_else(|| self.malformed(context))
    }

    /// The context of a message that is taken alone, and that may begin a call to `called`.
    fn alone(
        &self,
        called: Option<(Nature, Signals)>,
        context: &ScreeningContext,
    ) -> ScreeningContext {
        let is_whole = context.more_digits == MoreDigits::None;
        let emergency = called.map(|(nature, signals)| {
            self.numbers.tables.emergency(nature, signals.iter(), context.from, is_whole)
        });
        ScreeningContext { emergency: emergency.unwrap_or(context.emergency), ..*context }
    }

    /// Screens a message that does not parse.
    fn malformed(&self, context: &ScreeningContext) -> ScreeningResult {
        self.modes.judge(context, CallFacts::default(), |judge| {
            judge.discard(Rule::Malformed)?;
            Ok(None)
        })
    }
}
