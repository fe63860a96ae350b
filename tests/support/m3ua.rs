//! M3UA messages, written out from RFC 4666 §3.

use super::to_hex;

/// A message's class and type (§3.1.2).
pub type Kind = [u8; 2];

pub const ERR: Kind = [0, 0];
pub const NTFY: Kind = [0, 1];
pub const DATA: Kind = [1, 1];
pub const DUNA: Kind = [2, 1];
pub const DAVA: Kind = [2, 2];
pub const DAUD: Kind = [2, 3];
pub const SCON: Kind = [2, 4];
pub const DUPU: Kind = [2, 5];
pub const DRST: Kind = [2, 6];
pub const ASPUP: Kind = [3, 1];
pub const ASPDN: Kind = [3, 2];
pub const BEAT: Kind = [3, 3];
pub const ASPUP_ACK: Kind = [3, 4];
pub const ASPDN_ACK: Kind = [3, 5];
pub const BEAT_ACK: Kind = [3, 6];
pub const ASPAC: Kind = [4, 1];
pub const ASPIA: Kind = [4, 2];
pub const ASPAC_ACK: Kind = [4, 3];
pub const ASPIA_ACK: Kind = [4, 4];
pub const REG_REQ: Kind = [9, 1];
pub const REG_RSP: Kind = [9, 2];

// Parameter tags (§3.2).
pub const ROUTING_CONTEXT: u16 = 0x0006;
pub const HEARTBEAT_DATA: u16 = 0x0009;
pub const TRAFFIC_MODE: u16 = 0x000b;
pub const ERROR_CODE: u16 = 0x000c;
pub const STATUS: u16 = 0x000d;
pub const ASP_IDENTIFIER: u16 = 0x0011;
pub const AFFECTED_POINT_CODE: u16 = 0x0012;
pub const NETWORK_APPEARANCE: u16 = 0x0200;
pub const ROUTING_KEY: u16 = 0x0207;
pub const PROTOCOL_DATA: u16 = 0x0210;

/// A tag and its value.
pub type Parameter<'a> = (u16, &'a [u8]);

/// A whole message: the common header, then each parameter padded to four octets.
pub fn frame([class, kind]: Kind, parameters: &[Parameter]) -> Vec<u8> {
    let mut octets = vec![1, 0, class, kind, 0, 0, 0, 0];
    for (tag, value) in parameters {
        octets.extend(tag.to_be_bytes());
        octets.extend((value.len() as u16 + 4).to_be_bytes());
        octets.extend(*value);
        octets.resize(octets.len().next_multiple_of(4), 0);
    }
    let length = octets.len() as u32;
    octets[4..8].copy_from_slice(&length.to_be_bytes());
    octets
}

/// A message as it was received.
#[derive(Clone, PartialEq)]
pub struct Frame(pub Vec<u8>);

impl Frame {
    pub fn kind(&self) -> Kind {
        [self.0[2], self.0[3]]
    }

    pub fn parameter(&self, tag: u16) -> Option<&[u8]> {
        let mut rest = &self.0[8..];
        while let [t0, t1, l0, l1, ..] = *rest {
            let length = usize::from(u16::from_be_bytes([l0, l1]));
            let value = &rest[4..length];
            if [t0, t1] == tag.to_be_bytes() {
                return Some(value);
            }
            rest = &rest[length.next_multiple_of(4)..];
        }
        None
    }

    /// A parameter of four octets.
    pub fn number(&self, tag: u16) -> Option<u32> {
        self.parameter(tag).map(|value| u32::from_be_bytes(value.try_into().unwrap()))
    }

    /// The protocol data of a DATA message.
    pub fn data(&self) -> Data {
        let value = self.parameter(PROTOCOL_DATA).expect("protocol data");
        let word = |at: usize| u32::from_be_bytes(value[at..at + 4].try_into().unwrap());
        let [si, ni, mp, sls] = word(8).to_be_bytes();
        Data { opc: word(0), dpc: word(4), si, ni, mp, sls, payload: value[12..].to_vec() }
    }
}

impl std::fmt::Debug for Frame {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&to_hex(&self.0))
    }
}

/// Protocol data (§3.3.1).
#[derive(Clone, Debug, PartialEq)]
pub struct Data {
    pub opc: u32,
    pub dpc: u32,
    pub si: u8,
    pub ni: u8,
    pub mp: u8,
    pub sls: u8,
    pub payload: Vec<u8>,
}

impl Data {
    /// A DATA message, with `others` ahead of the protocol data.
    pub fn frame(&self, others: &[Parameter]) -> Vec<u8> {
        let label =
            [self.opc.to_be_bytes(), self.dpc.to_be_bytes(), [self.si, self.ni, self.mp, self.sls]];
        let value = [label.as_flattened(), &self.payload].concat();
        frame(DATA, &[others, &[(PROTOCOL_DATA, &value)]].concat())
    }
}
