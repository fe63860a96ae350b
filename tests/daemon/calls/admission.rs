//! The rules that hold on every interface.

use super::*;
use crate::support::{isup::*, m3ua::Data, *};

const BOREA: u32 = 3003;

/// A UDT (Q.713 §4.10) between subsystems 6 and 7.
const SCCP: &str = "09 00 03 05 07 02 42 06 02 42 07 01 aa";

/// With a second peer, `borea`, and with further keys for `acme`.
fn start_three(keys: &str, profile: &str) -> (Daemon, Peer, Peer, Peer) {
    let setup = Setup::new(crate::TRANSPORT).switch("home", HOME, "");
    let (daemon, home, acme) =
        start(setup.peer("acme", ACME, keys, profile).peer("borea", BOREA, "", A));
    let borea = daemon.attach("borea", BOREA, ACME);
    (daemon, home, acme, borea)
}

calls!(
    fn origin_and_destination_are_enforced_in_monitor_mode_too() {
        for profile in [A, "interface = 'A'\nmode = 'monitor'"] {
            let (daemon, mut home, mut acme, mut borea) = start_three("", profile);
            let call = acme.data(&iam(1, "0612345678", ""));
            // The last of each is the right point code, with bits above its fourteen.
            for opc in [BOREA, HOME, 9, ACME + 0x4000] {
                acme.send_data(&Data { opc, ..call.clone() });
            }
            for dpc in [BOREA, 9, HOME + 0x4000] {
                acme.send_data(&Data { dpc, ..call.clone() });
            }
            acme.nothing_reached(&mut home);
            home.far = BOREA;
            home.nothing_reached(&mut borea);
            expect_hits(
                &daemon,
                "peer=acme,direction=in,rule=origin,action=discard,mode=enforce",
                4,
            );
            expect_hits(&daemon, "peer=acme,rule=destination,action=discard,mode=enforce", 3);
            daemon.expect_balance(9);
        }
    }

    fn transit_passes_only_the_way_it_is_named_and_is_screened_by_both_profiles() {
        let profile = "interface = 'A'\n[agreed]\nparameters = [0xF3]";
        let (daemon, mut home, mut acme, mut borea) =
            start_three("transit_to = ['borea']", profile);
        acme.far = BOREA;
        acme.send(&iam(1, "0612345678", "f3 01 2a"));
        borea.expect(&iam(1, "0612345678", ""));
        expect_hits(&daemon, "peer=borea,direction=out,rule=national-parameter", 1);

        borea.send(&acm(1));
        expect_hits(&daemon, "peer=borea,direction=in,rule=destination", 1);
        home.nothing_reached(&mut acme);
    }

    fn only_the_national_network_passes() {
        let (daemon, mut home, mut acme) = start_with(A);
        for ni in [0, 1, 3] {
            acme.send_data(&Data { ni, ..acme.data(&rsc(1)) });
        }
        acme.nothing_reached(&mut home);
        expect_hits(&daemon, "peer=acme,direction=in,rule=network-indicator,action=discard", 3);
    }

    fn only_the_user_part_of_the_interface_passes() {
        let (daemon, mut home, mut acme) = start_with(A);
        for si in [3, 4, 6, 13] {
            acme.send_data(&Data { si, ..acme.data(&hex(SCCP)) });
        }
        acme.nothing_reached(&mut home);
        home.send_data(&Data { si: 3, ..home.data(&hex(SCCP)) });
        home.nothing_reached(&mut acme);
        expect_hits(&daemon, "peer=acme,direction=in,rule=user-part,action=discard", 4);
        expect_hits(&daemon, "peer=acme,direction=out,rule=user-part,action=discard", 1);
    }

    fn mtp3_management_is_never_relayed() {
        let (_daemon, mut home, mut acme) = start_with("interface = 'A'\nmode = 'monitor'");
        // A TFP about point code 1001, and an SLTM.
        for (si, payload) in [(0, "14 e9 03"), (1, "11 10 aa")] {
            acme.send_data(&Data { si, ..acme.data(&hex(payload)) });
        }
        acme.nothing_reached(&mut home);
    }

    fn sccp_passes_unread_where_it_is_agreed_or_needs_no_agreement() {
        for profile in ["interface = 'A'\n[agreed]\nservices = ['sccp']", "interface = 'C2'"] {
            let (_daemon, mut home, mut acme) = start_with(profile);
            (home.si, acme.si) = (3, 3);
            acme.passes(&mut home, &hex(SCCP));
            home.passes(&mut acme, &hex("ff"));
        }
    }

    fn malformed_messages_are_discarded_in_silence() {
        let (daemon, mut home, mut acme) = start_with(A);
        let malformed = [
            "01 00",
            "01 00 01 00 20 01",
            "01 00 0c 40 00 02 80 90",
            "01 00 0c 02 00 09 80 90",
            "01 00 09 40",
            "01 00 09 01 21 09 03 13 00",
        ];
        malformed.iter().for_each(|octets| acme.send(&hex(octets)));
        acme.nothing_reached(&mut home);
        malformed.iter().for_each(|octets| home.send(&hex(octets)));
        home.nothing_reached(&mut acme);
        for direction in ["in", "out"] {
            expect_hits(&daemon, &format!("peer=acme,direction={direction},rule=malformed"), 6);
        }
        daemon.expect_balance(14);
    }
);
