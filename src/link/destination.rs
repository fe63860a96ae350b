//! What signalling points tell each other about destinations, over M3UA and MTP3 alike.

use std::collections::BTreeMap;

use crate::wire::mtp3::{PointCode, UserPartStatus};

/// Whether a destination can be reached over a route, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RouteStatus {
    Allowed,
    /// The destination is reached by a detour, so a sender with another route should prefer that.
    Restricted,
    Prohibited,
}

impl RouteStatus {
    /// The word that the operator is shown.
    pub fn name(self) -> &'static str {
        match self {
            Self::Allowed => "available",
            Self::Restricted => "restricted",
            Self::Prohibited => "unavailable",
        }
    }
}

/// Why a sender's traffic did not get through to a destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DestinationEvent {
    /// Reported in DUNA or TFP.
    Unreachable,
    /// Reported in SCON or TFC.
    Congested,
    /// Reported in DUPU or UPU. The cause tells a passing failure from a lasting absence.
    UserPartUnavailable(UserPartStatus),
}

/// The status of each destination, as it was last advertised to one neighbour.
#[derive(Debug, Default)]
pub struct AdvertisedRoutes(Vec<(PointCode, RouteStatus)>);

impl AdvertisedRoutes {
    /// Records the current routes as advertised, and returns the changes that must be sent. A
    /// destination that is no longer listed changes to prohibited.
    pub fn update(
        &mut self,
        current: &[(PointCode, RouteStatus)],
    ) -> Vec<(PointCode, RouteStatus)> {
        if self.0 == current {
            return Vec::new();
        }
        let mut believed: BTreeMap<_, _> = self.0.iter().copied().collect();
        let is_news = |&(code, status): &_| believed.remove(&code) != Some(status);
        let news: Vec<_> = current.iter().copied().filter(is_news).collect();
        let withdrawn = believed.into_keys().map(|code| (code, RouteStatus::Prohibited));
        let changes = withdrawn.chain(news).collect();
        self.0 = current.to_vec();
        changes
    }

    /// Forgets each status that the answer to an audit has contradicted, so that it is advertised
    /// again when it next holds.
    pub fn forget_contradicted(&mut self, answer: &[(PointCode, RouteStatus)]) {
        let answer: BTreeMap<_, _> = answer.iter().copied().collect();
        self.0.retain(|(code, old)| answer.get(code).is_none_or(|new| new == old));
    }
}
