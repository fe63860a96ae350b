//! `varco trace`: live messages with their verdicts.

mod pcapng;

use std::io::{self, Write};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use self::pcapng::{Capture, Stage};
use super::rules;
use crate::cli::Outcome;
use crate::cli::terminal::{self, Palette};
use crate::daemon::control::{ClientError, Request, Target};
use crate::observe::message::Description;
use crate::observe::trace::{Filter, Line, Traced, Verdict};
use crate::st763::Rule;
use crate::text::counted;

/// Watch messages cross the running gateway, with what the rules did to each
///
/// Numbers are shown whole. The gateway never waits for a trace: what a slow reader cannot take
/// is skipped and counted.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco trace --peer acme
  varco trace --rule leading-zero --count 10 --json
  varco trace --number 0612345678 --write call.pcapng
  varco trace --write - | wireshark -k -i -")]
pub struct Args {
    /// Only messages from or to this peer or switch
    #[arg(long, value_name = "NAME")]
    peer: Option<String>,
    /// Only messages that hit this rule
    #[arg(long, value_parser = rules::rule)]
    rule: Option<Rule>,
    /// Only calls with these digits in a number, from the first such message to the call's end
    #[arg(long, value_name = "DIGITS", value_parser = digits)]
    number: Option<String>,
    /// Stop after this many messages
    #[arg(short = 'n', long, value_name = "N")]
    count: Option<NonZeroU64>,
    /// Print one JSON object a message
    #[arg(long)]
    json: bool,
    /// Write pcapng instead, with one interface for before screening and one for after
    #[arg(short, long, value_name = "FILE", conflicts_with = "json")]
    write: Option<PathBuf>,
    /// Write only one of those interfaces
    #[arg(long, value_name = "STAGE", requires = "write")]
    only: Option<Stage>,
    #[command(flatten)]
    target: Target,
}

pub fn run(Args { peer, rule, number, count, json, write, only, target }: Args) -> Outcome {
    let filter = Filter { peer, rule: rule.map(|rule| rule.id().into()), number };
    let ((), mut client) = target.ask(&Request::Trace(filter))?;
    let create = |path: &Path| Capture::create(path, only);
    let mut capture = write.as_deref().map(create).transpose()?;
    let (mut out, palette) = terminal::stdout();
    terminal::note("tracing; Ctrl-C stops");

    let mut left = count.map_or(u64::MAX, NonZeroU64::get);
    while left > 0 {
        let Line { missed, message, units } = match client.next() {
            Err(closed @ ClientError::Closed) if count.is_none() => {
                terminal::note(closed);
                break;
            }
            line => line?,
        };
        if missed > 0 {
            terminal::note(format_args!("too slow; skipped {}", counted(missed, "message")));
        }
        let Some(message) = message else { continue };
        match &mut capture {
            Some(capture) => capture.write(&message, units)?,
            None if json => terminal::json_line(&mut out, &message)?,
            None => show(&mut out, palette, &message)?,
        }
        out.flush()?;
        left -= 1;
    }
    Ok(ExitCode::SUCCESS)
}

/// A number as people write it. ISUP carries no `+`, and an Italian number may cross with or
/// without its country code and its leading 0, so those are not looked for.
fn digits(text: &str) -> Result<String, &'static str> {
    let text = text.replace([' ', '-', '.', '/'], "").to_uppercase();
    let prefixes = ["+390", "00390", "+39", "0039", "+", "00", "0"];
    let rest = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(&text);
    if rest.is_empty() || !rest.chars().all(|signal| signal.is_ascii_hexdigit()) {
        return Err("write the digits of a number or of a part of one, such as 0612345678");
    }
    Ok(rest.to_owned())
}

fn show(out: &mut impl Write, palette: Palette, message: &Traced) -> io::Result<()> {
    let Palette { strong, faint, .. } = palette;
    let Traced { address, before, verdict, .. } = message;
    let time = message.time.split_once('T').map_or("", |(_, time)| time);
    let style = match verdict {
        Verdict::Pass => palette.good,
        Verdict::Rewrite | Verdict::Absorb | Verdict::Generate => palette.notice,
        Verdict::Discard | Verdict::Release | Verdict::Drop => palette.bad,
    };
    let cic = address.cic.map(|cic| format!(" cic {cic}")).unwrap_or_default();
    let (way, gist, outcome) = (way(message), gist(before), outcome(message));
    writeln!(
        out,
        "{faint}{time}{faint:#} {way}{cic}  {strong}{gist}{strong:#}  {style}{outcome}{style:#}"
    )?;
    for hit in &message.hits {
        let monitored = if hit.mode == "monitor" { ", only monitored" } else { "" };
        write!(
            out,
            "    {} ({}, {}): {}{monitored}",
            hit.rule, hit.peer, hit.direction, hit.action
        )?;
        writeln!(out, "  {faint}{}{faint:#}", hit.clause)?;
    }
    match message.after.as_ref().map(self::gist) {
        Some(after) if after != gist => writeln!(out, "    sent as {after}"),
        _ => Ok(()),
    }
}

fn way(Traced { from, to, address, .. }: &Traced) -> String {
    let to = to.clone().unwrap_or_else(|| address.dpc.to_string());
    format!("{} -> {to}", from.as_deref().unwrap_or("varco"))
}

fn outcome(Traced { verdict, reason, .. }: &Traced) -> String {
    let verdict = format!("{verdict:?}").to_lowercase();
    reason.as_ref().map_or_else(|| verdict.clone(), |reason| format!("{verdict} ({reason})"))
}

fn gist(message: &Description) -> String {
    let Description { user_part, kind, code, called, calling, cause, .. } = message;
    let name = match code {
        _ if kind != "other" => kind.clone(),
        Some(code) => format!("type 0x{code:02X}"),
        None => user_part.to_uppercase(),
    };
    let parts = [
        Some(name),
        called.as_ref().map(|digits| format!("to {digits}")),
        calling.as_ref().map(|digits| format!("from {digits}")),
        cause.map(|cause| format!("cause {cause}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_looked_for_without_what_may_differ_on_the_wire() {
        for written in ["06 1234-5678", "612345678", "+39 06 12345678", "00390612345678"] {
            assert_eq!(digits(written).as_deref(), Ok("612345678"), "{written}");
        }
        assert_eq!(digits("c11").as_deref(), Ok("C11"));
        assert!(digits("0").is_err() && digits("rome").is_err());
    }
}
