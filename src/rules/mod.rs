//! A profile compiled to tables: a message goes in, and a verdict comes out. Nothing here keeps
//! state; what a rule must know of the call so far is handed to it as a [`CallFacts`].

mod call;
mod context;
mod dialling;
mod isup;
mod judge;
#[cfg(test)]
mod manual;
mod numbers;
mod screen;
#[cfg(test)]
pub mod testing;
mod tup;
mod verdict;

pub use call::CallFacts;
pub use context::{CallerInquiry, ExceededLimits, MoreDigits, ScreeningContext};
pub use isup::{address as isup_address, nature_or_unknown as isup_nature, strictest_copy};
pub use screen::Screen;
pub use tup::{
    address as tup_address, calling_number as tup_calling_number, nature as tup_nature,
    signals_in_first_message,
};
pub use verdict::{Hit, Hits, RuleVerdict, ScreeningResult};
