//! `varco explain`: what a profile would do to one message, and why.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use serde::Serialize;

use crate::circuit::Fate;
use crate::cli::Outcome;
use crate::cli::describe::{self, Gist, Octets};
use crate::cli::input::{self, Input, Pasted};
use crate::cli::rehearsal::{self, Effects, Finding, Rehearsal, Setting, is_release};
use crate::cli::terminal::{self, Palette};
use crate::config::profile::Profile;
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
pub struct Args {
    /// A message of the profile's user part in hexadecimal, from the CIC on, or a file of them
    /// [default: standard input]
    #[arg(value_name = "HEX")]
    input: Vec<String>,
    #[command(flatten)]
    setting: Setting,
    /// Which way the message is going
    #[arg(long, value_enum, ignore_case = true)]
    direction: Way,
    /// The link selection that a TUP message came with, which is the CIC's low 4 bits
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..16))]
    sls: u8,
    /// Print one JSON object a message
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Way {
    /// From the peer
    In,
    /// To the peer
    Out,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Pass,
    Rewrite,
    Discard,
    Release,
}

impl Verdict {
    fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Rewrite => "rewrite",
            Self::Discard => "discard",
            Self::Release => "release",
        }
    }
}

/// The story of one message, on a circuit that was idle.
struct Story<'a> {
    profile: &'a Profile,
    direction: Direction,
    received: Octets<'a>,
    /// For how long it waited for digits that never came.
    held: Option<Duration>,
    findings: Vec<Finding>,
    forwarded: Vec<Vec<u8>>,
    replies: Vec<Vec<u8>>,
}

#[derive(Serialize)]
struct Record<'a> {
    direction: &'static str,
    message: Gist<'a>,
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

pub fn run(args: Args) -> Outcome {
    let profile = input::profile(&args.setting.profile)?;
    let mut messages = Vec::new();
    for input in Input::from_arguments(&args.input)? {
        let Input::Hex(text) = input else {
            return Err("`explain` takes hexadecimal; for a capture, use `varco audit`".into());
        };
        messages.extend(text.messages(
            profile.interface.user_part(),
            &profile.dialect,
            args.sls,
        )?);
    }
    let (mut out, palette) = terminal::stdout();
    let strict = rehearsal::enforced(&profile);
    for (place, pasted) in messages.iter().enumerate() {
        let story = Story::new(&args, &profile, pasted);
        let is_monitored = story.findings.iter().any(|found| !found.hit.enforced);
        let if_enforced = is_monitored.then(|| Story::new(&args, &strict, pasted));
        if args.json {
            terminal::json_line(&mut out, &story.record(if_enforced.as_ref()))?;
        } else {
            write!(out, "{}", if place > 0 { "\n" } else { "" })?;
            story.write(&mut out, palette)?;
            if let Some(story) = if_enforced {
                write!(out, "\nIf enforced: ")?;
                story.write_verdict(&mut out, palette)?;
                story.write_result(&mut out)?;
            }
        }
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

impl<'a> Story<'a> {
    fn new(args: &Args, profile: &'a Profile, pasted: &'a Pasted) -> Self {
        let direction = match args.direction {
            Way::In => Direction::In,
            Way::Out => Direction::Out,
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
        let (fate, Effects { findings, generated, held }) =
            Rehearsal::new(&args.setting, profile).cross_alone(&msu, direction);
        let (mut forwarded, mut replies) = (Vec::new(), Vec::new());
        match fate {
            Fate::Forward => forwarded.push(pasted.payload.clone()),
            Fate::Rewritten(payload) => forwarded.push(payload.to_vec()),
            Fate::Absorbed | Fate::Discarded | Fate::Shed => {}
        }
        for made in generated {
            let way = if made.header.label.opc == opc { &mut forwarded } else { &mut replies };
            way.push(made.payload.to_vec());
        }
        let received = pasted.octets(&profile.dialect);
        Self { profile, direction, received, held, findings, forwarded, replies }
    }

    fn verdict(&self) -> Verdict {
        match &self.forwarded[..] {
            _ if self.findings.iter().any(|found| is_release(found.hit)) => Verdict::Release,
            [] => Verdict::Discard,
            [only] if only == self.received.payload => Verdict::Pass,
            _ => Verdict::Rewrite,
        }
    }

    fn cause(&self) -> Option<Cause> {
        self.findings.iter().find_map(|found| found.cause)
    }

    fn changes(&self) -> Vec<String> {
        let first = self.forwarded.first().filter(|_| self.verdict() == Verdict::Rewrite);
        first.map(|after| describe::changes(self.received, after)).unwrap_or_default()
    }

    fn record(&self, if_enforced: Option<&Story>) -> Record<'_> {
        let rule = |Finding { hit, .. }: &Finding| RuleRecord {
            rule: hit.rule.id(),
            action: hit.action.name(),
            mode: hit.mode().name(),
            clause: hit.rule.clause(self.profile.interface).to_string(),
        };
        Record {
            direction: self.direction.name(),
            message: self.received.gist(),
            rules: self.findings.iter().map(rule).collect(),
            result: self.result(),
            if_enforced: if_enforced.map(Story::result),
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
        let (gist, interface) = (self.received.gist(), self.profile.interface);
        let way = if self.direction == Direction::In { "from" } else { "to" };
        writeln!(out, "{strong}{}{strong:#}{}", gist.heading(), gist.particulars())?;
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
        for Finding { hit, .. } in &self.findings {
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
            (Verdict::Pass, _) => (palette.good, ", byte for byte".to_owned()),
            (Verdict::Rewrite, _) => (palette.notice, String::new()),
            (_, Some(cause)) => (palette.bad, format!(", {}", describe::cause(cause))),
            (_, None) => (palette.bad, String::new()),
        };
        writeln!(out, "{style}{}{style:#}{remark}", verdict.name())
    }

    fn write_result(&self, out: &mut impl Write) -> io::Result<()> {
        let changes = self.changes();
        if !changes.is_empty() {
            writeln!(out, "Changes:\n  {}", changes.join("\n  "))?;
        }
        let forwarded = if self.verdict() == Verdict::Pass { &[][..] } else { &self.forwarded };
        for (title, messages) in [("Sent on", forwarded), ("Sent back", &self.replies)] {
            for payload in messages {
                let gist = Octets { payload, ..self.received }.gist();
                writeln!(out, "{title}: {gist}\n  {}", hex(payload, " "))?;
            }
        }
        Ok(())
    }
}
