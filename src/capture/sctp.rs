//! SCTP (RFC 9260): bundled chunks, fragmented messages and retransmissions.

use std::hash::BuildHasher;
use std::io;
use std::time::Duration;

use foldhash::quality::FixedState;
use nom::Parser;
use nom::number::complete::{be_u16, be_u32, u8 as octet};

use super::recent::Recent;
use super::{Sink, Skipped, sigtran};
use crate::wire::m3ua::MAX_FRAME;

const DATA: u8 = 0;
const COOKIE_ECHO: u8 = 10;
const COOKIE_ACK: u8 = 11;
const BEGINNING: u8 = 0x02;
const ENDING: u8 = 0x01;

/// The payload protocol identifiers of M2UA, M3UA and M2PA.
const SIGTRAN: [u32; 3] = [2, 3, 5];

/// How many TSNs back a retransmission is recognised, and for how long: RTO.Max.
const REMEMBERED: usize = 256;
const MAX_RETRANSMISSION_DELAY: Duration = Duration::from_secs(60);

const MAX_FRAGMENTS: usize = 256;

#[derive(Default)]
pub struct SctpAssociations {
    /// The key is the ports and the verification tag, which stay the same on every path of a
    /// multihomed host.
    senders: Recent<[u8; 8], SctpSender>,
    unused_fragments: usize,
}

/// One direction of an association.
#[derive(Default)]
struct SctpSender {
    /// The digest and the time of each recent chunk, indexed by the low bits of its TSN.
    sent: Vec<Option<(u64, Duration)>>,
    /// The fragments of incomplete messages, in TSN order.
    fragments: Vec<Fragment>,
}

struct Fragment {
    tsn: u32,
    flags: u8,
    octets: Vec<u8>,
}

impl SctpAssociations {
    pub fn handle_packet(&mut self, packet: &[u8], sink: &mut Sink) -> io::Result<()> {
        let (Some(&sender), Some(mut rest)) = (packet.first_chunk(), packet.get(12..)) else {
            return sink.skip(Skipped::Truncated);
        };
        while let Ok((_, (kind, flags, len))) = (octet::<_, ()>, octet, be_u16).parse(rest) {
            let len = usize::from(len);
            let Some(value) = rest.get(4..len) else {
                return sink.skip(if len < 4 { Skipped::Damaged } else { Skipped::Truncated });
            };
            match kind {
                DATA => self.handle_data(sender, flags, value, sink)?,
                // A new association may use the tag and the TSNs of the last.
                COOKIE_ECHO | COOKIE_ACK => drop(self.senders.remove(sender)),
                _ => {}
            }
            rest = rest.get(len.next_multiple_of(4)..).unwrap_or_default();
        }
        Ok(())
    }

    fn handle_data(
        &mut self,
        sender: [u8; 8],
        flags: u8,
        chunk: &[u8],
        sink: &mut Sink,
    ) -> io::Result<()> {
        let Ok((octets, (tsn, _stream, protocol))) = (be_u32::<_, ()>, be_u32, be_u32).parse(chunk)
        else {
            return sink.skip(Skipped::Damaged);
        };
        let sender = self.senders.entry(sender);
        sink.retransmitted = sender.has_sent(tsn, chunk, sink.place.time);
        if flags & (BEGINNING | ENDING) == BEGINNING | ENDING {
            return handle_message(protocol, octets, sink);
        }
        if sink.retransmitted {
            return Ok(());
        }
        self.unused_fragments += 1;
        match sender.reassemble(Fragment { tsn, flags, octets: octets.to_vec() }) {
            Some((message, fragments)) => {
                self.unused_fragments -= fragments;
                handle_message(protocol, &message, sink)
            }
            None => Ok(()),
        }
    }

    pub fn unused_fragments(&self) -> usize {
        self.unused_fragments
    }
}

/// The SIGTRAN common header decides what a message is, since some senders leave the payload
/// protocol identifier 0 or swap its octets.
fn handle_message(protocol: u32, octets: &[u8], sink: &mut Sink) -> io::Result<()> {
    let is_declared = SIGTRAN.contains(&protocol) || SIGTRAN.contains(&protocol.swap_bytes());
    match sigtran::length(octets) {
        // Some senders count padding that they do not send.
        Some(len) if len < octets.len() + 4 => {
            sigtran::handle_message(octets.get(..len).unwrap_or(octets), sink)
        }
        _ if is_declared => sink.skip(Skipped::Damaged),
        _ => sink.skip(Skipped::OtherSctp),
    }
}

impl SctpSender {
    /// Whether the chunk is a retransmission. Its content is compared as well as its TSN, because
    /// probes that wrap messages in SCTP give them all one TSN.
    fn has_sent(&mut self, tsn: u32, chunk: &[u8], now: Duration) -> bool {
        let digest = FixedState::default().hash_one(chunk);
        self.sent.resize(REMEMBERED, None);
        self.sent[tsn as usize % REMEMBERED].replace((digest, now)).is_some_and(|(before, then)| {
            before == digest && now.checked_sub(then).is_some_and(|t| t <= MAX_RETRANSMISSION_DELAY)
        })
    }

    /// The message that `fragment` completes, and how many fragments it came in.
    fn reassemble(&mut self, fragment: Fragment) -> Option<(Vec<u8>, usize)> {
        let held = &mut self.fragments;
        let mut size = fragment.octets.len() + held.iter().map(|f| f.octets.len()).sum::<usize>();
        while !held.is_empty() && (size > MAX_FRAME || held.len() >= MAX_FRAGMENTS) {
            size -= held.remove(0).octets.len();
        }
        if size > MAX_FRAME {
            return None;
        }
        let at = held.partition_point(|other| fragment.tsn.wrapping_sub(other.tsn) as i32 >= 0);
        held.insert(at, fragment);

        let first = held[..=at].iter().rposition(|f| f.flags & BEGINNING != 0)?;
        let last = first + held[first..].iter().position(|f| f.flags & ENDING != 0)?;
        let is_whole = held[first..=last].windows(2).all(|pair| {
            pair[1].tsn.wrapping_sub(pair[0].tsn) <= 1 && pair[1].flags & BEGINNING == 0
        });
        is_whole
            .then(|| (held.drain(first..=last).flat_map(|f| f.octets).collect(), last + 1 - first))
    }
}
