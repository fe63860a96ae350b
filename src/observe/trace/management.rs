//! A trace of what links send and receive beside their traffic.

use std::collections::HashMap;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::queue::{self, MAX_READERS, TraceReceiver, TraceSender};
use crate::link::{FrameFormat, FramePurpose, LinkId};
use crate::observe::timestamp;
use crate::st763::Direction;
use crate::text::hex;

/// The links to trace, by name, so that a trace outlasts a reload that changes them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ManagementFilter {
    pub peer: Option<String>,
    pub link: Option<String>,
}

/// The link on which a frame has been seen.
#[derive(Debug)]
pub struct TappedLink {
    pub id: LinkId,
    pub peer: String,
    pub name: String,
    pub format: FrameFormat,
}

/// One message, as `varco trace --management --json` prints it.
#[derive(Debug, Serialize, Deserialize)]
pub struct TracedFrame {
    pub time: String,
    pub peer: String,
    pub link: String,
    /// It is `in` for a message from the neighbour.
    pub direction: String,
    pub protocol: String,
    pub text: String,
    pub hex: String,
}

/// What a reader is sent.
#[derive(Debug, Serialize, Deserialize)]
pub struct ManagementLine {
    /// How many messages have been skipped since the last line, as the reader was too slow.
    pub missed: u64,
    pub frame: TracedFrame,
    pub octets: Vec<u8>,
}

struct FrameCopy {
    time: SystemTime,
    peer: String,
    link: String,
    direction: Direction,
    format: FrameFormat,
    octets: Vec<u8>,
}

struct ManagementReader {
    filter: ManagementFilter,
    queue: TraceSender<FrameCopy>,
    /// What the last frame on each link was for, in the order of [`Direction::BOTH`].
    last: HashMap<LinkId, [Option<FramePurpose>; 2]>,
}

/// The relay's side of every trace of management messages.
#[derive(Default)]
pub struct ManagementTraces(Vec<ManagementReader>);

impl ManagementTraces {
    /// Adds a reader, unless there are [`MAX_READERS`] already.
    pub fn subscribe(&mut self, filter: ManagementFilter) -> Option<ManagementSubscription> {
        self.0.retain(|reader| reader.queue.has_reader());
        (self.0.len() < MAX_READERS).then(|| {
            let (queue, frames) = queue::channel();
            self.0.push(ManagementReader { filter, queue, last: HashMap::new() });
            ManagementSubscription(frames)
        })
    }

    /// Has the next link status shown, even if the link's previous connection ended with the same.
    pub fn handle_connected(&mut self, link: LinkId) {
        self.0.iter_mut().for_each(|reader| _ = reader.last.remove(&link));
    }

    /// Takes a frame that is not traffic.
    #[inline]
    pub fn observe(&mut self, link: &TappedLink, direction: Direction, frame: &[u8]) {
        if !self.0.is_empty() {
            self.copy(link, direction, frame);
        }
    }

    #[cold]
    fn copy(&mut self, link: &TappedLink, direction: Direction, frame: &[u8]) {
        self.0.retain(|reader| reader.queue.has_reader());
        let purpose = link.format.purpose(frame);
        for reader in self.0.iter_mut().filter(|reader| reader.filter.admits(link)) {
            let last = reader.last.entry(link.id).or_default()[direction as usize].replace(purpose);
            let is_shown = match purpose {
                FramePurpose::Management => true,
                FramePurpose::Status(_) => last != Some(purpose),
                FramePurpose::Traffic | FramePurpose::FillIn => false,
            };
            if is_shown {
                reader.queue.offer(|| FrameCopy {
                    time: SystemTime::now(),
                    peer: link.peer.clone(),
                    link: link.name.clone(),
                    direction,
                    format: link.format,
                    octets: frame.into(),
                });
            }
        }
    }
}

impl ManagementFilter {
    fn admits(&self, link: &TappedLink) -> bool {
        self.peer.as_ref().is_none_or(|name| *name == link.peer)
            && self.link.as_ref().is_none_or(|name| *name == link.name)
    }
}

/// One reader's side of a trace of management messages.
pub struct ManagementSubscription(TraceReceiver<FrameCopy>);

impl ManagementSubscription {
    /// Waits for the next line, and gives `None` once the relay has stopped.
    pub async fn next(&mut self) -> Option<ManagementLine> {
        let FrameCopy { time, peer, link, direction, format, octets } = self.0.next().await?;
        let content = format.content(&octets);
        let frame = TracedFrame {
            time: timestamp(time),
            peer,
            link,
            direction: direction.name().into(),
            protocol: format.name().into(),
            text: format.describe(&octets),
            hex: hex(content, ""),
        };
        Some(ManagementLine { missed: self.0.take_missed(), frame, octets: content.into() })
    }
}
