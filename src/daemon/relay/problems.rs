//! The last thing to go wrong with each link, which `varco status` shows.

use std::collections::HashMap;

use tracing::warn;

use crate::gateway::Gateway;
use crate::link::LinkId;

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
