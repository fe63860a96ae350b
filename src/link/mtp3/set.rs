//! One link set as the stack drives it, and its signalling message handling (Q.704 §2).

use std::time::Instant;

use tracing::Span;

use super::link::SignallingLink;
use super::management;
use super::members::MemberLinks;
use super::notice::Notice;
use super::proxy::ProxiedStatus;
use super::restart::RestartState;
use super::settings::LinkSetSettings;
use super::supervision::NetworkManagement;
use crate::config::link as config;
use crate::link::deadline::earliest;
use crate::link::destination::{DestinationEvent, RouteStatus};
use crate::link::error::Mtp3Error;
use crate::link::line::{LineEvent, LineStatus};
use crate::link::load::QueueLoad;
use crate::link::reason::DownReason;
use crate::link::traffic::DropReason;
use crate::wire::mtp3::{MAX_PAYLOAD, Management, Msu, PointCode};

/// A frame for the connection of the link with this signalling link code.
#[derive(Debug)]
pub struct Transmit<'a> {
    pub slc: u8,
    pub stream: u16,
    pub frame: &'a [u8],
}

/// The MTP2 and M2PA links to one neighbour, each named by its signalling link code.
///
/// After every call that takes `&mut self`, the stack drains [`Self::poll_transmit`] and then
/// [`Self::poll_notice`].
#[derive(Debug)]
pub struct LinkSet {
    network: NetworkManagement,
    /// The frame that [`Self::poll_transmit`] last returned.
    frame: Vec<u8>,
}

impl LinkSet {
    pub fn new(settings: LinkSetSettings, span: Span) -> Self {
        Self {
            network: NetworkManagement::new(MemberLinks::new(settings, span)),
            frame: Vec::new(),
        }
    }

    pub fn configure(&mut self, settings: LinkSetSettings) {
        self.network.routes.retain(&settings.speaks_for);
        self.network.members.links.iter_mut().for_each(|it| it.control.timers = settings.timers);
        self.network.members.settings = settings;
    }

    /// Adds an MTP2 or M2PA link, and ignores any other kind.
    pub fn add_link(&mut self, config: &config::LinkConfig, span: Span) {
        let timers = self.network.members.settings.timers;
        let Some(link) = SignallingLink::new(config, timers, span) else { return };
        let links = &mut self.network.members.links;
        match links.binary_search_by_key(&link.slc, |link| link.slc) {
            Ok(at) => links[at].replace(link),
            Err(at) => links.insert(at, link),
        }
    }

    /// Disconnects a link, and forgets it once its traffic has changed over.
    pub fn remove_link(&mut self, slc: u8, now: Instant) {
        self.update(slc, now, |link| {
            link.disconnect();
            link.removed = true;
        });
    }

    /// Moves a link's traffic to the other links, and then takes the link out of service.
    pub fn lock(&mut self, slc: u8, now: Instant) {
        self.update(slc, now, |link| link.lock.lock(DownReason::Locked, now));
    }

    pub fn unlock(&mut self, slc: u8, now: Instant) {
        self.update(slc, now, |link| link.unlock(now));
    }

    /// Locks every link.
    pub fn shut_down(&mut self, now: Instant) {
        self.network
            .members
            .links
            .iter_mut()
            .for_each(|link| link.lock.lock(DownReason::ShuttingDown, now));
        self.network.settle(now);
    }

    pub fn is_shut_down(&self) -> bool {
        self.network.members.links.iter().all(|link| !link.control.is_in_service())
    }

    pub fn proxied(&self) -> ProxiedStatus {
        self.network.proxied
    }

    pub fn set_proxied(&mut self, status: ProxiedStatus, now: Instant) {
        self.network.proxied = status;
        self.network.settle(now);
    }

    /// Whether some link has proved, and waits at most for the set to release it.
    pub fn is_proved(&self) -> bool {
        self.network.is_proved
    }

    pub fn handle_connected(&mut self, slc: u8, now: Instant) {
        self.handle_closed(slc, now);
        self.update(slc, now, |link| link.connect(now));
    }

    pub fn handle_closed(&mut self, slc: u8, now: Instant) {
        self.update(slc, now, SignallingLink::disconnect);
    }

    pub fn handle_line_event(&mut self, slc: u8, event: LineEvent, now: Instant) {
        self.update(slc, now, |link| link.handle_line_event(event, now));
    }

    /// Takes one frame, and returns the user part's message in it, if any.
    pub fn handle_frame<'a>(&mut self, slc: u8, frame: &'a [u8], now: Instant) -> Option<Msu<'a>> {
        let at = self.network.members.position(slc)?;
        let link = &mut self.network.members.links[at];
        let level2 = |link: &SignallingLink| (link.control.state(), link.control.is_proved());
        let before = level2(link);
        let received = link.handle_frame(frame, now);
        // Most frames change nothing that MTP3 need look at.
        if level2(link) != before || link.awaits_far_end() {
            self.network.settle(now);
        }
        received.and_then(|msu| self.distribute(slc, msu, now)).unwrap_or_else(|error| {
            let notices = &mut self.network.members.notices;
            notices.push_back(Notice::Refused(slc, error));
            if error.loses_message() {
                notices.push_back(Notice::Lost(DropReason::Refused, 1));
            }
            None
        })
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        let NetworkManagement { members, routes, .. } = &mut self.network;
        for link in &mut members.links {
            link.handle_timeout(&members.settings, now);
        }
        routes.handle_timeout(members, now);
        self.network.settle(now);
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        let NetworkManagement { members, restart, routes, .. } = &self.network;
        let links = members.links.iter().map(SignallingLink::poll_timeout);
        earliest(links.chain([restart.deadline(), routes.deadline()]))
    }

    pub fn poll_transmit(&mut self, now: Instant) -> Option<Transmit<'_>> {
        self.frame.clear();
        let mut links = self.network.members.links.iter_mut();
        let (slc, stream) =
            links.find_map(|link| Some((link.slc, link.poll_transmit(now, &mut self.frame)?)))?;
        Some(Transmit { slc, stream, frame: &self.frame })
    }

    pub fn poll_notice(&mut self) -> Option<Notice> {
        self.network.members.notices.pop_front()
    }

    /// Queues a user part's message for the link that its SLS selects. The caller has looked at
    /// the link's [`Self::load`].
    pub fn send(&mut self, msu: &Msu) -> Result<(), DropReason> {
        if msu.payload.len() > MAX_PAYLOAD {
            return Err(DropReason::TooLong);
        }
        self.network.priority.ok_or(DropReason::NoRoute)?;
        self.network
            .traffic
            .sharing
            .enqueue(&mut self.network.members, msu)
            .ok_or(DropReason::NoRoute)
    }

    /// The queue of the link that this SLS selects, if the set takes traffic.
    pub fn load(&self, sls: u8) -> Option<QueueLoad> {
        Some(self.link_for(sls)?.load(&self.network.members.settings))
    }

    /// Whether a destination behind the neighbour can be reached over this set.
    pub fn route_status(&self, about: PointCode) -> RouteStatus {
        match self.network.priority {
            Some(_) => self.network.routes.status(about),
            None => RouteStatus::Prohibited,
        }
    }

    /// Sets what the neighbour is told of a destination beyond us.
    pub fn advertise(&mut self, about: PointCode, status: RouteStatus) {
        let NetworkManagement { members, restart, routes, proxied, .. } = &mut self.network;
        let believed = routes.advertise(about, status);
        // Until our restart, which gives the state of every route, the neighbour is told nothing.
        if restart.is_announced() && proxied.speaks_of_routes() {
            routes.announce(members, about, believed);
        }
    }

    /// Tells `to` why its traffic for `about` does not get through.
    pub fn report(&mut self, to: PointCode, about: PointCode, event: DestinationEvent) {
        let members = &mut self.network.members;
        match event {
            DestinationEvent::Unreachable if !self.network.proxied.speaks_of_routes() => {}
            DestinationEvent::Unreachable => {
                members.send_route_status(about, RouteStatus::Prohibited)
            }
            DestinationEvent::Congested => {
                members.send_to(to, Management::TransferControlled { about })
            }
            DestinationEvent::UserPartUnavailable(status) => {
                members.send_to(to, Management::UserPartUnavailable { about, status });
            }
        }
    }

    /// The priority of the links that carry the traffic, or `None` while the set takes none.
    pub fn priority(&self) -> Option<u8> {
        self.network.priority
    }

    /// A link's state in a word, for the operator.
    pub fn state(&self, slc: u8) -> &'static str {
        let Some(link) = self.network.members.link(slc) else { return "down" };
        let is_restarting = self.network.restart.state() != RestartState::Available
            || !self.network.restart.is_announced();
        if is_restarting && link.carries() { "restarting" } else { link.state() }
    }

    /// The E1 line of a link that has one.
    pub fn line(&self, slc: u8) -> Option<LineStatus> {
        self.network.members.link(slc)?.line
    }

    /// The octets that wait to be sent on a link, or to be acknowledged.
    pub fn queued(&self, slc: u8) -> usize {
        self.network.members.link(slc).map_or(0, SignallingLink::queued)
    }

    /// Acts on MTP3's own messages, and returns those of the user parts (Q.704 §2.4).
    fn distribute<'a>(
        &mut self,
        slc: u8,
        msu: Option<Msu<'a>>,
        now: Instant,
    ) -> Result<Option<Msu<'a>>, Mtp3Error> {
        let Some(msu) = msu else { return Ok(None) };
        if !msu.service.is_user_part() {
            management::handle_message(&mut self.network, slc, &msu, now)?;
            self.network.settle(now);
            return Ok(None);
        }
        if !std::mem::replace(&mut self.network.restart.neighbour_restarted, true) {
            self.network.settle(now);
        }
        Ok(Some(msu))
    }

    fn link_for(&self, sls: u8) -> Option<&SignallingLink> {
        self.network.priority?;
        self.network.members.link(self.network.traffic.sharing.slc(sls)?)
    }

    fn update(&mut self, slc: u8, now: Instant, change: impl FnOnce(&mut SignallingLink)) {
        if let Some(at) = self.network.members.position(slc) {
            change(&mut self.network.members.links[at]);
            self.network.settle(now);
        }
    }
}
