//! The link layers, down to IP or MTP.

use std::io;

use etherparse::{EtherType, SingleVlanSlice};
use pcap_file::DataLink;

use super::file::CapturedFrame;
use super::{Sink, Skipped, ip, mtp2};

/// Everything that is remembered from one frame to the next.
#[derive(Default)]
pub struct Dissector {
    ip: ip::IpDissector,
    mtp2: mtp2::Mtp2Links,
}

impl Dissector {
    pub fn handle_frame(&mut self, frame: CapturedFrame<'_>, sink: &mut Sink) -> io::Result<()> {
        sink.begin_frame(&frame);
        let octets = frame.octets;
        let packet = match frame.link {
            DataLink::ETHERNET => ip_packet(octets, 12, 14),
            DataLink::LINUX_SLL => ip_packet(octets, 14, 16),
            DataLink::LINUX_SLL2 => ip_packet(octets, 0, 20),
            DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => Some(octets),
            // BSD loopback: an address family comes first.
            DataLink::NULL | DataLink::LOOP => octets.get(4..),
            DataLink::MTP2 | DataLink::MTP2_WITH_PHDR | DataLink::MTP3 if !frame.is_whole => {
                return sink.skip(Skipped::Truncated);
            }
            DataLink::MTP2 => return self.mtp2.handle_unit(octets, mtp2::Mtp2Header::Basic, sink),
            DataLink::MTP2_WITH_PHDR => return self.mtp2.handle_with_pseudo_header(octets, sink),
            DataLink::MTP3 => return sink.mtp3(octets),
            other => return sink.skip(Skipped::LinkType(other.into())),
        };
        match packet {
            Some(packet) => self.ip.handle_packet(packet, sink),
            None => sink.skip(Skipped::OtherTraffic),
        }
    }

    /// Counts the fragments that are still incomplete, and reads the TCP segments behind a gap.
    pub fn finish(self, sink: &mut Sink) -> io::Result<()> {
        self.ip.finish(sink)
    }
}

/// What follows a header of `len` octets and any VLAN tags, if the EtherType at `at` says IP.
fn ip_packet(frame: &[u8], at: usize, len: usize) -> Option<&[u8]> {
    let (header, mut rest) = frame.split_at_checked(len)?;
    let mut kind = EtherType(u16::from_be_bytes(*header[at..].first_chunk()?));
    loop {
        match kind {
            EtherType::IPV4 | EtherType::IPV6 => return Some(rest),
            EtherType::VLAN_TAGGED_FRAME
            | EtherType::PROVIDER_BRIDGING
            | EtherType::VLAN_DOUBLE_TAGGED_FRAME => {
                let tag = SingleVlanSlice::from_slice(rest).ok()?;
                (kind, rest) = (tag.ether_type(), tag.payload_slice());
            }
            _ => return None,
        }
    }
}
