//! IPv4 and IPv6, fragments included.

use std::io;
use std::net::IpAddr;

use etherparse::defrag::IpDefragBuf;
use etherparse::{IpFragOffset, IpNumber, Ipv6ExtensionSlice, LaxIpSlice};

use super::recent::Recent;
use super::sink::LinkKey;
use super::{Sink, Skipped, sctp, tcp, tunnel};

/// How many fragmented datagrams are reassembled at once. Each may take 64 KiB.
const MAX_PARTIAL_DATAGRAMS: usize = 32;

/// How many tunnels may lie one within another.
const MAX_TUNNELS: usize = 8;

/// The source, the destination, the protocol and the identification of a fragmented datagram.
type DatagramKey = (IpAddr, IpAddr, IpNumber, u32);

#[derive(Default)]
pub struct IpDissector {
    datagrams: Recent<DatagramKey, IpDefragBuf, MAX_PARTIAL_DATAGRAMS>,
    /// How many datagrams were begun and not completed, including those since forgotten.
    incomplete: usize,
    sctp: sctp::SctpAssociations,
    tcp: tcp::StreamReassembly,
}

impl IpDissector {
    pub fn handle_packet(&mut self, packet: &[u8], sink: &mut Sink) -> io::Result<()> {
        self.handle_tunnelled(packet, 0, sink)
    }

    pub fn handle_sctp(&mut self, packet: &[u8], sink: &mut Sink) -> io::Result<()> {
        self.sctp.handle_packet(packet, sink)
    }

    /// Takes a packet that has come out of `depth` tunnels.
    fn handle_tunnelled(&mut self, packet: &[u8], depth: usize, sink: &mut Sink) -> io::Result<()> {
        let Ok((ip, None)) = LaxIpSlice::from_slice(packet) else {
            return sink.skip(Skipped::Damaged);
        };
        let (from, to, protocol) =
            (ip.source_addr(), ip.destination_addr(), ip.payload_ip_number());
        let unwrap = tunnel::unwrapper(protocol).filter(|_| depth < MAX_TUNNELS);
        if unwrap.is_none() && ![IpNumber::SCTP, IpNumber::TCP].contains(&protocol) {
            return sink.skip(Skipped::OtherTraffic);
        }
        sink.link = LinkKey::between(from, to);

        let reassembled;
        let mut payload = ip.payload().payload;
        if let Some((id, offset, more)) = fragment(&ip) {
            let datagram = self.datagrams.entry_or((from, to, protocol, id), || {
                self.incomplete += 1;
                IpDefragBuf::new(protocol, Vec::new(), Vec::new())
            });
            if datagram.add(offset, more, payload).is_err() {
                return sink.skip(Skipped::Damaged);
            }
            if !datagram.is_complete() {
                return Ok(());
            }
            self.incomplete -= 1;
            reassembled = self.datagrams.remove((from, to, protocol, id));
            payload = reassembled.as_ref().map_or(&[], |whole| whole.data());
        }
        match protocol {
            IpNumber::SCTP => self.sctp.handle_packet(payload, sink),
            IpNumber::TCP => self.tcp.handle_segment(from, to, payload, sink),
            _ => match unwrap.and_then(|unwrap| unwrap(payload)) {
                Some(inner) => self.handle_tunnelled(inner, depth + 1, sink),
                None => sink.skip(Skipped::OtherTraffic),
            },
        }
    }

    pub fn finish(self, sink: &mut Sink) -> io::Result<()> {
        sink.count(Skipped::Fragment, self.incomplete + self.sctp.unused_fragments());
        self.tcp.finish(sink)
    }
}

/// A fragment's identification and offset, and whether more follow it.
fn fragment(ip: &LaxIpSlice) -> Option<(u32, IpFragOffset, bool)> {
    match ip {
        _ if !ip.is_fragmenting_payload() => None,
        LaxIpSlice::Ipv4(ip) => {
            let header = ip.header();
            Some((
                header.identification().into(),
                header.fragments_offset(),
                header.more_fragments(),
            ))
        }
        LaxIpSlice::Ipv6(ip) => ip.extensions().clone().into_iter().find_map(|found| match found {
            Ipv6ExtensionSlice::Fragment(header) => {
                Some((header.identification(), header.fragment_offset(), header.more_fragments()))
            }
            _ => None,
        }),
    }
}
