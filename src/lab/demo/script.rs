//! The terms in which scenes are written.

use crate::st763::Rule;
use crate::wire::mtp3::{Payload, PointCode, ServiceIndicator};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DemoParty {
    pub name: &'static str,
    pub point_code: PointCode,
    pub service: ServiceIndicator,
    pub about: &'static str,
    pub role: PartyKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartyKind {
    /// One of our own exchanges, with further keys for its table.
    Switch(&'static str),
    /// Another operator's exchange, with the text of its profile.
    Peer(&'static str),
}

pub struct Scene {
    pub title: &'static str,
    /// What the scene shows, in one line.
    pub story: &'static str,
    /// The switch, then the peer.
    pub parties: [DemoParty; 2],
    pub shown: Vec<SceneStep>,
    /// How the call ends. It is checked like the rest, but shown only if it goes wrong.
    pub rest: Vec<SceneStep>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DemoSide {
    Switch,
    Peer,
}

impl DemoSide {
    pub fn other(self) -> Self {
        match self {
            Self::Switch => Self::Peer,
            Self::Peer => Self::Switch,
        }
    }
}

/// One message and all that comes of it: in a scene what must, and in an outcome what did.
#[derive(Clone, Debug, PartialEq)]
pub struct SceneStep {
    pub from: DemoSide,
    pub sent: Payload,
    /// The messages that reach the other side.
    pub arrived: Vec<Payload>,
    /// The messages that come back to the sender.
    pub answers: Vec<Payload>,
    pub rules: Vec<Rule>,
}

impl SceneStep {
    /// A message of which nothing comes, unless more is added.
    pub fn sends(from: DemoSide, sent: Payload) -> Self {
        Self { from, sent, arrived: Vec::new(), answers: Vec::new(), rules: Vec::new() }
    }

    pub fn passes(from: DemoSide, sent: Payload) -> Self {
        Self::sends(from, sent.clone()).arrives(sent)
    }

    pub fn arrives(mut self, message: Payload) -> Self {
        self.arrived.push(message);
        self
    }

    pub fn answered(mut self, message: Payload) -> Self {
        self.answers.push(message);
        self
    }

    pub fn by(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }
}
