//! What a simulated exchange offers, whatever its user part.

use std::time::{Duration, Instant};

use crate::numbering::Digits;
use crate::wire::mtp3::{Cic, Payload, PointCode, ServiceIndicator};

/// One end of the circuits between two point codes. It touches no socket and no clock: after any
/// call, drain [`poll_transmit`](Self::poll_transmit).
pub trait SimulatedExchange {
    fn service(&self) -> ServiceIndicator;

    /// Seizes the circuit for a call, unless it is in use.
    fn place(&mut self, cic: Cic, call: &CallAttempt, now: Instant);

    /// Resets the circuit and the `range` that follow it.
    fn reset(&mut self, cic: Cic, range: u8, now: Instant);

    fn handle_message(&mut self, sls: u8, payload: &[u8], now: Instant);

    fn handle_timeout(&mut self, now: Instant);

    fn poll_timeout(&self) -> Option<Instant>;

    /// The next message to send, with its SLS.
    fn poll_transmit(&mut self) -> Option<(u8, Payload)>;

    /// The circuits that are not idle.
    #[cfg(feature = "testing")]
    fn busy(&self) -> Vec<Cic>;

    #[cfg(feature = "testing")]
    fn tally(&self) -> ExchangeTally;
}

#[derive(Clone, Copy, Debug)]
pub struct ExchangeSettings {
    pub own: PointCode,
    pub far: PointCode,
    pub timing: Timing,
    /// Decides what the subscribers do.
    pub seed: u64,
}

impl ExchangeSettings {
    /// Whether this exchange wins a dual seizure of the circuit: the higher point code controls
    /// the even circuits (Q.764 §2.9.1).
    pub fn controls(&self, cic: Cic) -> bool {
        (self.own > self.far) == cic.value().is_multiple_of(2)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// Between repetitions of a release or a reset (T1, T16, T22).
    pub repeat: Duration,
    /// From the first release to the reset (T5).
    pub give_up: Duration,
    /// From the latest address message to ACM (T7).
    pub address_complete: Duration,
    /// From ACM to the answer (T9).
    pub answer: Duration,
    /// From the latest digit to the next (T35).
    pub digit: Duration,
    /// The longest that a subscriber takes to dial a digit, to answer or to hang up.
    pub subscriber: Duration,
    /// After how long the called side gives up a call that is never cleared; by default, never.
    pub longest_call: Option<Duration>,
}

impl Timing {
    pub fn end_of_call(&self, now: Instant) -> Option<Instant> {
        self.longest_call.map(|longest| now + longest)
    }
}

impl Default for Timing {
    /// Within the ranges of Q.764 Annex A.
    fn default() -> Self {
        Self {
            repeat: Duration::from_secs(15),
            give_up: Duration::from_secs(300),
            address_complete: Duration::from_secs(25),
            answer: Duration::from_secs(90),
            digit: Duration::from_secs(18),
            subscriber: Duration::from_secs(6),
            longest_call: None,
        }
    }
}

/// A call that a subscriber makes.
#[derive(Clone, Copy, Debug)]
pub struct CallAttempt {
    /// A national number, as the caller's exchange writes it.
    pub called: Digits,
    /// How many digits go in the first message. The rest follow one at a time.
    pub first_digits: usize,
    pub feature: Feature,
}

/// What a call carries that no profile admits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    None,
    /// A closed user group call without outgoing access, which a gateway refuses.
    ClosedUserGroup,
    /// A parameter or an indicator of the caller's own network, which a gateway strips.
    Private,
}

impl CallAttempt {
    /// One of a mix of calls that pass, are rewritten, are held, and are refused at once or only
    /// after their first message has passed.
    pub fn random(random: &mut fastrand::Rng) -> Self {
        const NUMBERS: [&str; 8] = [
            "0612345678",
            "0612345678",
            "0212345678",
            "3351234567",
            // Without its leading 0; from an early phase, undecided until it is complete.
            "612345678",
            "331123456",
            // Barred: a 0 before a mobile number, and one digit more than VPN access may have.
            "03351234567",
            "1491234567890123456789012",
        ];
        let called: Digits =
            NUMBERS[random.usize(..NUMBERS.len())].parse().expect("the table holds numbers");
        let first_digits = if random.u8(..3) == 0 { random.usize(1..8) } else { called.len() };
        let feature = match random.u8(..8) {
            0 => Feature::ClosedUserGroup,
            1 => Feature::Private,
            _ => Feature::None,
        };
        Self { called, first_digits, feature }
    }
}

/// What an exchange has seen so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExchangeTally {
    /// The exchange's own calls that were answered.
    pub answered: u64,
    /// Releases that had to be repeated.
    pub repeated: u64,
    /// Messages that no profile admits: malformed, or a call with a [`Feature`].
    pub inadmissible: u64,
}
