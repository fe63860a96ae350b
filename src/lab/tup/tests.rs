//! The gateway never strands a circuit that has a TUP exchange at either end.

use std::time::Duration;

use super::exchange::TupExchange;
use crate::lab::simulator::{FaultRates, Scenario};
use crate::lab::trunk::ExchangeFactory;
use crate::lab::{ExchangeSettings, SimulatedExchange, isup};

fn tup(settings: ExchangeSettings) -> Box<dyn SimulatedExchange> {
    Box::new(TupExchange::new(settings))
}

/// A called party who hears silence hangs up in the end.
fn hanging_up(mut settings: ExchangeSettings) -> ExchangeSettings {
    settings.timing.longest_call = Some(Duration::from_secs(3600));
    settings
}

/// With today's numbering, and with a peer in an early phase, whose IAMs are held.
fn check(factories: [ExchangeFactory; 2], switch: &str, interface: &str, faults: &[FaultRates]) {
    for &faults in faults {
        for numbering in ["", "numbering.phase = 4"] {
            let profile = &format!("interface = '{interface}'\n{numbering}");
            Scenario { factories, switch, profile }.check(faults, 0..60);
        }
    }
}

fn check_interworking(isup: ExchangeFactory, tup: ExchangeFactory, faults: &[FaultRates]) {
    check([isup, tup], "", "B1", faults);
    check([tup, isup], "user_part = 'tup'", "A", faults);
}

#[test]
fn between_two_tup_exchanges() {
    check(
        [tup; 2],
        "user_part = 'tup'",
        "D1",
        &[FaultRates::NONE, FaultRates::LOSSLESS, FaultRates::ALL],
    );
}

#[test]
fn between_tup_and_isup_with_crossing_releases_and_resets() {
    check_interworking(isup::exchange, tup, &[FaultRates::NONE, FaultRates::LOSSLESS]);
}

#[test]
fn between_tup_and_isup_with_lost_messages() {
    check_interworking(isup::exchange, tup, &[FaultRates { restart: 0, ..FaultRates::ALL }]);
}

/// A restart can come between a lost release and its repetition, when the caller has already had
/// its answer. Then only the called party can end the call.
#[test]
fn between_tup_and_isup_with_lost_messages_and_restarts() {
    check_interworking(
        |it| isup::exchange(hanging_up(it)),
        |it| tup(hanging_up(it)),
        &[FaultRates::ALL],
    );
}
