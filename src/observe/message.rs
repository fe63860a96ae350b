//! A message in the JSON of the audit log and of traces: its summary, with its parameters.

use serde::{Deserialize, Serialize};

use crate::config::barring::BarringEntry;
use crate::text::hex;
use crate::wire::class::MessageClass;
use crate::wire::digits::{END_OF_PULSING, Signals};
use crate::wire::isup::{self, Number, ParameterCode as P, field};
use crate::wire::kind::MessageKind;
use crate::wire::mtp3::{Cic, Msu};
use crate::wire::summary::MessageSummary;
use crate::wire::tup::{self, Dialect};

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

/// The exchanges that a message travels between, and the circuit that it is about.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MessageAddress {
    pub opc: u16,
    pub dpc: u16,
    pub cic: Option<u16>,
}

impl MessageAddress {
    pub fn of(msu: &Msu, dialect: &Dialect) -> Self {
        let cic = MessageSummary::of_header(msu, dialect).cic;
        Self { opc: msu.label.opc.value(), dpc: msu.label.dpc.value(), cic: cic.map(Cic::value) }
    }
}

/// Whether what could identify a subscriber is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Privacy {
    Masked,
    Whole,
}

/// A message in a record. The fields are those of `docs/audit-log.md`, and none may ever change
/// its meaning.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MessageRecord {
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
    /// The parameters are `None` if the message is malformed, or neither ISUP nor TUP.
    pub parameters: Option<Vec<ParameterRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hex: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ParameterRecord {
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

impl MessageRecord {
    pub fn new(msu: &Msu, dialect: &Dialect, privacy: Privacy) -> Self {
        let mut summary = MessageSummary::of_header(msu, dialect);
        let parameters = match summary.kind {
            MessageKind::Isup(_) => isup::Message::parse(msu.payload).ok().map(|message| {
                summary.add_isup(&message);
                isup_parameters(&message, privacy)
            }),
            MessageKind::Tup(_) => {
                tup::Message::parse(dialect, msu.label.sls, msu.payload).ok().map(|message| {
                    summary.add_tup(&message);
                    tup_parameters(&message, privacy)
                })
            }
            MessageKind::Sccp | MessageKind::Other => None,
        };
        let shown = |code, signals: Option<Signals>| Some(digits(code, signals?, privacy));
        let called = shown(P::CALLED_NUMBER, summary.called);
        let subsequent = shown(P::SUBSEQUENT_NUMBER, summary.subsequent);
        let is_sam = summary.kind.class() == Some(MessageClass::Digits);
        Self {
            user_part: summary.kind.user_part().into(),
            kind: summary.kind.name().into(),
            code: summary.code,
            length: msu.payload.len(),
            called: if is_sam { subsequent.or(called) } else { called.or(subsequent) },
            calling: shown(P::CALLING_NUMBER, summary.calling),
            cause: summary.cause.map(|cause| cause.0),
            parameters,
            hex: (privacy == Privacy::Whole).then(|| hex(msu.payload, "")),
        }
    }

    /// The digits of every number in the message.
    pub fn numbers(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().flatten().filter_map(|parameter| parameter.digits.as_deref())
    }
}

fn isup_parameters(message: &isup::Message, privacy: Privacy) -> Vec<ParameterRecord> {
    let parameters = message.parameters().map(|isup::Parameter { code, value }| {
        let number = Number::parse(code, value);
        let shown = privacy == Privacy::Whole || is_indicator(code, value);
        ParameterRecord {
            name: code.name().unwrap_or("other").into(),
            code: Some(code.0),
            nature: number.map(|n| n.nature().0).filter(|_| code != P::SUBSEQUENT_NUMBER),
            digits: number.map(|number| digits(code, number.signals(), privacy)),
            hex: shown.then(|| hex(value, "")),
        }
    });
    parameters.collect()
}

/// TUP has no parameters, so its fields go by the names of their ISUP counterparts.
fn tup_parameters(message: &tup::Message, privacy: Privacy) -> Vec<ParameterRecord> {
    let number = |code: P, signals, indicators: Option<tup::Indicators>| ParameterRecord {
        name: code.name().unwrap_or_default().into(),
        nature: indicators.map(|indicators| indicators.get(tup::Field::Nature)),
        digits: Some(digits(code, signals, privacy)),
        ..ParameterRecord::default()
    };
    let octets = |name: &str, octets: &[u8]| ParameterRecord {
        name: name.into(),
        hex: Some(hex(octets, "")),
        ..ParameterRecord::default()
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
    fields
}

/// Whether a parameter is short by definition, and so cannot hold a number. Any other might: user
/// information, a cause's diagnostic, or a parameter that we do not know.
fn is_indicator(code: P, value: &[u8]) -> bool {
    const MAX_LEN: usize = 4;
    let longest = *code.lengths().end();
    longest <= MAX_LEN && value.len() <= longest
}

fn digits(code: P, signals: Signals, privacy: Privacy) -> String {
    let text = signals.to_string();
    let len = signals.len() - usize::from(signals.iter().last() == Some(END_OF_PULSING));
    let (number, end) = text.split_at(len);
    match privacy {
        Privacy::Whole => text,
        Privacy::Masked if code == P::SUBSEQUENT_NUMBER => "*".repeat(len) + end,
        Privacy::Masked => masked(number) + end,
    }
}

/// A masked number keeps its first signals, which are what the numbering rules act on.
pub fn masked(number: &str) -> String {
    const MAX_KEPT: usize = 4;
    const MIN_HIDDEN: usize = 4;
    let kept = number.len().saturating_sub(MIN_HIDDEN).min(MAX_KEPT);
    number[..kept].to_owned() + &"*".repeat(number.len() - kept)
}

/// The entry of a list that has barred a call.
#[derive(Clone, Debug, Serialize)]
pub struct EntryRecord {
    prefix: String,
    file: String,
    line: u32,
}

impl EntryRecord {
    pub fn new(entry: &BarringEntry, privacy: Privacy) -> Self {
        /// A longer entry may well be one subscriber's whole number.
        const MAX_UNMASKED: usize = 7;
        let text = entry.text();
        let is_masked = privacy == Privacy::Masked && text.len() > MAX_UNMASKED;
        let prefix = if is_masked { masked(text) } else { text.to_owned() };
        Self { prefix, file: entry.file.to_string_lossy().into(), line: entry.line }
    }
}

/// A calling number with what the network said of it, for the record of a malicious call.
#[derive(Clone, Debug, Serialize)]
pub struct CallerRecord {
    digits: String,
    nature: u8,
    presentation: u8,
    screening: u8,
    source: &'static str,
}

impl CallerRecord {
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
