//! A `link` table of the gateway file.

use std::collections::BTreeSet;
use std::net::SocketAddr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize};

use super::overlap::Sockets;
use super::sctp::SctpTable;
use crate::config::link::{Endpoint, IpTransport, LinkConfig, M3ua, M3uaRole, Mtp, Protocol, Sctp};
use crate::config::read::{Checker, List, Setting, choose, from_text, integer};
use crate::config::source::TextSpan;
use crate::config::value::{
    AddressValue, DurationValue, LocalAddressValue, NameValue, NetworkValue, PathValue,
    PointCodeValue, Within,
};
use crate::wire::mtp3::NetworkIndicator;

const DEFAULT_PRIORITY: u8 = 0;
const DEFAULT_NETWORK: NetworkIndicator = NetworkIndicator::NATIONAL;
const DEFAULT_SLC: u8 = 0;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct LinkTable {
    /// The link's name in metrics and commands. The default is its place among the neighbour's
    /// links, from 0.
    pub name: Setting<NameValue>,
    /// The protocol that the link runs.
    #[schemars(extend("default" = ProtocolValue::default()))]
    protocol: Setting<ProtocolValue>,
    /// The link carries traffic only while all links with a lower value are down.
    #[schemars(extend("default" = DEFAULT_PRIORITY))]
    priority: Setting<u8>,
    /// The network indicator of the link's messages, by name or code.
    #[schemars(extend("default" = NETWORKS[usize::from(DEFAULT_NETWORK.0)]))]
    network_indicator: Setting<NetworkIndicatorValue>,
    /// M3UA and M2PA: the transport protocol.
    #[schemars(extend("default" = TransportValue::default()))]
    transport: Setting<TransportValue>,
    /// The address to accept a connection on; over SCTP, a list for multihoming.
    listen: List<AddressValue>,
    /// The addresses and networks that may connect. Required unless `listen` is loopback.
    allow: List<NetworkValue>,
    /// The address to connect to; over SCTP, a list for multihoming.
    connect: List<AddressValue>,
    /// Our own addresses for `connect`, with or without a port.
    bind: List<LocalAddressValue>,
    /// The association's streams, timers and limits.
    sctp: Setting<SctpTable>,
    /// M3UA: the gateway's own role. The default is "sgp" if it listens, "asp" if it connects.
    role: Setting<M3uaRoleValue>,
    /// M3UA, as "ipsp": whether one side or both send ASPUP and ASPAC.
    #[schemars(extend("default" = IpspExchangeValue::default()))]
    exchange: Setting<IpspExchangeValue>,
    /// M3UA: the routing context.
    routing_context: Setting<u32>,
    /// M3UA: the network appearance.
    network_appearance: Setting<u32>,
    /// M3UA: the ASP identifier that we send or, as "sgp", require.
    asp_identifier: Setting<u32>,
    /// M3UA: the silence after which BEAT is sent; after twice as long the link is closed.
    heartbeat: Setting<DurationValue>,
    /// M3UA: whether the neighbour may register routing keys for its own point codes.
    registration: Setting<bool>,
    /// M3UA, as "asp": the point codes whose traffic we ask for, by registering routing keys.
    routing_keys: List<PointCodeValue>,
    /// M2PA and MTP2: the signalling link code.
    #[schemars(extend("default" = DEFAULT_SLC))]
    pub slc: Setting<Within<u8, 0, 15>>,
    /// MTP2: the Unix SOCK_SEQPACKET socket that the gateway listens on.
    socket: Setting<PathValue>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum ProtocolValue {
    #[default]
    M3ua,
    M2pa,
    Mtp2,
}

impl<'de> Deserialize<'de> for ProtocolValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a link protocol that varco speaks", |text| {
            // M2UA is no slip for M2PA: it carries a remote MTP2's service, and is another protocol.
            if choose(text, [("m2ua", ())].into_iter()).is_ok() {
                return Err("M2UA is not supported; set the media gateway to M2PA or M3UA, and \
                            write that protocol here"
                    .into());
            }
            choose(
                text,
                [("m3ua", Self::M3ua), ("m2pa", Self::M2pa), ("mtp2", Self::Mtp2)].into_iter(),
            )
        })
    }
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "a transport")]
enum TransportValue {
    #[default]
    Sctp,
    Tcp,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "an M3UA role")]
enum M3uaRoleValue {
    Sgp,
    Asp,
    Ipsp,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "an IPSP exchange")]
enum IpspExchangeValue {
    #[default]
    Single,
    Double,
}

/// The names of the network indicators, in the order of their codes (Q.704 §14.2.2).
const NETWORKS: [&str; 4] = ["international", "international-spare", "national", "national-spare"];

#[derive(JsonSchema)]
struct NetworkIndicatorValue(#[schemars(schema_with = "network_schema")] NetworkIndicator);

fn network_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "anyOf": [{ "enum": NETWORKS }, { "enum": [0, 1, 2, 3] }] })
}

impl<'de> Deserialize<'de> for NetworkIndicatorValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let code = from_text(deserializer, "a network indicator", |text| {
            let code = integer(text).filter(|&code| usize::from(code) < NETWORKS.len());
            code.map_or_else(|| choose(text, NETWORKS.into_iter().zip(0..)), Ok)
        });
        code.map(NetworkIndicator).map(Self)
    }
}

impl LinkTable {
    /// `index` is the link's place within its neighbour, and `span` that of this table in the file.
    pub fn check(
        &self,
        index: usize,
        span: TextSpan,
        sockets: &mut Sockets,
        checker: &mut Checker<'_>,
    ) -> Option<LinkConfig> {
        let protocol = self.protocol.if_absent(ProtocolValue::default())?;
        self.warn_of_idle_keys(protocol, checker);
        let endpoint = match protocol {
            ProtocolValue::Mtp2 => self.unix_endpoint(span, sockets, checker),
            _ => self.ip_endpoint(span, sockets, checker),
        };
        let mtp = || self.slc.if_absent(Within(DEFAULT_SLC)).map(|slc| Mtp { slc: slc.0 });
        Some(LinkConfig {
            name: self.name.get().map_or_else(|| index.to_string(), |name| name.0.clone()),
            priority: self.priority.or(DEFAULT_PRIORITY),
            network_indicator: self.network_indicator.get().map_or(DEFAULT_NETWORK, |it| it.0),
            protocol: match protocol {
                ProtocolValue::M3ua => Protocol::M3ua(self.m3ua(checker)),
                ProtocolValue::M2pa => Protocol::M2pa(mtp()?),
                ProtocolValue::Mtp2 => Protocol::Mtp2(mtp()?),
            },
            endpoint: endpoint?,
        })
    }

    fn role(&self) -> M3uaRoleValue {
        self.role.or(if self.connect.is_empty() { M3uaRoleValue::Sgp } else { M3uaRoleValue::Asp })
    }

    fn m3ua(&self, checker: &mut Checker<'_>) -> M3ua {
        let keys = self.routing_keys.values().filter(|_| self.role() == M3uaRoleValue::Asp);
        let routing_keys = Vec::from_iter(BTreeSet::from_iter(keys.map(|code| code.0)));
        if let Some(span) = self.routing_context.span().filter(|_| !routing_keys.is_empty()) {
            checker
                .error(
                    span,
                    "a link with `routing_keys` is given its routing context by the neighbour",
                )
                .help("remove `routing_context`, or remove `routing_keys`");
        }
        let double_exchange = self.exchange.or_default() == IpspExchangeValue::Double;
        M3ua {
            role: match self.role() {
                M3uaRoleValue::Sgp => M3uaRole::Sgp,
                M3uaRoleValue::Asp => M3uaRole::Asp,
                M3uaRoleValue::Ipsp => M3uaRole::Ipsp { double_exchange },
            },
            routing_context: self.routing_context.cloned(),
            network_appearance: self.network_appearance.cloned(),
            asp_identifier: self.asp_identifier.cloned(),
            heartbeat: self.heartbeat.get().map(|heartbeat| heartbeat.0),
            registration: self.registration.or_default(),
            routing_keys,
        }
    }

    fn unix_endpoint(
        &self,
        span: TextSpan,
        sockets: &mut Sockets,
        checker: &mut Checker<'_>,
    ) -> Option<Endpoint> {
        if self.socket.is_absent() {
            checker
                .error(span, "an MTP2 link needs a `socket`")
                .help(r#"add it, as in `socket = "acme-0.sock"`"#);
        }
        let socket = self.socket.resolve(checker)?;
        sockets.claim_socket(&socket, checker);
        Some(Endpoint::Socket(socket.into_inner()))
    }

    fn ip_endpoint(
        &self,
        span: TextSpan,
        sockets: &mut Sockets,
        checker: &mut Checker<'_>,
    ) -> Option<Endpoint> {
        let transport = match self.transport.if_absent(TransportValue::default())? {
            TransportValue::Tcp => IpTransport::Tcp,
            TransportValue::Sctp => {
                IpTransport::Sctp(self.sctp.get().map_or_else(Sctp::default, |t| t.check(checker)))
            }
        };
        match (self.listen.is_empty(), self.connect.is_empty()) {
            (false, true) => Some(self.listener(transport, sockets, checker)),
            (true, false) => Some(self.connector(transport, checker)),
            (neither, _) => {
                let help = match self.socket.span() {
                    Some(_) if neither => r#"add `protocol = "mtp2"` to use `socket`"#,
                    _ => r#"give one of the two, as in `listen = "127.0.0.1:2905"`"#,
                };
                let span = self.connect.span().unwrap_or(span);
                checker.error(span, "a link needs either `listen` or `connect`").help(help);
                None
            }
        }
    }

    fn listener(
        &self,
        transport: IpTransport,
        sockets: &mut Sockets,
        checker: &mut Checker<'_>,
    ) -> Endpoint {
        let is_tcp = transport == IpTransport::Tcp;
        for address in self.listen.items() {
            sockets.claim_port(address.get_ref().0, is_tcp, address.span(), checker);
        }
        let is_exposed = |address: SocketAddr| !address.ip().to_canonical().is_loopback();
        if let Some(address) = self.listen.items().find(|address| is_exposed(address.get_ref().0))
            && self.allow.is_empty()
        {
            checker
                .error(address.span(), "this address is not loopback, so the link needs `allow`")
                .help(r#"list who may connect, as in `allow = ["192.0.2.7"]`"#);
        }
        Endpoint::Listen {
            transport,
            addresses: one_endpoint(&self.listen, |address| address.0, transport, checker),
            allow: self.allow.values().map(|network| network.0).collect(),
        }
    }

    fn connector(&self, transport: IpTransport, checker: &mut Checker<'_>) -> Endpoint {
        for item in self.connect.items() {
            let address = item.get_ref().0;
            if address.port() == 0 || address.ip().is_unspecified() {
                checker
                    .error(item.span(), format!("nothing can be reached at {address}"))
                    .help("write the address and port that the neighbour listens on");
            }
        }
        Endpoint::Connect {
            transport,
            addresses: one_endpoint(&self.connect, |address| address.0, transport, checker),
            bind: one_endpoint(&self.bind, |address| address.0, transport, checker),
        }
    }

    fn warn_of_idle_keys(&self, protocol: ProtocolValue, checker: &mut Checker<'_>) {
        let (is_m3ua, is_ip) = (protocol == ProtocolValue::M3ua, protocol != ProtocolValue::Mtp2);
        let mut only_for = |applies: bool, what: &str, spans: &[Option<TextSpan>]| {
            for span in spans.iter().flatten().filter(|_| !applies).cloned() {
                checker.warn(span, format!("this has no effect but on {what}")).help("remove it");
            }
        };
        let m3ua = [
            self.role.span(),
            self.routing_context.span(),
            self.network_appearance.span(),
            self.asp_identifier.span(),
            self.heartbeat.span(),
            self.registration.span(),
        ];
        only_for(is_m3ua, "an M3UA link", &m3ua);
        let is_asp = is_m3ua && self.role() == M3uaRoleValue::Asp;
        only_for(is_asp, "a link whose `role` is \"asp\"", &[self.routing_keys.span()]);
        let is_ipsp = is_m3ua && self.role.get() == Some(&M3uaRoleValue::Ipsp);
        only_for(is_ipsp, "an IPSP link", &[self.exchange.span()]);
        only_for(!is_m3ua, "an M2PA or MTP2 link", &[self.slc.span()]);
        only_for(!is_ip, "an MTP2 link", &[self.socket.span()]);
        let ip = [self.transport.span(), self.listen.span(), self.connect.span()];
        only_for(is_ip, "an M3UA or M2PA link", &ip);
        let is_sctp = is_ip && self.transport.or_default() == TransportValue::Sctp;
        only_for(is_sctp, "a link over SCTP", &[self.sctp.span()]);
        only_for(is_ip && self.connect.is_empty(), "a link that listens", &[self.allow.span()]);
        only_for(is_ip && self.listen.is_empty(), "a link that connects", &[self.bind.span()]);
    }
}

/// The addresses of one end of a connection: one, or over SCTP several with the same port.
fn one_endpoint<T>(
    list: &List<T>,
    address: fn(&T) -> SocketAddr,
    transport: IpTransport,
    checker: &mut Checker<'_>,
) -> Vec<SocketAddr> {
    let addresses: Vec<_> = list.values().map(address).collect();
    for (item, address) in list.items().zip(&addresses).skip(1) {
        if transport == IpTransport::Tcp {
            checker
                .error(item.span(), "only SCTP can use several addresses for one link")
                .help("keep one address, and write another link for the other");
        } else if address.port() != addresses[0].port() {
            checker
                .error(item.span(), "the addresses of an SCTP endpoint share one port")
                .help(format!("use port {} here too", addresses[0].port()));
        }
    }
    addresses
}
