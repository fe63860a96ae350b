//! The rest of a read whose reader has run out of time.
//!
//! One read can bring 30,000 frames, and only handling them shows what they cost. So the reader may
//! stop after any of them, and is given the others before the socket is read again.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::framing::{Disconnect, SocketEvent};
use crate::link::{Outbox, Undelivered};

pub struct DeferredInput {
    frames: Outbox,
    /// What has been deferred, in the order of its arrival.
    order: VecDeque<Deferred>,
    /// The end of the connection, which comes after everything else.
    end: Option<Disconnect>,
}

enum Deferred {
    /// The next so many of the frames.
    Frames(usize),
    Event(SocketEvent<'static>),
}

impl Default for DeferredInput {
    fn default() -> Self {
        Self { frames: Outbox::new(0), order: VecDeque::new(), end: None }
    }
}

impl DeferredInput {
    pub fn is_empty(&self) -> bool {
        self.order.is_empty() && self.end.is_none()
    }

    pub fn push(&mut self, event: SocketEvent<'_>) {
        let event = match event {
            SocketEvent::Frame(frame) => return self.push_frame(frame),
            SocketEvent::Oversize => SocketEvent::Oversize,
            SocketEvent::Restarted { outbound_streams, undelivered } => {
                SocketEvent::Restarted { outbound_streams, undelivered }
            }
            SocketEvent::Path { address, up } => SocketEvent::Path { address, up },
            SocketEvent::Line(event) => SocketEvent::Line(event),
        };
        self.order.push_back(Deferred::Event(event));
    }

    /// Passes on the outcome of a read, unless it is an end that must wait behind deferred input.
    pub fn hold_end(&mut self, read: Result<usize, Disconnect>) -> Result<usize, Disconnect> {
        match read {
            Err(end) if !self.is_empty() => {
                self.end = Some(end);
                Ok(0)
            }
            read => read,
        }
    }

    /// Delivers what has been deferred until `deliver` breaks, and returns the octets delivered.
    pub fn replay(
        &mut self,
        mut deliver: impl FnMut(SocketEvent) -> ControlFlow<()>,
    ) -> Result<usize, Disconnect> {
        let (mut octets, mut flow) = (0, ControlFlow::Continue(()));
        while flow.is_continue() {
            match self.order.pop_front() {
                None => return self.end.take().map_or(Ok(octets), Err),
                Some(Deferred::Event(event)) => flow = deliver(event),
                Some(Deferred::Frames(mut count)) => {
                    let mut length = 0;
                    flow = self.frames.frames().take(count).try_for_each(|(_, frame)| {
                        (count, length) = (count - 1, length + frame.len());
                        deliver(SocketEvent::Frame(frame))
                    });
                    self.frames.advance(length);
                    octets += length;
                    if count > 0 {
                        self.order.push_front(Deferred::Frames(count));
                    }
                }
            }
        }
        Ok(octets)
    }

    /// Whether the association that the reader knows of has ended, so that nothing more of its
    /// outbox may be written.
    pub fn holds_end(&self) -> bool {
        let is_restart = |it: &_| matches!(it, Deferred::Event(SocketEvent::Restarted { .. }));
        self.end.is_some() || self.order.iter().any(is_restart)
    }

    /// Takes what a restart has left undelivered, if the reader has yet to hear of one.
    pub fn take_undelivered(&mut self) -> Option<Undelivered> {
        self.order.iter_mut().find_map(|deferred| match deferred {
            Deferred::Event(SocketEvent::Restarted { undelivered, .. }) => {
                Some(std::mem::take(undelivered))
            }
            _ => None,
        })
    }

    fn push_frame(&mut self, frame: &[u8]) {
        self.frames.push_frame(0, frame);
        match self.order.back_mut() {
            Some(Deferred::Frames(count)) => *count += 1,
            _ => self.order.push_back(Deferred::Frames(1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn restart() -> SocketEvent<'static> {
        let undelivered = Undelivered { in_doubt: Vec::new(), unsent: vec![b"unsent".to_vec()] };
        SocketEvent::Restarted { outbound_streams: 2, undelivered }
    }

    #[test]
    fn everything_keeps_its_order_wherever_the_reader_stops_and_the_end_comes_last() {
        use SocketEvent::{Frame, Oversize};
        let events = || [Frame(b"a"), Frame(b"bc"), Frame(b"d"), restart(), Oversize, Frame(b"e")];
        for turn in 1..=7 {
            let (mut input, mut expected) = (DeferredInput::default(), events().into_iter());
            events().into_iter().for_each(|event| input.push(event));
            assert!(input.hold_end(Err(Disconnect::Lost)).is_ok());
            let end = (0..7).find_map(|_| {
                let mut left = turn;
                let replayed = input.replay(|event| {
                    assert_eq!(Some(event), expected.next());
                    left -= 1;
                    if left > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                });
                replayed.err()
            });
            assert!(matches!(end, Some(Disconnect::Lost)), "in turns of {turn}");
            assert!(expected.next().is_none() && input.is_empty());
        }
    }

    #[test]
    fn a_deferred_restart_stops_the_writing_and_gives_up_its_frames_to_a_close() {
        let mut input = DeferredInput::default();
        input.push(SocketEvent::Frame(b"a"));
        assert!(!input.holds_end());
        input.push(restart());
        assert!(input.holds_end());
        assert_eq!(input.take_undelivered().unwrap().unsent, [b"unsent"]);
    }
}
