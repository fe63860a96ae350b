//! What MTP3 needs from a level 2 protocol.

use std::fmt::Debug;
use std::time::Instant;

use super::control::LinkControl;
use crate::link::error::Level2Error;

/// One protocol's frames, on one connection.
pub trait Level2Protocol: Debug + Send {
    /// Takes a frame. Returns the message in it, from the service octet on, if one is accepted.
    fn handle_frame<'a>(
        &mut self,
        control: &mut LinkControl,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Option<&'a [u8]>, Level2Error>;

    /// Appends the next frame that is due, and returns its stream.
    fn poll_transmit(
        &mut self,
        control: &mut LinkControl,
        now: Instant,
        out: &mut Vec<u8>,
    ) -> Option<u16>;

    /// When a frame falls due, if nothing else happens.
    fn poll_timeout(&self, control: &LinkControl) -> Option<Instant>;
}
