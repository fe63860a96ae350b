//! M2PA (RFC 4165 §4): MTP2's service over a transport that is already reliable.

use std::time::{Duration, Instant};

use super::level2::{Control, Discard, Parameters, Procedure, Signal, State, earliest};
use crate::wire::m2pa::{Body, DecodeError, Message, Status};

/// T7 is longer than MTP2's, to outlast SCTP's move to another path.
pub const PARAMETERS: Parameters = Parameters {
    last_number: 0xFF_FFFF,
    window: 1024,
    acknowledgement: Duration::from_secs(5),
    max_queue: usize::MAX,
};

const STATUS_STREAM: u16 = 0;
const DATA_STREAM: u16 = 1;

const PROVING_INTERVAL: Duration = Duration::from_millis(100);

/// Just long enough for one acknowledgement to cover the messages that arrived together.
const ACKNOWLEDGEMENT_DELAY: Duration = Duration::from_millis(1);

#[derive(Debug)]
pub struct M2pa {
    /// A status to send that is no change of our own state, and its stream.
    notice: Option<(u16, Status)>,
    next_proving: Instant,
    acknowledge_at: Option<Instant>,
}

impl M2pa {
    pub fn new(now: Instant) -> Self {
        Self {
            // A new association begins with this (§4.1.3).
            notice: Some((STATUS_STREAM, Status::OutOfService)),
            next_proving: now,
            acknowledge_at: None,
        }
    }

    fn handle_status(&mut self, control: &mut Control, status: Status, bsn: u32, now: Instant) {
        let signal = match status {
            Status::OutOfService => Signal::OutOfService,
            Status::Alignment => Signal::Alignment,
            // User data, on the other stream, can overtake the last of these.
            Status::ProvingNormal | Status::ProvingEmergency if control.is_in_service() => return,
            Status::ProvingNormal => Signal::Proving { emergency: false },
            Status::ProvingEmergency => Signal::Proving { emergency: true },
            Status::Busy => return control.set_busy(true, now),
            Status::BusyEnded => return control.set_busy(false, now),
            Status::ProcessorOutage => return control.handle_outage(),
            Status::ProcessorRecovered if control.state() == State::ProcessorOutage => {
                return self.recover(control, bsn, now);
            }
            Status::Ready | Status::ProcessorRecovered => Signal::Ready,
        };
        control.handle_signal(signal, now);
    }

    /// Says Ready, and goes on from the last message that the far end kept (§4.1.4).
    fn recover(&mut self, control: &mut Control, bsn: u32, now: Instant) {
        self.notice = Some((DATA_STREAM, Status::Ready));
        control.handle_recovery(bsn, now);
        control.buffer.acknowledge(bsn);
        control.buffer.rewind();
    }

    fn next_status(&mut self, control: &mut Control, now: Instant) -> Option<(u16, Status)> {
        if let Some(notice) = self.notice.take() {
            return Some(notice);
        }
        let repeats = control.state() == State::Proving && self.next_proving <= now;
        let status = match control.poll_signal().or(repeats.then(|| control.signal()))? {
            Signal::OutOfService => Status::OutOfService,
            Signal::Alignment => Status::Alignment,
            Signal::Proving { emergency: false } => Status::ProvingNormal,
            Signal::Proving { emergency: true } => Status::ProvingEmergency,
            Signal::Ready => Status::Ready,
        };
        self.next_proving = now + PROVING_INTERVAL;
        Some((STATUS_STREAM, status))
    }
}

impl Procedure for M2pa {
    fn handle_frame<'a>(
        &mut self,
        control: &mut Control,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Option<&'a [u8]>, Discard> {
        let Message { bsn, fsn, body } = Message::parse(frame).map_err(|error| {
            Discard::Frame(match error {
                DecodeError::Version(_) => "the far end's M2PA version is not 1",
                DecodeError::Kind { .. } => "a message is not M2PA; check the link's `protocol`",
                DecodeError::TooShort(_) | DecodeError::Status(_) => "an M2PA message is malformed",
            })
        })?;
        let data = match body {
            Body::Status(status) => {
                // The RFC names no first number, so ours is the one that the far end expects.
                if matches!(control.state(), State::Aligned | State::Proving | State::AlignedReady)
                {
                    control.buffer.number_after(bsn);
                }
                self.handle_status(control, status, bsn, now);
                return Ok(None);
            }
            Body::Data(data) => data,
        };
        control.handle_traffic();
        if !control.is_in_service() {
            return Ok(None);
        }
        // A stale number acknowledges nothing, and T7 catches a far end that sends no other.
        control.buffer.acknowledge(bsn);
        if data.is_empty() {
            return Ok(None);
        }
        // The far end's first number may be any.
        if control.has_accepted() && !control.is_next(fsn) {
            return Err(Discard::Message("M2PA user data is out of sequence"));
        }
        control.accept(fsn);
        self.acknowledge_at.get_or_insert(now + ACKNOWLEDGEMENT_DELAY);
        Ok(Some(data))
    }

    fn poll_transmit(
        &mut self,
        control: &mut Control,
        now: Instant,
        out: &mut Vec<u8>,
    ) -> Option<u16> {
        if !control.is_in_service() {
            self.acknowledge_at = None;
        }
        let (bsn, last_sent) = (control.accepted(), control.buffer.last_sent());
        if let Some((stream, status)) = self.next_status(control, now) {
            Message { bsn, fsn: last_sent, body: Body::Status(status) }.encode(out);
            return Some(stream);
        }
        let may_send = control.state() == State::InService && !control.is_busy();
        let acknowledges = self.acknowledge_at.is_some_and(|due| due <= now);
        let next = if may_send { control.buffer.next(now) } else { None };
        let (fsn, data) = next.or(acknowledges.then_some((last_sent, &[])))?;
        Message { bsn, fsn, body: Body::Data(data) }.encode(out);
        self.acknowledge_at = None;
        Some(DATA_STREAM)
    }

    fn poll_timeout(&self, control: &Control) -> Option<Instant> {
        let proving = (control.state() == State::Proving).then_some(self.next_proving);
        earliest([proving, self.acknowledge_at])
    }
}
