//! M3UA and MTP3 together. The far end of the M2PA link is a second gateway, whose switch is
//! `acme`; the MTP3 procedures themselves are tested against scripted octets elsewhere.

use super::rig::*;
use crate::link::{ConnectionId, DestinationEvent, DiscardPriority, LinkEvent, RouteStatus};

const M2PA: &str = "protocol = 'm2pa', listen = '127.0.0.1:0'";

pub struct Joined {
    pub near: LinksRig,
    pub far: LinksRig,
    pub ends: [ConnectionId; 2],
    /// The numbers of the messages that the far gateway has received.
    pub arrived: Vec<u32>,
}

impl Joined {
    pub fn near_gateway(acme_links: &[&str]) -> String {
        let far = neighbour("transfer_point", "far", 600, "", &[M2PA]);
        format!("[gateway]\npoint_code = 500\n{}{far}", pair("via = ['far']", acme_links))
    }

    pub fn new(acme_links: &[&str]) -> Self {
        let mut near = LinksRig::new(&Self::near_gateway(acme_links));
        let mut far = LinksRig::new(
            &[
                "[gateway]\npoint_code = 600\n".to_owned(),
                neighbour("switch", "acme", ACME, "", &[SGP]),
                neighbour("peer", "home", HOME, "via = ['near']", &[]),
                neighbour("transfer_point", "near", 500, "", &[M2PA]),
            ]
            .concat(),
        );
        let ends = [near.connect("far", 0), far.connect("near", 0)];
        let mut joined = Self { near, far, ends, arrived: Vec::new() };
        joined.run(15_000);
        joined
    }

    pub fn run(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds / 10 {
            self.arrived.extend(carry(&mut self.near, &mut self.far, self.ends));
            carry(&mut self.far, &mut self.near, [self.ends[1], self.ends[0]]);
            self.near.wait(10);
            self.far.wait(10);
        }
    }
}

fn carry(from: &mut LinksRig, to: &mut LinksRig, [out, into]: [ConnectionId; 2]) -> Vec<u32> {
    while from.links.poll_writable(from.now).is_some() {}
    let Some(outbox) = from.links.outbox(out) else { return Vec::new() };
    let inbound =
        outbox.frames().filter_map(|(_, frame)| to.links.handle_frame(into, frame, to.now));
    let numbers = inbound.map(|it| u32::from_be_bytes(it.msu.unwrap().payload.try_into().unwrap()));
    let numbers = numbers.collect();
    outbox.advance(outbox.len());
    numbers
}

#[test]
fn route_state_and_congestion_cross_mtp3_in_both_directions() {
    let mut joined = Joined::new(&[]);
    assert!(joined.near.events().contains(&LinkEvent::Up(joined.near.link("far", 0))));
    let home = joined.near.activate("home", 0, "");
    joined.near.exchange(home, "DAUD 12=2002", &["DUNA 12=2002"]);
    let acme = joined.far.activate("acme", 0, "");
    joined.run(100);
    joined.near.expect(home, &["DAVA 12=2002"]);
    joined.far.expect(acme, &["DAVA 12=1001"]);

    let far = &mut joined.far;
    far.links.report(far.id("home"), code(ACME), DestinationEvent::Congested, far.now);
    joined.run(100);
    joined.near.expect(home, &["SCON 12=2002"]);
    assert!(joined.near.offer("acme", 1, DiscardPriority::NewCall).is_err());

    joined.far.close(acme);
    joined.run(2100);
    joined.near.expect(home, &["DUNA 12=2002"]);
}

#[test]
fn traffic_moves_between_m3ua_and_mtp3_in_order() {
    let mut joined = Joined::new(&[SGP]);
    joined.far.activate("acme", 0, "");
    let direct = joined.near.activate("acme", 0, "");
    joined.run(100);
    joined.near.send("acme", [0, 16]);
    joined.near.close(direct);
    joined.near.send("acme", [32]);
    joined.run(100);
    assert_eq!(joined.arrived, [0, 16, 32]);

    let direct = joined.near.activate("acme", 0, "");
    joined.near.send("acme", [48]);
    joined.near.expect(direct, &[]);
    joined.run(200);
    joined.near.expect(direct, &["DATA #48"]);
}

#[test]
fn a_set_that_fails_accounts_for_all_that_it_held() {
    let mut joined = Joined::new(&[]);
    joined.far.activate("acme", 0, "");
    joined.run(100);
    joined.near.send("acme", 0..500);
    joined.near.close(joined.ends[0]);
    joined.near.wait(10_000);
    assert_eq!(joined.near.losses().iter().map(|loss| loss.1).sum::<u64>(), 500);
    assert_eq!(joined.near.route_status("acme"), RouteStatus::Prohibited);
}

#[test]
fn what_a_reload_loses_is_charged_to_the_neighbours_as_they_are_afterwards() {
    let new = neighbour("switch", "new", 1002, "", &[SGP]);
    let changed = Joined::near_gateway(&[]).replace(M2PA, SGP) + &new;
    let removed = new + &neighbour("peer", "other", 7, "", &[SGP]);
    for (gateway, charged) in [(removed, &[][..]), (changed, &[("far", 500)])] {
        let mut joined = Joined::new(&[]);
        joined.far.activate("acme", 0, "");
        joined.run(100);
        let near = &mut joined.near;
        near.send("acme", 0..500);
        near.reload(&gateway);
        let losses = near.events().into_iter().filter_map(|event| match event {
            LinkEvent::Lost { peer, count, .. } => {
                Some((&*near.config.neighbour(peer).name, count))
            }
            _ => None,
        });
        assert_eq!(losses.collect::<Vec<_>>(), charged);
    }
}

#[test]
fn a_set_survives_a_reload_and_delivers_everything_before_it_shuts_down() {
    let mut joined = Joined::new(&[]);
    joined.far.activate("acme", 0, "");
    joined.run(100);
    joined
        .near
        .reload(&(Joined::near_gateway(&[]) + &neighbour("switch", "new", 1002, "", &[SGP])));
    joined.near.send("acme", (0..500).map(|number| number * 16));
    joined.near.links.shut_down(joined.near.now);
    joined.run(3000);
    assert_eq!(joined.arrived, (0..500).map(|number| number * 16).collect::<Vec<_>>());
    assert_eq!(joined.near.closing(), [joined.ends[0]]);
}

#[test]
fn a_new_connection_replaces_the_old_whose_late_close_is_harmless() {
    let mut joined = Joined::new(&[]);
    let old = joined.ends[0];
    joined.ends = [joined.near.connect("far", 0), joined.far.connect("near", 0)];
    assert_eq!(joined.near.closing(), [old]);
    joined.run(15_000);
    joined.near.close(old);
    assert_eq!(joined.near.route_status("far"), RouteStatus::Allowed);
}
