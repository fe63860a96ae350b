//! M2PA (RFC 4165 §4): MTP2's service over a transport that is already reliable.

use std::time::{Duration, Instant};

use tracing::debug;

use super::control::LinkControl;
use super::parameters::Level2Parameters;
use super::protocol::Level2Protocol;
use super::state::{Level2State, StatusIndication};
use crate::config::mtp_timers::MtpTimer;
use crate::link::deadline::earliest;
use crate::link::error::Level2Error;
use crate::wire::m2pa::{Body, DecodeError, Message, Status};

pub const PARAMETERS: Level2Parameters = Level2Parameters {
    name: "M2PA",
    last_number: 0xFF_FFFF,
    window: 1024,
    acknowledgement: MtpTimer::M2paAcknowledgement,
    may_omit_proving: true,
    max_queue: usize::MAX,
};

const STATUS_STREAM: u16 = 0;
const DATA_STREAM: u16 = 1;

const PROVING_INTERVAL: Duration = Duration::from_millis(100);

/// Alignment is repeated for a far end that was not listening, but not continuously (§4.1.3).
const ALIGNMENT_INTERVAL: Duration = Duration::from_secs(1);

/// Out of Service is answered with Alignment no sooner than this after the last one, so that a far
/// end which answers Alignment with Out of Service starts no endless exchange.
const MIN_ALIGNMENT_INTERVAL: Duration = Duration::from_millis(100);

/// The NTFY of the other SIGTRAN layers. Yate sends an empty one to open an SCTP association.
const NOTIFY: DecodeError = DecodeError::Kind { class: 0, kind: 1 };

/// This delay is just long enough for one acknowledgement to cover the messages that arrived
/// together.
const ACKNOWLEDGEMENT_DELAY: Duration = Duration::from_millis(1);

#[derive(Debug)]
pub struct M2paProtocol {
    /// A status to send that is no change of our own state, and its stream.
    notice: Option<(u16, Status)>,
    /// When we last told the far end our state.
    indicated_at: Instant,
    /// Whether the far end has said Out of Service since then, and so may have missed it.
    is_indication_missed: bool,
    acknowledge_at: Option<Instant>,
    /// Whether the far end has said Busy, and not yet Busy Ended.
    is_far_end_busy: bool,
    /// The last status in each direction, so that the log leaves out repetitions.
    last_received: Option<Status>,
    last_sent: Option<Status>,
}

impl M2paProtocol {
    pub fn new(now: Instant) -> Self {
        Self {
            // A new association begins with Out of Service (§4.1.3).
            notice: Some((STATUS_STREAM, Status::OutOfService)),
            indicated_at: now,
            is_indication_missed: false,
            acknowledge_at: None,
            is_far_end_busy: false,
            last_received: None,
            last_sent: None,
        }
    }

    fn handle_status(&mut self, control: &mut LinkControl, status: Status, bsn: u32, now: Instant) {
        if self.last_received.replace(status) != Some(status) {
            control.span.in_scope(|| debug!("received link status {status}"));
        }
        self.is_indication_missed |= status == Status::OutOfService;
        control.accepts_late &= !matches!(status, Status::OutOfService | Status::Alignment);
        let indication = match status {
            Status::OutOfService => StatusIndication::OutOfService,
            Status::Alignment => StatusIndication::Alignment,
            // User data, on the other stream, can overtake the last proving message.
            Status::ProvingNormal | Status::ProvingEmergency if control.is_in_service() => return,
            Status::ProvingNormal => StatusIndication::Proving { emergency: false },
            Status::ProvingEmergency => StatusIndication::Proving { emergency: true },
            Status::Busy | Status::BusyEnded => {
                self.is_far_end_busy = status == Status::Busy;
                return;
            }
            Status::ProcessorOutage => return control.handle_outage(),
            Status::ProcessorRecovered if control.state() == Level2State::ProcessorOutage => {
                return self.recover(control, bsn, now);
            }
            Status::Ready | Status::ProcessorRecovered => StatusIndication::Ready,
        };
        control.handle_indication(indication, now);
    }

    /// Says Ready, and goes on from the last message that the far end kept (§4.1.4).
    fn recover(&mut self, control: &mut LinkControl, bsn: u32, now: Instant) {
        self.notice = Some((DATA_STREAM, Status::Ready));
        control.handle_recovery(bsn, now);
        control.buffer.acknowledge(bsn);
        control.buffer.rewind();
    }

    fn next_status(&mut self, control: &mut LinkControl, now: Instant) -> Option<(u16, Status)> {
        if let Some(notice) = self.notice.take() {
            return Some(notice);
        }
        let repeats = self.next_repetition(control).is_some_and(|due| due <= now);
        let status = match control.poll_indication().or(repeats.then(|| control.indication()))? {
            StatusIndication::OutOfService => Status::OutOfService,
            StatusIndication::Alignment => Status::Alignment,
            StatusIndication::Proving { emergency: false } => Status::ProvingNormal,
            StatusIndication::Proving { emergency: true } => Status::ProvingEmergency,
            StatusIndication::Ready => Status::Ready,
        };
        (self.indicated_at, self.is_indication_missed) = (now, false);
        Some((STATUS_STREAM, status))
    }

    /// When to tell the far end our state again, if it is one that is repeated.
    fn next_repetition(&self, control: &LinkControl) -> Option<Instant> {
        let interval = match control.indication() {
            StatusIndication::Alignment if self.is_indication_missed => MIN_ALIGNMENT_INTERVAL,
            StatusIndication::Alignment => ALIGNMENT_INTERVAL,
            StatusIndication::Proving { .. } => PROVING_INTERVAL,
            StatusIndication::OutOfService | StatusIndication::Ready => return None,
        };
        Some(self.indicated_at + interval)
    }
}

impl Level2Protocol for M2paProtocol {
    fn handle_frame<'a>(
        &mut self,
        control: &mut LinkControl,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Option<&'a [u8]>, Level2Error> {
        let Message { bsn, fsn, body } = match Message::parse(frame) {
            Err(NOTIFY) => return Ok(None),
            parsed => parsed?,
        };
        let data = match body {
            Body::Status(status) => {
                // The RFC names no first number, so ours is the one that the far end expects.
                if matches!(
                    control.state(),
                    Level2State::Aligned
                        | Level2State::Proving
                        | Level2State::Withheld
                        | Level2State::AlignedReady
                ) {
                    control.buffer.number_after(bsn);
                }
                self.handle_status(control, status, bsn, now);
                return Ok(None);
            }
            Body::Data(data) => data,
        };
        control.handle_traffic();
        if !control.is_in_service() && !control.accepts_late {
            return Ok(None);
        }
        // A stale number acknowledges nothing, and T7 catches a far end that sends no other.
        control.buffer.acknowledge(bsn);
        if data.is_empty() {
            return Ok(None);
        }
        // The far end's first number may be any.
        if control.has_accepted() && fsn != control.expected() {
            return Err(Level2Error::OutOfSequence { received: fsn, expected: control.expected() });
        }
        control.accept(fsn);
        self.acknowledge_at.get_or_insert(now + ACKNOWLEDGEMENT_DELAY);
        Ok(Some(data))
    }

    fn poll_transmit(
        &mut self,
        control: &mut LinkControl,
        now: Instant,
        out: &mut Vec<u8>,
    ) -> Option<u16> {
        if !control.is_in_service() {
            (self.acknowledge_at, self.is_far_end_busy) = (None, false);
        }
        // §4.1.5 starts T6 only for a message that has been sent. It runs for one that is held back
        // too, or a far end that never says Busy Ended would keep the traffic from the other links.
        control.set_busy(self.is_far_end_busy && control.buffer.cost() > 0, now);
        let (bsn, last_sent) = (control.accepted(), control.buffer.last_sent());
        if let Some((stream, status)) = self.next_status(control, now) {
            if self.last_sent.replace(status) != Some(status) {
                control.span.in_scope(|| debug!("sent link status {status}"));
            }
            Message { bsn, fsn: last_sent, body: Body::Status(status) }.encode(out);
            return Some(stream);
        }
        let may_send = control.state() == Level2State::InService && !control.is_busy();
        let acknowledges = self.acknowledge_at.is_some_and(|due| due <= now);
        let next = if may_send { control.buffer.next(now) } else { None };
        let (fsn, data) = next.or(acknowledges.then_some((last_sent, &[])))?;
        Message { bsn, fsn, body: Body::Data(data) }.encode(out);
        self.acknowledge_at = None;
        Some(DATA_STREAM)
    }

    fn poll_timeout(&self, control: &LinkControl) -> Option<Instant> {
        earliest([self.next_repetition(control), self.acknowledge_at])
    }
}
