//! Filtering what a channel receives: repeated units are dropped, and silence and lost flags become
//! events for level 2.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};
use std::{iter, mem};

use arrayvec::ArrayVec;

use super::channel::ChannelKind;
use crate::link::{LineAlarm, LineEvent, LineFault};
use crate::wire::mtp3::MAX_UNIT;

/// A frame has three octets of header and two of check bits around its content.
const FRAME_LEN: RangeInclusive<usize> = 5..=5 + MAX_UNIT;
/// A longer frame holds a message. The others are repeated for as long as nothing changes.
pub const MAX_STATUS_LEN: usize = 7;

/// Level 2 must see a unit twice, because two abnormal ones in three fail the link (Q.703 §5.3).
const MAX_COPIES: u8 = 2;

/// A far end that is alive never pauses. One that runs in software may, but not for this long.
const MAX_SILENCE: Duration = Duration::from_secs(1);
/// The most time that one visit counts for, so that a pause of the gateway's own is not taken for
/// the far end's silence.
const MAX_STEP: Duration = Duration::from_millis(20);

/// The time that sixteen octets take at 64 kbit/s.
const SIXTEEN_OCTETS: Duration = Duration::from_millis(2);

/// After an overrun the driver resumes in the middle of a frame, and soon reports it as bad.
const OVERRUN_AFTERMATH: Duration = Duration::from_millis(100);

/// What becomes of a received frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameFate {
    Pass,
    Repetition,
    WrongLength,
}

pub struct Reception {
    kind: ChannelKind,
    /// The last frame, unless it was a message, and how often it has been passed on.
    last: ArrayVec<u8, MAX_STATUS_LEN>,
    copies: u8,
    alarm: Option<LineAlarm>,
    counter: OctetCounter,
    silent_for: Duration,
    /// Whether the present silence has been reported.
    is_silent: bool,
    last_visit: Instant,
    /// Until then, one fault is put down to an overrun.
    excused_until: Option<Instant>,
}

impl Reception {
    pub fn new(kind: ChannelKind, now: Instant) -> Self {
        Self {
            kind,
            last: ArrayVec::new(),
            copies: 0,
            alarm: None,
            counter: OctetCounter::Off,
            silent_for: Duration::ZERO,
            is_silent: false,
            last_visit: now,
            excused_until: None,
        }
    }

    pub fn handle_frame(&mut self, frame: &[u8]) -> FrameFate {
        if !FRAME_LEN.contains(&frame.len()) {
            if frame.len() > *FRAME_LEN.end() {
                self.counter = OctetCounter::Starting;
            }
            return FrameFate::WrongLength;
        }
        self.counter.handle_good_unit();
        self.silent_for = Duration::ZERO;
        if *frame != *self.last {
            (self.last, self.copies) = (frame.try_into().unwrap_or_default(), 0);
        }
        self.copies = self.copies.saturating_add(1);
        if self.copies <= MAX_COPIES { FrameFate::Pass } else { FrameFate::Repetition }
    }

    pub fn handle_fault(&mut self, fault: LineFault, now: Instant) -> Option<LineEvent> {
        if fault == LineFault::Overrun {
            self.excused_until = Some(now + OVERRUN_AFTERMATH);
        } else if self.excused_until.take().is_some_and(|until| now < until) {
            return None;
        }
        Some(LineEvent::Fault(fault))
    }

    /// Takes a fault that begins octet counting: seven ones, or a frame that does not end.
    pub fn handle_lost_flags(&mut self, fault: LineFault, now: Instant) -> Option<LineEvent> {
        self.handle_fault(fault, now).inspect(|_| self.counter = OctetCounter::Starting)
    }

    /// Takes the line's present alarm, and returns an event if it has changed.
    pub fn handle_alarm(&mut self, alarm: Option<LineAlarm>) -> Option<LineEvent> {
        if mem::replace(&mut self.alarm, alarm) == alarm {
            return None;
        }
        (self.copies, self.counter, self.silent_for, self.is_silent) = Default::default();
        Some(alarm.map_or(LineEvent::AlarmCleared, LineEvent::Alarm))
    }

    /// Notes that all that the driver held has been read, and returns what the time since the last
    /// visit shows. An `mtp2` channel is silent whenever its link is idle, so there it shows nothing.
    pub fn end_visit(&mut self, now: Instant) -> impl Iterator<Item = LineEvent> + use<> {
        let step = (now - mem::replace(&mut self.last_visit, now)).min(MAX_STEP);
        let mut counts = 0;
        if self.kind == ChannelKind::Hdlc && self.alarm.is_none() && self.silent_for < MAX_SILENCE {
            self.silent_for += step;
            counts = self.counter.advance(step);
        }
        let is_silent = self.silent_for >= MAX_SILENCE;
        let event =
            if is_silent { LineEvent::Fault(LineFault::Silence) } else { LineEvent::SilenceEnded };
        let has_changed = mem::replace(&mut self.is_silent, is_silent) != is_silent;
        iter::repeat_n(LineEvent::OctetsCounted, counts).chain(has_changed.then_some(event))
    }
}

/// Octet counting mode (Q.703 §4.1.4), which lasts from a loss of the flags to the next good unit.
/// The driver does not deliver those octets, so they are counted by the time that they take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum OctetCounter {
    #[default]
    Off,
    /// The driver reports an event ahead of the frames that it holds, so those that are read in the
    /// same visit may be older than the loss.
    Starting,
    Counting {
        uncounted: Duration,
    },
}

impl OctetCounter {
    fn handle_good_unit(&mut self) {
        if *self != Self::Starting {
            *self = Self::Off;
        }
    }

    /// Returns how many times sixteen octets have passed.
    fn advance(&mut self, step: Duration) -> usize {
        let time = match *self {
            Self::Off => return 0,
            Self::Starting => Duration::ZERO,
            Self::Counting { uncounted } => uncounted + step,
        };
        let counts = (time.as_nanos() / SIXTEEN_OCTETS.as_nanos()) as u32;
        *self = Self::Counting { uncounted: time - SIXTEEN_OCTETS * counts };
        counts as usize
    }
}

#[cfg(test)]
mod tests {
    use super::FrameFate::*;
    use super::*;

    const FISU: &[u8] = &[0xFF, 0xFF, 0, 0xFF, 0xFF];
    const MESSAGE: &[u8] = &[0xFF, 0x80, 3, 0x85, 1, 2, 0, 0];

    fn ms(count: u64) -> Duration {
        Duration::from_millis(count)
    }

    /// The times at which an event is reported, when so many milliseconds pass in steps of 4.
    fn times_of(wanted: LineEvent, reception: &mut Reception, time: u64) -> Vec<u64> {
        let start = reception.last_visit;
        let visit = |at| iter::repeat(at).zip(reception.end_visit(start + ms(at)));
        let events = (4..=time).step_by(4).flat_map(visit);
        events.filter_map(|(at, event)| (event == wanted).then_some(at)).collect()
    }

    fn silences(reception: &mut Reception, time: u64) -> Vec<u64> {
        times_of(LineEvent::Fault(LineFault::Silence), reception, time)
    }

    fn counts(reception: &mut Reception, time: u64) -> Vec<u64> {
        times_of(LineEvent::OctetsCounted, reception, time)
    }

    #[test]
    fn a_repeated_unit_passes_twice_and_a_message_always() {
        let mut reception = Reception::new(ChannelKind::Hdlc, Instant::now());
        let frames = [FISU, FISU, FISU, MESSAGE, MESSAGE, MESSAGE, FISU, &FISU[..4], &[0; 279]];
        assert_eq!(
            frames.map(|frame| reception.handle_frame(frame)),
            [Pass, Pass, Repetition, Pass, Pass, Pass, Pass, WrongLength, WrongLength]
        );
        assert_eq!(reception.handle_frame(&[0; 278]), Pass);
    }

    #[test]
    fn each_spell_of_silence_is_reported_once_where_it_means_something() {
        let mut reception = Reception::new(ChannelKind::Hdlc, Instant::now());
        for _ in 0..4 {
            assert_eq!(silences(&mut reception, 996), [0; 0]);
            reception.handle_frame(FISU);
        }
        assert_eq!(silences(&mut reception, 5000), [1000]);
        reception.handle_alarm(Some(LineAlarm::Red));
        assert_eq!(silences(&mut reception, 5000), [0; 0]);
        assert_eq!(reception.handle_alarm(None), Some(LineEvent::AlarmCleared));
        assert_eq!(reception.handle_alarm(None), None);
        assert_eq!(silences(&mut reception, 5000), [1000]);
        assert_eq!(silences(&mut Reception::new(ChannelKind::Mtp2, Instant::now()), 5000), [0; 0]);
    }

    #[test]
    fn the_end_of_a_silence_is_reported_once() {
        let mut reception = Reception::new(ChannelKind::Hdlc, Instant::now());
        assert_eq!(times_of(LineEvent::SilenceEnded, &mut reception, 2000), [0; 0]);
        reception.handle_frame(FISU);
        assert_eq!(times_of(LineEvent::SilenceEnded, &mut reception, 500), [4]);
    }

    #[test]
    fn octets_are_counted_from_a_loss_of_the_flags_to_a_good_unit_of_a_later_visit() {
        let losses: [fn(&mut Reception); 2] = [
            |it| _ = it.handle_lost_flags(LineFault::Abort, it.last_visit),
            |it| _ = it.handle_frame(&[0; 279]),
        ];
        let mut reception = Reception::new(ChannelKind::Hdlc, Instant::now());
        for lose_flags in losses {
            lose_flags(&mut reception);
            reception.handle_frame(FISU);
            assert_eq!(counts(&mut reception, 12), [8, 8, 12, 12]);
            reception.handle_frame(&FISU[..4]);
            assert_eq!(counts(&mut reception, 4), [4, 4]);
            reception.handle_frame(FISU);
            assert_eq!(counts(&mut reception, 100), [0; 0]);
        }
        losses[0](&mut reception);
        assert!(counts(&mut reception, 60_000).len() < 500, "counting ends with the silence");
    }

    #[test]
    fn octets_are_not_counted_after_an_overrun_or_where_good_units_are_hidden() {
        let now = Instant::now();
        let mut overrun = Reception::new(ChannelKind::Hdlc, now);
        overrun.handle_fault(LineFault::Overrun, now);
        for mut reception in [overrun, Reception::new(ChannelKind::Mtp2, now)] {
            reception.handle_lost_flags(LineFault::Abort, now);
            assert_eq!(counts(&mut reception, 500), [0; 0]);
        }
    }

    #[test]
    fn the_line_is_not_blamed_for_a_pause_of_the_gateway() {
        let start = Instant::now();
        let (mut reception, now) = (Reception::new(ChannelKind::Hdlc, start), start + ms(3000));
        assert_eq!(reception.end_visit(now).next(), None);
        let faults = [LineFault::Overrun, LineFault::BadFrame, LineFault::BadFrame];
        assert_eq!(faults.map(|it| reception.handle_fault(it, now).is_some()), [true, false, true]);
        reception.handle_fault(LineFault::Overrun, now);
        assert!(reception.handle_fault(LineFault::Abort, now + ms(100)).is_some());
    }
}
