//! The same rules on calls from a TUP peer, to a TUP switch and interworked to an ISUP one. Each
//! message is written out from the layouts of Q.723, from its heading on.

use super::*;

/// The first octet of an IAM's indicators: a national number, and the same from abroad.
const NATIONAL: u8 = 0x02;
const ABROAD: u8 = 0x82;

/// A request for the calling line's identity.
const GRQ: &str = "13 02";
/// Access barred, which is TUP's cause 21.
const ACB: &str = "a5";

const REQUIRED: &str = "calling_number.required = true";
const ENFORCED: &str = "rules.spoofed-caller = 'enforce'";

/// The low four bits, the count of the signals, and the signals.
fn counted(low: u8, signals: &str) -> String {
    format!("{:x}{low:x} {}", signals.len(), &isup::number(0, 0, signals)[9..])
}

fn tup_iam(indicators: u8, called: &str) -> String {
    format!("11 11 {indicators:02x} {}", counted(4, called))
}

fn iai(indicators: u8, calling: &str) -> String {
    format!("21 11 {indicators:02x} {} 10 {}", counted(4, "0612345F"), counted(2, calling))
}

fn gsm(calling: &str) -> String {
    format!("12 02 {}", counted(2, calling))
}

struct TupBorder {
    daemon: Daemon,
    home: Peer,
    acme: Peer,
    /// The high eight bits of the call's circuit. The low four are the link selection, 1.
    circuit: u8,
}

impl TupBorder {
    /// Runs `test` with a TUP switch, and then with an ISUP one.
    fn both(keys: &str, test: impl Fn(&mut Self)) {
        for (user_part, service) in [("tup", 4), ("isup", 5)] {
            println!("The switch speaks {user_part}.");
            let setup = Setup::new(Tcp).switch("home", HOME, &format!("user_part = '{user_part}'"));
            let daemon = setup.peer("acme", ACME, "", &format!("interface = 'B1'\n{keys}")).start();
            let (mut home, mut acme) = daemon.attach_pair();
            (home.si, acme.si) = (service, 4);
            test(&mut Self { daemon, home, acme, circuit: 0 });
        }
    }

    fn message(&self, text: &str) -> Vec<u8> {
        [vec![self.circuit], hex(text)].concat()
    }

    fn call(&mut self, first: &str) -> &mut Self {
        self.circuit += 1;
        self.send(first)
    }

    fn send(&mut self, text: &str) -> &mut Self {
        self.acme.send(&self.message(text));
        self
    }

    #[track_caller]
    fn is_sent(&mut self, text: &str) -> &mut Self {
        self.acme.expect(&self.message(text));
        self
    }

    /// The next message to reach the switch must begin this call.
    #[track_caller]
    fn is_delivered(&mut self) -> &mut Self {
        let payload = self.home.receive().payload;
        match self.home.si {
            4 => assert!(payload[0] == self.circuit && [0x11, 0x21].contains(&payload[1])),
            _ => assert_eq!(payload[..3], isup::message(u16::from(self.circuit) << 4 | 1, "01")),
        }
        self
    }

    /// The switch asks who is calling, by GRQ or INR.
    fn switch_asks(&mut self) -> &mut Self {
        let request = match self.home.si {
            4 => self.message(GRQ),
            _ => isup::message(u16::from(self.circuit) << 4 | 1, "03 0100 00"),
        };
        self.home.send(&request);
        self.is_sent(GRQ)
    }
}

#[test]
fn a_called_number_is_barred_behind_a_carrier_code_and_in_overlap() {
    TupBorder::both(&barring("called", "deny = '06555'"), |border| {
        border.call(&tup_iam(0, "10220655512345F")).is_sent(ACB);
        border.call(&tup_iam(0, "10220")).send(&format!("31 {}", counted(0, "6555"))).is_sent(ACB);
        border
            .call(&tup_iam(0, "10220"))
            .send(&format!("31 {}", counted(0, "612345F")))
            .is_delivered();
    });
}

#[test]
fn the_original_called_address_is_the_redirecting_number() {
    TupBorder::both(&barring("redirecting", "deny = '011555'"), |border| {
        let diverted = |by| format!("21 11 02 {} 20 {}", counted(5, "0612345F"), counted(2, by));
        border.call(&diverted("0115551234")).is_sent(ACB);
        border.call(&diverted("0116661234")).is_delivered();
    });
}

#[test]
fn a_required_number_is_asked_for_before_the_call_goes_on() {
    TupBorder::both(REQUIRED, |border| {
        let iam = tup_iam(NATIONAL, "0612345F");
        border.call(&iai(NATIONAL, "335")).is_sent(ACB);
        for answer in [&gsm("335"), "12 02 00", "12 00"] {
            border.call(&iam).is_sent(GRQ).send(answer).is_sent(ACB);
        }
        border.call(&iam).is_sent(GRQ).send(&gsm("3351234567")).is_delivered();
        border.call(&iai(NATIONAL, "3351234567")).is_delivered();
        border.call(&tup_iam(0, "112F")).is_delivered();
        border.call(&tup_iam(0, "11")).send(&format!("31 {}", counted(0, "7F"))).is_sent(GRQ);
        border.daemon.expect_metric("varco_rule_hits_total", "rule=calling-number", 4);
    });
}

#[test]
fn a_monitored_requirement_asks_nothing_and_judges_the_answer_to_the_switch() {
    TupBorder::both(&format!("{REQUIRED}\nrules.calling-number = 'monitor'"), |border| {
        border.call(&tup_iam(NATIONAL, "0612345F")).is_delivered().switch_asks().send("12 02 00");
        border.daemon.expect_metric("varco_rule_hits_total", "rule=calling-number,mode=monitor", 1);
    });
}

#[test]
fn a_spoofed_caller_is_found_in_the_iai_or_in_a_later_gsm() {
    TupBorder::both(ENFORCED, |border| {
        border.call(&iai(ABROAD, "0287654321")).is_sent(ACB);
        border.call(&iai(ABROAD, "3351234567")).is_delivered();
        border.call(&iai(NATIONAL, "0287654321")).is_delivered();
        border.call(&tup_iam(ABROAD, "0612345F")).is_delivered().switch_asks();
        border.send(&gsm("0287654321")).is_sent(ACB);
    });
    TupBorder::both(&format!("{ENFORCED}\n{REQUIRED}"), |border| {
        border
            .call(&tup_iam(ABROAD, "0612345F"))
            .is_sent(GRQ)
            .send(&gsm("0287654321"))
            .is_sent(ACB);
        let forwarded = format!("11 11 82 {}", counted(5, "0612345F"));
        border.call(&forwarded).is_sent(GRQ).send(&gsm("0287654321")).is_delivered();
    });
}
