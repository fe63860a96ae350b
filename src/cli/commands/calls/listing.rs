//! The calls one by one: as a table, as JSON, or for a spreadsheet.

use std::fmt::Write as _;
use std::io::{self, Write};

use anstyle::Style;

use super::csv::{CsvRow, CsvStyle};
use super::output::{CallsFormat, CallsOutput, printable};
use super::reason::EndReason;
use super::when::Period;
use crate::circuit::CallOutcome;
use crate::observe::calls::CallRecord;

const HEADER: [&str; 9] =
    ["START", "PEER", "DIR", "CIC", "CALLING", "CALLED", "SECONDS", "OUTCOME", "ENDED BY"];
const OUTCOME_COLUMN: usize = 7;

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

/// The columns of the table are fitted to this many rows at a time, and never shrink.
const PAGE: usize = 1000;

pub struct CallListing {
    format: CallsFormat,
    period: Period,
    has_header: bool,
    widths: [usize; HEADER.len()],
    /// The rows that wait to be fitted are the first `waiting`. The others are kept for their room.
    rows: Vec<(CallOutcome, [String; HEADER.len()])>,
    waiting: usize,
    line: String,
}

impl CallListing {
    pub fn new(format: CallsFormat, period: Period) -> Self {
        let (widths, rows, line) = (HEADER.map(str::len), Vec::new(), String::new());
        Self { format, period, has_header: false, widths, rows, waiting: 0, line }
    }

    pub fn add(&mut self, record: &CallRecord, out: &mut CallsOutput) -> io::Result<()> {
        match self.format {
            CallsFormat::Json => record.append_to(&mut out.lines),
            CallsFormat::Csv(style) => self.add_csv(Some(record), style, out),
            CallsFormat::Table => {
                if self.waiting == PAGE {
                    self.write_rows(out)?;
                }
                if self.waiting == self.rows.len() {
                    self.rows.push(Default::default());
                }
                let (outcome, cells) = &mut self.rows[self.waiting];
                *outcome = record.outcome;
                fill(cells, record, &self.period).map_err(io::Error::other)?;
                self.waiting += 1;
            }
        }
        out.write_if_full()
    }

    pub fn finish(&mut self, out: &mut CallsOutput) -> io::Result<()> {
        match self.format {
            CallsFormat::Table if self.waiting > 0 => self.write_rows(out)?,
            CallsFormat::Csv(style) => self.add_csv(None, style, out),
            _ => {}
        }
        Ok(())
    }

    fn write_rows(&mut self, out: &mut CallsOutput) -> io::Result<()> {
        let rows = &self.rows[..std::mem::take(&mut self.waiting)];
        for (_, cells) in rows {
            let columns = self.widths.iter_mut().zip(cells);
            columns.for_each(|(width, cell)| *width = cell.chars().count().max(*width));
        }
        let (palette, lines) = (out.palette, &mut out.lines);
        if !std::mem::replace(&mut self.has_header, true) {
            writeln!(lines, "{}\n", self.period.caption())?;
            write_row(lines, &HEADER, &self.widths, |_| palette.strong)?;
        }
        for (outcome, cells) in rows {
            let is_fault = matches!(outcome, CallOutcome::Failed | CallOutcome::Refused);
            let style =
                |at| if is_fault && at == OUTCOME_COLUMN { palette.bad } else { Style::new() };
            write_row(lines, cells, &self.widths, style)?;
        }
        Ok(())
    }

    /// Adds the header if that is still to come, and a call's row.
    fn add_csv(&mut self, record: Option<&CallRecord>, style: CsvStyle, out: &mut CallsOutput) {
        self.line.clear();
        if !std::mem::replace(&mut self.has_header, true) {
            CsvRow::header(&mut self.line, style, &CSV_HEADER);
        }
        if let Some(record) = record {
            write_csv(CsvRow::new(&mut self.line, style), record, &self.period);
        }
        out.lines.extend_from_slice(self.line.as_bytes());
    }
}

fn fill(
    cells: &mut [String; HEADER.len()],
    record: &CallRecord,
    period: &Period,
) -> std::fmt::Result {
    cells.iter_mut().for_each(String::clear);
    let [start, peer, direction, cic, calling, called, seconds, outcome, reason] = cells;
    if let Some(time) = record.time() {
        write!(start, "{}{}", if record.start.is_some() { "" } else { "<" }, period.local(time))?;
    }
    peer.extend(printable(&record.between()));
    direction.extend(record.direction.map(|it| it.name()));
    record.cic.iter().try_for_each(|number| write!(cic, "{number}"))?;
    calling.extend(record.calling.iter().flat_map(|number| printable(number)));
    calling.extend((record.restricted == Some(true)).then_some("(R)"));
    called.extend(record.called.iter().flat_map(|number| printable(number)));
    if let (Some(_), Some(time)) = (record.answer, record.seconds) {
        write!(seconds, "{:.1}", time.as_secs_f64())?;
    }
    outcome.push_str(record.outcome.name());
    write!(reason, "{}", EndReason::of(record))?;
    for (place, rule) in record.rules.iter().enumerate() {
        reason.push_str(if place == 0 { "; rule " } else { ", " });
        reason.extend(printable(rule));
    }
    cells.iter_mut().filter(|cell| cell.is_empty()).for_each(|cell| cell.push('-'));
    Ok(())
}

fn write_row(
    out: &mut Vec<u8>,
    cells: &[impl AsRef<str>],
    widths: &[usize],
    style: impl Fn(usize) -> Style,
) -> io::Result<()> {
    for (at, (cell, width)) in cells.iter().map(AsRef::as_ref).zip(widths).enumerate() {
        match style(at) {
            style if style.is_plain() => out.extend_from_slice(cell.as_bytes()),
            style => write!(out, "{style}{cell}{style:#}")?,
        }
        if at + 1 < cells.len() {
            out.resize(out.len() + width + 2 - cell.chars().count(), b' ');
        }
    }
    writeln!(out)
}

fn write_csv(mut row: CsvRow, record: &CallRecord, period: &Period) {
    row.text(record.peer.as_deref());
    row.plain(record.direction.map(|it| it.name()));
    [record.opc, record.dpc, record.cic].into_iter().for_each(|number| row.plain(number));
    for number in [&record.called, &record.calling, &record.redirecting] {
        row.text(number.as_deref());
    }
    row.plain(record.restricted);
    for time in [record.start, record.dialled, record.alert, record.answer, record.end] {
        row.plain(time.map(|time| period.local(time)));
    }
    let offset = record.time().map(|time| period.zone.to_offset_info(time));
    row.text(offset.as_ref().map(|it| it.abbreviation()));
    row.decimal(record.seconds.map(|time| time.as_secs_f64()), 3);
    row.plain(Some(record.outcome.name()));
    row.plain(record.cause);
    row.text(Some(EndReason::of(record).words()));
    row.plain(record.released_by.map(|it| it.name()));
    row.plain(record.ending.map(|it| it.name()));
    row.plain(record.emergency);
    row.text(Some(&record.rules.join(" ")));
    row.end();
}
