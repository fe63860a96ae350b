//! Live messages with their verdicts, for `varco trace`.
//!
//! The relay copies each message's story into a bounded queue for each reader, and counts what
//! does not fit. The reader's side does the decoding. With no reader, an event costs one test.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use tokio::sync::mpsc;

use super::message::{Address, Description, OwnedMsu, Privacy};
use super::{Finding, Subject};
use crate::circuit::Report;
use crate::gateway::Event;
use crate::link::DropReason;
use crate::rules::Hit;
use crate::st763::{Action, Direction};
use crate::wire::mtp3::Msu;

pub const MAX_READERS: usize = 8;

/// How many messages may wait for one reader.
const QUEUE: usize = 4096;

/// The most calls that a filter by number follows at once.
const MAX_FOLLOWED: usize = 65_536;

/// A message must meet every condition that is given.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Filter {
    pub peer: Option<String>,
    pub rule: Option<String>,
    /// Digits that occur in one of the call's numbers.
    pub number: Option<String>,
}

/// What became of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Pass,
    Rewrite,
    Discard,
    Release,
    /// The gateway has answered, held or converted it.
    Absorb,
    /// The gateway has made it.
    Generate,
    Drop,
}

/// One message, as `varco trace --json` prints it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Traced {
    pub time: String,
    /// `None` for the gateway itself.
    pub from: Option<String>,
    /// `None` if it did not get as far as a route.
    pub to: Option<String>,
    #[serde(flatten)]
    pub address: Address,
    pub verdict: Verdict,
    /// Why it was dropped.
    pub reason: Option<String>,
    pub hits: Vec<Finding>,
    pub before: Description,
    /// `None` unless it was sent.
    pub after: Option<Description>,
}

/// What a reader is sent.
#[derive(Debug, Serialize, Deserialize)]
pub struct Line {
    /// How many messages have been skipped since the last line, as the reader was too slow.
    pub missed: u64,
    pub message: Option<Traced>,
    /// As received and as sent, each from its service octet on.
    pub units: [Option<Vec<u8>>; 2],
}

#[derive(Clone)]
struct Story {
    time: SystemTime,
    /// The sender or, of a message that the gateway has made, the receiver.
    subject: Arc<Subject>,
    generated: bool,
    before: OwnedMsu,
    hits: Vec<(Arc<Subject>, Direction, Hit)>,
    to: Option<Arc<Subject>>,
    after: Option<OwnedMsu>,
    dropped: Option<DropReason>,
}

struct Reader {
    filter: Filter,
    stories: mpsc::Sender<Story>,
    missed: Arc<AtomicU64>,
}

/// The relay's side.
#[derive(Default)]
pub struct Traces {
    readers: Vec<Reader>,
    story: Option<Story>,
}

impl Traces {
    /// `None` if there are too many.
    pub fn subscribe(&mut self, filter: Filter) -> Option<Subscription> {
        self.readers.retain(|reader| !reader.stories.is_closed());
        (self.readers.len() < MAX_READERS).then(|| {
            let (sender, stories) = mpsc::channel(QUEUE);
            let (missed, number) = (Arc::<AtomicU64>::default(), filter.number.clone());
            self.readers.push(Reader { filter, stories: sender, missed: missed.clone() });
            Subscription { stories, missed, number, followed: HashSet::new() }
        })
    }

    #[inline]
    pub fn observe(&mut self, event: &Event, subjects: &[Arc<Subject>]) {
        if !self.readers.is_empty() {
            self.follow(event, subjects);
        }
    }

    #[cold]
    fn follow(&mut self, event: &Event, subjects: &[Arc<Subject>]) {
        match *event {
            Event::Received { peer, msu } => {
                self.story = Some(Story::new(&subjects[peer.0], msu));
            }
            Event::Generated { peer, msu } => {
                self.story = Some(Story { generated: true, ..Story::new(&subjects[peer.0], msu) });
            }
            Event::Report { peer, report: Report::Hit { direction, hit, before, .. } } => {
                let subject = &subjects[peer.0];
                // A timer that ends the wait for digits gives hits outside any story.
                let is_alone = self.story.is_none();
                let story = self.story.get_or_insert_with(|| Story::new(subject, before));
                story.hits.push((subject.clone(), direction, hit));
                if is_alone {
                    self.finish(|_| ());
                }
            }
            Event::Sent { peer, msu } => self.finish(|story| {
                (story.to, story.after) =
                    (Some(subjects[peer.0].clone()), Some(OwnedMsu::new(msu)));
            }),
            Event::Dropped { peer, reason } => self.finish(|story| {
                (story.to, story.dropped) = (Some(subjects[peer.0].clone()), Some(reason));
            }),
            Event::Absorbed { .. } | Event::Discarded { .. } => self.finish(|_| ()),
            Event::Report { .. } | Event::ForeignLabel { .. } => {}
        }
    }

    fn finish(&mut self, end: impl FnOnce(&mut Story)) {
        let Some(mut story) = self.story.take() else { return };
        end(&mut story);
        self.readers.retain(|reader| !reader.stories.is_closed());
        for reader in self.readers.iter().filter(|reader| story.meets(&reader.filter)) {
            match reader.stories.try_reserve() {
                Ok(place) => place.send(story.clone()),
                Err(_) => _ = reader.missed.fetch_add(1, Relaxed),
            }
        }
    }
}

impl Story {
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
        }
    }

    fn meets(&self, Filter { peer, rule, .. }: &Filter) -> bool {
        let borders = self.hits.iter().map(|(subject, ..)| subject);
        let mut involved = borders.chain([&self.subject]).chain(&self.to);
        peer.as_ref().is_none_or(|name| involved.any(|subject| subject.name == *name))
            && rule.as_ref().is_none_or(|id| self.hits.iter().any(|(.., hit)| hit.rule.id() == id))
    }

    fn verdict(&self) -> Verdict {
        let enforced = self.hits.iter().filter(|(.., hit)| hit.enforced);
        match (&self.after, enforced.map(|(.., hit)| hit.action).max()) {
            _ if self.dropped.is_some() => Verdict::Drop,
            (_, Some(Action::Release)) => Verdict::Release,
            (None, Some(Action::Discard)) => Verdict::Discard,
            (None, _) => Verdict::Absorb,
            (Some(_), _) if self.generated => Verdict::Generate,
            (Some(after), _) if after.msu().payload == self.before.msu().payload => Verdict::Pass,
            (Some(_), _) => Verdict::Rewrite,
        }
    }

    fn tell(&self) -> Traced {
        let describe = |message: &OwnedMsu, speaker: &Arc<Subject>| {
            Description::new(&message.msu(), &speaker.dialect, Privacy::Whole)
        };
        Traced {
            time: super::timestamp(self.time),
            from: (!self.generated).then(|| self.subject.name.clone()),
            to: self.to.as_ref().map(|subject| subject.name.clone()),
            address: Address::of(&self.before.msu()),
            verdict: self.verdict(),
            reason: self.dropped.map(|reason| reason.name().into()),
            hits: self.hits.iter().map(|(at, way, hit)| at.finding(*way, *hit)).collect(),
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

/// A reader's side.
pub struct Subscription {
    stories: mpsc::Receiver<Story>,
    missed: Arc<AtomicU64>,
    number: Option<String>,
    /// The circuits of the calls in which the number has been seen.
    followed: HashSet<(u16, u16, Option<u16>)>,
}

impl Subscription {
    /// `None` once the relay has stopped.
    pub async fn next(&mut self) -> Option<Line> {
        loop {
            let story = self.stories.recv().await?;
            let message = Some(story.tell()).filter(|message| self.is_of_number(message));
            let missed = self.missed.swap(0, Relaxed);
            if message.is_some() || missed > 0 {
                return Some(Line { missed, message, units: story.units() });
            }
        }
    }

    fn is_of_number(&mut self, Traced { address, from, before, after, .. }: &Traced) -> bool {
        let Some(wanted) = &self.number else { return true };
        let &Address { opc, dpc, cic } = address;
        let circuit = (opc.min(dpc), opc.max(dpc), cic);
        let mut numbers = after.iter().chain([before]).flat_map(Description::numbers);
        if numbers.any(|digits| digits.contains(wanted)) {
            if self.followed.len() < MAX_FOLLOWED {
                self.followed.insert(circuit);
            }
            return true;
        }
        // A call is followed until the next begins, since a refusal ends with more than one RLC.
        if from.is_some() && ["IAM", "IAI"].contains(&before.kind.as_str()) {
            self.followed.remove(&circuit);
        }
        self.followed.contains(&circuit)
    }
}
