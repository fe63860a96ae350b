//! MTP3 (Q.704, Q.707) towards one adjacent signalling point, in the role of a transfer point.
//!
//! After every call that takes `&mut self`, the owner of a [`LinkSet`] drains
//! [`LinkSet::poll_transmit`] and then [`LinkSet::poll_notice`].

mod diversion;
mod link;
mod link_test;
mod management;
mod routes;
mod sharing;
mod supervision;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::Instant;

use self::link::Link;
use self::routes::Routes;
use self::sharing::{FLOWS, Flow};
use super::level2::{Discard, earliest};
use super::{DropReason, Trouble};
use crate::config::link as config;
use crate::wire::mtp3::{Msu, PointCode, ServiceIndicator};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub own: PointCode,
    pub adjacent: PointCode,
    /// The neighbour's point codes and those behind it: all that its management may concern.
    pub speaks_for: Vec<PointCode>,
    /// The most octets that may wait for one link, or for its acknowledgement.
    pub queue_limit: usize,
}

/// A frame for the connection of the link with this signalling link code.
#[derive(Debug)]
pub struct Transmit<'a> {
    pub slc: u8,
    pub stream: u16,
    pub frame: &'a [u8],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The link with this code can carry traffic.
    Up(u8),
    /// It no longer can, and why.
    Down(u8, &'static str),
    /// [`LinkSet::priority`] or [`LinkSet::reach`] has a new answer.
    RoutesChanged,
    /// The neighbour tells `to` of trouble in reaching `about`.
    Trouble { to: PointCode, about: PointCode, trouble: Trouble },
    /// Something that came on this link was discarded, and why.
    Refused(u8, &'static str),
    /// So many user messages were given up.
    Lost(DropReason, u64),
    /// A user message, from its service octet on, for which the set has no link left.
    Reroute(Vec<u8>),
}

/// Where the set stands in the restart procedure (Q.704 §9).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Service {
    Unavailable,
    /// We have sent TRA, and wait until then for the neighbour's.
    Restarting(Instant),
    Available,
}

/// The MTP2 and M2PA links to one neighbour, each named by its signalling link code.
#[derive(Debug)]
pub struct LinkSet {
    settings: Settings,
    /// In the order of their codes.
    links: Vec<Link>,
    flows: [Flow; FLOWS],
    service: Service,
    /// The neighbour has sent TRA, or traffic, since the set was last unavailable.
    neighbour_restarted: bool,
    priority: Option<u8>,
    routes: Routes,
    changeback_code: u8,
    notices: VecDeque<Notice>,
    frame: Vec<u8>,
}

impl LinkSet {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            links: Vec::new(),
            flows: Default::default(),
            service: Service::Unavailable,
            neighbour_restarted: false,
            priority: None,
            routes: Routes::default(),
            changeback_code: 0,
            notices: VecDeque::new(),
            frame: Vec::new(),
        }
    }

    pub fn configure(&mut self, settings: Settings) {
        self.routes.retain(&settings.speaks_for);
        self.settings = settings;
    }

    /// Adds an MTP2 or M2PA link; any other is no business of the set's.
    pub fn add_link(&mut self, config: &config::Link) {
        let Some(link) = Link::new(config) else { return };
        match self.links.binary_search_by_key(&link.slc, |link| link.slc) {
            Ok(at) => self.links[at].replace(link),
            Err(at) => self.links.insert(at, link),
        }
    }

    /// The link is forgotten once its traffic has changed over.
    pub fn remove_link(&mut self, slc: u8, now: Instant) {
        self.update(slc, now, |link| {
            link.disconnect();
            link.removed = true;
        });
    }

    /// Moves the link's traffic to the others, and then takes it out of service.
    pub fn lock(&mut self, slc: u8, now: Instant) {
        self.update(slc, now, |link| link.lock("locked", now));
    }

    pub fn unlock(&mut self, slc: u8, now: Instant) {
        self.update(slc, now, |link| link.unlock(now));
    }

    /// Locks every link.
    pub fn shut_down(&mut self, now: Instant) {
        self.links.iter_mut().for_each(|link| link.lock("the gateway is shutting down", now));
        self.settle(now);
    }

    pub fn is_shut_down(&self) -> bool {
        self.links.iter().all(|link| !link.control.is_in_service())
    }

    pub fn handle_connected(&mut self, slc: u8, now: Instant) {
        self.handle_closed(slc, now);
        self.update(slc, now, |link| link.connect(now));
    }

    pub fn handle_closed(&mut self, slc: u8, now: Instant) {
        self.update(slc, now, Link::disconnect);
    }

    /// Takes one frame, and gives the user part's message in it, if any.
    pub fn handle_frame<'a>(&mut self, slc: u8, frame: &'a [u8], now: Instant) -> Option<Msu<'a>> {
        let at = self.position(slc)?;
        let link = &mut self.links[at];
        let before = link.control.state();
        let received = link.handle_frame(frame, now);
        // Most frames change nothing that MTP3 need look at.
        if link.control.state() != before || link.awaits_acknowledgement() {
            self.settle(now);
        }
        let discard = match received.and_then(|msu| self.distribute(slc, msu, now)) {
            Ok(msu) => return msu,
            Err(discard) => discard,
        };
        let (Discard::Frame(why) | Discard::Message(why)) = discard;
        self.notices.push_back(Notice::Refused(slc, why));
        if let Discard::Message(_) = discard {
            self.notices.push_back(Notice::Lost(DropReason::Refused, 1));
        }
        None
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        for link in &mut self.links {
            link.handle_timeout(&self.settings, now);
        }
        self.test_routes(now);
        self.settle(now);
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        let restart = match self.service {
            Service::Restarting(deadline) => Some(deadline),
            Service::Unavailable | Service::Available => None,
        };
        earliest(self.links.iter().map(Link::poll_timeout).chain([restart, self.routes.next_test]))
    }

    pub fn poll_transmit(&mut self, now: Instant) -> Option<Transmit<'_>> {
        self.frame.clear();
        let (slc, stream) = self
            .links
            .iter_mut()
            .find_map(|link| Some((link.slc, link.poll_transmit(now, &mut self.frame)?)))?;
        Some(Transmit { slc, stream, frame: &self.frame })
    }

    pub fn poll_notice(&mut self) -> Option<Notice> {
        self.notices.pop_front()
    }

    /// The priority of the links that carry the traffic; `None` while the set takes none.
    pub fn priority(&self) -> Option<u8> {
        self.priority
    }

    /// The link's state in a word, for the operator.
    pub fn state(&self, slc: u8) -> &'static str {
        self.link(slc).map_or("down", Link::state)
    }

    /// The octets that wait to be sent on the link, or to be acknowledged.
    pub fn queued(&self, slc: u8) -> usize {
        self.link(slc).map_or(0, Link::queued)
    }

    /// Keeps MTP3's own messages, and gives back the others (Q.704 §2.4).
    fn distribute<'a>(
        &mut self,
        slc: u8,
        msu: Option<Msu<'a>>,
        now: Instant,
    ) -> Result<Option<Msu<'a>>, Discard> {
        let Some(msu) = msu else { return Ok(None) };
        if !is_user_part(&msu) {
            self.handle_own(slc, &msu, now).map_err(Discard::Frame)?;
            self.settle(now);
            return Ok(None);
        }
        if !std::mem::replace(&mut self.neighbour_restarted, true) {
            self.settle(now);
        }
        Ok(Some(msu))
    }

    fn update(&mut self, slc: u8, now: Instant, change: impl FnOnce(&mut Link)) {
        if let Some(at) = self.position(slc) {
            change(&mut self.links[at]);
            self.settle(now);
        }
    }

    fn position(&self, slc: u8) -> Option<usize> {
        self.links.iter().position(|link| link.slc == slc)
    }

    fn link(&self, slc: u8) -> Option<&Link> {
        self.links.iter().find(|link| link.slc == slc)
    }
}

fn is_user_part(msu: &Msu) -> bool {
    !matches!(msu.service, ServiceIndicator::MANAGEMENT | ServiceIndicator::TEST)
}
