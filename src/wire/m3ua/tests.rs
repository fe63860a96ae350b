//! The octets here are written out from the figures of RFC 4666 §3.

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::testing::{hex, seeded};
use crate::wire::mtp3::{NetworkIndicator, PointCode, ServiceIndicator};

const DATA: &str = "01000101 00000028 0006 0008 00000002
                    0210 0015 000003e9 000007d2 05 02 01 97 0700100000 000000";

#[test]
fn data_reads_and_writes() {
    let frame = hex(DATA);
    let message = Message::parse(&frame).unwrap();
    let data = ProtocolData {
        opc: 1001,
        dpc: 2002,
        service: ServiceIndicator::ISUP,
        network: NetworkIndicator::NATIONAL,
        priority: 1,
        sls: 0x97,
        payload: &[7, 0, 0x10, 0, 0],
    };
    assert_eq!(message.kind(), MessageType::DATA);
    assert_eq!(message.parameters().number(Tag::ROUTING_CONTEXT), Ok(Some(2)));
    assert_eq!(message.parameters().protocol_data(), Ok(data));
    assert_eq!(ProtocolData::from(&data.msu().unwrap()), data);
    assert_eq!(ProtocolData { dpc: 1 << 14, ..data }.msu(), None);

    let mut out = vec![0xEE];
    Encoder::new(&mut out, MessageType::DATA)
        .numbers(Tag::NETWORK_APPEARANCE, None)
        .number(Tag::ROUTING_CONTEXT, 2)
        .protocol_data(&data);
    assert_eq!(out[1..], frame);
}

#[test]
fn padding_is_right_at_every_length() {
    for (value, expected) in [
        ("", "01000303 0000000c 0009 0004"),
        ("aa", "01000303 00000010 0009 0005 aa000000"),
        ("aabb", "01000303 00000010 0009 0006 aabb0000"),
        ("aabbcc", "01000303 00000010 0009 0007 aabbcc00"),
        ("aabbccdd", "01000303 00000010 0009 0008 aabbccdd"),
        ("aabbccddee", "01000303 00000014 0009 0009 aabbccdd ee000000"),
    ] {
        let mut out = Vec::new();
        Encoder::new(&mut out, MessageType::BEAT).parameter(Tag::HEARTBEAT_DATA, &hex(value));
        assert_eq!(out, hex(expected));
    }
}

#[test]
fn the_last_padding_may_be_absent_or_uncounted() {
    for frame in ["01000303 0000000d 0009 0005 aa", "01000303 0000000d 0009 0005 aa000000"] {
        let frame = hex(frame);
        let parameters = Message::parse(&frame).unwrap().parameters();
        assert_eq!(parameters.get(Tag::HEARTBEAT_DATA), Some(&[0xAA][..]));
    }
}

#[test]
fn nested_parameters_read_and_write() {
    let frame = hex("01000902 0000001c 0208 0014 020a 0008 00000009 0212 0008 00000005");
    let mut out = Vec::new();
    Encoder::new(&mut out, MessageType::REG_RSP).nested(Tag::REGISTRATION_RESULT, |result| {
        result.number(Tag::LOCAL_ROUTING_KEY_IDENTIFIER, 9);
        result.number(Tag::REGISTRATION_STATUS, RegistrationStatus::PERMISSION_DENIED.0);
    });
    assert_eq!(out, frame);
    let result = Message::parse(&frame).unwrap().parameters().get(Tag::REGISTRATION_RESULT);
    let result = Parameters::parse(result.unwrap()).unwrap();
    assert_eq!(result.required_number(Tag::REGISTRATION_STATUS), Ok(5));
}

#[test]
fn each_malformation_has_its_own_error() {
    for (frame, error) in [
        ("01000301 0000", DecodeError::NoHeader(6)),
        ("02000301 00000008", DecodeError::Version(2)),
        ("01000301 00000007", DecodeError::Length(7)),
        ("01000301 0000000c", DecodeError::LengthMismatch { declared: 12, actual: 8 }),
        ("01000301 00000008 00", DecodeError::LengthMismatch { declared: 8, actual: 9 }),
        ("01000301 0000000c 0011 0003", DecodeError::ParameterLength(Tag::ASP_IDENTIFIER)),
        ("01000301 0000000c 0011 0008", DecodeError::ParameterLength(Tag::ASP_IDENTIFIER)),
    ] {
        assert_eq!(Message::parse(&hex(frame)), Err(error), "{frame}");
    }
}

#[test]
fn a_stream_splits_wherever_it_was_cut() {
    let stream = [hex(DATA), hex("01000301 00000008")].concat();
    for cut in 0..=stream.len() {
        assert_eq!(frame_len(&stream[..cut]), Ok((cut >= 40).then_some(40)));
    }
    assert_eq!(frame_len(&hex("01000101 00000000")), Err(DecodeError::Length(0)));
    assert_eq!(frame_len(&hex("01000101 00004001")), Err(DecodeError::Length(16385)));
}

#[test]
fn uncounted_padding_does_not_derail_a_stream() {
    let stream = hex("01000303 0000000d 0009 0005 aa 000000 01000301 00000008");
    assert_eq!(
        [0, 13, 15, 16].map(|at| frame_len(&stream[at..])),
        [13, 3, 1, 8].map(|n| Ok(Some(n)))
    );
    assert!(is_padding(&stream[13..16]) && !is_padding(&stream[16..]));
    assert_eq!(frame_len(&[0; 8]), Err(DecodeError::Length(0)));
}

#[test]
fn a_mask_makes_low_bits_wild() {
    let covers = |affected, code| AffectedPointCode(affected).covers(PointCode::new(code).unwrap());
    assert!(covers(0x0000_07D2, 2002) && !covers(0x0000_07D2, 2003));
    assert!(covers(0x0300_07D2, 2000) && covers(0x0300_07D2, 2007) && !covers(0x0300_07D2, 2008));
    assert!(covers(0xFF00_0000, 16383));
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn whatever_is_written_reads_back(
        kind: u16,
        written in vec((any::<u16>(), vec(any::<u8>(), 0..9)), 0..5),
    ) {
        let mut frame = Vec::new();
        let mut encoder = Encoder::new(&mut frame, MessageType(kind));
        for (tag, value) in &written {
            encoder.parameter(Tag(*tag), value);
        }
        let message = Message::parse(&frame).unwrap();
        let read: Vec<_> = message.parameters().iter().map(|p| (p.tag.0, p.value.to_vec())).collect();
        prop_assert_eq!((message.kind().0, read), (kind, written));
    }

    #[test]
    fn a_damaged_message_is_refused_or_stays_within_its_frame(at in 0..40usize, octet: u8) {
        let mut frame = hex(DATA);
        frame[at] = octet;
        if let Ok(data) = Message::parse(&frame).and_then(|m| m.parameters().protocol_data()) {
            prop_assert!(data.payload.len() <= 8);
        }
    }
}
