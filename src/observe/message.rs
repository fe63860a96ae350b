//! A message as the metrics, the audit log and a trace show it.

use serde::{Deserialize, Serialize};

use crate::text::hex;
use crate::wire::digits::{END_OF_PULSING, Signals};
use crate::wire::isup::{self, MessageType, Number, ParameterCode as P, field};
use crate::wire::mtp3::{Cic, Msu, ServiceIndicator};
use crate::wire::tup::{self, Dialect};

/// A user part and a message type. `None` is a type without a name, so there are only so many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Isup(Option<MessageType>),
    Tup(Option<tup::Kind>),
    Sccp,
    Other,
}

impl Class {
    const ISUP_TYPES: usize = 256;
    pub const COUNT: usize = 4 + Self::ISUP_TYPES + tup::Kind::COUNT;

    #[inline]
    pub fn of(msu: &Msu, dialect: &Dialect) -> Self {
        match msu.service {
            ServiceIndicator::ISUP => Self::Isup(isup_code(msu).and_then(Self::named)),
            ServiceIndicator::TUP => Self::Tup(dialect.kind_of(msu.payload)),
            ServiceIndicator::SCCP => Self::Sccp,
            _ => Self::Other,
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        let isup = (0..=u8::MAX).filter_map(Self::named).map(Some).chain([None]).map(Self::Isup);
        let tup = tup::Kind::ALL.iter().copied().map(Some).chain([None]).map(Self::Tup);
        isup.chain(tup).chain([Self::Sccp, Self::Other])
    }

    /// Below [`Self::COUNT`].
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

    pub fn name(self) -> &'static str {
        match self {
            Self::Isup(kind) => kind.and_then(MessageType::name),
            Self::Tup(kind) => kind.map(tup::Kind::name),
            Self::Sccp | Self::Other => None,
        }
        .unwrap_or("other")
    }

    fn named(code: u8) -> Option<MessageType> {
        Some(MessageType(code)).filter(|kind| kind.name().is_some())
    }
}

fn isup_code(msu: &Msu) -> Option<u8> {
    msu.payload.get(2).copied()
}

/// A message that can be handed to another thread.
#[derive(Clone, Debug)]
pub struct OwnedMsu {
    header: Msu<'static>,
    payload: Box<[u8]>,
}

impl OwnedMsu {
    pub fn new(msu: &Msu) -> Self {
        Self { header: Msu { payload: &[], ..*msu }, payload: msu.payload.into() }
    }

    pub fn msu(&self) -> Msu<'_> {
        Msu { payload: &self.payload, ..self.header }
    }
}

/// Between which exchanges a message travels, and about which circuit.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Address {
    pub opc: u16,
    pub dpc: u16,
    pub cic: Option<u16>,
}

impl Address {
    pub fn of(msu: &Msu) -> Self {
        let cic = match msu.service {
            ServiceIndicator::ISUP => {
                msu.payload.first_chunk().map(|&cic| Cic::from_low_bits(u16::from_le_bytes(cic)))
            }
            ServiceIndicator::TUP => tup::cic(msu.label.sls, msu.payload),
            _ => None,
        };
        Self { opc: msu.label.opc.value(), dpc: msu.label.dpc.value(), cic: cic.map(Cic::value) }
    }
}

/// Whether what could identify a subscriber is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Privacy {
    Masked,
    Whole,
}

/// The fields are those of `docs/audit-log.md`, and none may ever change its meaning.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Description {
    pub user_part: String,
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<u8>,
    pub length: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub called: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calling: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<u8>,
    /// `None` if it cannot be read.
    pub parameters: Option<Vec<Parameter>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hex: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nature: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub digits: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hex: Option<String>,
}

impl Description {
    pub fn new(msu: &Msu, dialect: &Dialect, privacy: Privacy) -> Self {
        let class = Class::of(msu, dialect);
        let mut description = Self {
            user_part: class.user_part().into(),
            kind: class.name().into(),
            length: msu.payload.len(),
            hex: (privacy == Privacy::Whole).then(|| hex(msu.payload, "")),
            ..Self::default()
        };
        match class {
            Class::Isup(_) => description.read_isup(msu, privacy),
            Class::Tup(_) => description.read_tup(msu, dialect, privacy),
            Class::Sccp | Class::Other => {}
        }
        let digits = |names: &[P]| {
            let mut parameters = description.parameters.iter().flatten();
            let is_named = |p: &&Parameter| names.iter().any(|code| code.name() == Some(&p.name));
            parameters.find(is_named)?.digits.clone()
        };
        let called = digits(&[P::CALLED_NUMBER, P::SUBSEQUENT_NUMBER]);
        Self { called, calling: digits(&[P::CALLING_NUMBER]), ..description }
    }

    /// The digits of every number in it.
    pub fn numbers(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().flatten().filter_map(|parameter| parameter.digits.as_deref())
    }

    fn read_isup(&mut self, msu: &Msu, privacy: Privacy) {
        self.code = isup_code(msu);
        let Ok(message) = isup::Message::parse(msu.payload) else { return };
        self.cause = message.cause().map(|cause| cause.0);
        let parameters = message.parameters().map(|isup::Parameter { code, value }| {
            let number = Number::parse(code, value);
            let shown = privacy == Privacy::Whole || is_indicator(code, value);
            Parameter {
                name: code.name().unwrap_or("other").into(),
                code: Some(code.0),
                nature: number.map(|n| n.nature().0).filter(|_| code != P::SUBSEQUENT_NUMBER),
                digits: number.map(|number| digits(code, number.signals(), privacy)),
                hex: shown.then(|| hex(value, "")),
            }
        });
        self.parameters = Some(parameters.collect());
    }

    /// TUP has no parameters, so its fields go by the names of their ISUP counterparts.
    fn read_tup(&mut self, msu: &Msu, dialect: &Dialect, privacy: Privacy) {
        self.code = msu.payload.get(1).copied();
        let Ok(message) = tup::Message::parse(dialect, msu.label.sls, msu.payload) else { return };
        let number = |code: P, signals, indicators: Option<tup::Indicators>| Parameter {
            name: code.name().unwrap_or_default().into(),
            nature: indicators.map(|indicators| indicators.get(tup::Field::Nature)),
            digits: Some(digits(code, signals, privacy)),
            ..Parameter::default()
        };
        let octets = |name: &str, octets: &[u8]| Parameter {
            name: name.into(),
            hex: Some(hex(octets, "")),
            ..Parameter::default()
        };
        let flags = |flags: tup::Indicators| octets("indicators", &flags.bits().to_le_bytes());
        let mut fields = match message.body {
            tup::Body::Initial(initial) => vec![
                octets(P::CALLING_CATEGORY.name().unwrap_or_default(), &[initial.category]),
                flags(initial.indicators),
                number(P::CALLED_NUMBER, initial.called, Some(initial.indicators)),
            ],
            tup::Body::Subsequent(signals) => vec![number(P::SUBSEQUENT_NUMBER, signals, None)],
            tup::Body::Indicators(indicators) => vec![flags(indicators)],
            _ => Vec::new(),
        };
        let original = message.details().and_then(|details| details.original_called);
        for (code, identity) in
            [(P::CALLING_NUMBER, message.calling()), (P::ORIGINAL_CALLED_NUMBER, original)]
        {
            fields.extend(identity.map(|it| number(code, it.signals, Some(it.indicators))));
        }
        self.parameters = Some(fields);
    }
}

/// Whether a parameter is short by definition, and so cannot hold a number. Any other might: user
/// information, a cause's diagnostic, or a parameter that we do not know.
fn is_indicator(code: P, value: &[u8]) -> bool {
    const LONGEST: usize = 4;
    let longest = *code.lengths().end();
    longest <= LONGEST && value.len() <= longest
}

/// A masked number keeps its first signals, which are what the numbering rules act on.
fn digits(code: P, signals: Signals, privacy: Privacy) -> String {
    const MOST_KEPT: usize = 4;
    const FEWEST_HIDDEN: usize = 4;
    let text = signals.to_string();
    let len = signals.len() - usize::from(signals.iter().last() == Some(END_OF_PULSING));
    let kept = match privacy {
        Privacy::Whole => len,
        Privacy::Masked if code == P::SUBSEQUENT_NUMBER => 0,
        Privacy::Masked => len.saturating_sub(FEWEST_HIDDEN).min(MOST_KEPT),
    };
    [&text[..kept], &"*".repeat(len - kept), &text[len..]].concat()
}

/// A calling number with what the network said of it, for the record of a malicious call.
#[derive(Clone, Debug, Serialize)]
pub struct Identity {
    digits: String,
    nature: u8,
    presentation: u8,
    screening: u8,
    source: &'static str,
}

impl Identity {
    pub fn new(crate::circuit::Identity { number, from_iam }: crate::circuit::Identity) -> Self {
        Self {
            digits: number.signals().to_string(),
            nature: number.nature().0,
            presentation: number.field(field::PRESENTATION),
            screening: number.field(field::SCREENING),
            source: if from_iam { "iam" } else { "message" },
        }
    }
}
