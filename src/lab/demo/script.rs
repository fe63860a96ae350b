//! The terms in which scenes are written.

use crate::st763::Rule;
use crate::wire::mtp3::{Payload, PointCode, ServiceIndicator};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Party {
    pub name: &'static str,
    pub point_code: PointCode,
    pub service: ServiceIndicator,
    pub about: &'static str,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// With further keys for its table.
    Switch(&'static str),
    /// With the text of its profile.
    Peer(&'static str),
}

pub struct Scene {
    pub title: &'static str,
    /// One line.
    pub story: &'static str,
    /// The switch, then the peer.
    pub parties: [Party; 2],
    pub shown: Vec<Step>,
    /// How the call ends. It is checked like the rest, but shown only if it goes wrong.
    pub rest: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Switch,
    Peer,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Switch => Self::Peer,
            Self::Peer => Self::Switch,
        }
    }
}

/// One message and all that comes of it: in a scene what must, and in a performance what did.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub from: Side,
    pub sent: Payload,
    /// At the other side.
    pub arrived: Vec<Payload>,
    /// At the sender.
    pub answers: Vec<Payload>,
    pub rules: Vec<Rule>,
}

impl Step {
    /// A message of which nothing comes, unless more is added.
    pub fn sends(from: Side, sent: Payload) -> Self {
        Self { from, sent, arrived: Vec::new(), answers: Vec::new(), rules: Vec::new() }
    }

    pub fn passes(from: Side, sent: Payload) -> Self {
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
