//! The frames that Wireshark writes with "Export PDUs to File": tagged fields, and then a message of
//! the protocol that one of them names.

use std::net::IpAddr;

use nom::Parser;
use nom::multi::length_data;
use nom::number::complete::be_u16;

use super::sink::LinkKey;

const END: u16 = 0;
const DISSECTOR: u16 = 12;
const IPV4_SOURCE: u16 = 20;
const IPV4_DESTINATION: u16 = 21;
const IPV6_SOURCE: u16 = 22;
const IPV6_DESTINATION: u16 = 23;
const OPC: u16 = 28;
const DPC: u16 = 29;

#[derive(Default)]
pub struct ExportedPdu<'a> {
    /// The name of Wireshark's dissector for the content. It is empty if the frame has none.
    pub dissector: &'a [u8],
    /// The originating and the destination point code, each 0 unless the frame has it.
    pub point_codes: [u32; 2],
    pub content: &'a [u8],
    hosts: [Option<IpAddr>; 2],
}

impl<'a> ExportedPdu<'a> {
    pub fn parse(frame: &'a [u8]) -> Option<Self> {
        let mut pdu = Self { content: frame, ..Self::default() };
        loop {
            let (rest, (tag, value)) =
                (be_u16::<_, ()>, length_data(be_u16)).parse(pdu.content).ok()?;
            pdu.content = rest;
            let v4 = || value.first_chunk::<4>().copied().map(IpAddr::from);
            let v6 = || value.first_chunk::<16>().copied().map(IpAddr::from);
            let point_code = || value.first_chunk().copied().map(u32::from_be_bytes);
            match tag {
                END => return Some(pdu),
                // Some releases pad the name with zeros.
                DISSECTOR => pdu.dissector = value.split(|&octet| octet == 0).next()?,
                IPV4_SOURCE => pdu.hosts[0] = v4(),
                IPV4_DESTINATION => pdu.hosts[1] = v4(),
                IPV6_SOURCE => pdu.hosts[0] = v6(),
                IPV6_DESTINATION => pdu.hosts[1] = v6(),
                OPC => pdu.point_codes[0] = point_code()?,
                DPC => pdu.point_codes[1] = point_code()?,
                _ => {}
            }
        }
    }

    /// The link that the message was seen on, if the frame says.
    pub fn link(&self) -> Option<LinkKey> {
        Some(LinkKey::between(self.hosts[0]?, self.hosts[1]?))
    }
}
