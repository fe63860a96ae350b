//! A refusal tells the operator what was received and what was expected.

use super::rig::*;
use crate::link::LinkEvent;

#[test]
fn an_m3ua_refusal_names_both_values() {
    let link = format!("{SGP}, routing_context = 2, network_appearance = 3, asp_identifier = 4");
    let mut rig = LinksRig::new(&pair("traffic_mode = 'loadshare'", &[&link]));
    let asp = rig.connect("acme", 0);
    for (message, refusal) in [
        ("ASPAC", "refused ASPAC: unexpected message (the ASP is down, expected ASPUP first)"),
        ("ASPUP", "refused ASPUP: ASP identifier required (received none, expected 4)"),
        ("ASPUP 11=9", "refused ASPUP: invalid ASP identifier (received 9, expected 4)"),
        ("ASPUP 11=4", ""),
        ("ASPAC 6=7", "refused ASPAC: invalid routing context (received 7, expected 2)"),
        ("ASPAC b=1", "refused ASPAC: unsupported traffic mode type (received 1, expected 2)"),
        ("ASPAC 6=2,8", "refused ASPAC: invalid routing context (received 8, expected 2)"),
        ("DAUD 200=5 12=1", "refused DAUD: invalid network appearance (received 5, expected 3)"),
        (
            "DUNA 12=1001",
            "ignored a report on a point code that is not the neighbour's (DUNA for 1001, expected \
             one of its `point_codes` or one behind it)",
        ),
    ] {
        rig.say(asp, message);
        let refusals = rig.events().into_iter().filter_map(|event| match event {
            LinkEvent::Refused { why, .. } => Some(why.to_string()),
            _ => None,
        });
        assert_eq!(refusals.collect::<String>(), refusal);
    }
}
