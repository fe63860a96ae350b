//! The numbers that RFC 4666 assigns.

use std::fmt;

/// Declares a code that may hold any value, with a constant and a name for each assigned one.
macro_rules! codes {
    ($(#[$doc:meta])* $type:ident($raw:ty) { $($value:literal $constant:ident $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $type(pub $raw);

        impl $type {
            $(
                #[doc = concat!("`", $name, "`.")]
                pub const $constant: Self = Self($value);
            )*

            /// Its name, if RFC 4666 assigns the value.
            pub const fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some($name),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self.name() {
                    Some(name) => f.pad(name),
                    None => write!(f, "{:#06x}", self.0),
                }
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}

codes! {
    /// A message's class in the high octet, and its type within the class in the low (§3.1.2).
    MessageType(u16) {
        0x0000 ERR "ERR",
        0x0001 NTFY "NTFY",
        0x0101 DATA "DATA",
        0x0201 DUNA "DUNA",
        0x0202 DAVA "DAVA",
        0x0203 DAUD "DAUD",
        0x0204 SCON "SCON",
        0x0205 DUPU "DUPU",
        0x0206 DRST "DRST",
        0x0301 ASPUP "ASPUP",
        0x0302 ASPDN "ASPDN",
        0x0303 BEAT "BEAT",
        0x0304 ASPUP_ACK "ASPUP ACK",
        0x0305 ASPDN_ACK "ASPDN ACK",
        0x0306 BEAT_ACK "BEAT ACK",
        0x0401 ASPAC "ASPAC",
        0x0402 ASPIA "ASPIA",
        0x0403 ASPAC_ACK "ASPAC ACK",
        0x0404 ASPIA_ACK "ASPIA ACK",
        0x0901 REG_REQ "REG REQ",
        0x0902 REG_RSP "REG RSP",
        0x0903 DEREG_REQ "DEREG REQ",
        0x0904 DEREG_RSP "DEREG RSP",
    }
}

impl MessageType {
    /// The message class.
    pub const fn class(self) -> u8 {
        self.0.to_be_bytes()[0]
    }

    /// Whether the class is one of M3UA's, and not another adaptation layer's.
    pub const fn has_known_class(self) -> bool {
        matches!(self.class(), 0..=4 | 9)
    }
}

codes! {
    /// What a parameter holds (§3.2).
    Tag(u16) {
        0x0004 INFO_STRING "info string",
        0x0006 ROUTING_CONTEXT "routing context",
        0x0007 DIAGNOSTIC_INFORMATION "diagnostic information",
        0x0009 HEARTBEAT_DATA "heartbeat data",
        0x000B TRAFFIC_MODE_TYPE "traffic mode type",
        0x000C ERROR_CODE "error code",
        0x000D STATUS "status",
        0x0011 ASP_IDENTIFIER "ASP identifier",
        0x0012 AFFECTED_POINT_CODE "affected point code",
        0x0013 CORRELATION_ID "correlation id",
        0x0200 NETWORK_APPEARANCE "network appearance",
        0x0204 USER_CAUSE "user/cause",
        0x0205 CONGESTION_INDICATIONS "congestion indications",
        0x0206 CONCERNED_DESTINATION "concerned destination",
        0x0207 ROUTING_KEY "routing key",
        0x0208 REGISTRATION_RESULT "registration result",
        0x0209 DEREGISTRATION_RESULT "deregistration result",
        0x020A LOCAL_ROUTING_KEY_IDENTIFIER "local routing key identifier",
        0x020B DESTINATION_POINT_CODE "destination point code",
        0x020C SERVICE_INDICATORS "service indicators",
        0x020E ORIGINATING_POINT_CODE_LIST "originating point code list",
        0x0210 PROTOCOL_DATA "protocol data",
        0x0212 REGISTRATION_STATUS "registration status",
        0x0213 DEREGISTRATION_STATUS "deregistration status",
    }
}

codes! {
    /// Why an ERR was sent (§3.8.1).
    ErrorCode(u32) {
        0x01 INVALID_VERSION "invalid version",
        0x03 UNSUPPORTED_MESSAGE_CLASS "unsupported message class",
        0x04 UNSUPPORTED_MESSAGE_TYPE "unsupported message type",
        0x05 UNSUPPORTED_TRAFFIC_MODE_TYPE "unsupported traffic mode type",
        0x06 UNEXPECTED_MESSAGE "unexpected message",
        0x07 PROTOCOL_ERROR "protocol error",
        0x09 INVALID_STREAM_IDENTIFIER "invalid stream identifier",
        0x0D MANAGEMENT_BLOCKING "refused: management blocking",
        0x0E ASP_IDENTIFIER_REQUIRED "ASP identifier required",
        0x0F INVALID_ASP_IDENTIFIER "invalid ASP identifier",
        0x11 INVALID_PARAMETER_VALUE "invalid parameter value",
        0x12 PARAMETER_FIELD_ERROR "parameter field error",
        0x13 UNEXPECTED_PARAMETER "unexpected parameter",
        0x14 DESTINATION_STATUS_UNKNOWN "destination status unknown",
        0x15 INVALID_NETWORK_APPEARANCE "invalid network appearance",
        0x16 MISSING_PARAMETER "missing parameter",
        0x19 INVALID_ROUTING_CONTEXT "invalid routing context",
        0x1A NO_CONFIGURED_AS "no configured AS for ASP",
    }
}

codes! {
    /// What a NTFY says: the status type in the high half, the information in the low (§3.8.2).
    Status(u32) {
        0x0001_0002 AS_INACTIVE "AS-INACTIVE",
        0x0001_0003 AS_ACTIVE "AS-ACTIVE",
        0x0001_0004 AS_PENDING "AS-PENDING",
        0x0002_0001 INSUFFICIENT_ASP_RESOURCES "insufficient ASP resources active in AS",
        0x0002_0002 ALTERNATE_ASP_ACTIVE "alternate ASP active",
        0x0002_0003 ASP_FAILURE "ASP failure",
    }
}

codes! {
    /// What became of a routing key in a REG REQ (§3.6.2).
    RegistrationStatus(u32) {
        0 REGISTERED "successfully registered",
        1 UNKNOWN "unknown error",
        2 INVALID_DPC "invalid DPC",
        3 INVALID_NETWORK_APPEARANCE "invalid network appearance",
        4 INVALID_ROUTING_KEY "invalid routing key",
        5 PERMISSION_DENIED "permission denied",
        6 CANNOT_SUPPORT_UNIQUE_ROUTING "cannot support unique routing",
        7 NOT_PROVISIONED "routing key not currently provisioned",
        8 INSUFFICIENT_RESOURCES "insufficient resources",
        9 UNSUPPORTED_FIELD "unsupported routing key parameter field",
        10 UNSUPPORTED_TRAFFIC_MODE "unsupported or invalid traffic handling mode",
        11 CHANGE_REFUSED "routing key change refused",
        12 ALREADY_REGISTERED "routing key already registered",
    }
}

codes! {
    /// What became of a routing context in a DEREG REQ (§3.6.4).
    DeregistrationStatus(u32) {
        0 DEREGISTERED "successfully deregistered",
        1 UNKNOWN "unknown error",
        2 INVALID_ROUTING_CONTEXT "invalid routing context",
        3 PERMISSION_DENIED "permission denied",
        4 NOT_REGISTERED "not registered",
        5 ASP_ACTIVE "ASP currently active for routing context",
    }
}
