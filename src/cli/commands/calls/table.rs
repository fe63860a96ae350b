//! The calls as a table for a person, in constant memory.

use std::collections::HashMap;
use std::io::{self, Write};
use std::time::Duration;

use anstyle::Style;
use foldhash::fast::FixedState;

use super::local::LocalClock;
use super::output::{CallsOutput, printable};
use super::reason::{EndReason, rules_in_words};
use super::when::Period;
use crate::observe::calls::CallRecord;

const HEADER: [&str; COLUMNS] =
    ["START", "PEER", "DIR", "CIC", "CALLING", "CALLED", "SECONDS", "OUTCOME", "ENDED BY"];
const COLUMNS: usize = 9;
const OUTCOME_COLUMN: usize = 7;
const GAP: usize = 2;

/// The columns are fitted to this many rows at a time, and never shrink.
const PAGE: usize = 1000;

pub struct CallTable {
    /// The line above the table, until it has been written.
    caption: Option<String>,
    clock: LocalClock,
    /// The words for each reason that has occurred. There are a few thousand at most.
    reasons: HashMap<EndReason, String, FixedState>,
    widths: [usize; COLUMNS],
    /// The rows that wait to be fitted are the first `waiting`. The others are kept for reuse.
    rows: Vec<CallRow>,
    waiting: usize,
}

#[derive(Default)]
struct CallRow {
    cells: [TableCell; COLUMNS],
    is_fault: bool,
}

#[derive(Default)]
struct TableCell {
    /// The text in UTF-8, and how many of its octets only continue a character.
    octets: Vec<u8>,
    continuations: usize,
}

impl CallTable {
    pub fn new(period: &Period) -> Self {
        Self {
            caption: Some(period.caption()),
            clock: LocalClock::new(period.zone.clone()),
            reasons: HashMap::default(),
            widths: HEADER.map(str::len),
            rows: Vec::new(),
            waiting: 0,
        }
    }

    pub fn add(&mut self, record: &CallRecord, out: &mut CallsOutput) -> io::Result<()> {
        if self.waiting == PAGE {
            self.flush(out)?;
        }
        if self.waiting == self.rows.len() {
            self.rows.push(CallRow::default());
        }
        let reason = EndReason::of(record);
        let reason = self.reasons.entry(reason).or_insert_with(|| reason.to_string());
        let row = &mut self.rows[self.waiting];
        row.fill(record, reason, &mut self.clock);
        for (width, cell) in self.widths.iter_mut().zip(&row.cells) {
            *width = cell.width().max(*width);
        }
        self.waiting += 1;
        Ok(())
    }

    /// Writes the rows that wait.
    pub fn flush(&mut self, out: &mut CallsOutput) -> io::Result<()> {
        let rows = &self.rows[..std::mem::take(&mut self.waiting)];
        let (palette, lines) = (out.palette, &mut out.lines);
        if let Some(caption) = self.caption.take_if(|_| !rows.is_empty()) {
            let names = HEADER.iter().zip(self.widths).map(|(it, width)| format!("{it:width$}"));
            let (header, strong) = (Vec::from_iter(names).join(&" ".repeat(GAP)), palette.strong);
            writeln!(lines, "{caption}\n\n{strong}{}{strong:#}", header.trim_end())?;
        }
        rows.iter().try_for_each(|row| row.write(lines, &self.widths, palette.bad))
    }
}

impl CallRow {
    fn fill(&mut self, record: &CallRecord, why: &str, clock: &mut LocalClock) {
        self.is_fault = record.is_fault();
        self.cells.iter_mut().for_each(TableCell::clear);
        let [start, peer, direction, cic, calling, called, seconds, outcome, reason] =
            &mut self.cells;
        if let Some(time) = record.time() {
            start.octets.extend(record.start.is_none().then_some(b'<'));
            clock.append(&mut start.octets, time);
        }
        peer.text(&record.between());
        record.direction.iter().for_each(|it| direction.word(it.name()));
        record.cic.iter().for_each(|&number| cic.word(itoa::Buffer::new().format(number)));
        record.calling.iter().for_each(|number| calling.text(number));
        if record.restricted == Some(true) {
            calling.word("(R)");
        }
        record.called.iter().for_each(|number| called.text(number));
        record.answer.and(record.seconds).iter().for_each(|&time| seconds.tenths(time));
        outcome.word(record.outcome.name());
        reason.word(why);
        rules_in_words(record).for_each(|piece| reason.text(piece));
        self.cells.iter_mut().filter(|cell| cell.octets.is_empty()).for_each(|cell| cell.word("-"));
    }

    fn write(&self, out: &mut Vec<u8>, widths: &[usize; COLUMNS], bad: Style) -> io::Result<()> {
        let [padded @ .., last] = &self.cells;
        for (at, (cell, width)) in padded.iter().zip(widths).enumerate() {
            if at == OUTCOME_COLUMN && self.is_fault && !bad.is_plain() {
                write!(out, "{bad}{}{bad:#}", String::from_utf8_lossy(&cell.octets))?;
            } else {
                out.extend_from_slice(&cell.octets);
            }
            out.resize(out.len() + width + GAP - cell.width(), b' ');
        }
        out.extend_from_slice(&last.octets);
        out.push(b'\n');
        Ok(())
    }
}

impl TableCell {
    fn clear(&mut self) {
        self.octets.clear();
        self.continuations = 0;
    }

    fn width(&self) -> usize {
        self.octets.len() - self.continuations
    }

    /// Adds printable ASCII.
    #[inline]
    fn word(&mut self, word: &str) {
        self.octets.extend_from_slice(word.as_bytes());
    }

    /// Adds text from a file, which may hold anything.
    fn text(&mut self, text: &str) {
        if text.bytes().all(|octet| matches!(octet, b' '..=b'~')) {
            return self.word(text);
        }
        let shown: String = printable(text).collect();
        self.continuations += shown.len() - shown.chars().count();
        self.octets.extend_from_slice(shown.as_bytes());
    }

    /// Adds seconds, to the nearest tenth.
    fn tenths(&mut self, time: Duration) {
        let tenths = time.as_secs() * 10 + u64::from(time.subsec_millis() + 50) / 100;
        self.word(itoa::Buffer::new().format(tenths / 10));
        self.octets.extend_from_slice(&[b'.', b'0' + (tenths % 10) as u8]);
    }
}
