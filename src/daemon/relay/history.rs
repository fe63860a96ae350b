//! What each link has carried, how often it has failed, and since when it has been up or down.

use std::time::Instant;

use slotmap::SecondaryMap;

use crate::link::{LinkId, Links};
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

    /// Begins to watch the frames of one read or one write.
    #[inline]
    pub fn tap<'a>(&'a mut self, link: &'a TappedLink, direction: Direction) -> LinkTap<'a> {
        LinkTap { watch: self, link, direction, messages: 0, octets: 0 }
    }
}

/// Counts a batch of one link's frames, and adds them to the link's history when it is dropped.
pub struct LinkTap<'a> {
    watch: &'a mut LinkWatch,
    link: &'a TappedLink,
    direction: Direction,
    messages: u64,
    octets: u64,
}

impl LinkTap<'_> {
    #[inline(always)]
    pub fn handle_frame(&mut self, frame: &[u8]) {
        if self.link.format.is_traffic(frame) {
            self.messages += 1;
            self.octets += frame.len() as u64;
        } else {
            self.watch.traces.observe(self.link, self.direction, frame);
        }
    }
}

impl Drop for LinkTap<'_> {
    fn drop(&mut self) {
        if let Some(LinkHistory { counters, .. }) = self.watch.histories.get_mut(self.link.id) {
            counters.messages[self.direction as usize] += self.messages;
            counters.bytes[self.direction as usize] += self.octets;
        }
    }
}
