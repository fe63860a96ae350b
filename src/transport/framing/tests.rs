use socket2::{Domain, Type};

use super::*;
use crate::transport::READ_BUFFER_LEN;

const ASPUP: &[u8] = &[1, 0, 3, 1, 0, 0, 0, 8];
const BEAT: &[u8] = &[1, 0, 3, 3, 0, 0, 0, 16, 0, 9, 0, 8, 1, 2, 3, 4];

/// Keeps each frame, and an empty one for each message that was too long.
fn keep(frames: &mut Vec<Vec<u8>>) -> impl FnMut(SocketEvent) {
    |input| match input {
        SocketEvent::Frame(frame) => frames.push(frame.to_vec()),
        SocketEvent::Oversize => frames.push(Vec::new()),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_stream_may_be_split_anywhere() {
    let stream = [ASPUP, BEAT, ASPUP].concat();
    for step in 1..=stream.len() {
        let (near, far) = Socket::pair(Domain::UNIX, Type::STREAM, None).unwrap();
        let (mut partial, mut frames) = (Vec::new(), Vec::new());
        for piece in stream.chunks(step) {
            far.send(piece).unwrap();
            read_stream(&near, &mut partial, &mut [0; 64], &mut keep(&mut frames)).unwrap();
        }
        assert_eq!(frames, [ASPUP, BEAT, ASPUP], "in pieces of {step}");
    }
}

#[test]
fn packets_stay_apart_and_one_that_is_too_long_costs_only_itself() {
    let (near, far) = Socket::pair(Domain::UNIX, Type::SEQPACKET, None).unwrap();
    let packets: [(u16, &[u8]); 3] = [(0, b"one"), (0, &[7; 9000]), (0, b"three")];
    assert_eq!(sys::send(&far, &packets, None, 0).unwrap(), 3);
    drop(far);

    let (buffer, mut frames) = (&mut vec![0; READ_BUFFER_LEN], Vec::new());
    let (partial, reader) = (&mut vec![], &mut NotificationReader::default());
    let end =
        read_messages(&near, Framing::Packets, partial, reader, buffer, &mut keep(&mut frames));
    assert!(matches!(end, Err(Disconnect::Closed)));
    assert_eq!(frames, [&b"one"[..], b"", b"three"]);
}

#[test]
fn pieces_of_an_sctp_message_are_joined_up_to_the_limit() {
    let (mut partial, mut frames) = (Vec::new(), Vec::new());
    assemble(&mut partial, &BEAT[..5], false, &mut keep(&mut frames));
    assemble(&mut partial, &BEAT[5..], true, &mut keep(&mut frames));
    for _ in 0..1000 {
        assemble(&mut partial, &[0; 1024], false, &mut keep(&mut frames));
    }
    assert!(partial.len() <= MAX_FRAME + 1024);
    assemble(&mut partial, &[0], true, &mut keep(&mut frames));
    assemble(&mut partial, &[ASPUP, BEAT].concat(), true, &mut keep(&mut frames));
    assert_eq!(frames, [BEAT, b"", ASPUP, BEAT]);
}
