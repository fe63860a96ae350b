use super::*;
use crate::capture::Skipped;
use crate::testing::hex;
use crate::text::hex as to_hex;
use crate::wire::mtp3::ServiceIndicator;
use crate::wire::tup::Dialect;

/// National ISUP from point code 2002 to 1001, with link selection 7.
const HEAD: &str = "85 e9 83 f4 71";
const REL: &str = "0c 02 00 02 80 90";
const TUP_IAM: &str = "12 11 11 02 74 60 21 43 05";

/// The messages of a call and of a circuit, from the type on (Q.763 tables 21 to 53).
const MESSAGES: [&str; 16] = [
    "01 00 2001 0a 00 02 00 07 0390 6021436587",
    "01 00 a001 0a 00 02 09 07 0390 6021436587 0a 07 0313 3315325476 00",
    "02 02 00 02 00 21",
    "06 1614 00",
    "06 1634 00",
    "06 1614 01 29 01 01 00",
    "07 1614 00",
    "09 00",
    "09 01 11 02 1614 00",
    "0c 02 00 02 80 90",
    "0d 00 00",
    "10 00",
    "17 01 01 1e",
    "18 00 01 02 01 03",
    "28 03 0100 00",
    "2c 01 00",
];

fn reader(service: ServiceIndicator, start: Option<Start>) -> PasteReader<'static> {
    PasteReader { service, dialect: Dialect::st763(), sls: 0, start }
}

fn outcomes_by(reader: PasteReader, text: &str) -> Vec<PasteOutcome> {
    read_text(text, &reader).unwrap().runs.into_iter().map(|run| run.1).collect()
}

fn outcomes(text: &str) -> Vec<PasteOutcome> {
    outcomes_by(reader(ServiceIndicator::ISUP, None), text)
}

/// Where a message starts, and its octets from the CIC on.
fn gist(message: &PastedMessage) -> (Start, Vec<u8>) {
    (message.start, message.payload.clone())
}

#[track_caller]
fn certain(outcomes: Vec<PasteOutcome>) -> Vec<(Start, Vec<u8>)> {
    let found = |outcome| match outcome {
        PasteOutcome::Certain(found) => found,
        other => panic!("{other:02x?}"),
    };
    outcomes.into_iter().flat_map(found).map(|message| gist(&message)).collect()
}

/// A signal unit without check bits.
fn unit(msu: &str) -> String {
    format!("91 a2 {:02x} {}", hex(msu).len().min(63), to_hex(&hex(msu), " "))
}

#[test]
fn every_message_is_found_wherever_it_starts() {
    let long = format!("09 01 20 46 {} 00", "55".repeat(70));
    for message in MESSAGES.into_iter().chain([&*long]) {
        let (at_cic, at_sio) = (format!("23 01 {message}"), format!("{HEAD} 23 01 {message}"));
        for (start, text) in [
            (Start::Mtp2, unit(&at_sio)),
            (Start::Mtp2, unit(&at_sio) + " 00 00"),
            (Start::Mtp2, unit(&at_sio) + " 5a c3"),
            (Start::Sio, at_sio.clone()),
            (Start::Cic, at_cic.clone()),
        ] {
            assert_eq!(certain(outcomes(&text)), [(start, hex(&at_cic))], "{text}");
        }
        let found = outcomes(message);
        let [PasteOutcome::Certain(found) | PasteOutcome::Ambiguous(found)] = &found[..] else {
            panic!("{message}: {found:?}")
        };
        assert_eq!(gist(&found[0]), (Start::Type, hex(&format!("0000 {message}"))));
        assert_eq!(found.len() > 1, message == "06 1634 00", "{message}");
    }
}

#[test]
fn a_message_that_starts_at_its_cic_is_taken_so_on_every_circuit() {
    let reader = reader(ServiceIndicator::ISUP, None);
    for message in MESSAGES.into_iter().chain(["12", "e5 00", "7f 01 f3 01 aa 00"]).map(hex) {
        // The low octet decides what else the message could be.
        for cic in (0..0x200_u16).chain([0xF06, 0xFFF]) {
            let octets = [&cic.to_le_bytes()[..], &message].concat();
            let taken = match reader.read(&octets) {
                PasteOutcome::Certain(found) | PasteOutcome::Ambiguous(found) => gist(&found[0]),
                PasteOutcome::Inexact(found) => gist(&found),
                other => panic!("{octets:02x?}: {other:?}"),
            };
            assert_eq!(taken, (Start::Cic, octets));
        }
    }
}

#[test]
fn a_reading_whose_cic_has_spare_bits_set_is_never_passed_over() {
    let reader = reader(ServiceIndicator::ISUP, None);
    let starts = |octets: &[u8]| match reader.read(octets) {
        PasteOutcome::Ambiguous(found) => Vec::from_iter(found.iter().map(|it| it.start)),
        PasteOutcome::Inexact(found) => vec![found.start],
        other => panic!("{octets:02x?}: {other:?}"),
    };
    // An ANM on circuit 7, and a CON without a circuit.
    assert_eq!(starts(&hex("07 10 09 00")), [Start::Cic, Start::Type]);
    for message in MESSAGES.map(hex) {
        for (low, high) in (0..=0xFF).flat_map(|low| [0x10, 0x21, 0xF0].map(|high| (low, high))) {
            let at_cic = [&[low, high][..], &message].concat();
            assert_eq!(starts(&at_cic)[0], Start::Cic, "{at_cic:02x?}");
        }
        let at_sio = format!("{HEAD} 07 10 {}", to_hex(&message, " "));
        assert_eq!(starts(&hex(&at_sio)), [Start::Sio], "{at_sio}");
        assert_eq!(starts(&hex(&unit(&at_sio))), [Start::Mtp2], "{at_sio}");
    }
}

#[test]
fn the_service_octet_says_which_user_part_a_message_is_of() {
    let tup = format!("84 e9 83 f4 31 {TUP_IAM}");
    for service in [ServiceIndicator::ISUP, ServiceIndicator::TUP] {
        for (text, expected) in [
            (tup.clone(), (ServiceIndicator::TUP, 3)),
            (unit(&tup), (ServiceIndicator::TUP, 3)),
            (format!("{HEAD} 0700 {REL}"), (ServiceIndicator::ISUP, 7)),
        ] {
            let found = outcomes_by(reader(service, None), &text);
            let [PasteOutcome::Certain(found)] = &found[..] else { panic!("{text}: {found:?}") };
            assert_eq!((found[0].service, found[0].sls), expected);
        }
    }
    let bare = outcomes_by(reader(ServiceIndicator::TUP, None), TUP_IAM);
    assert_eq!(certain(bare), [(Start::Cic, hex(TUP_IAM))]);
}

#[test]
fn two_readings_are_settled_by_the_other_messages_or_by_asking() {
    let (rlc, con) = ((Start::Cic, hex("0700 1000")), (Start::Type, hex("0000 07 0010 00")));
    let [PasteOutcome::Ambiguous(both)] = &outcomes("07001000")[..] else { panic!() };
    assert_eq!(both.iter().map(gist).collect::<Vec<_>>(), [rlc.clone(), con.clone()]);

    assert_eq!(certain(outcomes(&format!("0700 {REL}\n07001000")))[1], rlc);
    assert_eq!(certain(outcomes(&format!("{REL}\n07001000")))[1], con);
    let asked = reader(ServiceIndicator::ISUP, Some(Start::Type));
    assert_eq!(certain(outcomes_by(asked, "07001000")), [con]);
}

#[test]
fn a_damaged_message_is_read_only_where_its_headers_speak_for_it() {
    for (text, start) in [
        ("0700 0c 02 00 09 8090".to_owned(), Start::Cic),
        ("0700 e5 01".to_owned(), Start::Cic),
        ("0700 0c 02 00 02 8090 ff".to_owned(), Start::Cic),
        ("01f0 0c 02 00 02 8090".to_owned(), Start::Cic),
        (unit(&format!("{HEAD} 0700 0c 02 00 09 8090")), Start::Mtp2),
        (format!("{HEAD} 0700 31 aabb"), Start::Sio),
    ] {
        let found = outcomes(&text);
        assert!(
            matches!(&found[..], [PasteOutcome::Inexact(it)] if it.start == start),
            "{found:?}"
        );
    }
    let whole = unit(&format!("{HEAD} 0700 {REL}"));
    for text in [&whole[..whole.len() - 3], &whole[6..], "de ad be ef"] {
        assert_eq!(outcomes(text), [PasteOutcome::Unfit], "{text}");
    }
}

#[test]
fn a_unit_that_holds_no_itu_call_is_named() {
    for text in ["ff ff 00", "ff ff 01 02 0000", &unit("81 e983f401 11 20 aabb")] {
        assert_eq!(outcomes(text), [PasteOutcome::NoCall(Start::Mtp2)], "{text}");
    }
    let ansi = unit(&format!("85 010203 040506 00 0700 {REL}"));
    assert_eq!(outcomes(&ansi), [PasteOutcome::Foreign(Skipped::AnsiOrChinese)]);
}

#[test]
fn a_message_is_whole_however_its_lines_are_broken() {
    for (start, whole) in [
        (Start::Mtp2, unit(&format!("{HEAD} 2301 {REL}")) + " 00 00"),
        (Start::Sio, format!("{HEAD} 2301 {}", MESSAGES[1])),
        (Start::Cic, format!("0900 {}", MESSAGES[1])),
        (Start::Cic, "1200 12".to_owned()),
        (Start::Cic, "0900 1000".to_owned()),
        (Start::Type, MESSAGES[5].to_owned()),
    ] {
        let octets = hex(&whole);
        for width in 1..octets.len() {
            let lines: Vec<_> = octets.chunks(width).map(|line| to_hex(line, " ")).collect();
            let found = certain(outcomes(&lines.join("\n")));
            assert_eq!(found.iter().map(|it| it.0).collect::<Vec<_>>(), [start], "{lines:?}");
        }
    }
}

#[test]
fn lines_that_are_each_a_message_may_start_at_different_places() {
    let text = format!(
        "{}\n{HEAD} 2301 {REL}\n2301 {REL}\n{REL}\n09 00",
        unit(&format!("{HEAD} 2301 {REL}"))
    );
    let starts: Vec<_> = certain(outcomes(&text)).into_iter().map(|it| it.0).collect();
    assert_eq!(starts, [Start::Mtp2, Start::Sio, Start::Cic, Start::Type, Start::Type]);
}

#[test]
fn a_log_gives_its_units_and_none_of_their_pieces() {
    let log = "\
        [Jan  1 10:00:00] VERBOSE[12] chan_dahdi.c: [1] Len = 3 [ ff ff 00 ]\r\n\
        [1] Len = 16 [ 91 a2 0d 85 e9 83 f4 71 07 00 0c 02 00 02 80 90 ]\n\
        [1] FSN: 34 FIB 1\n[1] <[0] MSU\n[1] [ 91 a2 0d ]\n[1] \t\tCIC: 7\n\t\t[ 09 01 00 ]\n\
        > Len = 12 [ 91 a2 09 85 e9 83 f4\n> 71 07 00 10 00 ]\n\
        08 00 12\n\
        Len = 16 [ 91 a2 0d 85 e9 8";
    let paste = read_text(log, &reader(ServiceIndicator::ISUP, None)).unwrap();
    let mut found: Vec<_> = paste.runs.into_iter().map(|run| run.1).collect();
    assert_eq!(
        (found.pop(), paste.passed_over),
        (Some(PasteOutcome::WrongLength { stated: 16 }), 1)
    );
    let (release, complete) = (hex(&format!("0700 {REL}")), hex("0700 1000"));
    assert_eq!(
        certain(found),
        [(Start::Mtp2, release), (Start::Mtp2, complete), (Start::Cic, hex("080012"))]
    );
}
