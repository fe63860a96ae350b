//! What the gateway tells of its work.

use crate::circuit::Report;
use crate::config::gateway::NeighbourId;
use crate::link::DropReason;
use crate::st763::Rule;
use crate::wire::mtp3::Msu;

/// A message's story begins with `Received` or `Generated`, goes on with any `Report`s, and ends
/// with one of `Sent`, `Absorbed`, `Discarded` and `Dropped`. No two stories interleave, so the
/// message counts always balance. A timer can give `Report`s outside any story.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// `peer` is the exchange that sent it or, if its origin is false, the owner of the link.
    Received { peer: NeighbourId, msu: &'a Msu<'a> },
    /// The gateway has made a message for `peer`, or let go of one that it held.
    Generated { peer: NeighbourId, msu: &'a Msu<'a> },
    /// From the border with `peer`. A hit on `origin` or `destination` can name any neighbour.
    Report { peer: NeighbourId, report: Report<'a> },
    /// It has been queued for `peer`.
    Sent { peer: NeighbourId, msu: &'a Msu<'a> },
    /// The gateway has answered, held or converted a message from `peer`.
    Absorbed { peer: NeighbourId },
    /// A rule has stopped a message from `peer`.
    Discarded { peer: NeighbourId },
    /// A message for `peer` is lost.
    Dropped { peer: NeighbourId, reason: DropReason },
    /// A whole story in one: a message from `peer` had a point code of over 14 bits, and `rule`
    /// has discarded it.
    ForeignLabel { peer: NeighbourId, rule: Rule },
}

/// It is called on the relay's path, so it must not block.
pub trait Observer {
    fn observe(&mut self, event: Event<'_>);

    /// Takes an [`Event::Report`]. An observer that only counts most reports overrides this, to
    /// avoid copying each into an event.
    fn observe_report(&mut self, peer: NeighbourId, report: &Report<'_>) {
        self.observe(Event::Report { peer, report: *report });
    }
}

impl<F: FnMut(Event<'_>)> Observer for F {
    fn observe(&mut self, event: Event<'_>) {
        self(event);
    }
}
