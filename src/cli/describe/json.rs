//! A message's summary in the JSON of `explain` and `audit`. `decode` writes the same members.

use serde::Serialize;

use crate::wire::summary::MessageSummary;

#[derive(Default, Serialize)]
pub struct SummaryRecord {
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    code: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cic: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    called: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    subsequent: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calling: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<u8>,
}

impl From<MessageSummary<'_>> for SummaryRecord {
    fn from(summary: MessageSummary) -> Self {
        let [called, subsequent, calling] =
            summary.numbers().map(|number| number.map(|signals| signals.to_string()));
        Self {
            code: summary.code,
            name: summary.kind.abbreviation(),
            cic: summary.cic.map(|cic| cic.value()),
            called,
            subsequent,
            calling,
            cause: summary.cause.map(|cause| cause.0),
        }
    }
}
