//! Finds where a pasted message starts. Nothing marks the place, but a message's pointers and
//! lengths come out exactly only when it is read from there.

use super::hex::Fit;
use super::message::{PasteOutcome, PastedMessage, Start};
use crate::capture::flavour::Flavour;
use crate::capture::mtp2::{SATURATED, ends_in_its_check_bits};
use crate::capture::read_packet;
use crate::wire::class::MessageClass;
use crate::wire::isup;
use crate::wire::mtp3::{Msu, ServiceIndicator};
use crate::wire::tup::{self, Body, Dialect};

const MTP2_HEADER_LEN: usize = 3;

/// The bits between the network indicator and the service indicator (Q.704 §14.2.2).
const SIO_SPARE_BITS: u8 = 0x30;

/// What it takes to read octets that do not say what they are.
#[derive(Clone, Copy)]
pub struct PasteReader<'a> {
    /// The user part of a message that has no service octet.
    pub service: ServiceIndicator,
    pub dialect: &'a Dialect,
    /// The link selection of a message that has no routing label.
    pub sls: u8,
    /// Where every message starts, if that is known.
    pub start: Option<Start>,
}

impl PasteReader<'_> {
    pub(super) fn read(&self, octets: &[u8]) -> PasteOutcome {
        if let Some(start) = self.start {
            return self.read_from(start, octets);
        }
        let packet = self.read_from(Start::Packet, octets);
        if matches!(packet, PasteOutcome::Certain(_)) {
            return packet;
        }
        let may_lack_cic = self.service == ServiceIndicator::ISUP && may_be_sip_i(octets);
        let readings = [
            Some(self.at_cic(octets)),
            has_mtp2_length(octets).then(|| self.at_mtp2(octets)).flatten(),
            at_sio(octets),
            may_lack_cic.then(|| self.at_type(octets)),
        ];
        let mut fitting: Vec<_> =
            readings.into_iter().flatten().filter(|it| self.fills_its_octets(it)).collect();
        fitting.sort_by_key(is_far_fetched);
        match &fitting[..] {
            [only] if has_plain_cic(only) => PasteOutcome::Certain(fitting),
            _ if packet != PasteOutcome::Unfit && !fitting.iter().any(has_plain_cic) => packet,
            [] => self.nearest(octets),
            // Some exchanges set the spare bits, so such a reading is in doubt but not ruled out.
            [_] => PasteOutcome::Inexact(fitting.remove(0)),
            _ => PasteOutcome::Ambiguous(fitting),
        }
    }

    /// How much these octets look like a whole message, and not a line of one.
    pub(super) fn fit(&self, octets: &[u8]) -> Fit {
        match self.read(octets) {
            PasteOutcome::Certain(found) if found[0].start == Start::Packet => Fit::Packet,
            PasteOutcome::Certain(found) if self.is_exact(&found[0]) => Fit::Exact,
            PasteOutcome::Ambiguous(_) => Fit::Exact,
            PasteOutcome::Certain(found) if self.is_known(&found[0]) => Fit::Loose,
            PasteOutcome::Inexact(found) | PasteOutcome::OtherUserPart(found)
                if self.is_known(&found) =>
            {
                Fit::Loose
            }
            PasteOutcome::NoCall(Start::Packet | Start::Mtp2) => Fit::Loose,
            _ => Fit::Not,
        }
    }

    fn read_from(&self, start: Start, octets: &[u8]) -> PasteOutcome {
        let message = match start {
            Start::Packet => return in_packet(octets),
            Start::Mtp2 => self.at_mtp2(octets),
            Start::Sio => at_sio(octets),
            Start::Cic => Some(self.at_cic(octets)),
            Start::Type => Some(self.at_type(octets)),
        };
        match message {
            Some(message) if is_call_control(message.service) => {
                foreign_label(&message).unwrap_or(PasteOutcome::Certain(vec![message]))
            }
            Some(_) => PasteOutcome::NoCall(start),
            None if start == Start::Mtp2 && has_mtp2_length(octets) => PasteOutcome::NoCall(start),
            None => PasteOutcome::Unfit,
        }
    }

    /// The reading of a message that is malformed, of an unknown format or no call control at all.
    /// A reading is taken only if its MTP2 length, its CIC or its service octet is plausible.
    fn nearest(&self, octets: &[u8]) -> PasteOutcome {
        let unit = has_mtp2_length(octets).then(|| self.read_from(Start::Mtp2, octets));
        let at_cic = self.at_cic(octets);
        let is_plausible = |it: &PastedMessage| {
            octets[0] & SIO_SPARE_BITS == 0
                && is_call_control(it.service)
                && has_plain_cic(it)
                && self.is_known(it)
        };
        match (unit, at_sio(octets).filter(is_plausible)) {
            (Some(PasteOutcome::Certain(mut found)), _) => PasteOutcome::Inexact(found.remove(0)),
            (Some(foreign @ PasteOutcome::Foreign(_)), _) => foreign,
            _ if self.fits_other_user_part(octets) => PasteOutcome::OtherUserPart(at_cic),
            _ if has_plain_cic(&at_cic) => PasteOutcome::Inexact(at_cic),
            (Some(no_call), _) => no_call,
            (None, Some(at_sio)) => foreign_label(&at_sio).unwrap_or(PasteOutcome::Inexact(at_sio)),
            (None, None) => PasteOutcome::Unfit,
        }
    }

    /// Two octets more than the length indicator counts are check bits whatever their value: where
    /// hardware does the checking, software writes zeros. Where the indicator cannot tell, the
    /// message's own length does, or else the check itself.
    fn at_mtp2(&self, unit: &[u8]) -> Option<PastedMessage> {
        let (&[.., indicator], body) = unit.split_first_chunk::<MTP2_HEADER_LEN>()?;
        let reading = |has_check_bits: bool| {
            let message =
                at_sio(&body[..body.len().checked_sub(2 * usize::from(has_check_bits))?])?;
            Some(PastedMessage { start: Start::Mtp2, has_check_bits, ..message })
        };
        let stated = usize::from(indicator) & SATURATED;
        match body.len().checked_sub(stated) {
            Some(spare @ (0 | 2)) if stated < SATURATED => reading(spare == 2),
            _ => {
                let exact = [false, true]
                    .into_iter()
                    .filter_map(reading)
                    .find(|it| self.fills_its_octets(it));
                exact.or_else(|| reading(ends_in_its_check_bits(unit)))
            }
        }
    }

    fn at_cic(&self, octets: &[u8]) -> PastedMessage {
        PastedMessage::bare(self.service, self.sls, octets.to_vec())
    }

    fn at_type(&self, octets: &[u8]) -> PastedMessage {
        let circuit: &[u8] = if self.service == ServiceIndicator::TUP { &[0] } else { &[0, 0] };
        PastedMessage { start: Start::Type, ..self.at_cic(&[circuit, octets].concat()) }
    }

    fn is_exact(&self, message: &PastedMessage) -> bool {
        has_plain_cic(message) && self.fills_its_octets(message)
    }

    fn fits_other_user_part(&self, octets: &[u8]) -> bool {
        let is_tup = self.service == ServiceIndicator::TUP;
        let other = if is_tup { ServiceIndicator::ISUP } else { ServiceIndicator::TUP };
        self.is_exact(&PastedMessage::bare(other, self.sls, octets.to_vec()))
    }

    /// Whether a message has a known format, with nothing missing and nothing left over.
    fn fills_its_octets(&self, message: &PastedMessage) -> bool {
        let PastedMessage { service, sls, ref payload, .. } = *message;
        match service {
            ServiceIndicator::ISUP => isup::Message::parse(payload)
                .and_then(|it| it.passed_along().unwrap_or(Ok(it)))
                .is_ok_and(|it| it.kind().layout().is_some() && it.is_compact()),
            ServiceIndicator::TUP => {
                tup::Message::parse(self.dialect, sls, payload).is_ok_and(|it| {
                    !matches!(it.body, Body::Opaque(_))
                        && it.encode().is_ok_and(|encoded| encoded.len() == payload.len())
                })
            }
            _ => false,
        }
    }

    /// Whether a message parses, and is of a type that has a name.
    fn is_known(&self, message: &PastedMessage) -> bool {
        let PastedMessage { service, sls, ref payload, .. } = *message;
        if service == ServiceIndicator::TUP {
            tup::Message::parse(self.dialect, sls, payload).is_ok_and(|it| it.kind().is_some())
        } else {
            isup::Message::parse(payload).is_ok_and(|it| it.kind().name().is_some())
        }
    }
}

fn in_packet(octets: &[u8]) -> PasteOutcome {
    let mut found = Vec::new();
    let is_packet = read_packet(octets, |msu| {
        found.extend(is_call_control(msu.service).then(|| labelled(Start::Packet, &msu)));
    });
    match (is_packet, found.is_empty()) {
        (false, _) => PasteOutcome::Unfit,
        (true, true) => PasteOutcome::NoCall(Start::Packet),
        (true, false) => PasteOutcome::Certain(found),
    }
}

fn at_sio(octets: &[u8]) -> Option<PastedMessage> {
    Some(labelled(Start::Sio, &Msu::parse(octets).ok()?))
}

fn labelled(start: Start, msu: &Msu) -> PastedMessage {
    let bare = PastedMessage::bare(msu.service, msu.label.sls, msu.payload.to_vec());
    PastedMessage { start, label: Some(msu.label), ..bare }
}

/// Names the standard whose longer routing label makes the message fit, if one does.
fn foreign_label(message: &PastedMessage) -> Option<PasteOutcome> {
    let standard =
        message.label.and_then(|_| Flavour::default().judge(message.service, &message.payload));
    standard.map(PasteOutcome::Foreign)
}

/// Whether an exact reading from the message type would prove anything.
fn may_be_sip_i(octets: &[u8]) -> bool {
    // INR, INF, ACM and CON take any two octets as their indicators, and so would take a message of
    // unknown type on circuit 3, 4, 6 or 7. No exchange sets the two highest of those bits.
    !matches!(octets, [_] | [3 | 4 | 6 | 7, 0..=0xF, 0x40..=0xFF, ..])
}

fn is_call_control(service: ServiceIndicator) -> bool {
    matches!(service, ServiceIndicator::ISUP | ServiceIndicator::TUP)
}

/// Whether the four spare bits above an ISUP circuit identification code are 0 (Q.763 §1.2).
fn has_plain_cic(message: &PastedMessage) -> bool {
    message.service == ServiceIndicator::TUP
        || message.payload.get(1).is_none_or(|high| high >> 4 == 0)
}

/// Whether a reading needs both spare bits that are set and a rare type of message. The usual ACM
/// `06 16 34 00` has such a reading from its CIC, as a UPT.
fn is_far_fetched(message: &PastedMessage) -> bool {
    let class = isup::MessageType::of(&message.payload).map(|it| it.class());
    !has_plain_cic(message) && class == Some(MessageClass::Maintenance)
}

/// Whether the third octet is the length indicator of these octets (Q.703 §2.3.3).
fn has_mtp2_length(unit: &[u8]) -> bool {
    let Some((&[.., indicator], body)) = unit.split_first_chunk::<MTP2_HEADER_LEN>() else {
        return false;
    };
    let lengths = [Some(body.len()), body.len().checked_sub(2)];
    lengths.into_iter().flatten().any(|len| len.min(SATURATED) == usize::from(indicator))
}
