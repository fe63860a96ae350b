//! Starts the daemon, and plays the steps of a scene through it.

use std::net::SocketAddr;
use std::sync::mpsc::{self, Receiver};

use super::scenes::{self, ABSENT, PARTIES};
use super::script::{DemoParty, PartyKind, Scene, SceneStep};
use crate::circuit::Report;
use crate::config::gateway::{Config, NeighbourKind};
use crate::daemon::{Daemon, DaemonOptions};
use crate::gateway::Event;
use crate::lab::{Asps, LabError, SGP_LINK, built_in, national};
use crate::rules::Hit;
use crate::st763::Interface;
use crate::wire::mtp3::{Label, Msu};

/// A running daemon, with every party attached.
pub struct Demo {
    // The ASPs go first, so that the daemon has no links to wait for when it stops.
    pub(super) asps: Asps,
    pub daemon: Daemon,
    hits: Receiver<(Hit, Interface)>,
}

/// What came of a step.
pub struct StepOutcome {
    pub step: SceneStep,
    /// The hits that the daemon reported, each with the interface whose clause applies.
    pub hits: Vec<(Hit, Interface)>,
}

impl Demo {
    pub fn open(metrics_listen: SocketAddr) -> Result<Self, LabError> {
        let config = Config { metrics_listen, ..config() };
        let (sender, hits) = mpsc::sync_channel(64);
        let neighbours = config.neighbours.clone();
        let tap = move |event: Event| {
            if let Event::Report { peer, report: Report::Hit { hit, .. } } = event
                && let NeighbourKind::Peer(peer) = &neighbours[peer.0].kind
            {
                // After the scenes nobody reads the hits.
                let _ = sender.try_send((hit, peer.profile.interface));
            }
        };
        let daemon =
            Daemon::start(config, DaemonOptions { config_path: None, tap: Some(Box::new(tap)) })?;
        Ok(Self { asps: attach(&daemon)?, daemon, hits })
    }

    /// Sends the step's message, and collects everything that comes of it.
    pub fn perform(&mut self, scene: &Scene, script: &SceneStep) -> Result<StepOutcome, LabError> {
        let [from, to] =
            [script.from, script.from.other()].map(|side| scene.parties[side as usize]);
        let [near, far] = [from, to].map(DemoParty::asp_index);
        self.asps.send(near, &from.message_to(to, &script.sent));

        let mut step = SceneStep::sends(script.from, script.sent.clone());
        for asp in [near, far] {
            self.asps.settle(asp, |asp, msu| {
                let received = if asp == near { &mut step.answers } else { &mut step.arrived };
                received.extend(msu.payload.try_into().ok());
            })?;
        }
        let hits: Vec<_> = self.hits.try_iter().collect();
        step.rules = hits.iter().map(|(hit, _)| hit.rule).collect();
        Ok(StepOutcome { step, hits })
    }
}

impl DemoParty {
    pub(super) fn asp_index(self) -> usize {
        PARTIES.iter().position(|&party| party == self).expect("scenes use the listed parties")
    }

    pub(super) fn message_to(self, to: Self, payload: &[u8]) -> Msu<'_> {
        let label =
            Label { opc: self.point_code, dpc: to.point_code, sls: scenes::CIC.value() as u8 };
        national(label, self.service, payload)
    }
}

pub fn attach(daemon: &Daemon) -> Result<Asps, LabError> {
    Asps::over_tcp(PARTIES.iter().filter_map(|party| daemon.addresses().link(party.name)))
}

fn config() -> Config {
    let (mut gateway, mut profiles) = (String::new(), Vec::new());
    for &DemoParty { name, point_code, role, .. } in PARTIES.iter().chain([&ABSENT]) {
        let (table, keys) = match role {
            PartyKind::Switch(keys) => ("switch", keys.to_owned()),
            PartyKind::Peer(profile) => {
                profiles.push((name, profile));
                ("peer", format!("profile = '{name}'"))
            }
        };
        let link = SGP_LINK;
        gateway += &format!("[[{table}]]\nname = '{name}'\npoint_codes = [{point_code}]\n");
        gateway += &format!("{keys}\n[[{table}.link]]\n{link}\n");
    }
    built_in(&gateway, &profiles)
}
