//! MTP3 (Q.704, Q.707) towards adjacent signalling points, in the role of a transfer point.
//!
//! Each file uses only those listed before it:
//!
//! | File | Job |
//! |---|---|
//! | `settings`, `notice` | What a set takes from the configuration, and what it tells the stack |
//! | `kind`, `availability`, `link_test`, `diversion`, `lock`, `link` | One signalling link and its states |
//! | `members` | The links of one set, and sending management messages over them |
//! | `restart`, `routes`, `sharing` | Restart (§9), route management (§13), load sharing (§2.3) |
//! | `traffic`, `order` | Changeover (§5) and changeback (§6) |
//! | `proxy` | What a set that stands in for another point withholds |
//! | `supervision` | Keeps all of these in step with the links |
//! | `management` | Screens the neighbour's management messages, and hands them on |
//! | `set` | One link set, as the stack drives it |
//! | `stack` | Every neighbour's link set, joined to its connections |

mod availability;
mod diversion;
mod kind;
mod link;
mod link_test;
mod lock;
mod management;
mod members;
mod notice;
mod order;
mod proxy;
mod restart;
mod routes;
mod set;
mod settings;
mod sharing;
mod stack;
mod supervision;
#[cfg(test)]
mod tests;
mod traffic;

pub use proxy::ProxiedStatus;
pub use stack::MtpStack;
