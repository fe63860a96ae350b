//! A traced message as text.

use std::io::{self, Write};

use crate::capture::TraceVerdict;
use crate::cli::terminal::Palette;
use crate::observe::message::MessageRecord;
use crate::observe::trace::{TracedFrame, TracedMessage};
use crate::st763::Direction;

/// Writes a line for the message, and one for each rule that it hit.
pub fn show(out: &mut impl Write, palette: Palette, message: &TracedMessage) -> io::Result<()> {
    let Palette { strong, faint, .. } = palette;
    let TracedMessage { address, before, verdict, .. } = message;
    let time = time_of_day(&message.time);
    let style = match verdict {
        TraceVerdict::Pass => palette.good,
        TraceVerdict::Rewrite | TraceVerdict::Absorb | TraceVerdict::Generate => palette.notice,
        TraceVerdict::Discard | TraceVerdict::Release | TraceVerdict::Drop => palette.bad,
    };
    let cic = address.cic.map(|cic| format!(" cic {cic}")).unwrap_or_default();
    let (route, summary) = (route(message), summary(before));
    let outcome = outcome(*verdict, message.reason.as_deref());
    write!(out, "{faint}{time}{faint:#} {route}{cic}  ")?;
    writeln!(out, "{strong}{summary}{strong:#}  {style}{outcome}{style:#}")?;
    for hit in &message.hits {
        let monitored = if hit.mode == "monitor" { ", only monitored" } else { "" };
        write!(
            out,
            "    {} ({}, {}): {}{monitored}",
            hit.rule, hit.peer, hit.direction, hit.action
        )?;
        writeln!(out, "  {faint}{}{faint:#}", hit.clause)?;
    }
    match message.after.as_ref().map(self::summary) {
        Some(after) if after != summary => writeln!(out, "    sent as {after}"),
        _ => Ok(()),
    }
}

/// Writes a line for a management message.
pub fn show_frame(out: &mut impl Write, palette: Palette, frame: &TracedFrame) -> io::Result<()> {
    let Palette { strong, faint, .. } = palette;
    let time = time_of_day(&frame.time);
    writeln!(out, "{faint}{time}{faint:#} {}  {strong}{}{strong:#}", way(frame), frame.text)
}

/// The sender, the receiver and the link of a management message: `acme -> varco link 0`.
pub fn way(TracedFrame { peer, link, direction, .. }: &TracedFrame) -> String {
    match direction == Direction::In.name() {
        true => format!("{peer} -> varco link {link}"),
        false => format!("varco -> {peer} link {link}"),
    }
}

/// The sender and the receiver, such as `acme -> home`.
pub fn route(TracedMessage { from, to, address, .. }: &TracedMessage) -> String {
    let to = to.clone().unwrap_or_else(|| address.dpc.to_string());
    format!("{} -> {to}", from.as_deref().unwrap_or("varco"))
}

/// The verdict with any detail, such as `pass` or `drop (no-route)`.
pub fn outcome(verdict: TraceVerdict, detail: Option<&str>) -> String {
    let verdict = verdict.name();
    detail.map_or_else(|| verdict.to_owned(), |detail| format!("{verdict} ({detail})"))
}

/// What follows the date in a time of RFC 3339.
fn time_of_day(time: &str) -> &str {
    time.split_once('T').map_or("", |(_, time)| time)
}

/// The summary that the daemon sent, on one line.
fn summary(message: &MessageRecord) -> String {
    let MessageRecord { user_part, kind, code, called, calling, cause, .. } = message;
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
