//! What each gateway does with a message that crosses the mate link.
//!
//! A message crosses unscreened at most once, because whoever receives it screens it, whatever its
//! role. It then crosses screened at most once, because it must leave by the receiver's own links.

use std::time::Instant;

use crate::config::gateway::NeighbourId;
use crate::gateway::event::Observer;
use crate::gateway::handler::{MessageHandler, Provenance};
use crate::link::{DestinationEvent, DiscardPriority, DropReason, Envelope, Inbound, MateSession};
use crate::wire::mtp3::{Label, Msu, PointCode, ServiceIndicator};

/// Makes a neighbour's message ready for the gateway that will screen it. Returns `None` for one
/// that needs no circuit, or that `origin` or `destination` stops: this gateway deals with those.
pub fn prepare<'a>(
    handler: &mut MessageHandler,
    inbound: &Inbound<'a>,
    now: Instant,
) -> Option<(Envelope, Msu<'a>)> {
    let msu = *inbound.msu.ok().filter(|msu| {
        matches!(msu.service, ServiceIndicator::ISUP | ServiceIndicator::TUP)
            && msu.payload.len() <= MateSession::MAX_PAYLOAD
    })?;
    let Provenance { sender, is_foreign_network, .. } = handler.provenance(inbound, &msu);
    let (from, to) = (sender?, handler.receiver(sender?, msu.label.dpc)?);
    // With no route through either gateway, the message still crosses, to be counted. But only this
    // gateway is sure to have a link on which to send its sender the DUNA or TFP.
    if check_room(handler, from, to, msu.label, now) == Err(DropReason::NoRoute) {
        handler.links.report(from, msu.label.dpc, DestinationEvent::Unreachable, now);
    }
    let sender = *handler.config.neighbour(from).point_codes.first()?;
    Some((Envelope::Unscreened { sender, is_foreign_network }, msu))
}

/// Screens or delivers a message that has crossed the link, or that was kept instead of crossing.
pub fn take_from_mate(
    handler: &mut MessageHandler,
    envelope: Envelope,
    msu: &Msu,
    now: Instant,
    observer: &mut impl Observer,
) {
    let origin = handler.directory.find(msu.label.opc);
    match envelope {
        // The mate has seen whose link brought the message. That neighbour must own its origin by
        // this gateway's configuration too.
        Envelope::Unscreened { sender, is_foreign_network } => {
            let named = handler.directory.find(sender);
            // An unknown sender's message is counted against the mate. If a reload has removed the
            // mate too, there is no counter left for it.
            let Some(peer) = named.or(handler.config.mate()) else { return };
            let sender = named.filter(|_| named == origin);
            handler.screen(Provenance { sender, peer, is_foreign_network }, msu, now, observer);
        }
        Envelope::Screened(priority) => deliver(handler, origin, msu, priority, now),
    }
}

/// Tells a neighbour of an event, for a mate that has no link of its own to it.
pub fn report_for_mate(
    handler: &mut MessageHandler,
    concerned: PointCode,
    about: PointCode,
    event: DestinationEvent,
    now: Instant,
) {
    let to = handler.directory.find(concerned);
    if let Some(to) = to.filter(|&to| !handler.links.is_via_mate(to, concerned)) {
        handler.links.report(to, about, event, now);
    }
}

/// Sends a screened message on by this gateway's own links. The mate has counted it as sent, so
/// all that is counted here is its loss.
fn deliver(
    handler: &mut MessageHandler,
    origin: Option<NeighbourId>,
    msu: &Msu,
    priority: DiscardPriority,
    now: Instant,
) {
    let Some(mate) = handler.config.mate() else { return };
    let (from, to) =
        (origin.unwrap_or(mate), handler.directory.find(msu.label.dpc).unwrap_or(mate));
    let msu = &Msu { network: handler.directory.network(to), ..*msu };
    // The mate has let a new call seize its circuit, and only the mate could release it. So the IAM
    // is queued like any message of a call, while the mate is told to refuse the next.
    let priority = priority.max(DiscardPriority::Call);
    let is_sent = !handler.links.is_via_mate(to, msu.label.dpc)
        && check_room(handler, from, to, msu.label, now) != Err(DropReason::NoRoute)
        && (handler.links.take_back(to, msu)
            || handler.links.send(from, to, msu, priority, now).is_ok());
    if !is_sent {
        handler.links.count_lost(to);
    }
}

/// Whether a new call with this label would be queued here. If it would be shed, the mate is told,
/// so that it refuses such calls before they seize a circuit.
fn check_room(
    handler: &mut MessageHandler,
    from: NeighbourId,
    to: NeighbourId,
    label: Label,
    now: Instant,
) -> Result<(), DropReason> {
    let room = handler.links.admits(from, to, label, DiscardPriority::NewCall);
    if room == Err(DropReason::Congestion) {
        handler.links.mate_mut().announce_shedding(label, now);
    }
    room
}
