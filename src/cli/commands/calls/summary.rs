//! The summary: as tables, as JSON, or for a spreadsheet. `docs/calls.md` defines its figures.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::csv::{CsvRow, CsvStyle};
use super::output::{CallsFormat, CallsOutput, printable};
use super::tally::{CallTallies, CallTally};
use super::when::Period;
use crate::circuit::CallOutcome;
use crate::cli::terminal;
use crate::st763::Direction;

/// How many causes of each peer and direction a person is shown.
const LEADING: usize = 5;

/// The members are named as the columns for a spreadsheet are.
#[derive(Serialize)]
struct SummaryRecord<'a> {
    peer: &'a str,
    direction: Option<&'static str>,
    attempts: u64,
    answered: u64,
    answer_ratio: Option<f64>,
    network_effectiveness_ratio: Option<f64>,
    minutes: f64,
    mean_seconds: Option<f64>,
    post_dial_delay_seconds: Option<f64>,
    outcomes: BTreeMap<&'static str, u64>,
    causes: Vec<CauseRecord>,
    rules: BTreeMap<&'a str, u64>,
}

#[derive(Serialize)]
struct CauseRecord {
    cause: Option<u8>,
    reason: &'static str,
    released_by: Option<&'static str>,
    calls: u64,
}

pub fn write(
    tallies: &CallTallies,
    format: CallsFormat,
    period: &Period,
    out: &mut CallsOutput,
) -> io::Result<()> {
    let peers = tallies.by_peer();
    let mut rows = peers.iter().flat_map(|(peer, directions)| {
        directions.iter().map(move |&(direction, tally)| (*peer, direction, tally))
    });
    match format {
        CallsFormat::Json => rows.try_for_each(|(peer, direction, tally)| {
            terminal::json_line(&mut out.lines, &SummaryRecord::new(peer, direction, tally))
        }),
        CallsFormat::Csv(style) => out.lines.write_all(&csv(rows, style)),
        CallsFormat::Table if peers.is_empty() => Ok(()),
        CallsFormat::Table => {
            if period.is_bounded() {
                writeln!(out.lines, "{}\n", period.caption())?;
            }
            write_figures(tallies, out)?;
            write_causes(rows, out)
        }
    }
}

fn write_figures(tallies: &CallTallies, out: &mut CallsOutput) -> io::Result<()> {
    let mut rows = Vec::new();
    for (peer, directions) in tallies.by_peer() {
        let row = |direction: &str, tally: &CallTally| {
            let seconds = |time: Option<f64>, places| {
                time.map_or("-".into(), |it| format!("{it:.places$} s"))
            };
            [
                printable(peer).collect(),
                direction.to_owned(),
                tally.attempts().to_string(),
                tally.count(CallOutcome::Answered).to_string(),
                percent(tally.answer_ratio()),
                percent(tally.network_effectiveness_ratio()),
                format!("{:.1}", tally.minutes()),
                seconds(tally.mean_seconds(), 1),
                seconds(tally.post_dial_delay_seconds(), 2),
            ]
        };
        rows.extend(directions.iter().map(|&(direction, tally)| row(name(direction), tally)));
        if directions.len() > 1 {
            rows.push(row("all", &CallTally::total(directions.iter().map(|&(_, tally)| tally))));
        }
    }
    let header = ["PEER", "DIR", "ATTEMPTS", "ANSWERED", "ASR", "NER", "MINUTES", "MEAN", "PDD"];
    terminal::table(&mut out.lines, out.palette, header, &rows)?;
    let faint = out.palette.faint;
    writeln!(out.lines, "{faint}ASR: answer ratio. NER: network effectiveness ratio.{faint:#}")?;
    writeln!(out.lines, "{faint}MEAN: mean duration. PDD: mean post-dial delay.{faint:#}")
}

fn write_causes<'a>(
    tallies: impl Iterator<Item = (&'a str, Option<Direction>, &'a CallTally)>,
    out: &mut CallsOutput,
) -> io::Result<()> {
    let mut rows = Vec::new();
    for (peer, direction, tally) in tallies {
        let reasons = tally.reasons().into_iter().map(|(it, count)| (it.to_string(), count));
        let rules = tally.rules().into_iter().map(|(rule, count)| {
            ("refused calls that met the rule ".chars().chain(printable(rule)).collect(), count)
        });
        rows.extend(reasons.take(LEADING).chain(rules.take(LEADING)).map(|(why, count)| {
            let share = percent(Some(count as f64 / tally.attempts() as f64));
            [printable(peer).collect(), name(direction).to_owned(), count.to_string(), share, why]
        }));
    }
    if rows.is_empty() {
        return Ok(());
    }
    writeln!(out.lines)?;
    let header = ["PEER", "DIR", "CALLS", "SHARE", "NOT ANSWERED, AND ENDED BY"];
    terminal::table(&mut out.lines, out.palette, header, &rows)
}

fn csv<'a>(
    tallies: impl Iterator<Item = (&'a str, Option<Direction>, &'a CallTally)>,
    style: CsvStyle,
) -> Vec<u8> {
    let figures = [
        "answer_ratio",
        "network_effectiveness_ratio",
        "minutes",
        "mean_seconds",
        "post_dial_delay_seconds",
        "causes",
    ];
    let outcomes = CallOutcome::ALL.map(CallOutcome::name);
    let mut text = Vec::new();
    CsvRow::header(
        &mut text,
        style,
        &[&["peer", "direction", "attempts"][..], &outcomes, &figures].concat(),
    );
    for (peer, direction, tally) in tallies {
        let mut row = CsvRow::new(&mut text, style);
        row.text(Some(peer));
        row.word(direction.map(Direction::name));
        row.integer(Some(tally.attempts()));
        CallOutcome::ALL.into_iter().for_each(|outcome| row.integer(Some(tally.count(outcome))));
        row.decimal(tally.answer_ratio(), 4);
        row.decimal(tally.network_effectiveness_ratio(), 4);
        row.decimal(Some(tally.minutes()), 3);
        row.decimal(tally.mean_seconds(), 3);
        row.decimal(tally.post_dial_delay_seconds(), 3);
        let causes = tally.reasons().into_iter().take(LEADING);
        let causes: Vec<_> = causes.map(|(why, count)| format!("{why} ({count})")).collect();
        row.text(Some(&causes.join("; ")));
        row.end();
    }
    text
}

fn name(direction: Option<Direction>) -> &'static str {
    direction.map_or("-", Direction::name)
}

fn percent(ratio: Option<f64>) -> String {
    ratio.map_or("-".to_owned(), |ratio| format!("{:.1}%", ratio * 100.0))
}

impl<'a> SummaryRecord<'a> {
    fn new(peer: &'a str, direction: Option<Direction>, tally: &'a CallTally) -> Self {
        let causes = tally.reasons().into_iter().map(|(reason, calls)| CauseRecord {
            cause: reason.cause.map(|cause| cause.0),
            reason: reason.words(),
            released_by: reason.released_by.map(|party| party.name()),
            calls,
        });
        Self {
            peer,
            direction: direction.map(Direction::name),
            attempts: tally.attempts(),
            answered: tally.count(CallOutcome::Answered),
            answer_ratio: tally.answer_ratio(),
            network_effectiveness_ratio: tally.network_effectiveness_ratio(),
            minutes: tally.minutes(),
            mean_seconds: tally.mean_seconds(),
            post_dial_delay_seconds: tally.post_dial_delay_seconds(),
            outcomes: CallOutcome::ALL.map(|it| (it.name(), tally.count(it))).into(),
            causes: causes.collect(),
            rules: tally.rules().into_iter().collect(),
        }
    }
}
