//! `varco rules`: every rule, or those that a profile puts in force.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use serde::Serialize;

use crate::cli::outcome::Outcome;
use crate::cli::{arguments, input, terminal};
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
        let row = |e: RuleListing| [e.rule.into(), e.mode.into(), e.actions.join(", "), e.clause];
        let rows: Vec<_> = entries.map(row).collect();
        terminal::table(&mut out, palette, ["RULE", "MODE", "ACTION", "CLAUSE"], &rows)?;
    } else {
        for RuleListing { rule, mode, actions, clause, interfaces, summary, .. } in entries {
            let (strong, actions) = (palette.strong, actions.join(", "));
            writeln!(
                out,
                "{strong}{rule}{strong:#}\n  {}",
                terminal::wrapped(summary, 78).join("\n  ")
            )?;
            writeln!(out, "  mode: {mode}\n  action: {actions}\n  clause: {clause}")?;
            writeln!(out, "  interfaces: {}", interfaces.join(" "))?;
            if summary.contains('†') {
                writeln!(out, "  † is varco's own choice, where the specification gives none.")?;
            }
        }
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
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
}
