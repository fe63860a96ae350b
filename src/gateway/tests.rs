use std::fmt::Write;
use std::time::{Duration, Instant};

use super::{CompiledConfig, Event, Gateway};
use crate::circuit::Report;
use crate::config::gateway::Config;
use crate::config::load_from_memory;
use crate::link::ConnectionId;
use crate::rules::testing::*;
use crate::testing::hex;
use crate::wire::m3ua::{Encoder, Message, MessageType, ProtocolData};
use crate::wire::mtp3::{NetworkIndicator, ServiceIndicator};

const HOME: u32 = 1001;
const ACME: u32 = 2002;
const BETA: u32 = 3003;

/// The keys of each neighbour's entry, of its link and of its profile.
#[derive(Clone, Copy, Default)]
struct Keys<'a> {
    entry: &'a str,
    link: &'a str,
    profile: &'a str,
}

fn config(acme: Keys, beta: Keys) -> Config {
    let mut text = String::new();
    for (table, name, code, keys) in [
        ("switch", "home", HOME, Keys::default()),
        ("peer", "acme", ACME, acme),
        ("peer", "beta", BETA, beta),
    ] {
        let profile =
            if table == "peer" { format!("profile = '{name}.toml'") } else { String::new() };
        writeln!(
            text,
            "[[{table}]]\nname = '{name}'\npoint_codes = [{code}]\n{profile}\n{}",
            keys.entry
        )
        .unwrap();
        writeln!(
            text,
            "[[{table}.link]]\nrole = 'sgp'\ntransport = 'tcp'\nlisten = '127.0.0.1:0'\n{}",
            keys.link
        )
        .unwrap();
    }
    let [acme, beta] = [acme, beta].map(|keys| format!("interface = 'A'\n{}", keys.profile));
    let files = [("varco.toml", &*text), ("acme.toml", &acme), ("beta.toml", &beta)];
    load_from_memory(&files).unwrap_or_else(|errors| panic!("{errors}")).value
}

fn data(opc: u32, dpc: u32, payload: &[u8]) -> ProtocolData<'_> {
    let (service, network) = (ServiceIndicator::ISUP, NetworkIndicator::NATIONAL);
    ProtocolData { opc, dpc, service, network, priority: 0, sls: 1, payload }
}

/// A gateway whose three neighbours are active.
struct Rig {
    gateway: Gateway,
    now: Instant,
    connections: Vec<(u32, ConnectionId)>,
    /// Each rule hit, as `peer direction rule`.
    hits: Vec<String>,
}

/// A message that has left the gateway: its receiver, its network indicator and its payload.
type Delivery = (u32, u8, Vec<u8>);

impl Rig {
    fn new(acme: Keys, beta: Keys) -> Self {
        let now = Instant::now();
        let mut gateway = Gateway::new(config(acme, beta), now, TODAY);
        let links: Vec<_> = gateway.links().links().map(|link| link.id).collect();
        let connections = [HOME, ACME, BETA].into_iter().zip(links).map(|(code, link)| {
            let connection = gateway.links_mut().handle_connected(link, 1, now).unwrap();
            for frame in ["01000301 00000008", "01000401 00000008"] {
                gateway.handle_frame(connection, &hex(frame), now, &mut |_: Event| {});
            }
            (code, connection)
        });
        Self { connections: connections.collect(), gateway, now, hits: Vec::new() }
    }

    fn with_transit(acme: &str, beta: &str) -> Self {
        let keys = |entry, profile| Keys { entry, profile, link: "" };
        Self::new(keys("transit_to = ['beta']", acme), keys("transit_to = ['acme']", beta))
    }

    fn send(&mut self, link_of: u32, data: ProtocolData) -> Vec<Delivery> {
        let mut frame = Vec::new();
        Encoder::new(&mut frame, MessageType::DATA).protocol_data(&data);
        let &(_, connection) = self.connections.iter().find(|(code, _)| *code == link_of).unwrap();
        let names: Vec<_> =
            self.gateway.config().neighbours.iter().map(|n| n.name.clone()).collect();
        let mut open_stories = 0;
        self.gateway.handle_frame(connection, &frame, self.now, &mut |event: Event| {
            match event {
                Event::Received { .. } | Event::Generated { .. } => open_stories += 1,
                Event::Report { peer, report: Report::Hit { direction, hit, .. } } => {
                    self.hits.push(format!("{} {} {}", names[peer.0], direction.name(), hit.rule));
                }
                Event::ForeignLabel { peer, rule } => {
                    self.hits.push(format!("{} in {rule}", names[peer.0]))
                }
                Event::Report { .. } => {}
                _ => open_stories -= 1,
            }
            assert!((0..=1).contains(&open_stories));
        });
        assert_eq!(open_stories, 0);
        self.deliveries()
    }

    fn wait(&mut self, seconds: u64) -> Vec<Delivery> {
        self.now += Duration::from_secs(seconds);
        assert!(self.gateway.poll_timeout() <= Some(self.now));
        self.gateway.handle_timeout(self.now, &mut |_: Event| {});
        self.deliveries()
    }

    fn deliveries(&mut self) -> Vec<Delivery> {
        let mut deliveries = Vec::new();
        for &(code, connection) in &self.connections {
            let Some(outbox) = self.gateway.links_mut().outbox(connection) else { continue };
            for (_, frame) in outbox.frames() {
                if let Ok(data) = Message::parse(frame).unwrap().parameters().protocol_data() {
                    assert_eq!((data.dpc, data.sls), (code, 1));
                    deliveries.push((code, data.network.0, data.payload.to_vec()));
                }
            }
            outbox.advance(outbox.len());
        }
        deliveries
    }
}

fn to(code: u32, payload: &[u8]) -> [Delivery; 1] {
    [(code, 2, payload.to_vec())]
}

#[test]
fn origin_and_destination_are_enforced_in_monitor_mode_too() {
    let mut rig =
        Rig::new(Keys { profile: "mode = 'monitor'", ..Keys::default() }, Keys::default());
    let answer = anm("");
    for (opc, dpc) in
        [(BETA, HOME), (HOME, BETA), (ACME + 0x4000, HOME), (ACME, 77), (ACME, BETA), (ACME, ACME)]
    {
        assert_eq!(rig.send(ACME, data(opc, dpc, &answer)), []);
    }
    assert_eq!(rig.hits, [["acme in origin"; 3], ["acme in destination"; 3]].concat());
}

#[test]
fn only_the_interfaces_user_part_crosses_and_sccp_by_agreement() {
    let mut rig = Rig::new(
        Keys::default(),
        Keys { profile: "agreed.services = ['sccp']", ..Keys::default() },
    );
    let of = |service, opc, dpc| ProtocolData {
        service: ServiceIndicator(service),
        ..data(opc, dpc, &[9; 300])
    };
    assert_eq!(rig.send(ACME, of(3, ACME, HOME)), []);
    assert_eq!(rig.send(HOME, of(3, HOME, ACME)), []);
    assert_eq!(rig.send(BETA, of(4, BETA, HOME)), []);
    assert_eq!(rig.send(BETA, of(3, BETA, HOME)), to(HOME, &[9; 300]));
    assert_eq!(rig.hits, ["acme in user-part", "acme out user-part", "beta in user-part"]);
}

#[test]
fn each_link_has_its_own_network_indicator() {
    let mut rig =
        Rig::new(Keys { link: "network_indicator = 3", ..Keys::default() }, Keys::default());
    let answer = anm("");
    let in_network = |network, opc, dpc| ProtocolData {
        network: NetworkIndicator(network),
        ..data(opc, dpc, &answer)
    };
    assert_eq!(rig.send(ACME, in_network(2, ACME, HOME)), []);
    assert_eq!(rig.send(HOME, in_network(0, HOME, BETA)), []);
    assert_eq!(rig.hits, ["acme in network-indicator", "beta out network-indicator"]);
    assert_eq!(rig.send(ACME, in_network(3, ACME, HOME)), to(HOME, &answer));
    assert_eq!(rig.send(HOME, in_network(2, HOME, ACME)), [(ACME, 3, answer.clone())]);
}

#[test]
fn transit_traffic_is_screened_by_both_profiles() {
    let mut rig =
        Rig::with_transit("agreed.parameters = [0xF3, 0xF4]", "agreed.parameters = [0xF4, 0xF5]");
    assert_eq!(
        rig.send(ACME, data(ACME, BETA, &anm("f30101 f40101 f50101"))),
        to(BETA, &anm("f40101"))
    );
    assert_eq!(rig.hits, ["acme in national-parameter", "beta out national-parameter"]);
}

#[test]
fn a_refusal_at_the_receivers_border_is_finished_with_the_sender() {
    let mut rig = Rig::with_transit("agreed.cug_interlock_codes = ['0039-7']", "");
    let closed = iam(&rome(), "080103 1a0400390007");
    assert_eq!(rig.send(ACME, data(ACME, BETA, &closed)), to(ACME, &rel(29, "")));
    assert_eq!(rig.wait(15), to(ACME, &rel(29, "")));
    assert_eq!(rig.send(ACME, data(ACME, BETA, &hex("0100 10 00"))), []);
    let peers = rig.gateway.config().neighbour_ids();
    assert_eq!(peers.flat_map(|peer| rig.gateway.circuits().status(peer, rig.now)).count(), 0);
}

#[test]
fn in_transit_a_number_is_converted_once_by_the_first_profile_that_enforces() {
    let dial = |digits| iam(&called(NAT, digits), "");
    for (acme, hit) in
        [("", "acme in leading-zero"), ("rules.leading-zero = 'off'", "beta out leading-zero")]
    {
        let mut rig =
            Rig::with_transit(&format!("numbering.phase = 0\n{acme}"), "numbering.phase = 5");
        assert_eq!(
            rig.send(ACME, data(ACME, BETA, &dial("551234567F"))),
            to(BETA, &dial("0551234567F"))
        );
        assert_eq!(rig.hits, [hit]);
    }
    let mut rig = Rig::with_transit("", "numbering.phase = 5");
    assert_eq!(
        rig.send(ACME, data(ACME, BETA, &dial("551234567F"))),
        to(BETA, &dial("551234567F"))
    );
}

#[test]
fn a_side_that_sends_en_bloc_is_never_held() {
    let keys = |profile| Keys { profile, ..Keys::default() };
    let mut rig =
        Rig::new(keys("numbering = { phase = 0, en_bloc = true }"), keys("numbering.phase = 0"));
    let (sent, whole) = (iam(&called(NAT, "331123456"), ""), iam(&called(NAT, "0331123456"), ""));
    assert_eq!(rig.send(ACME, data(ACME, HOME, &sent)), to(HOME, &whole));
    assert_eq!(rig.send(BETA, data(BETA, HOME, &sent)), []);
    assert_eq!(rig.wait(4), to(HOME, &whole));
}

#[test]
fn a_reload_swaps_the_profile_and_keeps_the_refusals_under_way() {
    let mut rig = Rig::new(Keys::default(), Keys::default());
    let closed = iam(&rome(), "080103");
    assert_eq!(rig.send(ACME, data(ACME, HOME, &closed)), to(ACME, &rel(29, "")));
    let lenient = Keys { profile: "rules.cug = 'off'", ..Keys::default() };
    rig.gateway.reconfigure(
        CompiledConfig::new(config(lenient, Keys::default())),
        rig.now,
        &mut |_: Event| {},
    );
    assert_eq!(rig.wait(15), to(ACME, &rel(29, "")));
    assert_eq!(rig.send(ACME, data(ACME, HOME, &hex("0100 10 00"))), []);
    assert_eq!(rig.send(ACME, data(ACME, HOME, &closed)), to(HOME, &closed));
}

#[test]
fn in_transit_the_second_border_knows_what_the_first_has_found() {
    let barring =
        "numbering.phase = 0\n[[barring]]\ndirection = 'out'\nnumber = 'called'\ndeny = ['899']";
    let emergency = iam(&called(NAT, "112"), "");
    assert_eq!(
        Rig::with_transit("", barring).send(ACME, data(ACME, BETA, &emergency)),
        to(BETA, &emergency)
    );

    let mut rig = Rig::with_transit("numbering.phase = 3\nrules.mobile-zero = 'monitor'", "");
    let (dialled, mobile) =
        (iam(&called(NAT, "03351234567F"), ""), iam(&called(NAT, "3351234567F"), ""));
    assert_eq!(rig.send(ACME, data(ACME, BETA, &dialled)), to(BETA, &mobile));
}
