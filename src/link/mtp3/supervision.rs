//! Keeps the set in step with its links: availability (Q.704 §3), restart (§9) and the notices
//! that follow from them.

use std::time::{Duration, Instant};

use super::link::{Link, Phase};
use super::link_test::LinkTest;
use super::{LinkSet, Notice, Service};
use crate::link::level2::State;
use crate::wire::mtp3::Management;

/// How long traffic waits for the end of a processor outage before it goes elsewhere: the
/// longest that Q.704 allows, since what is unacknowledged by then is lost.
const T1_OUTAGE: Duration = Duration::from_millis(1200);

/// For the neighbour's TRA. Q.704 allows a minute (T21), but many exchanges never send one, and
/// those that do send it at once.
const T21_RESTART: Duration = Duration::from_millis(500);

impl LinkSet {
    /// Draws every consequence of whatever has just happened.
    pub(super) fn settle(&mut self, now: Instant) {
        let places = 0..self.links.len();
        for at in places.clone() {
            self.links[at].finish_locking(now);
            self.follow_level2(at, now);
        }
        self.follow_links(now);
        self.force_uninhibit();
        for at in places.clone() {
            self.advance_diversion(at, now);
        }
        for at in places {
            self.begin_changeback(at, now);
        }
        self.assign_flows();
        // A neighbour without a link cannot wait for the long proving period.
        let emergency = self.best_priority().is_none();
        for link in &mut self.links {
            link.control.set_emergency(emergency, now);
        }
        self.report_changes();
        self.links.retain(|link| !link.removed || link.diversion.is_some());
    }

    /// Notes that level 2 has left service, and begins the changeover.
    pub(super) fn take_down(&mut self, at: usize, now: Instant) {
        let link = &mut self.links[at];
        link.phase = Phase::Down;
        link.accepted_at_failure = Some(link.control.accepted());
        self.begin_changeover(at, now);
    }

    fn follow_level2(&mut self, at: usize, now: Instant) {
        let link = &mut self.links[at];
        match (link.phase, link.control.state()) {
            (Phase::Down, State::InService) => {
                (link.phase, link.accepted_at_failure) = (Phase::Testing, None);
                link.test = LinkTest::default();
                link.run_test(&self.settings, now);
            }
            (Phase::Outage(_) | Phase::Blocked, State::InService) => {
                link.phase = Phase::Available;
                // The neighbour need not see the outage as a restart, so no TRA is awaited.
                self.neighbour_restarted = true;
            }
            (Phase::Available, State::ProcessorOutage) => {
                link.phase = Phase::Outage(now + T1_OUTAGE);
            }
            // A time-controlled changeover (§5.6.2): an order would take the link out of service.
            (Phase::Outage(deadline), State::ProcessorOutage) if deadline <= now => {
                link.phase = Phase::Blocked;
                self.begin_changeover(at, now);
                self.finish_changeover(at, None);
            }
            (Phase::Down, _) | (_, State::InService | State::ProcessorOutage) => {}
            _ => {
                self.take_down(at, now);
                self.order_changeover(at);
            }
        }
    }

    fn follow_links(&mut self, now: Instant) {
        if !self.links.iter().any(Link::is_usable) {
            // The neighbour's restart can be ahead of our own link test.
            let is_testing = self.links.iter().any(|link| link.phase == Phase::Testing);
            if self.service != Service::Unavailable || !is_testing {
                self.neighbour_restarted = false;
                self.routes.forget();
                self.links.iter_mut().for_each(Link::uninhibit);
            }
            self.service = Service::Unavailable;
            return;
        }
        if self.service == Service::Unavailable {
            self.service = Service::Restarting(now + T21_RESTART);
            self.announce_all();
            self.manage(self.settings.adjacent, Management::RestartAllowed);
        }
        if let Service::Restarting(deadline) = self.service
            && (self.neighbour_restarted || deadline <= now)
        {
            self.service = Service::Available;
        }
    }

    /// Inhibiting must never cut the neighbour off (§10.3). An inhibited link still delivers, so
    /// the traffic does not wait for the answer.
    fn force_uninhibit(&mut self) {
        for at in 0..self.links.len() {
            let link = &self.links[at];
            if link.is_inhibited() && link.is_usable() && self.best_priority().is_none() {
                let link = &mut self.links[at];
                link.uninhibit();
                link.manage(&self.settings, link.slc, Management::ForceUninhibit);
            }
        }
    }

    fn report_changes(&mut self) {
        let is_available = self.service == Service::Available;
        for link in &mut self.links {
            let is_up = is_available && link.carries();
            match (std::mem::replace(&mut link.reported_up, is_up), is_up) {
                (false, true) => self.notices.push_back(Notice::Up(link.slc)),
                (true, false) => self.notices.push_back(Notice::Down(link.slc, link.obstacle())),
                _ => {}
            }
        }
        let priority = self.best_priority().filter(|_| is_available);
        if std::mem::replace(&mut self.priority, priority) != priority {
            // First, so that no message is rerouted to a set that has just failed.
            self.notices.push_front(Notice::RoutesChanged);
        }
    }
}
