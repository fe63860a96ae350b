//! Reading in one step the messages that follow an IAM, where they have nothing optional.

use super::{Cause, Message, MessageType as M};
use crate::wire::mtp3::{Cic, MAX_PAYLOAD};

/// A message with its mandatory part, a pointer of 0 to the optional part, and no spare bit set
/// beside its CIC. Any other is for [`Message::parse`] to read or to find fault with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BareMessage {
    /// An ACM, with its backward call indicators.
    AddressComplete([u8; 2]),
    /// A CON, with the same.
    Connect([u8; 2]),
    Answer,
    Release(Cause),
    ReleaseComplete,
}

impl BareMessage {
    #[inline(always)]
    pub fn parse(octets: &[u8]) -> Option<(Cic, Self)> {
        let [low, high, kind, ref body @ ..] = *octets else { return None };
        Self::read(u16::from_le_bytes([low, high]), M(kind), body)
    }

    pub fn of(message: &Message) -> Option<Self> {
        Some(Self::read(message.circuit_octets(), message.kind(), message.body())?.1)
    }

    #[inline(always)]
    fn read(circuit_octets: u16, kind: M, body: &[u8]) -> Option<(Cic, Self)> {
        // The longest REL, six octets and its cause, fits in a signal unit and needs no check.
        const { assert!(6 + u8::MAX as usize <= MAX_PAYLOAD) };
        let message = match (kind, body) {
            (M::ACM, &[first, second, 0]) => Self::AddressComplete([first, second]),
            (M::CON, &[first, second, 0]) => Self::Connect([first, second]),
            (M::ANM, [0]) => Self::Answer,
            (M::REL, [2, 0, length, cause @ ..]) if cause.len() == usize::from(*length) => {
                Self::Release(Cause::parse(cause)?)
            }
            (M::RLC, [0]) => Self::ReleaseComplete,
            _ => return None,
        };
        let cic = Cic::from_low_bits(circuit_octets);
        (cic.value() == circuit_octets).then_some((cic, message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;
    use crate::wire::isup::ParameterCode;

    fn in_full(octets: &[u8]) -> Option<(Cic, BareMessage)> {
        let message = Message::parse(octets).ok().filter(|message| {
            message.is_compact()
                && message.optional_parameters().next().is_none()
                && message.circuit_octets() < 0x1000
        })?;
        let indicators = || message.get(ParameterCode::BACKWARD_CALL_INDICATORS)?.try_into().ok();
        let bare = match message.kind() {
            M::ACM => BareMessage::AddressComplete(indicators()?),
            M::CON => BareMessage::Connect(indicators()?),
            M::ANM => BareMessage::Answer,
            M::REL => BareMessage::Release(message.cause()?),
            M::RLC => BareMessage::ReleaseComplete,
            _ => return None,
        };
        Some((message.cic(), bare))
    }

    #[test]
    fn whatever_is_read_in_one_step_is_read_alike_in_full() {
        for rest in ["06 1614 00", "07 1614 00", "09 00", "0c 02 00 03 028090", "10 00"] {
            let octets = hex(&format!("2301 {rest}"));
            assert!(BareMessage::parse(&octets).is_some(), "{rest}");
            for (place, to) in (0..octets.len()).flat_map(|at| (0..=255).map(move |to| (at, to))) {
                let mut changed = octets.clone();
                changed[place] = to;
                for octets in [&changed[..], &changed[..=place], &[&changed[..], &[0]].concat()] {
                    let bare = BareMessage::parse(octets);
                    assert!(bare.is_none() || bare == in_full(octets), "{octets:02X?}");
                }
            }
        }
    }
}
