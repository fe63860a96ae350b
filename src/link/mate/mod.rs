//! The link between the two gateways of a mated pair.
//!
//! To the routes it is a cross link: the mate is a transfer point of last resort, which says what
//! it can reach and is told the same. Beside that routed traffic, the link carries what the standby
//! passes on unscreened, and the notices by which the gateways settle their roles.
//!
//! | File | Job |
//! |---|---|
//! | `message` | What is sent, and its octets |
//! | `connection` | One connection: its greeting, heartbeat and acknowledgements |
//! | `custody` | The traffic that the mate has yet to acknowledge, and each sender's window |
//! | `destinations` | What each gateway says of its own routes |
//! | `session` | The connection that is up, as the routes and the gateway speak to it |
//! | `stack` | Every connection, and when the link is up |

mod connection;
mod custody;
mod destinations;
mod message;
mod session;
mod stack;

pub use custody::KeptMessage;
pub use message::{MAX_NUMBERS, MateNotice, RoleSignal, is_traffic, name_of};
pub use session::MateSession;
pub use stack::{MateIndication, MateStack};
