//! The links of one set, and what every procedure needs to speak over them and to the stack.

use std::collections::VecDeque;

use tracing::Span;

use super::availability::Availability;
use super::link::SignallingLink;
use super::notice::Notice;
use super::settings::LinkSetSettings;
use crate::link::destination::RouteStatus;
use crate::wire::mtp3::{Management, PointCode};

#[derive(Debug)]
pub struct MemberLinks {
    pub settings: LinkSetSettings,
    /// The links, in the order of their codes.
    pub links: Vec<SignallingLink>,
    pub notices: VecDeque<Notice>,
    /// Names the neighbour in the debug log.
    pub span: Span,
}

impl MemberLinks {
    pub fn new(settings: LinkSetSettings, span: Span) -> Self {
        Self { settings, links: Vec::new(), notices: VecDeque::new(), span }
    }

    /// The place in `links` of the link with this code.
    pub fn position(&self, slc: u8) -> Option<usize> {
        self.links.iter().position(|link| link.slc == slc)
    }

    pub fn link(&self, slc: u8) -> Option<&SignallingLink> {
        self.links.iter().find(|link| link.slc == slc)
    }

    /// The best priority among the links that may carry traffic.
    pub fn best_priority(&self) -> Option<u8> {
        self.links.iter().filter(|link| link.carries()).map(|link| link.priority).min()
    }

    /// Sends a message that concerns no link. Any code will do in its label, but libss7 accepts
    /// only the code of the link that carries it.
    pub fn send_to(&mut self, dpc: PointCode, message: Management) {
        if let Some(link) = management_link(&mut self.links) {
            link.send_management_to(dpc, &self.settings, link.slc, message);
        }
    }

    /// Sends the adjacent point a message that concerns no link.
    pub fn send(&mut self, message: Management) {
        self.send_to(self.settings.adjacent, message);
    }

    /// Sends TFA, TFR or TFP. No point sends these about itself, and so neither does its proxy.
    pub fn send_route_status(&mut self, about: PointCode, status: RouteStatus) {
        if about != self.settings.own {
            self.send(match status {
                RouteStatus::Allowed => Management::TransferAllowed { about },
                RouteStatus::Restricted => Management::TransferRestricted { about },
                RouteStatus::Prohibited => Management::TransferProhibited { about },
            });
        }
    }

    /// Sends the adjacent point a message about the link with code `slc`, over any usable link.
    /// Returns the code of the link that carries it.
    pub fn send_about(&mut self, slc: u8, message: Management) -> Option<u8> {
        let link = management_link(&mut self.links)?;
        link.send_management(&self.settings, slc, message);
        Some(link.slc)
    }

    /// Answers about link `slc` over the link that brought the question, if that still works. Any
    /// link would do for Q.704, but libss7 listens on no other, and holds its traffic meanwhile.
    pub fn answer(&mut self, at: usize, slc: u8, answer: Management) {
        let link = &mut self.links[at];
        if link.control.is_in_service() {
            link.send_management(&self.settings, slc, answer);
        } else {
            self.send_about(slc, answer);
        }
    }
}

/// The first link that can deliver now, or else one that may shortly.
fn management_link(links: &mut [SignallingLink]) -> Option<&mut SignallingLink> {
    let usable = links.iter_mut().filter(|link| link.is_usable());
    usable.min_by_key(|link| link.availability() != Availability::Available)
}
