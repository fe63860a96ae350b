//! Blocking and the group messages. Each goes from end to end, and so does its acknowledgement.

use std::time::{Duration, Instant};

use super::fields;
use super::memory::InterworkingMemory;
use super::outcome::Converted;
use crate::circuit::adapter::UserMessage;
use crate::circuit::adapter::isup::read;
use crate::circuit::adapter::tup::TupCircuit;
use crate::wire::isup::{self, Draft, MessageType as M, ParameterCode as P, field};
use crate::wire::mtp3::{Cic, Payload};
use crate::wire::tup::{self, Body, Group, Kind as K};

/// A TUP group request counts only if it comes twice within this time (Q.724 T20).
const SECOND_COPY: Duration = Duration::from_secs(5);

const MAINTENANCE: Option<u8> = Some(0);
const HARDWARE: Option<u8> = Some(field::GROUP_HARDWARE_FAILURE);

/// A TUP message, its ISUP counterpart, and that one's supervision type. ISUP has no blocking for
/// a software fault, which clears calls as a hardware failure does.
const COUNTERPARTS: [(K, M, Option<u8>); 18] = [
    (K::BLO, M::BLO, None),
    (K::BLA, M::BLA, None),
    (K::UBL, M::UBL, None),
    (K::UBA, M::UBA, None),
    (K::GRS, M::GRS, None),
    (K::GRA, M::GRA, None),
    (K::MGB, M::CGB, MAINTENANCE),
    (K::MBA, M::CGBA, MAINTENANCE),
    (K::MGU, M::CGU, MAINTENANCE),
    (K::MUA, M::CGUA, MAINTENANCE),
    (K::HGB, M::CGB, HARDWARE),
    (K::HBA, M::CGBA, HARDWARE),
    (K::HGU, M::CGU, HARDWARE),
    (K::HUA, M::CGUA, HARDWARE),
    (K::SGB, M::CGB, HARDWARE),
    (K::SBA, M::CGBA, HARDWARE),
    (K::SGU, M::CGU, HARDWARE),
    (K::SUA, M::CGUA, HARDWARE),
];

fn is_sent_twice(kind: M) -> bool {
    matches!(kind, M::GRS | M::CGB | M::CGU)
}

pub fn convert(
    message: &UserMessage,
    tup: TupCircuit,
    memory: &mut InterworkingMemory,
    now: Instant,
) -> Option<Converted> {
    match message {
        UserMessage::Tup(message) => to_isup(message, memory, now),
        UserMessage::Isup(message) => to_tup(message, tup, memory),
    }
}

fn to_isup(
    message: &tup::Message,
    memory: &mut InterworkingMemory,
    now: Instant,
) -> Option<Converted> {
    let (kind, counterpart, reason) =
        COUNTERPARTS.into_iter().find(|row| Some(row.0) == message.kind())?;
    let Body::Group(group) = message.body else {
        return Some(Converted::onward([Draft::bare(message.cic, counterpart)]));
    };
    let payload = isup_group(message.cic, counterpart, reason, group)?;
    if is_sent_twice(counterpart) {
        let first = memory.first_copies.extract_if(.., |&mut (first, ..)| first == kind).next();
        if !first.is_some_and(|(_, range, at)| range == group.range && now < at + SECOND_COPY) {
            memory.first_copies.push((kind, group.range, now));
            return Some(Converted::default());
        }
        if reason == HARDWARE {
            memory.is_software_group = matches!(kind, K::SGB | K::SGU);
        }
    }
    Some(Converted::onward([payload]))
}

fn to_tup(
    message: &isup::Message,
    tup: TupCircuit,
    memory: &InterworkingMemory,
) -> Option<Converted> {
    let reason = read(message, field::GROUP_SUPERVISION);
    let mut rows =
        COUNTERPARTS.into_iter().filter(|row| (row.1, row.2) == (message.kind(), reason));
    let is_request = is_sent_twice(message.kind());
    let is_software = !is_request && memory.is_software_group;
    let (kind, ..) = if is_software { rows.next_back() } else { rows.next() }?;
    let body = match message.get(P::RANGE_AND_STATUS) {
        None => Body::Empty,
        // In TUP a range of 0 would name a whole group agreed beforehand.
        Some(&[range @ 1..=u8::MAX, ref status @ ..]) => Body::Group(Group { range, status }),
        Some(_) => return None,
    };
    let copies = if is_request { 2 } else { 1 };
    Some(Converted::onward(std::iter::repeat_n(tup.message(kind, body)?, copies)))
}

/// `None` for a range of 0: only the two TUP exchanges that agreed on it know the group.
fn isup_group(cic: Cic, kind: M, reason: Option<u8>, group: Group) -> Option<Payload> {
    let range: Payload = [group.range].iter().chain(group.status).copied().collect();
    let mut draft = fields::draft(cic, kind, &[(P::RANGE_AND_STATUS, &range)])?;
    if let Some(reason) = reason {
        draft.push(P::GROUP_SUPERVISION_TYPE, &[reason]).ok()?;
    }
    draft.encode().ok().filter(|_| group.range != 0)
}
