//! The audit's result, as text and as JSON.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::tally::{AuditTally, CallTotals, Example, ProfileCounts};
use crate::cli::describe::{self, RawMessage, SummaryRecord};
use crate::cli::dry_run::{self, DryRun, DryRunArgs};
use crate::cli::terminal::{self, Palette};
use crate::config::profile::PeerProfile;
use crate::text::{counted, hex};
use crate::wire::summary::MessageSummary;

pub struct AuditReport<'a> {
    pub options: &'a DryRunArgs,
    pub tally: &'a AuditTally,
    pub paths: &'a [&'a PathBuf],
    pub profiles: &'a [PeerProfile],
}

#[derive(Serialize)]
#[serde(tag = "record", rename_all = "lowercase")]
enum ReportRecord<'a> {
    Rule {
        profile: &'a str,
        rule: &'static str,
        action: &'static str,
        mode: &'static str,
        direction: &'static str,
        clause: String,
        calls: u64,
        messages: u64,
        examples: Vec<ExampleRecord>,
    },
    Total {
        profile: &'a str,
        calls: u64,
        messages: u64,
        #[serde(flatten)]
        totals: &'a CallTotals,
        #[serde(skip_serializing_if = "Option::is_none")]
        differing: Option<u64>,
    },
}

#[derive(Serialize)]
struct ExampleRecord {
    frame: u64,
    time: String,
    #[serde(flatten)]
    summary: SummaryRecord,
    hex: String,
    changes: Vec<String>,
}

impl AuditReport<'_> {
    fn each(&self) -> impl Iterator<Item = (String, &PeerProfile, &ProfileCounts)> {
        let each = self.paths.iter().zip(self.profiles).zip(&self.tally.profiles);
        each.map(|((path, profile), counts)| (path.display().to_string(), profile, counts))
    }

    fn is_comparison(&self) -> bool {
        self.profiles.len() > 1
    }

    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        for (name, profile, counts) in self.each() {
            for (key, row) in &counts.rows {
                let [action, mode, direction] = key.labels();
                let examples = row.examples.iter().map(|example| ExampleRecord {
                    frame: example.place.frame,
                    time: describe::time(example.place.time).to_string(),
                    summary: example
                        .violation
                        .octets(&profile.dialect)
                        .map(|message| message.summary().into())
                        .unwrap_or_default(),
                    hex: hex(example.violation.msu().payload, ""),
                    changes: self.changes(example, profile),
                });
                let record = ReportRecord::Rule {
                    profile: &name,
                    rule: key.rule().id(),
                    action,
                    mode,
                    direction,
                    clause: key.rule().clause(profile.interface).to_string(),
                    calls: row.calls,
                    messages: row.messages,
                    examples: examples.collect(),
                };
                terminal::json_line(out, &record)?;
            }
        }
        let AuditTally { calls, messages, differing, .. } = *self.tally;
        let differing = self.is_comparison().then_some(differing);
        self.each().try_for_each(|(name, _, ProfileCounts { totals, .. })| {
            terminal::json_line(
                out,
                &ReportRecord::Total { profile: &name, calls, messages, totals, differing },
            )
        })
    }

    pub fn write(&self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        let AuditTally { calls, messages, differing, .. } = *self.tally;
        let strong = palette.strong;
        let (all, messages) = (counted(calls, "call"), counted(messages, "message"));
        writeln!(out, "{strong}{all}{strong:#} with the peer, in {messages}")?;
        for (name, _, ProfileCounts { totals, .. }) in self.each() {
            let CallTotals { released, changed, released_if_enforced, changed_if_enforced, held } =
                *totals;
            let outcome = |released, changed| {
                format!(
                    "{released} released, {changed} changed, {} untouched",
                    calls - released - changed
                )
            };
            writeln!(out, "{name}: {strong}{}{strong:#}", outcome(released, changed))?;
            if (released, changed) != (released_if_enforced, changed_if_enforced) {
                let strict = outcome(released_if_enforced, changed_if_enforced);
                writeln!(out, "  with its monitored rules enforced: {strict}")?;
            }
            if held > 0 {
                writeln!(out, "  held for more digits: {}", counted(held, "call"))?;
            }
        }
        if self.is_comparison() {
            writeln!(out, "They differ on {strong}{}{strong:#}.", counted(differing, "call"))?;
        }
        for (name, profile, counts) in self.each().filter(|(.., counts)| !counts.rows.is_empty()) {
            writeln!(out)?;
            if self.is_comparison() {
                writeln!(out, "{strong}Only with {name}{strong:#}")?;
            }
            self.write_rules(out, palette, profile, counts)?;
        }
        Ok(())
    }

    fn write_rules(
        &self,
        out: &mut impl Write,
        palette: Palette,
        profile: &PeerProfile,
        counts: &ProfileCounts,
    ) -> io::Result<()> {
        let Palette { accent, faint, .. } = palette;
        let rows = counts.rows.iter().map(|(key, row)| {
            let [action, mode, direction] = key.labels().map(str::to_owned);
            [
                key.rule().to_string(),
                action,
                mode,
                direction,
                row.calls.to_string(),
                row.messages.to_string(),
            ]
        });
        let header = ["RULE", "ACTION", "MODE", "DIRECTION", "CALLS", "MESSAGES"];
        terminal::table(out, palette, header, &rows.collect::<Vec<_>>())?;

        for (key, row) in counts.rows.iter().filter(|(_, row)| !row.examples.is_empty()) {
            let ([action, mode, direction], rule) = (key.labels(), key.rule());
            let clause = rule.clause(profile.interface);
            writeln!(out, "\n{accent}{rule}{accent:#}: {action}, {mode}, {direction} ({clause})")?;
            for example in &row.examples {
                let message =
                    match example.violation.octets(&profile.dialect).map(RawMessage::summary) {
                        Some(summary @ MessageSummary { cic: Some(cic), .. }) => {
                            format!("CIC {cic}  {summary}")
                        }
                        _ => describe::service(example.violation.msu().service).to_string(),
                    };
                writeln!(out, "  {faint}frame {}{faint:#}  {message}", example.place.frame)?;
                self.changes(example, profile)
                    .iter()
                    .try_for_each(|line| writeln!(out, "    {line}"))?;
            }
        }
        Ok(())
    }

    /// What all the rules together did to the example's message or, if its rule only monitors,
    /// what enforcing would have done.
    fn changes(
        &self,
        Example { place, violation }: &Example,
        profile: &PeerProfile,
    ) -> Vec<String> {
        let if_enforced = (!violation.hit.enforced).then(|| {
            let strict = dry_run::enforced(profile);
            let mut dry_run = DryRun::recorded(self.options, &strict);
            dry_run.set_date(place.time);
            dry_run.screen_alone(&violation.msu(), violation.direction).1.violations
        });
        let mut if_enforced = if_enforced.iter().flatten();
        let violation =
            if_enforced.find(|other| other.hit.rule == violation.hit.rule).unwrap_or(violation);
        match (violation.cause, violation.octets(&profile.dialect), &violation.after) {
            (Some(cause), ..) => vec![format!("released with {}", cause.in_words())],
            (None, Some(before), Some(after)) if violation.hit.enforced => {
                describe::changes(before, after)
            }
            _ => Vec::new(),
        }
    }
}
