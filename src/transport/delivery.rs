//! What becomes of the frames that the kernel has taken, when their connection ends.

use std::io;
use std::net::Shutdown;
use std::time::Duration;

use socket2::Socket;

use super::framing::Framing;
use super::sctp::{self, NotificationReader};
use super::sys::{self, ReceivedMessage};
use super::tcp::{self, WrittenFrames};
use crate::link::Undelivered;

/// How each kind of socket learns which frames the kernel did not deliver.
pub struct DeliveryTracker {
    framing: Framing,
    /// The frames that have been written, which only TCP has to remember.
    pub written: WrittenFrames,
    /// SCTP's reports of failed sends. A Unix socket needs neither field: a write is a delivery.
    pub notifications: NotificationReader,
}

impl DeliveryTracker {
    pub fn of(framing: Framing) -> Self {
        Self { framing, written: Default::default(), notifications: Default::default() }
    }

    /// Tells the far end that nothing follows what has been written.
    pub fn shut_down(&mut self, socket: &Socket) -> io::Result<()> {
        socket.shutdown(Shutdown::Write)?;
        self.written.record_fin();
        Ok(())
    }

    /// Reads once and keeps only the send failures. Returns how many octets were read.
    pub fn discard_input(&mut self, socket: &Socket) -> io::Result<usize> {
        let mut buffer = [0; 256 * sys::MAX_BATCH];
        let messages = sys::receive(socket, &mut buffer)?;
        for &ReceivedMessage { octets, flags } in &messages {
            if flags & libc::MSG_NOTIFICATION != 0 {
                self.notifications.read(octets, flags & libc::MSG_EOR != 0);
            }
        }
        Ok(messages.iter().map(|message| message.octets.len()).sum())
    }

    /// Whether the kernel is still trying to deliver some frames.
    pub fn is_delivering(&self, socket: &Socket) -> bool {
        match self.framing {
            Framing::Stream => self.written.is_delivering(socket),
            Framing::Sctp { .. } => sctp::holds_messages(socket),
            Framing::Packets | Framing::Timeslot => false,
        }
    }

    /// How long the kernel may go on delivering after a close. Later traffic is by then on another
    /// link, so TCP is soon cut short. SCTP returns its messages only if it fails by itself, which
    /// the default timers make it do within a quarter of this time.
    pub fn timeout(&self) -> Duration {
        Duration::from_secs(if matches!(self.framing, Framing::Sctp { .. }) { 60 } else { 1 })
    }

    /// Takes the frames that the kernel has given up. It gives up none while the connection lives.
    pub fn take_undelivered(&mut self, socket: &Socket) -> Undelivered {
        match self.framing {
            Framing::Stream if tcp::has_ended(socket) => self.written.take_undelivered(socket),
            Framing::Sctp { .. } if sctp::has_ended(socket) => {
                // An error that is pending would stop the first read.
                let _ = socket.take_error();
                while self.discard_input(socket).is_ok_and(|octets| octets > 0) {}
                self.notifications.take_undelivered()
            }
            _ => Undelivered::default(),
        }
    }

    /// Takes the frames that are known to be undelivered, and makes sure that none is sent once
    /// the socket has been dropped.
    pub fn abandon(&mut self, socket: &Socket) -> Undelivered {
        if self.is_delivering(socket) {
            // Should this fail, the frames are counted as lost although they may yet arrive.
            let _ = socket.set_linger(Some(Duration::ZERO));
        }
        match self.framing {
            Framing::Stream => self.written.take_undelivered(socket),
            _ => self.take_undelivered(socket),
        }
    }
}
