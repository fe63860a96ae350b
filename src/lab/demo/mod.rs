//! The demonstration: the real daemon on loopback, and scripted calls through it.

mod scenes;
mod script;
mod traffic;

use std::net::SocketAddr;
use std::sync::mpsc::{self, Receiver};

pub use scenes::{ABSENT, PARTIES, scenes};
pub use script::{Party, Role, Scene, Side, Step};

use super::{Asps, Error, national};
use crate::circuit::Report;
use crate::config::gateway::{Config, Kind};
use crate::daemon::{Daemon, Options};
use crate::gateway::Event;
use crate::rules::Hit;
use crate::st763::Interface;
use crate::wire::mtp3::{Label, Msu};

/// A running daemon, with every party attached.
pub struct Stage {
    // The ASPs go first, so that the daemon has no links to wait for when it stops.
    asps: Asps,
    pub daemon: Daemon,
    hits: Receiver<(Hit, Interface)>,
}

/// What came of a step.
pub struct Performance {
    pub step: Step,
    /// As the daemon reported them, each with the interface whose clause applies.
    pub hits: Vec<(Hit, Interface)>,
}

impl Stage {
    pub fn open(metrics_listen: SocketAddr) -> Result<Self, Error> {
        let config = Config { metrics_listen, ..config() };
        let (sender, hits) = mpsc::sync_channel(64);
        let neighbours = config.neighbours.clone();
        let tap = move |event: Event| {
            if let Event::Report { peer, report: Report::Hit { hit, .. } } = event
                && let Kind::Peer(peer) = &neighbours[peer.0].kind
            {
                // After the scenes nobody reads these.
                let _ = sender.try_send((hit, peer.profile.interface));
            }
        };
        let daemon =
            Daemon::start(config, Options { config_path: None, tap: Some(Box::new(tap)) })?;
        Ok(Self { asps: attach(&daemon)?, daemon, hits })
    }

    /// Sends the step's message, and collects everything that comes of it.
    pub fn perform(&mut self, scene: &Scene, script: &Step) -> Result<Performance, Error> {
        let [from, to] =
            [script.from, script.from.other()].map(|side| scene.parties[side as usize]);
        let [near, far] = [from, to].map(Party::leg);
        self.asps.legs[near].send(&from.message_to(to, &script.sent));

        let mut step = Step::sends(script.from, script.sent.clone());
        for leg in [near, far] {
            self.asps.settle(leg, |leg, msu| {
                let received = if leg == near { &mut step.answers } else { &mut step.arrived };
                received.extend(msu.payload.try_into().ok());
            })?;
        }
        let hits: Vec<_> = self.hits.try_iter().collect();
        step.rules = hits.iter().map(|(hit, _)| hit.rule).collect();
        Ok(Performance { step, hits })
    }
}

impl Party {
    fn leg(self) -> usize {
        PARTIES.iter().position(|&party| party == self).expect("scenes use the listed parties")
    }

    fn message_to(self, to: Self, payload: &[u8]) -> Msu<'_> {
        let label =
            Label { opc: self.point_code, dpc: to.point_code, sls: scenes::CIC.value() as u8 };
        national(label, self.service, payload)
    }
}

fn attach(daemon: &Daemon) -> Result<Asps, Error> {
    Asps::over_tcp(PARTIES.iter().filter_map(|party| daemon.addresses().link(party.name)))
}

fn config() -> Config {
    let (mut gateway, mut profiles) = (String::new(), Vec::new());
    for &Party { name, point_code, role, .. } in PARTIES.iter().chain([&ABSENT]) {
        let (table, keys) = match role {
            Role::Switch(keys) => ("switch", keys.to_owned()),
            Role::Peer(profile) => {
                profiles.push((name, profile));
                ("peer", format!("profile = '{name}'"))
            }
        };
        let link = super::Rig::M3UA;
        gateway += &format!("[[{table}]]\nname = '{name}'\npoint_codes = [{point_code}]\n");
        gateway += &format!("{keys}\n[[{table}.link]]\n{link}\n");
    }
    super::built_in(&gateway, &profiles)
}
