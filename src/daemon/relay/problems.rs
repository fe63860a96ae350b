//! The last thing to go wrong with each link, which `varco status` shows.

use std::collections::HashMap;

use tracing::{info, warn};

use crate::gateway::Gateway;
use crate::link::{LineEvent, LineFault, LinkId};

/// The last problem of each link since it was last up.
#[derive(Default)]
pub struct LinkProblems(HashMap<LinkId, String>);

impl LinkProblems {
    pub fn last(&self, link: LinkId) -> Option<&str> {
        self.0.get(&link).map(String::as_str)
    }

    /// Logs a problem and keeps it, unless a reload has removed the link.
    pub fn report(&mut self, gateway: &Gateway, id: LinkId, problem: String) {
        if let Some((peer, link)) = link_names(gateway, id) {
            warn!(%peer, %link, "{problem}");
            self.set(id, problem);
        }
    }

    /// Reports alarms and silence. The other events of a line can be many, and are only counted.
    pub fn report_line(&mut self, gateway: &Gateway, id: LinkId, event: LineEvent) {
        const SILENCE: &str = "nothing arrives on the signalling timeslot; check that the exchange \
                               has activated its link, and on this timeslot";
        match event {
            LineEvent::Alarm(alarm) => self.report(gateway, id, alarm.explanation().into()),
            LineEvent::Fault(LineFault::Silence) => self.report(gateway, id, SILENCE.into()),
            LineEvent::Fault(_) => {}
            LineEvent::AlarmCleared => {
                self.clear(id);
                if let Some((peer, link)) = link_names(gateway, id) {
                    info!(%peer, %link, "the line's alarm has cleared");
                }
            }
        }
    }

    pub fn set(&mut self, link: LinkId, problem: String) {
        self.0.insert(link, problem);
    }

    /// Keeps a problem only if the link has none, as an earlier one is likely to be the cause.
    pub fn set_if_first(&mut self, link: LinkId, problem: String) {
        self.0.entry(link).or_insert(problem);
    }

    pub fn clear(&mut self, link: LinkId) {
        self.0.remove(&link);
    }
}

/// The names of a link's neighbour and of the link, unless a reload has removed it.
pub fn link_names(gateway: &Gateway, id: LinkId) -> Option<(&str, &str)> {
    let link = gateway.links().link(id)?;
    Some((&gateway.config().neighbour(link.neighbour).name, &link.config.name))
}
