//! What `varco trace` shows: live messages with their verdicts, or a link's management messages.
//!
//! The relay copies each message into a bounded queue for each reader, and counts what does not
//! fit. The reader's side does the decoding. With no reader, a message costs one test.

mod following;
mod management;
mod queue;
mod traffic;

pub use management::{ManagementFilter, ManagementLine, ManagementSubscription, ManagementTraces};
pub use management::{TappedLink, TracedFrame};
pub use queue::MAX_READERS;
pub use traffic::{Filter, Subscription, TraceLine, TracedMessage, Traces};
