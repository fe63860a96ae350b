//! The border with one peer: its compiled profile, and the limits of its agreement.

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::adapter::UserMessage;
use crate::config::profile::PeerProfile;
use crate::rules::{Hit, Screen};
use crate::st763::{Action, Rule};
use crate::wire::class::MessageClass;
use crate::wire::mtp3::{Cic, PointCode, ServiceIndicator};

/// The circuits that a peer may use, by the point code at their other end.
pub type AgreedCircuits = Vec<(PointCode, RangeInclusive<Cic>)>;

/// A second's worth of calls may come at once.
const BURST: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Border {
    pub screen: Screen,
    /// Whether the rules can have the peer asked for a calling number. A recording cannot answer.
    pub(super) asks_for_caller: bool,
    /// It is empty if the peer may use any circuit.
    circuits: AgreedCircuits,
    /// The time that each new call from the peer takes up, if their rate is limited.
    call_interval: Option<Duration>,
    /// Until when the calls so far have taken up the time.
    booked_until: Cell<Option<Instant>>,
}

impl Border {
    pub fn new(profile: &PeerProfile, circuits: AgreedCircuits) -> Self {
        let call_interval = profile.calls_per_second.map(|calls| BURST / calls.get());
        Self {
            screen: Screen::new(profile),
            asks_for_caller: true,
            circuits,
            call_interval,
            booked_until: Cell::new(None),
        }
    }

    /// The hits of the rules that need only the service octet and the label. `inner` is the point
    /// code that is not the peer's.
    pub fn label_hits(
        &self,
        service: ServiceIndicator,
        inner: PointCode,
        is_foreign_network: bool,
    ) -> impl Iterator<Item = Hit> {
        let is_call_control = service == self.screen.interface().user_part().service();
        let rules = [
            (Rule::NetworkIndicator, is_foreign_network),
            (Rule::UserPart, !self.screen.admits(service)),
            (Rule::CircuitRange, !is_call_control && !self.may_use(inner, None)),
        ];
        let broken = rules.into_iter().filter(|&(_, is_broken)| is_broken);
        broken.filter_map(|(rule, _)| self.screen.hit(rule, Action::Discard))
    }

    /// Whether a message would seize or block nothing but circuits that are not the peer's.
    ///
    /// Every other message crosses. One within a call may belong to an emergency call whose IAM
    /// crossed a mate, and the rest clear, acknowledge or lift what has already crossed.
    #[inline(always)]
    pub fn is_out_of_range(&self, inner: PointCode, message: &UserMessage) -> bool {
        use MessageClass::*;
        !self.circuits.is_empty()
            && match message.class() {
                GroupBlocking if message.is_for_failure() => false,
                Setup | ContinuityRecheck | Blocking | GroupBlocking | Maintenance => {
                    !message.circuits().any(|cic| self.may_use(inner, Some(cic)))
                }
                _ => false,
            }
    }

    fn may_use(&self, inner: PointCode, cic: Option<Cic>) -> bool {
        let covers = |cics: &RangeInclusive<Cic>| cic.is_none_or(|cic| cics.contains(&cic));
        self.circuits.is_empty()
            || self.circuits.iter().any(|(with, cics)| *with == inner && covers(cics))
    }

    /// Whether a new call from the peer would exceed the agreed rate.
    #[inline]
    pub fn is_over_rate(&self, now: Instant) -> bool {
        self.next_booking(now).is_some_and(|until| until > now + BURST)
    }

    /// Counts a call from the peer against the agreed rate, if it was within it.
    #[inline]
    pub fn book_call(&self, now: Instant) {
        if let Some(until) = self.next_booking(now).filter(|&until| until <= now + BURST) {
            self.booked_until.set(Some(until));
        }
    }

    #[inline]
    fn next_booking(&self, now: Instant) -> Option<Instant> {
        let interval = self.call_interval?;
        Some(self.booked_until.get().map_or(now, |until| until.max(now)) + interval)
    }
}
