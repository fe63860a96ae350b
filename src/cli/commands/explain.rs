//! `varco explain`: what a profile would do to one message, and why.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use serde::Serialize;

use crate::circuit::Fate;
use crate::cli::describe::{self, RawMessage, SummaryRecord};
use crate::cli::dry_run::{self, DryRun, DryRunArgs, DryRunEffects, Violation, is_release};
use crate::cli::input::{self, HexMessage, ToolInput};
use crate::cli::outcome::Outcome;
use crate::cli::terminal::{self, Palette};
use crate::config::profile::PeerProfile;
use crate::st763::Direction;
use crate::text::hex;
use crate::wire::isup::Cause;
use crate::wire::mtp3::{Label, Msu, NetworkIndicator, PointCode};

/// Show what a profile would do to one message, with the rule and its clause
#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 0 whatever the verdict; 1 if the profile or the hexadecimal cannot be read.

Example:
  varco explain --profile profiles/acme.toml --direction in 07 00 09 01 f3 01 aa 00")]
pub struct ExplainArgs {
    /// Explain this message in hexadecimal (from the CIC on), or each message in this file
    /// [default: standard input]
    #[arg(value_name = "HEX")]
    input: Vec<String>,
    #[command(flatten)]
    options: DryRunArgs,
    /// Screen the message as going in this direction
    #[arg(long, value_enum, ignore_case = true)]
    direction: DirectionArg,
    /// Take a TUP message to have this link selection, which is the CIC's low 4 bits
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..16))]
    sls: u8,
    /// Print one JSON object a message
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DirectionArg {
    /// The message comes from the peer
    In,
    /// The message goes to the peer
    Out,
}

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
struct Explanation<'a> {
    profile: &'a PeerProfile,
    direction: Direction,
    received: RawMessage<'a>,
    /// How long the message waited for digits that never came.
    held: Option<Duration>,
    violations: Vec<Violation>,
    forwarded: Vec<Vec<u8>>,
    replies: Vec<Vec<u8>>,
}

#[derive(Serialize)]
struct ExplanationRecord {
    direction: &'static str,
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
}

pub fn run(args: ExplainArgs) -> Outcome {
    let profile = input::profile(&args.options.profile)?;
    let mut messages = Vec::new();
    for input in ToolInput::from_arguments(&args.input)? {
        let ToolInput::Hex(text) = input else {
            return Err("`explain` takes hexadecimal; for a capture, use `varco audit`".into());
        };
        messages.extend(text.messages(
            profile.interface.user_part(),
            &profile.dialect,
            args.sls,
        )?);
    }
    let (mut out, palette) = terminal::stdout();
    let strict = dry_run::enforced(&profile);
    for (place, pasted) in messages.iter().enumerate() {
        let explanation = Explanation::new(&args, &profile, pasted);
        let is_monitored = explanation.violations.iter().any(|found| !found.hit.enforced);
        let if_enforced = is_monitored.then(|| Explanation::new(&args, &strict, pasted));
        if args.json {
            terminal::json_line(&mut out, &explanation.record(if_enforced.as_ref()))?;
        } else {
            write!(out, "{}", if place > 0 { "\n" } else { "" })?;
            explanation.write(&mut out, palette)?;
            if let Some(explanation) = if_enforced {
                write!(out, "\nIf enforced: ")?;
                explanation.write_verdict(&mut out, palette)?;
                explanation.write_result(&mut out)?;
            }
        }
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

impl<'a> Explanation<'a> {
    fn new(args: &ExplainArgs, profile: &'a PeerProfile, pasted: &'a HexMessage) -> Self {
        let direction = match args.direction {
            DirectionArg::In => Direction::In,
            DirectionArg::Out => Direction::Out,
        };
        // No rule of a profile reads the point codes.
        let [opc, dpc] = [1, 2].map(PointCode::from_low_bits);
        let msu = Msu {
            network: NetworkIndicator::NATIONAL,
            priority: 0,
            service: pasted.user_part.service(),
            label: Label { dpc, opc, sls: pasted.sls },
            payload: &pasted.payload,
        };
        let (fate, DryRunEffects { violations, generated, held }) =
            DryRun::new(&args.options, profile).screen_alone(&msu, direction);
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
        let received = pasted.octets(&profile.dialect);
        Self { profile, direction, received, held, violations, forwarded, replies }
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

    fn record(&self, if_enforced: Option<&Explanation>) -> ExplanationRecord {
        let rule = |Violation { hit, .. }: &Violation| RuleRecord {
            rule: hit.rule.id(),
            action: hit.action.name(),
            mode: hit.mode().name(),
            clause: hit.rule.clause(self.profile.interface).to_string(),
        };
        ExplanationRecord {
            direction: self.direction.name(),
            message: self.received.summary().into(),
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

    fn write(&self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        let Palette { strong, faint, accent, .. } = palette;
        let (summary, interface) = (self.received.summary(), self.profile.interface);
        let way = if self.direction == Direction::In { "from" } else { "to" };
        writeln!(out, "{strong}{}{strong:#}{}", summary.heading(), summary.details())?;
        writeln!(out, "{way} the peer, on interface {interface}\n")?;
        if let Err(error) = self.received.parse() {
            writeln!(out, "It is {error}.")?;
        }
        if let Some(time) = self.held {
            let seconds = time.as_secs();
            writeln!(out, "It is held for more digits. If none comes in {seconds} s:")?;
        }
        write!(out, "Verdict: ")?;
        self.write_verdict(out, palette)?;
        for Violation { hit, .. } in &self.violations {
            let (rule, action) = (hit.rule, hit.action.name());
            let (would, mode) =
                if hit.enforced { ("", "") } else { ("would ", ", but only monitors") };
            let clause = rule.clause(interface);
            writeln!(out, "  {accent}{rule}{accent:#}: {would}{action}{mode} ({clause})")?;
            for line in terminal::wrapped(rule.summary(), 76) {
                writeln!(out, "    {faint}{line}{faint:#}")?;
            }
        }
        self.write_result(out)
    }

    fn write_verdict(&self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        let verdict = self.verdict();
        let (style, remark) = match (verdict, self.cause()) {
            (ExplainedVerdict::Pass, _) => (palette.good, ", byte for byte".to_owned()),
            (ExplainedVerdict::Rewrite, _) => (palette.notice, String::new()),
            (_, Some(cause)) => (palette.bad, format!(", {}", cause.in_words())),
            (_, None) => (palette.bad, String::new()),
        };
        writeln!(out, "{style}{}{style:#}{remark}", verdict.name())
    }

    fn write_result(&self, out: &mut impl Write) -> io::Result<()> {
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
