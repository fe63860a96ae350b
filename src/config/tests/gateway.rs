use std::path::PathBuf;
use std::time::Duration;

use super::*;
use crate::config::gateway::{Audit, NeighbourId, NeighbourKind, Timers};
use crate::config::link::{
    Endpoint, IpTransport, M3ua, M3uaRole, Mtp, Protocol, Sctp, TrafficMode,
};
use crate::wire::mtp3::NetworkIndicator;

/// A gateway with `top` first, then the switch `home` with these links.
fn with_links(top: &str, links: &str) -> Result<Loaded<Config>, Diagnostics> {
    gateway(&format!("{top}\n[[switch]]\nname = 'home'\npoint_codes = [1]\nlink = [{links}]"))
}

const LINK: &str = "{ listen = '127.0.0.1:0' }";

#[test]
fn what_is_left_out_takes_its_default() {
    let config = clean(with_links("", "{ listen = '127.0.0.1:2905' }, { connect = '[::1]:2905' }"));
    assert_eq!(config.metrics_listen.to_string(), "127.0.0.1:9763");
    assert_eq!((config.queue_limit, config.timers), (2 * 1024 * 1024, Timers::default()));
    assert_eq!((config.point_code, config.control_socket, config.audit), (None, None, None));
    let [first, second] = &config.neighbours[0].links[..] else { panic!() };
    assert_eq!((&*first.name, &*second.name), ("0", "1"));
    assert_eq!(first.network_indicator, NetworkIndicator(2));
    assert!(matches!(
        first.protocol,
        Protocol::M3ua(M3ua { role: M3uaRole::Sgp, heartbeat: None, .. })
    ));
    assert!(matches!(second.protocol, Protocol::M3ua(M3ua { role: M3uaRole::Asp, .. })));
    let (transport, addresses) =
        (IpTransport::Sctp(Sctp::default()), vec!["127.0.0.1:2905".parse().unwrap()]);
    assert_eq!(first.endpoint, Endpoint::Listen { transport, addresses, allow: vec![] });
}

#[test]
fn a_peer_carries_the_profile_that_it_names() {
    let config = clean(gateway(GATEWAY));
    let NeighbourKind::Peer(peer) = &config.neighbour(config.find("acme").unwrap()).kind else {
        panic!()
    };
    assert_eq!(peer.profile, clean(parse_profile(PROFILE)));
}

#[test]
fn paths_are_relative_to_the_file_that_names_them() {
    let text = "gateway = { point_code = '0-62-4', queue_limit = '64 kib' }
        control.socket = '/run/v.sock'
        audit = { path = 'audit.jsonl', mask_numbers = false, records_per_second = 7 }
        [[peer]]
        name = 'acme'
        point_codes = 2
        profile = 'p/a.toml'
        link = [{ protocol = 'mtp2', socket = 'a.sock', slc = 3 }]";
    let config =
        clean(load_from_memory(&[("etc/v.toml", text), ("etc/p/a.toml", "interface='A'")]));
    assert_eq!((config.point_code.unwrap().value(), config.queue_limit), (500, 65536));
    assert_eq!(config.control_socket, Some(PathBuf::from("/run/v.sock")));
    let audit =
        Audit { path: "etc/audit.jsonl".into(), mask_numbers: false, records_per_second: 7 };
    assert_eq!(config.audit, Some(audit));
    let link = &config.neighbours[0].links[0];
    assert_eq!(link.protocol, Protocol::Mtp2(Mtp { slc: 3 }));
    assert_eq!(link.endpoint, Endpoint::Socket("etc/a.sock".into()));
}

#[test]
fn every_key_of_an_m3ua_link_is_read() {
    let config = clean(with_links(
        "",
        "{ name = 'b', priority = 2, network_indicator = 'international', role = 'ipsp',
           exchange = 'double', routing_context = 0, network_appearance = 8, asp_identifier = 9,
           heartbeat = '5s', registration = true, connect = ['192.0.2.1:1', '192.0.2.2:1'],
           bind = '192.0.2.9', sctp = { streams = 4, rto_max = '200ms' } }",
    ));
    let link = &config.neighbours[0].links[0];
    assert_eq!((&*link.name, link.priority, link.network_indicator.0), ("b", 2, 0));
    let m3ua = M3ua {
        role: M3uaRole::Ipsp { double_exchange: true },
        routing_context: Some(0),
        network_appearance: Some(8),
        asp_identifier: Some(9),
        heartbeat: Some(Duration::from_secs(5)),
        registration: true,
        routing_keys: Vec::new(),
    };
    assert_eq!(link.protocol, Protocol::M3ua(m3ua));
    let rto = Duration::from_millis(200);
    let sctp = Sctp { streams: 4, rto_min: rto, rto_initial: rto, rto_max: rto, ..Sctp::default() };
    let endpoint = Endpoint::Connect {
        transport: IpTransport::Sctp(sctp),
        addresses: vec!["192.0.2.1:1".parse().unwrap(), "192.0.2.2:1".parse().unwrap()],
        bind: vec!["192.0.2.9:0".parse().unwrap()],
    };
    assert_eq!(link.endpoint, endpoint);
}

#[test]
fn neighbours_name_one_another() {
    let text = format!(
        "transfer_point = [{{ name = 'stp', point_codes = [9], link = [{LINK}], traffic_mode = 'override' }}]
         switch = [{{ name = 'home', point_codes = [1], via = ['stp'] }}]
         [[peer]]
         name = 'a'
         point_codes = [2]
         profile = 'a.toml'
         via = 'STP'
         transit_to = ['b', 'home']
         circuits = [{{ with = 'home', cics = ['1-15', 17] }}, {{ with = 'b' }}]
         [[peer]]
         name = 'b'
         point_codes = [3]
         profile = 'a.toml'
         via = 'stp'"
    );
    finds(gateway(&text), Warning, "'b'", "add `a` to the `transit_to` of `b`");
    let config = gateway(&text).unwrap().value;
    clean(gateway(&format!("{text}\ntransit_to = 'A'")));
    let [home, a, b, stp] = ["home", "a", "b", "stp"].map(|name| config.find(name).unwrap());
    assert_eq!(config.neighbour(a).via, [stp]);
    assert_eq!(config.neighbour(stp).traffic_mode, Some(TrafficMode::Override));
    assert!(config.may_reach(a, b) && !config.may_reach(b, a));
    let NeighbourKind::Peer(peer) = &config.neighbour(a).kind else { panic!() };
    assert_eq!(peer.transit_to, [b]);
    let circuits =
        peer.circuits.iter().map(|c| (c.with, c.cics.start().value(), c.cics.end().value()));
    let expected: [(NeighbourId, _, _); 3] = [(home, 1, 15), (home, 17, 17), (b, 0, 4095)];
    assert_eq!(circuits.collect::<Vec<_>>(), expected);
}

#[test]
fn timers_may_have_the_values_of_either_edition_and_only_warn_outside_them() {
    let blue_book = clean(with_links("timers = { t1 = '4s', t5 = '1M' }", LINK)).timers;
    assert_eq!((blue_book.t1.as_secs(), blue_book.t5.as_secs()), (4, 60));
    clean(with_links("timers = { t1 = '1 min', t5 = '15min' }", LINK));
    finds(with_links("timers.t1 = '200ms'", LINK), Warning, "'200ms'", "from 4s to 1m");
    finds(with_links("timers.t5 = 300", LINK), Error, "300", "with its unit");
    finds(with_links("timers.t5 = '0s'", LINK), Error, "'0s'", "from 1 ms");
}

#[test]
fn a_bad_link_is_shown_once_with_its_fix() {
    let mtp2 = "{ protocol = 'mtp2', socket = 's' }";
    for (links, text, words) in [
        ("{}", "{}", "either `listen` or `connect`"),
        ("{ listen = '[::1]:1', connect = '[::1]:2' }", "'[::1]:2'", "either"),
        ("{ protocol = 'mtp2' }", "{ protocol = 'mtp2' }", "needs a `socket`"),
        ("{ protocol = 'mtp2', dahdi_channel = 0 }", "0", "1 to 65535"),
        ("{ protocol = 'mtp2', dahdi_channel = 16, socket = 's' }", "'s'", "remove one"),
        (
            "{ protocol = 'mtp2', dahdi_channel = 16 }, { protocol = 'mtp2', dahdi_channel = 0x10, slc = 1 }",
            "0x10",
            "channel 16 is used twice",
        ),
        ("{ protocol = 'mpt2', socket = 's' }", "'mpt2'", "did you mean `mtp2`?"),
        ("{ listen = 2905 }", "2905", "an IP address and a port"),
        ("{ connect = 'stp.example:2905' }", "'stp.example:2905'", "an IP address"),
        ("{ connect = '127.0.0.1:0' }", "'127.0.0.1:0'", "nothing can be reached"),
        ("{ listen = '0.0.0.0:1' }", "'0.0.0.0:1'", "needs `allow`"),
        ("{ listen = '192.0.2.1:1', allow = [] }", "'192.0.2.1:1'", "needs `allow`"),
        ("{ listen = '192.0.2.1:1', allow = ['any'] }", "'any'", "192.0.2.0/28"),
        ("{ listen = ['127.0.0.1:1', '127.0.0.2:2'] }", "'127.0.0.2:2'", "share one port"),
        ("{ connect = ['[::1]:1', '[::2]:1'], transport = 'tcp' }", "'[::2]:1'", "only SCTP"),
        ("{ listen = '[::1]:1', sctp = { rto_min = '2s', rto_max = '1s' } }", "'1s'", "order"),
        ("{ listen = '[::1]:1', routing_context = -1 }", "-1", "0 to 4294967295"),
        ("{ listen = '[::1]:1' }, { listen = '[::1]:2', name = '0' }", "'0'", "used twice"),
        (&format!("{mtp2}, {{ protocol = 'mtp2', socket = './s', slc = 1 }}"), "'./s'", "twice"),
        (&format!("{mtp2}, {{ protocol = 'mtp2', socket = 't', slc = 0 }}"), "0", "own `slc`"),
    ] {
        finds(with_links("gateway.point_code = 5", links), Error, text, words);
    }
    finds(with_links("", mtp2), Error, mtp2, "own point code");
    finds(with_links("", "{ listen = '[::1]:1', slc = 4 }"), Warning, "4", "no effect");
}

#[test]
fn ports_overlap_on_one_transport_where_their_addresses_do() {
    let pair = |first: &str, second: &str, transport: &str| {
        let allow = "allow = '192.0.2.0/24'";
        let second = format!("{{ listen = \"{second}\", transport = '{transport}', {allow} }}");
        with_links("", &format!("{{ listen = '{first}', {allow} }}, {second}"))
    };
    for (first, second) in [
        ("127.0.0.1:1", "127.0.0.1:1"),
        ("0.0.0.0:1", "192.0.2.1:1"),
        ("192.0.2.1:1", "[::]:1"),
        ("[::]:1", "[::1]:1"),
    ] {
        finds(pair(first, second, "sctp"), Error, &format!("\"{second}\""), "SCTP port 1");
        clean(pair(first, second, "tcp"));
    }
    for (first, second) in
        [("[::1]:0", "[::1]:0"), ("0.0.0.0:1", "[::1]:1"), ("[::1]:1", "[::2]:1")]
    {
        clean(pair(first, second, "sctp"));
    }
    let link = "{ listen = '127.0.0.1:9763', transport = 'tcp' }";
    finds(with_links("", link), Error, "'127.0.0.1:9763'", "metrics");
    finds(with_links("metrics.listen = '0.0.0.0:9763'", link), Error, "'0.0.0.0:9763'", "TCP port");
}

#[test]
fn a_bad_neighbour_is_shown_once_with_its_fix() {
    let peer = |keys: &str| with_links(&format!("[[peer]]\nlink = [{LINK}]\n{keys}"), LINK);
    let named = |keys: &str| peer(&format!("name = 'acme'\nprofile = 'a.toml'\n{keys}"));
    let whole = |keys: &str| named(&format!("point_codes = [2]\n{keys}"));
    finds(named("point_codes = ['0-0-1']"), Error, "1", "point code 1 is used twice");
    finds(named("point_codes = [16384]"), Error, "16384", "0 to 16383");
    finds(named("point_codes = []"), Error, "[]", "no point code");
    finds(named("point_code = 2"), Error, "point_code", "did you mean `point_codes`?");
    finds(whole("[gateway]\npoint_code = 0x2"), Error, "0x2", "point code 2 is used twice");
    finds(whole("transit_to = ['acme']"), Error, "'acme'", "no other peer");
    finds(whole("via = ['home']"), Error, "'home'", "no transfer point");
    finds(whole("circuits = [{ with = 'hone' }]"), Error, "'hone'", "did you mean `home`?");
    finds(whole("circuits = [{ with = 'home', cics = '9-1' }]"), Error, "'9-1'", "lower end");
    finds(whole("circuits = [{ with = 'home', cics = [] }]"), Error, "[]", "no circuit");
    finds(peer("name = 'HOME'\npoint_codes = 2\nprofile = 'a.toml'"), Error, "'home'", "twice");
    finds(
        peer("name = 'b'\npoint_codes = 2\nprofile = 'b.toml'"),
        Error,
        "'b.toml'",
        "cannot read",
    );
    finds(with_links("", ""), Warning, "[[switch]]", "no link");
    finds(gateway("[metrics]"), Error, "", "no `[[switch]]`");
}

#[test]
fn one_run_finds_the_errors_of_every_file_and_says_each_once() {
    let peer = |name, code| {
        format!("[[peer]]\nname = '{name}'\npoint_codes = {code}\nprofile = 'g.toml'\nvia = 'x'\n")
    };
    let text = format!("{}{}", peer("a", 2), peer("b", 99999));
    let profile = "interface = 'G'\nmode = 'x'\nagreed.categories = [11]";
    let found = findings(load_from_memory(&[("varco.toml", &text), ("g.toml", profile)]));
    let lines: Vec<_> =
        found.iter().map(|it| it.to_string().split(": ").next().unwrap().to_owned()).collect();
    assert_eq!(lines, ["g.toml:2", "g.toml:3", "varco.toml:5", "varco.toml:8", "varco.toml:10"]);
}

#[test]
fn a_socket_s_path_must_fit_in_its_address_with_the_folder_of_the_file() {
    let switch = "gateway.point_code = 5\n[[switch]]\nname = 'home'\npoint_codes = 1";
    for keys in
        ["link = [{ protocol = 'mtp2', socket = @ }]", "link = [LINK]\n[control]\nsocket = @"]
    {
        // `sun_path` has 108 bytes, of which the last is a zero (unix(7)).
        let [fits, too_long] = [103, 104].map(|len| format!("'{}'", "s".repeat(len)));
        let load = |name: &str| {
            let keys = keys.replace("LINK", LINK).replace('@', name);
            load_from_memory(&[("etc/varco.toml", &format!("{switch}\n{keys}"))])
        };
        clean(load(&fits));
        finds(load(&too_long), Error, &too_long, "too long for a socket, at 108 bytes");
    }
}

#[test]
fn a_key_under_the_wrong_header_is_shown_its_place() {
    let switch = |keys: &str| gateway(&GATEWAY.replace("numbering_phase = 6", keys));
    // `transport` is not a slip for the switch's `traffic_mode`.
    finds(switch("transport = 'tcp'"), Error, "transport", "`[[peer.link]]`, `[[switch.link]]` or");
    finds(switch("queue_limit = '1MiB'"), Error, "queue_limit", "belongs under `[gateway]`");
    finds(with_links("[[link]]", LINK), Error, "link", "`[[switch.link]]`");
    finds(parse_profile("interface = 'A'\nphase = 4"), Error, "phase", "under `[numbering]`");
    let late = "interface = 'A'\n[rules]\nmode = 'monitor'";
    finds(parse_profile(late), Error, "mode", "belongs above the first `[header]`");
}

#[test]
fn a_file_of_another_kind_is_one_error() {
    finds(gateway(PROFILE), Error, "", "is a profile, not a gateway file");
    finds(parse_profile(GATEWAY), Error, "", "is a gateway file, not a profile");
    let itself = GATEWAY.replace("profiles/acme.toml", "varco.toml");
    finds(gateway(&itself), Error, r#""varco.toml""#, "not a profile");
    let dialect = "interface = 'D1'\ndialect = 'profile.toml'";
    finds(parse_profile(dialect), Error, "'profile.toml'", "a profile, not a dialect");
}

#[test]
fn routing_keys_are_for_an_asp_that_has_no_routing_context() {
    let link =
        |keys: &str| with_links("", &format!("{{ routing_keys = [7, '0-0-3', 7], {keys} }}"));
    let config = clean(link("connect = '192.0.2.1:1'"));
    let Protocol::M3ua(m3ua) = &config.neighbours[0].links[0].protocol else { panic!("not M3UA") };
    assert_eq!(m3ua.routing_keys.iter().map(|code| code.value()).collect::<Vec<_>>(), [3, 7]);
    finds(
        link("connect = '192.0.2.1:1', routing_context = 55"),
        Error,
        "55",
        "is given its routing",
    );
    finds(link("listen = '127.0.0.1:1'"), Warning, "[7, '0-0-3', 7]", "has no effect");
}
