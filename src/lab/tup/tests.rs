//! The gateway never strands a circuit that has a TUP exchange at either end.

use super::exchange::TupExchange;
use crate::lab::simulator::{Faults, Scenario};
use crate::lab::trunk::Maker;
use crate::lab::{Exchange, Settings, isup};

fn tup(settings: Settings) -> Box<dyn Exchange> {
    Box::new(TupExchange::new(settings))
}

/// With today's numbering, and with a peer in an early phase, whose IAMs are held.
fn check(makers: [Maker; 2], switch: &str, interface: &str) {
    for faults in [Faults::NONE, Faults::LOSSLESS, Faults::ALL] {
        for numbering in ["", "numbering.phase = 4"] {
            let profile = &format!("interface = '{interface}'\n{numbering}");
            Scenario { makers, switch, profile }.check(faults, 0..100);
        }
    }
}

#[test]
fn between_two_tup_exchanges() {
    check([tup; 2], "user_part = 'tup'", "D1");
}

#[test]
fn between_an_isup_switch_and_a_tup_peer() {
    check([isup::exchange, tup], "", "B1");
}

#[test]
fn between_a_tup_switch_and_an_isup_peer() {
    check([tup, isup::exchange], "user_part = 'tup'", "A");
}
