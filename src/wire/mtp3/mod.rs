//! MTP3 (Q.704), ITU flavour: the service octet, the routing label and the unit that they head.

mod checked;
mod label;
mod management;

pub use checked::{CheckedMsu, WideIndicator};
pub use label::{
    Cic, Label, MAX_PAYLOAD, Msu, NetworkIndicator, Payload, PointCode, PointCodeError,
    ServiceIndicator, TooShort,
};
pub use management::{Management, ManagementError, Test, UserPartStatus};

/// The most octets in a message, from its service octet on.
pub const MAX_UNIT: usize = 5 + MAX_PAYLOAD;
