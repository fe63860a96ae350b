//! A simulated ISUP exchange, and the messages that it sends.

mod exchange;
pub mod messages;
#[cfg(test)]
mod tests;

use exchange::IsupExchange;

/// A [`Maker`](super::trunk::Maker) of ISUP exchanges.
pub fn exchange(settings: super::Settings) -> Box<dyn super::Exchange> {
    Box::new(IsupExchange::new(settings))
}
