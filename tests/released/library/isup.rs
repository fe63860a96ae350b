//! The items of `varco::isup` in 0.1.0.

use varco::isup::*;

use super::*;

traits! { Cause: Clone, Copy, Debug, Display, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits }
newtype! { Cause(u8) }
constants! { Cause:
    NORMAL_CLEARING CALL_REJECTED INVALID_NUMBER_FORMAT FACILITY_REJECTED NORMAL_UNSPECIFIED
    TEMPORARY_FAILURE SWITCHING_CONGESTION BEARER_NOT_IMPLEMENTED INCOMPATIBLE_DESTINATION
    PROTOCOL_ERROR
}
methods! { Cause:
    fn parse(value: &[u8]) -> Option<Cause>;
    fn encode(this: Cause, location: Location) -> [u8; 2];
}

traits! { DecodeError: Clone, Copy, Debug, Display, Error, Eq, PartialEq, AutoTraits }
variants! { DecodeError:
    TooShort(usize), TooLong(usize), Pointer(ParameterCode), OptionalPointer, Length(ParameterCode)
}

traits! { Draft: Clone, Debug, AutoTraits }
methods! { Draft:
    fn new(cic: varco::Cic, kind: MessageType) -> Draft;
    fn from_message(message: &Message<'_>) -> Result<Draft, EncodeError>;
    fn kind(this: &Draft) -> MessageType;
    fn parameters(this: &'s Draft) -> impl Iterator<Item = Parameter<'s>>;
    fn get(this: &'s Draft, code: ParameterCode) -> Option<&'s [u8]>;
    fn push(this: &mut Draft, code: ParameterCode, value: &[u8]) -> Result<(), EncodeError>;
    fn set(this: &mut Draft, code: ParameterCode, value: &[u8]) -> Result<(), EncodeError>;
    fn remove(this: &mut Draft, code: ParameterCode);
    fn encode(this: &Draft) -> Result<varco::Payload, EncodeError>;
}

traits! { EncodeError: Clone, Copy, Debug, Display, Error, Eq, PartialEq, AutoTraits }
variants! { EncodeError:
    TooLong, Missing(ParameterCode), Length(ParameterCode, usize), NoPlace(ParameterCode)
}

traits! { Location: Clone, Copy, Debug, Eq, PartialEq, Hash, AutoTraits }
newtype! { Location(u8) }
constants! { Location: TRANSIT_NETWORK BEYOND_INTERWORKING }

traits! { Message<'a>: Clone, Debug, AutoTraits }
methods! { Message<'a>:
    fn parse(octets: &'a [u8]) -> Result<Message<'a>, DecodeError>;
    fn cic(this: &Message<'a>) -> varco::Cic;
    fn kind(this: &Message<'a>) -> MessageType;
    fn body(this: &Message<'a>) -> &'a [u8];
    fn is_compact(this: &Message<'a>) -> bool;
    fn parameters(this: &Message<'a>) -> impl Iterator<Item = Parameter<'a>>;
    fn optional_parameters(this: &Message<'a>) -> impl Iterator<Item = Parameter<'a>> + use<'a>;
    fn get(this: &Message<'a>, code: ParameterCode) -> Option<&'a [u8]>;
    fn number(this: &Message<'a>, code: ParameterCode) -> Option<Number<'a>>;
    fn cause(this: &Message<'a>) -> Option<Cause>;
    fn passed_along(this: &Message<'a>) -> Option<Result<Message<'a>, DecodeError>>;
    fn group(this: &Message<'a>) -> impl Iterator<Item = varco::Cic> + use<'a>;
}

traits! { MessageType:
    Clone, Copy, Debug, Display, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits
}
newtype! { MessageType(u8) }
constants! { MessageType:
    IAM SAM INR INF COT ACM CON FOT ANM REL SUS RES RLC CCR RSC BLO UBL BLA UBA GRS CGB CGU CGBA
    CGUA FAR FAA FRJ LPA PAM GRA CQM CQR CPG USR UCIC CFN OLM CRG NRM FAC UPT UPA IDR IRS SGM LOP
    APM PRI SDN COM
}
methods! { MessageType:
    fn name(this: MessageType) -> Option<&'static str>;
    fn title(this: MessageType) -> Option<&'static str>;
    const fn is_national(this: MessageType) -> bool;
}

traits! { NatureOfAddress: Clone, Copy, Debug, Eq, PartialEq, Hash, AutoTraits }
newtype! { NatureOfAddress(u8) }
constants! { NatureOfAddress: SUBSCRIBER UNKNOWN NATIONAL INTERNATIONAL }

traits! { Number<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
methods! { Number<'a>:
    fn parse(code: ParameterCode, value: &'a [u8]) -> Option<Number<'a>>;
    fn nature(this: &Number<'a>) -> NatureOfAddress;
    fn signals(this: &Number<'a>) -> varco::Signals<'a>;
}

traits! { Parameter<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
all_fields! { Parameter<'a>: code: ParameterCode, value: &'a [u8] }

traits! { ParameterCode:
    Clone, Copy, Debug, Display, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits
}
newtype! { ParameterCode(u8) }
constants! { ParameterCode:
    CALL_REFERENCE TRANSMISSION_MEDIUM ACCESS_TRANSPORT CALLED_NUMBER SUBSEQUENT_NUMBER
    NATURE_OF_CONNECTION FORWARD_CALL_INDICATORS OPTIONAL_FORWARD_INDICATORS CALLING_CATEGORY
    CALLING_NUMBER REDIRECTING_NUMBER REDIRECTION_NUMBER CONNECTION_REQUEST INFORMATION_REQUEST
    INFORMATION_INDICATORS CONTINUITY BACKWARD_CALL_INDICATORS CAUSE REDIRECTION_INFORMATION
    GROUP_SUPERVISION_TYPE RANGE_AND_STATUS CALL_MODIFICATION FACILITY CUG_INTERLOCK_CODE
    USER_SERVICE_INFORMATION SIGNALLING_POINT_CODE USER_TO_USER_INFORMATION CONNECTED_NUMBER
    SUSPEND_RESUME TRANSIT_NETWORK_SELECTION EVENT_INFORMATION CIRCUIT_ASSIGNMENT_MAP CIRCUIT_STATE
    AUTOMATIC_CONGESTION_LEVEL ORIGINAL_CALLED_NUMBER OPTIONAL_BACKWARD_INDICATORS
    USER_TO_USER_INDICATORS ORIGINATION_ISC_POINT_CODE GENERIC_NOTIFICATION CALL_HISTORY
    ACCESS_DELIVERY NETWORK_SPECIFIC_FACILITY USER_SERVICE_INFORMATION_PRIME
    PROPAGATION_DELAY_COUNTER REMOTE_OPERATIONS SERVICE_ACTIVATION USER_TELESERVICE
    TRANSMISSION_MEDIUM_USED CALL_DIVERSION_INFORMATION ECHO_CONTROL MESSAGE_COMPATIBILITY
    PARAMETER_COMPATIBILITY MLPP_PRECEDENCE MCID_REQUEST MCID_RESPONSE HOP_COUNTER
    TRANSMISSION_MEDIUM_PRIME LOCATION_NUMBER REDIRECTION_NUMBER_RESTRICTION FREEPHONE
    GENERIC_REFERENCE CALL_TRANSFER_REFERENCE LOOP_PREVENTION CALL_TRANSFER_NUMBER CCSS FORWARD_GVNS
    BACKWARD_GVNS REDIRECT_CAPABILITY NETWORK_MANAGEMENT_CONTROLS CORRELATION_ID SCF_ID
    CALL_DIVERSION_TREATMENT CALLED_IN_NUMBER CALL_OFFERING_TREATMENT CHARGED_PARTY
    CONFERENCE_TREATMENT DISPLAY_INFORMATION UID_ACTION UID_CAPABILITY REDIRECT_COUNTER
    APPLICATION_TRANSPORT COLLECT_CALL_REQUEST CCNR_POSSIBLE PIVOT_CAPABILITY PIVOT_ROUTING
    CALLED_DIRECTORY_NUMBER ORIGINAL_CALLED_IN_NUMBER CALLING_GEODETIC_LOCATION HTR_INFORMATION
    NETWORK_ROUTING_NUMBER QUERY_ON_RELEASE_CAPABILITY PIVOT_STATUS PIVOT_COUNTER
    PIVOT_ROUTING_FORWARD PIVOT_ROUTING_BACKWARD REDIRECT_STATUS REDIRECT_FORWARD REDIRECT_BACKWARD
    NUMBER_PORTABILITY_FORWARD FORWARD_CAT BACKWARD_CAT AUTOMATIC_REROUTING IEPS_CALL_INFORMATION
    VED_INFORMATION GENERIC_NUMBER GENERIC_DIGITS INCOMING_TRUNK_IDENTITY
}
methods! { ParameterCode:
    const fn name(this: ParameterCode) -> Option<&'static str>;
    const fn is_national(this: ParameterCode) -> bool;
}
