//! Messages that take more than one frame, or share one.

use super::*;

/// Frames that each hold a piece of a message.
pub fn pieces() -> Vec<(u32, Vec<u8>)> {
    let message = m3ua(&rel(1));
    let datagram = sctp(&[data(3, 9, &message)]);
    let frames = [
        packet(&[data(2, 5, &message[..10])]),
        packet(&[data(1, 6, &message[10..])]),
        ipv4(TCP, &tcp(100, &message[..10])),
        ipv4(TCP, &tcp(110, &message[10..])),
        ipv4_fragment(SCTP, 0x2000, &datagram[..24]),
        ipv4_fragment(SCTP, 3, &datagram[24..]),
        ipv6(44, &[&hex("84 00 0001 00000007"), &datagram[..24]].concat()),
        ipv6(44, &[&hex("84 00 0018 00000007"), &datagram[24..]].concat()),
    ];
    frames.map(|frame| (RAW_IP, frame)).to_vec()
}

#[test]
fn every_layer_joins_its_pieces_and_counts_a_lone_one() {
    for pair in pieces().chunks(2) {
        let frames = [pair[0].1.clone(), pair[1].1.clone()];
        check(RAW_IP, &frames, &[rel(1)], &[]);
        let (payloads, summary) = scan(&pcap(RAW_IP, &frames[..1]));
        assert!(payloads.is_empty());
        assert_eq!(Vec::from_iter(summary.skipped), [(Skipped::Fragment, 1)]);
    }
}

#[test]
fn bundled_chunks_are_all_read() {
    let sack = hex("03 00 0010 00000001 00001000 0000 0000");
    let unpadded = sigtran(11, &[hex("00000001 00000002 00"), msu(&rel(1))].concat());
    let frame = packet(&[sack, data(3, 1, &unpadded), data(3, 2, &m3ua(&rel(2)))]);
    check(RAW_IP, &[frame], &[rel(1), rel(2)], &[]);
}

#[test]
fn fragments_are_joined_in_tsn_order_across_its_wrap() {
    let message = m3ua(&rel(1));
    let (first, middle) = (data(2, u32::MAX, &message[..7]), data(0, 0, &message[7..20]));
    let chunks = [data(1, 1, &message[20..]), first.clone(), first, middle];
    check(RAW_IP, &chunks.map(|chunk| packet(&[chunk])), &[rel(1)], &[]);
}

#[test]
fn a_message_that_never_ends_does_not_hide_the_next() {
    let message = m3ua(&rel(1));
    let endless = (0..100).map(|tsn| data(if tsn == 0 { 2 } else { 0 }, tsn, &[0; 1000]));
    let chunks = endless.chain([data(2, 100, &message[..9]), data(1, 101, &message[9..])]);
    let frames: Vec<_> = chunks.map(|chunk| packet(&[chunk])).collect();
    check(RAW_IP, &frames, &[rel(1)], &[(Skipped::Fragment, 100)]);
}

#[test]
fn a_repeated_tsn_is_a_retransmission_only_with_the_same_content() {
    let chunk = |tsn, cic| data(3, tsn, &m3ua(&rel(cic)));
    let cookie_ack = hex("0b 00 0004");
    let chunks = [chunk(1, 1), chunk(1, 2), chunk(2, 2), chunk(1, 2), cookie_ack, chunk(1, 2)];
    let mut marks = Vec::new();
    read(&pcap(RAW_IP, &chunks.map(|chunk| packet(&[chunk])))[..], |unit| {
        marks.push(unit.retransmitted);
        Ok(())
    })
    .unwrap();
    assert_eq!(marks, [false, false, false, true, false]);
}

/// Releases on circuits 1 to 4, of 32 octets each, in segments that cover these ranges.
#[track_caller]
fn check_stream(ranges: &[(usize, usize)], cics: &[u8], skipped: &[(Skipped, u64)]) {
    let stream: Vec<u8> = (1..=4).flat_map(|cic| m3ua(&rel(cic))).collect();
    let segment = |&(from, to): &(usize, usize)| {
        ipv4(TCP, &tcp((u32::MAX - 50).wrapping_add(from as u32), &stream[from..to]))
    };
    let frames: Vec<_> = ranges.iter().map(segment).collect();
    check(RAW_IP, &frames, &cics.iter().map(|&cic| rel(cic)).collect::<Vec<_>>(), skipped);
}

#[test]
fn a_stream_may_be_cut_anywhere() {
    for at in 1..128 {
        check_stream(&[(0, at), (at, 128)], &[1, 2, 3, 4], &[]);
    }
}

#[test]
fn segments_are_put_in_order_and_read_once() {
    let ranges = [(0, 20), (90, 128), (50, 90), (0, 20), (10, 60)];
    check_stream(&ranges, &[1, 2, 3, 4], &[(Skipped::TcpRetransmission, 1)]);
}

#[test]
fn a_stream_is_picked_up_after_a_gap() {
    check_stream(&[(0, 40), (64, 128)], &[1, 3, 4], &[(Skipped::Fragment, 1)]);
    check_stream(&[(10, 128)], &[2, 3, 4], &[(Skipped::Fragment, 1)]);
}
