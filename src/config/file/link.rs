//! A `link` table of the gateway file.

use std::collections::BTreeSet;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize};

use super::endpoint::{EndpointTable, warn_unless};
use super::overlap::Sockets;
use crate::config::link::{Endpoint, LinkConfig, M3ua, M3uaRole, Mtp, Protocol};
use crate::config::read::{Checker, List, Setting, choose, from_text, integer};
use crate::config::source::TextSpan;
use crate::config::value::{DurationValue, NameValue, PathValue, PointCodeValue, Within};
use crate::wire::mtp3::NetworkIndicator;

const DEFAULT_PRIORITY: u8 = 0;
const DEFAULT_NETWORK: NetworkIndicator = NetworkIndicator::NATIONAL;
const DEFAULT_SLC: u8 = 0;

/// The keys of a link: those of any connection over IP, and its own.
#[derive(JsonSchema)]
pub struct LinkTable {
    #[schemars(flatten)]
    pub own: LinkKeys,
    #[schemars(flatten)]
    pub ip: EndpointTable,
}

impl<'de> Deserialize<'de> for LinkTable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Our deserializer gives the same table to each member of a tuple.
        Deserialize::deserialize(deserializer).map(|(own, ip)| Self { own, ip })
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct LinkKeys {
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
    /// MTP2, in place of `socket`: the DAHDI channel of an E1 line's signalling timeslot.
    dahdi_channel: Setting<Within<u16, 1, 65535>>,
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

impl LinkKeys {
    /// `index` is the link's place within its neighbour, and `span` that of this table in the file.
    pub fn check(
        &self,
        ip: &EndpointTable,
        index: usize,
        span: TextSpan,
        sockets: &mut Sockets,
        checker: &mut Checker<'_>,
    ) -> Option<LinkConfig> {
        let protocol = self.protocol.if_absent(ProtocolValue::default())?;
        self.warn_of_idle_keys(protocol, ip, checker);
        let endpoint = match protocol {
            ProtocolValue::Mtp2 if self.dahdi_channel.is_absent() => {
                self.unix_endpoint(span, sockets, checker)
            }
            ProtocolValue::Mtp2 => self.dahdi_endpoint(sockets, checker),
            _ => {
                let socket =
                    self.socket.span().map(|_| r#"add `protocol = "mtp2"` to use `socket`"#);
                let channel = self.dahdi_channel.span();
                let channel = channel.map(|_| r#"add `protocol = "mtp2"` to use `dahdi_channel`"#);
                ip.check(span, socket.or(channel), sockets, checker)
            }
        };
        let mtp = || self.slc.if_absent(Within(DEFAULT_SLC)).map(|slc| Mtp { slc: slc.0 });
        Some(LinkConfig {
            name: self.name.get().map_or_else(|| index.to_string(), |name| name.0.clone()),
            priority: self.priority.or(DEFAULT_PRIORITY),
            network_indicator: self.network_indicator.get().map_or(DEFAULT_NETWORK, |it| it.0),
            protocol: match protocol {
                ProtocolValue::M3ua => Protocol::M3ua(self.m3ua(ip, checker)),
                ProtocolValue::M2pa => Protocol::M2pa(mtp()?),
                ProtocolValue::Mtp2 => Protocol::Mtp2(mtp()?),
            },
            endpoint: endpoint?,
            dscp: ip.dscp(),
        })
    }

    fn role(&self, ip: &EndpointTable) -> M3uaRoleValue {
        self.role.or(if ip.connects() { M3uaRoleValue::Asp } else { M3uaRoleValue::Sgp })
    }

    fn m3ua(&self, ip: &EndpointTable, checker: &mut Checker<'_>) -> M3ua {
        let keys = self.routing_keys.values().filter(|_| self.role(ip) == M3uaRoleValue::Asp);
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
            role: match self.role(ip) {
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
            checker.error(span, "an MTP2 link needs a `socket` or a `dahdi_channel`").help(
                r#"add one, as in `socket = "/run/varco/acme-0.sock"` or `dahdi_channel = 16`"#,
            );
        }
        let socket = self.socket.resolve(checker)?;
        sockets.claim_socket(&socket, checker);
        Some(Endpoint::Socket(socket.into_inner()))
    }

    fn dahdi_endpoint(&self, sockets: &mut Sockets, checker: &mut Checker<'_>) -> Option<Endpoint> {
        if let Some(span) = self.socket.span() {
            checker
                .error(span, "a link with a `dahdi_channel` cannot have a `socket` too")
                .help("remove one of the two");
        }
        let (&Within(number), span) = self.dahdi_channel.get().zip(self.dahdi_channel.span())?;
        sockets.claim_channel(number, span, checker);
        Some(Endpoint::DahdiChannel(number))
    }

    fn warn_of_idle_keys(
        &self,
        protocol: ProtocolValue,
        ip: &EndpointTable,
        checker: &mut Checker<'_>,
    ) {
        let (is_m3ua, is_ip) = (protocol == ProtocolValue::M3ua, protocol != ProtocolValue::Mtp2);
        let mut only_for = |applies, what, spans: &[_]| warn_unless(applies, what, spans, checker);
        let m3ua = [
            self.role.span(),
            self.routing_context.span(),
            self.network_appearance.span(),
            self.asp_identifier.span(),
            self.heartbeat.span(),
            self.registration.span(),
        ];
        only_for(is_m3ua, "an M3UA link", &m3ua);
        let is_asp = is_m3ua && self.role(ip) == M3uaRoleValue::Asp;
        only_for(is_asp, "a link whose `role` is \"asp\"", &[self.routing_keys.span()]);
        let is_ipsp = is_m3ua && self.role.get() == Some(&M3uaRoleValue::Ipsp);
        only_for(is_ipsp, "an IPSP link", &[self.exchange.span()]);
        only_for(!is_m3ua, "an M2PA or MTP2 link", &[self.slc.span()]);
        only_for(!is_ip, "an MTP2 link", &[self.socket.span(), self.dahdi_channel.span()]);
        only_for(is_ip, "an M3UA or M2PA link", &ip.spans());
    }
}
