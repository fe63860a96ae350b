//! The frames that wait to be sent on one connection.

use std::collections::VecDeque;

use super::Urgency;
use crate::wire::m3ua::MAX_FRAME;

/// Room beyond the limit for the link's own messages, so that traffic cannot crowd them out.
const MANAGEMENT_ROOM: usize = MAX_FRAME;

/// An empty outbox gives back whatever it has grown beyond this. It is more than one batch of
/// reads can fill, so that steady traffic never allocates.
const KEPT_CAPACITY: usize = 256 * 1024;

#[derive(Clone, Copy, Debug)]
struct Frame {
    length: u32,
    stream: u16,
}

/// A bounded queue of frames, contiguous in one buffer that grows on demand.
#[derive(Debug)]
pub struct Outbox {
    buffer: Vec<u8>,
    /// The frames that are not yet wholly sent.
    frames: VecDeque<Frame>,
    /// Where the first of them starts.
    start: usize,
    /// Where the unsent octets start: past `start` after a partial write.
    sent: usize,
    limit: usize,
}

impl Outbox {
    pub fn new(limit: usize) -> Self {
        Self { buffer: Vec::new(), frames: VecDeque::new(), start: 0, sent: 0, limit }
    }

    /// Everything that waits, for a byte stream.
    pub fn octets(&self) -> &[u8] {
        &self.buffer[self.sent..]
    }

    /// Each frame that is not wholly sent, with its SCTP stream.
    pub fn frames(&self) -> impl Iterator<Item = (u16, &[u8])> {
        let mut rest = &self.buffer[self.start..];
        self.frames.iter().map(move |frame| {
            let octets;
            (octets, rest) = rest.split_at(frame.length as usize);
            (frame.stream, octets)
        })
    }

    /// Forgets octets that have been sent. They need not end where a frame does.
    pub fn advance(&mut self, octets: usize) {
        self.sent += octets;
        if self.sent >= self.buffer.len() {
            return self.clear();
        }
        while let Some(frame) =
            self.frames.pop_front_if(|frame| self.start + frame.length as usize <= self.sent)
        {
            self.start += frame.length as usize;
        }
        // Moving no more than has been sent keeps the cost for each octet constant.
        if self.start >= self.len() {
            self.buffer.drain(..self.start);
            self.sent -= self.start;
            self.start = 0;
        }
    }

    /// How many octets wait.
    pub fn len(&self) -> usize {
        self.buffer.len() - self.sent
    }

    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    /// Whether there is room for traffic of this urgency.
    pub fn admits(&self, urgency: Urgency) -> bool {
        self.len() < urgency.share_of(self.limit)
    }

    /// Whether even the link's own messages have no room: the far end has stopped reading.
    pub fn is_overrun(&self) -> bool {
        self.len() >= self.limit.saturating_add(MANAGEMENT_ROOM)
    }

    /// Queues the one frame that `write` appends. The caller has checked that there is room.
    #[inline]
    pub fn push(&mut self, stream: u16, write: impl FnOnce(&mut Vec<u8>)) {
        let before = self.buffer.len();
        write(&mut self.buffer);
        self.frames.push_back(Frame { length: (self.buffer.len() - before) as u32, stream });
    }

    /// Queues every frame of another outbox, whatever the limit.
    pub fn append(&mut self, later: &Self) {
        for (stream, frame) in later.frames() {
            self.push(stream, |out| out.extend_from_slice(frame));
        }
    }

    /// Keeps only the frames that `keep` accepts, and one that is partly sent.
    pub fn retain(&mut self, mut keep: impl FnMut(&[u8]) -> bool) {
        let old = self.take();
        self.sent = old.sent - old.start;
        for (place, (stream, frame)) in old.frames().enumerate() {
            if (place == 0 && old.sent > old.start) || keep(frame) {
                self.push(stream, |out| out.extend_from_slice(frame));
            }
        }
    }

    /// Everything in it, leaving it empty.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.limit))
    }

    pub fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
    }

    fn clear(&mut self) {
        if self.buffer.capacity() > KEPT_CAPACITY {
            *self = Self::new(self.limit);
        }
        self.buffer.clear();
        self.frames.clear();
        (self.start, self.sent) = (0, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outbox_of(frames: &[&[u8]]) -> Outbox {
        let mut outbox = Outbox::new(64);
        for (stream, frame) in (0..).zip(frames) {
            outbox.push(stream, |out| out.extend_from_slice(frame));
        }
        outbox
    }

    #[test]
    fn writes_may_end_anywhere() {
        for step in 1..=9 {
            let mut outbox = outbox_of(&[b"abc", b"de", b"fghi"]);
            let mut written = Vec::new();
            while !outbox.is_empty() {
                let octets = step.min(outbox.len());
                written.extend_from_slice(&outbox.octets()[..octets]);
                outbox.advance(octets);
            }
            assert_eq!(written, b"abcdefghi");
        }
    }

    #[test]
    fn a_partly_sent_frame_stays_whole_and_cannot_be_withdrawn() {
        let mut outbox = outbox_of(&[b"abc", b"de", b"fghi", b"j"]);
        outbox.advance(4);
        outbox.retain(|frame| frame == b"j");
        assert_eq!(outbox.frames().collect::<Vec<_>>(), [(1, &b"de"[..]), (3, b"j")]);
        assert_eq!(outbox.octets(), b"ej");
    }

    #[test]
    fn a_queue_that_never_empties_does_not_grow() {
        let mut outbox = outbox_of(&[b"abcd"]);
        for _ in 0..1000 {
            outbox.push(0, |out| out.extend_from_slice(b"efgh"));
            outbox.advance(4);
        }
        assert_eq!(outbox.octets(), b"efgh");
        assert!(outbox.buffer.len() <= 8);
    }
}
