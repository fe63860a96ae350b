mod build;
mod transports;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::testing::{hex, seeded};
use build::*;

/// The payloads in a file, and its summary.
fn scan(file: &[u8]) -> (Vec<Vec<u8>>, CaptureSummary) {
    let mut payloads = Vec::new();
    let summary = read(file, |unit| {
        payloads.push(unit.msu.payload.to_vec());
        Ok(())
    });
    (payloads, summary.unwrap())
}

#[track_caller]
fn check(link: u32, frames: &[Vec<u8>], payloads: &[Vec<u8>], skipped: &[(Skipped, u64)]) {
    let (found, summary) = scan(&pcap(link, frames));
    assert_eq!(found, payloads, "link type {link}");
    assert_eq!(Vec::from_iter(summary.skipped), skipped, "link type {link}");
}

/// The release on circuit 1, in every framing that takes one frame.
fn framings() -> Vec<(u32, Vec<u8>)> {
    let over = |header: &str, rest: &[u8]| [&hex(header), rest].concat();
    let carrying = |message: Vec<u8>| (RAW_IP, packet(&[data(3, 1, &message)]));
    let (unit, chunks) = (msu(&rel(1)), sctp(&[data(3, 1, &m3ua(&rel(1)))]));
    let (v4, v6) = (ipv4(SCTP, &chunks), ipv6(SCTP, &chunks));
    let ethernet = |rest: &str| format!("020000000001 020000000002 {rest}");
    vec![
        (ETHERNET, [over(&ethernet("0800"), &v4), hex("de ad be ef")].concat()),
        (ETHERNET, over(&ethernet("8100 0064 0800"), &v4)),
        (ETHERNET, over(&ethernet("88a8 0001 8100 0064 86dd"), &v6)),
        (113, over("0000 0001 0006 0200000000010000 0800", &v4)),
        (276, over("86dd 0000 00000001 0001 00 06 0200000000010000", &v6)),
        (0, over("02000000", &v4)),
        (228, v4.clone()),
        (229, ipv6(60, &over("84 00 01 04 00000000", &chunks))),
        (RAW_IP, ipv6(TCP, &tcp(7, &m3ua(&rel(1))))),
        carrying(sigtran(1, &parameter(0x0002, &unit))),
        carrying(sigtran(6, &[parameter(1, &[0; 4]), parameter(0x0300, &unit)].concat())),
        carrying(sigtran(6, &parameter(0x0301, &over("00", &unit)))),
        // The header counts padding that the chunk does not hold.
        carrying(sigtran(6, &parameter(0x0300, &unit))[..25].to_vec()),
        carrying(sigtran(11, &over("00000001 00000002 00", &unit))),
        (MTP2, over("80 81 0d", &unit)),
        (MTP2, [over("80 81 0d", &unit), vec![0, 0]].concat()),
        (139, over("01 00 0001  80 81 0d", &unit)),
        (139, over("01 01 0001  0080 0180 0d00", &unit)),
        (252, over("000c 0004 6d747033 00000000", &unit)),
        (MTP3, unit),
    ]
    .into_iter()
    .chain(tunnels(&v4))
    .collect()
}

/// An IPv4 packet in each tunnel.
fn tunnels(packet: &[u8]) -> Vec<(u32, Vec<u8>)> {
    let over = |header: &str| [&hex(header), packet].concat();
    let udp = |port: u16, header: &str| {
        let len = 8 + over(header).len();
        ipv4(17, &over(&format!("9c40 {port:04x} {len:04x} 0000 {header}")))
    };
    // The destination address begins like an IPv4 header.
    let frame = "4c0000000001 020000000002 0800";
    let packets = [
        ipv4(47, &over(&format!("1000 88be 00000001 10010001 00000000 {frame}"))),
        ipv4(47, &over(&format!("0000 22eb 20010001 00000005 00008007 0c00000100000000 {frame}"))),
        ipv4(47, &over("0000 22eb 20010001 00000005 00000806")),
        udp(8472, &format!("08000000 00000100 {frame}")),
        udp(37008, &format!("01 00 0001 00 0a 01 01 01 {frame}")),
        udp(6635, &format!("00064040 000c8140 {frame}")),
    ];
    packets.into_iter().map(|packet| (RAW_IP, packet)).collect()
}

#[test]
fn tunnels_within_tunnels_are_followed_only_so_far() {
    let nested =
        |depth| (0..depth).fold(packet(&[data(3, 1, &m3ua(&rel(1)))]), |it, _| ipv4(4, &it));
    check(RAW_IP, &[nested(8), nested(9), nested(3000)], &[rel(1)], &[(Skipped::OtherTraffic, 2)]);
}

#[test]
fn an_exported_pdu_gives_each_of_its_messages_or_is_counted() {
    let named = |name: &str, content: &[u8]| {
        [&hex("000c 0004"), name.as_bytes(), &[0; 4], content].concat()
    };
    let frames = [
        named("m3ua", &[m3ua(&rel(1)), m3ua(&rel(2)), vec![1, 0]].concat()),
        named("sip\0", b"INVITE"),
        hex("000c 0008 6d33"),
    ];
    let skipped = [Skipped::OtherTraffic, Skipped::Fragment, Skipped::Damaged].map(|it| (it, 1));
    check(252, &frames, &[rel(1), rel(2)], &skipped);
}

#[test]
fn every_framing_gives_the_same_unit() {
    for (link, frame) in framings() {
        let mut units = Vec::new();
        let summary = read(&pcap(link, std::slice::from_ref(&frame))[..], |unit| {
            let mut octets = Vec::new();
            unit.msu.encode(&mut octets);
            units.push(octets);
            Ok(())
        });
        assert_eq!(units, [msu(&rel(1))], "link type {link}: {frame:02x?}");
        assert_eq!(summary.unwrap(), CaptureSummary { frames: 1, ..CaptureSummary::default() });
    }
}

#[test]
fn every_file_format_gives_the_same_places() {
    let frames = [msu(&rel(1)), msu(&rel(2))];
    let mut nanoseconds = pcap(MTP3, &frames);
    nanoseconds[..4].copy_from_slice(&hex("4d3cb2a1"));
    nanoseconds[24 + 16 + 13 + 4..][..4].copy_from_slice(&1_000_000_u32.to_le_bytes());
    let mixed = pcapng(&[(MTP3, msu(&rel(1))), (RAW_IP, packet(&[data(3, 1, &m3ua(&rel(2)))]))]);
    let members = [gzip(&mixed[..50]), gzip(&mixed[50..])].concat();
    for file in [pcap(MTP3, &frames), gzip(&nanoseconds), nanoseconds, members, mixed] {
        let mut places = Vec::new();
        let summary = read(&file[..], |unit| {
            places.push((unit.place.frame, unit.place.time.as_millis()));
            Ok(())
        });
        assert_eq!(summary.unwrap().ending, CaptureEnd::Complete);
        assert_eq!(places, [(1, 1000), (2, 1001)]);
    }
}

#[test]
fn a_cut_off_file_gives_what_it_holds() {
    let old = pcap(MTP3, &[msu(&rel(1)), msu(&rel(2))]);
    let new = pcapng(&[(MTP3, msu(&rel(1))), (MTP3, msu(&rel(2)))]);
    for file in [gzip(&old), gzip(&new), old, new] {
        let (payloads, summary) = scan(&file[..file.len() - 20]);
        assert_eq!((payloads, summary.ending), (vec![rel(1)], CaptureEnd::CutOff));
    }
}

#[test]
fn an_impossible_length_is_damage_and_not_a_cut() {
    let mut file = pcap(MTP3, &[msu(&rel(1))]);
    file.resize(1 << 20, 0xFF);
    let (payloads, summary) = scan(&file);
    assert_eq!(payloads, [rel(1)]);
    assert_eq!(summary.ending, CaptureEnd::Damaged("a record claims over 524288 octets".into()));
}

#[test]
fn what_is_no_capture_is_refused() {
    let refusal = |file: &[u8]| read(file, |_| Ok(())).unwrap_err();
    assert!(matches!(refusal(b""), CaptureError::Format));
    assert!(matches!(refusal(&gzip(b"some text")), CaptureError::Format));
    assert!(matches!(refusal(&pcap(MTP3, &[])[..10]), CaptureError::Header(_)));
}

#[test]
fn check_bits_are_found_where_the_length_indicator_cannot_tell() {
    // The standard check value of HDLC's CRC is 906E, for the nine digits.
    check(MTP2, &[b"123456789\x6e\x90".to_vec()], &[b"9".to_vec()], &[]);
    check(MTP2, &[b"123456789\x6e\x91".to_vec()], &[b"9\x6e\x91".to_vec()], &[]);

    let long = [hex("01 00 e5"), vec![0x55; 70]].concat();
    let unit = [hex("80 81 3f"), msu(&long), vec![0, 0]].concat();
    check(MTP2, &[hex("80 80 00 0000"), unit], &[long], &[(Skipped::LinkControl, 1)]);
}

#[test]
fn foreign_labels_are_named_and_not_misread() {
    // As ITU, the last of these would be a reset with octets left over.
    let ansi = ["09 00", "10", "06 14 34 00 00 00"]
        .map(|message| hex(&format!("85 010203 040506 12  07 00 {message}")));
    check(MTP3, &ansi, &[], &[(Skipped::AnsiOrChinese, 3)]);
    let japanese = [hex("85 aa0a bb0b 00"), rel(1)].concat();
    check(MTP3, &[japanese], &[], &[(Skipped::Japanese, 1)]);

    let iam = hex("07 00 01 00 2001 0a 03 06 00 03 8090a2 05 03 10 214365");
    check(
        MTP3,
        &[[hex("85 010203 040506 00"), iam.clone()].concat()],
        &[],
        &[(Skipped::AnsiOrChinese, 1)],
    );
    let mut wide = m3ua(&rel(1));
    wide[13] = 1;
    let frames = [packet(&[data(3, 1, &wide), data(3, 2, &m3ua(&iam))])];
    check(RAW_IP, &frames, &[], &[(Skipped::WidePointCode, 1), (Skipped::AnsiIsup, 1)]);
}

#[test]
fn odd_messages_on_an_itu_link_stay_itu() {
    // The third would be a sound ANM under a 24-bit label.
    let messages =
        [rel(1), rel(2), hex("01 00 e5  07 00 09 00"), hex("01 00 0c 09"), hex("01 00 e5 12")];
    check(MTP3, &messages.clone().map(|message| msu(&message)), &messages, &[]);
}

#[test]
fn other_traffic_is_counted_by_kind() {
    let mut diameter = data(3, 2, &hex("01 000014 80 000118 00000000 00000000 00000000"));
    diameter[15] = 46;
    let whole = packet(&[data(3, 4, &m3ua(&rel(1)))]);
    let frames = [
        packet(&[data(3, 1, &hex("01 00 03 01 00000008")), diameter, data(3, 3, &[0xFF; 9])]),
        ipv4(17, &[0; 8]),
        ipv4(TCP, &tcp(1, b"GET / HTTP/1.1\r\n\r\n")),
        whole[..whole.len() - 6].to_vec(),
    ];
    use Skipped::*;
    let skipped =
        [(LinkControl, 1), (OtherSctp, 1), (OtherTraffic, 2), (Truncated, 1), (Damaged, 1)];
    check(RAW_IP, &frames, &[], &skipped);
    check(105, &frames, &[], &[(LinkType(105), 4)]);
}

#[test]
fn a_pasted_packet_gives_its_message() {
    for packet in [framings().remove(0).1, m3ua(&rel(1))] {
        let mut payloads = Vec::new();
        assert!(read_packet(&packet, |msu| payloads.push(msu.payload.to_vec())));
        assert_eq!(payloads, [rel(1)]);
    }
    assert!(!read_packet(&rel(1).repeat(5), |_| {}));
}

fn mutated(mut octets: Vec<u8>, changes: &[(Index, u8)]) -> Vec<u8> {
    changes.iter().for_each(|(at, to)| *at.get_mut(&mut octets) = *to);
    octets
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn no_frame_stops_the_reader(
        frames in vec((any::<Index>(), vec(any::<(Index, u8)>(), 0..6), 0..300_usize), 1..24),
    ) {
        let framings = [framings(), transports::pieces()].concat();
        let frames = frames.iter().map(|(which, changes, len)| {
            let (link, frame) = which.get(&framings).clone();
            (link, mutated(frame, changes).into_iter().take(*len).collect())
        });
        let frames: Vec<_> = frames.collect();
        let (_, summary) = scan(&pcapng(&frames));
        prop_assert_eq!((summary.frames, summary.ending), (frames.len() as u64, CaptureEnd::Complete));
    }

    #[test]
    fn no_file_panics_the_reader_or_yields_more_than_it_holds(
        format in 0..4_usize,
        changes in vec(any::<(Index, u8)>(), 1..5),
    ) {
        let (old, new) = (pcap(MTP3, &vec![msu(&rel(1)); 3]), pcapng(&framings()[16..]));
        let file = mutated([gzip(&old), gzip(&new), old, new][format].clone(), &changes);
        let mut octets = 0;
        let _ = read(&file[..], |unit| {
            octets += unit.msu.payload.len();
            Ok(())
        });
        prop_assert!(octets < file.len());
    }
}
