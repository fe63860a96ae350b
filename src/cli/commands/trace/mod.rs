//! `varco trace`: live messages with their verdicts.

mod pcapng;
mod text;

use std::io::Write;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use self::pcapng::{PcapngTrace, TraceSide};
use crate::cli::arguments::{self, GatewayArgs};
use crate::cli::outcome::Outcome;
use crate::cli::terminal;
use crate::daemon::control::{ClientError, ControlRequest};
use crate::observe::trace::{Filter, TraceLine};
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
pub struct TraceArgs {
    /// Show only the messages from or to this peer or switch
    #[arg(long, value_name = "NAME")]
    peer: Option<String>,
    /// Show only the messages that hit this rule
    #[arg(long, value_parser = arguments::rule)]
    rule: Option<Rule>,
    /// Show only the calls with these digits in a number, from the first such message on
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
    only: Option<TraceSide>,
    #[command(flatten)]
    gateway: GatewayArgs,
}

pub fn run(
    TraceArgs { peer, rule, number, count, json, write, only, gateway }: TraceArgs,
) -> Outcome {
    let filter = Filter { peer, rule: rule.map(|rule| rule.id().into()), number };
    let ((), mut client) = gateway.target().ask(&ControlRequest::Trace(filter))?;
    let create = |path: &Path| PcapngTrace::create(path, only);
    let mut capture = write.as_deref().map(create).transpose()?;
    let (mut out, palette) = terminal::stdout();
    terminal::note("tracing; Ctrl-C stops");

    let mut left = count.map_or(u64::MAX, NonZeroU64::get);
    while left > 0 {
        let TraceLine { missed, message, units } = match client.next() {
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
            None => text::show(&mut out, palette, &message)?,
        }
        out.flush()?;
        left -= 1;
    }
    Ok(ExitCode::SUCCESS)
}

/// Reads a number as people write it. ISUP carries no `+`, and an Italian number may cross with or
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
