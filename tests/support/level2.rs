//! Level 2 of a scripted neighbour: M2PA (RFC 4165) or MTP2 (Q.703).

use std::io::Write;

use socket2::Socket;

use super::{Peer, Tcp, Transport};

pub enum Medium {
    M2pa(Peer, Transport),
    Mtp2(Socket),
}

pub struct Line {
    pub medium: Medium,
    /// The highest sequence number.
    last: u32,
    pub bsn: u32,
    pub fsn: u32,
    /// Whether messages are ignored.
    pub deaf: bool,
    /// Whether the gateway's frames are acted on at all.
    is_listening: bool,
    /// Whether an alignment has begun since the gateway last said Out of Service.
    is_started: bool,
    /// Whether level 3 has finished its tests since then.
    pub is_tested: bool,
    pub heard: Vec<Vec<u8>>,
}

impl Line {
    pub fn new(medium: Medium, is_listening: bool) -> Self {
        let last = if let Medium::Mtp2(_) = medium { 0x7f } else { 0xff_ffff };
        let (deaf, is_started, is_tested, heard) = Default::default();
        Self {
            medium,
            last,
            bsn: last,
            fsn: last,
            deaf,
            is_listening,
            is_started,
            is_tested,
            heard,
        }
    }

    /// Says Out of Service on M2PA, and waits for the gateway's Alignment.
    pub fn begin_to_listen(&mut self) {
        self.is_listening = true;
        self.statuses(&[9]);
    }

    /// Follows the gateway through alignment, asking for emergency proving, and gives a message.
    pub fn handle(&mut self, frame: Vec<u8>) -> Option<Vec<u8>> {
        self.heard.push(frame.clone());
        let (fsn, message) = match (&self.medium, &frame[..]) {
            _ if !self.is_listening => return None,
            (Medium::M2pa(..), [1, 0, 11, 1, _, _, _, _, _, _, _, _, 0, a, b, c, 0, data @ ..]) => {
                (u32::from_be_bytes([0, *a, *b, *c]), data)
            }
            (Medium::Mtp2(_), [_, forward, 3..=63, data @ .., _, _]) => {
                (u32::from(forward & 0x7f), data)
            }
            (Medium::M2pa(..), [1, 0, 11, 2, .., 9]) | (Medium::Mtp2(_), [_, _, 1, 3, _, _]) => {
                (self.is_started, self.is_tested) = (false, false);
                return None;
            }
            (Medium::M2pa(..), [1, 0, 11, 2, .., 1]) if !self.is_started => {
                self.start();
                return self.statuses(&[9, 1, 3]);
            }
            (Medium::M2pa(..), [1, 0, 11, 2, .., 4]) => return self.statuses(&[4]),
            (Medium::Mtp2(_), [_, _, 1, 0..=2, _, _]) => {
                self.start();
                return self.statuses(&[2]);
            }
            (Medium::Mtp2(_), [_, _, 0, _, _]) => {
                self.write(None, &[]);
                return None;
            }
            _ => return None,
        };
        if self.deaf {
            return None;
        }
        self.bsn = (self.bsn + 1) & self.last;
        assert_eq!(fsn, self.bsn, "the gateway's forward sequence number");
        self.write(None, &[]);
        Some(message.to_vec())
    }

    fn start(&mut self) {
        (self.is_started, self.bsn, self.fsn) = (true, self.last, self.last);
    }

    fn statuses(&mut self, codes: &[u8]) -> Option<Vec<u8>> {
        codes.iter().for_each(|&code| self.write(Some(code), &[]));
        None
    }

    pub fn send(&mut self, unit: &[u8]) {
        self.fsn = (self.fsn + 1) & self.last;
        self.write(None, unit);
    }

    /// A status, a message, or with neither an acknowledgement. The gateway may have closed.
    fn write(&mut self, status: Option<u8>, unit: &[u8]) {
        match self.medium {
            Medium::M2pa(..) => {
                let (kind, stream, body) = match (status, unit) {
                    (Some(code), _) => (2, 0, vec![0, 0, 0, code]),
                    (None, []) => (1, 1, vec![]),
                    (None, _) => (1, 1, [&[0], unit].concat()),
                };
                let numbers = [16 + body.len() as u32, self.bsn, self.fsn].map(u32::to_be_bytes);
                let frame = [&[1, 0, 11, kind], numbers.as_flattened(), &body].concat();
                self.write_frame(stream, &frame);
            }
            Medium::Mtp2(_) => {
                let body = [status.as_slice(), unit].concat();
                let header = [0x80 | self.bsn, 0x80 | self.fsn, body.len().min(63) as u32];
                self.write_frame(
                    0,
                    &[&header.map(|field| field as u8)[..], &body, &[0; 2]].concat(),
                );
            }
        }
    }

    pub fn write_frame(&mut self, stream: u16, frame: &[u8]) {
        match &mut self.medium {
            Medium::M2pa(association, Tcp) => _ = association.socket.write_all(frame),
            Medium::M2pa(association, _) => association.send_on_stream(stream, 5, frame),
            Medium::Mtp2(socket) => _ = socket.send(frame),
        }
    }
}
