//! Signalling route management (Q.704 §13): what we tell the neighbour of destinations beyond us,
//! and what it tells us of those behind it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::{LinkSet, Notice};
use crate::link::{Reach, Trouble};
use crate::wire::mtp3::{Management, Msu, PointCode, ServiceIndicator};

/// Between route-set tests.
const T10_ROUTE_TEST: Duration = Duration::from_secs(30);

#[derive(Debug, Default)]
pub struct Routes {
    announced: BTreeMap<PointCode, Reach>,
    /// Only those that are not allowed: after a restart every destination is (§9).
    heard: BTreeMap<PointCode, Reach>,
    pub next_test: Option<Instant>,
}

impl Routes {
    pub fn retain(&mut self, speaks_for: &[PointCode]) {
        self.heard.retain(|about, _| speaks_for.contains(about));
    }

    pub fn forget(&mut self) {
        self.heard.clear();
        self.next_test = None;
    }

    fn announced(&self, about: PointCode) -> Reach {
        self.announced.get(&about).copied().unwrap_or(Reach::Prohibited)
    }
}

impl LinkSet {
    /// Whether a destination behind the neighbour can be reached over this set.
    pub fn reach(&self, about: PointCode) -> Reach {
        match self.priority {
            Some(_) => self.routes.heard.get(&about).copied().unwrap_or(Reach::Allowed),
            None => Reach::Prohibited,
        }
    }

    /// Sets what the neighbour is told of a destination: now if that is news, at each restart,
    /// and whenever it asks.
    pub fn announce(&mut self, about: PointCode, reach: Reach) {
        match self.routes.announced.insert(about, reach) {
            Some(believed) => self.correct(about, believed),
            None => self.tell(about),
        }
    }

    /// Tells `to` why its traffic for `about` does not get through.
    pub fn report(&mut self, to: PointCode, about: PointCode, trouble: Trouble) {
        match trouble {
            Trouble::Unreachable => {
                self.manage(self.settings.adjacent, Management::TransferProhibited { about });
            }
            Trouble::Congested => self.manage(to, Management::TransferControlled { about }),
            Trouble::UserPartUnavailable(status) => {
                self.manage(to, Management::UserPartUnavailable { about, status });
            }
        }
    }

    /// Corrects the belief, with which the neighbour restarts, that everything is allowed.
    pub(super) fn announce_all(&mut self) {
        for (about, reach) in self.routes.announced.clone() {
            if reach != Reach::Allowed {
                self.tell(about);
            }
        }
    }

    /// Says again whatever these messages, which may not have arrived, said of a route.
    pub(super) fn repeat_announcements<'a>(&mut self, units: impl Iterator<Item = &'a [u8]>) {
        let messages = units.flat_map(Msu::parse);
        for msu in messages.filter(|msu| msu.service == ServiceIndicator::MANAGEMENT) {
            if let Ok(
                Management::TransferProhibited { about }
                | Management::TransferRestricted { about }
                | Management::TransferAllowed { about },
            ) = Management::parse(msu.payload)
            {
                self.tell(about);
            }
        }
    }

    pub(super) fn handle_transfer(
        &mut self,
        about: PointCode,
        reach: Reach,
        now: Instant,
    ) -> Result<(), &'static str> {
        self.screen(about)?;
        let before = if reach == Reach::Allowed {
            self.routes.heard.remove(&about)
        } else {
            self.routes.next_test.get_or_insert(now + T10_ROUTE_TEST);
            self.routes.heard.insert(about, reach)
        };
        if before.unwrap_or(Reach::Allowed) != reach {
            self.notices.push_back(Notice::RoutesChanged);
        }
        Ok(())
    }

    /// Speaks only if the neighbour is wrong, which is how a route-set test is answered too
    /// (§13.5.4). What it may not reach is prohibited, so it learns nothing of that.
    pub(super) fn correct(&mut self, about: PointCode, believed: Reach) {
        let reach = self.routes.announced(about);
        // TFR is a national option. A neighbour that ignores it must still use the route.
        if (believed, reach) == (Reach::Prohibited, Reach::Restricted) {
            self.manage(self.settings.adjacent, Management::TransferAllowed { about });
        }
        if reach != believed {
            self.tell(about);
        }
    }

    /// Asks after each destination that is not allowed, in case its TFA was lost.
    pub(super) fn test_routes(&mut self, now: Instant) {
        if self.routes.next_test.take_if(|due| *due <= now).is_none() {
            return;
        }
        for (about, reach) in self.routes.heard.clone() {
            let test = match reach {
                Reach::Restricted => Management::TestRestricted { about },
                _ => Management::TestProhibited { about },
            };
            self.manage(self.settings.adjacent, test);
            self.routes.next_test = Some(now + T10_ROUTE_TEST);
        }
    }

    fn tell(&mut self, about: PointCode) {
        let message = match self.routes.announced(about) {
            Reach::Allowed => Management::TransferAllowed { about },
            Reach::Restricted => Management::TransferRestricted { about },
            Reach::Prohibited => Management::TransferProhibited { about },
        };
        self.manage(self.settings.adjacent, message);
    }
}
