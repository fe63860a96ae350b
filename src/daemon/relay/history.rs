//! What each link has carried, how often it has failed, and since when it has been up or down.

use std::time::Instant;

use slotmap::SecondaryMap;

use crate::link::{FramePurpose, LinkId, Links};
use crate::observe::metrics::LinkCounters;
use crate::observe::trace::{ManagementTraces, TappedLink};
use crate::st763::Direction;

#[derive(Clone, Copy, Debug)]
pub struct LinkHistory {
    /// When the link last came up or went down, or else when it was configured.
    pub since: Instant,
    pub counters: LinkCounters,
}

/// Sees every frame that is read from a link's sockets or written to them.
#[derive(Default)]
pub struct LinkWatch {
    histories: SecondaryMap<LinkId, LinkHistory>,
    pub traces: ManagementTraces,
}

impl LinkWatch {
    /// Starts the history of each new link, and forgets the links that have gone.
    pub fn configure(&mut self, links: &Links, now: Instant) {
        let history = |id| (id, self.history(id, now));
        self.histories = links.links().map(|link| link.id).map(history).collect();
    }

    pub fn history(&self, link: LinkId, now: Instant) -> LinkHistory {
        let new = LinkHistory { since: now, counters: LinkCounters::default() };
        self.histories.get(link).copied().unwrap_or(new)
    }

    /// Notes that a link has come up or gone down.
    pub fn handle_change(&mut self, link: LinkId, is_failure: bool, now: Instant) {
        if let Some(history) = self.histories.get_mut(link) {
            history.since = now;
            history.counters.failures += u64::from(is_failure);
        }
    }

    #[inline]
    pub fn handle_frame(&mut self, link: &TappedLink, direction: Direction, frame: &[u8]) {
        if link.format.purpose(frame) != FramePurpose::Traffic {
            self.traces.observe(link, direction, frame);
        } else if let Some(LinkHistory { counters, .. }) = self.histories.get_mut(link.id) {
            counters.messages[direction as usize] += 1;
            counters.bytes[direction as usize] += frame.len() as u64;
        }
    }
}
