//! The format of `docs/audit-log.md`. Fields may be added; none may change or go.

use std::sync::Arc;
use std::time::SystemTime;

use serde::Serialize;

use super::loss::Loss;
use crate::config::barring::BarringEntry;
use crate::observe::message::{
    CallerRecord, EntryRecord, MessageAddress, MessageRecord, OwnedMsu, Privacy,
};
use crate::observe::subject::{HitRecord, Subject};
use crate::rules::Hit;
use crate::st763::{Action, Direction, Mode, Rule};

const VERSION: u8 = 1;

/// A record as the relay hands it over.
pub struct AuditRecord {
    pub time: SystemTime,
    pub subject: Arc<Subject>,
    pub entry: AuditEvent,
}

pub enum AuditEvent {
    Hit {
        direction: Direction,
        hit: Hit,
        entry: Option<BarringEntry>,
        before: Option<OwnedMsu>,
        after: Option<OwnedMsu>,
    },
    Mcid {
        direction: Direction,
        message: OwnedMsu,
        identity: Option<CallerRecord>,
    },
    LeftOut {
        rule: Rule,
        count: u64,
    },
}

#[derive(Serialize)]
struct AuditLine<'a> {
    version: u8,
    time: String,
    #[serde(flatten)]
    body: AuditLineBody<'a>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum AuditLineBody<'a> {
    Hit {
        #[serde(flatten)]
        details: HitDetails,
        #[serde(skip_serializing_if = "Option::is_none")]
        entry: Option<EntryRecord>,
    },
    Mcid {
        #[serde(flatten)]
        details: HitDetails,
        identity: Option<&'a CallerRecord>,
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
struct HitDetails {
    #[serde(flatten)]
    finding: HitRecord,
    #[serde(flatten)]
    address: Option<MessageAddress>,
    masked: bool,
    before: Option<MessageRecord>,
    after: Option<MessageRecord>,
}

impl AuditRecord {
    pub fn append_to(&self, out: &mut Vec<u8>, privacy: Privacy) {
        let subject = &self.subject;
        let details = |direction, hit, [before, after]: [Option<&OwnedMsu>; 2], privacy| {
            let describe = |it: &OwnedMsu| MessageRecord::new(&it.msu(), &subject.dialect, privacy);
            HitDetails {
                finding: subject.finding(direction, hit),
                address: before.map(|message| MessageAddress::of(&message.msu(), &subject.dialect)),
                masked: privacy == Privacy::Masked,
                before: before.map(describe),
                after: after.map(describe),
            }
        };
        let body = match &self.entry {
            AuditEvent::Hit { direction, hit, entry, before, after } => {
                let entry = entry.as_ref().map(|entry| EntryRecord::new(entry, privacy));
                let messages = [before.as_ref(), after.as_ref()];
                AuditLineBody::Hit { details: details(*direction, *hit, messages, privacy), entry }
            }
            AuditEvent::Mcid { direction, message, identity } => {
                let enforced = subject.mode_of(Rule::Mcid) == Mode::Enforce;
                let hit = Hit { rule: Rule::Mcid, action: Action::Record, enforced };
                let details = details(*direction, hit, [Some(message), None], Privacy::Whole);
                AuditLineBody::Mcid { details, identity: identity.as_ref() }
            }
            &AuditEvent::LeftOut { rule, count } => AuditLineBody::LeftOut {
                reason: Loss::RateLimit.name(),
                peer: Some(&subject.name),
                rule: Some(rule.id()),
                count,
            },
        };
        append(out, self.time, body);
    }
}

/// Appends the note of a gap that no single rule accounts for.
pub fn append_gap(out: &mut Vec<u8>, reason: Loss, count: u64) {
    let body = AuditLineBody::LeftOut { reason: reason.name(), peer: None, rule: None, count };
    append(out, SystemTime::now(), body);
}

fn append(out: &mut Vec<u8>, time: SystemTime, body: AuditLineBody) {
    let line = AuditLine { version: VERSION, time: crate::observe::timestamp(time), body };
    serde_json::to_writer(&mut *out, &line).expect("a record has only string keys");
    out.push(b'\n');
}
