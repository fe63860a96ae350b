//! The stage between the two borders, for exchanges that do not speak alike.

use std::sync::Arc;
use std::time::Instant;

use super::directory::Directory;
use super::relay::Journey;
use super::{Event, Gateway, Observer, earliest, urgency};
use crate::circuit::{Context, Fate, Interworking, Report, Speech, translate};
use crate::config::gateway::Kind;
use crate::link::Urgency;
use crate::st763::UserPart;
use crate::wire::isup::MessageType;
use crate::wire::mtp3::Msu;

impl Gateway {
    pub(super) fn needs_conversion(&self, msu: &Msu, &Journey { from, to, .. }: &Journey) -> bool {
        let is_alike = from.user_part == to.user_part
            && (from.user_part == UserPart::Isup
                || Arc::ptr_eq(self.directory.dialect(from), self.directory.dialect(to)));
        !is_alike && msu.service == from.user_part.service()
    }

    pub(super) fn convert(
        &mut self,
        msu: &Msu,
        journey: &Journey,
        observer: &mut impl Observer,
    ) -> Fate {
        let Journey { from, to, now, emergency, cause, .. } = *journey;
        let phase = self.phase_after_border(from, to.phase);
        let isup = if from.user_part == UserPart::Isup { from } else { to };
        let knows_inr = match &self.config.neighbour(isup.id).kind {
            Kind::Peer(peer) => peer.profile.agreed.messages.contains(MessageType::INR.0),
            Kind::Switch(_) | Kind::TransferPoint => true,
        };
        self.at_interworking(now, observer, |interworking, directory, cx| {
            cx.emergency = emergency;
            if from.user_part == to.user_part {
                return translate(msu, directory.dialect(from), directory.dialect(to), cx);
            }
            let dialect =
                directory.dialect(if from.user_part == UserPart::Tup { from } else { to });
            // The sender's border, if it has one, has already looked for an emergency number.
            let speech = Speech { dialect, knows_inr, plan: (directory.plan(to), phase) };
            interworking.handle(msu, cause, speech, cx)
        })
    }

    /// Whether interworking would answer a release that cannot reach the other exchange. Left
    /// unanswered it is repeated by its sender, which outlasts any outage and any restart.
    pub(super) fn would_strand(&self, msu: &Msu, &Journey { from, to, .. }: &Journey) -> bool {
        from.user_part != to.user_part
            && urgency::of(msu, self.directory.dialect(from)) == Urgency::Release
            && !self.links.has_route(to.id, msu.label.dpc)
    }

    pub(super) fn at_interworking<T>(
        &mut self,
        now: Instant,
        observer: &mut impl Observer,
        work: impl FnOnce(&mut Interworking, &Directory, &mut Context) -> T,
    ) -> T {
        let Self { config, directory, interworking, generated, .. } = self;
        let report = &mut |report: Report| {
            if let Report::Unacknowledged(circuit) = report
                && let Some(silent) = directory.find(circuit.outer)
            {
                observer.observe(Event::Report { peer: silent.id, report });
            }
        };
        let (today, timers) = (self.today, &config.timers);
        let mut cx = Context { now, today, timers, generated, report, emergency: false };
        let result = work(interworking, directory, &mut cx);
        self.wake = earliest(self.wake, interworking.poll_timeout());
        result
    }
}
