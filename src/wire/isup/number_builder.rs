//! Building the content of a parameter that carries a number.

use super::error::EncodeError;
use super::field;
use super::number::{NatureOfAddress, Number, NumberFormat};
use super::parameter::ParameterCode as P;
use crate::wire::digits;

/// A number to be written as the content of a parameter. [`Number::builder`] starts one.
///
/// The number is complete and in the E.164 plan. Where the parameter has these indicators, it is
/// marked as provided by the network, and routing to an internal network number is not allowed.
/// A generic number is an additional calling party number.
///
/// ```
/// use varco::isup::{NatureOfAddress, Number, ParameterCode};
///
/// let code = ParameterCode::CALLING_NUMBER;
/// let value = Number::builder(NatureOfAddress::NATIONAL, "06123").restricted().encode(code)?;
/// assert_eq!(value, [0x83, 0x17, 0x60, 0x21, 0x03]);
///
/// let number = Number::parse(code, &value).expect("a calling party number carries a number");
/// assert_eq!(number.signals().to_string(), "06123");
/// assert!(number.is_restricted());
/// # Ok::<(), varco::isup::EncodeError>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct NumberBuilder<'a> {
    nature: NatureOfAddress,
    signals: &'a str,
    is_restricted: bool,
}

impl Number<'_> {
    /// Starts a number with one hexadecimal character a signal, so that `F` is end of pulsing.
    pub fn builder(nature: NatureOfAddress, signals: &str) -> NumberBuilder<'_> {
        NumberBuilder { nature, signals, is_restricted: false }
    }
}

impl NumberBuilder<'_> {
    /// Withholds the number from the other party.
    pub fn restricted(self) -> Self {
        Self { is_restricted: true, ..self }
    }

    /// The content of the parameter `code`, ready for [`Draft::set`](super::Draft::set).
    pub fn encode(self, code: P) -> Result<Vec<u8>, EncodeError> {
        let format = NumberFormat::of(code).ok_or(EncodeError::NotANumber(code))?;
        if self.is_restricted && !format.has_presentation {
            return Err(EncodeError::NoPresentation(code));
        }
        let signal = |c: char| c.to_digit(16).map(|it| it as u8).ok_or(EncodeError::Signal(c));
        let signals: Vec<u8> = self.signals.chars().map(signal).collect::<Result<_, _>>()?;

        let mut header = [0; 2];
        field::ODD.write(&mut header, u8::from(signals.len() % 2 == 1));
        // A generic number has the fields of a calling number after its qualifier.
        let fields = field::of(if code == P::GENERIC_NUMBER { P::CALLING_NUMBER } else { code });
        for (field, value) in [
            (field::NATURE, self.nature.0),
            (field::PLAN, field::PLAN_E164),
            (field::PRESENTATION, self.is_restricted.into()),
            (field::SCREENING, field::SCREENING_NETWORK_PROVIDED),
            // In a calling number the same bit says that the number is incomplete.
            (
                field::NO_INTERNAL_ROUTING,
                u8::from(!matches!(code, P::CALLING_NUMBER | P::GENERIC_NUMBER)),
            ),
        ] {
            if fields.iter().any(|named| named.field == field) {
                field.write(&mut header, value);
            }
        }

        let mut value = vec![field::QUALIFIER_ADDITIONAL_CALLING; format.qualifier_len];
        value.extend(&header[..format.header_len]);
        value.extend(digits::pack(signals));
        if !code.lengths().contains(&value.len()) {
            return Err(EncodeError::Length(code, value.len()));
        }
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;

    fn national(signals: &str) -> NumberBuilder<'_> {
        Number::builder(NatureOfAddress::NATIONAL, signals)
    }

    #[test]
    fn each_parameter_gets_only_the_indicators_that_it_has() {
        for (code, number, octets) in [
            (P::CALLED_NUMBER, national("0612f"), "83 90 60 21 0f"),
            (P::SUBSEQUENT_NUMBER, national("34F"), "80 43 0f"),
            (P::CALLING_NUMBER, national("0612"), "03 13 60 21"),
            (P::CONNECTED_NUMBER, national("0612").restricted(), "03 17 60 21"),
            (P::REDIRECTING_NUMBER, national("0612").restricted(), "03 14 60 21"),
            (P::LOCATION_NUMBER, national("06"), "03 93 60"),
            (P::GENERIC_NUMBER, national("0612").restricted(), "06 03 17 60 21"),
        ] {
            assert_eq!(number.encode(code), Ok(hex(octets)), "{code}");
        }
    }

    #[test]
    fn a_number_that_cannot_be_written_says_why() {
        use EncodeError::{Length, NoPresentation, NotANumber, Signal};
        let called = P::CALLED_NUMBER;
        assert_eq!(national("+39").encode(called), Err(Signal('+')));
        assert_eq!(national("06").encode(P::CAUSE), Err(NotANumber(P::CAUSE)));
        assert_eq!(national("06").restricted().encode(called), Err(NoPresentation(called)));
        assert_eq!(national(&"1".repeat(507)).encode(called), Err(Length(called, 256)));
    }

    #[test]
    fn only_a_presentation_indicator_restricts_a_number() {
        let is_restricted =
            |code, octets| Number::parse(code, &hex(octets)).unwrap().is_restricted();
        let presentations = ["03 13 60", "03 17 60", "00 0b", "03 1f 60"];
        let found = presentations.map(|octets| is_restricted(P::CALLING_NUMBER, octets));
        assert_eq!(found, [false, true, false, true]);
        assert!(is_restricted(P::GENERIC_NUMBER, "06 03 17 60"));
        assert!(!is_restricted(P::CALLED_NUMBER, "03 14 60"), "those bits are spare");
        assert!(!is_restricted(P::SUBSEQUENT_NUMBER, "00 44"), "those bits are a digit");
    }
}
