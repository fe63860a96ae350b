//! MTP2 with basic error correction (Q.703 §5), on a socket that carries one signal unit a packet
//! as an HDLC channel does.

use std::time::{Duration, Instant};

use super::level2::{Control, Discard, Parameters, Procedure, Signal, State, earliest};
use crate::wire::mtp2::{Content, SignalUnit, Status};

/// A line takes some twenty seconds over such a queue, and by then the calls in it have timed out.
pub const PARAMETERS: Parameters = Parameters {
    last_number: 127,
    window: 127,
    acknowledgement: Duration::from_secs(2),
    max_queue: 256 << 10,
};

/// These stand where the check bits go. The HDLC controller computes and verifies the real ones.
const CHECK_OCTETS: [u8; 2] = [0; 2];

/// A line repeats its last status or fill-in unit without pause. A socket loses nothing, so each
/// change goes at once and the repetitions can be few.
const REPEAT_PROVING: Duration = Duration::from_millis(20);
const REPEAT_IDLE: Duration = Duration::from_millis(100);

/// So many messages go at once, so a far end that keeps up with them is never slowed. With more
/// unacknowledged, the next goes no sooner than on a 64 kbit/s line: libss7 acknowledges whatever
/// it reads, but queues only 16 events for its application and drops the rest.
const BURST: usize = 8;
const OCTET_TIME: Duration = Duration::from_micros(125);

#[derive(Debug)]
pub struct Mtp2 {
    correction: Correction,
    /// When the next status or fill-in unit is due.
    repeat: Instant,
    /// When a line would have finished sending the last message.
    line_free: Instant,
}

/// The state of error correction, which starts afresh with each alignment.
#[derive(Debug)]
struct Correction {
    fib: bool,
    bib: bool,
    /// We have asked for a retransmission that has not begun.
    awaits_retransmission: bool,
    bad_bsn: Faults,
    bad_fib: Faults,
}

impl Default for Correction {
    fn default() -> Self {
        let (bad_bsn, bad_fib) = Default::default();
        Self { fib: true, bib: true, awaits_retransmission: false, bad_bsn, bad_fib }
    }
}

/// Which of the last three units had a fault, a bit each.
#[derive(Debug, Default)]
struct Faults(u8);

impl Faults {
    /// A faulty unit is discarded, and two in three fail the link (Q.703 §5.3).
    fn check(
        &mut self,
        faulty: bool,
        why: &'static str,
        control: &mut Control,
        now: Instant,
    ) -> Result<(), Discard> {
        self.0 = (self.0 << 1 | u8::from(faulty)) & 0b111;
        if self.0.count_ones() >= 2 {
            control.fail(why, now);
        }
        if faulty { Err(Discard::Frame(why)) } else { Ok(()) }
    }
}

impl Mtp2 {
    pub fn new(now: Instant) -> Self {
        Self { correction: Correction::default(), repeat: now, line_free: now }
    }

    fn handle_status(control: &mut Control, status: Status, now: Instant) {
        let signal = match status {
            Status::OutOfAlignment => Signal::Alignment,
            Status::Normal => Signal::Proving { emergency: false },
            Status::Emergency => Signal::Proving { emergency: true },
            Status::OutOfService => Signal::OutOfService,
            Status::ProcessorOutage => return control.handle_outage(),
            // Only an acknowledgement ends it, so it means nothing while none is awaited.
            Status::Busy => return control.set_busy(control.buffer.oldest().is_some(), now),
        };
        control.handle_signal(signal, now);
    }

    /// Acts on what a unit says of our own messages (Q.703 §5.3).
    fn handle_acknowledgement(
        &mut self,
        control: &mut Control,
        unit: &SignalUnit,
        now: Instant,
    ) -> Result<(), Discard> {
        let count = control.buffer.acknowledge(unit.bsn.into());
        let why = "a backward sequence number matches no message sent";
        self.correction.bad_bsn.check(count.is_none(), why, control, now)?;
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
        control: &mut Control,
        unit: &SignalUnit<'a>,
        now: Instant,
    ) -> Result<Option<&'a [u8]>, Discard> {
        let correction = &mut self.correction;
        let in_step = unit.fib == correction.bib;
        if !in_step && correction.awaits_retransmission {
            return Ok(None);
        }
        correction.awaits_retransmission = false;
        correction.bad_fib.check(!in_step, "a retransmission began unasked", control, now)?;
        let fsn = u32::from(unit.fsn);
        if fsn == control.accepted() {
            return Ok(None);
        }
        self.repeat = now;
        if let Content::Message(message) = unit.content
            && control.is_next(fsn)
        {
            control.accept(fsn);
            return Ok(Some(message));
        }
        correction.bib = !correction.bib;
        correction.awaits_retransmission = true;
        Ok(None)
    }

    /// When the next message may go, if one waits.
    fn message_due(&self, control: &Control) -> Option<Instant> {
        (control.state() == State::InService && control.buffer.has_next()).then_some(self.line_free)
    }
}

impl Procedure for Mtp2 {
    fn handle_frame<'a>(
        &mut self,
        control: &mut Control,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Option<&'a [u8]>, Discard> {
        let unit = SignalUnit::parse(&frame[..frame.len().saturating_sub(CHECK_OCTETS.len())])
            .map_err(|_| Discard::Frame("a packet is not one signal unit and two check octets"))?;
        match unit.content {
            Content::Status(status) => {
                Self::handle_status(control, status, now);
                return Ok(None);
            }
            Content::FillIn => control.handle_signal(Signal::Ready, now),
            Content::Message(_) => control.handle_traffic(),
        }
        if control.state() == State::ProcessorOutage {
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
        control: &mut Control,
        now: Instant,
        out: &mut Vec<u8>,
    ) -> Option<u16> {
        let change = control.poll_signal();
        if change == Some(Signal::Alignment) {
            self.correction = Correction::default();
        }
        let signal = change.unwrap_or(control.signal());
        let sends_message = change.is_none()
            && self
                .message_due(control)
                .is_some_and(|due| due <= now || control.buffer.in_flight() < BURST);
        if !sends_message && change.is_none() && now < self.repeat {
            return None;
        }

        let bsn = control.accepted() as u8;
        let (fsn, content) = if sends_message {
            let (fsn, message) = control.buffer.next(now)?;
            self.line_free = now + OCTET_TIME * message.len() as u32;
            (fsn, Content::Message(message))
        } else {
            (control.buffer.last_sent(), content_of(signal))
        };
        let Correction { fib, bib, .. } = self.correction;
        SignalUnit { bsn, bib, fsn: fsn as u8, fib, content }.encode(out);
        out.extend_from_slice(&CHECK_OCTETS);
        let is_proving = matches!(signal, Signal::Proving { .. });
        self.repeat = now + if is_proving { REPEAT_PROVING } else { REPEAT_IDLE };
        Some(0)
    }

    fn poll_timeout(&self, control: &Control) -> Option<Instant> {
        earliest([Some(self.repeat), self.message_due(control)])
    }
}

fn content_of(signal: Signal) -> Content<'static> {
    match signal {
        Signal::OutOfService => Content::Status(Status::OutOfService),
        Signal::Alignment => Content::Status(Status::OutOfAlignment),
        Signal::Proving { emergency: false } => Content::Status(Status::Normal),
        Signal::Proving { emergency: true } => Content::Status(Status::Emergency),
        Signal::Ready => Content::FillIn,
    }
}
