use proptest::prelude::*;

use super::*;
use crate::testing::{hex, seeded};
use crate::wire::mtp3::Cic;

/// CIC 14, ordinary caller, 3.1 kHz; called national 0612345, calling national 02123456.
const IAM: &str = "0e00 01 00 2001 0a 03 02 08 06 8390 60214305 0a 06 0313 20214365 00";

#[test]
fn an_iam_reads_field_by_field_and_encodes_to_the_same_octets() {
    let octets = hex(IAM);
    let message = Message::parse(&octets).unwrap();
    assert_eq!((message.cic().value(), message.kind()), (14, MessageType::IAM));
    assert_eq!(message.parameters().map(|p| p.code.0).collect::<Vec<_>>(), [6, 7, 9, 2, 4, 10]);
    let called = message.number(ParameterCode::CALLED_NUMBER).unwrap();
    assert_eq!(called.nature(), NatureOfAddress::NATIONAL);
    assert_eq!(called.signals().to_string(), "0612345");
    let calling = message.number(ParameterCode::CALLING_NUMBER).unwrap();
    assert_eq!(calling.signals().to_string(), "02123456");
    assert!(message.is_compact());
    assert_eq!(Draft::from_message(&message).unwrap().encode().unwrap()[..], octets);
}

#[test]
fn a_rewrite_recomputes_the_pointers() {
    let mut draft = Draft::from_message(&Message::parse(&hex(IAM)).unwrap()).unwrap();
    draft.set(ParameterCode::CALLED_NUMBER, &hex("0390 21")).unwrap();
    let shorter = "0e00 01 00 2001 0a 03 02 05 03 0390 21 0a 06 0313 20214365 00";
    assert_eq!(draft.encode().unwrap()[..], hex(shorter));
    draft.remove(ParameterCode::CALLING_NUMBER);
    assert_eq!(draft.encode().unwrap()[..], hex("0e00 01 00 2001 0a 03 02 00 03 0390 21"));
}

#[test]
fn a_message_may_fill_a_signal_unit_and_no_more() {
    let mut draft = Draft::new(Cic::from_low_bits(1), MessageType::ANM);
    draft.push(ParameterCode(0xF0), &[0; 255]).unwrap();
    draft.push(ParameterCode(0xF1), &[0; 4]).unwrap();
    assert_eq!(draft.encode().unwrap().len() + 4, 272);
    draft.set(ParameterCode(0xF1), &[0; 5]).unwrap();
    assert_eq!(draft.encode(), Err(EncodeError::TooLong));
}

#[test]
fn an_optional_part_beyond_a_pointers_reach_is_refused() {
    let mut draft = Draft::new(Cic::from_low_bits(1), MessageType::REL);
    draft.push(ParameterCode::CAUSE, &[0x80; 254]).unwrap();
    draft.push(ParameterCode(0xF0), &[]).unwrap();
    assert_eq!(draft.encode(), Err(EncodeError::TooLong));
}

#[test]
fn a_parameter_can_be_replaced_any_number_of_times() {
    let mut draft = Draft::new(Cic::from_low_bits(1), MessageType::REL);
    draft.push(ParameterCode::CAUSE, &hex("8390")).unwrap();
    (0..50).for_each(|_| draft.set(ParameterCode(0xF0), &[7; 200]).unwrap());
    draft.set(ParameterCode(0xF0), &[9]).unwrap();
    assert_eq!(draft.encode().unwrap()[..], hex("0100 0c 02 04 02 8390 f0 01 09 00"));
}

#[test]
fn a_draft_that_does_not_fit_its_layout_is_refused() {
    let mut draft = Draft::new(Cic::from_low_bits(1), MessageType::COT);
    assert_eq!(draft.encode(), Err(EncodeError::Missing(ParameterCode::CONTINUITY)));
    draft.set(ParameterCode::CONTINUITY, &[1, 1]).unwrap();
    assert_eq!(draft.encode(), Err(EncodeError::Length(ParameterCode::CONTINUITY, 2)));
    draft.set(ParameterCode::CONTINUITY, &[1]).unwrap();
    draft.set(ParameterCode::HOP_COUNTER, &[1]).unwrap();
    assert_eq!(draft.encode(), Err(EncodeError::NoPlace(ParameterCode::HOP_COUNTER)));
}

#[test]
fn each_format_error_is_named() {
    for (octets, error) in [
        ("0100", DecodeError::TooShort(2)),
        ("0100 06 16", DecodeError::TooShort(4)),
        ("0100 0c", DecodeError::TooShort(3)),
        ("0100 0c 02", DecodeError::TooShort(4)),
        ("0100 0c 00 00 02 8390", DecodeError::Pointer(ParameterCode::CAUSE)),
        ("0100 0c 05 00 02 8390", DecodeError::Pointer(ParameterCode::CAUSE)),
        ("0100 0c 02 00 03 8390", DecodeError::Length(ParameterCode::CAUSE)),
        ("0100 09 01", DecodeError::OptionalPointer),
        ("0100 09 01 3d 02 01", DecodeError::Length(ParameterCode::HOP_COUNTER)),
        ("0100 09 01 3d", DecodeError::Length(ParameterCode::HOP_COUNTER)),
    ] {
        assert_eq!(Message::parse(&hex(octets)).unwrap_err(), error, "{octets}");
    }
    assert_eq!(Message::parse(&[0xE5; 269]).unwrap_err(), DecodeError::TooLong(269));
}

#[test]
fn octets_that_belong_to_no_parameter_are_noticed() {
    for (octets, compact) in [
        ("0100 09 00", true),
        ("0100 09 01 00", true),
        ("0100 09", false),
        ("0100 09 00 ff", false),
        ("0100 09 02 ff 00", false),
        ("0100 09 01 3d 01 05", false),
        ("0100 09 01 3d 01 05 00 ff", false),
        ("0100 0c 03 00 ff 02 8390", false),
        ("0100 12 ff", false),
    ] {
        assert_eq!(Message::parse(&hex(octets)).unwrap().is_compact(), compact, "{octets}");
    }
}

#[test]
fn an_unknown_type_keeps_its_body_and_pass_along_opens() {
    let unknown = hex("0100 e5 010203");
    let message = Message::parse(&unknown).unwrap();
    assert_eq!((message.body(), message.kind().to_string()), (&[1, 2, 3][..], "0xE5".into()));
    assert_eq!(Draft::from_message(&message).unwrap().encode().unwrap()[..], unknown);

    let pam = hex("0100 28 0c 02 00 02 8391");
    let inner = Message::parse(&pam).unwrap().passed_along().unwrap().unwrap();
    assert_eq!((inner.kind(), inner.cause()), (MessageType::REL, Some(Cause(17))));
}

#[test]
fn a_cause_is_found_after_a_recommendation_octet() {
    assert_eq!(Cause::parse(&hex("03 80 9d")), Some(Cause(29)));
    assert_eq!(Cause::parse(&hex("83")), None);
}

#[test]
fn group_messages_name_their_circuits() {
    let circuits = |octets| -> Vec<u16> {
        Message::parse(&hex(octets)).unwrap().group().map(Cic::value).collect()
    };
    assert_eq!(circuits("0500 17 01 01 02"), [5, 6, 7]);
    assert_eq!(circuits("0500 18 01 01 03 09 0502"), [5, 7, 14]);
}

#[test]
fn ready_made_messages_have_the_standard_layout() {
    let cic = Cic::from_low_bits(0x123);
    assert_eq!(Draft::bare(cic, MessageType::RLC)[..], hex("2301 10 00"));
    assert_eq!(Draft::bare(cic, MessageType::RSC)[..], hex("2301 12"));
    let release = Draft::release(cic, Cause(29), Location::TRANSIT_NETWORK);
    assert_eq!(release[..], hex("2301 0c 02 00 02 839d"));
}

proptest! {
    #![proptest_config(seeded(4096))]

    #[test]
    fn whatever_parses_keeps_its_parameters_through_a_draft(
        kind in 0..0x44u8,
        body in prop::collection::vec(prop_oneof![4 => 0..6u8, 1 => any::<u8>()], 0..40),
    ) {
        let octets = [&[1, 0, kind][..], &body].concat();
        if let Ok(message) = Message::parse(&octets) {
            let encoded = Draft::from_message(&message).unwrap().encode().unwrap();
            let again = Message::parse(&encoded).unwrap();
            prop_assert!(again.is_compact());
            prop_assert!(again.parameters().eq(message.parameters()));
        }
    }
}
