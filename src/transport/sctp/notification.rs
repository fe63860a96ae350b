//! What the kernel says of an association, between its messages (RFC 6458 §6.1).

use std::ffi::c_int;
use std::mem;
use std::net::IpAddr;

use super::socket::SOCKET_ADDRESS_LEN;
use crate::link::Undelivered;

const ASSOCIATION_CHANGE: u16 = 0x8001;
const PATH_CHANGE: u16 = 0x8002;
const SEND_FAILED: u16 = 0x8003;

/// A notification that calls for action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SctpNotification {
    /// The association was aborted, or the far end stopped answering.
    Lost,
    /// The far end has restarted, and remembers nothing of what went before.
    Restarted { outbound_streams: u16 },
    /// One of the far end's addresses has become reachable, or unreachable.
    Path { address: IpAddr, up: bool },
}

/// Reads one socket's notifications, and keeps the messages that its send failures return.
///
/// Linux reports the send failures after the loss of an association, but before its restart.
#[derive(Default)]
pub struct NotificationReader {
    /// The start of a notification that did not fit in one read.
    notification: Vec<u8>,
    /// The first fragments of a returned message. Each chunk has a notification of its own.
    message: Vec<u8>,
    undelivered: Undelivered,
}

impl NotificationReader {
    /// Takes a notification, or a piece of one.
    pub fn read(&mut self, piece: &[u8], is_last: bool) -> Option<SctpNotification> {
        self.notification.extend_from_slice(piece);
        let octets = is_last.then(|| mem::take(&mut self.notification))?;
        match u16::from_ne_bytes(field(&octets, 0)?) {
            ASSOCIATION_CHANGE => association_change(&octets),
            PATH_CHANGE => path_change(&octets),
            SEND_FAILED => self.keep_returned_chunk(&octets).and(None),
            _ => None,
        }
    }

    /// Whether any message has been returned since the last were taken.
    pub fn has_undelivered(&self) -> bool {
        !self.undelivered.is_empty() || !self.message.is_empty()
    }

    /// The messages that have been returned since the last call.
    pub fn take_undelivered(&mut self) -> Undelivered {
        mem::take(&mut self.undelivered)
    }

    /// Reads a `sctp_send_failed`. A message can have arrived only if its last chunk was sent.
    fn keep_returned_chunk(&mut self, octets: &[u8]) -> Option<()> {
        const FLAGS: usize = 2;
        const CHUNK_FLAGS: usize = 16;
        const DATA: usize = 48;
        const DATA_UNSENT: u16 = 0;
        /// The E bit of a DATA chunk (RFC 9260 §3.3.1).
        const LAST_FRAGMENT: u16 = 1;
        self.message.extend_from_slice(octets.get(DATA..)?);
        if u16::from_ne_bytes(field(octets, CHUNK_FLAGS)?) & LAST_FRAGMENT != 0 {
            let messages = match u16::from_ne_bytes(field(octets, FLAGS)?) {
                DATA_UNSENT => &mut self.undelivered.unsent,
                _ => &mut self.undelivered.in_doubt,
            };
            messages.push(mem::take(&mut self.message));
        }
        Some(())
    }
}

/// Where the type, the flags and the length of every notification end.
const BODY: usize = 8;

fn association_change(octets: &[u8]) -> Option<SctpNotification> {
    const COMMUNICATION_LOST: u16 = 1;
    const RESTART: u16 = 2;
    match u16::from_ne_bytes(field(octets, BODY)?) {
        COMMUNICATION_LOST => Some(SctpNotification::Lost),
        RESTART => Some(SctpNotification::Restarted {
            outbound_streams: u16::from_ne_bytes(field(octets, BODY + 4)?),
        }),
        _ => None,
    }
}

fn path_change(octets: &[u8]) -> Option<SctpNotification> {
    let address = match c_int::from(u16::from_ne_bytes(field(octets, BODY)?)) {
        libc::AF_INET => IpAddr::from(field::<4>(octets, BODY + 4)?),
        _ => IpAddr::from(field::<16>(octets, BODY + 8)?).to_canonical(),
    };
    let state = c_int::from_ne_bytes(field(octets, BODY + SOCKET_ADDRESS_LEN)?);
    // The state is 0 for an available address, and 1 for an unreachable one.
    (state <= 1).then_some(SctpNotification::Path { address, up: state == 0 })
}

fn field<const N: usize>(octets: &[u8], at: usize) -> Option<[u8; N]> {
    octets.get(at..)?.first_chunk().copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn notification(kind: u16, flags: u16, body: &[u8]) -> Vec<u8> {
        [&kind.to_ne_bytes()[..], &flags.to_ne_bytes(), &[0; 4], body].concat()
    }

    #[test]
    fn notifications_are_read_and_the_idle_ones_ignored() {
        let read = |kind: u16, body: &[u8]| {
            NotificationReader::default().read(&notification(kind, 0, body), true)
        };
        assert_eq!(read(0x8001, &0u16.to_ne_bytes()), None);
        assert_eq!(read(0x8001, &1u16.to_ne_bytes()), Some(SctpNotification::Lost));
        let restart = [2u16, 0, 3, 9].map(u16::to_ne_bytes).concat();
        let restarted = SctpNotification::Restarted { outbound_streams: 3 };
        assert_eq!(read(0x8001, &restart), Some(restarted));

        let mut path = [&2u16.to_ne_bytes()[..], &[0x0B, 0x59, 192, 0, 2, 1]].concat();
        path.resize(128, 0);
        assert_eq!(read(0x8002, &path), None);
        path.extend(1i32.to_ne_bytes());
        let down = SctpNotification::Path { address: [192, 0, 2, 1].into(), up: false };
        assert_eq!(read(0x8002, &path), Some(down));
    }

    #[test]
    fn a_returned_message_is_joined_from_its_chunks_and_is_unsent_if_the_last_one_is() {
        let (sent, unsent) = (1, 0);
        let (whole, first, last) = (3u16, 2, 1);
        let chunks =
            [(sent, whole, "one"), (sent, first, "tw"), (unsent, last, "o"), (unsent, whole, "3")];
        let mut reader = NotificationReader::default();
        for (state, fragment, data) in chunks {
            let body = [&[0; 8][..], &fragment.to_ne_bytes(), &[0; 30], data.as_bytes()].concat();
            let octets = notification(0x8003, state, &body);
            assert_eq!(reader.read(&octets[..20], false), None);
            assert_eq!(reader.read(&octets[20..], true), None);
        }
        let expected =
            Undelivered { in_doubt: vec!["one".into()], unsent: vec!["two".into(), "3".into()] };
        assert_eq!(reader.take_undelivered(), expected);
    }
}
