//! A border on a fake clock, between a peer (2002) and a switch (1001) in phase 6.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::guard::Trunks;
use super::{Border, CallMark, Context, Fate, Leg, Passage, Report};
use crate::config::gateway::Timers;
use crate::numbering::Phase;
use crate::rules::testing::{TODAY, profile};
use crate::st763::Direction::{self, In, Out};
use crate::wire::mtp3::{Label, Msu, NetworkIndicator, PointCode};

pub const PEER: PointCode = PointCode::from_low_bits(2002);
pub const HOME: PointCode = PointCode::from_low_bits(1001);

/// A message that has left the border, with its direction.
pub type Sent = (Direction, Vec<u8>);

pub struct Rig {
    pub border: Border,
    pub now: Instant,
    pub sls: u8,
    pub marks: Vec<(Direction, CallMark)>,
    /// Every other report, in words.
    pub reports: Vec<String>,
}

impl Rig {
    pub fn new(interface: &str, keys: &str) -> Self {
        Self::with_trunks(interface, keys, Vec::new())
    }

    pub fn with_trunks(interface: &str, keys: &str, trunks: Trunks) -> Self {
        let border = Border::new(&profile(interface, keys), trunks);
        Self { border, now: Instant::now(), sls: 1, marks: Vec::new(), reports: Vec::new() }
    }

    fn label(&self, direction: Direction) -> Label {
        let inwards = Label { opc: PEER, dpc: HOME, sls: self.sls };
        if direction == In { inwards } else { inwards.reversed() }
    }

    pub fn send(&mut self, direction: Direction, payload: &[u8]) -> Vec<Sent> {
        let screen = self.border.screen();
        let service = screen.interface().user_part().service();
        let label = self.label(direction);
        let msu = Msu { network: NetworkIndicator::NATIONAL, priority: 0, service, label, payload };
        let (from, to) = match direction {
            In => (screen.phase(), Phase::CURRENT),
            Out => (Phase::CURRENT, screen.phase()),
        };
        let passage = Passage {
            direction,
            from,
            to,
            en_bloc: false,
            foreign_network: false,
            congested: false,
        };
        self.run(|border, cx| match border.handle(&msu, &passage, cx) {
            Fate::Forward => Some((direction, payload.to_vec())),
            Fate::Rewritten(payload) => Some((direction, payload.to_vec())),
            Fate::Absorbed | Fate::Discarded | Fate::Shed => None,
        })
    }

    /// Lets time pass from one deadline to the next.
    pub fn wait(&mut self, seconds: u64) -> Vec<Sent> {
        let end = self.now + Duration::from_secs(seconds);
        let mut sent = Vec::new();
        while let Some(deadline) = self.border.poll_timeout().filter(|&deadline| deadline <= end) {
            self.now = deadline;
            sent.extend(self.run(|border, cx| {
                border.handle_timeout(cx);
                None
            }));
        }
        self.now = end;
        sent
    }

    fn run(&mut self, work: impl FnOnce(&mut Border, &mut Context) -> Option<Sent>) -> Vec<Sent> {
        let mut generated = VecDeque::new();
        let mut report = |report: Report| match report {
            Report::Call { direction, mark } => self.marks.push((direction, mark)),
            Report::Hit { hit, .. } => self.reports.push(hit.rule.to_string()),
            Report::Unacknowledged(circuit) => {
                self.reports.push(format!("unacknowledged {}", circuit.cic))
            }
            Report::Mcid { identity, .. } => self.reports.push(match identity {
                Some(identity) if identity.from_iam => {
                    format!("{} from the IAM", identity.number.signals())
                }
                Some(identity) => identity.number.signals().to_string(),
                None => "no identity".to_owned(),
            }),
        };
        let timers = &Timers::default();
        let mut cx = Context {
            now: self.now,
            today: TODAY,
            timers,
            generated: &mut generated,
            report: &mut report,
            emergency: false,
        };
        let forwarded = work(&mut self.border, &mut cx);
        let generated = generated.into_iter().map(|message| {
            let direction = if message.next == Leg::Link { Out } else { In };
            assert_eq!(message.header.label, self.label(direction));
            (direction, message.payload.to_vec())
        });
        forwarded.into_iter().chain(generated).collect()
    }

    #[track_caller]
    pub fn passes(&mut self, direction: Direction, payload: &[u8]) {
        assert_eq!(self.send(direction, payload), [(direction, payload.to_vec())]);
    }

    #[track_caller]
    pub fn absorbs(&mut self, direction: Direction, payload: &[u8]) {
        assert_eq!(self.send(direction, payload), []);
    }

    /// Expects nothing but `reply`, sent back.
    #[track_caller]
    pub fn answers(&mut self, direction: Direction, payload: &[u8], reply: &[u8]) {
        assert_eq!(self.send(direction, payload), [(direction.reversed(), reply.to_vec())]);
    }

    /// Expects no timer to send anything, ever.
    #[track_caller]
    pub fn stays_quiet(&mut self) {
        assert_eq!(self.wait(3600), []);
        assert_eq!(self.border.poll_timeout(), None);
    }

    pub fn states(&self) -> Vec<&'static str> {
        self.border.circuits().map(|status| status.state).collect()
    }
}
