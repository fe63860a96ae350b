//! `varco trace`: live messages with their verdicts.

mod output;
mod pcapng;
mod text;

use std::error::Error;
use std::io::Write;
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::process::ExitCode;

use serde::de::DeserializeOwned;

use self::pcapng::{PcapngTrace, TraceSide};
use crate::cli::arguments::{self, GatewayArgs};
use crate::cli::outcome::Outcome;
use crate::cli::terminal;
use crate::daemon::control::{ClientError, ControlClient, ControlRequest};
use crate::observe::trace::{Filter, ManagementFilter, ManagementLine, TraceLine};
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
  varco trace --management --peer acme --link 0
  varco trace --write - | wireshark -k -i -")]
pub struct TraceArgs {
    /// Show only the messages from or to this peer or switch
    #[arg(long, value_name = "NAME")]
    peer: Option<String>,
    /// Show only the messages that hit this rule
    #[arg(long, value_parser = arguments::rule)]
    rule: Option<Rule>,
    /// Show only the calls with these digits in a number, however it is dialled
    #[arg(long, value_name = "DIGITS", value_parser = digits)]
    number: Option<String>,
    /// Show what the links say beside their traffic: ASPUP, DUNA, link status, SLTM, TFP...
    #[arg(short, long, conflicts_with_all = ["rule", "number", "only"])]
    management: bool,
    /// Show the management messages of only this link of the peer
    #[arg(long, value_name = "NAME", requires = "peer", conflicts_with_all = ["rule", "number", "only"])]
    link: Option<String>,
    /// Stop after this many messages
    #[arg(short = 'n', long, value_name = "N")]
    count: Option<NonZeroU64>,
    /// Print one JSON object a message
    #[arg(long)]
    json: bool,
    /// Write a private pcapng file instead, with one interface for before screening and one for after
    #[arg(short, long, value_name = "FILE", conflicts_with = "json")]
    write: Option<PathBuf>,
    /// Write only one of those interfaces
    #[arg(long, value_name = "STAGE", requires = "write")]
    only: Option<TraceSide>,
    #[command(flatten)]
    gateway: GatewayArgs,
}

pub fn run(args: TraceArgs) -> Outcome {
    if args.management || args.link.is_some() { management(args) } else { traffic(args) }
}

fn traffic(
    TraceArgs { peer, rule, number, count, json, write, only, gateway, .. }: TraceArgs,
) -> Outcome {
    let filter = Filter { peer, rule: rule.map(|rule| rule.id().into()), number };
    let ((), client) = gateway.target().ask(&ControlRequest::Trace(filter))?;
    let mut capture = write.map(|path| PcapngTrace::of_traffic(&path, only)).transpose()?;
    let (mut out, palette) = terminal::stdout();
    read_lines(client, count, |TraceLine { missed, message, units, remark }| {
        note_missed(missed);
        let Some(message) = message else { return Ok(false) };
        match &mut capture {
            Some(capture) => capture.write_message(&message, remark, units)?,
            None if json => terminal::json_line(&mut out, &message)?,
            None => text::show(&mut out, palette, &message)?,
        }
        out.flush()?;
        Ok(true)
    })
}

fn management(TraceArgs { peer, link, count, json, write, gateway, .. }: TraceArgs) -> Outcome {
    let request = ControlRequest::TraceManagement(ManagementFilter { peer, link });
    let ((), client) = gateway.target().ask(&request)?;
    let mut capture = write.as_deref().map(PcapngTrace::of_management).transpose()?;
    let (mut out, palette) = terminal::stdout();
    read_lines(client, count, |ManagementLine { missed, frame, octets }| {
        note_missed(missed);
        match &mut capture {
            Some(capture) => capture.write_frame(&frame, &octets)?,
            None if json => terminal::json_line(&mut out, &frame)?,
            None => text::show_frame(&mut out, palette, &frame)?,
        }
        out.flush()?;
        Ok(true)
    })
}

/// Gives each of the daemon's lines to `show`, until `count` of them have held a message.
fn read_lines<T: DeserializeOwned>(
    mut client: ControlClient,
    count: Option<NonZeroU64>,
    mut show: impl FnMut(T) -> Result<bool, Box<dyn Error>>,
) -> Outcome {
    terminal::note("tracing; Ctrl-C stops");
    let mut left = count.map_or(u64::MAX, NonZeroU64::get);
    while left > 0 {
        match client.next() {
            Err(closed @ ClientError::Closed) if count.is_none() => {
                terminal::note(closed);
                break;
            }
            line => left -= u64::from(show(line?)?),
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn note_missed(missed: u64) {
    if missed > 0 {
        terminal::note(format_args!("too slow; skipped {}", counted(missed, "message")));
    }
}

/// Reads a number as people write it. ISUP carries no `+`, and an Italian number may cross with or
/// without its country code and its leading 0, so those are not looked for.
fn digits(text: &str) -> Result<String, &'static str> {
    let text = arguments::dialled_number(text);
    let prefixes = ["00390", "0039", "00", "0"];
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
