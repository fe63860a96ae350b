//! A trace of the user parts' messages, each with what became of it.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::following::{MessageFacts, NumberFollower};
use super::queue::{self, MAX_READERS, TraceReceiver, TraceSender};
use crate::capture::{TraceRemark, TraceVerdict};
use crate::circuit::{Party, Report};
use crate::gateway::Event;
use crate::link::DropReason;
use crate::observe::message::{MessageAddress, MessageRecord, OwnedMsu, Privacy};
use crate::observe::subject::{HitRecord, Subject};
use crate::observe::timestamp;
use crate::rules::Hit;
use crate::st763::{Action, Direction};
use crate::wire::class::MessageClass;
use crate::wire::kind::MessageKind;
use crate::wire::mtp3::{Cic, Msu, PointCode};
use crate::wire::summary::MessageSummary;
use crate::wire::{isup, tup};

/// A message must meet every condition that is given.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Filter {
    pub peer: Option<String>,
    pub rule: Option<String>,
    /// Digits that occur in one of the call's numbers.
    pub number: Option<String>,
}

/// One message, as `varco trace --json` prints it.
#[derive(Debug, Serialize, Deserialize)]
pub struct TracedMessage {
    pub time: String,
    /// The sender, or `None` if the gateway made the message.
    pub from: Option<String>,
    /// The receiver, or `None` if the message did not get as far as a route.
    pub to: Option<String>,
    #[serde(flatten)]
    pub address: MessageAddress,
    pub verdict: TraceVerdict,
    /// Why the message was dropped, if it was.
    pub reason: Option<String>,
    pub hits: Vec<HitRecord>,
    pub before: MessageRecord,
    /// The message as it was sent, if it was.
    pub after: Option<MessageRecord>,
}

/// What a reader is sent.
#[derive(Debug, Serialize, Deserialize)]
pub struct TraceLine {
    /// How many messages have been skipped since the last line, as the reader was too slow.
    pub missed: u64,
    pub message: Option<TracedMessage>,
    /// The message as received and as sent, each from its service octet on.
    pub units: [Option<Vec<u8>>; 2],
    pub remark: Option<TraceRemark>,
}

/// A message and the events that it caused, gathered until it is sent or ends.
#[derive(Clone)]
struct TraceEntry {
    time: SystemTime,
    /// The sender or, of a message that the gateway has made, the receiver.
    subject: Arc<Subject>,
    generated: bool,
    before: OwnedMsu,
    hits: Vec<(Arc<Subject>, Direction, Hit)>,
    to: Option<Arc<Subject>>,
    after: Option<OwnedMsu>,
    dropped: Option<DropReason>,
    remark: Option<TraceRemark>,
}

struct TraceReader {
    filter: Filter,
    queue: TraceSender<TraceEntry>,
}

/// The relay's side of every trace.
#[derive(Default)]
pub struct Traces {
    readers: Vec<TraceReader>,
    entry: Option<TraceEntry>,
    /// The circuits whose calls the gateway has ended since the last message arrived, each with its
    /// calling and its called exchange. Their releases are generated before the next one does.
    ended: HashSet<(PointCode, PointCode, Cic)>,
}

impl Traces {
    /// Adds a reader, unless there are [`MAX_READERS`] already.
    pub fn subscribe(&mut self, filter: Filter) -> Option<Subscription> {
        self.readers.retain(|reader| reader.queue.has_reader());
        (self.readers.len() < MAX_READERS).then(|| {
            let (queue, entries) = queue::channel();
            let follower = filter.number.clone().map(NumberFollower::new);
            self.readers.push(TraceReader { filter, queue });
            Subscription { entries, follower, ready: VecDeque::new() }
        })
    }

    #[inline]
    pub fn has_readers(&self) -> bool {
        !self.readers.is_empty()
    }

    #[inline]
    pub fn observe(&mut self, event: &Event, subjects: &[Arc<Subject>]) {
        if self.has_readers() {
            self.follow(event, subjects);
        }
    }

    #[cold]
    fn follow(&mut self, event: &Event, subjects: &[Arc<Subject>]) {
        match *event {
            Event::Received { peer, msu } => {
                self.ended.clear();
                self.entry = Some(TraceEntry::new(&subjects[peer.0], msu));
            }
            Event::Generated { peer, msu } => {
                let subject = &subjects[peer.0];
                let remark = self.ends_call(msu, subject).then_some(TraceRemark::EndsCall);
                self.entry =
                    Some(TraceEntry { generated: true, remark, ..TraceEntry::new(subject, msu) });
            }
            Event::Report { report: Report::Ended { call, .. }, .. }
                if call.end.by == Some(Party::Gateway) =>
            {
                self.ended.insert((call.opc, call.dpc, call.cic));
            }
            Event::Report { peer, report: Report::Hit { direction, hit, before, .. } } => {
                let subject = &subjects[peer.0];
                // A timer that ends the wait for digits gives hits while no message is in hand.
                let is_alone = self.entry.is_none();
                let entry = self.entry.get_or_insert_with(|| TraceEntry::new(subject, before));
                entry.hits.push((subject.clone(), direction, hit));
                if is_alone {
                    self.finish(|entry| entry.remark = Some(TraceRemark::Held));
                }
            }
            Event::Sent { peer, msu } => self.finish(|entry| {
                (entry.to, entry.after) =
                    (Some(subjects[peer.0].clone()), Some(OwnedMsu::new(msu)));
            }),
            Event::Dropped { peer, reason } => self.finish(|entry| {
                (entry.to, entry.dropped) = (Some(subjects[peer.0].clone()), Some(reason));
                if reason == DropReason::NoRoute {
                    entry.remark = Some(TraceRemark::NoRoute);
                }
            }),
            Event::Absorbed { .. } | Event::Discarded { .. } => self.finish(|_| ()),
            Event::Report { .. } | Event::ForeignLabel { .. } => {}
        }
    }

    /// Whether a message that the gateway has made for `receiver` clears a call that it has ended.
    fn ends_call(&self, msu: &Msu, receiver: &Subject) -> bool {
        use MessageClass::*;
        let MessageSummary { kind, cic, .. } = MessageSummary::of_header(msu, &receiver.dialect);
        let (one, other) = (msu.label.opc, msu.label.dpc);
        let has_ended = |cic| {
            self.ended.contains(&(one, other, cic)) || self.ended.contains(&(other, one, cic))
        };
        matches!(kind.class(), Some(Release | ReleaseRequest | ClearBack | Reset))
            && cic.is_some_and(has_ended)
    }

    fn finish(&mut self, end: impl FnOnce(&mut TraceEntry)) {
        let Some(mut entry) = self.entry.take() else { return };
        end(&mut entry);
        self.readers.retain(|reader| reader.queue.has_reader());
        for reader in self.readers.iter().filter(|reader| entry.meets(&reader.filter)) {
            reader.queue.offer(|| entry.clone());
        }
    }
}

impl TraceEntry {
    fn new(subject: &Arc<Subject>, msu: &Msu) -> Self {
        Self {
            time: SystemTime::now(),
            subject: subject.clone(),
            generated: false,
            before: OwnedMsu::new(msu),
            hits: Vec::new(),
            to: None,
            after: None,
            dropped: None,
            remark: None,
        }
    }

    fn meets(&self, Filter { peer, rule, .. }: &Filter) -> bool {
        let borders = self.hits.iter().map(|(subject, ..)| subject);
        let mut involved = borders.chain([&self.subject]).chain(&self.to);
        peer.as_ref().is_none_or(|name| involved.any(|subject| subject.name == *name))
            && rule.as_ref().is_none_or(|id| self.hits.iter().any(|(.., hit)| hit.rule.id() == id))
    }

    fn verdict(&self) -> TraceVerdict {
        let enforced = self.hits.iter().filter(|(.., hit)| hit.enforced);
        match (&self.after, enforced.map(|(.., hit)| hit.action).max()) {
            _ if self.dropped.is_some() => TraceVerdict::Drop,
            (_, Some(Action::Release)) => TraceVerdict::Release,
            (None, Some(Action::Discard)) => TraceVerdict::Discard,
            (None, _) => TraceVerdict::Absorb,
            (Some(_), _) if self.generated => TraceVerdict::Generate,
            (Some(after), _) if after.msu().payload == self.before.msu().payload => {
                TraceVerdict::Pass
            }
            (Some(_), _) => TraceVerdict::Rewrite,
        }
    }

    /// The class of the message as received, and as sent.
    fn classes(&self) -> [Option<MessageClass>; 2] {
        let class =
            |message: &OwnedMsu, of: &Subject| MessageKind::of(&message.msu(), &of.dialect).class();
        let sent = self.after.as_ref().zip(self.to.as_ref());
        [class(&self.before, &self.subject), sent.and_then(|(after, to)| class(after, to))]
    }

    /// The circuits that a group message acts on. Any other message has none.
    fn group(&self) -> Vec<u16> {
        let (msu, dialect) = (self.before.msu(), &self.subject.dialect);
        let circuits = match MessageKind::of(&msu, dialect) {
            MessageKind::Isup(_) => isup::Message::parse(msu.payload)
                .ok()
                .map(|it| it.group().map(Cic::value).collect()),
            MessageKind::Tup(_) => tup::Message::parse(dialect, msu.label.sls, msu.payload)
                .ok()
                .map(|it| it.group().map(Cic::value).collect()),
            MessageKind::Sccp | MessageKind::Other => None,
        };
        circuits.unwrap_or_default()
    }

    fn decode(&self) -> TracedMessage {
        let describe = |message: &OwnedMsu, neighbour: &Arc<Subject>| {
            MessageRecord::new(&message.msu(), &neighbour.dialect, Privacy::Whole)
        };
        TracedMessage {
            time: timestamp(self.time),
            from: (!self.generated).then(|| self.subject.name.clone()),
            to: self.to.as_ref().map(|subject| subject.name.clone()),
            address: MessageAddress::of(&self.before.msu(), &self.subject.dialect),
            verdict: self.verdict(),
            reason: self.dropped.map(|reason| reason.name().into()),
            hits: self
                .hits
                .iter()
                .map(|(peer, direction, hit)| peer.finding(*direction, *hit))
                .collect(),
            before: describe(&self.before, &self.subject),
            after: self.after.as_ref().zip(self.to.as_ref()).map(|(it, to)| describe(it, to)),
        }
    }

    fn units(&self) -> [Option<Vec<u8>>; 2] {
        [Some(&self.before).filter(|_| !self.generated), self.after.as_ref()].map(|message| {
            let mut unit = Vec::new();
            message?.msu().encode(&mut unit);
            Some(unit)
        })
    }
}

/// One reader's side of a trace.
pub struct Subscription {
    entries: TraceReceiver<TraceEntry>,
    follower: Option<NumberFollower<TraceEntry>>,
    /// The messages that are to be shown next.
    ready: VecDeque<TraceEntry>,
}

impl Subscription {
    /// Waits for the next line, and gives `None` once the relay has stopped.
    pub async fn next(&mut self) -> Option<TraceLine> {
        loop {
            let (entry, missed) = (self.ready.pop_front(), self.entries.take_missed());
            if entry.is_some() || missed > 0 {
                let units = entry.as_ref().map(TraceEntry::units).unwrap_or_default();
                let remark = entry.as_ref().and_then(|it| it.remark);
                return Some(TraceLine {
                    missed,
                    message: entry.map(|it| it.decode()),
                    units,
                    remark,
                });
            }
            let entry = self.entries.next().await?;
            self.select(entry);
        }
    }

    /// Queues the messages that are to be shown now that `entry` has come.
    fn select(&mut self, entry: TraceEntry) {
        let Some(follower) = &mut self.follower else { return self.ready.push_back(entry) };
        let (message, [received, sent]) = (entry.decode(), entry.classes());
        let facts = MessageFacts {
            address: message.address,
            group: entry.group(),
            received: (!entry.generated).then_some((received, &message.before)),
            sent: message.after.as_ref().map(|after| (sent, after)),
        };
        self.ready.extend(follower.handle(entry, &facts));
    }
}
