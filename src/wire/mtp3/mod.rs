//! MTP3 (Q.704), ITU flavour: the service octet, the routing label and the unit that they head.

mod label;

pub use label::{
    Cic, Label, MAX_PAYLOAD, Msu, NetworkIndicator, Payload, PointCode, PointCodeError,
    ServiceIndicator, TooShort,
};
