//! What must be known of a neighbour to report on it, away from the relay and after a reload.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::config::gateway::{NeighbourConfig, NeighbourKind};
use crate::rules::Hit;
use crate::st763::{Direction, Interface, Mode, Rule, UserPart};
use crate::wire::tup::Dialect;

/// The neighbour that a count, an audit record or a trace is about.
#[derive(Debug)]
pub struct Subject {
    pub name: String,
    /// Only a peer has an interface.
    pub interface: Option<Interface>,
    /// A transfer point has no user part.
    pub user_part: Option<UserPart>,
    pub dialect: Arc<Dialect>,
    /// The mode of each rule, in the order of [`Rule::ALL`].
    modes: [Mode; Rule::COUNT],
}

/// A rule hit, as the audit log, traces and the status give it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HitRecord {
    pub peer: String,
    pub direction: String,
    pub rule: String,
    pub clause: String,
    pub action: String,
    pub mode: String,
}

impl Subject {
    pub fn new(neighbour: &NeighbourConfig) -> Self {
        let (profile, user_part, dialect) = match &neighbour.kind {
            NeighbourKind::Peer(peer) => {
                let profile = &peer.profile;
                (Some(profile), Some(profile.interface.user_part()), Arc::clone(&profile.dialect))
            }
            NeighbourKind::Switch(switch) => {
                (None, Some(switch.user_part), Arc::clone(&switch.dialect))
            }
            NeighbourKind::TransferPoint | NeighbourKind::Mate => (None, None, Arc::default()),
        };
        let modes = std::array::from_fn(|place| match (profile, Rule::ALL[place]) {
            (Some(profile), rule) => profile.mode_of(rule),
            (None, Rule::Origin | Rule::Destination) => Mode::Enforce,
            (None, _) => Mode::Off,
        });
        let interface = profile.map(|profile| profile.interface);
        Self { name: neighbour.name.clone(), interface, user_part, dialect, modes }
    }

    pub fn mode_of(&self, rule: Rule) -> Mode {
        self.modes[rule as usize]
    }

    pub fn finding(&self, direction: Direction, hit: Hit) -> HitRecord {
        HitRecord {
            peer: self.name.clone(),
            direction: direction.name().into(),
            rule: hit.rule.id().into(),
            clause: hit.rule.clause(self.interface).to_string(),
            action: hit.action.name().into(),
            mode: hit.mode().name().into(),
        }
    }
}
