use super::*;

const GATEWAY: &str = r#"
[gateway]
point_code = 500
[metrics]
listen = "127.0.0.1:9763"
[[switch]]
name = "home"
point_codes = [1001]
user_part = "isup"
numbering_phase = 6
[[switch.link]]
protocol = "m3ua"
role = "sgp"
transport = "sctp"
listen = "127.0.0.1:2905"
allow = ["127.0.0.1"]
routing_context = 1
[[peer]]
name = "acme"
point_codes = [2002]
profile = "profiles/acme.toml"
transit_to = []
[[peer.link]]
role = "sgp"
listen = "127.0.0.1:2906"
routing_context = 2
"#;

const PROFILE: &str = r#"
interface = "A"
mode = "enforce"
[agreed]
messages = ["FOT", 0xE5]
parameters = ["hop-counter", 0xF3]
services = ["mcid", "call-offering", "access-delivery", "diversion-restriction",
            "congestion-control", "no-charge", "sccp"]
categories = [11, 15]
address_signals = [11, 12]
cug_interlock_codes = ["0039-7"]
test_calls_until = 2027-01-31
[numbering]
phase = 6
[diversion]
role = "transit"
max = 1
[carrier_selection]
role = "access"
codes = ["1022", "10155"]
[rules]
charge-indicator = "monitor"
"#;

#[test]
fn loads() {
    let loaded =
        load_from_memory(&[("varco.toml", GATEWAY), ("profiles/acme.toml", PROFILE)]).unwrap();
    assert!(loaded.warnings.is_empty());
    assert_eq!(loaded.value.neighbours.len(), 2);
}
