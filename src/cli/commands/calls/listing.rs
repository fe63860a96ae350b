//! The calls one by one: as a table, as JSON, or for a spreadsheet.

use std::io;

use super::csv::{CsvRow, CsvStyle};
use super::local::LocalClock;
use super::output::{CallsFormat, CallsOutput};
use super::reason::EndReason;
use super::table::CallTable;
use super::when::Period;
use crate::observe::calls::CallRecord;

const CSV_HEADER: [&str; 23] = [
    "peer",
    "direction",
    "opc",
    "dpc",
    "cic",
    "called",
    "calling",
    "redirecting",
    "restricted",
    "start",
    "dialled",
    "alert",
    "answer",
    "end",
    "zone",
    "seconds",
    "outcome",
    "cause",
    "reason",
    "released_by",
    "ending",
    "emergency",
    "rules",
];

pub enum CallListing {
    Table(Box<CallTable>),
    Json,
    Csv(CsvStyle, LocalClock),
}

impl CallListing {
    pub fn begin(format: CallsFormat, period: &Period, out: &mut CallsOutput) -> Self {
        match format {
            CallsFormat::Table => Self::Table(Box::new(CallTable::new(period))),
            CallsFormat::Json => Self::Json,
            CallsFormat::Csv(style) => {
                CsvRow::header(&mut out.lines, style, &CSV_HEADER);
                Self::Csv(style, LocalClock::new(period.zone.clone()))
            }
        }
    }

    pub fn add(&mut self, record: &CallRecord, out: &mut CallsOutput) -> io::Result<()> {
        match self {
            Self::Table(table) => table.add(record, out)?,
            Self::Json => record.append_to(&mut out.lines),
            Self::Csv(style, clock) => {
                write_csv(CsvRow::new(&mut out.lines, *style), record, clock)
            }
        }
        out.write_if_full()
    }

    pub fn finish(self, out: &mut CallsOutput) -> io::Result<()> {
        match self {
            Self::Table(mut table) => table.flush(out),
            Self::Json | Self::Csv(..) => Ok(()),
        }
    }
}

fn write_csv(mut row: CsvRow, record: &CallRecord, clock: &mut LocalClock) {
    row.text(record.peer.as_deref());
    row.word(record.direction.map(|it| it.name()));
    [record.opc, record.dpc, record.cic].into_iter().for_each(|number| row.integer(number));
    for number in [&record.called, &record.calling, &record.redirecting] {
        row.text(number.as_deref());
    }
    row.flag(record.restricted);
    for time in [record.start, record.dialled, record.alert, record.answer, record.end] {
        row.cell(time, |out, time| clock.append(out, time));
    }
    row.text(record.time().map(|time| clock.abbreviation(time)));
    row.seconds(record.seconds);
    row.word(Some(record.outcome.name()));
    row.integer(record.cause.map(|cause| cause.0));
    row.text(Some(EndReason::of(record).words()));
    row.word(record.released_by.map(|it| it.name()));
    row.word(record.ending.map(|it| it.name()));
    row.flag(record.emergency);
    match &record.rules[..] {
        [_, _, ..] => row.text(Some(&record.rules.join(" "))),
        rules => row.text(rules.first().map(|rule| &**rule)),
    }
    row.end();
}
