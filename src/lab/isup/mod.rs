//! A simulated ISUP exchange, and the messages that it sends.

mod exchange;
pub mod messages;
#[cfg(test)]
mod tests;

use exchange::IsupExchange;

/// Makes an ISUP exchange for a [`SimulatedTrunk`](super::SimulatedTrunk).
pub fn exchange(settings: super::ExchangeSettings) -> Box<dyn super::SimulatedExchange> {
    Box::new(IsupExchange::new(settings))
}
