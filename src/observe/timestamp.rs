//! The form of a time in audit records and traces.

use std::time::SystemTime;

/// The time in RFC 3339 form, in UTC and to the microsecond.
pub fn timestamp(time: SystemTime) -> String {
    humantime::format_rfc3339_micros(time.max(SystemTime::UNIX_EPOCH)).to_string()
}
