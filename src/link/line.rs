//! What an E1 line says of itself, beside the signal units that it carries.

/// An alarm of the whole 2 Mbit/s line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineAlarm {
    /// The signal or its frame alignment is lost.
    Red,
    /// The alarm indication signal, which is all ones, is received.
    Blue,
    /// The far end sends the remote alarm indication.
    Yellow,
    Loopback,
    /// An alarm has ended, and the driver waits for the line to settle.
    Recovering,
    /// The alarm is of another kind, or was over before its kind could be read.
    Other,
}

impl LineAlarm {
    pub const ALL: [Self; 6] =
        [Self::Red, Self::Blue, Self::Yellow, Self::Loopback, Self::Recovering, Self::Other];

    pub fn name(self) -> &'static str {
        match self {
            Self::Red => "red",
            Self::Blue => "blue",
            Self::Yellow => "yellow",
            Self::Loopback => "loopback",
            Self::Recovering => "recovering",
            Self::Other => "other",
        }
    }

    /// What is wrong, and where to look.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Red => {
                "red alarm: no framed signal arrives; check the cable, and the span's `crc4`"
            }
            Self::Blue => {
                "blue alarm (AIS): transmission equipment reports a fault further along the line"
            }
            Self::Yellow => {
                "yellow alarm (RAI): the far end does not receive us; check the transmit pair, \
                 and the span's `crc4`"
            }
            Self::Loopback => "the line is looped back; end the loopback test",
            Self::Recovering => "the line is recovering from an alarm",
            Self::Other => "the line has raised an alarm; `dahdi_scan` shows whether it lasts",
        }
    }
}

/// A fault in what arrives on the signalling timeslot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineFault {
    /// A frame has wrong check bits, or a length that no signal unit has.
    BadFrame,
    /// Seven ones have cut a frame short.
    Abort,
    /// The gateway read too late, and the driver dropped frames. The line is not to blame.
    Overrun,
    /// Not even fill-in units arrive.
    Silence,
}

impl LineFault {
    pub const ALL: [Self; 4] = [Self::BadFrame, Self::Abort, Self::Overrun, Self::Silence];

    pub fn name(self) -> &'static str {
        match self {
            Self::BadFrame => "bad-frame",
            Self::Abort => "abort",
            Self::Overrun => "overrun",
            Self::Silence => "silence",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineEvent {
    /// An alarm has begun, or has changed its kind.
    Alarm(LineAlarm),
    AlarmCleared,
    Fault(LineFault),
    /// Sixteen more octets have passed since the flags were lost, and no good unit (Q.703 §4.1.4).
    OctetsCounted,
    /// Units arrive again after a [`LineFault::Silence`].
    SilenceEnded,
}

/// The state and the history of a link's line, since the link was configured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineStatus {
    pub alarm: Option<LineAlarm>,
    alarms: u64,
    faults: [u64; LineFault::ALL.len()],
}

impl LineStatus {
    pub(super) fn record(&mut self, event: LineEvent) {
        match event {
            LineEvent::Alarm(alarm) => {
                self.alarms += u64::from(self.alarm.replace(alarm).is_none())
            }
            LineEvent::AlarmCleared => self.alarm = None,
            LineEvent::Fault(fault) => self.faults[fault as usize] += 1,
            LineEvent::OctetsCounted | LineEvent::SilenceEnded => {}
        }
    }

    /// How often each kind of event has happened, by its name.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        let faults = LineFault::ALL.map(LineFault::name).into_iter().zip(self.faults);
        [("alarm", self.alarms)].into_iter().chain(faults)
    }
}
