//! The tunnels in which switches and routers send mirrored traffic to a probe.

use etherparse::{EtherType, IpNumber, UdpSlice};

use super::ethernet;

/// Finds the IP packet behind one protocol's header.
type Unwrap = fn(&[u8]) -> Option<&[u8]>;

const OVER_IP: [(IpNumber, Unwrap); 5] = [
    (IpNumber::IPV4, |packet| Some(packet)),
    (IpNumber::IPV6, |packet| Some(packet)),
    (IpNumber::UDP, udp),
    (IpNumber::GRE, gre),
    (IpNumber::MPLS_IN_IP, ethernet::behind_labels),
];

/// By UDP port. Linux gives VXLAN 8472 unless told to use the assigned port.
const OVER_UDP: [(u16, Unwrap); 5] =
    [(4754, gre), (4789, vxlan), (6635, ethernet::behind_labels), (8472, vxlan), (37008, tzsp)];

/// How to find the packet that a protocol over IP carries, if it can carry one.
pub fn unwrapper(protocol: IpNumber) -> Option<Unwrap> {
    OVER_IP.iter().find(|row| row.0 == protocol).map(|row| row.1)
}

fn udp(datagram: &[u8]) -> Option<&[u8]> {
    let udp = UdpSlice::from_slice_lax(datagram).ok()?;
    let by_port = |port| OVER_UDP.iter().find(|row| row.0 == port);
    let (_, unwrap) = by_port(udp.destination_port()).or_else(|| by_port(udp.source_port()))?;
    unwrap(udp.payload())
}

/// RFC 2784, with the key and the sequence number of RFC 2890.
fn gre(packet: &[u8]) -> Option<&[u8]> {
    const CHECKSUM: u8 = 0x80;
    const ROUTING: u8 = 0x40;
    const KEY: u8 = 0x20;
    const SEQUENCE: u8 = 0x10;
    const ETHERNET: u16 = 0x6558;
    const ERSPAN: u16 = 0x88BE;
    const ERSPAN_III: u16 = 0x22EB;

    let (&[flags, version, high, low], rest) = packet.split_first_chunk()?;
    if flags & ROUTING != 0 || version & 7 != 0 {
        return None;
    }
    let payload = rest.get(4 * (flags & (CHECKSUM | KEY | SEQUENCE)).count_ones() as usize..)?;
    match u16::from_be_bytes([high, low]) {
        ETHERNET => ethernet::in_frame(payload),
        // Type I is known by having no sequence number, and has no header of its own.
        ERSPAN if flags & SEQUENCE == 0 => ethernet::in_frame(payload),
        ERSPAN | ERSPAN_III => erspan(payload),
        kind => ethernet::of_type(EtherType(kind), payload),
    }
}

/// Types II and III, whose version fields hold 1 and 2.
fn erspan(packet: &[u8]) -> Option<&[u8]> {
    const ETHERNET_FRAME: u8 = 0;
    const IP_PACKET: u8 = 2;

    match packet.first()? >> 4 {
        1 => ethernet::in_frame(packet.get(8..)?),
        2 => {
            let (&[.., frame_type, flags], rest) = packet.split_first_chunk::<12>()?;
            let has_platform_header = flags & 1 == 1;
            let mirrored = if has_platform_header { rest.get(8..)? } else { rest };
            match frame_type >> 2 & 0x1F {
                ETHERNET_FRAME => ethernet::in_frame(mirrored),
                IP_PACKET => Some(mirrored),
                _ => None,
            }
        }
        _ => None,
    }
}

/// RFC 7348 §5.
fn vxlan(packet: &[u8]) -> Option<&[u8]> {
    ethernet::in_frame(packet.get(8..)?)
}

/// Version 1 with a received or a sent Ethernet frame, which follows a list of tagged fields.
fn tzsp(packet: &[u8]) -> Option<&[u8]> {
    const PADDING: u8 = 0;
    const END: u8 = 1;

    let [1, 0 | 1, 0, 1, fields @ ..] = packet else { return None };
    let mut rest = fields;
    loop {
        rest = match rest {
            [END, frame @ ..] => return ethernet::in_frame(frame),
            [PADDING, after @ ..] => after,
            [_, len, after @ ..] => after.get(usize::from(*len)..)?,
            _ => return None,
        };
    }
}
