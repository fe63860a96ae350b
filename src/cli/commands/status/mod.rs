//! `varco status`: what is wrong with a running gateway, and then what it carries.

mod circuits;
mod page;
mod problems;
mod tables;

use std::io::{self, Write};
use std::process::ExitCode;

use self::page::{StatusPage, age};
use crate::cli::arguments::GatewayArgs;
use crate::cli::outcome::Outcome;
use crate::cli::terminal::{self, Palette};
use crate::daemon::control::{ClientError, ControlRequest, ControlTarget};
use crate::daemon::status::{CircuitSlice, GatewayReport, MateReport};
use crate::text::counted;

/// A gateway's tables are shown whole if they fit in 80 columns by 24 lines, with the heading and
/// the prompt.
const SCREEN_COLUMNS: usize = 80;
const SCREEN_LINES: usize = 21;

/// Show what is wrong with the running gateway, and its links, routes and calls
///
/// A gateway that is too large for one screen is summed up. Times are in UTC.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco status
  varco status --blocked
  varco status --peer acme --circuits
  varco status --config /etc/varco/varco.toml --json")]
pub struct StatusArgs {
    /// Show all there is of this peer, switch or transfer point
    #[arg(long, value_name = "NAME")]
    peer: Option<String>,
    /// Show all there is of every neighbour
    #[arg(short, long)]
    all: bool,
    /// List the circuits that are busy or blocked
    #[arg(long)]
    circuits: bool,
    /// List only the circuits that are blocked
    #[arg(long)]
    blocked: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    gateway: GatewayArgs,
}

pub fn run(StatusArgs { peer, all, circuits, blocked, json, gateway }: StatusArgs) -> Outcome {
    let (is_named, lists_circuits) = (peer.is_some(), circuits || blocked);
    let request = ControlRequest::Status { peer, circuits: lists_circuits, blocked };
    let status = fetch(&gateway.target(), &request, lists_circuits)?;
    let (mut out, palette) = terminal::stdout();
    if json {
        terminal::json_line(&mut out, &status)?;
    } else {
        let mut page = StatusPage { out: &mut out, palette, status: &status };
        let is_whole = all || is_named;
        heading(&mut page, is_whole)?;
        if all || (is_named && !blocked) {
            tables::everything(&mut page)?;
        } else if !lists_circuits {
            if fits_the_screen(&status)? {
                tables::usual(&mut page)?;
            } else {
                tables::summary(&mut page)?;
            }
        }
        if lists_circuits {
            circuits::list(&mut page, blocked)?;
        }
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

/// Asks for the report, and gathers into it the slices of circuits that follow.
fn fetch(
    target: &ControlTarget,
    request: &ControlRequest,
    lists_circuits: bool,
) -> Result<GatewayReport, ClientError> {
    let (mut status, mut client) = target.ask::<GatewayReport>(request)?;
    while lists_circuits && let Some(CircuitSlice { neighbour, circuits }) = client.next()? {
        if let Some(neighbour) = status.neighbours.get_mut(neighbour) {
            neighbour.circuits.get_or_insert_default().extend(circuits);
        }
    }
    Ok(status)
}

fn heading(page: &mut StatusPage, is_whole: bool) -> io::Result<()> {
    let Palette { good, bad, .. } = page.palette;
    let GatewayReport { version, pid, uptime_seconds, ready, mate, .. } = page.status;
    let (style, state) =
        if *ready { (good, "ready") } else { (bad, "not ready: no call can cross") };
    let uptime = age(*uptime_seconds);
    write!(page.out, "varco {version}, process {pid}, up {uptime}, {style}{state}{style:#}")?;
    let problems = problems::find(page.status);
    match problems.len() {
        0 => writeln!(page.out, ", no problems")?,
        count => writeln!(page.out, ", {bad}{}{bad:#}", counted(count, "problem"))?,
    }
    if let Some(MateReport { role, version: Some(version), .. }) = mate {
        writeln!(page.out, "This gateway is {role}; its mate runs {version}.")?;
    }
    problems::show(page, &problems, is_whole)
}

fn fits_the_screen(status: &GatewayReport) -> io::Result<bool> {
    let mut out = Vec::new();
    tables::usual(&mut StatusPage { out: &mut out, palette: Palette::default(), status })?;
    let text = String::from_utf8_lossy(&out);
    Ok(text.lines().count() <= SCREEN_LINES
        && text.lines().all(|line| line.chars().count() <= SCREEN_COLUMNS))
}
