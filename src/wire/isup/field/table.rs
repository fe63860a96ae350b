//! Where each field sits in its parameter, and what it is called.

use super::bits::Field;
use super::names::{self, ValueNames};
use crate::wire::isup::parameter::ParameterCode as P;

/// A field, with the parameter that has it.
pub type Indicator = (P, Field);

/// A field as a person reads it.
#[derive(Clone, Copy, Debug)]
pub struct NamedField {
    /// The name is empty if the field is the parameter's own value, or a part of that value.
    pub name: &'static str,
    pub field: Field,
    pub values: ValueNames,
}

/// Declares an [`Indicator`] for each row, and `indicators_of`, which lists them by parameter.
macro_rules! indicators {
    ($($code:ident $(| $alike:ident)* {
        $($(#[$doc:meta])* $constant:ident $octet:literal $mask:literal $name:literal $values:ident,)+
    })*) => {
        $($(
            $(#[$doc])*
            pub const $constant: Indicator = (P::$code, Field::new($octet, $mask));
        )+)*

        const fn indicators_of(code: P) -> &'static [NamedField] {
            match code {
                $(P::$code $(| P::$alike)* => {
                    &const { [$(named($name, $constant.1, names::$values)),+] }
                })*
                _ => &[],
            }
        }
    };
}

// Constant, octet (from 1), mask, name, names of the values.
indicators! {
    NATURE_OF_CONNECTION {
        SATELLITES 1 0x03 "satellites" COUNT,
        CONTINUITY_CHECK 1 0x0C "continuity check" CONTINUITY_CHECK,
        FORWARD_ECHO_CONTROL 1 0x10 "echo control device" YES_NO,
    }
    FORWARD_CALL_INDICATORS {
        INTERNATIONAL_CALL 1 0x01 "international call" YES_NO,
        FORWARD_END_TO_END_METHOD 1 0x06 "end-to-end method" END_TO_END,
        FORWARD_INTERWORKING 1 0x08 "interworking met" YES_NO,
        FORWARD_END_TO_END_INFORMATION 1 0x10 "end-to-end information" YES_NO,
        FORWARD_ISUP_ALL_THE_WAY 1 0x20 "ISUP all the way" YES_NO,
        ISUP_PREFERENCE 1 0xC0 "ISUP preference" PREFERENCES,
        FORWARD_ISDN_ACCESS 2 0x01 "ISDN access" YES_NO,
        FORWARD_SCCP_METHOD 2 0x06 "SCCP method" SCCP,
        /// Bit M, as ST 763 Part 1A §3.1.5.2 uses it.
        DIVERSION_RESTRICTED 2 0x10 "diversion restricted (bit M)" YES_NO,
    }
    BACKWARD_CALL_INDICATORS {
        CHARGE 1 0x03 "charge" CHARGES,
        CALLED_STATUS 1 0x0C "called party's status" CALLED_STATUSES,
        CALLED_CATEGORY 1 0x30 "called party's category" CALLED_CATEGORIES,
        BACKWARD_END_TO_END_METHOD 1 0xC0 "end-to-end method" END_TO_END,
        BACKWARD_INTERWORKING 2 0x01 "interworking met" YES_NO,
        BACKWARD_END_TO_END_INFORMATION 2 0x02 "end-to-end information" YES_NO,
        BACKWARD_ISUP_ALL_THE_WAY 2 0x04 "ISUP all the way" YES_NO,
        BACKWARD_HOLDING 2 0x08 "holding requested" YES_NO,
        BACKWARD_ISDN_ACCESS 2 0x10 "ISDN access" YES_NO,
        BACKWARD_ECHO_CONTROL 2 0x20 "echo control device" YES_NO,
        BACKWARD_SCCP_METHOD 2 0xC0 "SCCP method" SCCP,
    }
    OPTIONAL_FORWARD_INDICATORS {
        CUG_CALL 1 0x03 "closed user group call" CUG_CALL,
        FORWARD_SEGMENTED 1 0x04 "segmented" YES_NO,
        CONNECTED_LINE_REQUESTED 1 0x80 "connected line identity requested" YES_NO,
    }
    OPTIONAL_BACKWARD_INDICATORS {
        IN_BAND_INFORMATION 1 0x01 "in-band information" YES_NO,
        DIVERSION_MAY_OCCUR 1 0x02 "diversion may occur" YES_NO,
        BACKWARD_SEGMENTED 1 0x04 "segmented" YES_NO,
        MLPP_USER 1 0x08 "MLPP user" YES_NO,
    }
    CALLING_CATEGORY { CATEGORY 1 0xFF "" CATEGORIES, }
    TRANSMISSION_MEDIUM | TRANSMISSION_MEDIUM_PRIME | TRANSMISSION_MEDIUM_USED {
        MEDIUM 1 0xFF "" MEDIA,
    }
    USER_SERVICE_INFORMATION | USER_SERVICE_INFORMATION_PRIME {
        TRANSFER_CAPABILITY 1 0x1F "transfer capability" CAPABILITIES,
    }
    EVENT_INFORMATION {
        EVENT 1 0x7F "" EVENTS,
        EVENT_RESTRICTED 1 0x80 "presentation restricted" YES_NO,
    }
    CONTINUITY { CONTINUITY_SUCCESSFUL 1 0x01 "" CONTINUITY_RESULTS, }
    SUSPEND_RESUME { NETWORK_INITIATED 1 0x01 "" INITIATORS, }
    GROUP_SUPERVISION_TYPE { GROUP_SUPERVISION 1 0x03 "" SUPERVISION_TYPES, }
    RANGE_AND_STATUS { RANGE 1 0xFF "range" COUNT, }
    CAUSE {
        CAUSE_LOCATION 1 0x0F "location" LOCATIONS,
        CAUSE_CODING_STANDARD 1 0x60 "coding standard" CODING_STANDARDS,
    }
    USER_TO_USER_INDICATORS {
        USER_TO_USER_RESPONSE 1 0x01 "type" REQUEST_RESPONSE,
        USER_SERVICE_1 1 0x06 "service 1" USER_SERVICE,
        USER_SERVICE_2 1 0x18 "service 2" USER_SERVICE,
        USER_SERVICE_3 1 0x60 "service 3" USER_SERVICE,
        USER_INFORMATION_DISCARDED 1 0x80 "discarded by the network" YES_NO,
    }
    REDIRECTION_INFORMATION {
        REDIRECTING 1 0x07 "redirection" REDIRECTIONS,
        ORIGINAL_REASON 1 0xF0 "original reason" REASONS,
        REDIRECTION_COUNTER 2 0x07 "counter" COUNT,
        REDIRECTING_REASON 2 0xF0 "reason" REASONS,
    }
    CALL_DIVERSION_INFORMATION {
        NOTIFICATION 1 0x07 "notification" NOTIFICATION_OPTIONS,
        DIVERSION_REASON 1 0x78 "reason" REASONS,
    }
    GENERIC_NOTIFICATION { GENERIC_NOTIFICATION 1 0x7F "" NOTIFICATIONS, }
    REDIRECTION_NUMBER_RESTRICTION { REDIRECTION_PRESENTATION 1 0x03 "" PRESENTATIONS, }
    ACCESS_DELIVERY { ACCESS_DELIVERY 1 0x01 "" ACCESS_DELIVERIES, }
    MCID_REQUEST {
        MCID_IDENTITY_REQUESTED 1 0x01 "identity requested" YES_NO,
        MCID_HOLDING_REQUESTED 1 0x02 "holding requested" YES_NO,
    }
    MCID_RESPONSE {
        MCID_IDENTITY_INCLUDED 1 0x01 "identity included" YES_NO,
        MCID_HOLDING_PROVIDED 1 0x02 "holding provided" YES_NO,
    }
    INFORMATION_REQUEST {
        CALLING_NUMBER_REQUESTED 1 0x01 "calling number requested" YES_NO,
        HOLDING_REQUESTED 1 0x02 "holding requested" YES_NO,
        CATEGORY_REQUESTED 1 0x08 "category requested" YES_NO,
        CHARGE_INFORMATION_REQUESTED 1 0x10 "charge information requested" YES_NO,
        MCID_REQUESTED 1 0x80 "malicious call identification requested" YES_NO,
    }
    INFORMATION_INDICATORS {
        CALLING_NUMBER_RESPONSE 1 0x03 "calling number" NUMBER_RESPONSES,
        HOLDING_PROVIDED 1 0x04 "holding provided" YES_NO,
        CATEGORY_INCLUDED 1 0x20 "category included" YES_NO,
        CHARGE_INFORMATION_INCLUDED 1 0x40 "charge information included" YES_NO,
        UNSOLICITED 1 0x80 "unsolicited" YES_NO,
    }
    FACILITY { FACILITY 1 0xFF "" FACILITIES, }
    MESSAGE_COMPATIBILITY {
        END_NODE_INTERPRETATION 1 0x01 "end node interpretation" YES_NO,
        RELEASE_CALL 1 0x02 "release the call" YES_NO,
        SEND_NOTIFICATION 1 0x04 "send a notification" YES_NO,
        DISCARD_MESSAGE 1 0x08 "discard the message" YES_NO,
        PASS_ON_NOT_POSSIBLE 1 0x10 "if it cannot be passed on" RELEASE_DISCARD,
    }
    SIGNALLING_POINT_CODE {
        POINT_CODE_LOW 1 0xFF "" COUNT,
        POINT_CODE_HIGH 2 0x3F "" COUNT,
    }
    HOP_COUNTER { HOP_COUNTER 1 0x1F "" COUNT, }
    AUTOMATIC_CONGESTION_LEVEL { CONGESTION_LEVEL 1 0xFF "" COUNT, }
    GENERIC_NUMBER {
        /// The octets that follow it have the fields of a calling number.
        NUMBER_QUALIFIER 1 0xFF "qualifier" QUALIFIERS,
    }
}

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

const fn named(name: &'static str, field: Field, values: ValueNames) -> NamedField {
    NamedField { name, field, values }
}

/// The fields of a parameter, in the order in which they are shown.
pub const fn of(code: P) -> &'static [NamedField] {
    const PARITY: NamedField = named("", ODD, names::COUNT);
    const KIND: NamedField = named("nature of address", NATURE, names::NATURES);
    const INTERNAL: NamedField = named(
        "routing to an internal network number",
        NO_INTERNAL_ROUTING,
        names::INTERNAL_ROUTING,
    );
    const PARTIAL: NamedField = named("incomplete", INCOMPLETE, names::YES_NO);
    const NUMBERING: NamedField = named("numbering plan", PLAN, names::PLANS);
    const PRESENTED: NamedField = named("presentation", PRESENTATION, names::PRESENTATIONS);
    const SCREENED: NamedField = named("screening", SCREENING, names::SCREENINGS);
    match code {
        P::SUBSEQUENT_NUMBER => &[PARITY],
        P::CALLED_NUMBER | P::REDIRECTION_NUMBER | P::CALLED_DIRECTORY_NUMBER => {
            &[PARITY, KIND, INTERNAL, NUMBERING]
        }
        P::CALLING_NUMBER => &[PARITY, KIND, PARTIAL, NUMBERING, PRESENTED, SCREENED],
        P::CONNECTED_NUMBER | P::CALL_TRANSFER_NUMBER => {
            &[PARITY, KIND, NUMBERING, PRESENTED, SCREENED]
        }
        P::LOCATION_NUMBER => &[PARITY, KIND, INTERNAL, NUMBERING, PRESENTED, SCREENED],
        P::REDIRECTING_NUMBER
        | P::ORIGINAL_CALLED_NUMBER
        | P::CALLED_IN_NUMBER
        | P::ORIGINAL_CALLED_IN_NUMBER => &[PARITY, KIND, NUMBERING, PRESENTED],
        _ => indicators_of(code),
    }
}

/// The bits of one octet of a parameter that belong to none of its fields.
pub const fn spare_bits(code: P, octet: u8) -> Field {
    let (mut spare, mut fields) = (Field::new(octet, 0xFF), of(code));
    while let [first, rest @ ..] = fields {
        (spare, fields) = (spare.without(first.field), rest);
    }
    spare
}
