//! A message as plain data (Q.723 §3).

use super::dialect::without_reserved;
use super::{Category, Dialect, Field, Indicators, Kind, Word};
use crate::wire::digits::Signals;
use crate::wire::mtp3::{Cic, PointCode};

/// A message in one dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    pub(super) dialect: &'a Dialect,
    /// The circuit that it is about.
    pub cic: Cic,
    /// The heading octet: H1 in the high half, H0 in the low.
    pub heading: u8,
    /// What follows the heading.
    pub body: Body<'a>,
}

/// What follows a heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Body<'a> {
    /// A signal, which its heading says all of.
    Empty,
    /// IAM and IAI.
    Initial(Initial<'a>),
    /// SAM and SAO.
    Subsequent(Signals<'a>),
    /// GSM.
    Information(Details<'a>),
    /// GRQ and ACM.
    Indicators(Indicators<'a>),
    /// EUM.
    ExtendedFailure {
        /// 1 for a busy subscriber.
        reason: u8,
        /// The exchange where the call failed.
        origin: PointCode,
    },
    /// The circuit group supervision messages.
    Group(Group<'a>),
    /// ACC: the congestion level, 1 or 2.
    Congestion(u8),
    /// A body of national format, or one that follows an unknown heading.
    Opaque(&'a [u8]),
}

/// The body of an IAM or IAI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Initial<'a> {
    /// The octet that holds the calling party's category: see [`Dialect::category`].
    pub category: u8,
    /// The message indicators.
    pub indicators: Indicators<'a>,
    /// 1 to 16 address signals.
    pub called: Signals<'a>,
    /// What an IAI adds.
    pub details: Option<Details<'a>>,
}

/// The optional fields of an IAI or GSM, which follow in the order of the flags that announce them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Details<'a> {
    /// The indicator octet, less the flags of the fields below, which encoding sets.
    pub indicators: Indicators<'a>,
    /// The octet that holds the calling party's category.
    pub category: Option<u8>,
    /// Network capability or user facility information.
    pub network_capability: Option<u8>,
    /// Closed user group information.
    pub closed_group: Option<ClosedGroup<'a>>,
    /// The zone where the call began.
    pub origin_zone: Option<&'a [u8]>,
    /// The calling line's identity.
    pub calling: Option<Identity<'a>>,
    /// The incoming trunk and transit exchange identity, whole.
    pub trunk_identity: Option<&'a [u8]>,
    /// The original called address.
    pub original_called: Option<Identity<'a>>,
    /// Every octet from the first field of no defined format on. TUP has no lengths, so such a
    /// field hides those that follow it, and their flags stay in `indicators`.
    pub unread: &'a [u8],
}

/// Closed user group information.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClosedGroup<'a> {
    /// 0 an ordinary call, 1 a successful check, 2 outgoing access allowed, 3 not allowed.
    pub call: u8,
    /// The interlock code.
    pub interlock_code: &'a [u8],
}

/// A calling line identity or an original called address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity<'a> {
    /// The nature of address and, in a calling line identity, whether it is restricted or incomplete.
    pub indicators: Indicators<'a>,
    /// Up to 15 address signals; none if the number is not available.
    pub signals: Signals<'a>,
}

/// The range and status of a circuit group supervision message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Group<'a> {
    /// How many circuits follow the label's. 0 names a group agreed beforehand.
    pub range: u8,
    /// A bit for each circuit, the label's lowest. Empty in GRS, and for range 0.
    pub status: &'a [u8],
}

impl<'a> Message<'a> {
    /// A message of this kind or, if the dialect lacks it, of the one that says the nearest thing:
    /// CFL for a failure signal, ANC for an answer. `None` if there is no such kind either.
    pub fn new(dialect: &'a Dialect, cic: Cic, kind: Kind, mut body: Body<'a>) -> Option<Self> {
        if let Some(heading) = dialect.heading(kind) {
            return Some(Self { dialect, cic, heading, body });
        }
        match &mut body {
            Body::Initial(initial) => initial.details = None,
            Body::ExtendedFailure { .. } => body = Body::Empty,
            _ => {}
        }
        Some(Self { dialect, cic, heading: dialect.heading(kind.substitute()?)?, body })
    }

    /// The dialect that it is in.
    pub fn dialect(&self) -> &'a Dialect {
        self.dialect
    }

    /// What the heading stands for; `None` if the dialect does not assign it.
    pub fn kind(&self) -> Option<Kind> {
        self.dialect.kind(self.heading)
    }

    /// The called address signals of an IAM, IAI, SAM or SAO.
    pub fn called(&self) -> Option<Signals<'a>> {
        match self.body {
            Body::Initial(Initial { called, .. }) | Body::Subsequent(called) => Some(called),
            _ => None,
        }
    }

    /// The optional fields of an IAI or GSM.
    pub fn details(&self) -> Option<&Details<'a>> {
        match &self.body {
            Body::Initial(initial) => initial.details.as_ref(),
            Body::Information(details) => Some(details),
            _ => None,
        }
    }

    pub(crate) fn details_mut(&mut self) -> Option<&mut Details<'a>> {
        match &mut self.body {
            Body::Initial(initial) => initial.details.as_mut(),
            Body::Information(details) => Some(details),
            _ => None,
        }
    }

    /// The calling line identity of an IAI or GSM.
    pub fn calling(&self) -> Option<Identity<'a>> {
        self.details()?.calling
    }

    /// The circuits that a group message acts on: those with their status bit set or, in a
    /// message without status bits, the whole range.
    pub fn group(&self) -> impl Iterator<Item = Cic> + use<'a> {
        let first = self.cic;
        let group = if let Body::Group(group) = self.body { Some(group) } else { None };
        group.into_iter().flat_map(move |group| {
            first.group(group.range).filter(move |cic| group.marks(cic.value() - first.value()))
        })
    }

    /// The same message with its reserved bits at 0, and without the fields that cannot be read.
    #[must_use]
    pub fn without_reserved(mut self) -> Self {
        match &mut self.body {
            Body::Initial(initial) => {
                initial.category = without_reserved(initial.category);
                initial.indicators = initial.indicators.without_reserved();
            }
            Body::Indicators(indicators) => *indicators = indicators.without_reserved(),
            _ => {}
        }
        if let Some(details) = self.details_mut() {
            details.drop_unread();
            details.indicators = details.indicators.without_reserved();
            details.category = details.category.map(without_reserved);
            for identity in details.calling.iter_mut().chain(&mut details.original_called) {
                identity.indicators = identity.indicators.without_reserved();
            }
        }
        self
    }
}

impl<'a> Initial<'a> {
    /// An IAM's body, with every indicator at 0.
    pub fn new(dialect: &'a Dialect, category: Category, called: Signals<'a>) -> Self {
        let indicators = dialect.indicators(Word::Iam);
        Self { category: dialect.category_code(category), indicators, called, details: None }
    }
}

impl<'a> Identity<'a> {
    /// A calling line identity, with every indicator at 0.
    pub fn calling(dialect: &'a Dialect, signals: Signals<'a>) -> Self {
        Self { indicators: dialect.indicators(Word::CallingIdentity), signals }
    }

    /// An original called address, with every indicator at 0.
    pub fn original_called(dialect: &'a Dialect, signals: Signals<'a>) -> Self {
        Self { indicators: dialect.indicators(Word::OriginalCalled), signals }
    }
}

impl<'a> Details<'a> {
    /// No optional field, for an IAI.
    pub fn additional(dialect: &'a Dialect) -> Self {
        Self::new(dialect.indicators(Word::Iai))
    }

    /// No optional field, for a GSM.
    pub fn information(dialect: &'a Dialect) -> Self {
        Self::new(dialect.indicators(Word::Gsm))
    }

    pub(super) fn new(indicators: Indicators<'a>) -> Self {
        Self {
            indicators,
            category: None,
            network_capability: None,
            closed_group: None,
            origin_zone: None,
            calling: None,
            trunk_identity: None,
            original_called: None,
            unread: &[],
        }
    }

    pub(crate) fn drop_unread(&mut self) {
        self.unread = &[];
        for (field, _) in self.indicators.iter().filter(|&(field, _)| announces_octets(field)) {
            self.indicators = self.indicators.with(field, 0);
        }
    }
}

/// Whether a flag of an IAI or GSM announces a field, rather than says all there is to say.
pub(super) fn announces_octets(field: Field) -> bool {
    !matches!(field, Field::EchoSuppressor | Field::MaliciousCall | Field::Hold)
}

impl Group<'_> {
    /// How many status octets a range has.
    pub(crate) fn status_len(range: u8) -> usize {
        if range == 0 { 0 } else { usize::from(range) / 8 + 1 }
    }

    fn marks(&self, place: u16) -> bool {
        let octet = self.status.get(usize::from(place / 8));
        self.status.is_empty() || octet.is_some_and(|octet| octet >> (place % 8) & 1 == 1)
    }
}
