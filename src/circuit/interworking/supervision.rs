//! Blocking and the group messages. Each goes from end to end, and so does its acknowledgement.

use std::time::Duration;

use super::{Arrival, Interworking, Received, fields};
use crate::circuit::Context;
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

impl Interworking {
    pub(super) fn supervise(&mut self, of: &Arrival, cx: &mut Context) -> Option<()> {
        match of.message {
            Received::Tup(message) => self.supervise_isup(of, message, cx),
            Received::Isup(message) => self.supervise_tup(of, message, cx),
        }
    }

    fn supervise_isup(
        &mut self,
        of: &Arrival,
        message: &tup::Message,
        cx: &mut Context,
    ) -> Option<()> {
        let (kind, counterpart, reason) =
            COUNTERPARTS.into_iter().find(|row| Some(row.0) == message.kind())?;
        let Body::Group(group) = message.body else {
            of.isup.send(Draft::bare(of.cic(), counterpart), cx);
            return Some(());
        };
        let payload = isup_group(of.cic(), counterpart, reason, group)?;
        let circuit = of.sender.circuit;
        if is_sent_twice(counterpart) {
            if self.first_copies.remove((circuit, kind)) != Some(group.range) {
                self.first_copies.insert((circuit, kind), cx.now + SECOND_COPY, group.range);
                return Some(());
            }
            if reason == HARDWARE {
                *self.is_software_group.slot(circuit) = matches!(kind, K::SGB | K::SGU);
            }
        }
        self.make_idle(of, kind, message.group(), cx);
        of.isup.send(payload, cx);
        Some(())
    }

    fn supervise_tup(
        &mut self,
        of: &Arrival,
        message: &isup::Message,
        cx: &mut Context,
    ) -> Option<()> {
        let reason = fields::read(message, field::GROUP_SUPERVISION);
        let mut rows =
            COUNTERPARTS.into_iter().filter(|row| (row.1, row.2) == (message.kind(), reason));
        let is_request = is_sent_twice(message.kind());
        let is_software = !is_request && *self.is_software_group.slot(of.sender.circuit);
        let (kind, ..) = if is_software { rows.next_back() } else { rows.next() }?;
        let body = match message.get(P::RANGE_AND_STATUS) {
            None => Body::Empty,
            // In TUP a range of 0 would name a whole group agreed beforehand.
            Some(&[range @ 1..=u8::MAX, ref status @ ..]) => Body::Group(Group { range, status }),
            Some(_) => return None,
        };
        let payload = of.tup.message(kind, body)?;
        self.make_idle(of, kind, message.group(), cx);
        if is_request {
            of.tup.way.send(payload.clone(), cx);
        }
        of.tup.way.send(payload, cx);
        Some(())
    }

    /// Forgets the calls that a group message ends without a release.
    fn make_idle(
        &mut self,
        of: &Arrival,
        kind: K,
        circuits: impl Iterator<Item = Cic>,
        cx: &mut Context,
    ) {
        for end in circuits
            .filter(|_| matches!(kind, K::GRS | K::HGB | K::SGB))
            .map(|cic| of.sender.on(cic))
        {
            self.forget_call(end);
            self.clearings.forget(end, cx);
            self.clearings.forget(end.other(), cx);
        }
    }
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
