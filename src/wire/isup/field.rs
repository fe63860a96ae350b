//! Where the indicator fields sit inside their parameters (Q.763 §3).

use super::ParameterCode as P;

/// Adjacent bits of one octet of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    octet: u8,
    mask: u8,
}

impl Field {
    /// `octet` counts from 1, as Q.763 does.
    pub const fn new(octet: u8, mask: u8) -> Self {
        Self { octet: octet - 1, mask }
    }

    /// `None` if the parameter ends before the field.
    pub fn read(self, value: &[u8]) -> Option<u8> {
        Some((value.get(usize::from(self.octet))? & self.mask) >> self.mask.trailing_zeros())
    }

    pub fn write(self, value: &mut [u8], field: u8) {
        if let Some(octet) = value.get_mut(usize::from(self.octet)) {
            *octet = *octet & !self.mask | field << self.mask.trailing_zeros() & self.mask;
        }
    }
}

/// A field, with the parameter that has it.
pub type Indicator = (P, Field);

pub const SATELLITES: Indicator = (P::NATURE_OF_CONNECTION, Field::new(1, 0x03));
pub const CONTINUITY_CHECK: Indicator = (P::NATURE_OF_CONNECTION, Field::new(1, 0x0C));
pub const ISUP_PREFERENCE: Indicator = (P::FORWARD_CALL_INDICATORS, Field::new(1, 0xC0));
/// Bit M, as ST 763 Part 1A §3.1.5.2 uses it.
pub const DIVERSION_RESTRICTED: Indicator = (P::FORWARD_CALL_INDICATORS, Field::new(2, 0x10));
pub const CATEGORY: Indicator = (P::CALLING_CATEGORY, Field::new(1, 0xFF));
pub const MEDIUM: Indicator = (P::TRANSMISSION_MEDIUM, Field::new(1, 0xFF));
pub const CUG_CALL: Indicator = (P::OPTIONAL_FORWARD_INDICATORS, Field::new(1, 0x03));
pub const FORWARD_SEGMENTED: Indicator = (P::OPTIONAL_FORWARD_INDICATORS, Field::new(1, 0x04));
pub const CHARGE: Indicator = (P::BACKWARD_CALL_INDICATORS, Field::new(1, 0x03));
pub const CALLED_STATUS: Indicator = (P::BACKWARD_CALL_INDICATORS, Field::new(1, 0x0C));
pub const CALLED_CATEGORY: Indicator = (P::BACKWARD_CALL_INDICATORS, Field::new(1, 0x30));
pub const DIVERSION_MAY_OCCUR: Indicator = (P::OPTIONAL_BACKWARD_INDICATORS, Field::new(1, 0x02));
pub const BACKWARD_SEGMENTED: Indicator = (P::OPTIONAL_BACKWARD_INDICATORS, Field::new(1, 0x04));
pub const EVENT: Indicator = (P::EVENT_INFORMATION, Field::new(1, 0x7F));
pub const GROUP_SUPERVISION: Indicator = (P::GROUP_SUPERVISION_TYPE, Field::new(1, 0x03));
pub const FACILITY: Indicator = (P::FACILITY, Field::new(1, 0xFF));
pub const REDIRECTING: Indicator = (P::REDIRECTION_INFORMATION, Field::new(1, 0x07));
pub const ORIGINAL_REASON: Indicator = (P::REDIRECTION_INFORMATION, Field::new(1, 0xF0));
pub const REDIRECTION_COUNTER: Indicator = (P::REDIRECTION_INFORMATION, Field::new(2, 0x07));
pub const REDIRECTING_REASON: Indicator = (P::REDIRECTION_INFORMATION, Field::new(2, 0xF0));
pub const NOTIFICATION: Indicator = (P::CALL_DIVERSION_INFORMATION, Field::new(1, 0x07));
pub const REDIRECTION_PRESENTATION: Indicator =
    (P::REDIRECTION_NUMBER_RESTRICTION, Field::new(1, 0x03));
pub const USER_TO_USER_RESPONSE: Indicator = (P::USER_TO_USER_INDICATORS, Field::new(1, 0x01));

// The two header octets that every number but the subsequent one begins with.
pub const ODD: Field = Field::new(1, 0x80);
pub const NATURE: Field = Field::new(1, 0x7F);
/// In a called or redirection number: routing to an internal network number is not allowed.
pub const NO_INTERNAL_ROUTING: Field = Field::new(2, 0x80);
/// In a calling number.
pub const INCOMPLETE: Field = Field::new(2, 0x80);
pub const PLAN: Field = Field::new(2, 0x70);
pub const PRESENTATION: Field = Field::new(2, 0x0C);
pub const SCREENING: Field = Field::new(2, 0x03);

pub const PLAN_E164: u8 = 1;
pub const PRESENTATION_RESTRICTED: u8 = 1;
pub const CATEGORY_ORDINARY: u8 = 10;
pub const CATEGORY_TEST_CALL: u8 = 13;
pub const MEDIUM_64K_UNRESTRICTED: u8 = 2;
pub const GROUP_HARDWARE_FAILURE: u8 = 1;
/// ST 763 Part 2A §3.2.2.2.2.
pub const FACILITY_MCID: u8 = 0xF1;
