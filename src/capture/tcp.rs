//! TCP streams of SIGTRAN messages, put back in order and split by their common headers.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use etherparse::TcpSlice;

use super::recent::Recent;
use super::sink::LinkKey;
use super::{FramePosition, Sink, Skipped, sigtran};
use crate::wire::m3ua::{HEADER_LEN, MAX_FRAME};

/// How much may wait behind a gap, and for how long, before the capture is taken to lack it.
const MAX_EARLY_SEGMENTS: usize = 64;
const MAX_EARLY_OCTETS: usize = 16 * 1024;
const MAX_GAP_WAIT: Duration = Duration::from_secs(3);

/// No window is this large, so a segment so far back belongs to another connection.
const MAX_SEQUENCE_LAG: usize = 1 << 24;

#[derive(Default)]
pub struct StreamReassembly(Recent<(SocketAddr, SocketAddr), Stream>);

/// One direction of a connection.
struct Stream {
    link: LinkKey,
    /// The sequence number that is due.
    next: u32,
    /// The octets of a message whose end has not come yet.
    partial: Vec<u8>,
    /// The segments that wait behind a gap, in sequence order.
    early: Vec<Segment>,
    is_sigtran: bool,
}

struct Segment {
    sequence: u32,
    place: FramePosition,
    octets: Vec<u8>,
}

impl StreamReassembly {
    pub fn handle_segment(
        &mut self,
        from: IpAddr,
        to: IpAddr,
        segment: &[u8],
        sink: &mut Sink,
    ) -> io::Result<()> {
        let Ok(tcp) = TcpSlice::from_slice(segment) else { return sink.skip(Skipped::Truncated) };
        let ends = ((from, tcp.source_port()).into(), (to, tcp.destination_port()).into());
        let sequence = tcp.sequence_number().wrapping_add(tcp.syn().into());
        if tcp.syn()
            && let Some(ended) = self.0.remove(ends)
        {
            let place = sink.place;
            ended.finish(sink)?;
            sink.place = place;
        }
        if tcp.payload().is_empty() && !tcp.syn() {
            return Ok(());
        }
        let stream = self.0.entry_or(ends, || Stream {
            link: sink.link,
            next: sequence,
            partial: Vec::new(),
            early: Vec::new(),
            is_sigtran: false,
        });
        stream.handle_octets(sequence, tcp.payload(), sink)
    }

    pub fn finish(self, sink: &mut Sink) -> io::Result<()> {
        let mut streams: Vec<Stream> = self.0.into_values().collect();
        streams.sort_by_key(|stream| stream.early.first().map(|segment| segment.place.frame));
        streams.into_iter().try_for_each(|stream| stream.finish(sink))
    }
}

impl Stream {
    fn handle_octets(&mut self, sequence: u32, octets: &[u8], sink: &mut Sink) -> io::Result<()> {
        let now = sink.place;
        if self.lead(sequence) > 0 {
            let at = self.early.partition_point(|s| self.lead(s.sequence) <= self.lead(sequence));
            self.early.insert(at, Segment { sequence, place: now, octets: octets.to_vec() });
        } else if !octets.is_empty() {
            self.append(sequence, octets, sink)?;
        }
        while let Some(first) = self.early.first()
            && (self.lead(first.sequence) <= 0
                || self.early.len() > MAX_EARLY_SEGMENTS
                || self.early.iter().map(|s| s.octets.len()).sum::<usize>() > MAX_EARLY_OCTETS
                || now.time.saturating_sub(first.place.time) > MAX_GAP_WAIT)
        {
            self.take_early(sink)?;
        }
        Ok(())
    }

    /// How far `sequence` is ahead of what is due.
    fn lead(&self, sequence: u32) -> i32 {
        sequence.wrapping_sub(self.next) as i32
    }

    fn take_early(&mut self, sink: &mut Sink) -> io::Result<()> {
        let segment = self.early.remove(0);
        (sink.place, sink.link, sink.retransmitted) = (segment.place, self.link, false);
        self.append(segment.sequence, &segment.octets, sink)
    }

    fn append(&mut self, sequence: u32, octets: &[u8], sink: &mut Sink) -> io::Result<()> {
        let mut known = self.next.wrapping_sub(sequence) as usize;
        if known > MAX_SEQUENCE_LAG {
            self.drop_partial(sink);
            known = 0;
        } else if known >= octets.len() {
            return sink.skip(Skipped::TcpRetransmission);
        }
        self.next = sequence.wrapping_add(octets.len() as u32);
        self.partial.extend_from_slice(&octets[known..]);

        let mut rest = &self.partial[..];
        let mut is_lost = false;
        while rest.len() >= HEADER_LEN {
            match sigtran::length(rest) {
                Some(len) => {
                    self.is_sigtran = true;
                    let Some((message, after)) = rest.split_at_checked(len) else { break };
                    sigtran::handle_message(message, sink)?;
                    rest = after;
                }
                // The capture began, or resumed, inside a message: look for the next header.
                None => (is_lost, rest) = (true, &rest[1..]),
            }
        }
        if is_lost {
            sink.count(if self.is_sigtran { Skipped::Fragment } else { Skipped::OtherTraffic }, 1);
        }
        self.partial.drain(..self.partial.len() - rest.len());
        self.partial.shrink_to(MAX_FRAME);
        Ok(())
    }

    fn drop_partial(&mut self, sink: &mut Sink) {
        sink.count(Skipped::Fragment, usize::from(self.is_sigtran && !self.partial.is_empty()));
        self.partial.clear();
    }

    fn finish(mut self, sink: &mut Sink) -> io::Result<()> {
        while !self.early.is_empty() {
            self.take_early(sink)?;
        }
        self.drop_partial(sink);
        Ok(())
    }
}
