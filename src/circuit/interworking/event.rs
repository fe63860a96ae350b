//! What a message of either protocol means.

use super::Received;
use crate::circuit::tup::signals::cause_of;
use crate::wire::isup::{self, Cause, MessageType as M, ParameterCode as P};
use crate::wire::tup::{self, Kind as K};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// IAM or IAI.
    Seize,
    /// A forward message that has a counterpart.
    Forward(Forward),
    /// A backward message that has a counterpart.
    Backward(Backward),
    /// GRQ, INR or IDR.
    Request,
    /// GSM, INF or IRS.
    Information,
    /// REL, or a TUP failure signal.
    Release(Cause),
    ClearForward,
    /// RLC or RLG.
    Acknowledge,
    Reset,
    /// Blocking, and the group messages.
    Supervise,
    /// The other protocol has no use for it.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forward {
    Digits,
    Continuity {
        passed: bool,
    },
    /// A signal that says the same in both protocols.
    Signal(K, M),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backward {
    AddressComplete,
    /// CON: ACM and answer in one.
    Connect,
    Answer,
    /// CBK, or SUS from the network.
    OnHook,
    /// RAN, or RES from the network.
    OffHook,
}

const FORWARD_SIGNALS: [(K, M); 3] = [(K::FOT, M::FOT), (K::OFR, M::COM), (K::CCR, M::CCR)];

impl Event {
    pub(super) fn of(message: Received) -> Self {
        match message {
            Received::Tup(message) => Self::of_tup(message),
            Received::Isup(message) => Self::of_isup(message),
        }
    }

    fn of_tup(message: &tup::Message) -> Self {
        let Some(kind) = message.kind().filter(|&kind| !kind.is_failure() && kind != K::RRQ) else {
            return cause_of(message).map_or(Self::Nothing, Self::Release);
        };
        match kind {
            K::IAM | K::IAI => Self::Seize,
            K::SAM | K::SAO => Self::Forward(Forward::Digits),
            K::COT | K::CCF => Self::Forward(Forward::Continuity { passed: kind == K::COT }),
            K::ACM => Self::Backward(Backward::AddressComplete),
            K::ANU | K::ANC | K::ANN => Self::Backward(Backward::Answer),
            K::CBK => Self::Backward(Backward::OnHook),
            K::RAN => Self::Backward(Backward::OffHook),
            K::GRQ => Self::Request,
            K::GSM => Self::Information,
            K::CLF => Self::ClearForward,
            K::RLG => Self::Acknowledge,
            K::RSC => Self::Reset,
            K::CCR | K::FOT | K::OFR => Self::signal(|&(signal, _)| signal == kind),
            K::ACC => Self::Nothing,
            _ if kind.is_supervision() => Self::Supervise,
            _ => Self::Nothing,
        }
    }

    fn of_isup(message: &isup::Message) -> Self {
        let has_bit_a =
            |code| message.get(code).is_some_and(|value| matches!(value, [o, ..] if o & 1 == 1));
        match message.kind() {
            M::IAM => Self::Seize,
            M::SAM => Self::Forward(Forward::Digits),
            M::COT => Self::Forward(Forward::Continuity { passed: has_bit_a(P::CONTINUITY) }),
            M::ACM => Self::Backward(Backward::AddressComplete),
            M::CON => Self::Backward(Backward::Connect),
            M::ANM => Self::Backward(Backward::Answer),
            // A subscriber's own suspension only moves a terminal, and the call stays answered.
            M::SUS if has_bit_a(P::SUSPEND_RESUME) => Self::Backward(Backward::OnHook),
            M::RES if has_bit_a(P::SUSPEND_RESUME) => Self::Backward(Backward::OffHook),
            M::INR | M::IDR => Self::Request,
            M::INF | M::IRS => Self::Information,
            M::REL => Self::Release(message.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED)),
            M::RLC => Self::Acknowledge,
            M::RSC => Self::Reset,
            M::BLO | M::BLA | M::UBL | M::UBA | M::GRS | M::GRA => Self::Supervise,
            M::CGB | M::CGBA | M::CGU | M::CGUA => Self::Supervise,
            kind => Self::signal(|&(_, signal)| signal == kind),
        }
    }

    fn signal(is_it: impl Fn(&(K, M)) -> bool) -> Self {
        let found = FORWARD_SIGNALS.into_iter().find(is_it);
        found.map_or(Self::Nothing, |(tup, isup)| Self::Forward(Forward::Signal(tup, isup)))
    }
}
