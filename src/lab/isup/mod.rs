//! A simulated ISUP exchange, and the messages that it sends.

mod exchange;
pub mod messages;
#[cfg(test)]
mod tests;

use exchange::IsupExchange;

/// Makes an ISUP exchange for a [`Trunk`](super::Trunk).
pub fn exchange(settings: super::Settings) -> Box<dyn super::Exchange> {
    Box::new(IsupExchange::new(settings))
}
