//! The keys that say how a connection over IP is made, for a `link` or for the `[mate]`.

use std::net::SocketAddr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::overlap::Sockets;
use super::sctp::SctpTable;
use crate::config::link::{Dscp, Endpoint, IpTransport, Sctp};
use crate::config::read::{Checker, List, Setting};
use crate::config::source::TextSpan;
use crate::config::value::{AddressValue, DscpValue, LocalAddressValue, NetworkValue};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct EndpointTable {
    /// The transport protocol.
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
    /// The differentiated services code point of the packets that the gateway sends: 0 to 63, or
    /// a name such as "cs5", "af31" or "ef".
    #[schemars(extend("default" = Dscp::default().0))]
    dscp: Setting<DscpValue>,
    /// The association's streams, timers and limits.
    sctp: Setting<SctpTable>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "a transport")]
enum TransportValue {
    #[default]
    Sctp,
    Tcp,
}

impl EndpointTable {
    pub fn connects(&self) -> bool {
        !self.connect.is_empty()
    }

    pub fn dscp(&self) -> Dscp {
        self.dscp.get().map_or_else(Dscp::default, |dscp| dscp.0)
    }

    /// Where each key is written.
    pub fn spans(&self) -> Vec<Option<TextSpan>> {
        let Self { transport, listen, allow, connect, bind, dscp, sctp } = self;
        vec![
            transport.span(),
            listen.span(),
            allow.span(),
            connect.span(),
            bind.span(),
            dscp.span(),
            sctp.span(),
        ]
    }

    /// `span` is that of the whole table, and `help` any better advice for one that has no address.
    pub fn check(
        &self,
        span: TextSpan,
        help: Option<&'static str>,
        sockets: &mut Sockets,
        checker: &mut Checker<'_>,
    ) -> Option<Endpoint> {
        self.warn_of_idle_keys(checker);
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
                let usual = r#"give one of the two, as in `listen = "127.0.0.1:2905"`"#;
                let help = help.filter(|_| neither).unwrap_or(usual);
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

    fn warn_of_idle_keys(&self, checker: &mut Checker<'_>) {
        let is_sctp = self.transport.or_default() == TransportValue::Sctp;
        warn_unless(is_sctp, "a link over SCTP", &[self.sctp.span()], checker);
        warn_unless(!self.connects(), "a link that listens", &[self.allow.span()], checker);
        warn_unless(self.listen.is_empty(), "a link that connects", &[self.bind.span()], checker);
    }
}

/// Warns of each of these keys that is written, unless it `applies`: it is only for `what`.
pub fn warn_unless(
    applies: bool,
    what: &str,
    spans: &[Option<TextSpan>],
    checker: &mut Checker<'_>,
) {
    for span in spans.iter().flatten().filter(|_| !applies).cloned() {
        checker.warn(span, format!("this has no effect but on {what}")).help("remove it");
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
