//! The link layers, down to IP or MTP.

use std::io;

use pcap_file::DataLink;

use super::exported::ExportedPdu;
use super::file::CapturedFrame;
use super::mtp2::{Mtp2Header, Mtp2Links};
use super::{Sink, Skipped, ethernet, ip, sigtran};
use crate::wire::m3ua::ProtocolData;
use crate::wire::mtp3::{NetworkIndicator, ServiceIndicator};

/// The names that Wireshark has for the link types, where it exports a whole frame of one.
const DISSECTORS: [(&str, DataLink); 10] = [
    ("eth", DataLink::ETHERNET),
    ("eth_maybefcs", DataLink::ETHERNET),
    ("eth_withfcs", DataLink::ETHERNET),
    ("eth_withoutfcs", DataLink::ETHERNET),
    ("ip", DataLink::RAW),
    ("ipv6", DataLink::RAW),
    ("mtp2", DataLink::MTP2),
    ("mtp2_with_crc", DataLink::MTP2),
    ("mtp2_with_phdr", DataLink::MTP2_WITH_PHDR),
    ("mtp3", DataLink::MTP3),
];

/// Everything that is remembered from one frame to the next.
#[derive(Default)]
pub struct Dissector {
    ip: ip::IpDissector,
    mtp2: Mtp2Links,
}

impl Dissector {
    pub fn handle_frame(&mut self, frame: CapturedFrame<'_>, sink: &mut Sink) -> io::Result<()> {
        sink.begin_frame(&frame);
        match frame.link {
            // Below these no length says that something is missing.
            DataLink::MTP2
            | DataLink::MTP2_WITH_PHDR
            | DataLink::MTP3
            | DataLink::WIRESHARK_UPPER_PDU
                if !frame.is_whole =>
            {
                sink.skip(Skipped::Truncated)
            }
            DataLink::WIRESHARK_UPPER_PDU => self.handle_exported(frame.octets, sink),
            link => self.handle_link(link, frame.octets, sink),
        }
    }

    /// Counts the fragments that are still incomplete, and reads the TCP segments behind a gap.
    pub fn finish(self, sink: &mut Sink) -> io::Result<()> {
        self.ip.finish(sink)
    }

    fn handle_link(&mut self, link: DataLink, octets: &[u8], sink: &mut Sink) -> io::Result<()> {
        let packet = match link {
            DataLink::ETHERNET => ethernet::in_frame(octets),
            DataLink::LINUX_SLL => ethernet::after_header(octets, 14, 16),
            DataLink::LINUX_SLL2 => ethernet::after_header(octets, 0, 20),
            DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => Some(octets),
            // BSD loopback: an address family comes first.
            DataLink::NULL | DataLink::LOOP => octets.get(4..),
            DataLink::MTP2 => return self.mtp2.handle_unit(octets, Mtp2Header::Basic, sink),
            DataLink::MTP2_WITH_PHDR => return self.mtp2.handle_with_pseudo_header(octets, sink),
            DataLink::MTP3 => return sink.mtp3(octets),
            other => return sink.skip(Skipped::LinkType(other.into())),
        };
        match packet {
            Some(packet) => self.ip.handle_packet(packet, sink),
            None => sink.skip(Skipped::OtherTraffic),
        }
    }

    fn handle_exported(&mut self, frame: &[u8], sink: &mut Sink) -> io::Result<()> {
        let Some(pdu) = ExportedPdu::parse(frame) else { return sink.skip(Skipped::Damaged) };
        sink.link = pdu.link().unwrap_or(sink.link);
        if let Some(&(_, link)) = DISSECTORS.iter().find(|row| row.0.as_bytes() == pdu.dissector) {
            return self.handle_link(link, pdu.content, sink);
        }
        match pdu.dissector {
            b"sctp" => self.ip.handle_sctp(pdu.content, sink),
            b"isup" => {
                let ([opc, dpc], payload) = (pdu.point_codes, pdu.content);
                let (service, network) = (ServiceIndicator::ISUP, NetworkIndicator::NATIONAL);
                let data =
                    ProtocolData { opc, dpc, service, network, priority: 0, sls: 0, payload };
                match data.msu() {
                    Some(msu) => sink.msu(msu),
                    None => sink.skip(Skipped::WidePointCode),
                }
            }
            // A frame without a name was exported by its port or its payload protocol identifier.
            b"m3ua" | b"m2pa" | b"m2ua" | b"" if sigtran::length(pdu.content).is_some() => {
                sigtran::handle_messages(pdu.content, sink)
            }
            _ => sink.skip(Skipped::OtherTraffic),
        }
    }
}
