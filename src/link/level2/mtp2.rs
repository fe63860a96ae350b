//! MTP2 with basic error correction (Q.703 §5), on an E1 timeslot or on a socket that carries one
//! signal unit a packet as an HDLC channel does.

use std::time::{Duration, Instant};

use tracing::debug;

use super::control::LinkControl;
use super::parameters::Level2Parameters;
use super::protocol::Level2Protocol;
use super::state::{Level2State, StatusIndication};
use super::timeslot::{OCTET_TIME, TimeslotBacklog};
use crate::config::mtp_timers::MtpTimer;
use crate::link::deadline::earliest;
use crate::link::error::Level2Error;
use crate::link::reason::DownReason;
use crate::wire::mtp2::{Content, SignalUnit, Status};

/// A line takes some twenty seconds to send a queue of `max_queue` octets, and by then the calls
/// in the queue have timed out.
pub const PARAMETERS: Level2Parameters = Level2Parameters {
    name: "MTP2",
    last_number: 127,
    window: 127,
    acknowledgement: MtpTimer::Mtp2Acknowledgement,
    may_omit_proving: false,
    max_queue: 256 << 10,
};

/// These octets stand where the check bits go. The HDLC controller computes and verifies the real
/// ones.
pub const CHECK_OCTETS: [u8; 2] = [0; 2];

/// A line repeats its last status or fill-in unit without pause. That is left to a timeslot's
/// controller, and a socket loses nothing. So each change goes at once, and the repetitions are few.
const REPEAT_PROVING: Duration = Duration::from_millis(20);
const REPEAT_IDLE: Duration = Duration::from_millis(100);

/// On a socket so many messages go at once, so a far end that keeps up is never slowed. With more
/// unacknowledged, the next goes no sooner than on a 64 kbit/s line: libss7 acknowledges whatever
/// it reads, but queues only 16 events for its application and drops the rest.
const BURST: usize = 8;

/// How far ahead of a timeslot its units are made. A late timer then leaves no gap, and yet the
/// acknowledgements in them are fresh, and management can still overtake the traffic.
const TIMESLOT_LEAD: Duration = Duration::from_millis(12);

/// What carries the signal units, and so sets their pace.
#[derive(Debug)]
enum Bearer {
    /// `line_free` is when a line would have finished sending the last message.
    Socket {
        line_free: Instant,
    },
    Timeslot(TimeslotBacklog),
}

#[derive(Debug)]
pub struct Mtp2Protocol {
    correction: ErrorCorrection,
    /// When the next status or fill-in unit is due.
    repeat: Instant,
    bearer: Bearer,
    /// The last status received, so that the log leaves out repetitions.
    last_received: Option<Status>,
}

/// The state of error correction, which starts afresh with each alignment.
#[derive(Debug)]
struct ErrorCorrection {
    fib: bool,
    bib: bool,
    /// Whether we have asked for a retransmission that has not begun.
    awaits_retransmission: bool,
    bad_bsn: FaultHistory,
    bad_fib: FaultHistory,
}

impl Default for ErrorCorrection {
    fn default() -> Self {
        let (bad_bsn, bad_fib) = Default::default();
        Self { fib: true, bib: true, awaits_retransmission: false, bad_bsn, bad_fib }
    }
}

/// Which of the last three units had a fault, a bit each.
#[derive(Debug, Default)]
struct FaultHistory(u8);

impl FaultHistory {
    /// Records a unit. Two faulty units in three fail the link (Q.703 §5.3).
    fn record(
        &mut self,
        is_faulty: bool,
        reason: DownReason,
        control: &mut LinkControl,
        now: Instant,
    ) {
        self.0 = (self.0 << 1 | u8::from(is_faulty)) & 0b111;
        if self.0.count_ones() >= 2 {
            control.fail(reason, now);
        }
    }
}

impl Mtp2Protocol {
    pub fn on_socket(now: Instant) -> Self {
        Self::new(Bearer::Socket { line_free: now }, now)
    }

    pub fn on_timeslot(now: Instant) -> Self {
        Self::new(Bearer::Timeslot(TimeslotBacklog::new(now)), now)
    }

    fn new(bearer: Bearer, now: Instant) -> Self {
        Self { correction: ErrorCorrection::default(), repeat: now, bearer, last_received: None }
    }

    fn handle_status(&mut self, control: &mut LinkControl, status: Status, now: Instant) {
        if self.last_received.replace(status) != Some(status) {
            control.span.in_scope(|| debug!("received {status}"));
        }
        let indication = match status {
            Status::OutOfAlignment => StatusIndication::Alignment,
            Status::Normal => StatusIndication::Proving { emergency: false },
            Status::Emergency => StatusIndication::Proving { emergency: true },
            Status::OutOfService => StatusIndication::OutOfService,
            Status::ProcessorOutage => return control.handle_outage(),
            // Only an acknowledgement ends the busy state, so SIB means nothing while none is
            // awaited.
            Status::Busy => return control.set_busy(control.buffer.oldest().is_some(), now),
        };
        control.handle_indication(indication, now);
    }

    /// Acts on what a unit says of our own messages (Q.703 §5.3).
    fn handle_acknowledgement(
        &mut self,
        control: &mut LinkControl,
        unit: &SignalUnit,
        now: Instant,
    ) -> Result<(), Level2Error> {
        let count = control.buffer.acknowledge(unit.bsn.into());
        self.correction.bad_bsn.record(count.is_none(), DownReason::AbnormalBsn, control, now);
        if count.is_none() {
            let (first, last) = control.buffer.acknowledgeable();
            return Err(Level2Error::AbnormalBsn { received: unit.bsn.into(), first, last });
        }
        let negative = unit.bib != self.correction.fib;
        if negative {
            self.correction.fib = unit.bib;
            control.buffer.rewind();
        }
        if count != Some(0) {
            control.restart_t7(now);
        }
        if negative || count != Some(0) {
            control.set_busy(false, now);
        }
        Ok(())
    }

    /// Accepts the next message in sequence, and asks again for any that were missed (§5.2.2).
    fn handle_sequence<'a>(
        &mut self,
        control: &mut LinkControl,
        unit: &SignalUnit<'a>,
        now: Instant,
    ) -> Result<Option<&'a [u8]>, Level2Error> {
        let correction = &mut self.correction;
        let in_step = unit.fib == correction.bib;
        if !in_step && correction.awaits_retransmission {
            return Ok(None);
        }
        correction.awaits_retransmission = false;
        correction.bad_fib.record(!in_step, DownReason::AbnormalFib, control, now);
        if !in_step {
            let (received, expected) = (unit.fib.into(), correction.bib.into());
            return Err(Level2Error::AbnormalFib { received, expected });
        }
        let fsn = u32::from(unit.fsn);
        if fsn == control.accepted() {
            return Ok(None);
        }
        self.repeat = now;
        if let Content::Message(message) = unit.content
            && fsn == control.expected()
        {
            control.accept(fsn);
            return Ok(Some(message));
        }
        correction.bib = !correction.bib;
        correction.awaits_retransmission = true;
        Ok(None)
    }

    /// When the next message may go, if one waits.
    fn message_due(&self, control: &LinkControl) -> Option<Instant> {
        let waits = control.state() == Level2State::InService && control.buffer.has_next();
        waits.then(|| match self.bearer {
            Bearer::Socket { line_free } => line_free,
            Bearer::Timeslot(backlog) => backlog.falls_to(TIMESLOT_LEAD),
        })
    }

    /// When the next status or fill-in unit may go.
    fn repetition_due(&self) -> Instant {
        match self.bearer {
            Bearer::Socket { .. } => self.repeat,
            Bearer::Timeslot(backlog) => self.repeat.max(backlog.falls_to(TIMESLOT_LEAD)),
        }
    }
}

impl Level2Protocol for Mtp2Protocol {
    fn handle_frame<'a>(
        &mut self,
        control: &mut LinkControl,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Option<&'a [u8]>, Level2Error> {
        let unit = SignalUnit::parse(&frame[..frame.len().saturating_sub(CHECK_OCTETS.len())])?;
        match unit.content {
            Content::Status(status) => {
                self.handle_status(control, status, now);
                return Ok(None);
            }
            Content::FillIn => control.handle_indication(StatusIndication::Ready, now),
            Content::Message(message) => {
                control.unit_errors.record_message(message.len());
                control.handle_traffic();
            }
        }
        if control.state() == Level2State::ProcessorOutage {
            control.handle_recovery(unit.bsn.into(), now);
        }
        if !control.is_in_service() {
            return Ok(None);
        }
        self.handle_acknowledgement(control, &unit, now)?;
        self.handle_sequence(control, &unit, now)
    }

    fn poll_transmit(
        &mut self,
        control: &mut LinkControl,
        now: Instant,
        out: &mut Vec<u8>,
    ) -> Option<u16> {
        let change = control.poll_indication();
        if let Some(Content::Status(status)) = change.map(content_of) {
            control.span.in_scope(|| debug!("sent {status}"));
        }
        if change == Some(StatusIndication::Alignment) {
            self.correction = ErrorCorrection::default();
        }
        let indication = change.unwrap_or(control.indication());
        let may_burst =
            matches!(self.bearer, Bearer::Socket { .. }) && control.buffer.in_flight() < BURST;
        let sends_message = change.is_none()
            && self.message_due(control).is_some_and(|due| due <= now || may_burst);
        if !sends_message && change.is_none() && now < self.repetition_due() {
            return None;
        }

        let bsn = control.accepted() as u8;
        let (fsn, content) = if sends_message {
            let (fsn, message) = control.buffer.next(now)?;
            (fsn, Content::Message(message))
        } else {
            (control.buffer.last_sent(), content_of(indication))
        };
        let ErrorCorrection { fib, bib, .. } = self.correction;
        let start = out.len();
        SignalUnit { bsn, bib, fsn: fsn as u8, fib, content }.encode(out);
        out.extend_from_slice(&CHECK_OCTETS);
        let is_proving = matches!(indication, StatusIndication::Proving { .. });
        self.repeat = now + if is_proving { REPEAT_PROVING } else { REPEAT_IDLE };
        match (&mut self.bearer, content) {
            (Bearer::Socket { line_free }, Content::Message(message)) => {
                *line_free = now + OCTET_TIME * message.len() as u32;
            }
            (Bearer::Socket { .. }, _) => {}
            (Bearer::Timeslot(backlog), _) => {
                backlog.push(&out[start..], now);
                // The line goes on with its last unit, which must not be a message.
                if sends_message {
                    self.repeat = now;
                }
            }
        }
        Some(0)
    }

    fn poll_timeout(&self, control: &LinkControl) -> Option<Instant> {
        earliest([Some(self.repetition_due()), self.message_due(control)])
    }
}

fn content_of(indication: StatusIndication) -> Content<'static> {
    match indication {
        StatusIndication::OutOfService => Content::Status(Status::OutOfService),
        StatusIndication::Alignment => Content::Status(Status::OutOfAlignment),
        StatusIndication::Proving { emergency: false } => Content::Status(Status::Normal),
        StatusIndication::Proving { emergency: true } => Content::Status(Status::Emergency),
        StatusIndication::Ready => Content::FillIn,
    }
}
