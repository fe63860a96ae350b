//! The library's way to load a profile and screen one message.

use std::path::Path;
use std::str::FromStr;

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
/// // An answer message that carries the national parameter F3.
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

/// What screening one message decides, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Screening {
    /// What is to become of the message.
    pub verdict: Verdict,
    /// The rules that it broke.
    pub hits: Vec<Hit>,
    /// The address signals, each 0 to 15, that a rewritten TUP IAM has no room for. They must
    /// follow it in a SAM.
    pub surplus: Vec<u8>,
}

/// What is to become of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It goes on byte for byte.
    Pass,
    /// These octets go on in its place.
    Rewrite(Vec<u8>),
    /// It is dropped, and the call goes on.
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
        loaded: Result<Loaded<config::profile::Profile>, Diagnostics>,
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
        let context =
            ScreeningContext::new(direction, self.0.phase(), Phase::CURRENT, clock::today());
        let screening =
            self.0.octets(message, &ScreeningContext { more_digits: MoreDigits::None, ..context });
        let verdict = match screening.verdict {
            // A whole number is never held.
            RuleVerdict::Pass | RuleVerdict::Hold => Verdict::Pass,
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
