//! Classifying and describing a link's frames, for the counters and for traces.

use std::fmt::Display;

use super::level2::mtp2::CHECK_OCTETS;
use super::m3ua::LoggedFrame;
use super::mate;
use crate::config::link::Protocol;
use crate::wire::mtp3::{Management, Msu, ServiceIndicator, Test};
use crate::wire::{m2pa, m3ua, mtp2};

/// The protocol in which a link's frames are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameFormat {
    M3ua,
    M2pa,
    Mtp2,
    Mate,
}

/// What a frame is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FramePurpose {
    /// It holds a user part's message.
    Traffic,
    /// It is padding, a fill-in unit or a bare acknowledgement.
    FillIn,
    /// It gives the link status with this code, which level 2 repeats for as long as it holds.
    Status(u8),
    /// It is any other message, or cannot be read.
    Management,
}

impl FrameFormat {
    pub fn of(protocol: &Protocol) -> Self {
        match protocol {
            Protocol::M3ua(_) => Self::M3ua,
            Protocol::M2pa(_) => Self::M2pa,
            Protocol::Mtp2(_) => Self::Mtp2,
            Protocol::Mate => Self::Mate,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::M3ua => "m3ua",
            Self::M2pa => "m2pa",
            Self::Mtp2 => "mtp2",
            Self::Mate => "mate",
        }
    }

    #[inline(always)]
    pub fn is_traffic(self, frame: &[u8]) -> bool {
        self.is_m3ua_data(frame) || self.purpose(frame) == FramePurpose::Traffic
    }

    #[inline(always)]
    fn is_m3ua_data(self, frame: &[u8]) -> bool {
        self == Self::M3ua && m3ua::message_type(frame) == Some(m3ua::MessageType::DATA)
    }

    pub fn purpose(self, frame: &[u8]) -> FramePurpose {
        match self {
            _ if self.is_m3ua_data(frame) => FramePurpose::Traffic,
            Self::Mate if m3ua::message_type(frame).is_some_and(mate::is_traffic) => {
                FramePurpose::Traffic
            }
            Self::M3ua | Self::Mate if m3ua::is_padding(frame) => FramePurpose::FillIn,
            Self::M3ua | Self::Mate => FramePurpose::Management,
            Self::M2pa => match m2pa::Message::parse(frame).map(|message| message.body) {
                Ok(m2pa::Body::Data(unit)) => purpose_of_unit(unit),
                Ok(m2pa::Body::Status(status)) => FramePurpose::Status(status as u8),
                Err(_) => FramePurpose::Management,
            },
            Self::Mtp2 => match mtp2::SignalUnit::parse(self.content(frame)).map(|it| it.content) {
                Ok(mtp2::Content::FillIn) => FramePurpose::FillIn,
                Ok(mtp2::Content::Message(unit)) => purpose_of_unit(unit),
                Ok(mtp2::Content::Status(status)) => FramePurpose::Status(status as u8),
                Err(_) => FramePurpose::Management,
            },
        }
    }

    /// The frame without check bits.
    pub fn content(self, frame: &[u8]) -> &[u8] {
        match self {
            Self::Mtp2 => &frame[..frame.len().saturating_sub(CHECK_OCTETS.len())],
            _ => frame,
        }
    }

    /// A frame that is not traffic, in the words of the debug log: `TFP (about: 2002)`.
    pub fn describe(self, frame: &[u8]) -> String {
        match self {
            Self::M3ua => LoggedFrame(frame).to_string(),
            Self::Mate => match m3ua::message_type(frame).and_then(mate::name_of) {
                Some(name) => name.into(),
                None => LoggedFrame(frame).to_string(),
            },
            Self::M2pa => shown(m2pa::Message::parse(frame).map(|message| match message.body {
                m2pa::Body::Data(unit) => describe_unit(unit),
                m2pa::Body::Status(status) => status.to_string(),
            })),
            Self::Mtp2 => {
                shown(mtp2::SignalUnit::parse(self.content(frame)).map(|unit| match unit.content {
                    mtp2::Content::FillIn => "FISU".into(),
                    mtp2::Content::Message(unit) => describe_unit(unit),
                    mtp2::Content::Status(status) => status.to_string(),
                }))
            }
        }
    }
}

fn purpose_of_unit(unit: &[u8]) -> FramePurpose {
    match Msu::parse(unit).map(|msu| msu.service) {
        _ if unit.is_empty() => FramePurpose::FillIn,
        Ok(service) if service.is_user_part() => FramePurpose::Traffic,
        Ok(_) | Err(_) => FramePurpose::Management,
    }
}

/// The label is shown too, since a wrong point code or link code is what fails a link test.
fn describe_unit(unit: &[u8]) -> String {
    shown(Msu::parse(unit).map(|Msu { service, label, payload, .. }| {
        let message = match service {
            ServiceIndicator::TEST => shown(Test::parse(payload)),
            _ => shown(Management::parse(payload)),
        };
        format!("{message} from {} to {}, slc {}", label.opc, label.dpc, label.sls)
    }))
}

fn shown(parsed: Result<impl Display, impl Display>) -> String {
    parsed.map_or_else(|error| error.to_string(), |message| message.to_string())
}

#[cfg(test)]
mod tests {
    use super::FrameFormat::{M2pa, M3ua, Mate, Mtp2};
    use super::FramePurpose::{FillIn, Management, Status, Traffic};
    use crate::testing::hex;

    #[test]
    fn traffic_is_told_from_all_else_in_each_protocol() {
        for (format, frame, purpose) in [
            (M3ua, "01000101 00000008", Traffic),
            (M3ua, "01000301 00000008", Management),
            (M3ua, "0000", FillIn),
            (Mate, "0100F004 00000008", Traffic),
            (Mate, "0100F005 00000008", Traffic),
            (Mate, "0100F002 00000008", Management),
            (M2pa, "01000B01 00000019 00000000 00000001 00 85 E983F401 010010", Traffic),
            (M2pa, "01000B01 00000017 00000000 00000001 00 80 E983F401 17", Management),
            (M2pa, "01000B01 00000010 00000000 00000001", FillIn),
            (M2pa, "01000B02 00000014 00000000 00000001 00000004", Status(4)),
            (Mtp2, "808108 85 E983F401 010010 0000", Traffic),
            (Mtp2, "808107 81 E983F401 1100 0000", Management),
            (Mtp2, "808100 0000", FillIn),
            (Mtp2, "FFFF01 03 0000", Status(3)),
            (Mtp2, "FF", Management),
        ] {
            assert_eq!(format.purpose(&hex(frame)), purpose, "{format:?} {frame}");
        }
    }

    #[test]
    fn a_frame_is_named_or_its_fault_is() {
        for (format, frame, text) in [
            (M3ua, "01000301 00000008", "ASPUP"),
            (Mate, "0100F002 00000008", "BEAT"),
            (M2pa, "01000B02 00000014 00000000 00000001 00000004", "Ready"),
            (Mtp2, "FFFF01 03 0000", "SIOS"),
            (Mtp2, "808107 81 E983F431 1100 0000", "SLTM from 2002 to 1001, slc 3"),
            (Mtp2, "808108 80 E983F401 14BB0B 0000", "TFP (about: 3003) from 2002 to 1001, slc 0"),
            (Mtp2, "FF", "an MTP2 header takes 3 octets, not 0"),
        ] {
            assert_eq!(format.describe(&hex(frame)), text);
        }
    }
}
