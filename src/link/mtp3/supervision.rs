//! Signalling network management for one link set: it keeps link availability (Q.704 §3), restart,
//! routes and traffic in step with what level 2 says of each link.

use std::time::Instant;

use super::availability::Availability;
use super::link::SignallingLink;
use super::link_test::LinkTest;
use super::members::MemberLinks;
use super::notice::Notice;
use super::order;
use super::proxy::ProxiedStatus;
use super::restart::{Restart, RestartState};
use super::routes::RouteManagement;
use super::traffic::TrafficManagement;
use crate::config::mtp_timers::MtpTimer;
use crate::link::level2::Level2State;
use crate::wire::mtp3::Management;

#[derive(Debug)]
pub struct NetworkManagement {
    pub members: MemberLinks,
    pub restart: Restart,
    pub routes: RouteManagement,
    pub traffic: TrafficManagement,
    /// The priority of the links that carry the traffic, or `None` while the set takes none.
    pub priority: Option<u8>,
    pub proxied: ProxiedStatus,
    /// Whether any link has proved.
    pub is_proved: bool,
}

impl NetworkManagement {
    pub fn new(members: MemberLinks) -> Self {
        Self {
            members,
            restart: Restart::default(),
            routes: RouteManagement::default(),
            traffic: TrafficManagement::default(),
            priority: None,
            proxied: ProxiedStatus::default(),
            is_proved: false,
        }
    }

    /// Brings each procedure into step with the links' states and the timers. It is called after
    /// every change, and does nothing if there has been none.
    pub fn settle(&mut self, now: Instant) {
        self.follow_proxied(now);
        let places = 0..self.members.links.len();
        for at in places.clone() {
            self.members.links[at].finish_locking(now);
            self.follow_level2(at, now);
        }
        places.clone().for_each(|at| order::advance(&mut self.members, at, now));
        self.follow_links(now);
        self.force_uninhibit();
        for at in places.clone() {
            self.traffic.advance(&mut self.members, self.restart.state(), at, now);
        }
        for at in places {
            self.traffic.begin_changeback(&mut self.members, self.restart.state(), at, now);
        }
        self.traffic.sharing.assign(&self.members);
        // A neighbour without a link cannot wait for the long proving period.
        let emergency = self.members.best_priority().is_none();
        for link in &mut self.members.links {
            link.control.set_emergency(emergency, now);
        }
        self.report_changes();
        self.members.links.retain(|link| !link.removed || link.diversion.is_some());
    }

    /// Notes that a link has left service at level 2, and begins its changeover.
    pub fn take_down(&mut self, at: usize, now: Instant) {
        let link = &mut self.members.links[at];
        link.enter(Availability::Down);
        link.accepted_at_failure = Some(link.control.accepted());
        link.test = LinkTest::default();
        self.traffic.begin_changeover(&mut self.members, &self.routes, at, now);
    }

    /// Withholds the links while the point that the set stands in for is out of reach. Once the
    /// neighbour has had our TRA, only a failure of the links will stop its traffic.
    fn follow_proxied(&mut self, now: Instant) {
        let is_withheld = match self.proxied {
            ProxiedStatus::OutOfReach => true,
            ProxiedStatus::ComingUp => self.restart.is_announced(),
            ProxiedStatus::Reachable => false,
        };
        for link in &mut self.members.links {
            link.control.set_withheld(is_withheld, now);
            if is_withheld && link.control.has_said_ready() {
                link.lock.withdraw(now);
            }
        }
    }

    fn follow_level2(&mut self, at: usize, now: Instant) {
        let link = &mut self.members.links[at];
        match (link.availability(), link.control.state()) {
            (Availability::Down, Level2State::InService) => {
                link.enter(Availability::Testing);
                link.accepted_at_failure = None;
                link.run_test(&self.members.settings, now);
            }
            (Availability::AwaitingTest(until), Level2State::InService)
                if link.test.is_accepted_by_neighbour || until <= now =>
            {
                link.enter(Availability::Available);
            }
            // A link that has carried nothing needs no changeover.
            (Availability::AwaitingTest(_), Level2State::ProcessorOutage) => {
                link.enter(Availability::Blocked);
            }
            (Availability::Outage(_) | Availability::Blocked, Level2State::InService) => {
                link.enter(Availability::Available);
                // The neighbour need not see the outage as a restart, so no TRA is awaited.
                self.restart.neighbour_restarted = true;
            }
            (Availability::Available, Level2State::ProcessorOutage) => {
                let until = now + self.members.settings.timers[MtpTimer::ProcessorOutage];
                link.enter(Availability::Outage(until));
            }
            // A time-controlled changeover (§5.6.2): an order would take the link out of service.
            (Availability::Outage(deadline), Level2State::ProcessorOutage) if deadline <= now => {
                link.enter(Availability::Blocked);
                self.traffic.begin_changeover(&mut self.members, &self.routes, at, now);
                self.traffic.finish_changeover(&mut self.members, at, None);
            }
            (Availability::Down, _)
            | (_, Level2State::InService | Level2State::ProcessorOutage) => {}
            _ => {
                self.take_down(at, now);
                order::begin(&mut self.members, at, now);
            }
        }
    }

    /// Restarts the set when its first link becomes usable, and stops it when its last one fails.
    fn follow_links(&mut self, now: Instant) {
        let Self { members, restart, routes, .. } = self;
        if !members.links.iter().any(SignallingLink::is_usable) {
            // While another link is under test, the neighbour may be ahead of us: it may have sent
            // its TRA already, or have seen no break that calls for one.
            let is_testing = members.links.iter().any(|link| link.availability().is_under_test());
            restart.neighbour_restarted &= is_testing;
            if restart.state() != RestartState::Unavailable || !is_testing {
                routes.reset();
                members.links.iter_mut().for_each(SignallingLink::uninhibit);
            }
            return restart.stop(&members.span);
        }
        restart.begin(members, now);
        if !restart.is_announced() && self.proxied == ProxiedStatus::Reachable {
            routes.advertise_all(members);
            restart.announce(members, now);
        }
        restart.advance(members, now);
    }

    /// Inhibiting must never cut the neighbour off (§10.3). An inhibited link still delivers, so
    /// the traffic does not wait for the answer.
    fn force_uninhibit(&mut self) {
        let members = &mut self.members;
        for at in 0..members.links.len() {
            let link = &members.links[at];
            if link.is_inhibited() && link.is_usable() && members.best_priority().is_none() {
                let link = &mut members.links[at];
                link.uninhibit();
                link.send_management(&members.settings, link.slc, Management::ForceUninhibit);
            }
        }
    }

    fn report_changes(&mut self) {
        let is_available = self.restart.state() == RestartState::Available;
        let priority = self.members.best_priority().filter(|_| is_available);
        let MemberLinks { links, notices, settings, .. } = &mut self.members;
        let is_proved = links.iter().any(SignallingLink::is_proved);
        let was_proved = std::mem::replace(&mut self.is_proved, is_proved);
        for link in links {
            let is_up = is_available && link.carries();
            match (std::mem::replace(&mut link.reported_up, is_up), is_up) {
                (false, true) => notices.push_back(Notice::Up(link.slc)),
                (true, false) => notices.push_back(Notice::Down(link.slc, link.down_reason())),
                _ => {}
            }
        }
        if std::mem::replace(&mut self.priority, priority) != priority
            || (settings.is_proxy && was_proved != is_proved)
        {
            // This notice goes first, so that no message is rerouted to a set that has just failed.
            notices.push_front(Notice::RoutesChanged);
        }
    }
}
