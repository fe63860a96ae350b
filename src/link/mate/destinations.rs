//! What each gateway of a pair says of the destinations that its own links reach.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::connection::MateConnection;
use super::message::{MAX_NUMBERS, MateMessage};
use crate::wire::mtp3::{Label, PointCode};

/// How long new calls are shed after the mate says that it would shed them. It says so again, from
/// half of this time on, for as long as it is true and there is traffic.
const SHEDDING_TIME: Duration = Duration::from_millis(250);

/// The traffic from one point code to another, and until when its new calls are shed.
type ShedFlows = BTreeMap<(PointCode, PointCode), Instant>;

/// What the two gateways have told each other since their connection came up.
#[derive(Debug, Default)]
pub struct MateDestinations {
    /// What the mate reaches.
    theirs: BTreeSet<PointCode>,
    /// What we reach.
    ours: BTreeSet<PointCode>,
    /// What the mate has been told that we reach.
    told: BTreeSet<PointCode>,
    shed_by_them: ShedFlows,
    shed_by_us: ShedFlows,
}

impl MateDestinations {
    pub fn is_reachable(&self, code: PointCode) -> bool {
        self.theirs.contains(&code)
    }

    pub fn handle_routes(&mut self, are_reachable: bool, destinations: &[PointCode]) {
        if are_reachable {
            self.theirs.extend(destinations);
        } else {
            destinations.iter().for_each(|code| _ = self.theirs.remove(code));
        }
    }

    /// Takes all that we reach. The mate hears of it from [`Self::advertise`].
    pub fn set_ours(&mut self, reachable: impl Iterator<Item = PointCode>) {
        self.ours = reachable.collect();
    }

    /// Tells the mate what has changed, unless it is behind: a route that flaps must not fill the
    /// queue without bound.
    pub fn advertise(&mut self, connection: &mut MateConnection) {
        if self.ours == self.told || connection.is_behind() {
            return;
        }
        let changes = [(false, &self.told - &self.ours), (true, &self.ours - &self.told)];
        for (are_reachable, changed) in changes {
            for some in Vec::from_iter(changed).chunks(MAX_NUMBERS) {
                connection.send(&MateMessage::Routes { are_reachable, destinations: some.into() });
            }
        }
        self.told.clone_from(&self.ours);
    }

    #[inline]
    pub fn is_shedding(&self, Label { opc, dpc, .. }: Label, now: Instant) -> bool {
        self.shed_by_them.get(&(opc, dpc)).is_some_and(|&until| now < until)
    }

    pub fn handle_shedding(&mut self, opc: PointCode, dpc: PointCode, now: Instant) {
        self.shed_by_them.retain(|_, &mut until| now < until);
        self.shed_by_them.insert((opc, dpc), now + SHEDDING_TIME);
    }

    /// Tells the mate that we would shed a new call with this label, unless it still knows.
    pub fn announce_shedding(
        &mut self,
        Label { opc, dpc, .. }: Label,
        connection: &mut MateConnection,
        now: Instant,
    ) {
        let until = self.shed_by_us.entry((opc, dpc)).or_insert(now);
        if *until <= now + SHEDDING_TIME / 2 {
            *until = now + SHEDDING_TIME;
            connection.send(&MateMessage::Shedding { opc, dpc });
        }
    }
}
