//! The gateway never strands a circuit between two ISUP exchanges.

use super::{FaultRates, Scenario};
use crate::lab::isup;

/// Today's numbering, and an early phase on either side, from which IAMs are held.
fn check(faults: FaultRates) {
    let phases = [("", ""), ("", "[numbering]\nphase = 4"), ("numbering_phase = 2", "")];
    for (switch, numbering) in phases {
        let profile = &format!("interface = 'A'\n{numbering}");
        Scenario { factories: [isup::exchange; 2], switch, profile }.check(faults, 0..200);
    }
}

#[test]
fn calls_refusals_and_dual_seizures_leave_every_circuit_idle() {
    check(FaultRates::NONE);
}

#[test]
fn so_do_resets_and_reloads_among_them() {
    check(FaultRates::LOSSLESS);
}

#[test]
fn so_do_lost_messages_and_restarts_of_the_gateway() {
    check(FaultRates::ALL);
}
