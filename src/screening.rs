//! The library's way to load a profile and screen one message.

use std::path::Path;
use std::str::FromStr;

use jiff::civil::Date;

use crate::clock;
use crate::config::{self, Diagnostics, Loaded};
use crate::numbering::Phase;
use crate::rules::{Hit, MoreDigits, RuleVerdict, Screen, ScreeningContext};
use crate::st763::{Direction, Interface};
use crate::wire::isup::Cause;

/// One peer's interface and agreement, ready to screen messages.
///
/// ```
/// use varco::{Direction, Profile, Rule, Verdict};
///
/// let profile: Profile = "interface = 'A'".parse()?;
/// // An answer message that carries the national parameter 0xF3.
/// let screening = profile.screen(Direction::In, &[1, 0, 0x09, 1, 0xF3, 1, 0xAA, 0]);
/// assert_eq!(screening.verdict, Verdict::Rewrite(vec![1, 0, 0x09, 0]));
/// assert_eq!(screening.hits[0].rule, Rule::NationalParameter);
/// # Ok::<(), varco::ProfileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Profile(Screen);

/// Why a profile does not load. It prints every fault, each with its line and its fix.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct ProfileError(Diagnostics);

/// What [`Profile::screen_with`] must know of our own side. The default is today's date, and
/// numbering phase 6.
///
/// ```
/// use varco::{Date, Direction, Phase, Profile, ScreeningOptions, Verdict};
///
/// let profile: Profile = "interface = 'A'\nagreed.test_calls_until = 2027-01-31".parse()?;
/// // A test call to 0612345678.
/// let iam = [1, 0, 1, 0, 0x20, 1, 13, 0, 2, 0, 7, 0x03, 0x90, 0x60, 0x21, 0x43, 0x65, 0x87];
/// let verdict = |options| profile.screen_with(Direction::In, &iam, options).verdict;
///
/// let last_day = ScreeningOptions::default().date(Date::new(2027, 1, 31)?);
/// assert_eq!(verdict(last_day), Verdict::Pass);
/// assert!(matches!(verdict(last_day.date(Date::new(2027, 2, 1)?)), Verdict::Release(_)));
///
/// // An exchange in phase 4 is sent the number without its 0.
/// let early = last_day.own_phase(Phase::new(4).expect("the phases are 0 to 6"));
/// let Verdict::Rewrite(sent) = verdict(early) else { panic!() };
/// assert_eq!(sent[11..], [0x83, 0x90, 0x16, 0x32, 0x54, 0x76, 0x08]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ScreeningOptions {
    date: Option<Date>,
    own_phase: Phase,
}

impl Default for ScreeningOptions {
    fn default() -> Self {
        Self { date: None, own_phase: Phase::CURRENT }
    }
}

impl ScreeningOptions {
    /// Sets the day, in UTC, by which `test_calls_until` is judged. No clock is then read.
    pub fn date(self, date: Date) -> Self {
        Self { date: Some(date), ..self }
    }

    /// Sets the numbering phase of our own exchange. The peer's phase is in its profile.
    pub fn own_phase(self, own_phase: Phase) -> Self {
        Self { own_phase, ..self }
    }
}

/// What screening one message decides, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Screening {
    /// What is to become of the message.
    pub verdict: Verdict,
    /// The rules that the message broke.
    pub hits: Vec<Hit>,
    /// The address signals, each 0 to 15, that a rewritten TUP IAM has no room for. They must
    /// follow it in a SAM.
    pub surplus: Vec<u8>,
}

/// What is to become of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The message is forwarded byte for byte.
    Pass,
    /// These octets are forwarded in place of the message.
    Rewrite(Vec<u8>),
    /// The message is dropped, and the call goes on.
    Discard,
    /// The call is refused.
    Release(Cause),
}

impl Profile {
    /// Reads and checks a profile file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ProfileError> {
        Self::compile(config::load_profile(path.as_ref()))
    }

    fn compile(
        loaded: Result<Loaded<config::profile::PeerProfile>, Diagnostics>,
    ) -> Result<Self, ProfileError> {
        Ok(Self(Screen::new(&loaded.map_err(ProfileError)?.value)))
    }

    /// The peer's interface.
    pub fn interface(&self) -> Interface {
        self.0.interface()
    }

    /// Screens a message of the interface's user part: every octet after the routing label.
    ///
    /// The message is taken alone, as of today: its called number is whole, and the exchange on
    /// our own side is in numbering phase 6.
    pub fn screen(&self, direction: Direction, message: &[u8]) -> Screening {
        self.screen_with(direction, message, ScreeningOptions::default())
    }

    /// Screens a message as [`Self::screen`] does, on a given date or for a given phase of our own.
    pub fn screen_with(
        &self,
        direction: Direction,
        message: &[u8],
        options: ScreeningOptions,
    ) -> Screening {
        let today = options.date.unwrap_or_else(clock::today);
        let context = ScreeningContext::new(direction, self.0.phase(), options.own_phase, today);
        let screening =
            self.0.octets(message, &ScreeningContext { more_digits: MoreDigits::None, ..context });
        let verdict = match screening.verdict {
            // A whole number is never held, and nobody is asked about a lone message.
            RuleVerdict::Pass | RuleVerdict::Hold | RuleVerdict::Ask => Verdict::Pass,
            RuleVerdict::Rewrite(payload) => Verdict::Rewrite(payload.to_vec()),
            RuleVerdict::Discard => Verdict::Discard,
            RuleVerdict::Release(cause) => Verdict::Release(cause),
        };
        Screening {
            verdict,
            hits: screening.hits.to_vec(),
            surplus: screening.surplus.signals().collect(),
        }
    }
}

impl FromStr for Profile {
    type Err = ProfileError;

    /// Reads and checks the text of a profile.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::compile(config::parse_profile(text))
    }
}
