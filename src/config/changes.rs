//! What a reload would add, remove and change, in the terms of the files.
//!
//! Each type is taken apart by name, so that a new field does not compile until it is compared.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::gateway::{Config, NeighbourConfig, NeighbourId, NeighbourKind, Peer, Switch};
use super::link::LinkConfig;
use super::profile::PeerProfile;

/// One difference between two configurations. Each names its part, such as `peer acme`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ConfigChange {
    Added(String),
    Removed(String),
    /// The part, and the keys or tables in it that differ.
    Changed(String, Vec<String>),
    /// A link that goes down and comes up afresh, and the settings that make it do so.
    Restarted(String, Vec<String>),
}

impl fmt::Display for ConfigChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Added(part) => write!(f, "added {part}"),
            Self::Removed(part) => write!(f, "removed {part}"),
            Self::Changed(part, keys) => write!(f, "changed {part}: {}", keys.join(", ")),
            Self::Restarted(link, keys) => {
                write!(f, "changed {link}, which restarts it: {}", keys.join(", "))
            }
        }
    }
}

/// The names of the fields in which two values of a struct differ. A field is named as it is
/// written, or by the text after `as`. The fields after the semicolon are left to the caller.
macro_rules! differing {
    ($type:ident, $old:expr, $new:expr, [$($field:ident $(as $name:literal)?),* $(; $($rest:ident),*)?]) => {{
        let $type { $($field,)* $($($rest: _,)*)? } = $old;
        let fields = [$(([stringify!($field) $(, $name)?].last().copied(), *$field != $new.$field)),*];
        fields.into_iter().filter(|it| it.1).filter_map(|it| it.0).map(String::from).collect::<Vec<_>>()
    }};
}

/// Every difference, with the removals first and the rest in the order of the new file.
pub fn changes(old: &Config, new: &Config) -> Vec<ConfigChange> {
    let removed = old.neighbours.iter().filter(|it| new.find(&it.name).is_none());
    let mut changes: Vec<_> = removed.map(|it| ConfigChange::Removed(title(it))).collect();
    let keys = differing!(Config, old, new, [
        point_code, queue_limit, metrics_listen as "[metrics]", control_socket as "[control]",
        audit as "[audit]", calls as "[calls]", timers as "[timers]"; neighbours
    ]);
    changes.extend(changed("the gateway".into(), keys));
    for id in new.neighbour_ids() {
        match old.find(&new.neighbour(id).name) {
            Some(before) => {
                let versions = [(old, before), (new, id)];
                changes.extend(neighbour_changes(versions));
                changes.extend(link_changes(versions));
            }
            None => changes.push(ConfigChange::Added(title(new.neighbour(id)))),
        }
    }
    changes
}

/// One neighbour in the old configuration, and in the new.
type Versions<'a> = [(&'a Config, NeighbourId); 2];

fn neighbour_changes(versions: Versions) -> impl Iterator<Item = ConfigChange> {
    let [old, new] = versions.map(|(config, id)| config.neighbour(id));
    let mut keys = differing!(NeighbourConfig, old, new, [
        point_codes, traffic_mode, mtp_timers; name, kind, links, via, proxy_for
    ]);
    let [old_names, new_names] = versions.map(|(config, id)| references(config, id));
    let renamed = old_names.into_iter().zip(new_names).filter(|(old, new)| old != new);
    keys.extend(renamed.map(|((key, _), _)| key.to_owned()));
    let mut profile = Vec::new();
    match (&old.kind, &new.kind) {
        (NeighbourKind::Switch(old), NeighbourKind::Switch(new)) => {
            keys.extend(differing!(Switch, old, new, [user_part, dialect, phase as "numbering_phase", en_bloc]));
        }
        (NeighbourKind::Peer(old), NeighbourKind::Peer(new)) => {
            profile = profile_keys(&old.profile, &new.profile);
        }
        _ if title(old) != title(new) => keys.push(format!("it was {}", title(old))),
        _ => {}
    }
    let profile = changed(format!("the profile of {}", new.name), profile);
    changed(title(new), keys).into_iter().chain(profile)
}

fn profile_keys(old: &PeerProfile, new: &PeerProfile) -> Vec<String> {
    differing!(PeerProfile, old, new, [
        interface, mode, international_centre, dialect, mobile_side,
        calls_per_second as "[limits]",
        agreed as "[agreed]", numbering as "[numbering]", diversion as "[diversion]",
        carrier_selection as "[carrier_selection]", vpn_access as "[vpn_access]",
        barring as "[[barring]]", calling_number as "[calling_number]", rules as "[rules]"
    ])
}

/// The keys that refer to other neighbours. Their numbers depend on the order of the file, so they
/// are compared by name. Nobody writes the mate into `via`.
fn references(config: &Config, id: NeighbourId) -> Vec<(&'static str, Vec<String>)> {
    let neighbour = config.neighbour(id);
    let name = |id: &NeighbourId| config.neighbour(*id).name.clone();
    let via = neighbour.via.iter().filter(|&&hop| Some(hop) != config.mate());
    let mut keys = vec![
        ("via", via.map(name).collect()),
        ("proxy_for", neighbour.proxy_for.iter().map(name).collect()),
    ];
    if let NeighbourKind::Peer(peer) = &neighbour.kind {
        let Peer { transit_to, circuits, profile: _ } = &**peer;
        let circuits = circuits.iter().map(|it| format!("{} {:?}", name(&it.with), it.cics));
        keys.push(("transit_to", transit_to.iter().map(name).collect()));
        keys.push(("circuits", circuits.collect()));
    }
    keys
}

fn link_changes(versions: Versions) -> Vec<ConfigChange> {
    let [old, new] = versions.map(|(config, id)| config.neighbour(id));
    let [old_ends, new_ends] = versions.map(|(config, id)| {
        (config.point_code_towards(id), config.neighbour(id).point_codes.first())
    });
    let title = |link: &LinkConfig| format!("link {} of {}", link.name, new.name);
    let removed = old.links.iter().filter(|link| new.links.iter().all(|it| it.name != link.name));
    let others = new.links.iter().filter_map(|link| {
        let Some(before) = old.links.iter().find(|it| it.name == link.name) else {
            return Some(ConfigChange::Added(title(link)));
        };
        let mut keys = differing!(LinkConfig, before, link, [
            priority, network_indicator, dscp, protocol as "protocol settings",
            endpoint as "address or transport"; name
        ]);
        if link.protocol.is_mtp() && old_ends != new_ends {
            keys.push("the point code at one end".into());
        }
        (!keys.is_empty()).then(|| ConfigChange::Restarted(title(link), keys))
    });
    removed.map(|link| ConfigChange::Removed(title(link))).chain(others).collect()
}

fn changed(part: String, keys: Vec<String>) -> Option<ConfigChange> {
    (!keys.is_empty()).then_some(ConfigChange::Changed(part, keys))
}

fn title(NeighbourConfig { name, kind, .. }: &NeighbourConfig) -> String {
    match kind {
        NeighbourKind::Switch(_) => format!("switch {name}"),
        NeighbourKind::Peer(_) => format!("peer {name}"),
        NeighbourKind::TransferPoint => format!("transfer point {name}"),
        NeighbourKind::Mate => "[mate]".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::load_from_memory;

    const GATEWAY: &str = "gateway.point_code = 500
        [[switch]]\nname = 'home'\npoint_codes = [1001]
        link = [{ protocol = 'mtp2', socket = 'home.sock' }]
        [[peer]]\nname = 'acme'\npoint_codes = [2002]\nprofile = 'a.toml'\nvia = ['stp']
        [[transfer_point]]\nname = 'stp'\npoint_codes = [600]
        link = [{ name = 'rome', listen = '[::1]:2905' }]\n";
    const PROFILE: &str = "interface = 'A'\n";

    /// What is said of a replacement in the gateway file and in the profile.
    fn said(from: &str, to: &str) -> Vec<String> {
        let load = |gateway: &str, profile: &str| {
            let loaded = load_from_memory(&[("varco.toml", gateway), ("a.toml", profile)]);
            loaded.unwrap_or_else(|errors| panic!("{errors}")).value
        };
        let new = load(&GATEWAY.replace(from, to), &PROFILE.replace(from, to));
        changes(&load(GATEWAY, PROFILE), &new).iter().map(ToString::to_string).collect()
    }

    #[test]
    fn each_change_is_named_and_nothing_else() {
        let first = "[[switch]]\nname = 'first'\npoint_codes = [7]\nvia = ['stp']\n[[switch]]";
        let cases: [(_, _, &[&str]); 9] = [
            ("[[peer]]", "# A comment.\n[[peer]]", &[]),
            ("[[switch]]", first, &["added switch first"]),
            ("'acme'", "'beta'", &["removed peer acme", "added peer beta"]),
            ("[2002]", "[2002, 2003]", &["changed peer acme: point_codes"]),
            ("'A'", "'A'\nmode = 'monitor'", &["changed the profile of acme: mode"]),
            ("rome", "milan", &["removed link rome of stp", "added link milan of stp"]),
            (
                "2905",
                "2906",
                &["changed link rome of stp, which restarts it: address or transport"],
            ),
            ("= 500", "= 500\nmate.listen = '[::1]:1'", &["added [mate]"]),
            (
                "= 500",
                "= 501",
                &[
                    "changed the gateway: point_code",
                    "changed link 0 of home, which restarts it: the point code at one end",
                ],
            ),
        ];
        for (from, to, expected) in cases {
            assert_eq!(said(from, to), expected, "{from} to {to}");
        }
    }
}
