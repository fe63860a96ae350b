mod barring;
mod gateway;
mod mate;
mod mtp;
mod profile;
mod saved;
mod schema;
mod shipped;

use super::Severity::{Error, Warning};
use super::gateway::Config;
use super::profile::PeerProfile;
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

/// Loads a gateway file that may name `a.toml`, a profile of interface A.
fn gateway(text: &str) -> Result<Loaded<Config>, Diagnostics> {
    let profiles = [("a.toml", "interface = 'A'"), ("profiles/acme.toml", PROFILE)];
    load_from_memory(&[("varco.toml", text), profiles[0], profiles[1]])
}

#[track_caller]
fn clean<T>(result: Result<Loaded<T>, Diagnostics>) -> T {
    let loaded = result.unwrap_or_else(|found| panic!("{found}"));
    assert!(loaded.warnings.is_empty(), "{}", loaded.warnings);
    loaded.value
}

fn findings<T>(result: Result<Loaded<T>, Diagnostics>) -> Diagnostics {
    result.map_or_else(|found| found, |loaded| loaded.warnings)
}

/// Asserts that there is one finding, that it points at `text`, that it has a fix, and that it
/// says `words`.
#[track_caller]
fn finds<T>(result: Result<Loaded<T>, Diagnostics>, severity: Severity, text: &str, words: &str) {
    assert_eq!(result.is_ok(), severity == Warning, "expecting {severity:?} at {text}");
    let found = findings(result);
    let [only] = found.iter().collect::<Vec<_>>()[..] else {
        panic!("expected one finding at {text}, not:\n{found}");
    };
    assert_eq!(only.place.as_ref().unwrap().text(), text, "{found}");
    assert!(only.help.is_some() && only.to_string().contains(words), "no {words:?} in:\n{found}");
}
