//! A copy of the counters as Prometheus text.
//!
//! Only the exporter's formatting is used. Its registry keeps every histogram sample until the
//! next scrape, and cannot forget the series of a peer that a reload has removed.

use std::fmt::Display;

use metrics::{Key, Label};
use metrics_exporter_prometheus::LabelSet;
use metrics_exporter_prometheus::formatting::{
    write_help_line, write_metric_line, write_type_line,
};

use super::{Counters, Flow, TRANSIT_BOUNDS, Tally};
use crate::link::DropReason;
use crate::observe::audit::Loss;
use crate::observe::message::Class;
use crate::st763::{Direction, UserPart};

/// The types and causes whose series exist from the start. The others appear when first seen.
const USUAL_ISUP: &[&str] = &[
    "IAM", "SAM", "ACM", "CPG", "CON", "ANM", "REL", "RLC", "RSC", "GRS", "GRA", "BLO", "BLA",
    "UBL", "UBA", "other",
];
const USUAL_TUP: &[&str] = &[
    "IAM", "IAI", "SAM", "SAO", "ACM", "ANC", "CBK", "CLF", "RLG", "CFL", "SSB", "RSC", "GRS",
    "GRA", "BLO", "UBL", "other",
];
const USUAL_CAUSES: &[usize] = &[1, 3, 16, 17, 18, 19, 21, 27, 28, 29, 31, 34, 41, 42, 65, 88, 102];

pub struct Snapshot {
    pub counters: Counters,
    pub links: Vec<LinkGauges>,
    /// By neighbour: whether all its point codes can be reached.
    pub routes_up: Vec<bool>,
    pub audit_lost: [u64; Loss::ALL.len()],
}

pub struct LinkGauges {
    pub peer: String,
    pub link: String,
    pub up: bool,
    pub locked: bool,
    pub queued: usize,
}

impl Snapshot {
    pub fn render(&self) -> String {
        let mut page = Page::default();
        self.messages(&mut page);
        self.calls(&mut page);
        self.accounts(&mut page);
        self.links(&mut page);
        self.transit(&mut page);
        self.daemon(&mut page);
        page.text
    }

    fn flows(&self) -> impl Iterator<Item = (&Tally, Direction, [(&'static str, &str); 2])> {
        self.counters.tallies.iter().flat_map(|tally| {
            let labels = |direction: Direction| [peer(tally), ("direction", direction.name())];
            Direction::BOTH.map(|direction| (tally, direction, labels(direction)))
        })
    }

    fn messages(&self, page: &mut Page) {
        page.counter("varco_messages_total", "Messages received from, or queued for, a neighbour.");
        for (tally, direction, [peer, way]) in self.flows() {
            for class in Class::all() {
                let count = tally.flow(direction).messages[class.index()];
                let usual = match (tally.subject.user_part, class) {
                    (Some(UserPart::Isup), Class::Isup(_)) => USUAL_ISUP,
                    (Some(UserPart::Tup), Class::Tup(_)) => USUAL_TUP,
                    _ => &[],
                };
                if count > 0 || usual.contains(&class.name()) {
                    let user_part = ("user_part", class.user_part());
                    page.sample(&[peer, way, user_part, ("type", class.name())], count);
                }
            }
        }
        page.counter("varco_rule_hits_total", "Messages on which a rule acted, or would have.");
        for (tally, direction, [peer, way]) in self.flows() {
            for (hit, count) in tally.hits(direction) {
                let (rule, action) = (("rule", hit.rule.id()), ("action", hit.action.name()));
                page.sample(&[peer, way, rule, action, ("mode", hit.mode().name())], count);
            }
        }
    }

    /// Calls are followed at the border with a peer.
    fn calls(&self, page: &mut Page) {
        let borders = || self.flows().filter(|(tally, ..)| tally.subject.interface.is_some());
        let mut family = |name, help, count: fn(&Flow) -> u64| {
            page.counter(name, help);
            borders().for_each(|(tally, way, labels)| page.sample(&labels, count(tally.flow(way))));
        };
        family("varco_calls_total", "Call attempts, by the call's direction.", |f| f.calls);
        family("varco_answers_total", "Answered calls, by the call's direction.", |f| f.answers);
        page.counter("varco_releases_total", "Released calls, by the release's direction.");
        for (tally, direction, [peer, way]) in borders() {
            for (cause, &count) in tally.flow(direction).releases.iter().enumerate() {
                if count > 0 || USUAL_CAUSES.contains(&cause) {
                    page.sample(&[peer, way, ("cause", &cause.to_string())], count);
                }
            }
        }
    }

    fn accounts(&self, page: &mut Page) {
        let tallies = &self.counters.tallies;
        page.counter("varco_dropped_total", "Messages lost for any reason but a rule.");
        for tally in tallies {
            for reason in DropReason::ALL {
                let count = tally.dropped[reason as usize];
                page.sample(&[peer(tally), ("reason", reason.name())], count);
            }
        }
        let mut family = |name, help, count: fn(&Tally) -> u64| {
            page.counter(name, help);
            tallies.iter().for_each(|tally| page.sample(&[peer(tally)], count(tally)));
        };
        family("varco_discarded_total", "A neighbour's messages that a rule stopped.", |tally| {
            tally.discarded
        });
        family(
            "varco_absorbed_total",
            "A neighbour's messages that the gateway answered, held or converted.",
            |tally| tally.absorbed,
        );
        family(
            "varco_generated_total",
            "Messages that the gateway made for a neighbour.",
            |tally| tally.generated,
        );
        family(
            "varco_unacknowledged_releases_total",
            "Releases by the gateway that went unanswered until it reset the circuit.",
            |tally| tally.unacknowledged,
        );
    }

    fn links(&self, page: &mut Page) {
        let mut family = |name, help, value: fn(&LinkGauges) -> usize| {
            page.gauge(name, help);
            for link in &self.links {
                page.sample(&[("peer", &link.peer), ("link", &link.link)], value(link));
            }
        };
        family("varco_link_up", "Whether a link can carry traffic.", |link| link.up.into());
        family("varco_link_locked", "Whether the operator has locked a link.", |l| l.locked.into());
        family("varco_queue_bytes", "What waits to be sent on a link.", |link| link.queued);
        page.gauge("varco_route_up", "Whether every point code of a neighbour can be reached.");
        for (tally, &up) in self.counters.tallies.iter().zip(&self.routes_up) {
            page.sample(&[peer(tally)], u8::from(up));
        }
    }

    fn transit(&self, page: &mut Page) {
        let help = "From the read that brought a message to the write that sent it on.";
        page.family("varco_transit_seconds", "histogram", help);
        let bounds = TRANSIT_BOUNDS.iter().map(|&micros| (micros as f64 / 1e6).to_string());
        let mut count = 0;
        for (bound, messages) in bounds.chain(["+Inf".into()]).zip(self.counters.transit_buckets) {
            count += messages;
            page.line(Some("bucket"), &[("le", &bound)], count);
        }
        page.line(Some("sum"), &[], self.counters.transit_seconds);
        page.line(Some("count"), &[], count);
    }

    fn daemon(&self, page: &mut Page) {
        page.counter("varco_reloads_total", "Attempts to reload the configuration.");
        page.sample(&[("result", "ok")], self.counters.reloads_ok);
        page.sample(&[("result", "failed")], self.counters.reloads_failed);
        page.gauge("varco_last_reload_successful", "0 from a failed reload until one succeeds.");
        page.sample(&[], u8::from(!self.counters.last_reload_failed));
        page.counter("varco_audit_lost_total", "Records that did not reach the audit log.");
        for (reason, count) in Loss::ALL.into_iter().zip(self.audit_lost) {
            page.sample(&[("reason", reason.name())], count);
        }
        page.gauge("varco_build_info", "Always 1, with the version as a label.");
        page.sample(&[("version", env!("CARGO_PKG_VERSION"))], 1);
    }
}

fn peer(tally: &Tally) -> (&'static str, &str) {
    ("peer", &tally.subject.name)
}

#[derive(Default)]
struct Page {
    text: String,
    /// The family that samples now belong to.
    name: &'static str,
}

impl Page {
    fn counter(&mut self, name: &'static str, help: &str) {
        self.family(name, "counter", help);
    }

    fn gauge(&mut self, name: &'static str, help: &str) {
        self.family(name, "gauge", help);
    }

    fn family(&mut self, name: &'static str, kind: &str, help: &str) {
        self.name = name;
        write_help_line(&mut self.text, name, None, None, help);
        write_type_line(&mut self.text, name, None, None, kind);
    }

    fn sample(&mut self, labels: &[(&'static str, &str)], value: impl Display) {
        self.line(None, labels, value);
    }

    fn line(
        &mut self,
        suffix: Option<&'static str>,
        labels: &[(&'static str, &str)],
        value: impl Display,
    ) {
        let labels = labels.iter().map(|&(name, value)| Label::new(name, value.to_owned()));
        let key = Key::from_parts(self.name, labels.collect::<Vec<_>>());
        let labels = LabelSet::from_key_and_global(&key, &Default::default());
        write_metric_line::<&str, _>(&mut self.text, self.name, suffix, &labels, None, value, None);
    }
}
