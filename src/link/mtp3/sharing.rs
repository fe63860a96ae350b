//! Load sharing (Q.704 §2.3): which link carries each signalling link selection.

use super::LinkSet;
use super::link::Link;
use crate::link::{DropReason, Urgency};
use crate::wire::mtp3::{MAX_PAYLOAD, Msu};

/// How many signalling link selections an ITU label has.
pub const FLOWS: usize = 16;

/// The traffic with one signalling link selection, which must stay in order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flow {
    /// The code of its link.
    pub slc: Option<u8>,
    /// It has sent something there, which a message on another link could overtake.
    pub used: bool,
    /// It is leaving that link, and waits for the link's diversion to end.
    pub held: bool,
}

impl LinkSet {
    pub fn send(&mut self, msu: &Msu, urgency: Urgency) -> Result<(), DropReason> {
        if msu.payload.len() > MAX_PAYLOAD {
            return Err(DropReason::TooLong);
        }
        let link = self.link_of(msu.label.sls).ok_or(DropReason::NoRoute)?;
        if !self.admits(link, urgency) {
            return Err(DropReason::Congestion);
        }
        self.enqueue(msu).ok_or(DropReason::NoRoute)
    }

    /// Whether a new call with this selection would be shed.
    pub fn is_congested(&self, sls: u8) -> bool {
        self.link_of(sls).is_some_and(|link| !self.admits(link, Urgency::NewCall))
    }

    /// Queues a message for its flow's link, if the flow has one.
    pub(super) fn enqueue(&mut self, msu: &Msu) -> Option<()> {
        let flow = &mut self.flows[usize::from(msu.label.sls) % FLOWS];
        let link = self.links.iter_mut().find(|link| Some(link.slc) == flow.slc)?;
        flow.used = true;
        if flow.held {
            link.held.push(msu);
        } else {
            link.control.buffer.push(msu);
        }
        Some(())
    }

    /// The best priority among the links that may carry traffic.
    pub(super) fn best_priority(&self) -> Option<u8> {
        self.links.iter().filter(|link| link.carries()).map(|link| link.priority).min()
    }

    /// The link on which a flow belongs. Each has a home among the links of the best priority,
    /// and only the flows whose home is down are shared out, so that a failure moves no others.
    pub(super) fn choose(&self, flow: usize) -> Option<u8> {
        let priority = self.best_priority()?;
        let all = || self.links.iter().filter(|link| link.priority == priority && !link.removed);
        let working = || all().filter(|link| link.carries());
        let count = all().count();
        let home = all().nth(flow.checked_rem(count)?).filter(|link| link.carries());
        let stand_in = || working().nth((flow / count).checked_rem(working().count())?);
        home.or_else(stand_in).map(|link| link.slc)
    }

    fn link_of(&self, sls: u8) -> Option<&Link> {
        self.priority?;
        self.link(self.flows[usize::from(sls) % FLOWS].slc?)
    }

    fn admits(&self, link: &Link, urgency: Urgency) -> bool {
        link.queued() < urgency.share_of(self.settings.queue_limit.min(link.control.max_queue()))
    }
}
