//! `varco number`: a number in each phase's forms.

mod terminals;

use std::error::Error;
use std::fmt;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use serde::Serialize;

use crate::cli::terminal::{self, Output, Palette};
use crate::cli::{Outcome, input};
use crate::numbering::{Digits, Form, Nature, Number, Phase, Plan, Selection, Tables};
use terminals::Line;

/// Show a number as each numbering phase signals it, and as terminals are shown it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco number 06 1234 5678
  varco number +39 335 1234567
  varco number --nature national --phase 2 612345678")]
pub struct Args {
    /// The digits, with any spaces, dots or dashes; + stands for 00
    #[arg(required = true)]
    number: Vec<String>,
    /// The nature of address that the digits came with
    #[arg(long, value_enum, ignore_case = true, default_value_t = Given::Unknown)]
    nature: Given,
    /// The phase of the exchange that sent them
    #[arg(long, default_value = "6", value_parser = input::phase)]
    phase: Phase,
    /// The number is that of an Italian mobile calling from abroad
    #[arg(long)]
    roaming: bool,
    /// Use this profile's district, prefix and carrier tables
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Print one JSON object a phase
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Given {
    /// As a caller dials it
    Unknown,
    Subscriber,
    National,
    International,
}

/// Digits with their nature of address, or on the access their type of number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
struct Written {
    nature: &'static str,
    digits: String,
}

#[derive(PartialEq, Serialize)]
struct Forms {
    called: Written,
    /// What the rest is made from; absent for a number that is no line's.
    #[serde(flatten)]
    identity: Option<terminals::Identity>,
}

#[derive(Serialize)]
struct Record<'a> {
    phase: u8,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    district: Option<&'a str>,
    #[serde(flatten)]
    forms: &'a Forms,
}

/// A number as today's plan has it, and the tables to write it for another phase.
struct Analysis {
    tables: Tables,
    codes: Vec<Digits>,
    today: Number,
    district: Option<Digits>,
    line: Option<Line>,
}

pub fn run(args: Args) -> Outcome {
    let analysis = Analysis::new(&args)?;
    let forms: Vec<_> = Phase::all().map(|phase| (phase, analysis.forms(phase))).collect();
    let (mut out, palette) = terminal::stdout();
    if args.json {
        let (kind, district) = (analysis.kind(), analysis.district.as_deref());
        for (phase, forms) in &forms {
            terminal::json_line(
                &mut out,
                &Record { phase: phase.number(), kind, district, forms },
            )?;
        }
    } else {
        analysis.write(&mut out, palette, &forms)?;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

impl Analysis {
    fn new(args: &Args) -> Result<Self, Box<dyn Error>> {
        let profile = args.profile.as_deref().map(input::profile).transpose()?;
        let (plan, selection) =
            profile.map_or((Plan::default(), None), |p| (p.numbering.plan, p.carrier_selection));
        let tables = Tables::new(&plan);

        let given = args.given()?;
        let barred = |why| format!("{} is barred, and its call is released: {why}", given.digits);
        let mut today = match given.called_form() {
            Ok(Form::Converted(converted)) => converted,
            Ok(Form::Barred) => {
                let why = "no dialled number begins with 2, 6 or 9 (ST 763-16 A.4). \
                           If this one lacks its 0, add it, or give `--nature national`";
                return Err(barred(why).into());
            }
            _ => given,
        };
        if today.nature == Nature::National && tables.has_mobile_zero_at(&today, 0) == Ok(true) {
            if !today.phase.allows_mobile_zero() {
                let why = "a mobile number lost its 0 with phase 4 (ST 763-16 A.4.4.2). \
                           Leave the 0 out, or give `--phase 3`";
                return Err(barred(why).into());
            }
            today = Number { phase: Phase::CURRENT, ..today.spliced(0, 1, "") };
        }
        today = tables.leading_zero(&today, Phase::CURRENT).ok().flatten().unwrap_or(today);
        today.phase = Phase::CURRENT;

        let is_national = today.nature == Nature::National;
        let district = tables.district_of(&today).filter(|_| is_national);
        let line = match today.nature {
            Nature::International => Some(Line::Foreign),
            _ if district.is_some() => Some(Line::Geographic),
            _ if !is_national || !today.digits.starts_with('3') => None,
            _ => Some(if args.roaming { Line::Roaming } else { Line::Mobile }),
        };
        if args.roaming && line != Some(Line::Roaming) {
            return Err("`--roaming` is for an Italian mobile number, which begins with 3".into());
        }
        let codes = selection.map(|selection| selection.codes).unwrap_or_default();
        Ok(Self { tables, codes, today, district, line })
    }

    fn kind(&self) -> &'static str {
        let selects = |how| matches!(self.today.carrier_prefix(how, &self.codes), Ok(Some(_)));
        let selections = [Selection::EasyAccess, Selection::Preselection, Selection::District];
        match self.line {
            Some(Line::Geographic) => "geographic",
            Some(Line::Mobile | Line::Roaming) => "mobile",
            Some(Line::Foreign) => "international",
            None if self.tables.is_emergency(&self.today) == Ok(true) => "emergency",
            None if selections.into_iter().any(selects) => "carrier-selection",
            None if self.today.digits.starts_with('C') => "routing",
            None if self.today.digits.starts_with('0') => "unassigned",
            None => "service",
        }
    }

    fn forms(&self, phase: Phase) -> Forms {
        let Self { tables, codes, today, .. } = self;
        let rewritten = [
            tables.mobile_zero_after_carrier(today, codes, phase),
            tables.leading_zero(today, phase),
        ];
        let called = rewritten.into_iter().flatten().flatten().next().unwrap_or(*today);
        let called = Written::new(called.nature, &[&called.digits]);
        let identity = self.line.map(|line| line.identity(&today.digits, &called, phase));
        Forms { called, identity }
    }

    fn write(
        &self,
        out: &mut Output,
        palette: Palette,
        forms: &[(Phase, Forms)],
    ) -> std::io::Result<()> {
        let (strong, kind) = (palette.strong, self.kind());
        let prefix = if self.today.nature == Nature::International { "+" } else { "" };
        let district = self.district.map(|code| format!(", district {code}")).unwrap_or_default();
        writeln!(out, "{strong}{prefix}{}{strong:#}: {kind} number{district}", self.today.digits)?;

        writeln!(out, "\nAt the interconnect (ST 763-16 §2, §4)")?;
        let rows = by_phase(forms, |Forms { called, identity }| {
            let calling = identity.as_ref().map_or("-".to_owned(), |i| i.calling.to_string());
            vec![[called.to_string(), calling]]
        });
        terminal::table(out, palette, ["PHASE", "CALLED", "CALLING"], &rows)?;
        if self.line.is_none() {
            return Ok(());
        }
        let shown = |sent: &terminals::Presented| [sent.sent.to_string(), sent.shown.clone()];
        writeln!(out, "\nAs the caller, to an ISDN terminal (Annexes A.2 and B)")?;
        let rows = by_phase(forms, |f| f.identity.iter().map(|i| shown(&i.isdn)).collect());
        terminal::table(out, palette, ["PHASE", "SENT", "SHOWN"], &rows)?;

        writeln!(
            out,
            "\nAs the caller, to a GSM terminal, at its operator's choice (Annex A.2.8.2)"
        )?;
        let rows = by_phase(forms, |f| f.identity.iter().flat_map(|i| &i.gsm).map(shown).collect());
        terminal::table(out, palette, ["PHASE", "SENT", "SHOWN"], &rows)?;

        if let Some((Line::Geographic, Some(rest))) =
            self.line.map(|l| (l, self.today.digits.get(1..)))
        {
            let sent = Written::new(Nature::National, &[rest]);
            writeln!(out, "\nWhen called, its own ISDN terminal is sent {sent} (Annex B).")?;
        }
        Ok(())
    }
}

/// The rows of each phase, given once for a run of phases that share them.
fn by_phase(
    forms: &[(Phase, Forms)],
    rows: impl Fn(&Forms) -> Vec<[String; 2]>,
) -> Vec<[String; 3]> {
    let runs = forms.chunk_by(|a, b| rows(&a.1) == rows(&b.1)).flat_map(|run| {
        let mut phases = match run {
            [first, .., last] => format!("{}-{}", first.0, last.0),
            _ => run[0].0.to_string(),
        };
        rows(&run[0].1).into_iter().map(move |[a, b]| [std::mem::take(&mut phases), a, b])
    });
    runs.collect()
}

impl Args {
    fn given(&self) -> Result<Number, Box<dyn Error>> {
        let text = self.number.join(" ").replace(['(', ')', '/', '\u{a0}'], " ");
        let (nature, text) = match (text.trim().strip_prefix('+'), self.nature) {
            (Some(rest), _) => (Nature::International, rest),
            (None, Given::Unknown) => (Nature::Unknown, &*text),
            (None, Given::Subscriber) => (Nature::Subscriber, &*text),
            (None, Given::National) => (Nature::National, &*text),
            (None, Given::International) => (Nature::International, &*text),
        };
        // `decode` shows end of pulsing as a last F.
        let digits: Digits = text.trim().trim_end_matches(['F', 'f']).parse()?;
        if digits.is_empty() {
            return Err("the number has no digits; try `varco number 06 1234 5678`".into());
        }
        Ok(Number { nature, digits, complete: true, phase: self.phase })
    }
}

impl Written {
    fn new(nature: Nature, parts: &[&str]) -> Self {
        let nature = match nature {
            Nature::Subscriber => "subscriber",
            Nature::Unknown => "unknown",
            Nature::National => "national",
            Nature::International => "international",
        };
        Self { nature, digits: parts.concat() }
    }
}

impl fmt::Display for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.nature, self.digits)
    }
}
