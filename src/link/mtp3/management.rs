//! MTP3's own messages: screened, then handed to their procedures.

use std::time::Instant;

use super::diversion::Accepted;
use super::link::{Link, Phase};
use super::{LinkSet, Notice};
use crate::link::{Reach, Trouble};
use crate::wire::mtp3::{Label, Management, Msu, PointCode, ServiceIndicator, Test};

/// The sequence numbers in COO and COA, and in XCO and XCA.
const SHORT: u32 = 0x7F;
const EXTENDED: u32 = 0xFF_FFFF;

impl LinkSet {
    /// Acts on a management or test message that came on the link with code `slc`.
    pub(super) fn handle_own(
        &mut self,
        slc: u8,
        msu: &Msu,
        now: Instant,
    ) -> Result<(), &'static str> {
        let Some(at) = self.position(slc) else { return Ok(()) };
        if msu.network != self.links[at].network {
            return Err("an MTP3 message has another network indicator than the link");
        }
        if msu.service == ServiceIndicator::TEST {
            let test = Test::parse(msu.payload).map_err(|_| "a link test message is malformed")?;
            self.screen_adjacent(msu.label)?;
            return self.handle_test(at, test, msu.label.sls, now);
        }
        let message = Management::parse(msu.payload)
            .map_err(|_| "an MTP3 management message is malformed or not supported")?;
        let (about, trouble) = match message {
            Management::TransferControlled { about } => (about, Trouble::Congested),
            Management::UserPartUnavailable { about, status } => {
                (about, Trouble::UserPartUnavailable(status))
            }
            _ => {
                self.screen_adjacent(msu.label)?;
                if let Some(answer) = self.handle_management(message, msu.label.sls, now)? {
                    self.answer(at, msu.label.sls, answer);
                }
                return Ok(());
            }
        };
        // These two travel end to end, from the point in trouble to the source of the traffic.
        self.screen(msu.label.opc)?;
        self.screen(about)?;
        self.notices.push_back(Notice::Trouble { to: msu.label.dpc, about, trouble });
        Ok(())
    }

    pub(super) fn screen(&self, point: PointCode) -> Result<(), &'static str> {
        if !self.settings.speaks_for.contains(&point) {
            return Err("an MTP3 message speaks for a point code that is not the neighbour's");
        }
        Ok(())
    }

    /// Sends a message that concerns no link. Any code will do in its label, but libss7 accepts
    /// only that of the link which carries it.
    pub(super) fn manage(&mut self, to: PointCode, message: Management) {
        if let Some(link) = management_link(&mut self.links) {
            link.manage_to(to, &self.settings, link.slc, message);
        }
    }

    /// Sends a message that concerns the link with code `slc`.
    pub(super) fn manage_link(&mut self, slc: u8, message: Management) {
        if let Some(link) = management_link(&mut self.links) {
            link.manage(&self.settings, slc, message);
        }
    }

    /// Answers about link `slc` over the link that brought the question, if that still works.
    /// Any would do for Q.704, but libss7 listens on no other, and holds its traffic meanwhile.
    fn answer(&mut self, at: usize, slc: u8, answer: Management) {
        let link = &mut self.links[at];
        if link.control.is_in_service() {
            link.manage(&self.settings, slc, answer);
        } else {
            self.manage_link(slc, answer);
        }
    }

    fn screen_adjacent(&self, label: Label) -> Result<(), &'static str> {
        if label.opc != self.settings.adjacent {
            return Err("an MTP3 message is not from the first of the neighbour's `point_codes`");
        }
        if label.dpc != self.settings.own {
            return Err("an MTP3 message is not addressed to the gateway's `point_code`");
        }
        Ok(())
    }

    fn handle_test(
        &mut self,
        at: usize,
        test: Test,
        slc: u8,
        now: Instant,
    ) -> Result<(), &'static str> {
        let link = &mut self.links[at];
        match test {
            // The answer bears our own code for the link, so that the far end sees a mismatch.
            Test::Message(pattern) => link.send_test(&self.settings, Test::Ack(pattern)),
            Test::Ack(_) if slc != link.slc => {
                return Err("the far end has another `slc` for the link");
            }
            Test::Ack(pattern) if !link.test.handle_ack(slc, pattern, now) => {
                return Err("the link test came back with another pattern");
            }
            Test::Ack(_) if link.phase == Phase::Testing => link.phase = Phase::Available,
            Test::Ack(_) => {}
        }
        Ok(())
    }

    /// Acts on a message from the adjacent point, and gives any answer that concerns link `slc`.
    fn handle_management(
        &mut self,
        message: Management,
        slc: u8,
        now: Instant,
    ) -> Result<Option<Management>, &'static str> {
        use Management::*;
        match message {
            RestartAllowed => self.neighbour_restarted = true,
            TransferProhibited { about } => self.handle_transfer(about, Reach::Prohibited, now)?,
            TransferRestricted { about } => self.handle_transfer(about, Reach::Restricted, now)?,
            TransferAllowed { about } => self.handle_transfer(about, Reach::Allowed, now)?,
            TestProhibited { about } => self.correct(about, Reach::Prohibited),
            TestRestricted { about } => self.correct(about, Reach::Restricted),
            ChangebackAck { code } => self.handle_changeback_ack(code),
            // Everything before it on that link has been relayed already.
            ChangebackDeclaration { code } => return Ok(Some(ChangebackAck { code })),
            // Only networks with congestion priorities act on it.
            CongestionTest => {}
            _ => {
                let at = self.position(slc).ok_or("an MTP3 message names an unknown `slc`")?;
                return Ok(self.handle_link_management(at, message, now));
            }
        }
        Ok(None)
    }

    /// Acts on a changeover or inhibiting (Q.704 §10) message, and gives the answer.
    fn handle_link_management(
        &mut self,
        at: usize,
        message: Management,
        now: Instant,
    ) -> Option<Management> {
        use Management::*;
        let is_last =
            self.links.iter().enumerate().all(|(other, link)| link.carries() == (other == at));
        let link = &mut self.links[at];
        match message {
            ChangeoverOrder { .. } | ExtendedChangeoverOrder { .. } | EmergencyChangeoverOrder => {
                Some(self.handle_changeover_order(at, message, now))
            }
            ChangeoverAck { .. } | ExtendedChangeoverAck { .. } | EmergencyChangeoverAck => {
                self.finish_changeover(at, accepted(message));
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
        &mut self,
        at: usize,
        order: Management,
        now: Instant,
    ) -> Management {
        if self.links[at].phase != Phase::Down {
            self.links[at].control.fail("the far end ordered a changeover", now);
            self.take_down(at, now);
        }
        self.finish_changeover(at, accepted(order));
        let link = &self.links[at];
        let extended = match order {
            Management::EmergencyChangeoverOrder => link.is_m2pa,
            _ => matches!(order, Management::ExtendedChangeoverOrder { .. }),
        };
        match link.accepted_at_failure {
            Some(fsn) if extended => Management::ExtendedChangeoverAck { fsn },
            Some(fsn) => Management::ChangeoverAck { fsn: (fsn & SHORT) as u8 },
            None => Management::EmergencyChangeoverAck,
        }
    }
}

/// The first link that can deliver now, or else one that may shortly.
fn management_link(links: &mut [Link]) -> Option<&mut Link> {
    links
        .iter_mut()
        .filter(|link| link.is_usable())
        .min_by_key(|link| link.phase != Phase::Available)
}

fn accepted(message: Management) -> Option<Accepted> {
    use Management::*;
    match message {
        ChangeoverOrder { fsn } | ChangeoverAck { fsn } => {
            Some(Accepted { fsn: fsn.into(), mask: SHORT })
        }
        ExtendedChangeoverOrder { fsn } | ExtendedChangeoverAck { fsn } => {
            Some(Accepted { fsn, mask: EXTENDED })
        }
        _ => None,
    }
}
