//! `varco status`: the links, routes, calls and rule hits of a running gateway.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use crate::cli::arguments::GatewayArgs;
use crate::cli::outcome::Outcome;
use crate::cli::terminal::{self, BufferedStdout, Palette};
use crate::daemon::control::ControlRequest;
use crate::daemon::status::{
    BothWays, GatewayReport, LineReport, LinkReport, MateReport, NeighbourReport,
};

/// How many rule hits the table of a whole gateway shows.
const TOP_HITS: usize = 10;

/// Show the running gateway's links, routes, calls and most frequent rule hits
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco status
  varco status --peer acme --circuits
  varco status --config /etc/varco/varco.toml --json")]
pub struct StatusArgs {
    /// Show only this peer, switch or transfer point, with all its rule hits
    #[arg(long, value_name = "NAME")]
    peer: Option<String>,
    /// List that peer's circuits that are not idle
    #[arg(long, requires = "peer")]
    circuits: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    gateway: GatewayArgs,
}

pub fn run(StatusArgs { peer, circuits, json, gateway }: StatusArgs) -> Outcome {
    let max_hits = if peer.is_some() { usize::MAX } else { TOP_HITS };
    let (status, _) =
        gateway.target().ask::<GatewayReport>(&ControlRequest::Status { peer, circuits })?;
    let (mut out, palette) = terminal::stdout();
    if json {
        terminal::json_line(&mut out, &status)?;
    } else {
        let mut printer = StatusPrinter { out: &mut out, palette, neighbours: &status.neighbours };
        printer.heading(&status)?;
        status.mate.iter().try_for_each(|mate| printer.mate(mate))?;
        printer.links()?;
        printer.lines()?;
        printer.routes()?;
        printer.traffic()?;
        printer.rule_hits(max_hits)?;
        printer.circuits()?;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

struct StatusPrinter<'a> {
    out: &'a mut BufferedStdout,
    palette: Palette,
    neighbours: &'a [NeighbourReport],
}

impl<'a> StatusPrinter<'a> {
    fn heading(&mut self, status: &GatewayReport) -> io::Result<()> {
        let Palette { good, bad, .. } = self.palette;
        let uptime = humantime::format_duration(Duration::from_secs(status.uptime_seconds));
        let (style, state) =
            if status.ready { (good, "ready") } else { (bad, "not ready: no call can cross") };
        let GatewayReport { version, pid, .. } = status;
        writeln!(self.out, "varco {version}, process {pid}, up {uptime}, {style}{state}{style:#}")?;
        if !status.last_reload_successful {
            writeln!(self.out, "{bad}The last reload failed{bad:#}; `varco reload` says why.")?;
        }
        Ok(())
    }

    fn mate(
        &mut self,
        MateReport { role, version, differences, .. }: &MateReport,
    ) -> io::Result<()> {
        let Palette { bad, notice, .. } = self.palette;
        match version {
            Some(version) => {
                writeln!(self.out, "This gateway is {role}; its mate runs {version}.")?
            }
            None => writeln!(
                self.out,
                "{bad}The mate link is down{bad:#}, so this gateway works alone."
            )?,
        }
        if !differences.is_empty() {
            let parts = differences.join(", ");
            writeln!(self.out, "{notice}The two configurations differ in:{notice:#} {parts}")?;
        }
        Ok(())
    }

    fn links(&mut self) -> io::Result<()> {
        let links = self.each(|neighbour| &neighbour.links);
        let rows = links.clone().map(|(peer, link)| {
            let way = match link {
                LinkReport { line: Some(_), .. } => "channel",
                LinkReport { listens: true, .. } => "on",
                LinkReport { listens: false, .. } => "to",
            };
            let LinkReport { protocol, transport, state, .. } = link;
            [
                peer.clone(),
                link.name.clone(),
                format!("{protocol}/{transport} {way} {}", link.addresses.join(", ")),
                if link.locked { format!("locked, {state}") } else { state.clone() },
                link.queued_bytes.to_string(),
            ]
        });
        self.table(["NEIGHBOUR", "LINK", "ENDPOINT", "STATE", "QUEUED"], rows)?;
        let notice = self.palette.notice;
        for (peer, link) in links {
            if let Some(problem) = &link.last_problem {
                writeln!(self.out, "  {notice}{peer} link {}:{notice:#} {problem}", link.name)?;
            }
        }
        Ok(())
    }

    fn lines(&mut self) -> io::Result<()> {
        let rows = self.each(|neighbour| &neighbour.links).filter_map(|(peer, link)| {
            let LineReport { alarm, events } = link.line.as_ref()?;
            let events = events.iter().map(|(event, count)| format!("{event} {count}"));
            let alarm = alarm.as_deref().unwrap_or("-").to_owned();
            Some([peer.clone(), link.name.clone(), alarm, Vec::from_iter(events).join(", ")])
        });
        self.table(["NEIGHBOUR", "LINK", "ALARM", "LINE EVENTS"], rows)
    }

    fn routes(&mut self) -> io::Result<()> {
        let rows = self.each(|neighbour| &neighbour.routes).map(|(peer, route)| {
            let via = route.via.as_ref().map(|via| format!(" via {via}")).unwrap_or_default();
            [peer.clone(), route.point_code.to_string(), format!("{}{via}", route.state)]
        });
        self.table(["NEIGHBOUR", "POINT CODE", "ROUTE"], rows)
    }

    fn traffic(&mut self) -> io::Result<()> {
        let pair = |BothWays { r#in, out }: &BothWays| format!("{in}/{out}");
        let rows = self.neighbours.iter().map(|neighbour| {
            let kind = match (&neighbour.interface, &neighbour.mode) {
                (Some(interface), Some(mode)) => format!("{interface}, {mode}"),
                _ => neighbour.kind.clone(),
            };
            let [attempts, answers, busy] = match &neighbour.calls {
                Some(it) => [pair(&it.attempts), pair(&it.answers), it.busy_circuits.to_string()],
                None => ["-"; 3].map(String::from),
            };
            let (messages, dropped) = (pair(&neighbour.messages), neighbour.dropped.to_string());
            [neighbour.name.clone(), kind, messages, dropped, attempts, answers, busy]
        });
        self.table(
            ["NEIGHBOUR", "PROFILE", "MESSAGES IN/OUT", "DROPPED", "CALLS", "ANSWERED", "BUSY"],
            rows,
        )
    }

    fn rule_hits(&mut self, max: usize) -> io::Result<()> {
        let mut hits: Vec<_> = self.each(|neighbour| &neighbour.rule_hits).collect();
        hits.sort_by_key(|(_, hits)| Reverse(hits.count));
        let rows = hits.into_iter().take(max).map(|(peer, hits)| {
            let it = &hits.finding;
            [peer, &it.direction, &it.rule, &it.action, &it.mode, &hits.count.to_string()]
                .map(String::clone)
        });
        self.table(["NEIGHBOUR", "DIRECTION", "RULE", "ACTION", "MODE", "HITS"], rows)
    }

    fn circuits(&mut self) -> io::Result<()> {
        for circuits in self.neighbours.iter().filter_map(|it| it.circuits.as_ref()) {
            if circuits.is_empty() {
                writeln!(self.out, "\nEvery circuit is idle.")?;
            }
            let rows = circuits.iter().map(|circuit| {
                [
                    format!("{} and {}", circuit.point_code, circuit.far_point_code),
                    circuit.cic.to_string(),
                    circuit.state.clone(),
                    circuit.direction.clone().unwrap_or_else(|| "-".into()),
                ]
            });
            self.table(["BETWEEN", "CIC", "STATE", "DIRECTION"], rows)?;
        }
        Ok(())
    }

    /// Every neighbour's items of one kind, each with that neighbour's name.
    fn each<T: 'a>(
        &self,
        items: fn(&NeighbourReport) -> &Vec<T>,
    ) -> impl Iterator<Item = (&'a String, &'a T)> + Clone + use<'a, T> {
        self.neighbours.iter().flat_map(move |it| items(it).iter().map(|item| (&it.name, item)))
    }

    /// Writes a table, unless it has no rows.
    fn table<const N: usize>(
        &mut self,
        header: [&str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> io::Result<()> {
        let rows: Vec<_> = rows.collect();
        if rows.is_empty() {
            return Ok(());
        }
        writeln!(self.out)?;
        terminal::table(self.out, self.palette, header, &rows)
    }
}
