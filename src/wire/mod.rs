//! Message formats: parsers to borrowed views, and encoders. Nothing here knows any policy.

pub mod class;
pub mod digits;
pub mod isup;
pub mod kind;
pub mod m2pa;
pub mod m3ua;
pub mod mtp2;
pub mod mtp3;
pub mod summary;
pub mod tup;
