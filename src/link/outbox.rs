//! The frames that wait to be sent on one connection.

use std::collections::VecDeque;

use crate::wire::m3ua::MAX_FRAME;

/// Room beyond the limit for the link's own messages, so that traffic cannot crowd them out.
const MANAGEMENT_ROOM: usize = MAX_FRAME;

/// An empty outbox gives back a buffer that has grown beyond this size. That is more than one batch
/// of reads can fill, so that steady traffic never allocates.
const KEPT_CAPACITY: usize = 256 * 1024;

#[derive(Clone, Copy, Debug)]
struct QueuedFrame {
    length: u32,
    stream: u16,
}

/// A bounded queue of frames, contiguous in one buffer that grows on demand.
#[derive(Debug)]
pub struct Outbox {
    /// The octets of `frames`, from `start` on. A partly sent frame stays whole, in case it must be
    /// rerouted.
    buffer: Vec<u8>,
    start: usize,
    /// The frames that are not yet wholly sent.
    frames: VecDeque<QueuedFrame>,
    /// How many octets of the first frame have been sent.
    sent: usize,
    limit: usize,
}

impl Outbox {
    pub fn new(limit: usize) -> Self {
        Self { buffer: Vec::new(), start: 0, frames: VecDeque::new(), sent: 0, limit }
    }

    /// Everything that waits, for a byte stream.
    pub fn octets(&self) -> &[u8] {
        &self.buffer[self.start + self.sent..]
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

    /// The frames that are wholly sent once so many more octets have been.
    pub fn completed_by(&self, octets: usize) -> impl Iterator<Item = &[u8]> {
        self.frames().scan(self.sent + octets, |left, (_, frame)| {
            *left = left.checked_sub(frame.len())?;
            Some(frame)
        })
    }

    /// Forgets octets that have been sent. They need not end where a frame does.
    pub fn advance(&mut self, octets: usize) {
        if octets >= self.len() {
            return self.clear();
        }
        self.sent += octets;
        while let Some(frame) = self.frames.pop_front_if(|frame| frame.length as usize <= self.sent)
        {
            self.start += frame.length as usize;
            self.sent -= frame.length as usize;
        }
        // Moving the rest to the front costs no more than sending the octets before it did.
        if self.start >= self.buffer.len() / 2 {
            self.buffer.drain(..std::mem::take(&mut self.start));
        }
    }

    /// How many octets wait.
    pub fn len(&self) -> usize {
        self.buffer.len() - self.start - self.sent
    }

    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Whether there is no more room for traffic.
    pub fn is_full(&self) -> bool {
        self.len() >= self.limit
    }

    /// Whether even the link's own messages have no room: the far end has stopped reading.
    pub fn is_overrun(&self) -> bool {
        self.len() >= self.limit.saturating_add(MANAGEMENT_ROOM)
    }

    /// Queues the one frame that `write` appends to the frames before it, and returns that frame.
    /// The caller has checked for room.
    #[inline(always)]
    pub fn push(&mut self, stream: u16, write: impl FnOnce(&mut Vec<u8>)) -> &[u8] {
        let before = self.buffer.len();
        write(&mut self.buffer);
        let frame = &self.buffer[before..];
        self.frames.push_back(QueuedFrame { length: frame.len() as u32, stream });
        frame
    }

    /// Queues a copy of a frame. The caller has checked for room.
    #[inline]
    pub fn push_frame(&mut self, stream: u16, frame: &[u8]) {
        self.push(stream, |out| out.extend_from_slice(frame));
    }

    /// Queues every frame of another outbox, whatever the limit.
    pub fn append(&mut self, later: &Self) {
        for (stream, frame) in later.frames() {
            self.push_frame(stream, frame);
        }
    }

    /// Keeps only the frames that `keep` accepts, and one that is partly sent.
    pub fn retain(&mut self, mut keep: impl FnMut(&[u8]) -> bool) {
        let old = self.take();
        self.sent = old.sent;
        for (place, (stream, frame)) in old.frames().enumerate() {
            if (place == 0 && old.sent > 0) || keep(frame) {
                self.push_frame(stream, frame);
            }
        }
    }

    /// Moves every frame to a new outbox, and leaves this one empty.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.limit))
    }

    pub fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
    }

    fn clear(&mut self) {
        self.buffer.clear();
        self.frames.clear();
        (self.start, self.sent) = (0, 0);
        if self.buffer.capacity() > KEPT_CAPACITY {
            *self = Self::new(self.limit);
        }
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
            let (mut written, mut completed) = (Vec::new(), Vec::new());
            while !outbox.is_empty() {
                let octets = step.min(outbox.len());
                written.extend_from_slice(&outbox.octets()[..octets]);
                completed.extend(outbox.completed_by(octets).map(<[u8]>::len));
                outbox.advance(octets);
            }
            assert_eq!(written, b"abcdefghi");
            assert_eq!(completed, [3, 2, 4]);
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
        assert!(outbox.buffer.capacity() <= 16, "the buffer has grown");
    }

    #[test]
    fn only_a_buffer_that_has_grown_large_is_given_back() {
        for (octets, is_kept) in [(KEPT_CAPACITY / 4, true), (KEPT_CAPACITY * 2, false)] {
            let mut outbox = outbox_of(&[&vec![0; octets], b"a"]);
            outbox.advance(octets);
            outbox.advance(1);
            assert_eq!(outbox.buffer.capacity() >= octets, is_kept);
        }
    }
}
