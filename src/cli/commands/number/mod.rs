//! `varco number`: a number in each phase's forms.

mod form;
mod terminals;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use serde::Serialize;

use crate::cli::outcome::Outcome;
use crate::cli::terminal::{self, BufferedStdout, Palette};
use crate::cli::{arguments, input};
use crate::numbering::{
    CalledForm, Digits, Emergency, Nature, NumberKind, NumberRole, NumberingPlan, Phase,
    PlanTables, Selection, TelephoneNumber,
};
use form::WrittenNumber;
use terminals::LineKind;

/// Show a number as each numbering phase signals it, and as terminals are shown it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco number 06 1234 5678
  varco number +39 335 1234567
  varco number --nature national --phase 2 612345678")]
pub struct NumberArgs {
    /// Show this number; spaces, dots and dashes are ignored, and + stands for 00
    #[arg(required = true)]
    number: Vec<String>,
    /// Read the digits as having this nature of address
    #[arg(long, value_enum, ignore_case = true, default_value_t = NatureArg::Unknown)]
    nature: NatureArg,
    /// Read the digits as sent by an exchange in this numbering phase
    #[arg(long, default_value = "6", value_parser = arguments::phase)]
    phase: Phase,
    /// Show the number as that of an Italian mobile calling from abroad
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
enum NatureArg {
    /// The digits are as a caller dials them
    Unknown,
    /// The digits are a subscriber number
    Subscriber,
    /// The digits are a national number
    National,
    /// The digits begin with a country code
    International,
}

#[derive(PartialEq, Serialize)]
struct PhaseForms {
    called: WrittenNumber,
    /// The number's forms as a caller, which only the number of a line has.
    #[serde(flatten)]
    identity: Option<terminals::CallerForms>,
}

#[derive(Serialize)]
struct PhaseRecord<'a> {
    phase: u8,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    district: Option<&'a str>,
    #[serde(flatten)]
    forms: &'a PhaseForms,
}

/// A number as today's plan has it, and the tables to write it for another phase.
struct NumberAnalysis {
    tables: PlanTables,
    codes: Vec<Digits>,
    today: TelephoneNumber,
    district: Option<Digits>,
    line: Option<LineKind>,
}

pub fn run(args: NumberArgs) -> Outcome {
    let analysis = NumberAnalysis::new(&args)?;
    let forms: Vec<_> = Phase::all().map(|phase| (phase, analysis.forms(phase))).collect();
    let (mut out, palette) = terminal::stdout();
    if args.json {
        let (kind, district) = (analysis.kind(), analysis.district.as_deref());
        for (phase, forms) in &forms {
            terminal::json_line(
                &mut out,
                &PhaseRecord { phase: phase.number(), kind, district, forms },
            )?;
        }
    } else {
        analysis.write(&mut out, palette, &forms)?;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

impl NumberAnalysis {
    fn new(args: &NumberArgs) -> Result<Self, Box<dyn Error>> {
        let profile = args.profile.as_deref().map(input::profile).transpose()?;
        let (plan, selection) = profile
            .map_or((NumberingPlan::default(), None), |p| (p.numbering.plan, p.carrier_selection));
        let tables = PlanTables::new(&plan);

        let given = args.given()?;
        let barred = |why| format!("{} is barred, and its call is released: {why}", given.digits);
        let mut today = match tables.called_form(&given) {
            Ok(CalledForm::Converted(converted)) => converted,
            Ok(CalledForm::Barred) => {
                let why = "no dialled number begins with 2, 30, 6 or 9 (ST 763-16 A.4). \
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
            if let Ok(Some(mobile)) = tables.without_mobile_zero(&today, NumberRole::Called) {
                today = TelephoneNumber { phase: Phase::CURRENT, ..mobile };
            }
        }
        let with_zero = tables.leading_zero(&today, NumberRole::Called, Phase::CURRENT);
        today = with_zero.ok().flatten().unwrap_or(today);
        today.phase = Phase::CURRENT;

        let is_national = today.nature == Nature::National;
        let line = match tables.kind_of(&today, NumberRole::Called).filter(|_| is_national) {
            _ if today.nature == Nature::International => Some(LineKind::Foreign),
            Some(NumberKind::Geographic) => Some(LineKind::Geographic),
            Some(NumberKind::Mobile) if args.roaming => Some(LineKind::Roaming),
            Some(NumberKind::Mobile) => Some(LineKind::Mobile),
            _ => None,
        };
        let district =
            tables.district_of(&today).filter(|_| is_national && today.digits.starts_with('0'));
        if args.roaming && line != Some(LineKind::Roaming) {
            return Err(
                "`--roaming` is for a whole Italian mobile number, such as 335 1234567".into()
            );
        }
        let codes = selection.map(|selection| selection.codes).unwrap_or_default();
        Ok(Self { tables, codes, today, district, line })
    }

    fn kind(&self) -> &'static str {
        let selects = |how| matches!(self.today.carrier_prefix(how, &self.codes), Ok(Some(_)));
        let TelephoneNumber { nature, digits, phase, .. } = self.today;
        let emergency = self.tables.emergency(nature, digits.signals(), phase, true);
        match self.line {
            Some(LineKind::Geographic) => "geographic",
            Some(LineKind::Mobile | LineKind::Roaming) => "mobile",
            Some(LineKind::Foreign) => "international",
            None if emergency == Emergency::Yes => "emergency",
            None if Selection::ALL.into_iter().any(selects) => "carrier-selection",
            None if self.today.digits.starts_with('C') => "routing",
            None => match self.tables.kind_of(&self.today, NumberRole::Called) {
                Some(NumberKind::Mobile) => "mobile",
                Some(_) => "service",
                None => "unassigned",
            },
        }
    }

    fn forms(&self, phase: Phase) -> PhaseForms {
        let Self { tables, codes, today, .. } = self;
        let rewritten = [
            tables.mobile_zero_after_carrier(today, codes, phase),
            tables.leading_zero(today, NumberRole::Called, phase),
        ];
        let called = rewritten.into_iter().flatten().flatten().next().unwrap_or(*today);
        let called = WrittenNumber::new(called.nature, &[&called.digits]);
        let identity = self.line.map(|line| line.identity(&today.digits, &called, phase));
        PhaseForms { called, identity }
    }

    fn write(
        &self,
        out: &mut BufferedStdout,
        palette: Palette,
        forms: &[(Phase, PhaseForms)],
    ) -> std::io::Result<()> {
        let (strong, kind) = (palette.strong, self.kind());
        let prefix = if self.today.nature == Nature::International { "+" } else { "" };
        let district = self.district.map(|code| format!(", district {code}")).unwrap_or_default();
        writeln!(out, "{strong}{prefix}{}{strong:#}: {kind} number{district}", self.today.digits)?;

        writeln!(out, "\nAt the interconnect (ST 763-16 §2, §4)")?;
        let rows = by_phase(forms, |PhaseForms { called, identity }| {
            let calling = identity.as_ref().map_or("-".to_owned(), |i| i.calling.to_string());
            vec![[called.to_string(), calling]]
        });
        terminal::table(out, palette, ["PHASE", "CALLED", "CALLING"], &rows)?;
        if self.line.is_none() {
            return Ok(());
        }
        let shown = |sent: &terminals::TerminalForm| [sent.sent.to_string(), sent.shown.clone()];
        writeln!(out, "\nAs the caller, to an ISDN terminal (Annexes A.2 and B)")?;
        let rows = by_phase(forms, |f| f.identity.iter().map(|i| shown(&i.isdn)).collect());
        terminal::table(out, palette, ["PHASE", "SENT", "SHOWN"], &rows)?;

        writeln!(
            out,
            "\nAs the caller, to a GSM terminal, at its operator's choice (Annex A.2.8.2)"
        )?;
        let rows = by_phase(forms, |f| f.identity.iter().flat_map(|i| &i.gsm).map(shown).collect());
        terminal::table(out, palette, ["PHASE", "SENT", "SHOWN"], &rows)?;

        if let Some((LineKind::Geographic, Some(rest))) =
            self.line.map(|l| (l, self.today.digits.get(1..)))
        {
            let sent = WrittenNumber::new(Nature::National, &[rest]);
            writeln!(out, "\nWhen called, its own ISDN terminal is sent {sent} (Annex B).")?;
        }
        Ok(())
    }
}

/// The rows of each phase, given once for a run of phases that share them.
fn by_phase(
    forms: &[(Phase, PhaseForms)],
    rows: impl Fn(&PhaseForms) -> Vec<[String; 2]>,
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

impl NumberArgs {
    fn given(&self) -> Result<TelephoneNumber, Box<dyn Error>> {
        let text = self.number.join(" ").replace(['(', ')', '/', '\u{a0}'], " ");
        let (nature, text) = match (text.trim().strip_prefix('+'), self.nature) {
            (Some(rest), _) => (Nature::International, rest),
            (None, NatureArg::Unknown) => (Nature::Unknown, &*text),
            (None, NatureArg::Subscriber) => (Nature::Subscriber, &*text),
            (None, NatureArg::National) => (Nature::National, &*text),
            (None, NatureArg::International) => (Nature::International, &*text),
        };
        // `decode` shows end of pulsing as a last F.
        let digits: Digits = text.trim().trim_end_matches(['F', 'f']).parse()?;
        if digits.is_empty() {
            return Err("the number has no digits; try `varco number 06 1234 5678`".into());
        }
        Ok(TelephoneNumber { nature, digits, complete: true, phase: self.phase })
    }
}
