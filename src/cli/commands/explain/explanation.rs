//! What becomes of one message, in words and in JSON.

use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;

use crate::capture::paste::{PastedMessage, Start};
use crate::circuit::Fate;
use crate::cli::describe::{self, RawMessage, SummaryRecord};
use crate::cli::dry_run::{DryRun, DryRunArgs, DryRunEffects, Violation, is_release};
use crate::cli::terminal::{self, Palette};
use crate::config::profile::PeerProfile;
use crate::observe::message::{EntryRecord, Privacy};
use crate::st763::Direction;
use crate::text::hex;
use crate::wire::isup::Cause;
use crate::wire::mtp3::{Label, Msu, NetworkIndicator, PointCode};
use crate::wire::summary::MessageSummary;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ExplainedVerdict {
    Pass,
    Rewrite,
    Discard,
    Release,
}

impl ExplainedVerdict {
    fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Rewrite => "rewrite",
            Self::Discard => "discard",
            Self::Release => "release",
        }
    }
}

/// What becomes of one message on an idle circuit.
pub struct Explanation<'a> {
    profile: &'a PeerProfile,
    direction: Direction,
    start: Start,
    received: RawMessage<'a>,
    /// How long the message waited for what never came, and what that was.
    held: Option<(Duration, &'static str)>,
    violations: Vec<Violation>,
    forwarded: Vec<Vec<u8>>,
    replies: Vec<Vec<u8>>,
}

#[derive(Serialize)]
pub struct ExplanationRecord {
    direction: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<&'static str>,
    message: SummaryRecord,
    rules: Vec<RuleRecord>,
    #[serde(flatten)]
    result: ResultRecord,
    #[serde(skip_serializing_if = "Option::is_none")]
    if_enforced: Option<ResultRecord>,
}

#[derive(Serialize)]
struct ResultRecord {
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<u8>,
    held: bool,
    changes: Vec<String>,
    forwarded: Vec<String>,
    replies: Vec<String>,
}

#[derive(Serialize)]
struct RuleRecord {
    rule: &'static str,
    action: &'static str,
    mode: &'static str,
    clause: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    entry: Option<EntryRecord>,
}

impl<'a> Explanation<'a> {
    pub fn new(
        options: &DryRunArgs,
        profile: &'a PeerProfile,
        direction: Direction,
        pasted: &'a PastedMessage,
    ) -> Self {
        // No rule of a profile reads the point codes.
        let [opc, dpc] = [1, 2].map(PointCode::from_low_bits);
        let msu = Msu {
            network: NetworkIndicator::NATIONAL,
            priority: 0,
            service: pasted.service,
            label: Label { dpc, opc, sls: pasted.sls },
            payload: &pasted.payload,
        };
        let (fate, DryRunEffects { violations, generated, held, has_asked }) =
            DryRun::new(options, profile).screen_alone(&msu, direction);
        let held =
            held.map(|time| (time, if has_asked { "a calling number" } else { "more digits" }));
        let (mut forwarded, mut replies) = (Vec::new(), Vec::new());
        match fate {
            Fate::Forward => forwarded.push(pasted.payload.clone()),
            Fate::Rewritten(payload) => forwarded.push(payload.to_vec()),
            Fate::Absorbed | Fate::Discarded | Fate::Lost(_) => {}
        }
        for made in generated {
            let way = if made.header.label.opc == opc { &mut forwarded } else { &mut replies };
            way.push(made.payload.to_vec());
        }
        let (start, received) = (pasted.start, RawMessage::pasted(pasted, &profile.dialect));
        Self { profile, direction, start, received, held, violations, forwarded, replies }
    }

    /// Whether the message has broken a rule that only monitors.
    pub fn is_monitored(&self) -> bool {
        self.violations.iter().any(|found| !found.hit.enforced)
    }

    fn summary(&self) -> MessageSummary<'a> {
        let summary = self.received.summary();
        MessageSummary { cic: summary.cic.filter(|_| self.start != Start::Type), ..summary }
    }

    fn verdict(&self) -> ExplainedVerdict {
        match &self.forwarded[..] {
            _ if self.violations.iter().any(|found| is_release(found.hit)) => {
                ExplainedVerdict::Release
            }
            [] => ExplainedVerdict::Discard,
            [only] if only == self.received.payload => ExplainedVerdict::Pass,
            _ => ExplainedVerdict::Rewrite,
        }
    }

    fn cause(&self) -> Option<Cause> {
        self.violations.iter().find_map(|found| found.cause)
    }

    fn changes(&self) -> Vec<String> {
        let first = self.forwarded.first().filter(|_| self.verdict() == ExplainedVerdict::Rewrite);
        first.map(|after| describe::changes(self.received, after)).unwrap_or_default()
    }

    pub fn record(&self, if_enforced: Option<&Explanation>) -> ExplanationRecord {
        let rule = |Violation { hit, entry, .. }: &Violation| RuleRecord {
            rule: hit.rule.id(),
            action: hit.action.name(),
            mode: hit.mode().name(),
            clause: hit.rule.clause(self.profile.interface).to_string(),
            entry: entry.as_ref().map(|entry| EntryRecord::new(entry, Privacy::Whole)),
        };
        ExplanationRecord {
            direction: self.direction.name(),
            start: (self.start != Start::Cic).then(|| self.start.name()),
            message: self.summary().into(),
            rules: self.violations.iter().map(rule).collect(),
            result: self.result(),
            if_enforced: if_enforced.map(Explanation::result),
        }
    }

    fn result(&self) -> ResultRecord {
        let in_hex = |messages: &[Vec<u8>]| messages.iter().map(|m| hex(m, "")).collect();
        ResultRecord {
            verdict: self.verdict().name(),
            cause: self.cause().map(|cause| cause.0),
            held: self.held.is_some(),
            changes: self.changes(),
            forwarded: in_hex(&self.forwarded),
            replies: in_hex(&self.replies),
        }
    }

    pub fn write(&self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        let Palette { strong, faint, accent, .. } = palette;
        let (summary, interface) = (self.summary(), self.profile.interface);
        let way = if self.direction == Direction::In { "from" } else { "to" };
        writeln!(out, "{strong}{}{strong:#}{}", summary.heading(), summary.details())?;
        writeln!(out, "{way} the peer, on interface {interface}\n")?;
        if let Err(error) = self.received.parse() {
            writeln!(out, "It is {error}.")?;
        }
        if let Some((time, awaited)) = self.held {
            let seconds = time.as_secs();
            writeln!(out, "It is held for {awaited}. If none comes in {seconds} s:")?;
        }
        write!(out, "Verdict: ")?;
        self.write_verdict(out, palette)?;
        for Violation { hit, entry, .. } in &self.violations {
            let (rule, action) = (hit.rule, hit.action.name());
            let (would, mode) =
                if hit.enforced { ("", "") } else { ("would ", ", but only monitors") };
            let clause = rule.clause(interface);
            writeln!(out, "  {accent}{rule}{accent:#}: {would}{action}{mode} ({clause})")?;
            if let Some(entry) = entry {
                writeln!(out, "    barred by {strong}{entry}{strong:#}")?;
            }
            for line in terminal::wrapped(rule.summary(), terminal::text_width() - 4) {
                writeln!(out, "    {faint}{line}{faint:#}")?;
            }
        }
        self.write_result(out)
    }

    pub fn write_verdict(&self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        let verdict = self.verdict();
        let (style, remark) = match (verdict, self.cause()) {
            (ExplainedVerdict::Pass, _) => (palette.good, ", byte for byte".to_owned()),
            (ExplainedVerdict::Rewrite, _) => (palette.notice, String::new()),
            (_, Some(cause)) => (palette.bad, format!(", {}", cause.in_words())),
            (_, None) => (palette.bad, String::new()),
        };
        writeln!(out, "{style}{}{style:#}{remark}", verdict.name())
    }

    pub fn write_result(&self, out: &mut impl Write) -> io::Result<()> {
        let changes = self.changes();
        if !changes.is_empty() {
            writeln!(out, "Changes:\n  {}", changes.join("\n  "))?;
        }
        let forwarded =
            if self.verdict() == ExplainedVerdict::Pass { &[][..] } else { &self.forwarded };
        for (title, messages) in [("Sent on", forwarded), ("Sent back", &self.replies)] {
            for payload in messages {
                let summary = RawMessage { payload, ..self.received }.summary();
                writeln!(out, "{title}: {summary}\n  {}", hex(payload, " "))?;
            }
        }
        Ok(())
    }
}
