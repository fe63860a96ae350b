//! M3UA, M2PA and M2UA, which share one header and are told apart by its message class.

use std::io;

use super::{Sink, Skipped};
use crate::wire::m2pa;
use crate::wire::m3ua::{HEADER_LEN, MAX_FRAME, Parameters, Tag};

/// Each message class, with the highest type that it has.
const CLASSES: [(u8, u8); 9] =
    [(0, 1), (TRANSFER, 1), (2, 6), (3, 6), (4, 4), (M2UA, 15), (9, 4), (10, 4), (M2PA, 2)];
const TRANSFER: u8 = 1;
const M2UA: u8 = 6;
const M2PA: u8 = 11;
const DATA: u8 = 1;

/// Parameters that hold a whole unit, and the octets before its service octet: M3UA's before
/// RFC 3332, then M2UA's two (RFC 3331 §3.3.1.1).
const DRAFT_DATA: [(Tag, usize); 1] = [(Tag(0x0002), 0)];
const M2UA_DATA: [(Tag, usize); 2] = [(Tag(0x0300), 0), (Tag(0x0301), 1)];

/// The length of the message that `octets` begin, if they begin with a common header.
pub fn length(octets: &[u8]) -> Option<usize> {
    let &[1, 0, class, kind, 0, 0, high, low] = octets.first_chunk()? else { return None };
    let len = usize::from(u16::from_be_bytes([high, low]));
    let is_known = CLASSES.iter().any(|&(known, highest)| class == known && kind <= highest);
    (is_known && (HEADER_LEN..=MAX_FRAME).contains(&len)).then_some(len)
}

/// Takes one message or several, as a segment of TCP may hold.
pub fn handle_messages(mut octets: &[u8], sink: &mut Sink) -> io::Result<()> {
    while !octets.is_empty() {
        let Some(len) = length(octets) else { return sink.skip(Skipped::Fragment) };
        // A header may count padding that is not there.
        let (message, rest) = octets.split_at(len.min(octets.len()));
        handle_message(message, sink)?;
        octets = rest;
    }
    Ok(())
}

pub fn handle_message(octets: &[u8], sink: &mut Sink) -> io::Result<()> {
    let parameters = || Parameters::parse(octets.get(HEADER_LEN..)?).ok();
    let unit_in = |carriers: &[(Tag, usize)]| {
        carriers.iter().find_map(|&(tag, at)| parameters()?.get(tag)?.get(at..))
    };
    let unit = match octets {
        [_, _, TRANSFER, DATA, ..] => {
            match parameters().and_then(|found| found.protocol_data().ok()).map(|data| data.msu()) {
                Some(Some(msu)) => return sink.msu(msu),
                Some(None) => return sink.skip(Skipped::WidePointCode),
                None => unit_in(&DRAFT_DATA),
            }
        }
        [_, _, M2UA, DATA, ..] => unit_in(&M2UA_DATA),
        [_, _, M2PA, DATA, ..] => match m2pa::Message::parse(octets).map(|message| message.body) {
            Ok(m2pa::Body::Data(unit @ [_, ..])) => Some(unit),
            Ok(_) => return sink.skip(Skipped::LinkControl),
            Err(_) => None,
        },
        _ => return sink.skip(Skipped::LinkControl),
    };
    match unit {
        Some(unit) => sink.mtp3(unit),
        None => sink.skip(Skipped::Damaged),
    }
}
