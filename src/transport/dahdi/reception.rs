//! What level 2 is told of all that a channel receives.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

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
/// While the gateway itself does not run, the far end is not taken to be silent.
const MAX_STEP: Duration = Duration::from_millis(20);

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
    silent_for: Duration,
    last_step: Instant,
    /// Until then, one fault is put down to an overrun.
    excused_until: Option<Instant>,
}

impl Reception {
    pub fn new(kind: ChannelKind, now: Instant) -> Self {
        let (last, copies, alarm, silent_for, excused_until) = Default::default();
        Self { kind, last, copies, alarm, silent_for, last_step: now, excused_until }
    }

    pub fn handle_frame(&mut self, frame: &[u8]) -> FrameFate {
        if !FRAME_LEN.contains(&frame.len()) {
            return FrameFate::WrongLength;
        }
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

    /// Takes the line's present alarm, and returns an event if that is news.
    pub fn handle_alarm(&mut self, alarm: Option<LineAlarm>) -> Option<LineEvent> {
        if std::mem::replace(&mut self.alarm, alarm) == alarm {
            return None;
        }
        (self.copies, self.silent_for) = (0, Duration::ZERO);
        Some(alarm.map_or(LineEvent::AlarmCleared, LineEvent::Alarm))
    }

    /// Lets time pass, and returns one event for each spell of silence. An `mtp2` channel is silent
    /// whenever its link is idle, so there silence says nothing.
    pub fn advance(&mut self, now: Instant) -> Option<LineEvent> {
        let step = (now - std::mem::replace(&mut self.last_step, now)).min(MAX_STEP);
        if self.kind == ChannelKind::Mtp2 || self.alarm.is_some() || self.silent_for >= MAX_SILENCE
        {
            return None;
        }
        self.silent_for += step;
        (self.silent_for >= MAX_SILENCE).then_some(LineEvent::Fault(LineFault::Silence))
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

    /// The times at which silence is reported, when so many milliseconds pass in steps of 4.
    fn silences(reception: &mut Reception, time: u64) -> Vec<u64> {
        let start = reception.last_step;
        (4..=time).step_by(4).filter(|&at| reception.advance(start + ms(at)).is_some()).collect()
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
    fn the_line_is_not_blamed_for_a_pause_of_the_gateway() {
        let start = Instant::now();
        let (mut reception, now) = (Reception::new(ChannelKind::Hdlc, start), start + ms(3000));
        assert_eq!(reception.advance(now), None);
        let faults = [LineFault::Overrun, LineFault::BadFrame, LineFault::BadFrame];
        assert_eq!(faults.map(|it| reception.handle_fault(it, now).is_some()), [true, false, true]);
        reception.handle_fault(LineFault::Overrun, now);
        assert!(reception.handle_fault(LineFault::Abort, now + ms(100)).is_some());
    }
}
