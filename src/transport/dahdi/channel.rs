//! One open channel of the driver. The numbers and offsets are those of `dahdi/user.h`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;

use crate::link::LineAlarm;
use crate::transport::sys::{self, DahdiRequest};

const DEVICE: &str = "/dev/dahdi/channel";

/// The size of each of the driver's buffers, which must exceed that of the longest frame.
pub const BUFFER_LEN: usize = 512;
/// The most buffers that the driver grants each way. An `mtp2` channel needs a power of two.
pub const BUFFER_COUNT: usize = 32;

/// Reads and writes fail with this error number for as long as an event waits.
const EVENT_WAITS: i32 = 500;

/// Why a channel cannot be used, and what to do about it.
#[derive(Debug, thiserror::Error)]
pub enum ChannelError {
    #[error(
        "there is no {DEVICE}; load the card's driver and, under systemd, install the drop-in \
         `dahdi.conf`, without which the unit hides every device"
    )]
    NoDevice,
    #[error(
        "this account may not open {DEVICE}; install `varco-dahdi.rules` for udev and the drop-in \
         `dahdi.conf` for systemd, or add the account to the device's group; restart the unit if \
         it started before the driver was loaded"
    )]
    Forbidden,
    #[error(
        "the driver has no such channel; channels are counted across all spans, as `dahdi_scan` \
         shows, so timeslot 16 of the second E1 is 47"
    )]
    NoChannel,
    #[error(
        "it is not configured for signalling; write `mtp2={0}` or `fcshdlc={0}` in \
         /etc/dahdi/system.conf and run `dahdi_cfg`, or correct `dahdi_channel`"
    )]
    NotSignalling(u16),
    #[error(
        "it is busy; stop the program that has it open, or take it out of the `dacs` lines of \
         /etc/dahdi/system.conf"
    )]
    Busy,
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl ChannelError {
    fn opening(error: io::Error) -> Self {
        match error.raw_os_error() {
            Some(libc::ENOENT | libc::ENXIO | libc::ENODEV) => Self::NoDevice,
            Some(libc::EACCES | libc::EPERM) => Self::Forbidden,
            _ => error.into(),
        }
    }

    fn choosing(number: u16, error: io::Error) -> Self {
        match error.raw_os_error() {
            Some(libc::EINVAL) => Self::NoChannel,
            Some(libc::ENXIO) => Self::NotSignalling(number),
            Some(libc::EBUSY) => Self::Busy,
            _ => error.into(),
        }
    }
}

/// What the driver does for a channel, as `system.conf` chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelKind {
    /// `fcshdlc` or `hardhdlc`: each frame goes out once, and every frame that arrives is delivered.
    Hdlc,
    /// `mtp2`: the last frame is repeated, and one that equals the one before is not delivered.
    Mtp2,
}

impl ChannelKind {
    /// The kind that a channel's parameters give, if it is one for signalling.
    fn of(parameters: &[i32]) -> Option<Self> {
        const SIGNALLING: usize = 3;
        const SIG_HDLCFCS: i32 = 0x380;
        const SIG_HARDHDLC: i32 = 0x8_0080;
        const SIG_MTP2: i32 = 0x10_0380;
        match parameters[SIGNALLING] {
            SIG_HDLCFCS | SIG_HARDHDLC => Some(Self::Hdlc),
            SIG_MTP2 => Some(Self::Mtp2),
            _ => None,
        }
    }
}

/// What the driver reports between frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DriverEvent {
    Alarm,
    AlarmCleared,
    Abort,
    /// A frame was too long for a buffer.
    TooLong,
    WrongCheckBits,
    ReadOverrun,
}

/// The outcome of a read or a write, neither of which ever blocks.
pub enum Attempt {
    /// So many octets were read or written.
    Done(usize),
    WouldBlock,
    /// Nothing moves until [`DahdiChannel::next_event`] has returned every event.
    EventWaits,
}

pub struct DahdiChannel {
    device: File,
    pub number: u16,
    pub kind: ChannelKind,
    span: i32,
}

impl DahdiChannel {
    pub fn open(number: u16) -> Result<Self, ChannelError> {
        const SPAN: usize = 1;
        const SEND_AT_ONCE: i32 = 0;
        let mut options = File::options();
        options.read(true).write(true).custom_flags(libc::O_NONBLOCK);
        let device = options.open(DEVICE).map_err(ChannelError::opening)?;
        sys::ask_dahdi(&device, DahdiRequest::Specify, &[number.into()])
            .map_err(|error| ChannelError::choosing(number, error))?;
        let parameters = sys::ask_dahdi(&device, DahdiRequest::GetParameters, &[])?;
        let kind = ChannelKind::of(&parameters).ok_or(ChannelError::NotSignalling(number))?;
        let buffers = [SEND_AT_ONCE, SEND_AT_ONCE, BUFFER_COUNT as i32, BUFFER_LEN as i32];
        sys::ask_dahdi(&device, DahdiRequest::SetBuffers, &buffers)?;
        sys::ask_dahdi(&device, DahdiRequest::ReportOverruns, &[1])?;
        Ok(Self { device, number, kind, span: parameters[SPAN] })
    }

    /// Reads one frame, with its check octets.
    pub fn read(&self, buffer: &mut [u8; BUFFER_LEN]) -> io::Result<Attempt> {
        attempt((&self.device).read(buffer))
    }

    /// Writes one frame. The driver replaces its last two octets with the check bits.
    pub fn write(&self, frame: &[u8]) -> io::Result<Attempt> {
        attempt((&self.device).write(frame))
    }

    /// Takes the oldest event that concerns a signalling channel.
    pub fn next_event(&self) -> io::Result<Option<DriverEvent>> {
        loop {
            return Ok(Some(match sys::ask_dahdi(&self.device, DahdiRequest::GetEvent, &[])?[0] {
                0 => return Ok(None),
                4 => DriverEvent::Alarm,
                5 => DriverEvent::AlarmCleared,
                6 => DriverEvent::Abort,
                7 => DriverEvent::TooLong,
                8 => DriverEvent::WrongCheckBits,
                29 => DriverEvent::ReadOverrun,
                _ => continue,
            }));
        }
    }

    /// Whether `dahdi_cfg` has changed the channel's kind, which it may do to one that is open.
    pub fn is_reconfigured(&self) -> io::Result<bool> {
        let parameters = sys::ask_dahdi(&self.device, DahdiRequest::GetParameters, &[])?;
        Ok(ChannelKind::of(&parameters) != Some(self.kind))
    }

    /// The line's present alarm.
    pub fn alarm(&self) -> io::Result<Option<LineAlarm>> {
        const ALARMS: usize = 16;
        Ok(gravest(sys::ask_dahdi(&self.device, DahdiRequest::GetSpan, &[self.span])?[ALARMS]))
    }
}

fn attempt(result: io::Result<usize>) -> io::Result<Attempt> {
    match result {
        Ok(len) => Ok(Attempt::Done(len)),
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(Attempt::WouldBlock),
        Err(error) if error.raw_os_error() == Some(EVENT_WAITS) => Ok(Attempt::EventWaits),
        Err(error) => Err(error),
    }
}

/// The alarm that explains the others, among the bits that the driver has set.
fn gravest(bits: i32) -> Option<LineAlarm> {
    use LineAlarm::*;
    let alarms = [(16, Blue), (8, Red), (4, Yellow), (2, Loopback), (1, Recovering), (!0, Other)];
    alarms.into_iter().find_map(|(mask, alarm)| (bits & mask != 0).then_some(alarm))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_ones_explain_the_loss_of_framing_that_comes_with_them() {
        let names = [0, 8, 16 | 8, 4, 32].map(|bits| gravest(bits).map(LineAlarm::name));
        assert_eq!(names, [None, Some("red"), Some("blue"), Some("yellow"), Some("other")]);
    }
}
