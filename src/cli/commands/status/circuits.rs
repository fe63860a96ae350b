//! The list of the circuits that are busy or blocked.

use std::io;

use super::page::{StatusPage, age, since};
use crate::daemon::status::{CircuitReport, NeighbourReport};

/// Lists the circuits in the report, which holds only the blocked ones if `is_blocked_only`.
pub fn list(page: &mut StatusPage, is_blocked_only: bool) -> io::Result<()> {
    let status = page.status;
    if !status.neighbours.iter().any(|it| it.follows_circuits) {
        let why = match &status.neighbours[..] {
            [one] if one.routes.is_empty() || one.kind == "transfer-point" => {
                format!("No circuit ends at {}; name a peer or a switch.", one.name)
            }
            _ => "A standby follows no circuits; ask the active gateway.".into(),
        };
        return writeln!(page.out, "\n{why}");
    }
    if status.neighbours.iter().all(|it| circuits(it).is_empty()) {
        let what = if is_blocked_only { "blocked" } else { "busy or blocked" };
        writeln!(page.out, "\nNo circuit is known to be {what}.")?;
    } else if is_blocked_only {
        let rows = status.neighbours.iter().flat_map(|neighbour| {
            circuits(neighbour).chunk_by(is_same_blocking).map(|run| blocked_row(neighbour, run))
        });
        page.table(["NEIGHBOUR", "BETWEEN", "CIC", "STATE", "SINCE UTC", "BLOCKED BY"], rows)?;
    } else {
        let rows = status.neighbours.iter().flat_map(circuits).map(row);
        page.table(["BETWEEN", "CIC", "STATE", "DIRECTION", "SINCE UTC", "BLOCKED BY"], rows)?;
    }
    let uptime = age(status.uptime_seconds);
    writeln!(
        page.out,
        "\nThe gateway knows only what it has screened since it started, {uptime} ago."
    )
}

fn circuits(neighbour: &NeighbourReport) -> &[CircuitReport] {
    neighbour.circuits.as_deref().unwrap_or_default()
}

fn row(circuit: &CircuitReport) -> [String; 6] {
    [
        between(circuit),
        circuit.cic.to_string(),
        circuit.state.clone(),
        circuit.direction.clone().unwrap_or_else(|| "-".into()),
        since(&circuit.since).into(),
        blocked_by(circuit),
    ]
}

/// One row for consecutive circuits, since blocking mostly comes by the group.
fn blocked_row(neighbour: &NeighbourReport, run: &[CircuitReport]) -> [String; 6] {
    let [between, mut cics, state, _, since, blocked_by] = row(&run[0]);
    if let [_, .., last] = run {
        cics += &format!("-{}", last.cic);
    }
    [neighbour.name.clone(), between, cics, state, since, blocked_by]
}

fn is_same_blocking(one: &CircuitReport, next: &CircuitReport) -> bool {
    let facts = |it| (between(it), blocked_by(it));
    one.cic + 1 == next.cic
        && (&one.state, &one.since.time) == (&next.state, &next.since.time)
        && facts(one) == facts(next)
}

fn between(circuit: &CircuitReport) -> String {
    format!("{} and {}", circuit.point_code, circuit.far_point_code)
}

/// Each exchange that holds the circuit blocked, with its reasons: `2002 (maintenance)`.
fn blocked_by(circuit: &CircuitReport) -> String {
    let ends = [
        (circuit.point_code, &circuit.blocked_by_peer),
        (circuit.far_point_code, &circuit.blocked_by_far_end),
    ];
    let blockers = ends.into_iter().filter(|(_, reasons)| !reasons.is_empty());
    let blockers = blockers.map(|(code, reasons)| format!("{code} ({})", reasons.join(", ")));
    Some(Vec::from_iter(blockers).join(", ")).filter(|it| !it.is_empty()).unwrap_or("-".into())
}
