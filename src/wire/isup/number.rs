//! The parameters that carry a telephone number (Q.763 §3.9, §3.10 and their like).

use arrayvec::ArrayVec;

use super::field::{self, Field};
use super::{EncodeError, ParameterCode as P};
use crate::wire::digits::{self, Signals};

/// The kind of number that the signals spell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NatureOfAddress(pub u8);

impl NatureOfAddress {
    /// A subscriber number.
    pub const SUBSCRIBER: Self = Self(1);
    /// Digits as they were dialled.
    pub const UNKNOWN: Self = Self(2);
    /// A national (significant) number.
    pub const NATIONAL: Self = Self(3);
    /// An international number, from its country code on.
    pub const INTERNATIONAL: Self = Self(4);
}

/// A view of a parameter that carries a number. [`NumberBuilder`](super::NumberBuilder) makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number<'a> {
    /// Octets before the header: a generic number's qualifier.
    qualifier: &'a [u8],
    header: &'a [u8],
    packed: &'a [u8],
    is_restricted: bool,
}

/// What comes before the signals in a parameter that carries a number.
pub(super) struct NumberFormat {
    pub qualifier_len: usize,
    pub header_len: usize,
    pub has_presentation: bool,
}

impl NumberFormat {
    #[inline(always)]
    pub fn of(code: P) -> Option<Self> {
        let (qualifier_len, header_len, has_presentation) = match code {
            P::SUBSEQUENT_NUMBER => (0, 1, false),
            P::GENERIC_NUMBER => (1, 2, true),
            P::CALLED_NUMBER | P::REDIRECTION_NUMBER | P::CALLED_DIRECTORY_NUMBER => (0, 2, false),
            P::CALLING_NUMBER
            | P::REDIRECTING_NUMBER
            | P::CONNECTED_NUMBER
            | P::ORIGINAL_CALLED_NUMBER
            | P::LOCATION_NUMBER
            | P::CALL_TRANSFER_NUMBER
            | P::CALLED_IN_NUMBER
            | P::ORIGINAL_CALLED_IN_NUMBER => (0, 2, true),
            _ => return None,
        };
        Some(Self { qualifier_len, header_len, has_presentation })
    }
}

impl<'a> Number<'a> {
    /// `None` if `code` carries no number, or `value` ends before the digits begin.
    #[inline(always)]
    pub fn parse(code: P, value: &'a [u8]) -> Option<Self> {
        let NumberFormat { qualifier_len, header_len, has_presentation } = NumberFormat::of(code)?;
        let (qualifier, rest) = value.split_at_checked(qualifier_len)?;
        let (header, packed) = rest.split_at_checked(header_len)?;
        let is_restricted = has_presentation
            && matches!(
                field::PRESENTATION.read(header),
                Some(field::PRESENTATION_RESTRICTED | field::PRESENTATION_RESTRICTED_BY_NETWORK)
            );
        Some(Self { qualifier, header, packed, is_restricted })
    }

    /// The nature of address; 0 in a subsequent number, which has none.
    pub fn nature(&self) -> NatureOfAddress {
        NatureOfAddress(self.field(field::NATURE))
    }

    /// The address signals.
    #[inline]
    pub fn signals(&self) -> Signals<'a> {
        let filler = usize::from(self.field(field::ODD));
        Signals::new(self.packed, (self.packed.len() * 2).saturating_sub(filler))
    }

    /// Whether the number is withheld, and so must not be shown to the other party.
    ///
    /// Presentation 3, which Q.763 reserves for restriction by the network, counts as restricted.
    /// A called, subsequent or redirection number has no presentation indicator, and gives `false`;
    /// the restriction of a redirection number travels in a parameter of its own.
    pub fn is_restricted(&self) -> bool {
        self.is_restricted
    }

    /// A field of the header; 0 if the header has no such octet.
    pub(crate) fn field(&self, field: Field) -> u8 {
        field.read(self.header).unwrap_or(0)
    }

    /// The content of the same parameter with other signals, and with `fields` set.
    pub(crate) fn rewritten<'f>(
        &self,
        signals: impl Iterator<Item = u8>,
        fields: impl IntoIterator<Item = &'f (Field, u8)>,
    ) -> Result<ArrayVec<u8, 255>, EncodeError> {
        let mut value: ArrayVec<u8, 255> =
            self.qualifier.iter().chain(self.header).copied().collect();
        let mut count = 0;
        for octet in digits::pack(signals.inspect(|_| count += 1)) {
            value.try_push(octet).map_err(|_| EncodeError::TooLong)?;
        }
        let header = &mut value[self.qualifier.len()..];
        field::ODD.write(header, u8::from(count % 2 == 1));
        fields.into_iter().for_each(|&(field, to)| field.write(header, to));
        Ok(value)
    }
}
