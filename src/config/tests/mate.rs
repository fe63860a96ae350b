use super::*;
use crate::config::gateway::NeighbourId;
use crate::config::link::{Endpoint, IpTransport};

const HOME: &str = "[[switch]]\nname = 'home'\npoint_codes = 1\nlink = [{ listen = '[::1]:2905' }]";

fn with_mate(keys: &str) -> Result<Loaded<Config>, Diagnostics> {
    gateway(&format!("{HOME}\n[mate]\n{keys}"))
}

#[test]
fn the_mate_is_the_last_way_to_every_exchange_even_one_without_a_link() {
    let more = "[[switch]]\nname = 'far'\npoint_codes = 2\nvia = 'stp'
        [[switch]]\nname = 'elsewhere'\npoint_codes = 3
        [[transfer_point]]\nname = 'stp'\npoint_codes = 4\nlink = [{ listen = '[::1]:1' }]";
    let config =
        clean(with_mate(&format!("transport = 'tcp'\nconnect = '192.0.2.1:2910'\n{more}")));
    let (stp, mate) = (NeighbourId(3), NeighbourId(4));
    assert_eq!((config.mate(), config.find("mate")), (Some(mate), Some(mate)));
    let vias: Vec<_> = config.neighbours.iter().map(|neighbour| &neighbour.via[..]).collect();
    assert_eq!(vias, [&[mate][..], &[stp, mate], &[mate], &[], &[]]);
    let (transport, addresses) = (IpTransport::Tcp, vec!["192.0.2.1:2910".parse().unwrap()]);
    let endpoint = Endpoint::Connect { transport, addresses, bind: Vec::new() };
    assert_eq!(config.neighbour(mate).links[0].endpoint, endpoint);
    assert_eq!(clean(gateway(HOME)).mate(), None);
}

#[test]
fn the_mates_endpoint_is_checked_like_a_links() {
    clean(with_mate("listen = '192.0.2.1:2910'\nallow = '192.0.2.2'\nsctp.streams = 2"));
    finds(with_mate("listen = '192.0.2.1:2910'"), Error, "'192.0.2.1:2910'", "needs `allow`");
    finds(with_mate(""), Error, "[mate]", "`connect` at the other");
    finds(with_mate("listen = '[::1]:1'\nconnect = '[::1]:2'"), Error, "'[::1]:2'", "either");
    finds(with_mate("listen = '[::]:2905'\nallow = '::2'"), Error, "'[::]:2905'", "used twice");
    finds(with_mate("listen = '[::1]:1'\nrole = 'sgp'"), Error, "role", "unknown");
    finds(with_mate("connect = '[::1]:1'\nallow = '::2'"), Warning, "'::2'", "that listens");
}

#[test]
fn a_neighbour_may_be_called_mate_only_where_there_is_no_mate() {
    let text = HOME.replace("home", "Mate");
    clean(gateway(&text));
    finds(gateway(&format!("mate.listen = '[::1]:1'\n{text}")), Error, "'Mate'", "another name");
}
