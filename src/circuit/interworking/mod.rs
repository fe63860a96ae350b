//! Conversion between TUP and ISUP, and between two dialects of TUP.
//!
//! The voice circuit runs from one exchange to the other, so a call keeps its CIC, and a blocking
//! or a group reset is relayed and answered from end to end. Releases and resets are not converted
//! here: the circuit machine carries them out on each side.

mod address;
mod caller;
mod conversion;
mod dialects;
mod fields;
mod memory;
mod outcome;
mod progress;
mod requests;
mod setup;
mod supervision;

pub use caller::{CallerDetails, calling_number_in_isup};
pub use conversion::Conversion;
pub use memory::InterworkingMemory;
pub use outcome::{Obstacle, Toward};
pub use requests::{answer_from_memory, identity_request};
