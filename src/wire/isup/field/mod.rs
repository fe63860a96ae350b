//! The one table of the fields in ISUP's parameters: their bits, their names and the names of
//! their values (Q.763 §3). The rules, interworking and `varco decode` all read it.

mod bits;
mod causes;
pub mod names;
mod table;

pub use bits::Field;
pub use causes::CAUSES;
pub use table::*;

// The values that the code tests for or sets.
pub const PLAN_E164: u8 = 1;
pub const PRESENTATION_RESTRICTED: u8 = 1;
pub const PRESENTATION_RESTRICTED_BY_NETWORK: u8 = 3;
pub const SCREENING_NETWORK_PROVIDED: u8 = 3;
pub const QUALIFIER_ADDITIONAL_CALLING: u8 = 6;
pub const CATEGORY_ORDINARY: u8 = 10;
pub const CATEGORY_TEST_CALL: u8 = 13;
pub const MEDIUM_64K_UNRESTRICTED: u8 = 2;
pub const GROUP_HARDWARE_FAILURE: u8 = 1;
/// ST 763 Part 2A §3.2.2.2.2.
pub const FACILITY_MCID: u8 = 0xF1;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::isup::ParameterCode as P;

    #[test]
    fn no_two_fields_of_a_parameter_share_a_bit() {
        for code in (0..=u8::MAX).map(P) {
            let mut value = [0; 2];
            for NamedField { name, field, .. } in of(code) {
                assert_eq!(field.read(&value), Some(0), "{code}: {name}");
                field.write(&mut value, u8::MAX);
            }
        }
    }

    #[test]
    fn the_spare_bits_are_those_that_no_field_has() {
        for (code, octet, mask) in [
            (P::NATURE_OF_CONNECTION, 1, 0xE0),
            (P::FORWARD_CALL_INDICATORS, 2, 0xE8),
            (P::OPTIONAL_FORWARD_INDICATORS, 1, 0x78),
            (P::OPTIONAL_BACKWARD_INDICATORS, 1, 0xF0),
            (P::GROUP_SUPERVISION_TYPE, 1, 0xFC),
            (P::CONTINUITY, 1, 0xFE),
            (P::SUSPEND_RESUME, 1, 0xFE),
            (P::ACCESS_DELIVERY, 1, 0xFE),
            (P::MCID_REQUEST, 1, 0xFC),
            (P::MCID_RESPONSE, 1, 0xFC),
            (P::SIGNALLING_POINT_CODE, 2, 0xC0),
            (P::REDIRECTION_INFORMATION, 1, 0x08),
            (P::REDIRECTION_INFORMATION, 2, 0x08),
            (P::CALL_DIVERSION_INFORMATION, 1, 0x80),
            (P::REDIRECTION_NUMBER_RESTRICTION, 1, 0xFC),
            (P::CALLED_NUMBER, 2, 0x0F),
            (P::SUBSEQUENT_NUMBER, 1, 0x7F),
            (P::CONNECTED_NUMBER, 2, 0x80),
            (P::REDIRECTING_NUMBER, 2, 0x83),
        ] {
            assert_eq!(spare_bits(code, octet), Field::new(octet, mask), "{code}");
        }
    }
}
