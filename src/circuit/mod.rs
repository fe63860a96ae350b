//! What the gateway remembers of each circuit, and what it does with each ISUP and TUP message.
//!
//! ```text
//!  message ─▶ adapter ─▶ stages ──────────────────▶ machine ─▶ relay, hold or absorb it;
//!             (ISUP      (sender's border,          (one for    send REL, RLC, CLF, RSC...;
//!             or TUP)    conversion, receiver's)    a circuit)  start and stop timers
//! ```
//!
//! The [`stages`] say what the message would become, and change nothing. The [`machine`] decides
//! whether it goes on. The [`driver`] joins the two for one circuit, and [`Circuits`] holds them
//! all. The [`ledger`] looks on, for the metrics and the call records.
//!
//! None of this state is needed to relay a call. A message on a circuit of which nothing is known,
//! as after a restart or at one of a mated pair, is screened and sent on like any other.

mod adapter;
mod border;
mod circuits;
mod context;
mod deadlines;
mod driver;
mod held;
mod interworking;
mod ledger;
mod machine;
mod memory;
mod point;
mod report;
#[cfg(test)]
mod search;
mod stages;
mod stateless;
mod status;
#[cfg(test)]
mod tests;
mod trunk;

pub use circuits::{Arrival, Circuits};
pub use context::{Fate, Generated, Loss, MessageContext, Outlet, Room};
#[cfg(test)]
pub use ledger::CallEnd;
pub use ledger::{CallDetails, CallOutcome, CircuitCounts, EndedCall};
pub use ledger::{Ending, Moment, Party, SignalledNumber};
pub use point::SignallingPoint;
pub use report::{CallMark, Circuit, Identity, Report};
pub use status::CircuitStatus;
pub use trunk::TrunkGroup;
