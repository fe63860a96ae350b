//! The last thing to go wrong with each link, which `varco status` shows.

use std::collections::HashMap;

use tracing::{info, warn};

use crate::gateway::Gateway;
use crate::link::{LineEvent, LineFault, LinkId};

/// The last problem of each link since it was last up.
#[derive(Default)]
pub struct LinkProblems(HashMap<LinkId, LinkProblem>);

struct LinkProblem {
    text: String,
    /// What shows that the problem is over, although the link may not yet be up.
    ends_with: Option<Recovery>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Recovery {
    Connected,
    SilenceEnded,
}

impl LinkProblems {
    pub fn last(&self, link: LinkId) -> Option<&str> {
        self.0.get(&link).map(|problem| problem.text.as_str())
    }

    /// Logs a problem and keeps it, unless a reload has removed the link.
    pub fn report(&mut self, gateway: &Gateway, id: LinkId, problem: String) {
        self.report_until(None, gateway, id, problem);
    }

    /// Reports why a link has no connection, and keeps that only until it has one.
    pub fn report_unconnected(&mut self, gateway: &Gateway, id: LinkId, problem: String) {
        self.report_until(Some(Recovery::Connected), gateway, id, problem);
    }

    pub fn handle_connected(&mut self, link: LinkId) {
        self.recover(link, Recovery::Connected);
    }

    /// Reports alarms and silence. The other events of a line can be many, and are only counted.
    pub fn report_line(&mut self, gateway: &Gateway, id: LinkId, event: LineEvent) {
        const SILENCE: &str = "nothing arrives on the signalling timeslot; check that the exchange \
                               has activated its link, and on this timeslot";
        match event {
            LineEvent::Alarm(alarm) => self.report(gateway, id, alarm.explanation().into()),
            LineEvent::Fault(LineFault::Silence) => {
                self.report_until(Some(Recovery::SilenceEnded), gateway, id, SILENCE.into());
            }
            LineEvent::SilenceEnded => self.recover(id, Recovery::SilenceEnded),
            LineEvent::Fault(_) | LineEvent::OctetsCounted => {}
            LineEvent::AlarmCleared => {
                self.clear(id);
                if let Some((peer, link)) = link_names(gateway, id) {
                    info!(%peer, %link, "the line's alarm has cleared");
                }
            }
        }
    }

    pub fn set(&mut self, link: LinkId, text: String) {
        self.0.insert(link, LinkProblem { text, ends_with: None });
    }

    /// Keeps a problem only if the link has none, as an earlier one is likely to be the cause.
    pub fn set_if_first(&mut self, link: LinkId, text: String) {
        self.0.entry(link).or_insert(LinkProblem { text, ends_with: None });
    }

    pub fn clear(&mut self, link: LinkId) {
        self.0.remove(&link);
    }

    fn report_until(
        &mut self,
        ends_with: Option<Recovery>,
        gateway: &Gateway,
        id: LinkId,
        text: String,
    ) {
        if let Some((peer, link)) = link_names(gateway, id) {
            warn!(%peer, %link, "{text}");
            self.0.insert(id, LinkProblem { text, ends_with });
        }
    }

    fn recover(&mut self, link: LinkId, recovery: Recovery) {
        if self.0.get(&link).is_some_and(|problem| problem.ends_with == Some(recovery)) {
            self.clear(link);
        }
    }
}

/// The names of a link's neighbour and of the link, unless a reload has removed it.
pub fn link_names(gateway: &Gateway, id: LinkId) -> Option<(&str, &str)> {
    let link = gateway.links().link(id)?;
    Some((&gateway.config().neighbour(link.neighbour).name, &link.config.name))
}
