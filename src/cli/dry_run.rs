//! A dry run: the daemon's own border with one peer, on a clock that `explain` and `audit` supply.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::civil::Date;

use super::arguments;
use super::describe::RawMessage;
use crate::circuit::{Arrival, CallMark, Circuits, Fate, Generated, MessageContext};
use crate::circuit::{Report, Room, SignallingPoint};
use crate::clock;
use crate::config::barring::BarringEntry;
use crate::config::gateway::{NeighbourId, Timers};
use crate::config::profile::PeerProfile;
use crate::numbering::Phase;
use crate::rules::Hit;
use crate::st763::{Action, Direction, Mode, Rule};
use crate::wire::isup::Cause;
use crate::wire::mtp3::{Msu, NetworkIndicator};
use crate::wire::tup::Dialect;

const PEER: NeighbourId = NeighbourId(0);
const HOME: NeighbourId = NeighbourId(1);

/// The profile, and what a gateway file would say of our own side.
#[derive(clap::Args)]
pub struct DryRunArgs {
    /// Screen by this profile of the peer
    #[arg(long, value_name = "FILE")]
    pub profile: PathBuf,
    /// Take our own switch to be in this numbering phase
    #[arg(long, default_value = "6", value_parser = arguments::phase)]
    phase: Phase,
    /// Our own switch sends every called number whole, so its IAMs are never held
    #[arg(long)]
    en_bloc: bool,
    /// Judge `test_calls_until` by this day, as YYYY-MM-DD [default: the message's]
    #[arg(long)]
    date: Option<Date>,
}

pub struct DryRun<'a> {
    options: &'a DryRunArgs,
    pub profile: &'a PeerProfile,
    /// The network indicator of the peer's links.
    pub network: NetworkIndicator,
    timers: Timers,
    circuits: Circuits,
    now: Instant,
    today: Date,
}

/// What a border did, beyond the fate of the message in hand.
#[derive(Default)]
pub struct DryRunEffects {
    pub violations: Vec<Violation>,
    pub generated: VecDeque<Generated>,
    /// How long a lone message was held.
    pub held: Option<Duration>,
    /// What it waited for last was its calling number, and not digits.
    pub has_asked: bool,
}

/// A rule that a message broke.
#[derive(Clone)]
pub struct Violation {
    pub direction: Direction,
    pub hit: Hit,
    /// For `number-barred`, the entry that has matched.
    pub entry: Option<BarringEntry>,
    /// The message's header. Its payload is in `before`.
    header: Msu<'static>,
    before: Vec<u8>,
    /// The message as it was sent on, if it was.
    pub after: Option<Vec<u8>>,
    /// The cause with which the call was released, if it was.
    pub cause: Option<Cause>,
}

impl<'a> DryRun<'a> {
    pub fn new(options: &'a DryRunArgs, profile: &'a PeerProfile) -> Self {
        Self::of(SignallingPoint::peer(PEER, profile, Vec::new()), options, profile)
    }

    /// A dry run of recorded traffic, in which nobody answers the gateway's own requests.
    pub fn recorded(options: &'a DryRunArgs, profile: &'a PeerProfile) -> Self {
        Self::of(SignallingPoint::peer(PEER, profile, Vec::new()).recorded(), options, profile)
    }

    fn of(peer: SignallingPoint, options: &'a DryRunArgs, profile: &'a PeerProfile) -> Self {
        // Our own switch speaks as the peer does, so that nothing is converted.
        let dialect = Arc::clone(&peer.dialect);
        let home =
            SignallingPoint::switch(HOME, peer.user_part, dialect, options.phase, options.en_bloc);
        Self {
            options,
            profile,
            network: NetworkIndicator::NATIONAL,
            timers: Timers::default(),
            circuits: Circuits::new(vec![Some(peer.in_dry_run()), Some(home.in_dry_run())]),
            now: Instant::now(),
            today: clock::today(),
        }
    }

    pub fn set_date(&mut self, since_epoch: Duration) {
        let seconds = since_epoch.as_secs().try_into().unwrap_or(i64::MAX);
        let time = Timestamp::from_second(seconds).unwrap_or(Timestamp::MAX);
        self.today = clock::date_of(time);
    }

    pub fn screen(&mut self, msu: &Msu, direction: Direction, effects: &mut DryRunEffects) -> Fate {
        let (from, to) = if direction == Direction::In { (PEER, HOME) } else { (HOME, PEER) };
        let arrival = Arrival { from, to, msu, is_foreign_network: msu.network != self.network };
        self.at_border(effects, |circuits, cx| circuits.handle(&arrival, cx))
    }

    /// Screens a message that no other follows. If it is held, its timers run out.
    pub fn screen_alone(&mut self, msu: &Msu, direction: Direction) -> (Fate, DryRunEffects) {
        let mut effects = DryRunEffects::default();
        let fate = self.screen(msu, direction, &mut effects);
        let arrival = self.now;
        while fate == Fate::Absorbed
            && effects.generated.iter().all(|made| made.header.label.dpc == msu.label.opc)
            && effects.violations.is_empty()
            && let Some(due) = self.circuits.poll_timeout()
        {
            // All that a held IAM can have sent back is the request for its calling number.
            effects.has_asked = !effects.generated.is_empty();
            self.wait(due.saturating_duration_since(self.now), &mut effects);
            effects.held = Some(self.now - arrival);
        }
        (fate, effects)
    }

    /// Lets time pass, and each timer run out when it is due.
    pub fn wait(&mut self, time: Duration, effects: &mut DryRunEffects) {
        let until = self.now + time;
        while let Some(due) = self.circuits.poll_timeout().filter(|&due| due <= until) {
            self.now = self.now.max(due);
            self.at_border(effects, Circuits::handle_timeout);
        }
        self.now = until;
    }

    fn at_border<T>(
        &mut self,
        effects: &mut DryRunEffects,
        work: impl FnOnce(&mut Circuits, &mut MessageContext) -> T,
    ) -> T {
        let DryRunEffects { violations, generated, .. } = effects;
        // A border marks a release before it reports the rule behind it.
        let mut released = None;
        let mut report = |_, report: Report| match report {
            Report::Call { mark: CallMark::Release(cause), .. } => {
                released = released.or(Some(cause));
            }
            Report::Hit { direction, hit, entry, before, after } => violations.push(Violation {
                direction,
                hit,
                entry: entry.cloned(),
                header: Msu { payload: &[], ..*before },
                before: before.payload.to_vec(),
                after: after.map(<[u8]>::to_vec),
                cause: released.take_if(|_| is_release(hit)),
            }),
            _ => {}
        };
        let mut cx = MessageContext {
            now: self.now,
            today: self.options.date.unwrap_or(self.today),
            timers: &self.timers,
            generated,
            report: &mut report,
            room: &|_| Room::Free,
            is_emergency: false,
        };
        work(&mut self.circuits, &mut cx)
    }
}

/// The same profile, with every rule that it only monitors enforced.
pub fn enforced(profile: &PeerProfile) -> PeerProfile {
    let monitored = Rule::ALL.iter().filter(|&&rule| profile.mode_of(rule) == Mode::Monitor);
    let mut strict = profile.clone();
    strict.rules.extend(monitored.map(|&rule| (rule, Mode::Enforce)));
    strict
}

/// Whether the hit released its call, which the hit of a monitored rule does not.
pub fn is_release(hit: Hit) -> bool {
    hit.enforced && hit.action == Action::Release
}

impl Violation {
    pub fn msu(&self) -> Msu<'_> {
        Msu { payload: &self.before, ..self.header }
    }

    /// The message as it was received, if it is ISUP or TUP.
    pub fn octets<'a>(&'a self, dialect: &'a Dialect) -> Option<RawMessage<'a>> {
        RawMessage::of(&self.msu(), dialect)
    }
}
