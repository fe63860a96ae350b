//! Unknown and national messages and parameters (ST 763 Part 1A §3.1.2), and monitor mode.

use super::*;
use crate::support::isup::*;

const NUMBER: &str = "0612345678";
const HOP_COUNTER: &str = "3d 01 1f";
const NATIONAL: &str = "f3 02 aa bb";

calls!(
    fn unknown_and_national_messages_are_discarded_and_the_call_goes_on() {
        let (daemon, mut home, mut acme) = start_with(A);
        acme.passes(&mut home, &iam(1, NUMBER, ""));
        // Unassigned; INR, which Q.767 lacks; national; unassigned, and asking for a release.
        for unwanted in ["7b 00", "03 01 00 00", "e5 00", "7b 01 38 01 82 00"] {
            acme.send(&message(1, unwanted));
        }
        acme.nothing_reached(&mut home);
        home.send(&message(1, "ff"));
        home.passes(&mut acme, &acm(1));
        expect_hits(&daemon, "direction=in,rule=unknown-message,action=discard,mode=enforce", 3);
        expect_hits(&daemon, "direction=in,rule=national-message,action=discard", 1);
        expect_hits(&daemon, "direction=out,rule=national-message,action=discard", 1);
        daemon.expect_balance(8);
    }

    fn unknown_and_national_parameters_are_stripped_and_the_rest_kept() {
        let (daemon, mut home, mut acme) = start_with(A);
        let caller = calling("0287654321");
        acme.send(&iam(1, NUMBER, &format!("{HOP_COUNTER} {caller} {NATIONAL}")));
        home.expect(&iam(1, NUMBER, &caller));
        home.send(&message(1, &format!("06 16 14 01 {NATIONAL} 00")));
        acme.expect(&acm(1));
        expect_hits(&daemon, "direction=in,rule=unknown-parameter,action=strip", 1);
        expect_hits(&daemon, "direction=in,rule=national-parameter,action=strip", 1);
        expect_hits(&daemon, "direction=out,rule=national-parameter,action=strip", 1);
    }

    fn what_is_agreed_passes_and_nothing_else() {
        let agreed = "[agreed]\nmessages = [0xE5]\nparameters = ['hop-counter', 0xF3]";
        let (_daemon, mut home, mut acme) = start_with(&format!("{A}{agreed}"));
        acme.passes(&mut home, &iam(1, NUMBER, &format!("{HOP_COUNTER} {NATIONAL}")));
        home.passes(&mut acme, &message(1, "e5 01 02 03"));
        acme.send(&message(1, "e6 00"));
        acme.send(&iam(2, NUMBER, &format!("f4 01 00 {NATIONAL}")));
        home.expect(&iam(2, NUMBER, NATIONAL));
    }

    fn monitor_mode_reports_and_changes_nothing() {
        let (daemon, mut home, mut acme) = start_with("interface = 'A'\nmode = 'monitor'");
        for (rule, action, sent) in [
            ("national-parameter", "strip", iam(1, NUMBER, NATIONAL)),
            ("national-message", "discard", message(1, "e5 00")),
            ("cug", "release", iam(2, NUMBER, CUG)),
            ("leading-zero", "rewrite", iam(3, "612345678F", "")),
            ("malformed", "discard", message(4, "09 40")),
        ] {
            acme.passes(&mut home, &sent);
            expect_hits(&daemon, &format!("rule={rule},action={action},mode=monitor"), 1);
        }
        home.nothing_reached(&mut acme);
        expect_hits(&daemon, "mode=enforce", 0);
    }

    fn each_rule_may_have_its_own_mode() {
        let rules = "[rules]\nnational-parameter = 'monitor'\nnational-message = 'off'";
        let (daemon, mut home, mut acme) = start_with(&format!("{A}{rules}"));
        acme.passes(&mut home, &message(1, "e5 00"));
        acme.send(&iam(1, NUMBER, &format!("{HOP_COUNTER} {NATIONAL}")));
        home.expect(&iam(1, NUMBER, NATIONAL));
        expect_hits(&daemon, "rule=unknown-parameter,mode=enforce", 1);
        expect_hits(&daemon, "rule=national-parameter,mode=monitor", 1);
        expect_hits(&daemon, "rule=national-message", 0);
    }
);
