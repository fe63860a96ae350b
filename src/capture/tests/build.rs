//! Captures laid out octet by octet, from the formats' own definitions.

use std::io::Write;

use crate::testing::hex;

pub const ETHERNET: u32 = 1;
pub const RAW_IP: u32 = 101;
pub const MTP2: u32 = 140;
pub const MTP3: u32 = 141;
pub const SCTP: u8 = 132;
pub const TCP: u8 = 6;

/// A release on `cic`, from the CIC on.
pub fn rel(cic: u8) -> Vec<u8> {
    [&[cic, 0][..], &hex("0c 02 00 02 80 90")].concat()
}

/// National ISUP from point code 2 to 1.
pub fn msu(message: &[u8]) -> Vec<u8> {
    [&hex("85 01 80 00 30"), message].concat()
}

pub fn m3ua(message: &[u8]) -> Vec<u8> {
    sigtran(1, &parameter(0x0210, &[&hex("00000002 00000001 05 02 00 03"), message].concat()))
}

/// A message of type 1, which is data in every class that carries any.
pub fn sigtran(class: u8, body: &[u8]) -> Vec<u8> {
    [&[1, 0, class, 1], &(body.len() as u32 + 8).to_be_bytes(), body].concat()
}

pub fn parameter(tag: u16, value: &[u8]) -> Vec<u8> {
    padded([&tag.to_be_bytes(), &(value.len() as u16 + 4).to_be_bytes(), value].concat())
}

/// A DATA chunk on stream 1, for M3UA. Flag 2 begins a message, and flag 1 ends it.
pub fn data(flags: u8, tsn: u32, octets: &[u8]) -> Vec<u8> {
    parameter(flags.into(), &[&tsn.to_be_bytes()[..], &hex("0001 0000 00000003"), octets].concat())
}

pub fn sctp(chunks: &[Vec<u8>]) -> Vec<u8> {
    [hex("0b59 0b59 00001234 00000000"), chunks.concat()].concat()
}

pub fn tcp(sequence: u32, octets: &[u8]) -> Vec<u8> {
    let rest = hex("00000000 5018 ffff 0000 0000");
    [&hex("c000 0b59")[..], &sequence.to_be_bytes(), &rest, octets].concat()
}

pub fn ipv4(protocol: u8, payload: &[u8]) -> Vec<u8> {
    ipv4_fragment(protocol, 0, payload)
}

/// `place` is the flags and the fragment offset.
pub fn ipv4_fragment(protocol: u8, place: u16, payload: &[u8]) -> Vec<u8> {
    let len = payload.len() + 20;
    let header =
        format!("4500 {len:04x} 0001 {place:04x} 40 {protocol:02x} 0000 c0000201 c0000202");
    [&hex(&header), payload].concat()
}

pub fn ipv6(next: u8, payload: &[u8]) -> Vec<u8> {
    let len = payload.len();
    let header = format!("60000000 {len:04x} {next:02x} 40 20010db8{:024x} 20010db8{:024x}", 1, 2);
    [&hex(&header), payload].concat()
}

/// An IPv4 packet with these SCTP chunks.
pub fn packet(chunks: &[Vec<u8>]) -> Vec<u8> {
    ipv4(SCTP, &sctp(chunks))
}

/// Little-endian, in microseconds. Frame n, from 0, comes n ms after the first second.
pub fn pcap(link: u32, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut file =
        [&hex("d4c3b2a1 0200 0400 00000000 00000000 ffff0000")[..], &link.to_le_bytes()].concat();
    for (place, frame) in (0..).zip(frames) {
        let len = frame.len() as u32;
        file.extend([1, place * 1000, len, len].map(u32::to_le_bytes).concat());
        file.extend(frame);
    }
    file
}

/// Big-endian, with an interface for each frame, and timed as in [`pcap`].
pub fn pcapng(frames: &[(u32, Vec<u8>)]) -> Vec<u8> {
    let block = |kind: u32, body: Vec<u8>| {
        let (len, body) = (body.len().next_multiple_of(4) as u32 + 12, padded(body));
        [&kind.to_be_bytes()[..], &len.to_be_bytes(), &body, &len.to_be_bytes()].concat()
    };
    let mut file = block(0x0A0D_0D0A, hex("1a2b3c4d 0001 0000 ffffffffffffffff"));
    for (place, (link, frame)) in (0..).zip(frames) {
        file.extend(block(1, hex(&format!("{link:04x} 0000 00000000"))));
        file.extend(block(0x7777, hex("0102")));
        let len = frame.len() as u32;
        let header = [place, 0, 1_000_000 + place * 1000, len, len].map(u32::to_be_bytes).concat();
        file.extend(block(6, [&header, &frame[..]].concat()));
    }
    file
}

pub fn gzip(file: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(file).unwrap();
    encoder.finish().unwrap()
}

fn padded(mut octets: Vec<u8>) -> Vec<u8> {
    octets.resize(octets.len().next_multiple_of(4), 0);
    octets
}
