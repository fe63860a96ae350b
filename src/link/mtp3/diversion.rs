//! Moving traffic between links without loss, duplication or a change of order: changeover
//! (Q.704 §5) from a link that has failed, and changeback (§6) from one that still works.

use std::time::{Duration, Instant};

use super::link::Phase;
use super::sharing::{FLOWS, Flow};
use super::{LinkSet, Notice, Service, is_user_part};
use crate::link::DropReason;
use crate::link::level2::{Buffer, Mark};
use crate::wire::mtp3::{Management, Msu};

/// For the answer to a changeover order.
const T2_CHANGEOVER: Duration = Duration::from_secs(2);
/// For the answer to a changeback declaration, and again for that to its repetition (T5).
const T4_CHANGEBACK: Duration = Duration::from_millis(500);

/// Why the flows that are leaving a link must wait.
#[derive(Debug)]
pub enum Diversion {
    /// The link has failed, and only the neighbour knows which of these messages arrived.
    Changeover { buffer: Box<Buffer>, deadline: Instant },
    /// The link works, and must first deliver its traffic up to `mark`.
    Changeback { mark: Mark, declaration: Option<Declaration> },
}

/// A changeback declaration that awaits its acknowledgement.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    /// The link to which the traffic goes.
    to: u8,
    code: u8,
    deadline: Instant,
    repeated: bool,
}

/// The last message that the neighbour accepted from a failed link.
#[derive(Clone, Copy, Debug)]
pub struct Accepted {
    pub fsn: u32,
    /// The bits of the number that the changeover message has room for.
    pub mask: u32,
}

impl Diversion {
    pub fn deadline(&self) -> Option<Instant> {
        match self {
            Self::Changeover { deadline, .. } => Some(*deadline),
            Self::Changeback { declaration, .. } => declaration.map(|sent| sent.deadline),
        }
    }

    pub fn cost(&self) -> usize {
        match self {
            Self::Changeover { buffer, .. } => buffer.cost(),
            Self::Changeback { .. } => 0,
        }
    }
}

impl LinkSet {
    /// Withdraws a link that is down or blocked, keeping its messages for retrieval.
    pub(super) fn begin_changeover(&mut self, at: usize, now: Instant) {
        // The link may have returned and failed again within T2.
        self.finish_changeover(at, None);
        let link = &mut self.links[at];
        let buffer = Box::new(link.control.buffer.take());
        for flow in self.flows.iter_mut().filter(|flow| flow.slc == Some(link.slc)) {
            flow.held = true;
        }
        // With nothing in doubt, there is no need to wait for the neighbour.
        let in_doubt = user_messages(buffer.unacknowledged()).next().is_some();
        let deadline = if in_doubt { now + T2_CHANGEOVER } else { now };
        self.repeat_announcements(buffer.unacknowledged().chain(buffer.unsent()));
        self.links[at].diversion = Some(Diversion::Changeover { buffer, deadline });
    }

    /// Tells the neighbour, over another link, the last message accepted from a failed one.
    pub(super) fn order_changeover(&mut self, at: usize) {
        let link = &self.links[at];
        let fsn = link.control.accepted();
        let order = if link.is_m2pa {
            Management::ExtendedChangeoverOrder { fsn }
        } else {
            Management::ChangeoverOrder { fsn: fsn as u8 }
        };
        self.manage_link(link.slc, order);
    }

    /// Diverts what the neighbour has not received. Without its word, the messages that were
    /// sent and not acknowledged are given up: a duplicate does more harm than a loss (§5.6).
    pub(super) fn finish_changeover(&mut self, at: usize, accepted: Option<Accepted>) {
        let is_changeover = |it: &mut Diversion| matches!(it, Diversion::Changeover { .. });
        let diversion = self.links[at].diversion.take_if(is_changeover);
        let Some(Diversion::Changeover { mut buffer, .. }) = diversion else { return };
        let is_updated =
            accepted.is_some_and(|it| buffer.acknowledge_masked(it.fsn, it.mask).is_some());
        if is_updated {
            return self.release(at, buffer.unacknowledged().chain(buffer.unsent()));
        }
        let lost = user_messages(buffer.unacknowledged()).count() as u64;
        if lost > 0 {
            self.notices.push_back(Notice::Lost(DropReason::LinkLost, lost));
        }
        self.release(at, buffer.unsent());
    }

    pub(super) fn handle_changeback_ack(&mut self, code: u8) {
        for link in &mut self.links {
            if let Some(Diversion::Changeback { declaration, .. }) = &mut link.diversion {
                declaration.take_if(|sent| sent.code == code);
            }
        }
    }

    /// Ends a link's diversion if it has no more to wait for.
    pub(super) fn advance_diversion(&mut self, at: usize, now: Instant) {
        let link = &mut self.links[at];
        match &mut link.diversion {
            Some(Diversion::Changeover { deadline, .. })
                if *deadline <= now || self.service == Service::Unavailable =>
            {
                self.finish_changeover(at, None);
            }
            Some(Diversion::Changeover { .. }) | None => {}
            Some(Diversion::Changeback { mark, declaration }) => {
                let expired = declaration.take_if(|sent| sent.deadline <= now);
                if let Some(sent) = expired.filter(|sent| !sent.repeated) {
                    let Declaration { to, code, .. } = sent;
                    let deadline = now + T4_CHANGEBACK;
                    *declaration = Some(Declaration { deadline, repeated: true, ..sent });
                    link.manage(&self.settings, to, Management::ChangebackDeclaration { code });
                } else if declaration.is_none() && link.control.buffer.has_delivered(*mark) {
                    link.diversion = None;
                    self.release(at, std::iter::empty());
                }
            }
        }
    }

    /// Starts to move the flows of a working link that belong elsewhere.
    pub(super) fn begin_changeback(&mut self, at: usize, now: Instant) {
        let slc = self.links[at].slc;
        if self.links[at].diversion.is_some() {
            return;
        }
        let (mut to, mut waits) = (None, false);
        for index in 0..FLOWS {
            let chosen = self.choose(index);
            let flow = &mut self.flows[index];
            if flow.slc == Some(slc) && chosen != flow.slc {
                *flow = Flow { slc: if flow.used { flow.slc } else { chosen }, ..*flow };
                flow.held = flow.used;
                to = to.or(chosen);
                waits |= flow.used;
            }
        }
        // Traffic that leaves a locked or inhibited link changes back to nothing, so the far
        // end's acknowledgement at level 2 is all that it waits for.
        let link = &mut self.links[at];
        let declares =
            link.carries() && link.phase == Phase::Available && self.service == Service::Available;
        let mark = link.control.buffer.mark();
        let declaration = to.filter(|_| declares).map(|to| {
            let code = self.changeback_code;
            self.changeback_code = code.wrapping_add(1);
            link.manage(&self.settings, to, Management::ChangebackDeclaration { code });
            Declaration { to, code, deadline: now + T4_CHANGEBACK, repeated: false }
        });
        if waits {
            link.diversion = Some(Diversion::Changeback { mark, declaration });
            self.advance_diversion(at, now);
        }
    }

    /// Gives a link to each flow that has none.
    pub(super) fn assign_flows(&mut self) {
        for index in 0..FLOWS {
            if self.flows[index].slc.is_none() {
                self.flows[index].slc = self.choose(index);
            }
        }
    }

    /// Moves a link's held flows, with the retrieved messages first and then the held ones.
    fn release<'a>(&mut self, at: usize, retrieved: impl Iterator<Item = &'a [u8]>) {
        let link = &mut self.links[at];
        let held = std::mem::take(&mut link.held);
        for flow in self.flows.iter_mut().filter(|flow| flow.held && flow.slc == Some(link.slc)) {
            *flow = Flow::default();
        }
        self.assign_flows();
        self.divert(retrieved);
        self.divert(held.iter());
    }

    /// What was admitted once is not shed now, so a link's queue may pass its limit here.
    fn divert<'a>(&mut self, units: impl Iterator<Item = &'a [u8]>) {
        for (unit, msu) in user_messages(units) {
            if self.enqueue(&msu).is_none() {
                self.notices.push_back(Notice::Reroute(unit.to_vec()));
            }
        }
    }
}

fn user_messages<'a>(
    units: impl Iterator<Item = &'a [u8]>,
) -> impl Iterator<Item = (&'a [u8], Msu<'a>)> {
    units.filter_map(|unit| Some((unit, Msu::parse(unit).ok().filter(is_user_part)?)))
}
