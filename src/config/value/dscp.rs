//! Differentiated services code points, by number or by name.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use crate::config::link::Dscp;
use crate::config::read::{from_text, integer};

#[derive(Clone, Copy, JsonSchema)]
#[schemars(extend("type" = ["integer", "string"]))]
pub struct DscpValue(#[schemars(with = "u8", range(max = 63))] pub Dscp);

impl<'de> Deserialize<'de> for DscpValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a DSCP", |text| {
            let code = integer(text).filter(|&code| code < 64).or_else(|| code_named(text));
            code.map(Dscp).map(Self).ok_or(
                r#"write 0 to 63 (a quarter of the TOS octet), or a name such as "cs5", "af31" or "ef""#,
            )
        })
    }
}

/// The class selectors (RFC 2474), assured forwarding (RFC 2597) and expedited forwarding
/// (RFC 3246).
fn code_named(name: &str) -> Option<u8> {
    match *name.to_ascii_lowercase().as_bytes() {
        [b'c', b's', class @ b'0'..=b'7'] => Some(8 * (class - b'0')),
        [b'a', b'f', class @ b'1'..=b'4', drop @ b'1'..=b'3'] => {
            Some(8 * (class - b'0') + 2 * (drop - b'0'))
        }
        [b'e', b'f'] => Some(46),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_have_the_codes_of_their_rfcs() {
        let codes = ["cs0", "CS5", "af11", "AF31", "af43", "ef"].map(code_named);
        assert_eq!(codes, [0, 0b101000, 0b001010, 0b011010, 0b100110, 0b101110].map(Some));
        assert_eq!(["cs8", "af14", "af51", ""].map(code_named), [None; 4]);
    }
}
