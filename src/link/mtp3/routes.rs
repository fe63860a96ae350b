//! Signalling route management (Q.704 §13): what we tell the neighbour of destinations beyond us,
//! and what it tells us of those behind it.

use std::collections::BTreeMap;
use std::time::Instant;

use super::members::MemberLinks;
use super::notice::Notice;
use crate::config::mtp_timers::MtpTimer;
use crate::link::destination::RouteStatus;
use crate::link::error::Mtp3Error;
use crate::wire::mtp3::{Management, Msu, PointCode, ServiceIndicator};

#[derive(Debug, Default)]
pub struct RouteManagement {
    /// The status that we give each destination beyond us.
    advertised: BTreeMap<PointCode, RouteStatus>,
    /// The destinations that the neighbour has prohibited or restricted. After a restart every
    /// destination is allowed (§9).
    received: BTreeMap<PointCode, RouteStatus>,
    next_test: Option<Instant>,
}

impl RouteManagement {
    /// What the neighbour says of a destination behind it.
    pub fn status(&self, about: PointCode) -> RouteStatus {
        self.received.get(&about).copied().unwrap_or(RouteStatus::Allowed)
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.next_test
    }

    /// Forgets the destinations that the neighbour no longer speaks for.
    pub fn retain(&mut self, speaks_for: &[PointCode]) {
        self.received.retain(|about, _| speaks_for.contains(about));
    }

    /// Forgets all that the neighbour has said, as a restart does.
    pub fn reset(&mut self) {
        self.received.clear();
        self.next_test = None;
    }

    /// Sets what the neighbour is told of a destination at each restart, and whenever it asks.
    /// Returns the status that the destination had before, if it had one.
    pub fn advertise(&mut self, about: PointCode, status: RouteStatus) -> Option<RouteStatus> {
        self.advertised.insert(about, status)
    }

    /// Sends a destination's status, unless it is the one that the neighbour had been told.
    pub fn announce(&self, members: &mut MemberLinks, about: PointCode, told: Option<RouteStatus>) {
        match told {
            Some(believed) => self.correct(members, about, believed),
            None => self.send_status(members, about),
        }
    }

    /// Corrects the belief, with which the neighbour restarts, that every destination is allowed.
    pub fn advertise_all(&self, members: &mut MemberLinks) {
        for (&about, &status) in &self.advertised {
            if status != RouteStatus::Allowed {
                self.send_status(members, about);
            }
        }
    }

    /// Advertises again each route named in these messages, which may not have arrived.
    pub fn advertise_again<'a>(
        &self,
        members: &mut MemberLinks,
        units: impl Iterator<Item = &'a [u8]>,
    ) {
        let messages = units.flat_map(Msu::parse);
        for msu in messages.filter(|msu| msu.service == ServiceIndicator::MANAGEMENT) {
            if let Ok(
                Management::TransferProhibited { about }
                | Management::TransferRestricted { about }
                | Management::TransferAllowed { about },
            ) = Management::parse(msu.payload)
            {
                self.send_status(members, about);
            }
        }
    }

    /// Acts on a TFP, TFR or TFA.
    pub fn handle_transfer(
        &mut self,
        members: &mut MemberLinks,
        about: PointCode,
        status: RouteStatus,
        now: Instant,
    ) -> Result<(), Mtp3Error> {
        members.settings.check_speaks_for(about)?;
        if self.status(about) != status {
            members.notices.push_back(Notice::RoutesChanged);
        }
        if status == RouteStatus::Allowed {
            self.received.remove(&about);
        } else {
            self.next_test.get_or_insert(now + members.settings.timers[MtpTimer::RouteSetTest]);
            self.received.insert(about, status);
        }
        Ok(())
    }

    /// Sends a destination's status if the neighbour believes another, which is also how a
    /// route-set test is answered (§13.5.4). A destination that the neighbour may not reach counts
    /// as prohibited, so that the neighbour learns nothing about it.
    pub fn correct(&self, members: &mut MemberLinks, about: PointCode, believed: RouteStatus) {
        let status = self.advertised(about);
        // TFR is a national option. A neighbour that ignores it must still use the route.
        if (believed, status) == (RouteStatus::Prohibited, RouteStatus::Restricted) {
            members.send_route_status(about, RouteStatus::Allowed);
        }
        if status != believed {
            self.send_status(members, about);
        }
    }

    /// Tests each route that is not allowed, in case its TFA was lost.
    pub fn handle_timeout(&mut self, members: &mut MemberLinks, now: Instant) {
        if self.next_test.take_if(|due| *due <= now).is_none() {
            return;
        }
        for (&about, &status) in &self.received {
            members.send(match status {
                RouteStatus::Restricted => Management::TestRestricted { about },
                _ => Management::TestProhibited { about },
            });
            self.next_test = Some(now + members.settings.timers[MtpTimer::RouteSetTest]);
        }
    }

    fn advertised(&self, about: PointCode) -> RouteStatus {
        self.advertised.get(&about).copied().unwrap_or(RouteStatus::Prohibited)
    }

    fn send_status(&self, members: &mut MemberLinks, about: PointCode) {
        members.send_route_status(about, self.advertised(about));
    }
}
