//! The messages of the mate link.
//!
//! Each has M3UA's header and parameters (RFC 4666 §3.1, §3.2), in a class that no adaptation
//! layer uses. A signalling point that is reached by mistake can therefore only refuse them.

use arrayvec::ArrayVec;

use crate::link::destination::DestinationEvent;
use crate::link::error::MateError;
use crate::link::traffic::{DiscardPriority, Envelope};
use crate::wire::m3ua::{Encoder, Message, MessageType, Tag};
use crate::wire::mtp3::{CheckedMsu, Msu, PointCode, ServiceIndicator, UserPartStatus};

/// The version of this protocol. A new kind of message that a mate may ignore needs no new
/// version, and HELLO begins with its version in all of them.
pub const PROTOCOL: u32 = 1;

/// The most numbers in one message, which then fills half of the longest frame.
pub const MAX_NUMBERS: usize = 2048;

/// The most characters of a mate's version that are kept for the operator.
const MAX_VERSION: usize = 32;

const HELLO: MessageType = MessageType(0xF001);
const BEAT: MessageType = MessageType(0xF002);
const LEAVE: MessageType = MessageType(0xF003);
const UNSCREENED: MessageType = MessageType(0xF004);
const SCREENED: MessageType = MessageType(0xF005);
const REACHABLE: MessageType = MessageType(0xF006);
const UNREACHABLE: MessageType = MessageType(0xF007);
const SHEDDING: MessageType = MessageType(0xF008);
const REPORT: MessageType = MessageType(0xF009);
const ROLE: MessageType = MessageType(0xF00A);
const DIGESTS: MessageType = MessageType(0xF00B);

/// The parameter that holds a message's numbers.
const NUMBERS: Tag = Tag(0xF000);

/// Each of these is sent as its place in the list.
const STANDINGS: [Standing; 3] = [Standing::Newcomer, Standing::Junior, Standing::Senior];
const ROLE_SIGNALS: [RoleSignal; 3] =
    [RoleSignal::Resign, RoleSignal::TakeOver, RoleSignal::SteppedDown];
const PRIORITIES: [DiscardPriority; 4] = [
    DiscardPriority::NewCall,
    DiscardPriority::Call,
    DiscardPriority::Release,
    DiscardPriority::Emergency,
];

/// Whether a message of this type carries a user part's.
#[inline]
pub fn is_traffic(kind: MessageType) -> bool {
    matches!(kind, UNSCREENED | SCREENED)
}

/// The name that a trace gives to any other type of message.
pub fn name_of(kind: MessageType) -> Option<&'static str> {
    Some(match kind {
        HELLO => "HELLO",
        BEAT => "BEAT",
        LEAVE => "LEAVE",
        REACHABLE => "REACHABLE",
        UNREACHABLE => "UNREACHABLE",
        SHEDDING => "SHEDDING",
        REPORT => "REPORT",
        ROLE => "ROLE",
        DIGESTS => "DIGESTS",
        _ => return None,
    })
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MateMessage<'a> {
    /// The first message in each direction.
    Hello {
        seniority: Seniority,
        version: String,
    },
    /// The sender has handled so many octets of what it was sent.
    Beat {
        received: u64,
    },
    /// The sender has handled so many octets, and will handle no more. It is answered in kind.
    Leave {
        received: u64,
    },
    Traffic(Envelope, Msu<'a>),
    /// The sender's own links now reach these destinations, or no longer do.
    Routes {
        are_reachable: bool,
        destinations: Vec<PointCode>,
    },
    /// The sender's own links would shed a new call between these two point codes.
    Shedding {
        opc: PointCode,
        dpc: PointCode,
    },
    Notice(MateNotice),
}

/// A gateway's claim to the active role. The fields are compared in order, and the greater wins.
///
/// The two gateways do not measure their ages at quite the same moment, so age decides only
/// between two of the same standing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seniority {
    pub standing: Standing,
    /// How long the gateway has been running, in milliseconds.
    pub age: u64,
}

/// What a gateway was when its link last came up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// It has not been linked since it started, or since it woke from a stall.
    #[default]
    Newcomer,
    Junior,
    Senior,
}

/// What one gateway tells the other, and the link only carries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MateNotice {
    Role(RoleSignal),
    /// A digest of each part of the configuration that the two should share.
    Digests(Vec<u32>),
    /// The neighbour with the `concerned` point code is to be told of an event at a destination.
    Report {
        concerned: PointCode,
        about: PointCode,
        event: DestinationEvent,
    },
}

/// The steps by which the active role is handed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoleSignal {
    /// The active gateway is stopping.
    Resign,
    /// The standby passes on nothing after this.
    TakeOver,
    /// All that the sender has screened has had time to arrive.
    SteppedDown,
}

impl<'a> MateMessage<'a> {
    /// Reads a frame. Returns `None` for a kind of message that a later version has added.
    pub fn parse(frame: &'a [u8]) -> Result<Option<Self>, MateError> {
        let message = Message::parse(frame).map_err(MateError::Unreadable)?;
        let (kind, parameters) = (message.kind(), message.parameters());
        if kind.class() != HELLO.class() {
            return Err(MateError::NoMate(kind));
        }
        let numbers = parameters.numbers(NUMBERS).map_err(MateError::Unreadable)?;
        let first: ArrayVec<u32, 4> = numbers.clone().take(4).collect();
        let malformed = MateError::Malformed(kind);
        let code = |number| PointCode::new(number).ok_or(malformed);
        let msu = || {
            let msu = parameters.protocol_data().ok().and_then(|data| data.msu());
            msu.filter(|&msu| CheckedMsu::try_from(msu).is_ok()).ok_or(malformed)
        };
        Ok(Some(match (kind, &first[..]) {
            (HELLO, &[received, ..]) if received != PROTOCOL => {
                return Err(MateError::Protocol { received, expected: PROTOCOL });
            }
            (HELLO, &[_, standing, high, low]) => {
                let text = parameters.get(Tag::INFO_STRING).unwrap_or_default().iter();
                let text = text.copied().filter(u8::is_ascii_graphic).take(MAX_VERSION);
                let standing = *STANDINGS.get(standing as usize).ok_or(malformed)?;
                let seniority = Seniority { standing, age: join(high, low) };
                Self::Hello { seniority, version: text.map(char::from).collect() }
            }
            (BEAT, &[high, low, ..]) => Self::Beat { received: join(high, low) },
            (LEAVE, &[high, low, ..]) => Self::Leave { received: join(high, low) },
            (UNSCREENED, &[sender, is_foreign_network, ..]) => {
                let (sender, is_foreign_network) = (code(sender)?, is_foreign_network != 0);
                Self::Traffic(Envelope::Unscreened { sender, is_foreign_network }, msu()?)
            }
            (SCREENED, &[priority, ..]) => {
                let priority = *PRIORITIES.get(priority as usize).ok_or(malformed)?;
                Self::Traffic(Envelope::Screened(priority), msu()?)
            }
            (REACHABLE | UNREACHABLE, _) => Self::Routes {
                are_reachable: kind == REACHABLE,
                destinations: numbers.map(code).collect::<Result<_, _>>()?,
            },
            (SHEDDING, &[opc, dpc, ..]) => Self::Shedding { opc: code(opc)?, dpc: code(dpc)? },
            (REPORT, &[concerned, about, event, ..]) => Self::Notice(MateNotice::Report {
                concerned: code(concerned)?,
                about: code(about)?,
                event: read_event(event).ok_or(malformed)?,
            }),
            (ROLE, &[signal, ..]) => {
                Self::Notice(MateNotice::Role(*ROLE_SIGNALS.get(signal as usize).ok_or(malformed)?))
            }
            (DIGESTS, _) => Self::Notice(MateNotice::Digests(numbers.collect())),
            (HELLO | BEAT | LEAVE | UNSCREENED | SCREENED | SHEDDING | REPORT | ROLE, _) => {
                return Err(malformed);
            }
            _ => return Ok(None),
        }))
    }

    /// Appends the message's frame. A list in it has at most [`MAX_NUMBERS`] items.
    pub fn encode(&self, out: &mut Vec<u8>) {
        let number = |code: &PointCode| u32::from(code.value());
        match self {
            Self::Hello { seniority, version } => {
                let [high, low] = split(seniority.age);
                begin(out, HELLO, [PROTOCOL, place(&STANDINGS, &seniority.standing), high, low])
                    .parameter(Tag::INFO_STRING, version.as_bytes());
            }
            Self::Beat { received } => _ = begin(out, BEAT, split(*received)),
            Self::Leave { received } => _ = begin(out, LEAVE, split(*received)),
            Self::Traffic(Envelope::Unscreened { sender, is_foreign_network }, msu) => {
                begin(out, UNSCREENED, [number(sender), (*is_foreign_network).into()])
                    .protocol_data(&msu.into());
            }
            Self::Traffic(Envelope::Screened(priority), msu) => {
                begin(out, SCREENED, [place(&PRIORITIES, priority)]).protocol_data(&msu.into());
            }
            Self::Routes { are_reachable, destinations } => {
                let kind = if *are_reachable { REACHABLE } else { UNREACHABLE };
                begin(out, kind, destinations.iter().map(number));
            }
            Self::Shedding { opc, dpc } => _ = begin(out, SHEDDING, [opc, dpc].map(number)),
            Self::Notice(MateNotice::Report { concerned, about, event }) => {
                begin(out, REPORT, [number(concerned), number(about), event_number(*event)]);
            }
            Self::Notice(MateNotice::Role(signal)) => {
                begin(out, ROLE, [place(&ROLE_SIGNALS, signal)]);
            }
            Self::Notice(MateNotice::Digests(digests)) => {
                begin(out, DIGESTS, digests.iter().copied());
            }
        }
    }
}

fn begin(out: &mut Vec<u8>, kind: MessageType, all: impl IntoIterator<Item = u32>) -> Encoder<'_> {
    let mut encoder = Encoder::new(out, kind);
    encoder.numbers(NUMBERS, all);
    encoder
}

fn place<T: PartialEq>(list: &[T], item: &T) -> u32 {
    list.iter().take_while(|&other| other != item).count() as u32
}

fn split(number: u64) -> [u32; 2] {
    [(number >> 32) as u32, number as u32]
}

fn join(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

fn event_number(event: DestinationEvent) -> u32 {
    u32::from_be_bytes(match event {
        DestinationEvent::Unreachable => [0, 0, 0, 0],
        DestinationEvent::Congested => [1, 0, 0, 0],
        DestinationEvent::UserPartUnavailable(status) => [2, 0, status.cause, status.service.0],
    })
}

fn read_event(number: u32) -> Option<DestinationEvent> {
    Some(match number.to_be_bytes() {
        [0, ..] => DestinationEvent::Unreachable,
        [1, ..] => DestinationEvent::Congested,
        [2, _, cause, service] => DestinationEvent::UserPartUnavailable(UserPartStatus {
            service: ServiceIndicator(service),
            cause,
        }),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;

    /// Two releases of the gateway must understand each other, so the octets are fixed here.
    #[test]
    fn every_message_is_written_and_read_as_version_1_lays_it_out() {
        use MateMessage::*;

        let [home, acme] = [1001, 2002].map(PointCode::from_low_bits);
        let unit = hex("85 e983f411 01001000");
        let msu = Msu::parse(&unit).unwrap();
        let data = "02100014 000007d2 000003e9 05020001 01001000";
        let unscreened = Envelope::Unscreened { sender: acme, is_foreign_network: true };
        let status = UserPartStatus { service: ServiceIndicator::ISUP, cause: 2 };
        let event = DestinationEvent::UserPartUnavailable(status);
        let hello = Hello {
            seniority: Seniority { standing: Standing::Senior, age: 1000 },
            version: "1.2".into(),
        };
        let routes = |are_reachable| Routes { are_reachable, destinations: vec![home] };
        for (message, kind, numbers, rest) in [
            (hello, 1, "00000001 00000002 00000000 000003e8", "00040007 312e3200"),
            (Beat { received: 1 << 32 | 7 }, 2, "00000001 00000007", ""),
            (Leave { received: 7 }, 3, "00000000 00000007", ""),
            (Traffic(unscreened, msu), 4, "000007d2 00000001", data),
            (Traffic(Envelope::Screened(DiscardPriority::Emergency), msu), 5, "00000003", data),
            (routes(true), 6, "000003e9", ""),
            (routes(false), 7, "000003e9", ""),
            (Shedding { opc: acme, dpc: home }, 8, "000007d2 000003e9", ""),
            (
                Notice(MateNotice::Report { concerned: acme, about: home, event }),
                9,
                "000007d2 000003e9 02000205",
                "",
            ),
            (Notice(MateNotice::Role(RoleSignal::TakeOver)), 10, "00000001", ""),
            (Notice(MateNotice::Digests(vec![5, 6])), 11, "00000005 00000006", ""),
        ] {
            let body = hex(&format!("f000{:04x} {numbers} {rest}", 4 + hex(numbers).len()));
            let frame = [hex(&format!("0100f0{kind:02x} {:08x}", 8 + body.len())), body].concat();
            let mut written = Vec::new();
            message.encode(&mut written);
            assert_eq!(written, frame, "{message:?}");
            assert_eq!(MateMessage::parse(&frame), Ok(Some(message)));
        }
    }

    #[test]
    fn an_unknown_message_is_ignored_and_a_known_one_must_be_whole() {
        assert_eq!(MateMessage::parse(&hex("0100f07f 00000008")), Ok(None));
        for (frame, kind) in [
            ("0100f002 00000010 f0000008 00000001", BEAT),
            ("0100f005 00000010 f0000008 00000001", SCREENED),
            ("0100f006 00000010 f0000008 00004000", REACHABLE),
            ("0100f00a 00000010 f0000008 00000003", ROLE),
        ] {
            assert_eq!(MateMessage::parse(&hex(frame)), Err(MateError::Malformed(kind)));
        }
    }
}
