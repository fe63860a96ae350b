//! A message's way from the link that brought it to the link that takes it on.

use std::time::Instant;

use super::directory::Speaker;
use super::{Event, Gateway, Observer, earliest, urgency};
use crate::circuit::{Context, Fate, Generated, Leg, Passage, Report};
use crate::link::{DropReason, ForeignLabel, Inbound, Trouble, Urgency};
use crate::numbering::Phase;
use crate::rules::Hit;
use crate::st763::{Action, Direction, Rule};
use crate::wire::isup::Cause;
use crate::wire::mtp3::{Msu, UserPartStatus};

/// What is known of a message on its way.
#[derive(Clone, Copy)]
pub(super) struct Journey {
    pub from: Speaker,
    pub to: Speaker,
    pub now: Instant,
    foreign_network: bool,
    pub emergency: bool,
    /// See [`Generated::cause`].
    pub cause: Option<Cause>,
}

impl Gateway {
    /// Applies `origin` and `destination`, which find the two profiles that apply.
    pub(super) fn receive(
        &mut self,
        inbound: &Inbound,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        let msu = match &inbound.msu {
            Ok(msu) => msu,
            Err(foreign) => {
                let rule = match foreign {
                    ForeignLabel::Origin => Rule::Origin,
                    ForeignLabel::Destination => Rule::Destination,
                };
                return observer.observe(Event::ForeignLabel { peer: inbound.from, rule });
            }
        };
        let from = self.directory.find(msu.label.opc).filter(|sender| {
            sender.id == inbound.from
                || self.config.neighbour(sender.id).via.contains(&inbound.from)
        });
        let peer = from.map_or(inbound.from, |sender| sender.id);
        observer.observe(Event::Received { peer, msu });

        let to = self.directory.find(msu.label.dpc).filter(|to| self.config.may_reach(peer, to.id));
        let rule = match (from, to) {
            (Some(from), Some(to)) => {
                let foreign_network = msu.network != inbound.expected_network;
                let journey =
                    Journey { from, to, now, foreign_network, emergency: false, cause: None };
                return self.travel(msu, Leg::SenderBorder, journey, observer);
            }
            (None, _) => Rule::Origin,
            (Some(_), None) => Rule::Destination,
        };
        let hit = Hit { rule, action: Action::Discard, enforced: true };
        let report = Report::Hit { direction: Direction::In, hit, before: msu, after: None };
        observer.observe(Event::Report { peer, report });
        observer.observe(Event::Discarded { peer });
        if rule == Rule::Destination {
            let trouble = if Some(msu.label.dpc) == self.config.point_code {
                Trouble::UserPartUnavailable(UserPartStatus::unequipped(msu.service))
            } else {
                Trouble::Unreachable
            };
            self.links.report(peer, msu.label.dpc, trouble, now);
        }
    }

    pub(super) fn send_generated(&mut self, now: Instant, observer: &mut impl Observer) {
        while let Some(generated) = self.generated.pop_front() {
            let msu = &generated.msu();
            // A timer can outlive the reload that removed one end of its circuit.
            let ends = self.directory.find(msu.label.opc).zip(self.directory.find(msu.label.dpc));
            let Some((from, to)) = ends else { continue };
            observer.observe(Event::Generated { peer: to.id, msu });
            let Generated { emergency, cause, .. } = generated;
            let journey = Journey { from, to, now, foreign_network: false, emergency, cause };
            let waiting = self.generated.len();
            self.travel(msu, generated.next, journey, observer);
            // What a later stage has made of this message must not be overtaken by the next.
            self.generated.rotate_left(waiting);
        }
    }

    /// Takes a message from `leg` to the end of its story.
    fn travel(&mut self, msu: &Msu, leg: Leg, mut journey: Journey, observer: &mut impl Observer) {
        let Journey { from, to, .. } = journey;
        if leg <= Leg::SenderBorder && self.borders[from.id.0].is_some() {
            let fate = self.cross(Direction::In, msu, &mut journey, observer);
            if !matches!(fate, Fate::Forward) {
                return self.divert(msu, &fate, Leg::Interworking, journey, observer);
            }
        }
        if leg <= Leg::Interworking && self.needs_conversion(msu, &journey) {
            if self.would_strand(msu, &journey) {
                return self.lose(msu, DropReason::NoRoute, &journey, observer);
            }
            return match self.convert(msu, &journey, observer) {
                Fate::Discarded => self.lose(msu, DropReason::Unconvertible, &journey, observer),
                fate => self.divert(msu, &fate, Leg::ReceiverBorder, journey, observer),
            };
        }
        if leg <= Leg::ReceiverBorder && self.borders[to.id.0].is_some() {
            let fate = self.cross(Direction::Out, msu, &mut journey, observer);
            if !matches!(fate, Fate::Forward) {
                return self.divert(msu, &fate, Leg::Link, journey, observer);
            }
        }
        self.send(msu, &journey, observer);
    }

    /// Carries out a stage's decision. What goes on does so from `next`.
    fn divert(
        &mut self,
        msu: &Msu,
        fate: &Fate,
        next: Leg,
        journey: Journey,
        observer: &mut impl Observer,
    ) {
        let peer = journey.from.id;
        match fate {
            Fate::Forward => self.travel(msu, next, journey, observer),
            Fate::Rewritten(payload) => {
                self.travel(&Msu { payload, ..*msu }, next, journey, observer)
            }
            Fate::Absorbed => observer.observe(Event::Absorbed { peer }),
            Fate::Discarded => observer.observe(Event::Discarded { peer }),
            Fate::Shed => self.lose(msu, DropReason::Congestion, &journey, observer),
        }
    }

    /// Crosses the sender's border inwards, or the receiver's outwards.
    #[inline(always)]
    fn cross(
        &mut self,
        direction: Direction,
        msu: &Msu,
        journey: &mut Journey,
        observer: &mut impl Observer,
    ) -> Fate {
        let Journey { from, to, now, foreign_network, .. } = *journey;
        let (peer, phase) = match direction {
            Direction::In => (from, from.phase),
            Direction::Out => (to, self.phase_after_border(from, to.phase)),
        };
        let congested = urgency::of(msu, self.directory.dialect(peer)) == Urgency::NewCall
            && self.links.is_congested(to.id, msu.label);
        let en_bloc = from.en_bloc;
        let passage =
            Passage { direction, from: phase, to: to.phase, en_bloc, foreign_network, congested };
        let Some(border) = &mut self.borders[peer.id.0] else { return Fate::Forward };
        let report =
            &mut |report: Report| observer.observe(Event::Report { peer: peer.id, report });
        let (today, timers, generated) = (self.today, &self.config.timers, &mut self.generated);
        let mut cx =
            Context { now, today, timers, generated, report, emergency: journey.emergency };
        let fate = border.handle(msu, &passage, &mut cx);
        journey.emergency = cx.emergency;
        self.wake = earliest(self.wake, border.poll_timeout());
        fate
    }

    /// The phase by which a sender's numbers are to be read once they have passed its own border.
    pub(super) fn phase_after_border(&self, sender: Speaker, receiver: Phase) -> Phase {
        let zeros = [Rule::LeadingZero, Rule::MobileZero];
        match &self.borders[sender.id.0] {
            // Read as phase 5, a number that was rightly left without a 0 might gain one.
            Some(border) if zeros.iter().all(|&rule| border.screen().enforces(rule)) => {
                if receiver.takes_leading_zero() { Phase::CURRENT } else { receiver }
            }
            _ => sender.phase,
        }
    }

    fn send(&mut self, msu: &Msu, journey: &Journey, observer: &mut impl Observer) {
        let peer = journey.to.id;
        // A wrong indicator that no rule has stopped is not made to look right.
        let network = if journey.foreign_network { msu.network } else { journey.to.network };
        let msu = &Msu { network, ..*msu };
        let urgency = if journey.emergency {
            Urgency::Emergency
        } else {
            urgency::of(msu, self.directory.dialect(journey.to))
        };
        match self.links.send(peer, msu, urgency, journey.now) {
            Ok(()) => observer.observe(Event::Sent { peer, msu }),
            Err(reason) => self.lose(msu, reason, journey, observer),
        }
    }

    /// Counts a lost message, and tells its sender's MTP why.
    #[cold]
    fn lose(
        &mut self,
        msu: &Msu,
        reason: DropReason,
        journey: &Journey,
        observer: &mut impl Observer,
    ) {
        observer.observe(Event::Dropped { peer: journey.to.id, reason });
        let trouble = match reason {
            DropReason::NoRoute => Trouble::Unreachable,
            DropReason::Congestion => Trouble::Congested,
            _ => return,
        };
        self.links.report(journey.from.id, msu.label.dpc, trouble, journey.now);
    }
}
