//! The daemon's own border with one peer, run on a clock that `explain` and `audit` supply.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::civil::Date;

use super::describe::Octets;
use super::input;
use crate::circuit::{Border, CallMark, Context, Fate, Generated, Passage, Report};
use crate::clock;
use crate::config::gateway::Timers;
use crate::config::profile::Profile;
use crate::numbering::Phase;
use crate::rules::Hit;
use crate::st763::{Action, Direction, Mode, Rule};
use crate::wire::isup::Cause;
use crate::wire::mtp3::{Msu, NetworkIndicator};
use crate::wire::tup::Dialect;

/// The profile, and what a gateway file would say of our own side.
#[derive(clap::Args)]
pub struct Setting {
    /// The peer's profile
    #[arg(long, value_name = "FILE")]
    pub profile: PathBuf,
    /// The numbering phase of our own switch
    #[arg(long, default_value = "6", value_parser = input::phase)]
    phase: Phase,
    /// Our own switch sends every called number whole, so its IAMs are never held
    #[arg(long)]
    en_bloc: bool,
    /// The day, as YYYY-MM-DD, by which `test_calls_until` is judged [default: the message's]
    #[arg(long)]
    date: Option<Date>,
}

pub struct Rehearsal<'a> {
    setting: &'a Setting,
    pub profile: &'a Profile,
    /// That of the peer's links.
    pub network: NetworkIndicator,
    timers: Timers,
    border: Border,
    now: Instant,
    today: Date,
}

/// What a border did, beyond the fate of the message in hand.
#[derive(Default)]
pub struct Effects {
    pub findings: Vec<Finding>,
    pub generated: VecDeque<Generated>,
    /// For how long a lone message waited for digits.
    pub held: Option<Duration>,
}

/// A rule that a message broke.
#[derive(Clone)]
pub struct Finding {
    pub direction: Direction,
    pub hit: Hit,
    /// Without its payload, which is `before`.
    header: Msu<'static>,
    before: Vec<u8>,
    /// What went on, if anything did.
    pub after: Option<Vec<u8>>,
    /// With which the call was released, if it was.
    pub cause: Option<Cause>,
}

impl<'a> Rehearsal<'a> {
    pub fn new(setting: &'a Setting, profile: &'a Profile) -> Self {
        Self {
            setting,
            profile,
            network: NetworkIndicator::NATIONAL,
            timers: Timers::default(),
            border: Border::new(profile, Vec::new()),
            now: Instant::now(),
            today: clock::today(),
        }
    }

    pub fn set_date(&mut self, since_epoch: Duration) {
        let seconds = since_epoch.as_secs().try_into().unwrap_or(i64::MAX);
        let time = Timestamp::from_second(seconds).unwrap_or(Timestamp::MAX);
        self.today = clock::date_of(time);
    }

    pub fn cross(&mut self, msu: &Msu, direction: Direction, effects: &mut Effects) -> Fate {
        let (peer, home) = (&self.profile.numbering, self.setting);
        let (from, to, en_bloc) = match direction {
            Direction::In => (peer.phase, home.phase, peer.en_bloc),
            Direction::Out => (home.phase, peer.phase, home.en_bloc),
        };
        let foreign_network = msu.network != self.network;
        let passage = Passage { direction, from, to, en_bloc, foreign_network, congested: false };
        self.at_border(effects, |border, cx| border.handle(msu, &passage, cx))
    }

    /// Takes a message that no other follows, so that if it is held its timer runs out.
    pub fn cross_alone(&mut self, msu: &Msu, direction: Direction) -> (Fate, Effects) {
        let mut effects = Effects::default();
        let fate = self.cross(msu, direction, &mut effects);
        if fate == Fate::Absorbed && effects.generated.is_empty() && effects.findings.is_empty() {
            effects.held = Some(self.timers.overlap);
            self.wait(self.timers.overlap, &mut effects);
        }
        (fate, effects)
    }

    /// Lets time pass, and each timer run out when it is due.
    pub fn wait(&mut self, time: Duration, effects: &mut Effects) {
        let until = self.now + time;
        while let Some(due) = self.border.poll_timeout().filter(|&due| due <= until) {
            self.now = self.now.max(due);
            self.at_border(effects, Border::handle_timeout);
        }
        self.now = until;
    }

    fn at_border<T>(
        &mut self,
        effects: &mut Effects,
        work: impl FnOnce(&mut Border, &mut Context) -> T,
    ) -> T {
        let Effects { findings, generated, .. } = effects;
        // A border marks a release before it reports the rule behind it.
        let mut released = None;
        let mut report = |report: Report| match report {
            Report::Call { mark: CallMark::Release(cause), .. } => {
                released = released.or(Some(cause));
            }
            Report::Hit { direction, hit, before, after } => findings.push(Finding {
                direction,
                hit,
                header: Msu { payload: &[], ..*before },
                before: before.payload.to_vec(),
                after: after.map(<[u8]>::to_vec),
                cause: released.take_if(|_| is_release(hit)),
            }),
            _ => {}
        };
        let mut cx = Context {
            now: self.now,
            today: self.setting.date.unwrap_or(self.today),
            timers: &self.timers,
            generated,
            report: &mut report,
            emergency: false,
        };
        work(&mut self.border, &mut cx)
    }
}

/// The same profile, with every rule that it only monitors enforced.
pub fn enforced(profile: &Profile) -> Profile {
    let monitored = Rule::ALL.iter().filter(|&&rule| profile.mode_of(rule) == Mode::Monitor);
    let mut strict = profile.clone();
    strict.rules.extend(monitored.map(|&rule| (rule, Mode::Enforce)));
    strict
}

/// Whether a call was released by it, and not only would have been.
pub fn is_release(hit: Hit) -> bool {
    hit.enforced && hit.action == Action::Release
}

impl Finding {
    pub fn msu(&self) -> Msu<'_> {
        Msu { payload: &self.before, ..self.header }
    }

    /// `None` unless it is ISUP or TUP.
    pub fn octets<'a>(&'a self, dialect: &'a Dialect) -> Option<Octets<'a>> {
        Octets::of(&self.msu(), dialect)
    }
}
