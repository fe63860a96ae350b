//! The format of `docs/audit-log.md`. Fields may be added; none may change or go.

use std::sync::Arc;
use std::time::SystemTime;

use serde::Serialize;

use super::Loss;
use crate::observe::message::{Address, Description, Identity, OwnedMsu, Privacy};
use crate::observe::{Finding, Subject};
use crate::rules::Hit;
use crate::st763::{Action, Direction, Mode, Rule};

const VERSION: u8 = 1;

/// A record as the relay hands it over.
pub struct Record {
    pub time: SystemTime,
    pub subject: Arc<Subject>,
    pub entry: Entry,
}

pub enum Entry {
    Hit { direction: Direction, hit: Hit, before: Option<OwnedMsu>, after: Option<OwnedMsu> },
    Mcid { direction: Direction, message: OwnedMsu, identity: Option<Identity> },
    LeftOut { rule: Rule, count: u64 },
}

#[derive(Serialize)]
struct Line<'a> {
    version: u8,
    time: String,
    #[serde(flatten)]
    body: Body<'a>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Body<'a> {
    Hit {
        #[serde(flatten)]
        about: About,
    },
    Mcid {
        #[serde(flatten)]
        about: About,
        identity: Option<&'a Identity>,
    },
    LeftOut {
        reason: &'static str,
        #[serde(skip_serializing_if = "Option::is_none")]
        peer: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        rule: Option<&'static str>,
        count: u64,
    },
}

#[derive(Serialize)]
struct About {
    #[serde(flatten)]
    finding: Finding,
    #[serde(flatten)]
    address: Option<Address>,
    masked: bool,
    before: Option<Description>,
    after: Option<Description>,
}

impl Record {
    pub fn append_to(&self, out: &mut Vec<u8>, privacy: Privacy) {
        let subject = &self.subject;
        let about = |direction, hit, [before, after]: [Option<&OwnedMsu>; 2], privacy| {
            let describe = |it: &OwnedMsu| Description::new(&it.msu(), &subject.dialect, privacy);
            About {
                finding: subject.finding(direction, hit),
                address: before.map(|message| Address::of(&message.msu())),
                masked: privacy == Privacy::Masked,
                before: before.map(describe),
                after: after.map(describe),
            }
        };
        let body = match &self.entry {
            Entry::Hit { direction, hit, before, after } => {
                let messages = [before.as_ref(), after.as_ref()];
                Body::Hit { about: about(*direction, *hit, messages, privacy) }
            }
            Entry::Mcid { direction, message, identity } => {
                let enforced = subject.mode_of(Rule::Mcid) == Mode::Enforce;
                let hit = Hit { rule: Rule::Mcid, action: Action::Record, enforced };
                let about = about(*direction, hit, [Some(message), None], Privacy::Whole);
                Body::Mcid { about, identity: identity.as_ref() }
            }
            &Entry::LeftOut { rule, count } => Body::LeftOut {
                reason: Loss::RateLimit.name(),
                peer: Some(&subject.name),
                rule: Some(rule.id()),
                count,
            },
        };
        append(out, self.time, body);
    }
}

/// Appends the note of a gap that is no one rule's.
pub fn append_gap(out: &mut Vec<u8>, reason: Loss, count: u64) {
    let body = Body::LeftOut { reason: reason.name(), peer: None, rule: None, count };
    append(out, SystemTime::now(), body);
}

fn append(out: &mut Vec<u8>, time: SystemTime, body: Body) {
    let line = Line { version: VERSION, time: crate::observe::timestamp(time), body };
    serde_json::to_writer(&mut *out, &line).expect("a record has only string keys");
    out.push(b'\n');
}
