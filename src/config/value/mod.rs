//! The serde types of values that any table may hold.

mod address;
mod common;
mod dscp;
mod keyword;

pub use address::{AddressValue, LocalAddressValue, NetworkValue, PointCodeValue};
pub use common::{DateValue, DurationValue, NameValue, PathValue, SizeValue, Within};
pub use dscp::DscpValue;
pub use keyword::{Keyword, KeywordTable, KeywordValue};
