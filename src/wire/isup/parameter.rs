//! Parameter codes, with their names and lengths (Q.763 tables 5 and 21 to 53).

use std::fmt;
use std::ops::{Range, RangeInclusive};

/// The name octet of a parameter. Any value is a code, whether or not a standard assigns it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ParameterCode(pub u8);

/// One parameter of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter<'a> {
    /// Which parameter it is.
    pub code: ParameterCode,
    /// Its content, without name or length octets.
    pub value: &'a [u8],
}

/// Where a parameter's content lies among the octets that hold it.
#[derive(Clone, Copy, Debug)]
pub(super) struct ParameterSpan {
    pub code: ParameterCode,
    pub len: u8,
    pub start: u16,
}

impl ParameterSpan {
    pub fn range(self) -> Range<usize> {
        usize::from(self.start)..usize::from(self.start) + usize::from(self.len)
    }

    pub fn within(self, octets: &[u8]) -> Parameter<'_> {
        Parameter { code: self.code, value: &octets[self.range()] }
    }
}

macro_rules! parameters {
    ($($code:literal $constant:ident $name:literal $least:literal..=$most:literal;)*) => {
        impl ParameterCode {
            $(
                #[doc = concat!("`", $name, "`.")]
                pub const $constant: Self = Self($code);
            )*

            /// The name that profiles and reports use, such as `hop-counter`.
            pub const fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some($name),)*
                    _ => None,
                }
            }

            /// How many content octets the parameter may have.
            pub(crate) const fn lengths(self) -> RangeInclusive<usize> {
                match self.0 {
                    $($code => $least..=$most,)*
                    _ => 0..=255,
                }
            }
        }
    };
}

parameters! {
    0x01 CALL_REFERENCE "call-reference" 5..=5;
    0x02 TRANSMISSION_MEDIUM "transmission-medium-requirement" 1..=1;
    0x03 ACCESS_TRANSPORT "access-transport" 1..=255;
    0x04 CALLED_NUMBER "called-party-number" 2..=255;
    0x05 SUBSEQUENT_NUMBER "subsequent-number" 1..=255;
    0x06 NATURE_OF_CONNECTION "nature-of-connection-indicators" 1..=1;
    0x07 FORWARD_CALL_INDICATORS "forward-call-indicators" 2..=2;
    0x08 OPTIONAL_FORWARD_INDICATORS "optional-forward-call-indicators" 1..=1;
    0x09 CALLING_CATEGORY "calling-party-category" 1..=1;
    0x0A CALLING_NUMBER "calling-party-number" 2..=255;
    0x0B REDIRECTING_NUMBER "redirecting-number" 2..=255;
    0x0C REDIRECTION_NUMBER "redirection-number" 2..=255;
    0x0D CONNECTION_REQUEST "connection-request" 5..=7;
    0x0E INFORMATION_REQUEST "information-request-indicators" 2..=2;
    0x0F INFORMATION_INDICATORS "information-indicators" 2..=2;
    0x10 CONTINUITY "continuity-indicators" 1..=1;
    0x11 BACKWARD_CALL_INDICATORS "backward-call-indicators" 2..=2;
    0x12 CAUSE "cause-indicators" 2..=255;
    0x13 REDIRECTION_INFORMATION "redirection-information" 1..=2;
    0x15 GROUP_SUPERVISION_TYPE "circuit-group-supervision-message-type" 1..=1;
    0x16 RANGE_AND_STATUS "range-and-status" 1..=33;
    0x17 CALL_MODIFICATION "call-modification-indicators" 1..=1;
    0x18 FACILITY "facility-indicator" 1..=1;
    0x1A CUG_INTERLOCK_CODE "cug-interlock-code" 4..=4;
    0x1D USER_SERVICE_INFORMATION "user-service-information" 2..=11;
    0x1E SIGNALLING_POINT_CODE "signalling-point-code" 2..=2;
    0x20 USER_TO_USER_INFORMATION "user-to-user-information" 1..=129;
    0x21 CONNECTED_NUMBER "connected-number" 2..=255;
    0x22 SUSPEND_RESUME "suspend-resume-indicators" 1..=1;
    0x23 TRANSIT_NETWORK_SELECTION "transit-network-selection" 2..=255;
    0x24 EVENT_INFORMATION "event-information" 1..=1;
    0x25 CIRCUIT_ASSIGNMENT_MAP "circuit-assignment-map" 4..=5;
    0x26 CIRCUIT_STATE "circuit-state-indicator" 1..=32;
    0x27 AUTOMATIC_CONGESTION_LEVEL "automatic-congestion-level" 1..=1;
    0x28 ORIGINAL_CALLED_NUMBER "original-called-number" 2..=255;
    0x29 OPTIONAL_BACKWARD_INDICATORS "optional-backward-call-indicators" 1..=1;
    0x2A USER_TO_USER_INDICATORS "user-to-user-indicators" 1..=1;
    0x2B ORIGINATION_ISC_POINT_CODE "origination-isc-point-code" 2..=2;
    0x2C GENERIC_NOTIFICATION "generic-notification-indicator" 1..=1;
    0x2D CALL_HISTORY "call-history-information" 2..=2;
    0x2E ACCESS_DELIVERY "access-delivery-information" 1..=1;
    0x2F NETWORK_SPECIFIC_FACILITY "network-specific-facility" 2..=255;
    0x30 USER_SERVICE_INFORMATION_PRIME "user-service-information-prime" 2..=11;
    0x31 PROPAGATION_DELAY_COUNTER "propagation-delay-counter" 2..=2;
    0x32 REMOTE_OPERATIONS "remote-operations" 6..=255;
    0x33 SERVICE_ACTIVATION "service-activation" 1..=255;
    0x34 USER_TELESERVICE "user-teleservice-information" 2..=3;
    0x35 TRANSMISSION_MEDIUM_USED "transmission-medium-used" 1..=1;
    0x36 CALL_DIVERSION_INFORMATION "call-diversion-information" 1..=1;
    0x37 ECHO_CONTROL "echo-control-information" 1..=1;
    0x38 MESSAGE_COMPATIBILITY "message-compatibility-information" 1..=255;
    0x39 PARAMETER_COMPATIBILITY "parameter-compatibility-information" 2..=255;
    0x3A MLPP_PRECEDENCE "mlpp-precedence" 6..=6;
    0x3B MCID_REQUEST "mcid-request-indicators" 1..=1;
    0x3C MCID_RESPONSE "mcid-response-indicators" 1..=1;
    0x3D HOP_COUNTER "hop-counter" 1..=1;
    0x3E TRANSMISSION_MEDIUM_PRIME "transmission-medium-requirement-prime" 1..=1;
    0x3F LOCATION_NUMBER "location-number" 2..=255;
    0x40 REDIRECTION_NUMBER_RESTRICTION "redirection-number-restriction" 1..=1;
    0x41 FREEPHONE "freephone-indicators" 1..=255;
    0x42 GENERIC_REFERENCE "generic-reference" 3..=255;
    0x43 CALL_TRANSFER_REFERENCE "call-transfer-reference" 1..=1;
    0x44 LOOP_PREVENTION "loop-prevention-indicators" 1..=1;
    0x45 CALL_TRANSFER_NUMBER "call-transfer-number" 2..=255;
    0x4B CCSS "ccss" 1..=255;
    0x4C FORWARD_GVNS "forward-gvns" 3..=24;
    0x4D BACKWARD_GVNS "backward-gvns" 1..=255;
    0x4E REDIRECT_CAPABILITY "redirect-capability" 1..=1;
    0x5B NETWORK_MANAGEMENT_CONTROLS "network-management-controls" 1..=255;
    0x65 CORRELATION_ID "correlation-id" 1..=255;
    0x66 SCF_ID "scf-id" 1..=255;
    0x6E CALL_DIVERSION_TREATMENT "call-diversion-treatment-indicators" 1..=255;
    0x6F CALLED_IN_NUMBER "called-in-number" 2..=255;
    0x70 CALL_OFFERING_TREATMENT "call-offering-treatment-indicators" 1..=255;
    0x71 CHARGED_PARTY "charged-party-identification" 1..=255;
    0x72 CONFERENCE_TREATMENT "conference-treatment-indicators" 1..=255;
    0x73 DISPLAY_INFORMATION "display-information" 1..=255;
    0x74 UID_ACTION "uid-action-indicators" 1..=255;
    0x75 UID_CAPABILITY "uid-capability-indicators" 1..=255;
    0x77 REDIRECT_COUNTER "redirect-counter" 1..=1;
    0x78 APPLICATION_TRANSPORT "application-transport" 3..=255;
    0x79 COLLECT_CALL_REQUEST "collect-call-request" 1..=1;
    0x7A CCNR_POSSIBLE "ccnr-possible-indicator" 1..=1;
    0x7B PIVOT_CAPABILITY "pivot-capability" 1..=1;
    0x7C PIVOT_ROUTING "pivot-routing-indicators" 1..=1;
    0x7D CALLED_DIRECTORY_NUMBER "called-directory-number" 3..=255;
    0x7F ORIGINAL_CALLED_IN_NUMBER "original-called-in-number" 2..=255;
    0x81 CALLING_GEODETIC_LOCATION "calling-geodetic-location" 1..=255;
    0x82 HTR_INFORMATION "htr-information" 2..=255;
    0x84 NETWORK_ROUTING_NUMBER "network-routing-number" 2..=255;
    0x85 QUERY_ON_RELEASE_CAPABILITY "query-on-release-capability" 1..=1;
    0x86 PIVOT_STATUS "pivot-status" 1..=1;
    0x87 PIVOT_COUNTER "pivot-counter" 1..=1;
    0x88 PIVOT_ROUTING_FORWARD "pivot-routing-forward-information" 1..=255;
    0x89 PIVOT_ROUTING_BACKWARD "pivot-routing-backward-information" 1..=255;
    0x8A REDIRECT_STATUS "redirect-status" 1..=1;
    0x8B REDIRECT_FORWARD "redirect-forward-information" 1..=255;
    0x8C REDIRECT_BACKWARD "redirect-backward-information" 1..=255;
    0x8D NUMBER_PORTABILITY_FORWARD "number-portability-forward-information" 1..=255;
    0x8E FORWARD_CAT "forward-cat-indicators" 1..=255;
    0x8F BACKWARD_CAT "backward-cat-indicators" 1..=255;
    0x96 AUTOMATIC_REROUTING "automatic-rerouting" 1..=255;
    0xA6 IEPS_CALL_INFORMATION "ieps-call-information" 1..=255;
    0xA8 VED_INFORMATION "ved-information" 1..=255;
    0xC0 GENERIC_NUMBER "generic-number" 3..=255;
    0xC1 GENERIC_DIGITS "generic-digits" 2..=255;
    0xE2 INCOMING_TRUNK_IDENTITY "incoming-trunk-identity" 1..=15;
}

impl ParameterCode {
    /// Whether the code is in the range kept for national use, 0xE0 to 0xFF.
    pub const fn is_national(self) -> bool {
        self.0 >= 0xE0
    }

    /// Whether one message may carry the parameter more than once.
    pub(crate) const fn is_repeatable(self) -> bool {
        matches!(
            self,
            Self::GENERIC_NOTIFICATION
                | Self::GENERIC_NUMBER
                | Self::GENERIC_DIGITS
                | Self::APPLICATION_TRANSPORT
        )
    }
}

pub(super) fn name_or_code(name: Option<&str>, code: u8, f: &mut fmt::Formatter) -> fmt::Result {
    match name {
        Some(name) => f.pad(name),
        None => f.pad(&format!("0x{code:02X}")),
    }
}

impl fmt::Display for ParameterCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        name_or_code(self.name(), self.0, f)
    }
}

impl fmt::Debug for ParameterCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
