//! The neighbour's management and test messages: screened, then handed to their procedures.

use std::fmt::Display;
use std::time::Instant;

use tracing::debug;

use super::availability::Availability;
use super::link::SignallingLink;
use super::notice::Notice;
use super::order::{self, EXTENDED_FSN_MASK, SHORT_FSN_MASK};
use super::settings::LinkSetSettings;
use super::supervision::NetworkManagement;
use super::traffic::LastAccepted;
use crate::config::mtp_timers::MtpTimer;
use crate::link::destination::{DestinationEvent, RouteStatus};
use crate::link::error::Mtp3Error;
use crate::link::reason::DownReason;
use crate::wire::mtp3::{Label, Management, Msu, ServiceIndicator, Test};

/// Acts on a management or test message that came on the link with code `slc`.
pub fn handle_message(
    network: &mut NetworkManagement,
    slc: u8,
    msu: &Msu,
    now: Instant,
) -> Result<(), Mtp3Error> {
    let members = &mut network.members;
    let Some(at) = members.position(slc) else { return Ok(()) };
    let (link, settings) = (&mut members.links[at], &members.settings);
    if msu.network != link.network {
        return Err(Mtp3Error::NetworkIndicator {
            received: msu.network.0,
            expected: link.network.0,
        });
    }
    if msu.service == ServiceIndicator::TEST {
        let test = Test::parse(msu.payload).map_err(Mtp3Error::MalformedTest)?;
        log_received(link, msu.label, test);
        settings.check_adjacent(msu.label)?;
        return handle_test(link, settings, test, msu.label.sls, now);
    }
    let message = Management::parse(msu.payload).map_err(Mtp3Error::MalformedManagement)?;
    log_received(link, msu.label, message);
    let (about, event) = match message {
        Management::TransferControlled { about } => (about, DestinationEvent::Congested),
        Management::UserPartUnavailable { about, status } => {
            (about, DestinationEvent::UserPartUnavailable(status))
        }
        _ => {
            settings.check_adjacent(msu.label)?;
            if let Some(answer) = handle_adjacent(network, message, msu.label.sls, now)? {
                network.members.answer(at, msu.label.sls, answer);
            }
            return Ok(());
        }
    };
    // TFC and UPU travel end to end, from the affected point to the source of the traffic.
    let received = msu.label.opc;
    settings.check_speaks_for(received).or(Err(Mtp3Error::ForeignOrigin { received }))?;
    settings.check_speaks_for(about)?;
    members.notices.push_back(Notice::Destination { to: msu.label.dpc, about, event });
    Ok(())
}

fn log_received(link: &SignallingLink, Label { opc, dpc, sls }: Label, message: impl Display) {
    link.span().in_scope(|| debug!(%opc, %dpc, slc = sls, "received {message}"));
}

/// Acts on an SLTM or SLTA whose label has the code `slc`.
fn handle_test(
    link: &mut SignallingLink,
    settings: &LinkSetSettings,
    test: Test,
    slc: u8,
    now: Instant,
) -> Result<(), Mtp3Error> {
    match test {
        // The answer bears our own code for the link, so that the far end sees a mismatch.
        Test::Message(pattern) => {
            link.send_test(settings, Test::Ack(pattern));
            link.test.is_accepted_by_neighbour = true;
        }
        Test::Ack(_) if slc != link.slc => {
            return Err(Mtp3Error::TestSlc { received: slc, expected: link.slc });
        }
        Test::Ack(pattern) => {
            link.test.handle_ack(slc, pattern, &settings.timers, now)?;
            if link.availability() == Availability::Testing {
                let until = now + settings.timers[MtpTimer::NeighbourTest];
                link.enter(Availability::AwaitingTest(until));
            }
        }
    }
    Ok(())
}

/// Acts on a message from the adjacent point, and returns any answer that concerns link `slc`.
fn handle_adjacent(
    network: &mut NetworkManagement,
    message: Management,
    slc: u8,
    now: Instant,
) -> Result<Option<Management>, Mtp3Error> {
    use Management::*;
    use RouteStatus::*;
    let NetworkManagement { members, restart, routes, traffic, .. } = network;
    match message {
        RestartAllowed => restart.handle_restart_allowed(now),
        TransferProhibited { about } => routes.handle_transfer(members, about, Prohibited, now)?,
        TransferRestricted { about } => routes.handle_transfer(members, about, Restricted, now)?,
        TransferAllowed { about } => routes.handle_transfer(members, about, Allowed, now)?,
        TestProhibited { about } => routes.correct(members, about, Prohibited),
        TestRestricted { about } => routes.correct(members, about, Restricted),
        ChangebackAck { code } => traffic.handle_changeback_ack(members, code),
        // Every message before the declaration on that link has been relayed already.
        ChangebackDeclaration { code } => return Ok(Some(ChangebackAck { code })),
        // Only networks with congestion priorities act on RCT.
        CongestionTest => {}
        _ => {
            let at = members.position(slc).ok_or(Mtp3Error::UnknownSlc { received: slc })?;
            return Ok(handle_link_management(network, at, message, now));
        }
    }
    Ok(None)
}

/// Acts on a changeover or inhibiting (Q.704 §10) message, and returns the answer.
fn handle_link_management(
    network: &mut NetworkManagement,
    at: usize,
    message: Management,
    now: Instant,
) -> Option<Management> {
    use Management::*;
    let links = &mut network.members.links;
    let is_last = links.iter().enumerate().all(|(other, link)| link.carries() == (other == at));
    let link = &mut links[at];
    match message {
        ChangeoverOrder { .. } | ExtendedChangeoverOrder { .. } | EmergencyChangeoverOrder => {
            handle_changeover_order(network, at, message, now)
        }
        ChangeoverAck { .. } | ExtendedChangeoverAck { .. } | EmergencyChangeoverAck => {
            network.traffic.finish_changeover(&mut network.members, at, last_accepted(message));
            None
        }
        Inhibit if is_last => Some(InhibitDenied),
        Inhibit => {
            link.inhibit(now);
            Some(InhibitAck)
        }
        Uninhibit => {
            link.uninhibit();
            Some(UninhibitAck)
        }
        LocalInhibitTest if !link.is_inhibited() => Some(ForceUninhibit),
        // The gateway inhibits no link itself, so the neighbour is mistaken.
        ForceUninhibit | RemoteInhibitTest => Some(Uninhibit),
        _ => None,
    }
}

fn handle_changeover_order(
    network: &mut NetworkManagement,
    at: usize,
    order: Management,
    now: Instant,
) -> Option<Management> {
    let link = &mut network.members.links[at];
    if link.availability() != Availability::Down {
        link.control.fail(DownReason::ChangeoverOrdered, now);
        network.take_down(at, now);
    }
    network.traffic.finish_changeover(&mut network.members, at, last_accepted(order));
    order::answer(&mut network.members.links[at], order)
}

/// The sequence number in a changeover message. The emergency messages have none.
fn last_accepted(message: Management) -> Option<LastAccepted> {
    use Management::*;
    match message {
        ChangeoverOrder { fsn } | ChangeoverAck { fsn } => {
            Some(LastAccepted { fsn: fsn.into(), mask: SHORT_FSN_MASK })
        }
        ExtendedChangeoverOrder { fsn } | ExtendedChangeoverAck { fsn } => {
            Some(LastAccepted { fsn, mask: EXTENDED_FSN_MASK })
        }
        _ => None,
    }
}
