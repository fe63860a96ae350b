//! `varco rules`: every rule, or those that a profile puts in force.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use serde::Serialize;

use crate::cli::outcome::Outcome;
use crate::cli::terminal::{self, Palette};
use crate::cli::{arguments, input};
use crate::config::profile::PeerProfile;
use crate::st763::{Interface, Mode, Rule};

/// List the screening rules, or those that a profile puts in force
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco rules
  varco rules --profile profiles/acme.toml
  varco rules cug leading-zero")]
pub struct RulesArgs {
    /// Show only these rules, and say what each does
    #[arg(value_name = "RULE", value_parser = arguments::rule)]
    only: Vec<Rule>,
    /// Show the rules that this profile enforces or monitors, with its interface's clauses
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Print one JSON object a rule
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct RuleListing {
    rule: &'static str,
    mode: &'static str,
    /// The usual action, which is the first of `actions`.
    action: &'static str,
    actions: Vec<&'static str>,
    clause: String,
    interfaces: Vec<&'static str>,
    summary: &'static str,
}

pub fn run(args: RulesArgs) -> Outcome {
    let profile = args.profile.as_deref().map(input::profile).transpose()?;
    let in_force = |rule: &&Rule| profile.as_ref().is_none_or(|p| p.mode_of(**rule) != Mode::Off);
    let rules = match &args.only[..] {
        [] => Rule::ALL.iter().filter(in_force).collect(),
        only => only.iter().collect::<Vec<_>>(),
    };
    let entries = rules.into_iter().map(|&rule| RuleListing::new(rule, profile.as_ref()));

    let (mut out, palette) = terminal::stdout();
    if args.json {
        for entry in entries {
            terminal::json_line(&mut out, &entry)?;
        }
    } else if args.only.is_empty() {
        write_table(&mut out, palette, &entries.collect::<Vec<_>>())?;
    } else {
        for entry in entries {
            entry.describe(&mut out, palette)?;
        }
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

/// Gives each rule one line. Where the terminal is too narrow for all of it, the less usual actions
/// go first, and then the clauses.
fn write_table(out: &mut impl Write, palette: Palette, entries: &[RuleListing]) -> io::Result<()> {
    const GAP: usize = 2;
    let widest = |cell: fn(&RuleListing) -> &str| {
        entries.iter().map(|entry| cell(entry).chars().count()).max().unwrap_or(0) + GAP
    };
    let room = terminal::width().saturating_sub(widest(|it| it.rule) + widest(|it| it.mode));
    let beside_clauses = room.checked_sub(widest(|it| &it.clause));
    let beside_clauses = beside_clauses.filter(|&room| room >= widest(|it| it.action));
    let row = |entry: &RuleListing| {
        let clause = if beside_clauses.is_some() { &*entry.clause } else { "" };
        let actions = entry.actions_within(beside_clauses.unwrap_or(room));
        [entry.rule, entry.mode, &actions, clause].map(str::to_owned)
    };
    let rows: Vec<_> = entries.iter().map(row).collect();
    let header = ["RULE", "MODE", "ACTION", if beside_clauses.is_some() { "CLAUSE" } else { "" }];
    terminal::table(out, palette, header, &rows)
}

impl RuleListing {
    /// Without a profile, the rule is listed as it stands on the first interface that has it.
    fn new(rule: Rule, profile: Option<&PeerProfile>) -> Self {
        let interfaces = || Interface::ALL.iter().copied().filter(|&found| rule.applies_to(found));
        let mut candidates = profile.map(|p| p.interface).into_iter().chain(interfaces());
        let interface = candidates.find(|&found| rule.applies_to(found));
        let interface = interface.expect("every rule applies to some interface");
        let actions: Vec<_> = rule.actions().iter().map(|action| action.name()).collect();
        Self {
            rule: rule.id(),
            mode: profile.map_or(rule.default_mode(interface), |p| p.mode_of(rule)).name(),
            action: actions[0],
            actions,
            clause: rule.clause(interface).to_string(),
            interfaces: interfaces().map(Interface::name).collect(),
            summary: rule.summary(),
        }
    }

    /// As many of the actions as fit, and at least the usual one.
    fn actions_within(&self, width: usize) -> String {
        let first = |count: usize| {
            let more = if count < self.actions.len() { " …" } else { "" };
            self.actions[..count].join(", ") + more
        };
        let mut longest_first = (2..=self.actions.len()).rev().map(first);
        longest_first.find(|text| text.chars().count() <= width).unwrap_or_else(|| first(1))
    }

    fn describe(&self, out: &mut impl Write, Palette { strong, .. }: Palette) -> io::Result<()> {
        let Self { rule, mode, actions, clause, interfaces, summary, .. } = self;
        writeln!(out, "{strong}{rule}{strong:#}")?;
        let paragraphs = [
            (*summary).to_owned(),
            format!("mode: {mode}"),
            format!("action: {}", actions.join(", ")),
            format!("clause: {clause}"),
            format!("interfaces: {}", interfaces.join(" ")),
        ];
        let mut lines =
            paragraphs.iter().flat_map(|it| terminal::wrapped(it, terminal::text_width() - 2));
        lines.try_for_each(|line| writeln!(out, "  {line}"))
    }
}
