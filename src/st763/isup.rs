//! What each ISUP interface admits, and on what terms.
//!
//! ST 763 states its additions to Q.767 and ETS 300 303, not their content. The base sets below
//! rest on secondary descriptions of those two; where the sources differ, the item is admitted.

use super::{CodeSet, Interface, Part};
use crate::wire::isup::{MessageType as M, ParameterCode as P};

/// Whether a message, a parameter or a value may cross an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terms {
    Always,
    ByAgreement,
    Never,
}

impl Terms {
    pub fn admit(self, agreed: bool) -> bool {
        self == Self::Always || (self == Self::ByAgreement && agreed)
    }
}

/// Everything that differs between the ISUP interfaces. `Rule::clause` cites each row's source.
#[derive(Debug)]
pub struct IsupVariant {
    /// Calling party categories that need no agreement.
    pub categories: CodeSet,
    pub other_categories: Terms,
    /// The address signals from 10 to 14 that a called number may hold without agreement.
    pub called_signals: CodeSet,
    /// The same for a calling or connected number.
    pub identity_signals: CodeSet,
    /// The charge indicators "no charge" and "no indication".
    pub no_charge: Terms,
    pub congestion_level: Terms,
    pub forward_transfer: Terms,
    pub sccp: Terms,
    /// [`DIVERSION_NOTIFICATION`], with optional backward bit B.
    pub diversion_notification: Terms,
    /// Forward call indicators bit M.
    pub diversion_restriction: Terms,
    /// The Italian services: MCID, call offering and access delivery.
    pub services: Terms,
    /// Compatibility information in IDR and IRS, once MCID is agreed.
    pub mcid_compatibility: Terms,
}

use Terms::{Always, ByAgreement, Never};

/// Part 1A §3.1.3, §3.1.5, §3.2 and ST 763-9 §5.
const FIXED: IsupVariant = IsupVariant {
    categories: CodeSet::of(&[0, 9, 10]),
    other_categories: ByAgreement,
    called_signals: CodeSet::EMPTY,
    identity_signals: CodeSet::EMPTY,
    no_charge: ByAgreement,
    congestion_level: ByAgreement,
    forward_transfer: ByAgreement,
    sccp: ByAgreement,
    diversion_notification: Always,
    diversion_restriction: Always,
    services: ByAgreement,
    mcid_compatibility: Always,
};

/// Part 2A §3.2.2 and Part 4A §1.1.2.
const FIXED_TO_MOBILE: IsupVariant = IsupVariant {
    categories: CodeSet::of(&[0, 1, 2, 3, 4, 5, 9, 10, 11, 12, 13, 15]),
    other_categories: ByAgreement,
    called_signals: CodeSet::of(&[10, 11, 12, 13, 14]),
    identity_signals: Q767_SIGNALS,
    no_charge: Always,
    congestion_level: Never,
    forward_transfer: Always,
    sccp: Always,
    diversion_notification: ByAgreement,
    diversion_restriction: ByAgreement,
    services: ByAgreement,
    mcid_compatibility: Never,
};

/// Part 2A §3.2.3 and Part 4A §1.1.3: ETS 300 303 without the Italian additions.
const INTERNATIONAL_CENTRE: IsupVariant = IsupVariant {
    categories: Q767_CATEGORIES,
    called_signals: Q767_SIGNALS,
    diversion_restriction: Never,
    services: Never,
    ..FIXED_TO_MOBILE
};

/// Part 3A §3.4.4.
const MOBILE: IsupVariant = IsupVariant {
    categories: CodeSet::of(&[10]),
    called_signals: Q767_SIGNALS,
    no_charge: Never,
    congestion_level: Always,
    mcid_compatibility: ByAgreement,
    ..FIXED_TO_MOBILE
};

/// Part 5A §1.2.4.
const SATELLITE_TO_MOBILE: IsupVariant = IsupVariant { other_categories: Never, ..MOBILE };

impl IsupVariant {
    pub fn of(interface: Interface, international_centre: bool) -> &'static Self {
        match interface.part() {
            Part::FixedFixed => &FIXED,
            Part::FixedMobile | Part::SatelliteFixed if international_centre => {
                &INTERNATIONAL_CENTRE
            }
            Part::FixedMobile | Part::SatelliteFixed => &FIXED_TO_MOBILE,
            Part::MobileMobile => &MOBILE,
            Part::SatelliteMobile => &SATELLITE_TO_MOBILE,
        }
    }
}

pub const Q767_CATEGORIES: CodeSet = CodeSet::of(&[1, 2, 3, 4, 5, 10, 11, 12, 13, 15]);

/// Codes 11 and 12. Only Part 1A §3.1.3.1.2 makes them an exception to Q.767.
const Q767_SIGNALS: CodeSet = CodeSet::of(&[11, 12]);

/// Messages, each with optional parameters that it may carry.
pub type Grant = &'static [(M, &'static [P])];

const USER_INFORMATION: &[P] =
    &[P::USER_TO_USER_INDICATORS, P::USER_TO_USER_INFORMATION, P::ACCESS_TRANSPORT];

/// Q.767, with the diversion parameters that every interface passes (Part 1A §3.1.4.1).
pub const BASE: Grant = &[
    (M::IAM, USER_INFORMATION),
    (M::IAM, &[P::CALLING_NUMBER, P::USER_SERVICE_INFORMATION]),
    (M::IAM, &[P::OPTIONAL_FORWARD_INDICATORS, P::CUG_INTERLOCK_CODE]),
    (M::IAM, &[P::REDIRECTION_INFORMATION, P::REDIRECTING_NUMBER, P::ORIGINAL_CALLED_NUMBER]),
    (M::ACM, USER_INFORMATION),
    (M::ACM, &[P::OPTIONAL_BACKWARD_INDICATORS, P::CAUSE]),
    (M::CPG, USER_INFORMATION),
    (M::CPG, &[P::BACKWARD_CALL_INDICATORS, P::OPTIONAL_BACKWARD_INDICATORS, P::CAUSE]),
    (M::ANM, USER_INFORMATION),
    (M::ANM, &[P::BACKWARD_CALL_INDICATORS, P::OPTIONAL_BACKWARD_INDICATORS, P::CONNECTED_NUMBER]),
    (M::CON, USER_INFORMATION),
    (M::CON, &[P::OPTIONAL_BACKWARD_INDICATORS, P::CONNECTED_NUMBER]),
    (M::REL, USER_INFORMATION),
    (M::REL, &[P::AUTOMATIC_CONGESTION_LEVEL]),
    (M::SAM, &[]),
    (M::COT, &[]),
    (M::FOT, &[]),
    (M::SUS, &[]),
    (M::RES, &[]),
    (M::RLC, &[]),
    (M::CCR, &[]),
    (M::RSC, &[]),
    (M::BLO, &[]),
    (M::UBL, &[]),
    (M::BLA, &[]),
    (M::UBA, &[]),
    (M::GRS, &[]),
    (M::GRA, &[]),
    (M::CGB, &[]),
    (M::CGU, &[]),
    (M::CGBA, &[]),
    (M::CGUA, &[]),
];

const NOTIFICATION: &[P] = &[
    P::CALL_DIVERSION_INFORMATION,
    P::GENERIC_NOTIFICATION,
    P::REDIRECTION_NUMBER,
    P::REDIRECTION_NUMBER_RESTRICTION,
];

/// The parameters that tell the caller of a diversion (ST 763-9 §5.1).
pub const DIVERSION_NOTIFICATION: Grant = &[
    (M::ACM, NOTIFICATION),
    (M::CPG, NOTIFICATION),
    (M::ANM, &[P::REDIRECTION_NUMBER_RESTRICTION]),
    (M::CON, &[P::REDIRECTION_NUMBER_RESTRICTION]),
];

/// The parameters of call diversion (ST 763-9 §5).
pub const DIVERSION: &[P] = &[
    P::REDIRECTION_INFORMATION,
    P::REDIRECTING_NUMBER,
    P::ORIGINAL_CALLED_NUMBER,
    P::CALL_DIVERSION_INFORMATION,
    P::GENERIC_NOTIFICATION,
    P::REDIRECTION_NUMBER,
    P::REDIRECTION_NUMBER_RESTRICTION,
];

/// The parameters that tell an exchange what to do with what it does not know.
pub const COMPATIBILITY: &[P] = &[P::MESSAGE_COMPATIBILITY, P::PARAMETER_COMPATIBILITY];

/// The optional parameters that Q.763 gives the messages which need an agreement (tables 29 to 53).
/// To agree such a message is to agree these in it.
pub const OWN_PARAMETERS: Grant = &[
    (M::INR, &[P::CALL_REFERENCE, P::NETWORK_SPECIFIC_FACILITY, P::PARAMETER_COMPATIBILITY]),
    (M::INF, &[P::CALL_REFERENCE, P::NETWORK_SPECIFIC_FACILITY, P::PARAMETER_COMPATIBILITY]),
    (M::INF, &[P::CALLING_CATEGORY, P::CALLING_NUMBER, P::CONNECTION_REQUEST]),
    (M::FOT, &[P::CALL_REFERENCE]),
    (M::FAR, FACILITY_REQUEST),
    (M::FAA, FACILITY_REQUEST),
    (M::FRJ, &[P::USER_TO_USER_INDICATORS]),
    (M::USR, &[P::ACCESS_TRANSPORT]),
    (M::NRM, COMPATIBILITY),
    (M::NRM, &[P::ECHO_CONTROL]),
    (M::FAC, COMPATIBILITY),
    (M::FAC, &[P::REMOTE_OPERATIONS, P::SERVICE_ACTIVATION, P::CALL_TRANSFER_NUMBER]),
    (M::FAC, &[P::ACCESS_TRANSPORT, P::GENERIC_NOTIFICATION, P::REDIRECTION_NUMBER]),
    (M::FAC, &[P::PIVOT_ROUTING, P::PIVOT_STATUS, P::PIVOT_COUNTER, P::PIVOT_ROUTING_BACKWARD]),
    (M::FAC, &[P::REDIRECT_STATUS]),
    (M::UPT, &[P::PARAMETER_COMPATIBILITY]),
    (M::UPA, &[P::PARAMETER_COMPATIBILITY]),
    (M::IDR, COMPATIBILITY),
    (M::IDR, &[P::MCID_REQUEST]),
    (M::IRS, COMPATIBILITY),
    (M::IRS, &[P::MCID_RESPONSE, P::CALLING_NUMBER, P::ACCESS_TRANSPORT]),
    (M::IRS, &[P::GENERIC_NUMBER, P::CHARGED_PARTY]),
    (M::SGM, &[P::ACCESS_TRANSPORT, P::USER_TO_USER_INFORMATION, P::MESSAGE_COMPATIBILITY]),
    (M::SGM, &[P::GENERIC_DIGITS, P::GENERIC_NOTIFICATION, P::GENERIC_NUMBER]),
    (M::LOP, COMPATIBILITY),
    (M::LOP, &[P::CALL_TRANSFER_REFERENCE, P::LOOP_PREVENTION]),
    (M::APM, COMPATIBILITY),
    (M::APM, &[P::APPLICATION_TRANSPORT]),
    (M::PRI, COMPATIBILITY),
    (M::PRI, &[P::OPTIONAL_FORWARD_INDICATORS, P::OPTIONAL_BACKWARD_INDICATORS]),
    (M::PRI, &[P::APPLICATION_TRANSPORT]),
    (M::SDN, &[P::SUBSEQUENT_NUMBER, P::MESSAGE_COMPATIBILITY]),
];

const FACILITY_REQUEST: &[P] = &[
    P::USER_TO_USER_INDICATORS,
    P::CALL_REFERENCE,
    P::CONNECTION_REQUEST,
    P::PARAMETER_COMPATIBILITY,
];

/// A service or procedure that two operators agree by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AgreedService {
    Mcid,
    CallOffering,
    AccessDelivery,
    DiversionRestriction,
    CongestionControl,
    NoCharge,
    Sccp,
}

impl AgreedService {
    pub const ALL: &[Self] = &[
        Self::Mcid,
        Self::CallOffering,
        Self::AccessDelivery,
        Self::DiversionRestriction,
        Self::CongestionControl,
        Self::NoCharge,
        Self::Sccp,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Mcid => "mcid",
            Self::CallOffering => "call-offering",
            Self::AccessDelivery => "access-delivery",
            Self::DiversionRestriction => "diversion-restriction",
            Self::CongestionControl => "congestion-control",
            Self::NoCharge => "no-charge",
            Self::Sccp => "sccp",
        }
    }

    pub fn terms(self, variant: &IsupVariant) -> Terms {
        match self {
            Self::Mcid | Self::CallOffering | Self::AccessDelivery => variant.services,
            Self::DiversionRestriction => variant.diversion_restriction,
            Self::CongestionControl => variant.congestion_level,
            Self::NoCharge => variant.no_charge,
            Self::Sccp => variant.sccp,
        }
    }

    /// The messages and parameters that the service admits (Part 1A §3.1.5, Part 2A §3.2.2).
    pub fn grant(self) -> Grant {
        match self {
            Self::Mcid => &[
                (M::FAR, &[P::MCID_REQUEST]),
                (M::IDR, &[P::MCID_REQUEST]),
                (M::IRS, &[P::MCID_RESPONSE, P::CALLING_NUMBER]),
                (M::IRS, &[P::SIGNALLING_POINT_CODE, P::INCOMING_TRUNK_IDENTITY]),
            ],
            Self::CallOffering => &[(M::COM, &[])],
            Self::AccessDelivery => &[
                (M::ACM, &[P::ACCESS_DELIVERY]),
                (M::CPG, &[P::ACCESS_DELIVERY]),
                (M::ANM, &[P::ACCESS_DELIVERY]),
                (M::CON, &[P::ACCESS_DELIVERY]),
                (M::REL, &[P::ACCESS_DELIVERY]),
            ],
            Self::DiversionRestriction | Self::CongestionControl | Self::NoCharge | Self::Sccp => {
                &[]
            }
        }
    }
}
