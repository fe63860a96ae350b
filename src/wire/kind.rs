//! The type of any message, whichever user part it is of.

use super::class::MessageClass;
use super::isup::MessageType;
use super::mtp3::{Msu, ServiceIndicator};
use super::tup::{self, Dialect};

/// A user part and a message type. All types without a name are `None`, so that there are few
/// enough kinds to count each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageKind {
    Isup(Option<MessageType>),
    Tup(Option<tup::Kind>),
    Sccp,
    Other,
}

impl MessageKind {
    const ISUP_TYPES: usize = 256;
    pub const COUNT: usize = 4 + Self::ISUP_TYPES + tup::Kind::COUNT;

    #[inline]
    pub fn of(msu: &Msu, dialect: &Dialect) -> Self {
        Self::of_payload(msu.service, msu.payload, dialect)
    }

    #[inline]
    pub fn of_payload(service: ServiceIndicator, payload: &[u8], dialect: &Dialect) -> Self {
        match service {
            ServiceIndicator::ISUP => Self::Isup(MessageType::of(payload).filter(is_named)),
            ServiceIndicator::TUP => Self::Tup(dialect.kind_of(payload)),
            ServiceIndicator::SCCP => Self::Sccp,
            _ => Self::Other,
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        let isup =
            (0..=u8::MAX).map(MessageType).filter(is_named).map(Some).chain([None]).map(Self::Isup);
        let tup = tup::Kind::ALL.iter().copied().map(Some).chain([None]).map(Self::Tup);
        isup.chain(tup).chain([Self::Sccp, Self::Other])
    }

    /// The [index](Self::index) of a message's kind.
    #[inline(always)]
    pub fn index_of(msu: &Msu, dialect: &Dialect) -> usize {
        // This runs as each message comes and as it goes. For ISUP it compiles to a look-up.
        match MessageType::of(msu.payload) {
            Some(kind) if msu.service == ServiceIndicator::ISUP && is_named(&kind) => {
                Self::Isup(Some(kind)).index()
            }
            _ => Self::of(msu, dialect).index(),
        }
    }

    /// A number of its own for each kind, below [`Self::COUNT`].
    #[inline]
    pub fn index(self) -> usize {
        match self {
            Self::Other => 0,
            Self::Sccp => 1,
            Self::Isup(None) => 2,
            Self::Tup(None) => 3,
            Self::Isup(Some(kind)) => 4 + usize::from(kind.0),
            Self::Tup(Some(kind)) => 4 + Self::ISUP_TYPES + kind as usize,
        }
    }

    pub fn user_part(self) -> &'static str {
        match self {
            Self::Isup(_) => "isup",
            Self::Tup(_) => "tup",
            Self::Sccp => "sccp",
            Self::Other => "other",
        }
    }

    /// The name in metrics and records: the abbreviation, or else `other`.
    pub fn name(self) -> &'static str {
        self.abbreviation().unwrap_or("other")
    }

    /// The usual abbreviation, such as `IAM`.
    pub fn abbreviation(self) -> Option<&'static str> {
        self.either(MessageType::name, |kind| Some(kind.name())).flatten()
    }

    /// The name in full, such as `initial address`.
    pub fn title(self) -> Option<&'static str> {
        self.either(MessageType::title, |kind| Some(kind.title())).flatten()
    }

    /// What the message is for, if it is ISUP or TUP of a known type.
    #[inline]
    pub fn class(self) -> Option<MessageClass> {
        self.either(MessageType::class, tup::Kind::class)
    }

    #[inline]
    fn either<T>(
        self,
        isup: impl FnOnce(MessageType) -> T,
        tup: impl FnOnce(tup::Kind) -> T,
    ) -> Option<T> {
        match self {
            Self::Isup(kind) => kind.map(isup),
            Self::Tup(kind) => kind.map(tup),
            Self::Sccp | Self::Other => None,
        }
    }
}

#[inline]
fn is_named(kind: &MessageType) -> bool {
    kind.name().is_some()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_kind_has_an_index_of_its_own() {
        let indices: BTreeSet<_> = MessageKind::all().map(MessageKind::index).collect();
        assert_eq!(indices.len(), MessageKind::all().count());
        assert!(indices.iter().all(|&index| index < MessageKind::COUNT));
    }

    #[test]
    fn the_messages_that_begin_and_end_calls_have_their_classes() {
        use MessageClass::*;
        for (class, names) in [
            (Setup, "IAM IAM IAI"),
            (Digits, "SAM SDN SAM SAO"),
            (Progress, "ACM CPG ACM"),
            (Answer, "CON ANM ANU ANC ANN"),
            (Release, "REL CLF"),
            (ReleaseAck, "RLC RLG"),
            (Reset, "RSC RSC"),
            (GroupBlocking, "CGB MGB HGB SGB"),
            (GroupBlockingAck, "CGBA MBA HBA SBA"),
        ] {
            let kinds = MessageKind::all().filter(|kind| kind.class() == Some(class));
            assert_eq!(kinds.map(MessageKind::name).collect::<Vec<_>>().join(" "), names);
        }
    }
}
