//! What a border applies whatever its user part: the profile, and the limits of the agreement.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::table::End;
use super::{Context, Fate, Passage, Report};
use crate::config::profile::Profile;
use crate::rules::{Crossing, Limits, MoreDigits, Screen, Screening, Verdict};
use crate::st763::{Action, Direction, Rule};
use crate::wire::mtp3::{Cic, Msu, PointCode};

/// Circuits that a peer may use, by the point code at their other end.
pub type Trunks = Vec<(PointCode, RangeInclusive<Cic>)>;

/// A second's worth of calls may come at once.
const BURST: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Guard {
    pub screen: Screen,
    /// Empty if the peer may use any circuit.
    trunks: Trunks,
    /// The time that each new call from the peer takes up, if their rate is limited.
    call_interval: Option<Duration>,
    /// Until when the calls so far have taken up the time.
    booked_until: Option<Instant>,
}

impl Guard {
    pub fn new(profile: &Profile, trunks: Trunks) -> Self {
        let call_interval = profile.calls_per_second.map(|calls| BURST / calls.get());
        Self { screen: Screen::new(profile), trunks, call_interval, booked_until: None }
    }

    /// Applies the rules that need only the service octet and the label. `false` if one of them
    /// has discarded the message.
    pub fn admits(&self, msu: &Msu, passage: &Passage, cx: &mut Context) -> bool {
        let is_call_control = msu.service == self.screen.interface().user_part().service();
        (is_call_control && !passage.foreign_network)
            || self.admits_other(msu, is_call_control, passage, cx)
    }

    #[cold]
    fn admits_other(
        &self,
        msu: &Msu,
        is_call_control: bool,
        passage: &Passage,
        cx: &mut Context,
    ) -> bool {
        let inner = End::sender(msu.label, Cic::from_low_bits(0), passage.direction).circuit.inner;
        // A call's messages are judged by their circuit, since an emergency call is exempt.
        let broken = [
            (Rule::NetworkIndicator, passage.foreign_network),
            (Rule::UserPart, !self.screen.admits(msu.service)),
            (Rule::CircuitRange, !is_call_control && !self.may_use(inner, None)),
        ];
        let broken = broken.into_iter().filter(|&(_, is_broken)| is_broken);
        for hit in broken.filter_map(|(rule, _)| self.screen.hit(rule, Action::Discard)) {
            let after = (!hit.enforced).then_some(msu.payload);
            (cx.report)(Report::Hit { direction: passage.direction, hit, before: msu, after });
            if hit.enforced {
                return false;
            }
        }
        true
    }

    fn may_use(&self, inner: PointCode, cic: Option<Cic>) -> bool {
        self.trunks.is_empty()
            || self
                .trunks
                .iter()
                .any(|(with, cics)| *with == inner && cic.is_none_or(|cic| cics.contains(&cic)))
    }

    /// The circumstances of a message from `sender`, if its circuit could be read.
    #[inline(always)]
    pub fn crossing(&self, sender: Option<End>, passage: &Passage, cx: &Context) -> Crossing {
        let circuit = sender.map(|sender| sender.circuit);
        let limits = Limits {
            out_of_range: circuit.is_some_and(|c| !self.may_use(c.inner, Some(c.cic))),
            over_rate: self
                .next_booking(passage.direction, cx.now)
                .is_some_and(|until| until > cx.now + BURST),
            congested: passage.congested,
        };
        let more_digits = if passage.en_bloc { MoreDigits::None } else { MoreDigits::MayFollow };
        let Passage { direction, from, to, .. } = *passage;
        Crossing {
            direction,
            from,
            to,
            today: cx.today,
            more_digits,
            emergency: cx.emergency,
            limits,
        }
    }

    /// Counts a call that has gone through against the agreed rate, if it was within it.
    pub fn book_call(&mut self, direction: Direction, now: Instant) {
        if let Some(until) = self.next_booking(direction, now).filter(|&until| until <= now + BURST)
        {
            self.booked_until = Some(until);
        }
    }

    fn next_booking(&self, direction: Direction, now: Instant) -> Option<Instant> {
        let interval = self.call_interval.filter(|_| direction == Direction::In)?;
        Some(self.booked_until.map_or(now, |until| until.max(now)) + interval)
    }
}

/// Reports the rules that a message broke, and gives the fate that the verdict means for it.
pub fn settle(screening: &Screening, msu: &Msu, direction: Direction, cx: &mut Context) -> Fate {
    for &hit in &screening.hits {
        let after = match &screening.verdict {
            Verdict::Pass => Some(msu.payload),
            Verdict::Rewrite(payload) => Some(payload.as_slice()),
            Verdict::Discard | Verdict::Release(_) | Verdict::Hold => None,
        };
        (cx.report)(Report::Hit { direction, hit, before: msu, after });
    }
    cx.emergency |= screening.call.emergency;
    match &screening.verdict {
        Verdict::Pass => Fate::Forward,
        Verdict::Rewrite(payload) => Fate::Rewritten(payload.clone()),
        Verdict::Hold => Fate::Absorbed,
        Verdict::Release(_) if screening.is_shed() => Fate::Shed,
        Verdict::Discard | Verdict::Release(_) => Fate::Discarded,
    }
}
