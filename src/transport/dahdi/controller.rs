//! The thread that serves one channel: it keeps the line filled, and relays frames and events.
//!
//! It visits the driver at intervals instead of waiting on it, because the driver wakes a waiter
//! for each fill-in unit that goes out or comes in.

use std::io::{self, Read};
use std::thread;
use std::time::{Duration, Instant};

use socket2::{Domain, Socket, Type};
use tracing::warn;

use super::channel::{Attempt, BUFFER_COUNT, BUFFER_LEN, ChannelKind, DahdiChannel, DriverEvent};
use super::packet::packet_of;
use super::reception::{FrameFate, MAX_STATUS_LEN, Reception};
use crate::link::{LineAlarm, LineEvent, LineFault, TimeslotBacklog};
use crate::transport::sys;

/// The longest time between two visits to the driver. That much fill-in is written ahead, so a
/// message waits about as long as it takes to send.
const VISIT_INTERVAL: Duration = Duration::from_millis(4);

/// The driver raises no event when one alarm turns into another or the channel is reconfigured, and
/// drops events when it has many. So it is asked this often.
const INSPECTION_INTERVAL: Duration = Duration::from_secs(1);

/// A driver that refuses a frame at so many visits, which take two seconds, has stopped sending.
const MAX_REFUSALS: u32 = 500;

/// Closing discards what the driver holds, so the last status is given this long to go out.
const CLOSE_DELAY: Duration = Duration::from_millis(50);

/// Starts a channel's thread, and returns the socket on which it exchanges frames. The thread ends,
/// and the channel closes, when the socket is closed; and the other way round if the channel fails.
pub fn attach(channel: DahdiChannel) -> io::Result<Socket> {
    let (socket, relay) = Socket::pair(Domain::UNIX, Type::SEQPACKET, None)?;
    socket.set_nonblocking(true)?;
    let (number, now) = (channel.number, Instant::now());
    let mut controller = ChannelController {
        reception: Reception::new(channel.kind, now),
        channel,
        relay,
        backlog: TimeslotBacklog::new(now),
        next_inspection: now,
    };
    thread::Builder::new().name(format!("dahdi-{number}")).spawn(move || {
        use io::ErrorKind::{BrokenPipe, ConnectionReset};
        match controller.run() {
            Err(error) if !matches!(error.kind(), BrokenPipe | ConnectionReset) => {
                warn!(channel = number, %error, "a DAHDI channel has failed");
            }
            _ => {}
        }
    })?;
    Ok(socket)
}

struct ChannelController {
    /// This is dropped before `relay`, so the channel is free by the time the relay sees the end.
    channel: DahdiChannel,
    /// Sending on this blocks, which loses no event. The relay never waits for this thread.
    relay: Socket,
    reception: Reception,
    backlog: TimeslotBacklog,
    next_inspection: Instant,
}

impl ChannelController {
    fn run(&mut self) -> io::Result<()> {
        let (mut buffer, mut len) = ([0; BUFFER_LEN], 0);
        loop {
            self.receive()?;
            self.fill_with(&buffer[..len])?;
            if sys::wait_for_input(&self.relay, VISIT_INTERVAL)? {
                len = self.relay.read(&mut buffer)?;
                if len == 0 {
                    thread::sleep(CLOSE_DELAY);
                    return Ok(());
                }
                self.transmit(&buffer[..len])?;
            }
        }
    }

    /// Repeats the last frame until the next visit, unless it was a message or the driver does so.
    fn fill_with(&mut self, last: &[u8]) -> io::Result<()> {
        if self.channel.kind == ChannelKind::Hdlc && (1..=MAX_STATUS_LEN).contains(&last.len()) {
            let now = Instant::now();
            while self.backlog.falls_to(VISIT_INTERVAL) < now && self.try_write(last)? {}
        }
        Ok(())
    }

    /// Writes one of level 2's frames, and goes on receiving while the driver has no room for it.
    fn transmit(&mut self, frame: &[u8]) -> io::Result<()> {
        for _ in 0..MAX_REFUSALS {
            if self.try_write(frame)? {
                return Ok(());
            }
            thread::sleep(VISIT_INTERVAL);
            self.receive()?;
        }
        Err(io::Error::other("the driver sends nothing; see that the span runs, with `dahdi_test`"))
    }

    /// Returns whether the driver had room.
    fn try_write(&mut self, frame: &[u8]) -> io::Result<bool> {
        loop {
            match self.channel.write(frame)? {
                Attempt::Done(_) => break,
                Attempt::WouldBlock => return Ok(false),
                Attempt::EventWaits => self.take_events()?,
            }
        }
        self.backlog.push(frame, Instant::now());
        Ok(true)
    }

    /// Passes on the frames and the events that the driver holds.
    fn receive(&mut self) -> io::Result<()> {
        let (mut buffer, now) = ([0; BUFFER_LEN], Instant::now());
        if self.next_inspection <= now {
            self.next_inspection = now + INSPECTION_INTERVAL;
            self.inspect()?;
        }
        // The bound gives sending its turn even on a host that reads no faster than frames come.
        for _ in 0..BUFFER_COUNT {
            match self.channel.read(&mut buffer)? {
                Attempt::Done(len) => match self.reception.handle_frame(&buffer[..len]) {
                    FrameFate::Pass => self.send(&buffer[..len])?,
                    FrameFate::Repetition => {}
                    FrameFate::WrongLength => {
                        self.report(Some(LineEvent::Fault(LineFault::BadFrame)))?;
                    }
                },
                Attempt::WouldBlock => break,
                Attempt::EventWaits => self.take_events()?,
            }
        }
        self.reception.end_visit(now).try_for_each(|event| self.report(Some(event)))
    }

    fn inspect(&mut self) -> io::Result<()> {
        if self.channel.is_reconfigured()? {
            return Err(io::Error::other(
                "`dahdi_cfg` has changed its kind, so it is opened again",
            ));
        }
        let event = self.reception.handle_alarm(self.channel.alarm()?);
        self.report(event)
    }

    fn take_events(&mut self) -> io::Result<()> {
        while let Some(event) = self.channel.next_event()? {
            let (reception, now) = (&mut self.reception, Instant::now());
            let event = match event {
                DriverEvent::Alarm => {
                    reception.handle_alarm(self.channel.alarm()?.or(Some(LineAlarm::Other)))
                }
                DriverEvent::AlarmCleared => reception.handle_alarm(self.channel.alarm()?),
                DriverEvent::Abort => reception.handle_lost_flags(LineFault::Abort, now),
                DriverEvent::TooLong => reception.handle_lost_flags(LineFault::BadFrame, now),
                DriverEvent::WrongCheckBits => reception.handle_fault(LineFault::BadFrame, now),
                DriverEvent::ReadOverrun => reception.handle_fault(LineFault::Overrun, now),
            };
            self.report(event)?;
        }
        Ok(())
    }

    fn report(&self, event: Option<LineEvent>) -> io::Result<()> {
        event.map_or(Ok(()), |event| self.send(&packet_of(event)))
    }

    fn send(&self, packet: &[u8]) -> io::Result<()> {
        self.relay.send_with_flags(packet, libc::MSG_NOSIGNAL).map(drop)
    }
}
