//! The tables of the status, at three lengths.

use std::cmp::Reverse;
use std::io;

use super::page::{StatusPage, each, since};
use crate::daemon::status::{CallsReport, GatewayReport, NeighbourReport, RuleHitsReport};
use crate::daemon::status::{LineReport, LinkReport, RouteReport};
use crate::link::RouteStatus;

/// How many rule hits are shown unasked, and how many peers in a summary.
const TOP_HITS: usize = 3;
const TOP_PEERS: usize = 6;

/// A summary cuts names to this length, so that it fits the screen.
const MAX_NAME: usize = 14;

/// All that the gateway has reported.
pub fn everything(page: &mut StatusPage) -> io::Result<()> {
    links(page)?;
    link_traffic(page)?;
    routes(page)?;
    traffic(page, usize::MAX)
}

/// What is shown of a small gateway.
pub fn usual(page: &mut StatusPage) -> io::Result<()> {
    links(page)?;
    routes(page)?;
    traffic(page, TOP_HITS)
}

/// What is shown of a large gateway, in the same few lines however large it is.
pub fn summary(page: &mut StatusPage) -> io::Result<()> {
    totals(page)?;
    let mut peers: Vec<_> = peers(page.status).collect();
    peers.sort_by_key(|(_, it)| Reverse((it.busy_circuits, it.attempts.r#in + it.attempts.out)));
    let busiest = peers.into_iter().take(TOP_PEERS).map(|(peer, it)| (shortened(&peer.name), it));
    calls(page, "BUSIEST PEERS", busiest)?;
    let rows = hits(page.status).take(TOP_HITS).map(|RuleHitsReport { finding: it, count }| {
        [&shortened(&it.peer), &it.direction, &it.rule, &it.mode, &count.to_string()]
            .map(String::clone)
    });
    page.table(["NEIGHBOUR", "DIRECTION", "RULE", "MODE", "HITS"], rows)?;
    writeln!(page.out, "\nFor more, add --peer NAME, --all, --circuits or --blocked.")
}

fn totals(page: &mut StatusPage) -> io::Result<()> {
    let status = page.status;
    let (links, routes) = (each(status, |it| &it.links), each(status, |it| &it.routes));
    let up = links.clone().filter(|(_, link)| link.up).count();
    let usable =
        routes.clone().filter(|(_, it)| it.state != RouteStatus::Prohibited.name()).count();
    let of_all = |count: fn(&NeighbourReport) -> u64| status.neighbours.iter().map(count).sum();
    let [received, sent, dropped]: [u64; 3] =
        [of_all(|it| it.messages.r#in), of_all(|it| it.messages.out), of_all(|it| it.dropped)];
    let of_peers = |count: fn(&CallsReport) -> u64| -> u64 {
        peers(status).map(|(_, calls)| count(calls)).sum()
    };
    let (calls_in, calls_out) = (of_peers(|it| it.attempts.r#in), of_peers(|it| it.attempts.out));
    let answers = of_peers(|it| it.answers.r#in + it.answers.out);
    let busy = of_peers(|it| it.busy_circuits.into());
    let blocked = of_peers(|it| it.blocked_circuits.into());
    let circuits = match status.neighbours.iter().any(|it| it.follows_circuits) {
        true => format!("{busy} busy, {blocked} blocked"),
        false => "followed by the active gateway".into(),
    };
    let strong = page.palette.strong;
    writeln!(page.out)?;
    for (name, value) in [
        ("Links", format!("{up} of {} up", links.count())),
        ("Routes", format!("{usable} of {} usable", routes.count())),
        ("Messages", format!("{received} in, {sent} out, {dropped} dropped")),
        ("Calls", format!("{calls_in} in, {calls_out} out, {answers} answered")),
        ("Circuits", circuits),
    ] {
        writeln!(page.out, "{strong}{name:10}{strong:#}{value}")?;
    }
    Ok(())
}

fn links(page: &mut StatusPage) -> io::Result<()> {
    let rows = each(page.status, |it| &it.links).map(|(neighbour, link)| {
        let way = match link {
            LinkReport { line: Some(_), .. } => "channel",
            LinkReport { listens: true, .. } => "on",
            LinkReport { listens: false, .. } => "to",
        };
        let LinkReport { protocol, transport, state, .. } = link;
        [
            neighbour.name.clone(),
            link.name.clone(),
            format!("{protocol}/{transport} {way} {}", link.addresses.join(", ")),
            if link.locked { format!("locked, {state}") } else { state.clone() },
            since(&link.since).into(),
        ]
    });
    page.table(["NEIGHBOUR", "LINK", "ENDPOINT", "STATE", "SINCE UTC"], rows)?;
    lines(page)
}

fn lines(page: &mut StatusPage) -> io::Result<()> {
    let rows = each(page.status, |it| &it.links).filter_map(|(neighbour, link)| {
        let LineReport { alarm, events } = link.line.as_ref()?;
        let events = events.iter().map(|(event, count)| format!("{event} {count}"));
        let alarm = alarm.as_deref().unwrap_or("-").to_owned();
        Some([neighbour.name.clone(), link.name.clone(), alarm, Vec::from_iter(events).join(", ")])
    });
    page.table(["NEIGHBOUR", "LINK", "ALARM", "LINE EVENTS"], rows)
}

fn link_traffic(page: &mut StatusPage) -> io::Result<()> {
    let rows = each(page.status, |it| &it.links).map(|(neighbour, link)| {
        let LinkReport { name, messages, queued_bytes, failures, .. } = link;
        let [received, sent, failures] = [messages.r#in, messages.out, *failures].map(number);
        [neighbour.name.clone(), name.clone(), received, sent, queued_bytes.to_string(), failures]
    });
    let header = ["NEIGHBOUR", "LINK", "MESSAGES IN", "MESSAGES OUT", "BYTES QUEUED", "FAILURES"];
    page.table(header, rows)
}

fn routes(page: &mut StatusPage) -> io::Result<()> {
    let rows = each(page.status, |it| &it.routes).map(|(neighbour, route)| {
        let RouteReport { point_code, state, via } = route;
        let via = via.as_ref().map(|via| format!(" via {via}")).unwrap_or_default();
        [neighbour.name.clone(), point_code.to_string(), format!("{state}{via}")]
    });
    page.table(["NEIGHBOUR", "POINT CODE", "ROUTE"], rows)
}

fn traffic(page: &mut StatusPage, max_hits: usize) -> io::Result<()> {
    let status = page.status;
    let rows = status.neighbours.iter().map(|it| {
        let kind = match (&it.interface, &it.mode) {
            (Some(interface), Some(mode)) => format!("{interface}, {mode}"),
            _ => it.kind.clone(),
        };
        let [received, sent, dropped] = [it.messages.r#in, it.messages.out, it.dropped].map(number);
        [it.name.clone(), kind, received, sent, dropped]
    });
    page.table(["NEIGHBOUR", "PROFILE", "MESSAGES IN", "MESSAGES OUT", "DROPPED"], rows)?;
    calls(page, "PEER", peers(status).map(|(peer, calls)| (peer.name.clone(), calls)))?;
    let rows = hits(status).take(max_hits).map(|RuleHitsReport { finding: it, count }| {
        [&it.peer, &it.direction, &it.rule, &it.action, &it.mode, &count.to_string()]
            .map(String::clone)
    });
    page.table(["NEIGHBOUR", "DIRECTION", "RULE", "ACTION", "MODE", "HITS"], rows)
}

fn calls<'a>(
    page: &mut StatusPage,
    title: &str,
    peers: impl Iterator<Item = (String, &'a CallsReport)>,
) -> io::Result<()> {
    let is_followed = page.status.neighbours.iter().any(|it| it.follows_circuits);
    let rows = peers.map(|(name, it)| {
        let [calls_in, answers_in] = [it.attempts.r#in, it.answers.r#in].map(number);
        let [calls_out, answers_out] = [it.attempts.out, it.answers.out].map(number);
        let [busy, blocked] = [it.busy_circuits, it.blocked_circuits]
            .map(|count| if is_followed { count.to_string() } else { "-".into() });
        [name, calls_in, answers_in, calls_out, answers_out, busy, blocked]
    });
    page.table([title, "CALLS IN", "ANSWERED", "CALLS OUT", "ANSWERED", "BUSY", "BLOCKED"], rows)
}

fn peers(status: &GatewayReport) -> impl Iterator<Item = (&NeighbourReport, &CallsReport)> {
    status.neighbours.iter().filter_map(|it| Some((it, it.calls.as_ref()?)))
}

/// The rule hits, with the most frequent first.
fn hits(status: &GatewayReport) -> impl Iterator<Item = &RuleHitsReport> {
    let mut hits: Vec<_> = status.neighbours.iter().flat_map(|it| &it.rule_hits).collect();
    hits.sort_by_key(|hits| Reverse(hits.count));
    hits.into_iter()
}

fn number(count: u64) -> String {
    count.to_string()
}

/// Cuts a name to [`MAX_NAME`]. Names that are alike differ at their ends, so the middle is what is left out.
fn shortened(name: &str) -> String {
    let chars: Vec<_> = name.chars().collect();
    if chars.len() <= MAX_NAME {
        return name.into();
    }
    let (start, end) = (&chars[..MAX_NAME / 2], &chars[chars.len() + 1 - MAX_NAME / 2..]);
    start.iter().chain(&['~']).chain(end).collect()
}
