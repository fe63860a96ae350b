//! What must be remembered of each circuit: calls being refused, and IAMs waiting for digits.
//!
//! None of it is needed to relay a call. A message on a circuit of which nothing is known, as
//! after a restart or at one of a mated pair, is screened and sent on like any other.

mod border;
mod clearing;
mod deadlines;
mod guard;
mod interworking;
mod isup;
mod seizures;
mod slot;
mod stage;
mod table;
#[cfg(test)]
mod testing;
mod tup;

pub use border::{Border, CircuitStatus};
pub use interworking::{Interworking, Speech, translate};
pub use stage::{CallMark, Context, Fate, Generated, Identity, Leg, Passage, Report};
pub use table::Circuit;
