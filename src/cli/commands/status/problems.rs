//! What is wrong with a gateway, with the gravest first.

use std::io;

use super::page::{StatusPage, age, each, since};
use crate::daemon::status::{GatewayReport, LinkReport, NeighbourReport, RouteReport};
use crate::link::RouteStatus;
use crate::text::counted;

/// How many problems of one kind are shown unasked, so that no kind pushes another off the screen.
const MAX_OF_A_KIND: usize = 4;

/// A queue is backed up beyond this length, as for the alert `VarcoQueueBackedUp`.
const LONG_QUEUE: usize = 64 * 1024;

/// The gravest kind is declared first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum ProblemKind {
    Gateway,
    RouteUnavailable,
    LinkDown,
    LinkLocked,
    RouteRestricted,
    QueueBackedUp,
    Blocking,
    Records,
}

/// A sentence, in two parts: what is wrong, which stands out, and the rest.
pub struct StatusProblem {
    kind: ProblemKind,
    lead: String,
    rest: String,
}

impl StatusProblem {
    fn new(kind: ProblemKind, lead: impl Into<String>, rest: impl Into<String>) -> Self {
        Self { kind, lead: lead.into(), rest: rest.into() }
    }
}

pub fn find(status: &GatewayReport) -> Vec<StatusProblem> {
    let mut problems = of_gateway(status);
    problems.extend(each(status, |it| &it.routes).filter_map(of_route));
    problems.extend(each(status, |it| &it.links).filter_map(of_link));
    problems.extend(status.neighbours.iter().filter_map(of_circuits));
    problems.sort_by_key(|problem| problem.kind);
    problems
}

pub fn show(page: &mut StatusPage, problems: &[StatusProblem], is_whole: bool) -> io::Result<()> {
    if !problems.is_empty() {
        writeln!(page.out)?;
    }
    let max = if is_whole { usize::MAX } else { MAX_OF_A_KIND };
    for alike in problems.chunk_by(|one, other| one.kind == other.kind) {
        for StatusProblem { kind, lead, rest } in alike.iter().take(max) {
            let is_grave = *kind <= ProblemKind::LinkDown;
            let style = if is_grave { page.palette.bad } else { page.palette.notice };
            writeln!(page.out, "{style}{lead}{style:#}{rest}")?;
        }
        if let more @ 1.. = alike.len().saturating_sub(max) {
            writeln!(page.out, "  and {more} more of this kind, which `varco status --all` lists")?;
        }
    }
    Ok(())
}

fn of_gateway(status: &GatewayReport) -> Vec<StatusProblem> {
    let mut problems = Vec::new();
    let mut add = |lead: &str, rest: &str| {
        problems.push(StatusProblem::new(ProblemKind::Gateway, lead, rest));
    };
    if !status.last_reload_successful {
        add("The last reload failed", "; `varco reload` says why.");
    }
    if status.mate.as_ref().is_some_and(|mate| !mate.up) {
        add("The mate link is down", ", so this gateway works alone.");
    }
    if let Some(mate) = status.mate.as_ref().filter(|mate| !mate.differences.is_empty()) {
        add("The two configurations differ in:", &format!(" {}", mate.differences.join(", ")));
    }
    for (lead, why) in [
        ("Call records are not being written", &status.call_records_problem),
        ("The audit log is not being written", &status.audit_log_problem),
    ] {
        let problem = |why| StatusProblem::new(ProblemKind::Records, lead, format!(": {why}"));
        problems.extend(why.as_ref().map(problem));
    }
    problems
}

fn of_route((neighbour, route): (&NeighbourReport, &RouteReport)) -> Option<StatusProblem> {
    let kind = match route.state.as_str() {
        state if state == RouteStatus::Allowed.name() => return None,
        state if state == RouteStatus::Restricted.name() => ProblemKind::RouteRestricted,
        _ => ProblemKind::RouteUnavailable,
    };
    let lead = format!("The route to {} ({}) is {}", neighbour.name, route.point_code, route.state);
    let via = route.via.as_ref().map(|via| format!(" via {via}")).unwrap_or_default();
    Some(StatusProblem::new(kind, lead, via))
}

fn of_link((neighbour, link): (&NeighbourReport, &LinkReport)) -> Option<StatusProblem> {
    let LinkReport { name, state, queued_bytes, .. } = link;
    let name = format!("{} link {name}", neighbour.name);
    if link.up && !link.locked {
        let (lead, rest) = (format!("{name} is backed up"), format!(": {queued_bytes} bytes wait"));
        return (*queued_bytes > LONG_QUEUE)
            .then(|| StatusProblem::new(ProblemKind::QueueBackedUp, lead, rest));
    }
    let (kind, lead) = match (link.locked, state.as_str()) {
        (true, _) => (ProblemKind::LinkLocked, format!("{name} is locked, and down")),
        (false, "down") => (ProblemKind::LinkDown, format!("{name} is down")),
        (false, _) => (ProblemKind::LinkDown, format!("{name} is {state}, and down")),
    };
    let mut rest = format!(" since {} UTC ({})", since(&link.since), age(link.since.seconds));
    if let Some(problem) = link.last_problem.as_ref().filter(|_| !link.locked) {
        rest.extend([": ", problem]);
    }
    Some(StatusProblem::new(kind, lead, rest))
}

fn of_circuits(neighbour: &NeighbourReport) -> Option<StatusProblem> {
    let blocked = Some(neighbour.calls.as_ref()?.blocked_circuits).filter(|&count| count > 0)?;
    let lead = format!("{} has {}", neighbour.name, counted(blocked, "blocked circuit"));
    Some(StatusProblem::new(ProblemKind::Blocking, lead, "; see `varco status --blocked`"))
}
