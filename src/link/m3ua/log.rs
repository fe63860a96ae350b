//! Management messages as the debug log shows them.

use std::fmt;

use crate::wire::m3ua::{
    AffectedPointCode, DeregistrationStatus, ErrorCode, Message, Parameters, RegistrationStatus,
    Status, Tag,
};

/// The most parameters, and the most values of each, in a line. A neighbour may send thousands.
const MAX_SHOWN: usize = 16;

/// Shows a frame as its message type and parameters: `NTFY (status: AS-ACTIVE)`.
pub struct LoggedFrame<'a>(pub &'a [u8]);

impl fmt::Display for LoggedFrame<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Message::parse(self.0) {
            Ok(message) => {
                message.kind().fmt(f)?;
                write_parameters(f, message.parameters(), true)
            }
            Err(error) => error.fmt(f),
        }
    }
}

/// Only a message's own parameters may hold others, which bounds the recursion.
fn write_parameters(
    f: &mut fmt::Formatter<'_>,
    parameters: Parameters<'_>,
    may_nest: bool,
) -> fmt::Result {
    if parameters.iter().next().is_none() {
        return Ok(());
    }
    f.write_str(" (")?;
    write_list(f, parameters.iter(), ", ", |f, parameter| {
        write!(f, "{}", parameter.tag)?;
        match (parameter.tag, parameter.value.as_chunks()) {
            (Tag::ROUTING_KEY | Tag::REGISTRATION_RESULT | Tag::DEREGISTRATION_RESULT, _) => {
                let nested = Parameters::parse(parameter.value).ok().filter(|_| may_nest);
                nested.map_or(Ok(()), |nested| write_parameters(f, nested, false))
            }
            // These are opaque, and a diagnostic may quote a call's numbers.
            (
                Tag::INFO_STRING
                | Tag::DIAGNOSTIC_INFORMATION
                | Tag::HEARTBEAT_DATA
                | Tag::PROTOCOL_DATA,
                _,
            ) => Ok(()),
            (tag, (words @ [_, ..], [])) => {
                f.write_str(": ")?;
                write_list(f, words.iter(), " ", |f, &word| {
                    write_value(f, tag, u32::from_be_bytes(word))
                })
            }
            _ => Ok(()),
        }
    })?;
    f.write_str(")")
}

fn write_value(f: &mut fmt::Formatter<'_>, tag: Tag, value: u32) -> fmt::Result {
    let code = AffectedPointCode(value);
    match tag {
        Tag::STATUS => write!(f, "{}", Status(value)),
        Tag::ERROR_CODE => write!(f, "{}", ErrorCode(value)),
        Tag::REGISTRATION_STATUS => write!(f, "{}", RegistrationStatus(value)),
        Tag::DEREGISTRATION_STATUS => write!(f, "{}", DeregistrationStatus(value)),
        Tag::AFFECTED_POINT_CODE if code.mask() != 0 => {
            write!(f, "{}/{}", code.value(), code.mask())
        }
        Tag::USER_CAUSE => write!(f, "{}/{}", value & 0xFFFF, value >> 16),
        _ => write!(f, "{value}"),
    }
}

fn write_list<T>(
    f: &mut fmt::Formatter<'_>,
    items: impl Iterator<Item = T>,
    separator: &str,
    mut write: impl FnMut(&mut fmt::Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    for (place, item) in items.enumerate() {
        if place > 0 {
            f.write_str(separator)?;
        }
        if place == MAX_SHOWN {
            return f.write_str("...");
        }
        write(f, item)?;
    }
    Ok(())
}
