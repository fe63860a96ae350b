//! The keys of a neighbour that concern its link set.

use std::time::Duration;

use super::*;
use crate::config::mtp_timers::{MtpTimer, MtpTimers};

const MTP2: &str = "link = [{ protocol = 'mtp2', socket = 's' }]";
const M3UA: &str = "link = [{ listen = '[::1]:1' }]";

fn with_timers(link: &str, timers: &str) -> Result<Loaded<Config>, Diagnostics> {
    gateway(&format!(
        "gateway.point_code = 9
         [[switch]]\nname = 'home'\npoint_codes = 1\n{link}\nmtp_timers = {{ {timers} }}"
    ))
}

#[test]
fn a_timer_may_be_set_alone_and_only_warns_outside_its_range() {
    let mut expected = MtpTimers::default();
    expected[MtpTimer::NeighbourRestart] = Duration::from_millis(500);
    assert_eq!(clean(with_timers(MTP2, "q704_t21 = '500ms'")).neighbours[0].mtp_timers, expected);
    finds(with_timers(MTP2, "q703_t4n = '1s'"), Warning, "'1s'", "from 7s 500ms to 9s 500ms");
    finds(with_timers(MTP2, "q704_t21 = 5"), Error, "5", "with its unit");
    finds(with_timers(MTP2, "q704t21 = '1s'"), Error, "q704t21", "`q704_t21`");
    finds(with_timers(M3UA, "q704_t21 = '1s'"), Warning, "{ q704_t21 = '1s' }", "M2PA or MTP2");
}

#[test]
fn the_manual_gives_each_timer_its_default_and_its_range() {
    let manual = include_str!("../../../docs/mtp.md");
    for timer in MtpTimer::ALL.iter().map(|timer| timer.definition()) {
        assert!(timer.usual.contains(&timer.default), "{}", timer.key);
        let [default, min, max] =
            [timer.default, *timer.usual.start(), *timer.usual.end()].map(|it| it.as_secs_f32());
        let row = format!("| `{}` | {default} | {min}–{max} | {} |", timer.key, timer.about);
        assert!(manual.contains(&row), "docs/mtp.md lacks the row\n{row}");
    }
}

/// Switches named `a`, `b` and so on with these keys, where `MTP2` and `M3UA` stand for a link.
fn switches(keys: &[&str]) -> String {
    let switch = |(name, keys): (char, &&str)| {
        let code = u32::from(name);
        let mtp2 = MTP2.replace("'s'", &format!("'{name}.sock'"));
        let keys = keys.replace("MTP2", &mtp2).replace("M3UA", &M3UA.replace(":1'", ":0'"));
        format!("[[switch]]\nname = '{name}'\npoint_codes = [{code}, 1{code}]\n{keys}\n")
    };
    ('a'..).zip(keys).map(switch).collect()
}

#[test]
fn a_proxy_needs_no_point_code_of_the_gateways_own() {
    let config = clean(gateway(&switches(&["MTP2\nproxy_for = 'B'", "MTP2\nproxy_for = 'a'"])));
    let codes = config.neighbour_ids().map(|id| config.point_code_towards(id).unwrap().value());
    assert_eq!(codes.collect::<Vec<_>>(), [98, 97]);
    clean(gateway(&switches(&["MTP2\nproxy_for = 'b'", "MTP2\nproxy_for = 'c'", "M3UA"])));
    let one_sided = gateway(&switches(&["MTP2\nproxy_for = 'b'", "MTP2"]));
    finds(one_sided, Error, "{ protocol = 'mtp2', socket = 'b.sock' }", "a `proxy_for`");
}

#[test]
fn a_transfer_point_may_be_either_end_of_a_proxy() {
    let stp = format!("[[transfer_point]]\nname = 'stp'\npoint_codes = 9\nproxy_for = 'a'\n{MTP2}");
    for far in ["stp", "b"] {
        clean(gateway(&(switches(&[&format!("MTP2\nproxy_for = '{far}'"), "via = 'stp'"]) + &stp)));
    }
    let behind_itself = gateway(&(switches(&["via = 'stp'"]) + &stp));
    finds(behind_itself, Error, "'a'", "a `via` that does not depend on `stp`");
}

#[test]
fn a_proxy_that_cannot_work_is_refused() {
    for (keys, severity, text, words) in [
        ("MTP2\nproxy_for = 'z'", Error, "'z'", "no neighbour is named `z`"),
        ("MTP2\nproxy_for = 'A'", Error, "'A'", "own links"),
        ("M3UA\nproxy_for = 'b'", Warning, "'b'", "no effect"),
    ] {
        finds(gateway(&switches(&[keys, "M3UA"])), severity, text, words);
    }
    let peers = switches(&["MTP2\nproxy_for = 'b'", "M3UA"]);
    let peers = peers.replace("[[switch]]", "[[peer]]\nprofile = 'a.toml'");
    finds(gateway(&peers), Error, "'b'", "add `b` to the `transit_to` of `a`");

    let ring = ["MTP2\nproxy_for = 'b'", "MTP2\nproxy_for = 'c'", "MTP2\nproxy_for = 'a'"];
    for keys in [&ring[..], &[ring[0], ""]] {
        let found = gateway(&switches(keys)).unwrap_err().to_string();
        assert!(found.contains("`b` can never be reached"), "{found}");
    }
}

#[test]
fn a_proxy_in_a_mated_pair_is_warned_of_where_route_state_would_have_to_cross() {
    let pair = switches(&["MTP2\nproxy_for = 'b'", "M3UA"]) + "[mate]\nconnect = '[::1]:2910'";
    finds(gateway(&pair), Warning, "'b'", "the points behind `a`");
    clean(gateway(&pair.replace(", 197]", "]")));
}

#[test]
fn m2ua_is_refused_with_what_to_use_in_its_place() {
    let link = "link = [{ protocol = 'M2UA', connect = '[::1]:2904' }]";
    finds(gateway(&switches(&[link])), Error, "'M2UA'", "set the media gateway to M2PA or M3UA");
}
