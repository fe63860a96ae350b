//! The `[mate]` table of the gateway file.

use toml::Spanned;

use super::endpoint::EndpointTable;
use super::overlap::Sockets;
use crate::config::gateway::{NeighbourConfig, NeighbourId, NeighbourKind};
use crate::config::link::{LinkConfig, Protocol};
use crate::config::mtp_timers::MtpTimers;
use crate::config::read::Checker;
use crate::wire::mtp3::NetworkIndicator;

/// The mate's name in metrics, logs and commands.
pub const MATE_NAME: &str = "mate";

/// The neighbour that stands for the mate, with its one link.
pub fn check_mate(
    table: &Spanned<EndpointTable>,
    sockets: &mut Sockets,
    checker: &mut Checker<'_>,
) -> Option<NeighbourConfig> {
    let help = r#"write `listen = "192.0.2.1:2910"` at one gateway, and `connect` at the other"#;
    let link = LinkConfig {
        name: "0".into(),
        priority: 0,
        network_indicator: NetworkIndicator::NATIONAL,
        protocol: Protocol::Mate,
        endpoint: table.get_ref().check(table.span(), Some(help), sockets, checker)?,
        dscp: table.get_ref().dscp(),
    };
    Some(NeighbourConfig {
        name: MATE_NAME.into(),
        point_codes: Vec::new(),
        kind: NeighbourKind::Mate,
        links: vec![link],
        via: Vec::new(),
        traffic_mode: None,
        mtp_timers: MtpTimers::default(),
        proxy_for: None,
    })
}

/// Adds the mate to the neighbours, as the last way to each exchange.
pub fn add_mate(neighbours: &mut Vec<NeighbourConfig>, mate: NeighbourConfig) {
    let id = NeighbourId(neighbours.len());
    let exchanges = neighbours.iter_mut().filter(|it| it.kind != NeighbourKind::TransferPoint);
    exchanges.for_each(|exchange| exchange.via.push(id));
    neighbours.push(mate);
}
