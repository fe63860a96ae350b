//! Every metric of the gateway. An entry gives a metric's name, its help text, and its series.

use super::counters::{DirectionCounters, NeighbourCounters};
use super::page::{MetricsPage, SeriesLabels, labels};
use super::process;
use super::snapshot::{LinkGauges, MetricsSnapshot};
use crate::circuit::CallOutcome;
use crate::gateway::Role;
use crate::link::DropReason;
use crate::observe::audit::Loss;
use crate::st763::{Direction, UserPart};
use crate::wire::kind::MessageKind;

/// The message types and release causes whose series exist from the start. Any other series
/// appears when it is first counted.
const USUAL_ISUP: &[&str] = &[
    "IAM", "SAM", "ACM", "CPG", "CON", "ANM", "REL", "RLC", "RSC", "GRS", "GRA", "BLO", "BLA",
    "UBL", "UBA", "other",
];
const USUAL_TUP: &[&str] = &[
    "IAM", "IAI", "SAM", "SAO", "ACM", "ANC", "CBK", "CLF", "RLG", "CFL", "SSB", "RSC", "GRS",
    "GRA", "BLO", "UBL", "other",
];
const USUAL_CAUSES: &[usize] = &[1, 3, 16, 17, 18, 19, 21, 27, 28, 29, 31, 34, 41, 42, 65, 88, 102];

/// A snapshot, with the metrics of this process, in Prometheus's text format.
pub fn render(snapshot: &MetricsSnapshot) -> String {
    let mut page = MetricsPage::new();
    traffic(&mut page, snapshot);
    calls(&mut page, snapshot);
    call_records(&mut page, snapshot);
    links(&mut page, snapshot);
    lines(&mut page, snapshot);
    pair(&mut page, snapshot);
    daemon(&mut page, snapshot);
    process::publish(&mut page);
    page.render()
}

fn traffic(page: &mut MetricsPage, snapshot: &MetricsSnapshot) {
    page.counter(
        "varco_messages_total",
        "Messages received from, or queued for, a neighbour.",
        directions(snapshot).flat_map(messages_by_type),
    );
    page.counter(
        "varco_rule_hits_total",
        "Messages on which a rule acted, or would have.",
        directions(snapshot).flat_map(hits_by_rule),
    );
    page.counter(
        "varco_discarded_total",
        "A neighbour's messages that a rule stopped.",
        per_neighbour(snapshot, |counters| counters.discarded),
    );
    page.counter(
        "varco_absorbed_total",
        "A neighbour's messages that the gateway answered, held or converted.",
        per_neighbour(snapshot, |counters| counters.absorbed),
    );
    page.counter(
        "varco_generated_total",
        "Messages that the gateway made for a neighbour.",
        per_neighbour(snapshot, |counters| counters.generated),
    );
    page.counter(
        "varco_dropped_total",
        "Messages lost for any reason but a rule.",
        snapshot.counters.neighbours.iter().flat_map(drops_by_reason),
    );
    page.histogram(
        "varco_transit_seconds",
        "From the read that brought a message to the write that sent it on.",
        [(labels([]), &snapshot.counters.transit)],
    );
}

fn calls(page: &mut MetricsPage, snapshot: &MetricsSnapshot) {
    page.counter(
        "varco_calls_total",
        "Call attempts, by the call's direction.",
        per_border_direction(snapshot, |counters| counters.calls),
    );
    page.counter(
        "varco_answers_total",
        "Answered calls, by the call's direction.",
        per_border_direction(snapshot, |counters| counters.answers),
    );
    page.counter(
        "varco_releases_total",
        "Released calls, by the release's direction.",
        border_directions(snapshot).flat_map(releases_by_cause),
    );
    page.counter(
        "varco_call_outcomes_total",
        "Calls that have ended, by the call's direction.",
        border_directions(snapshot).flat_map(calls_by_outcome),
    );
    page.fractional_counter(
        "varco_call_seconds_total",
        "The time from answer to release of the calls that have ended.",
        per_border_direction(snapshot, |counters| counters.conversation.as_secs_f64()),
    );
    page.counter(
        "varco_emergency_calls_total",
        "Attempts to call an emergency number.",
        per_border_direction(snapshot, |counters| counters.emergency_calls),
    );
    page.histogram(
        "varco_post_dial_delay_seconds",
        "From a call's last digit until the called user is alerted.",
        per_border_direction(snapshot, |counters| &counters.post_dial_delays),
    );
    page.gauge(
        "varco_circuits",
        "A peer's circuits that are busy, and those that are blocked.",
        circuits_by_state(snapshot),
    );
    page.counter(
        "varco_unacknowledged_releases_total",
        "Releases by the gateway that went unanswered until it reset the circuit.",
        per_neighbour(snapshot, |counters| counters.unacknowledged_releases),
    );
}

fn call_records(page: &mut MetricsPage, MetricsSnapshot { call_records, .. }: &MetricsSnapshot) {
    page.counter(
        "varco_call_records_total",
        "Call records that have been written.",
        [(labels([]), call_records.written)],
    );
    page.counter(
        "varco_call_records_lost_total",
        "Call records that did not reach their file.",
        [(Loss::QueueFull, call_records.queue_full), (Loss::WriteError, call_records.write_errors)]
            .map(|(reason, count)| (labels([("reason", reason.name())]), count)),
    );
    page.gauge(
        "varco_call_records_waiting",
        "Call records that wait for the disk.",
        [(labels([]), call_records.waiting as f64)],
    );
}

fn links(page: &mut MetricsPage, snapshot: &MetricsSnapshot) {
    page.counter(
        "varco_link_messages_total",
        "Messages of the user parts that a link has received and sent.",
        per_link_direction(snapshot, |link| link.counters.messages),
    );
    page.counter(
        "varco_link_bytes_total",
        "The length of those messages, with the headers of the link's protocol.",
        per_link_direction(snapshot, |link| link.counters.bytes),
    );
    page.counter(
        "varco_link_failures_total",
        "Times that a link has gone down other than by a lock, a reload or a shut-down.",
        per_link(snapshot, |link| link.counters.failures),
    );
    page.gauge(
        "varco_link_up",
        "Whether a link can carry traffic.",
        per_link(snapshot, |link| link.up),
    );
    page.gauge(
        "varco_link_locked",
        "Whether the operator has locked a link.",
        per_link(snapshot, |link| link.locked),
    );
    page.gauge(
        "varco_queue_bytes",
        "What waits to be sent on a link.",
        per_link(snapshot, |link| link.queued as f64),
    );
    page.gauge(
        "varco_route_up",
        "Whether every point code of a neighbour can be reached.",
        (snapshot.counters.neighbours.iter().zip(&snapshot.routes_up))
            .filter_map(|(neighbour, &up)| Some((labels([peer(neighbour)]), up?))),
    );
}

fn pair(page: &mut MetricsPage, MetricsSnapshot { role, .. }: &MetricsSnapshot) {
    page.gauge(
        "varco_mate_up",
        "Whether the link to the other gateway of the pair is up.",
        role.map(|role| (labels([]), role != Role::Alone)),
    );
    page.gauge(
        "varco_mate_active",
        "Whether this gateway screens, as the active one or alone.",
        role.map(|role| (labels([]), role != Role::Standby)),
    );
}

fn lines(page: &mut MetricsPage, snapshot: &MetricsSnapshot) {
    let lines = || per_link(snapshot, |link| link.line).filter_map(|(of, line)| Some((of, line?)));
    page.gauge(
        "varco_line_alarm",
        "Whether the E1 line of a link has an alarm.",
        lines().map(|(link, line)| (link, line.alarm.is_some())),
    );
    page.counter(
        "varco_line_events_total",
        "Alarms of a link's E1 line, and faults in what arrives on its timeslot.",
        lines().flat_map(|(link, line)| {
            let of_event = move |event| [link.clone(), labels([("event", event)])].concat();
            line.counts().map(move |(event, count)| (of_event(event), count))
        }),
    );
}

fn daemon(page: &mut MetricsPage, MetricsSnapshot { counters, audit_lost, .. }: &MetricsSnapshot) {
    page.counter(
        "varco_reloads_total",
        "Attempts to reload the configuration.",
        [
            (labels([("result", "ok")]), counters.reloads_ok),
            (labels([("result", "failed")]), counters.reloads_failed),
        ],
    );
    page.gauge(
        "varco_last_reload_successful",
        "0 from a failed reload until one succeeds.",
        [(labels([]), !counters.last_reload_failed)],
    );
    page.counter(
        "varco_audit_lost_total",
        "Records that did not reach the audit log.",
        Loss::ALL.map(|reason| labels([("reason", reason.name())])).into_iter().zip(*audit_lost),
    );
    page.gauge(
        "varco_build_info",
        "Always 1, with the version as a label.",
        [(labels([("version", env!("CARGO_PKG_VERSION"))]), 1)],
    );
}

/// One series for each neighbour, labelled `peer`.
fn per_neighbour(
    snapshot: &MetricsSnapshot,
    count: fn(&NeighbourCounters) -> u64,
) -> impl Iterator<Item = (SeriesLabels, u64)> {
    snapshot.counters.neighbours.iter().map(move |it| (labels([peer(it)]), count(it)))
}

/// One series for each direction of each border, labelled `peer` and `direction`.
fn per_border_direction<'a, T>(
    snapshot: &'a MetricsSnapshot,
    value: fn(&'a DirectionCounters) -> T,
) -> impl Iterator<Item = (SeriesLabels, T)> {
    border_directions(snapshot).map(move |it| (it.labels([]), value(it.counters())))
}

/// One series for each link, labelled `peer` and `link`.
fn per_link<T>(
    snapshot: &MetricsSnapshot,
    value: fn(&LinkGauges) -> T,
) -> impl Iterator<Item = (SeriesLabels, T)> {
    let names = |it: &LinkGauges| labels([("peer", it.peer.as_str()), ("link", &it.link)]);
    snapshot.links.iter().map(move |link| (names(link), value(link)))
}

fn per_link_direction(
    snapshot: &MetricsSnapshot,
    values: fn(&LinkGauges) -> [u64; 2],
) -> impl Iterator<Item = (SeriesLabels, u64)> {
    per_link(snapshot, values).flat_map(|(link, values)| {
        Direction::BOTH.map(|direction| {
            let series = [link.clone(), labels([("direction", direction.name())])].concat();
            (series, values[direction as usize])
        })
    })
}

fn messages_by_type(of: NeighbourDirection) -> impl Iterator<Item = (SeriesLabels, u64)> {
    MessageKind::all().filter_map(move |class| {
        let count = of.counters().messages[class.index()];
        let usual = match (of.neighbour.subject.user_part, class) {
            (Some(UserPart::Isup), MessageKind::Isup(_)) => USUAL_ISUP,
            (Some(UserPart::Tup), MessageKind::Tup(_)) => USUAL_TUP,
            _ => &[],
        };
        (count > 0 || usual.contains(&class.name()))
            .then(|| (of.labels([("user_part", class.user_part()), ("type", class.name())]), count))
    })
}

fn hits_by_rule(of: NeighbourDirection) -> impl Iterator<Item = (SeriesLabels, u64)> {
    of.neighbour.hits(of.direction).map(move |(hit, count)| {
        let (rule, action) = (("rule", hit.rule.id()), ("action", hit.action.name()));
        (of.labels([rule, action, ("mode", hit.mode().name())]), count)
    })
}

fn releases_by_cause(of: NeighbourDirection) -> impl Iterator<Item = (SeriesLabels, u64)> {
    (of.counters().releases.iter().enumerate())
        .filter(|&(cause, &count)| count > 0 || USUAL_CAUSES.contains(&cause))
        .map(move |(cause, &count)| (of.labels([("cause", &cause.to_string())]), count))
}

fn calls_by_outcome(of: NeighbourDirection) -> impl Iterator<Item = (SeriesLabels, u64)> {
    let series = CallOutcome::ALL.map(|outcome| of.labels([("outcome", outcome.name())]));
    series.into_iter().zip(of.counters().outcomes)
}

fn circuits_by_state(snapshot: &MetricsSnapshot) -> impl Iterator<Item = (SeriesLabels, u32)> {
    let neighbours = snapshot.counters.neighbours.iter().zip(&snapshot.circuits);
    neighbours.filter(|(it, _)| it.subject.interface.is_some()).flat_map(|(neighbour, counts)| {
        [("busy", counts.busy), ("blocked", counts.blocked)]
            .map(|(state, count)| (labels([peer(neighbour), ("state", state)]), count))
    })
}

fn drops_by_reason(of: &NeighbourCounters) -> impl Iterator<Item = (SeriesLabels, u64)> {
    (DropReason::ALL.into_iter())
        .map(|reason| (labels([peer(of), ("reason", reason.name())]), of.dropped[reason as usize]))
}

fn peer(neighbour: &NeighbourCounters) -> (&'static str, &str) {
    ("peer", &neighbour.subject.name)
}

/// The traffic from one neighbour, or to it.
#[derive(Clone, Copy)]
struct NeighbourDirection<'a> {
    neighbour: &'a NeighbourCounters,
    direction: Direction,
}

impl<'a> NeighbourDirection<'a> {
    fn counters(self) -> &'a DirectionCounters {
        self.neighbour.direction(self.direction)
    }

    /// The labels `peer` and `direction`, followed by `more`.
    fn labels<const N: usize>(self, more: [(&'static str, &str); N]) -> SeriesLabels {
        labels([peer(self.neighbour), ("direction", self.direction.name())].into_iter().chain(more))
    }
}

/// Both directions of every neighbour.
fn directions(snapshot: &MetricsSnapshot) -> impl Iterator<Item = NeighbourDirection<'_>> {
    snapshot.counters.neighbours.iter().flat_map(|neighbour| {
        Direction::BOTH.map(|direction| NeighbourDirection { neighbour, direction })
    })
}

/// Both directions of every peer. Calls are followed only at a border, which a switch has not.
fn border_directions(snapshot: &MetricsSnapshot) -> impl Iterator<Item = NeighbourDirection<'_>> {
    directions(snapshot).filter(|it| it.neighbour.subject.interface.is_some())
}
