//! The gateway's events as metrics, audit records, call records and traces. Nothing here blocks the
//! relay: its part is to add to a counter, or to put a copy of a message on a bounded queue.

pub mod audit;
pub mod calls;
mod hit;
mod line_file;
pub mod log;
pub mod message;
pub mod metrics;
mod subject;
mod telemetry;
mod timestamp;
pub mod trace;
mod window;
mod write_health;

use hit::discard_by;
pub use subject::HitRecord;
pub use telemetry::Telemetry;
use timestamp::timestamp;
