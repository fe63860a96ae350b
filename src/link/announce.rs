//! Telling each neighbour about the destinations that it may reach, and about no others.

use std::time::{Duration, Instant};

use arrayvec::ArrayVec;

use super::route::{LANES, Route};
use super::{ConnectionId, Links, Phase, Reach, Trouble};
use crate::config::gateway::NeighbourId;
use crate::wire::m3ua::AffectedPointCode;
use crate::wire::mtp3::PointCode;

/// How long before the same trouble is reported again, or news is offered again to a neighbour
/// that had no room for it.
const REPEAT: Duration = Duration::from_secs(1);

/// How long new calls are shed after a destination reports congestion. It says so again for as
/// long as that lasts, and need not say when it ends.
const CONGESTION: Duration = Duration::from_secs(1);

/// What a neighbour has last been told. What drops out of it becomes prohibited.
#[derive(Debug, Default)]
pub struct Told(Vec<(PointCode, Reach)>);

impl Told {
    /// Takes on the present state, and returns what in it is news.
    pub fn update(&mut self, present: &[(PointCode, Reach)]) -> Vec<(PointCode, Reach)> {
        if self.0 == present {
            return Vec::new();
        }
        let withdrawn = self.0.iter().filter(|(code, _)| present.iter().all(|new| new.0 != *code));
        let mut news: Vec<_> = withdrawn.map(|&(code, _)| (code, Reach::Prohibited)).collect();
        news.extend(present.iter().filter(|&entry| !self.0.contains(entry)));
        self.0 = present.to_vec();
        news
    }

    /// Forgets what an answer has contradicted, so that it is news when it holds again.
    pub fn forget_contradicted(&mut self, answer: &[(PointCode, Reach)]) {
        self.0.retain(|told| answer.iter().all(|said| said.0 != told.0 || said == told));
    }
}

/// The troubles that a neighbour has lately been told of. Its size is the most in any second.
#[derive(Debug, Default)]
pub struct Reports(ArrayVec<(PointCode, Trouble, Instant), 16>);

impl Reports {
    fn admit(&mut self, about: PointCode, trouble: Trouble, now: Instant) -> bool {
        self.0.retain(|&mut (.., sent)| now < sent + REPEAT);
        self.0.iter().all(|&(code, told, _)| (code, told) != (about, trouble))
            && self.0.try_push((about, trouble, now)).is_ok()
    }
}

impl Links {
    /// Tells a neighbour that its traffic has met with trouble, at most once a second for each
    /// destination and trouble.
    pub fn report(&mut self, to: NeighbourId, about: PointCode, trouble: Trouble, now: Instant) {
        let Some(neighbour) = self.neighbours.get_mut(to.0) else { return };
        if !neighbour.reports.admit(about, trouble, now) {
            return;
        }
        let Some(route) = self.routes.get(neighbour.routes.start) else { return };
        let (concerned, hop) = (route.point_code, route.via.unwrap_or(to));
        if trouble == Trouble::Unreachable && self.is_reachable_for(hop, about) {
            return;
        }
        for id in self.neighbours[hop.0].sessions.clone() {
            self.with_session(id, |session| session.report(concerned, about, trouble));
        }
        self.with_set(hop, now, |set| set.report(concerned, about, trouble));
    }

    /// Whether a DUNA or TFP would mislead an adjacent neighbour. A transfer point would stop
    /// everyone's traffic to a destination that only one of those behind it may not reach.
    fn is_reachable_for(&self, hop: NeighbourId, code: PointCode) -> bool {
        let is_open =
            |(route, reach): (&Route, _)| route.point_code == code && reach != Reach::Prohibited;
        self.neighbours[hop.0].point_codes.contains(&code) || self.view(hop).any(is_open)
    }

    /// Acts on trouble that a neighbour reports with a destination that it speaks for, and
    /// passes it on: to the one that it names, or else to all that may send there.
    pub(super) fn handle_trouble(
        &mut self,
        concerned: Option<PointCode>,
        about: PointCode,
        trouble: Trouble,
        now: Instant,
    ) {
        let Some(&index) = self.route_to.get(&about) else { return };
        if trouble == Trouble::Congested {
            self.routes[index].congested_until = Some(now + CONGESTION);
            self.wake_at(now + CONGESTION);
        }
        let concerned = concerned.and_then(|code| self.route_to.get(&code));
        let (concerned, source) =
            (concerned.map(|&at| self.routes[at].owner), self.routes[index].via);
        for id in self.neighbour_ids() {
            let listener = &self.neighbours[id.0];
            // Those behind a transfer point hear what it is told.
            let is_adjacent =
                self.routes[listener.routes.clone()].iter().all(|own| own.via.is_none());
            let is_concerned = concerned.map_or(is_adjacent && source != Some(id), |one| one == id);
            if is_concerned && listener.hears.contains(&index) {
                self.report(id, about, trouble, now);
            }
        }
    }

    pub(super) fn announce_routes(&mut self, to: NeighbourId, now: Instant) {
        let mut present: Vec<_> =
            self.view(to).map(|(route, reach)| (route.point_code, reach)).collect();
        // MTP3 takes a destination for available until it hears otherwise; an ASP does not.
        self.announce_to_set(to, &present, now);
        present.retain(|&(_, reach)| reach != Reach::Prohibited);
        for id in self.neighbours[to.0].sessions.clone() {
            if self.with_session(id, |session| session.announce(&present)) == Some(false) {
                self.wake_at(now + REPEAT);
            }
        }
    }

    /// Answers a DAUD (RFC 4666 §4.5.3). A destination that the neighbour may not reach is
    /// answered like one that does not exist.
    pub(super) fn answer_audit(
        &mut self,
        id: ConnectionId,
        from: NeighbourId,
        asked: impl Iterator<Item = AffectedPointCode> + Clone,
    ) {
        let (mut congested, mut states) = (Vec::new(), Vec::new());
        let is_asked = |code| asked.clone().any(|affected| affected.covers(code));
        for (route, reach) in self.view(from).filter(|(route, _)| is_asked(route.point_code)) {
            states.push((route.point_code, reach));
            if (0..LANES).any(|sls| self.is_lane_congested(route, sls)) {
                congested.push(route.point_code);
            }
        }
        // Neither end of the link is behind us, but neither is to be taken for unreachable.
        let ends = self.point_code.iter().chain(&self.neighbours[from.0].point_codes);
        states.extend(ends.filter(|&&code| is_asked(code)).map(|&code| (code, Reach::Allowed)));
        let unknown = asked.clone().filter(|one| !states.iter().any(|&(code, _)| one.covers(code)));
        self.with_session(id, |session| session.answer_audit(&congested, &states, unknown));
    }

    /// The routes that a neighbour may use, as they stand for it. One that leads through the
    /// neighbour itself is prohibited, or two mates would pass its traffic back and forth.
    fn view(&self, of: NeighbourId) -> impl Iterator<Item = (&Route, Reach)> {
        self.neighbours[of.0].hears.iter().map(move |&index| {
            let route = &self.routes[index];
            let is_offered = self.phase == Phase::Running && route.via != Some(of);
            (route, if is_offered { route.reach } else { Reach::Prohibited })
        })
    }
}
