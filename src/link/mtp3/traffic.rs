//! Signalling traffic management: moving traffic between links without loss, duplication or a
//! change of order. Changeover (Q.704 §5) leaves a link that has failed, and changeback (§6) leaves
//! one that still works.

use std::time::Instant;

use tracing::debug;

use super::availability::Availability;
use super::diversion::{LinkDiversion, PendingDeclaration};
use super::members::MemberLinks;
use super::notice::Notice;
use super::restart::RestartState;
use super::routes::RouteManagement;
use super::sharing::LoadSharing;
use crate::config::mtp_timers::MtpTimer;
use crate::link::traffic::DropReason;
use crate::wire::mtp3::{Management, Msu};

/// The last message that the neighbour accepted from a failed link.
#[derive(Clone, Copy, Debug)]
pub struct LastAccepted {
    pub fsn: u32,
    /// The bits of the number that the changeover message has room for.
    pub mask: u32,
}

/// In each method, `at` is the place among the members of the link that the traffic leaves.
#[derive(Debug, Default)]
pub struct TrafficManagement {
    pub sharing: LoadSharing,
    next_changeback_code: u8,
}

impl TrafficManagement {
    /// Withdraws a link that is down or blocked, and keeps its messages for retrieval.
    pub fn begin_changeover(
        &mut self,
        members: &mut MemberLinks,
        routes: &RouteManagement,
        at: usize,
        now: Instant,
    ) {
        // The link may have returned and failed again within T2.
        self.finish_changeover(members, at, None);
        let link = &mut members.links[at];
        link.span().in_scope(|| debug!("changeover began"));
        let buffer = Box::new(link.control.buffer.take());
        self.sharing.hold(link.slc);
        // With no message in doubt, there is no need to wait for the neighbour.
        let in_doubt = user_messages(buffer.unacknowledged()).next().is_some();
        let deadline =
            if in_doubt { now + members.settings.timers[MtpTimer::ChangeoverAck] } else { now };
        routes.advertise_again(members, buffer.unacknowledged().chain(buffer.unsent()));
        members.links[at].diversion = Some(LinkDiversion::Changeover { buffer, deadline });
    }

    /// Diverts the messages that the neighbour has not received. Without its sequence number, the
    /// unacknowledged messages are given up: a duplicate does more harm than a loss (§5.6).
    pub fn finish_changeover(
        &mut self,
        members: &mut MemberLinks,
        at: usize,
        accepted: Option<LastAccepted>,
    ) {
        let link = &mut members.links[at];
        let diversion = link.diversion.take_if(|it| matches!(it, LinkDiversion::Changeover { .. }));
        let Some(LinkDiversion::Changeover { mut buffer, .. }) = diversion else { return };
        let is_updated =
            accepted.is_some_and(|it| buffer.acknowledge_masked(it.fsn, it.mask).is_some());
        let lost =
            if is_updated { 0 } else { user_messages(buffer.unacknowledged()).count() as u64 };
        link.span().in_scope(|| debug!(lost, "changeover ended"));
        if lost > 0 {
            members.notices.push_back(Notice::Lost(DropReason::LinkLost, lost));
        }
        let retrieved = buffer.unacknowledged().filter(|_| is_updated);
        self.release(members, at, retrieved.chain(buffer.unsent()));
    }

    /// Starts to move the traffic of a working link that belongs elsewhere.
    pub fn begin_changeback(
        &mut self,
        members: &mut MemberLinks,
        restart: RestartState,
        at: usize,
        now: Instant,
    ) {
        if members.links[at].diversion.is_some() {
            return;
        }
        let moved = self.sharing.reassign(members, members.links[at].slc);
        // Traffic that leaves a locked or inhibited link changes back to nothing, so the far
        // end's acknowledgement at level 2 is all that it waits for.
        let link = &mut members.links[at];
        let declares = link.carries()
            && link.availability() == Availability::Available
            && restart == RestartState::Available;
        let mark = link.control.buffer.mark();
        let declaration = moved.to.filter(|_| declares).map(|to| {
            let code = self.next_changeback_code;
            self.next_changeback_code = code.wrapping_add(1);
            link.send_management(&members.settings, to, Management::ChangebackDeclaration { code });
            let deadline = now + members.settings.timers[MtpTimer::ChangebackAck];
            PendingDeclaration { to, code, deadline, repeated: false }
        });
        if moved.is_held {
            link.span().in_scope(|| debug!(to_slc = moved.to, "changeback began"));
            link.diversion = Some(LinkDiversion::Changeback { mark, declaration });
            self.advance(members, restart, at, now);
        }
    }

    pub fn handle_changeback_ack(&self, members: &mut MemberLinks, code: u8) {
        for link in &mut members.links {
            if let Some(LinkDiversion::Changeback { declaration, .. }) = &mut link.diversion {
                declaration.take_if(|sent| sent.code == code);
            }
        }
    }

    /// Ends a link's diversion if it has no more to wait for.
    pub fn advance(
        &mut self,
        members: &mut MemberLinks,
        restart: RestartState,
        at: usize,
        now: Instant,
    ) {
        let link = &mut members.links[at];
        match &mut link.diversion {
            Some(LinkDiversion::Changeover { deadline, .. })
                if *deadline <= now || restart == RestartState::Unavailable =>
            {
                self.finish_changeover(members, at, None);
            }
            Some(LinkDiversion::Changeover { .. }) | None => {}
            Some(LinkDiversion::Changeback { mark, declaration }) => {
                let expired = declaration.take_if(|sent| sent.deadline <= now);
                if let Some(sent) = expired.filter(|sent| !sent.repeated) {
                    let PendingDeclaration { to, code, .. } = sent;
                    let deadline = now + members.settings.timers[MtpTimer::SecondChangebackAck];
                    *declaration = Some(PendingDeclaration { deadline, repeated: true, ..sent });
                    link.send_management(
                        &members.settings,
                        to,
                        Management::ChangebackDeclaration { code },
                    );
                } else if declaration.is_none() && link.control.buffer.has_delivered(*mark) {
                    link.diversion = None;
                    link.span().in_scope(|| debug!("changeback ended"));
                    self.release(members, at, std::iter::empty());
                }
            }
        }
    }

    /// Moves a link's traffic to other links: the retrieved messages first, then the held ones.
    fn release<'a>(
        &mut self,
        members: &mut MemberLinks,
        at: usize,
        retrieved: impl Iterator<Item = &'a [u8]>,
    ) {
        let held = std::mem::take(&mut members.links[at].held);
        self.sharing.release(members, members.links[at].slc);
        self.divert(members, retrieved);
        self.divert(members, held.iter());
    }

    /// A message that was admitted once is not shed now, so a link's queue may pass its limit here.
    fn divert<'a>(&mut self, members: &mut MemberLinks, units: impl Iterator<Item = &'a [u8]>) {
        for (unit, msu) in user_messages(units) {
            if self.sharing.enqueue(members, &msu).is_none() {
                members.notices.push_back(Notice::Reroute(unit.to_vec()));
            }
        }
    }
}

fn user_messages<'a>(
    units: impl Iterator<Item = &'a [u8]>,
) -> impl Iterator<Item = (&'a [u8], Msu<'a>)> {
    let messages = units.filter_map(|unit| Some((unit, Msu::parse(unit).ok()?)));
    messages.filter(|(_, msu)| msu.service.is_user_part())
}
