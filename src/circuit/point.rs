//! An exchange that the gateway serves: how it speaks, and its border if it is a peer's.

use std::sync::Arc;

use super::border::{AgreedCircuits, Border};
use super::ledger::Moment;
use crate::config::gateway::{Config, NeighbourId, NeighbourKind};
use crate::config::profile::PeerProfile;
use crate::numbering::{Digits, Emergency, Phase};
use crate::st763::{Rule, UserPart};
use crate::wire::isup::MessageType;
use crate::wire::tup::Dialect;

/// A switch or a peer.
#[derive(Clone, Debug)]
pub struct SignallingPoint {
    pub id: NeighbourId,
    pub user_part: UserPart,
    /// Its dialect of TUP. Two points that speak alike share one.
    pub dialect: Arc<Dialect>,
    pub phase: Phase,
    /// It sends every called number whole.
    pub en_bloc: bool,
    /// Its calls leave records, so their numbers are kept until they end.
    pub keeps_records: bool,
    /// It may be sent INR, which Q.767 lacks.
    pub(super) knows_inr: bool,
    /// The routing prefixes of emergency calls. A switch has those of every profile, for the calls
    /// that cross no border.
    pub(super) emergency_prefixes: Vec<Digits>,
    /// What a message from it is taken to belong to, if the call's IAM was not seen.
    pub(super) unseen_call: Emergency,
    pub(super) border: Option<Border>,
    /// When its links last lost messages.
    pub(super) last_loss: Option<Moment>,
}

impl SignallingPoint {
    /// Every neighbour of a configuration in order, with `None` for a transfer point.
    pub fn all(config: &Config) -> Vec<Option<Self>> {
        let mut points: Vec<_> = config.neighbour_ids().map(|id| Self::of(config, id)).collect();
        let prefixes = points.iter().flatten().flat_map(|point| &point.emergency_prefixes);
        let mut prefixes: Vec<Digits> = prefixes.copied().collect();
        prefixes.sort_unstable();
        prefixes.dedup();

        let mut dialects: Vec<Arc<Dialect>> = Vec::new();
        for point in points.iter_mut().flatten() {
            match dialects.iter().find(|&dialect| *dialect == point.dialect) {
                Some(same) => point.dialect = Arc::clone(same),
                None => dialects.push(Arc::clone(&point.dialect)),
            }
            if point.border.is_none() {
                point.emergency_prefixes.clone_from(&prefixes);
            }
        }
        points
    }

    fn of(config: &Config, id: NeighbourId) -> Option<Self> {
        match &config.neighbour(id).kind {
            NeighbourKind::Switch(switch) => {
                let dialect = Arc::clone(&switch.dialect);
                Some(Self::switch(id, switch.user_part, dialect, switch.phase, switch.en_bloc))
            }
            NeighbourKind::Peer(peer) => {
                let circuits = peer.circuits.iter().flat_map(|range| {
                    let codes = &config.neighbour(range.with).point_codes;
                    codes.iter().map(|&code| (code, range.cics.clone()))
                });
                let point = Self::peer(id, &peer.profile, circuits.collect());
                Some(Self { keeps_records: config.calls.is_some(), ..point })
            }
            NeighbourKind::TransferPoint | NeighbourKind::Mate => None,
        }
    }

    pub fn switch(
        id: NeighbourId,
        user_part: UserPart,
        dialect: Arc<Dialect>,
        phase: Phase,
        en_bloc: bool,
    ) -> Self {
        let (knows_inr, emergency_prefixes, border) = (true, Vec::new(), None);
        Self {
            id,
            user_part,
            dialect,
            phase,
            en_bloc,
            keeps_records: false,
            last_loss: None,
            unseen_call: Emergency::Unknown,
            knows_inr,
            emergency_prefixes,
            border,
        }
    }

    /// `circuits` are those that the peer may use; none means any.
    pub fn peer(id: NeighbourId, profile: &PeerProfile, circuits: AgreedCircuits) -> Self {
        Self {
            id,
            user_part: profile.interface.user_part(),
            dialect: Arc::clone(&profile.dialect),
            phase: profile.numbering.phase,
            en_bloc: profile.numbering.en_bloc,
            keeps_records: false,
            last_loss: None,
            unseen_call: Emergency::Unknown,
            knows_inr: profile.agreed.messages.contains(MessageType::INR.0),
            emergency_prefixes: profile.numbering.plan.emergency_prefixes.clone(),
            border: Some(Border::new(profile, circuits)),
        }
    }

    /// The same point as a recording plays it, which answers no request of the gateway's.
    #[must_use]
    pub fn recorded(mut self) -> Self {
        self.border.iter_mut().for_each(|border| border.asks_for_caller = false);
        self
    }

    /// The same point in a dry run, which shows what the rules do to a message of an ordinary call
    /// even if it is not given the IAM.
    #[must_use]
    pub fn in_dry_run(self) -> Self {
        Self { unseen_call: Emergency::No, ..self }
    }

    /// Whether what becomes of its calls is reported.
    #[inline]
    pub(super) fn is_watched(&self) -> bool {
        self.border.is_some() || self.keeps_records
    }

    /// Whether a message from this point has to be converted for `other`.
    #[inline]
    pub(super) fn speaks_unlike(&self, other: &Self) -> bool {
        self.user_part != other.user_part
            || (self.user_part == UserPart::Tup && !Arc::ptr_eq(&self.dialect, &other.dialect))
    }

    /// The phase by which this point's numbers are read once they have passed its own border on
    /// their way to a receiver in phase `receiver`.
    pub(super) fn phase_after_border(&self, receiver: Phase) -> Phase {
        let zeros = [Rule::LeadingZero, Rule::MobileZero];
        match &self.border {
            // Read as phase 5, a number that was rightly left without a 0 might gain one.
            Some(border) if zeros.iter().all(|&rule| border.screen.enforces(rule)) => {
                if receiver.takes_leading_zero() { Phase::CURRENT } else { receiver }
            }
            _ => self.phase,
        }
    }
}
