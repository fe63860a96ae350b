//! The state machine of one circuit. It knows no message format and no clock: an event goes in,
//! and actions come out. docs/circuits.md shows the states as a diagram.
//!
//! The gateway is not an exchange, so it has no state of its own on a circuit. It has a view of
//! each of the two exchanges, and [`transitions`] is one match on the event and those two views.
//! While neither exchange is being cleared by the gateway and both speak the same user part, the
//! machine relays everything and only follows the call.

mod blocking;
mod event;
mod ordinary;
mod reblocking;
mod release;
mod seizure;
mod state;
mod step;
mod transitions;

pub use blocking::{BlockingReason, BlockingReasons};
pub use event::{
    Admission, CallProgress, CircuitAction, CircuitActions, CircuitEvent, CircuitTimer, OwnSignal,
    Reason, Resumption, Side,
};
pub use ordinary::OrdinaryStep;
pub use seizure::IDENTITY_TIME;
pub use state::{EndState, Machine, RELEASE_LIFETIME, SEIZURE_LIFETIME, Wait};
pub use step::TrunkTerms;
