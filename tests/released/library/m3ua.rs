//! The items of `varco::m3ua` in 0.1.0.

use varco::m3ua::*;

use super::*;

traits! { AffectedPointCode:
    Clone, Copy, Debug, Eq, PartialEq, Hash, From<varco::PointCode>, AutoTraits
}
newtype! { AffectedPointCode(u32) }
methods! { AffectedPointCode:
    const fn mask(this: AffectedPointCode) -> u8;
    const fn value(this: AffectedPointCode) -> u32;
    const fn exact(this: AffectedPointCode) -> Option<varco::PointCode>;
    fn covers(this: AffectedPointCode, code: varco::PointCode) -> bool;
}

traits! { DecodeError: Clone, Copy, Debug, Display, Error, Eq, PartialEq, AutoTraits }
variants! { DecodeError:
    NoHeader(usize), Version(u8), Length(u32), LengthMismatch { declared: usize, actual: usize },
    ParameterLength(Tag), Missing(Tag)
}
methods! { DecodeError:
    fn code(this: DecodeError) -> ErrorCode;
}

traits! { DeregistrationStatus: Clone, Copy, Debug, Display, Eq, PartialEq, Hash, AutoTraits }
newtype! { DeregistrationStatus(u32) }
constants! { DeregistrationStatus:
    DEREGISTERED UNKNOWN INVALID_ROUTING_CONTEXT PERMISSION_DENIED NOT_REGISTERED ASP_ACTIVE
}
methods! { DeregistrationStatus:
    const fn name(this: DeregistrationStatus) -> Option<&'static str>;
}

traits! { Encoder<'a>: Debug, RefUnwindSafe, Send, Sync, Unpin }
methods! { Encoder<'a>:
    fn new(out: &'a mut Vec<u8>, kind: MessageType) -> Encoder<'a>;
    fn parameter(this: &'s mut Encoder<'a>, tag: Tag, value: &[u8]) -> &'s mut Encoder<'a>;
    fn number(this: &'s mut Encoder<'a>, tag: Tag, value: u32) -> &'s mut Encoder<'a>;
    fn numbers(
        this: &'s mut Encoder<'a>, tag: Tag, values: impl IntoIterator<Item = u32>
    ) -> &'s mut Encoder<'a>;
    fn protocol_data(this: &'s mut Encoder<'a>, data: &ProtocolData<'_>) -> &'s mut Encoder<'a>;
    fn nested(
        this: &'s mut Encoder<'a>, tag: Tag, fill: impl FnOnce(&mut Encoder<'a>)
    ) -> &'s mut Encoder<'a>;
}

traits! { ErrorCode: Clone, Copy, Debug, Display, Eq, PartialEq, Hash, AutoTraits }
newtype! { ErrorCode(u32) }
constants! { ErrorCode:
    INVALID_VERSION UNSUPPORTED_MESSAGE_CLASS UNSUPPORTED_MESSAGE_TYPE UNSUPPORTED_TRAFFIC_MODE_TYPE
    UNEXPECTED_MESSAGE PROTOCOL_ERROR INVALID_STREAM_IDENTIFIER MANAGEMENT_BLOCKING
    ASP_IDENTIFIER_REQUIRED INVALID_ASP_IDENTIFIER INVALID_PARAMETER_VALUE PARAMETER_FIELD_ERROR
    UNEXPECTED_PARAMETER DESTINATION_STATUS_UNKNOWN INVALID_NETWORK_APPEARANCE MISSING_PARAMETER
    INVALID_ROUTING_CONTEXT NO_CONFIGURED_AS
}
methods! { ErrorCode:
    const fn name(this: ErrorCode) -> Option<&'static str>;
}

const _: usize = HEADER_LEN;

const _: usize = MAX_FRAME;

traits! { Message<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
methods! { Message<'a>:
    fn parse(frame: &'a [u8]) -> Result<Message<'a>, DecodeError>;
    fn kind(this: &Message<'a>) -> MessageType;
    fn parameters(this: &Message<'a>) -> Parameters<'a>;
}

traits! { MessageType: Clone, Copy, Debug, Display, Eq, PartialEq, Hash, AutoTraits }
newtype! { MessageType(u16) }
constants! { MessageType:
    ERR NTFY DATA DUNA DAVA DAUD SCON DUPU DRST ASPUP ASPDN BEAT ASPUP_ACK ASPDN_ACK BEAT_ACK ASPAC
    ASPIA ASPAC_ACK ASPIA_ACK REG_REQ REG_RSP DEREG_REQ DEREG_RSP
}
methods! { MessageType:
    const fn name(this: MessageType) -> Option<&'static str>;
    const fn class(this: MessageType) -> u8;
    const fn has_known_class(this: MessageType) -> bool;
}

const _: u32 = PAYLOAD_PROTOCOL;

traits! { Parameter<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
all_fields! { Parameter<'a>: tag: Tag, value: &'a [u8] }

traits! { Parameters<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
methods! { Parameters<'a>:
    fn parse(octets: &'a [u8]) -> Result<Parameters<'a>, DecodeError>;
    fn iter(this: Parameters<'a>) -> impl Iterator<Item = Parameter<'a>>;
    fn get(this: Parameters<'a>, tag: Tag) -> Option<&'a [u8]>;
    fn number(this: Parameters<'a>, tag: Tag) -> Result<Option<u32>, DecodeError>;
    fn required_number(this: Parameters<'a>, tag: Tag) -> Result<u32, DecodeError>;
    fn numbers(
        this: Parameters<'a>, tag: Tag
    ) -> Result<impl ExactSizeIterator<Item = u32> + Clone + use<'a>, DecodeError>;
    fn affected(
        this: Parameters<'a>
    ) -> Result<impl Iterator<Item = AffectedPointCode> + Clone + use<'a>, DecodeError>;
    fn protocol_data(this: Parameters<'a>) -> Result<ProtocolData<'a>, DecodeError>;
}

traits! { ProtocolData<'a>:
    Clone, Copy, Debug, Eq, PartialEq, From<&'s varco::Msu<'a>>, AutoTraits
}
all_fields! { ProtocolData<'a>:
    opc: u32, dpc: u32, service: varco::ServiceIndicator, network: varco::NetworkIndicator,
    priority: u8, sls: u8, payload: &'a [u8]
}
methods! { ProtocolData<'a>:
    fn parse(value: &'a [u8]) -> Result<ProtocolData<'a>, DecodeError>;
    fn msu(this: &ProtocolData<'a>) -> Option<varco::Msu<'a>>;
}

traits! { RegistrationStatus: Clone, Copy, Debug, Display, Eq, PartialEq, Hash, AutoTraits }
newtype! { RegistrationStatus(u32) }
constants! { RegistrationStatus:
    REGISTERED UNKNOWN INVALID_DPC INVALID_NETWORK_APPEARANCE INVALID_ROUTING_KEY PERMISSION_DENIED
    CANNOT_SUPPORT_UNIQUE_ROUTING NOT_PROVISIONED INSUFFICIENT_RESOURCES UNSUPPORTED_FIELD
    UNSUPPORTED_TRAFFIC_MODE CHANGE_REFUSED ALREADY_REGISTERED
}
methods! { RegistrationStatus:
    const fn name(this: RegistrationStatus) -> Option<&'static str>;
}

traits! { Status: Clone, Copy, Debug, Display, Eq, PartialEq, Hash, AutoTraits }
newtype! { Status(u32) }
constants! { Status:
    AS_INACTIVE AS_ACTIVE AS_PENDING INSUFFICIENT_ASP_RESOURCES ALTERNATE_ASP_ACTIVE ASP_FAILURE
}
methods! { Status:
    const fn name(this: Status) -> Option<&'static str>;
}

traits! { Tag: Clone, Copy, Debug, Display, Eq, PartialEq, Hash, AutoTraits }
newtype! { Tag(u16) }
constants! { Tag:
    INFO_STRING ROUTING_CONTEXT DIAGNOSTIC_INFORMATION HEARTBEAT_DATA TRAFFIC_MODE_TYPE ERROR_CODE
    STATUS ASP_IDENTIFIER AFFECTED_POINT_CODE CORRELATION_ID NETWORK_APPEARANCE USER_CAUSE
    CONGESTION_INDICATIONS CONCERNED_DESTINATION ROUTING_KEY REGISTRATION_RESULT
    DEREGISTRATION_RESULT LOCAL_ROUTING_KEY_IDENTIFIER DESTINATION_POINT_CODE SERVICE_INDICATORS
    ORIGINATING_POINT_CODE_LIST PROTOCOL_DATA REGISTRATION_STATUS DEREGISTRATION_STATUS
}
methods! { Tag:
    const fn name(this: Tag) -> Option<&'static str>;
}

functions! {
    fn frame_len(stream: &[u8]) -> Result<Option<usize>, DecodeError>;
    fn is_padding(frame: &[u8]) -> bool;
}
