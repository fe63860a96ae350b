//! What MTP2 and M2PA have in common: the life of a link, and the buffer from which MTP3 retrieves
//! messages when it fails. Each protocol adds a [`Procedure`] that speaks its own frames.

mod buffer;
mod control;
mod queue;

use std::fmt::Debug;
use std::time::{Duration, Instant};

pub use buffer::{Buffer, Mark};
pub use control::{Control, Signal, State};
pub use queue::Queue;

/// The numbers in which the two protocols differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameters {
    /// The highest sequence number, all ones, which is also the one before the first.
    pub last_number: u32,
    /// The most messages that may await acknowledgement.
    pub window: usize,
    /// How long one may await it (T7).
    pub acknowledgement: Duration,
    /// The most octets worth queueing, whatever limit is configured.
    pub max_queue: usize,
}

/// Why something that arrived goes no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discard {
    /// It held no message, or one that the far end will send again.
    Frame(&'static str),
    /// A message is lost with it.
    Message(&'static str),
}

/// One protocol's frames, on one connection.
pub trait Procedure: Debug + Send {
    /// Takes a frame. Gives the message in it, from the service octet on, if one is accepted.
    fn handle_frame<'a>(
        &mut self,
        control: &mut Control,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Option<&'a [u8]>, Discard>;

    /// Appends the next frame that is due, and gives its stream.
    fn poll_transmit(
        &mut self,
        control: &mut Control,
        now: Instant,
        out: &mut Vec<u8>,
    ) -> Option<u16>;

    /// When a frame falls due, if nothing else happens.
    fn poll_timeout(&self, control: &Control) -> Option<Instant>;
}

/// The first of several deadlines.
pub fn earliest(deadlines: impl IntoIterator<Item = Option<Instant>>) -> Option<Instant> {
    deadlines.into_iter().flatten().min()
}
