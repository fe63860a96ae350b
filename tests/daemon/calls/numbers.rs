//! The leading 0 of geographic numbers (ST 763-16).

use super::*;
use crate::support::{ACME, HOME, isup::*};

fn in_phase(phase: u32) -> String {
    format!("{A}[numbering]\nphase = {phase}")
}

/// A complete call from Milan to Rome, with each number's leading 0 or without.
fn call(cic: u16, zero: &str) -> Vec<u8> {
    iam(cic, &format!("{zero}612345678F"), &calling(&format!("{zero}287654321")))
}

calls!(
    fn a_geographic_number_has_its_zero_from_phase_5_on() {
        let add = |setup: Setup, phase| {
            setup.peer(&format!("phase{phase}"), ACME + phase, "", &in_phase(phase))
        };
        let setup = Setup::new(crate::TRANSPORT).switch("home", HOME, "");
        let daemon = (0..=6).fold(setup, add).start();
        let mut home = daemon.attach("home", HOME, ACME);
        for (phase, zero) in (0..).zip(["", "", "", "", "", "0", "0"]) {
            let mut acme = daemon.attach(&format!("phase{phase}"), ACME + phase, HOME);
            home.far = acme.own;
            acme.send(&call(1, zero));
            home.expect(&call(1, "0"));
            home.send(&call(2, "0"));
            acme.expect(&call(2, zero));
        }
    }

    fn the_connected_number_is_rewritten_too_and_stays_restricted() {
        let (daemon, mut home, mut acme) = start_with(&in_phase(2));
        let answer = |digits| message(1, &format!("09 01 21 {} 00", number(3, 0x17, digits)));
        acme.send(&answer("612345678"));
        home.expect(&answer("0612345678"));
        expect_hits(&daemon, "peer=acme,direction=in,rule=leading-zero,action=rewrite", 1);
    }

    fn mobile_service_emergency_and_foreign_numbers_gain_no_zero() {
        let (_daemon, mut home, mut acme) = start_with(&in_phase(4));
        for (cic, digits) in (1..).zip(["3351234567F", "800123456F", "112F"]) {
            acme.passes(&mut home, &iam(cic, digits, ""));
        }
        acme.passes(&mut home, &iam_to(9, &number(4, 0x90, "441234567890F"), ""));
    }
);
