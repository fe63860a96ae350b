//! What breaks no rule, and how it is counted.

use super::*;
use crate::support::{isup::*, m3ua::Data, *};

calls!(
    fn a_clean_call_crosses_byte_for_byte_in_both_directions() {
        let (daemon, mut home, mut acme) = start_with(A);
        acme.calls(&mut home, 1);
        home.calls(&mut acme, 4095);
        acme.passes(&mut home, &iam(2, "3351234567F", &calling("0287654321")));
        daemon.expect_balance(11);
        expect_hits(&daemon, "", 0);
    }

    fn the_label_and_priority_are_kept() {
        let (_daemon, mut home, mut acme) = start_with(A);
        for sls in 0..16 {
            let sent = Data { sls, mp: sls % 4, ..acme.data(&rsc(sls.into())) };
            acme.send_data(&sent);
            assert_eq!(home.receive(), sent);
        }
    }

    fn a_call_that_began_elsewhere_is_screened_and_relayed() {
        let (_daemon, mut home, mut acme) = start_with(A);
        acme.send(&message(7, "09 01 f3 01 2a 00"));
        home.expect(&anm(7));
        home.passes(&mut acme, &rel(8, 16));
        acme.passes(&mut home, &rlc(8));
        acme.passes(&mut home, &sam(9, "12"));
    }

    fn circuit_supervision_passes() {
        let (_daemon, mut home, mut acme) = start_with(A);
        let exchanges = [
            ("13", "15"),
            ("14", "16"),
            ("12", "10 00"),
            ("17 01 01 07", "29 01 02 07 00"),
            ("18 00 01 02 07 0f", "1a 00 01 02 07 0f"),
            ("19 01 01 02 07 0f", "1b 01 01 02 07 0f"),
        ];
        for (request, acknowledgement) in exchanges {
            acme.passes(&mut home, &message(1, request));
            home.passes(&mut acme, &message(1, acknowledgement));
        }
    }

    fn metrics_count_messages_calls_answers_and_causes() {
        let (daemon, mut home, mut acme) = start_with(A);
        acme.calls(&mut home, 1);
        acme.passes(&mut home, &iam(2, "0612345678", ""));
        home.passes(&mut acme, &rel(2, 17));
        acme.passes(&mut home, &rlc(2));
        for (name, labels, value) in [
            ("varco_messages_total", "peer=acme,direction=in,user_part=isup,type=IAM", 2),
            ("varco_messages_total", "peer=home,direction=out,user_part=isup,type=IAM", 2),
            ("varco_messages_total", "peer=acme,direction=out", 4),
            ("varco_calls_total", "peer=acme,direction=in", 2),
            ("varco_calls_total", "peer=acme,direction=out", 0),
            ("varco_answers_total", "peer=acme", 1),
            ("varco_releases_total", "peer=acme,cause=16", 1),
            ("varco_releases_total", "peer=acme,cause=17", 1),
            ("varco_link_up", "peer=acme", 1),
            ("varco_dropped_total", "", 0),
        ] {
            daemon.expect_metric(name, labels, value);
        }
        let transits = || daemon.metrics().sum("varco_transit_seconds_count", "");
        eventually("transit times", || (transits() > 0).then_some(()));
        assert!(!http_get(daemon.metrics_address(), "/metrics").1.contains("612345678"));
    }

    fn a_message_for_a_switch_that_is_away_is_counted_as_dropped() {
        let daemon = Setup::pair(crate::TRANSPORT, A).start();
        let mut acme = daemon.attach("acme", ACME, HOME);
        acme.send(&rsc(1));
        let unavailable = acme.expect_frame(m3ua::DUNA);
        assert_eq!(unavailable.number(m3ua::AFFECTED_POINT_CODE), Some(HOME));
        daemon.expect_metric("varco_dropped_total", "", 1);
        daemon.expect_balance(1);
    }

    fn a_burst_arrives_whole_and_in_order() {
        let (daemon, mut home, mut acme) = start_with(A);
        (0..200).for_each(|cic| acme.send(&iam(cic, "0612345678", "")));
        (0..200).for_each(|cic| home.expect(&iam(cic, "0612345678", "")));
        daemon.expect_balance(200);
    }
);
