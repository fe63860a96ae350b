use proptest::prelude::*;

use super::*;
use crate::testing::{hex, seeded};
use crate::wire::mtp3::Cic;
use crate::wire::mtp3::PointCode;

/// A payload for circuit 0x123, whose link selection is 3.
fn payload(from_heading: &str) -> Vec<u8> {
    hex(&format!("12 {from_heading}"))
}

/// Parses, and checks that encoding gives the same octets.
fn parse(octets: &[u8]) -> Message<'_> {
    let message = Message::parse(Dialect::q723(), 3, octets).unwrap();
    assert_eq!(message.encode().unwrap()[..], *octets);
    message
}

fn set_fields(indicators: Indicators) -> Vec<(Field, u8)> {
    indicators.iter().filter(|&(_, value)| value != 0).collect()
}

#[test]
fn the_link_selection_holds_the_low_bits_of_the_circuit() {
    let message = parse(&[0x12, 0x46]);
    assert_eq!((message.kind(), message.cic.value()), (Some(Kind::CLF), 0x123));
    assert_eq!(sls(message.cic), 3);
    assert_eq!(cic(0xF3, &[0x12]), Some(message.cic), "M3UA has four more bits of selection");
}

#[test]
fn every_signal_has_the_heading_of_q723() {
    let signals = "32 COT 42 CCF 15 SEC 25 CGC 35 NNC 45 ADI 55 CFL 65 SSB 75 UNN 85 LOS 95 SST \
        A5 ACB B5 DPN C5 MPR 06 ANU 16 ANC 26 ANN 36 CBK 46 CLF 56 RAN 66 FOT 76 CCL 17 RLG \
        27 BLO 37 BLA 47 UBL 57 UBA 67 CCR 77 RSC";
    for pair in signals.split_whitespace().collect::<Vec<_>>().chunks(2) {
        let octets = payload(pair[0]);
        let message = parse(&octets);
        assert_eq!((message.kind().unwrap().name(), message.body), (pair[1], Body::Empty));
        assert_eq!(message.kind().unwrap().is_failure(), pair[0].ends_with('5'));
    }
}

#[test]
fn an_iam_has_a_category_twelve_indicator_bits_and_counted_signals() {
    let octets = payload("11 06 16 64 37 05 87");
    let Body::Initial(initial) = parse(&octets).body else { panic!() };
    assert_eq!(Dialect::q723().category(initial.category), Some(Category::AgreedLanguage1));
    assert_eq!(initial.called.to_string(), "735078");
    assert_eq!(
        set_fields(initial.indicators),
        [
            (Field::Nature, 2),
            (Field::Satellite, 1),
            (Field::Continuity, 1),
            (Field::SignallingPath, 1)
        ]
    );
}

#[test]
fn a_count_of_0_is_16_called_signals_but_no_calling_one() {
    let octets = payload("21 0A 02 04 21 43 65 87 09 21 43 F5 10 02");
    let message = parse(&octets);
    assert_eq!(message.called().unwrap().to_string(), "123456789012345F");
    assert!(message.calling().unwrap().signals.is_empty());
}

#[test]
fn the_fields_of_an_iai_follow_in_the_order_of_their_flags() {
    let octets = payload("21 0A 02 74 60 21 43 05  33  7E  03 00 39 00 07  56 33 15 02  32 20 01");
    let details = *parse(&octets).details().unwrap();
    assert_eq!(details.network_capability, Some(0x7E));
    assert_eq!(
        details.closed_group,
        Some(ClosedGroup { call: 3, interlock_code: &[0, 0x39, 0, 7] })
    );
    let calling = details.calling.unwrap();
    assert_eq!(calling.signals.to_string(), "33512");
    assert_eq!(set_fields(calling.indicators), [(Field::Nature, 2), (Field::Restricted, 1)]);
    assert_eq!(details.original_called.unwrap().signals.to_string(), "021");
}

#[test]
fn a_field_of_no_defined_format_hides_those_after_it() {
    let octets = payload("21 0A 02 14 06  14  AA BB 52 33 15 02");
    let message = parse(&octets);
    assert_eq!(message.calling(), None);
    assert_eq!(message.details().unwrap().unread, hex("AA BB 52 33 15 02"));
    assert_eq!(message.without_reserved().encode().unwrap()[..], payload("21 0A 02 14 06 00"));
}

#[test]
fn subsequent_signals_come_counted_or_alone() {
    assert_eq!(parse(&payload("31 30 21 0F")).called().unwrap().to_string(), "12F");
    assert_eq!(parse(&payload("41 07")).called().unwrap().to_string(), "7");
}

#[test]
fn a_trunk_identity_is_measured_in_both_its_forms() {
    for trunk in ["01 D2 07 20 AA BB", "32 21 03 00"] {
        let octets = payload(&format!("12 2F 0A 52 33 15 02 {trunk} 22 60"));
        let details = *parse(&octets).details().unwrap();
        assert_eq!(details.category, Some(10));
        assert_eq!(details.trunk_identity.unwrap(), hex(trunk));
        assert_eq!(details.original_called.unwrap().signals.to_string(), "06");
        assert_eq!(set_fields(details.indicators), [(Field::MaliciousCall, 1)]);
    }
}

#[test]
fn grq_and_acm_are_one_indicator_octet() {
    let fields = |text| match parse(&payload(text)).body {
        Body::Indicators(indicators) => set_fields(indicators),
        body => panic!("{body:?}"),
    };
    assert_eq!(fields("13 03"), [(Field::Category, 1), (Field::CallingIdentity, 1)]);
    assert_eq!(
        fields("14 25"),
        [(Field::Charge, 1), (Field::SubscriberFree, 1), (Field::SignallingPath, 1)]
    );
}

#[test]
fn eum_acc_chg_and_unknown_headings_keep_their_bodies() {
    let origin = PointCode::new(2002).unwrap();
    assert_eq!(parse(&payload("F5 01 D2 07")).body, Body::ExtendedFailure { reason: 1, origin });
    assert_eq!(parse(&payload("1A 02")).body, Body::Congestion(2));
    assert_eq!(parse(&payload("24 01 02")).body, Body::Opaque(&[1, 2]));
    assert_eq!(parse(&payload("2C 01 02")).kind(), None);
}

#[test]
fn group_messages_name_their_circuits() {
    let circuits = |text: &str| parse(&payload(text)).group().map(Cic::value).collect::<Vec<_>>();
    assert_eq!(circuits("98 02"), [0x123, 0x124, 0x125]);
    for heading in "18 28 38 48 58 68 78 88 A8 B8 C8 D8 E8".split(' ') {
        assert_eq!(circuits(&format!("{heading} 08 02 01")), [0x124, 0x12B]);
    }
}

#[test]
fn every_cut_of_a_message_is_an_error() {
    let octets = payload("21 0A 02 74 60 21 43 05 10 52 33 15 02");
    for len in 0..octets.len() {
        let error =
            if len < 2 { DecodeError::TooShort(len) } else { DecodeError::Truncated(Kind::IAI) };
        assert_eq!(Message::parse(Dialect::q723(), 3, &octets[..len]), Err(error));
    }
    assert_eq!(Message::parse(Dialect::q723(), 3, &[0; 269]), Err(DecodeError::TooLong(269)));
}

#[test]
fn a_body_must_suit_its_heading_and_its_field() {
    let encode = |kind, body| Message::new(Dialect::q723(), Cic::from_low_bits(1), kind, body);
    assert_eq!(encode(Kind::ACM, Body::Empty).unwrap().encode(), Err(EncodeError::Body(0x14)));
    let two = Body::Subsequent(crate::Signals::new(&[0x21], 2));
    assert_eq!(encode(Kind::SAO, two).unwrap().encode(), Err(EncodeError::Signals(2)));
    assert_eq!(encode(Kind::MPM, Body::Empty), None);
}

#[test]
fn a_restricted_number_is_withheld_from_a_dialect_not_known_to_obey() {
    let octets = payload("21 0A 02 14 06 10 56 33 15 02");
    let italian = parse(&octets).translated(Dialect::st763()).unwrap();
    assert_eq!(italian.encode().unwrap()[..], payload("21 11 02 14 06 10 06"));
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn whatever_parses_encodes_to_octets_that_mean_the_same(
        kind in proptest::sample::select(Kind::ALL),
        body in proptest::collection::vec(any::<u8>(), 0..48),
        sls: u8,
    ) {
        let dialect = Dialect::q723();
        let octets = [&[0xAB, dialect.heading(kind).unwrap_or(0xFF)], &body[..]].concat();
        let Ok(message) = Message::parse(dialect, sls, &octets) else { return Ok(()) };
        let encoded = message.encode().unwrap();
        let again = Message::parse(dialect, sls, &encoded).unwrap();
        prop_assert!(encoded.len() <= octets.len());
        prop_assert!(again.group().eq(message.group()));
        prop_assert!(again == message || matches!(message.body, Body::Group(_)));
        if let Some(translated) = message.translated(Dialect::st763()) {
            let encoded = translated.encode().unwrap();
            let read = Message::parse(Dialect::st763(), sls, &encoded).unwrap();
            prop_assert_eq!((read.kind(), read.called()), (message.kind(), message.called()));
        }
    }
}
