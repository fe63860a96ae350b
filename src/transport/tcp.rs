//! TCP sockets, and the record of what one has yet to deliver.

use std::io;
use std::time::Duration;

use bytes::{Buf, BytesMut};
use socket2::{Domain, Socket, TcpKeepalive, Type};

use super::sys::{self, SendQueue};
use crate::link::Undelivered;

/// How many octets are written before the kernel is asked which of them it still holds.
const TRIM_INTERVAL: usize = 32 * 1024;

/// Makes a socket. A listener hands these options down to its connections.
pub fn socket(domain: Domain) -> io::Result<Socket> {
    let socket = Socket::new(domain, Type::STREAM, None)?;
    socket.set_tcp_nodelay(true)?;
    // Left to itself, TCP takes from a quarter of an hour to for ever to notice a dead host.
    let probe = Duration::from_secs(10);
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(probe).with_interval(probe))?;
    socket.set_tcp_user_timeout(Some(Duration::from_secs(60)))?;
    Ok(socket)
}

/// A copy of the last frames written to a connection.
///
/// Unlike SCTP, TCP returns nothing when a connection dies. It does say how many octets were not
/// acknowledged and how many were never sent, and this copy turns those numbers into frames.
#[derive(Default)]
pub struct WrittenFrames {
    /// The octets start with a whole frame, and may end in part of one.
    octets: BytesMut,
    since_trim: usize,
    /// Whether a FIN follows the octets. The kernel counts it as one more.
    has_fin: bool,
}

impl WrittenFrames {
    /// Notes what the socket has just taken.
    pub fn record(&mut self, socket: &Socket, written: &[u8]) {
        self.octets.extend_from_slice(written);
        self.since_trim += written.len();
        if self.since_trim >= TRIM_INTERVAL {
            self.since_trim = 0;
            self.keep_last(self.queued(socket, SendQueue::Unacknowledged));
            // The room that a backlog took is given back once the backlog has gone.
            if self.octets.len() < TRIM_INTERVAL && self.octets.try_reclaim(16 * TRIM_INTERVAL) {
                self.octets = BytesMut::from(&self.octets[..]);
            }
        }
    }

    /// Notes that the socket has been shut down for writing.
    pub fn record_fin(&mut self) {
        self.has_fin = true;
    }

    /// Whether the kernel is still trying to deliver some frames.
    pub fn is_delivering(&self, socket: &Socket) -> bool {
        !has_ended(socket) && self.queued(socket, SendQueue::Unacknowledged) > 0
    }

    /// Takes the frames that the far end has not acknowledged. Until the connection has ended,
    /// the kernel may send any of them at any moment, so all are in doubt.
    pub fn take_undelivered(&mut self, socket: &Socket) -> Undelivered {
        let unsent = if has_ended(socket) { self.queued(socket, SendQueue::Unsent) } else { 0 };
        self.take_last(self.queued(socket, SendQueue::Unacknowledged), unsent)
    }

    fn queued(&self, socket: &Socket, which: SendQueue) -> usize {
        sys::queued_octets(socket, which).unwrap_or(0).saturating_sub(self.has_fin.into())
    }

    /// A frame that was only partly written is left out, because its outbox still has all of it.
    fn take_last(&mut self, unacknowledged: usize, unsent: usize) -> Undelivered {
        self.keep_last(unacknowledged);
        let mut undelivered = Undelivered::default();
        while let Some(len) = first_frame_len(&self.octets) {
            let frame = self.octets.split_to(len).to_vec();
            let is_wholly_sent = self.octets.len() >= unsent;
            if is_wholly_sent { &mut undelivered.in_doubt } else { &mut undelivered.unsent }
                .push(frame);
        }
        undelivered
    }

    /// Forgets the frames that have no part in the last `count` octets.
    fn keep_last(&mut self, count: usize) {
        let mut kept = &self.octets[..];
        while let Some(len) = first_frame_len(kept).filter(|len| kept.len() - len >= count) {
            kept = &kept[len..];
        }
        self.octets.advance(self.octets.len() - kept.len());
    }
}

/// Whether the connection has been reset, has timed out, or has been closed by both ends.
pub fn has_ended(socket: &Socket) -> bool {
    socket.peer_addr().is_err()
}

/// The length of the first frame, if all of it is there. The gateway wrote these frames itself,
/// so their common header needs no other check.
fn first_frame_len(octets: &[u8]) -> Option<usize> {
    let [_, _, _, _, length @ ..] = *octets.first_chunk::<8>()?;
    Some(u32::from_be_bytes(length) as usize).filter(|len| (8..=octets.len()).contains(len))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_delivered_once_its_last_octet_is_acknowledged_and_in_doubt_once_that_is_sent() {
        let [a, b, c, d] = [1, 2, 3, 4].map(|mark| vec![1, 0, 1, 1, 0, 0, 0, 10, mark, mark]);
        let split = |unacknowledged, unsent| {
            let octets = [&a[..], &b, &c, &d[..9]].concat()[..].into();
            let taken =
                WrittenFrames { octets, ..Default::default() }.take_last(unacknowledged, unsent);
            [taken.in_doubt, taken.unsent]
                .map(|it| it.iter().map(|frame| frame[9]).collect::<Vec<_>>())
        };
        assert_eq!(split(0, 0), [[0; 0]; 2]);
        assert_eq!(split(9, 9), [[0; 0]; 2]);
        assert_eq!(split(29, 9), [vec![2, 3], vec![]]);
        assert_eq!(split(30, 10), [vec![1, 2], vec![3]]);
        assert_eq!(split(39, 39), [vec![], vec![1, 2, 3]]);
    }
}
