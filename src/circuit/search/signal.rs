//! The model's messages, and their octets in each user part.

use crate::rules::testing::{NAT, SUB, acm, anm, called, iam, rel, sam};
use crate::st763::UserPart;
use crate::testing::hex;
use crate::wire::class::MessageClass;
use crate::wire::isup::MessageType;
use crate::wire::tup::{Dialect, Kind};

/// Under this profile, each kind of call meets the fate that it is named for, in either direction.
pub const BARRING: &str = "\
    [[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny = ['899', '0612345']\n\
    [[barring]]\ndirection = 'out'\nnumber = 'called'\ndeny = ['899', '0612345']";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CallKind {
    Clean,
    /// Its IAM, for 061234, is held until a SAM or the `overlap` timer decides it.
    Held,
    /// Its number is barred.
    Refused,
    /// Its IAM goes on, and then its SAM has a signal that is not admitted.
    RefusedLater,
    /// It is for 112, and asks for what any other call would be refused for.
    Emergency,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    Iam(CallKind),
    Sam(CallKind),
    Acm,
    Answer,
    ClearBack,
    /// Any TUP failure signal.
    Failure,
    /// REL or CLF.
    Release,
    /// RLC or RLG.
    Ack,
    Reset,
    Block,
    BlockAck,
    Unblock,
    UnblockAck,
}

/// A signal on a link. `call` is what no exchange can see: the number of the call that an IAM
/// begins or that an answer is for, and otherwise 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tagged {
    pub signal: Signal,
    pub call: u8,
    /// It is a release or reset that has been sent before.
    pub is_repetition: bool,
}

impl CallKind {
    pub const ALL: [Self; 5] =
        [Self::Clean, Self::Held, Self::Refused, Self::RefusedLater, Self::Emergency];

    pub fn has_sam(self) -> bool {
        matches!(self, Self::Held | Self::RefusedLater)
    }
}

impl Signal {
    /// The octets on circuit 1, laid out from Q.763 and Q.723.
    pub fn octets(self, user_part: UserPart) -> Vec<u8> {
        use CallKind::*;
        let bare = |kind: &str| hex(&format!("0100 {kind}"));
        let national = |digits| iam(&called(NAT, digits), "");
        let (isup, tup) = match self {
            Self::Iam(Clean) => (national("0712345F"), "11 11 02 84 70 21 43 F5"),
            Self::Iam(Held) => (national("061234"), "11 11 02 64 60 21 43"),
            Self::Iam(Refused) => (national("8991234F"), "11 11 02 84 98 19 32 F4"),
            Self::Iam(RefusedLater) => (national("07"), "11 11 02 24 70"),
            Self::Iam(Emergency) => (iam(&called(SUB, "112F"), "080103"), "11 11 00 46 11 F2"),
            Self::Sam(Held) => (sam("678F"), "31 40 76 F8"),
            Self::Sam(_) => (sam("B"), "41 0B"),
            Self::Acm => (acm(""), "14 25"),
            Self::Answer => (anm(""), "16"),
            Self::ClearBack => (Vec::new(), "36"),
            Self::Failure => (Vec::new(), "55"),
            Self::Release => (rel(16, ""), "46"),
            Self::Ack => (bare("10 00"), "17"),
            Self::Reset => (bare("12"), "77"),
            Self::Block => (bare("13"), "27"),
            Self::BlockAck => (bare("15"), "37"),
            Self::Unblock => (bare("14"), "47"),
            Self::UnblockAck => (bare("16"), "57"),
        };
        if user_part == UserPart::Isup { isup } else { hex(&format!("00 {tup}")) }
    }

    /// What an exchange makes of a message. It takes every call alike.
    pub fn of(user_part: UserPart, payload: &[u8]) -> Self {
        let class = match user_part {
            UserPart::Isup => MessageType::of(payload).map(MessageType::class),
            UserPart::Tup => Dialect::st763().kind_of(payload).map(Kind::class),
        };
        match class.unwrap() {
            MessageClass::Setup => Self::Iam(CallKind::Clean),
            MessageClass::Digits => Self::Sam(CallKind::Clean),
            MessageClass::Progress => Self::Acm,
            MessageClass::Answer => Self::Answer,
            MessageClass::ClearBack | MessageClass::Suspend => Self::ClearBack,
            MessageClass::ReleaseRequest => Self::Failure,
            MessageClass::Release => Self::Release,
            MessageClass::ReleaseAck => Self::Ack,
            MessageClass::Reset => Self::Reset,
            MessageClass::Blocking => Self::Block,
            MessageClass::BlockingAck => Self::BlockAck,
            MessageClass::Unblocking => Self::Unblock,
            MessageClass::UnblockingAck => Self::UnblockAck,
            other => panic!("the model's exchanges do not know {other:?}"),
        }
    }

    pub fn name(self, user_part: UserPart) -> &'static str {
        let (isup, tup) = match self {
            Self::Iam(_) => ("IAM", "IAM"),
            Self::Sam(_) => ("SAM", "SAM"),
            Self::Acm => ("ACM", "ACM"),
            Self::Answer => ("ANM", "ANC"),
            Self::ClearBack => ("SUS", "CBK"),
            Self::Failure => ("", "CFL"),
            Self::Release => ("REL", "CLF"),
            Self::Ack => ("RLC", "RLG"),
            Self::Reset => ("RSC", "RSC"),
            Self::Block => ("BLO", "BLO"),
            Self::BlockAck => ("BLA", "BLA"),
            Self::Unblock => ("UBL", "UBL"),
            Self::UnblockAck => ("UBA", "UBA"),
        };
        if user_part == UserPart::Isup { isup } else { tup }
    }

    pub fn concerns_blocking(self) -> bool {
        matches!(self, Self::Block | Self::BlockAck | Self::Unblock | Self::UnblockAck)
    }

    pub fn calls_for_ack(self) -> bool {
        matches!(self, Self::Release | Self::Reset)
    }

    /// Whether it ends a call, or asks for that.
    pub fn clears(self) -> bool {
        matches!(self, Self::Release | Self::Failure | Self::ClearBack | Self::Reset)
    }
}
