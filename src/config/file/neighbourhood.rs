//! Checks the neighbours of a gateway file against one another.

use toml::Spanned;

use super::endpoint::EndpointTable;
use super::link::LinkTable;
use super::mate::{MATE_NAME, add_mate, check_mate};
use super::neighbour::{ExchangeTable, NeighbourTable, PeerTable, SwitchTable};
use super::overlap::{Sockets, Unique};
use super::profile::ProfileFile;
use super::proxy;
use crate::config::diagnostic::suggest;
use crate::config::gateway::{CircuitRange, NeighbourConfig, NeighbourId, NeighbourKind, Peer};
use crate::config::kind::FileKind;
use crate::config::link::{LinkConfig, Protocol};
use crate::config::read::{Checker, List, Setting};
use crate::config::source::TextSpan;
use crate::config::value::{NameValue, PointCodeValue};
use crate::wire::mtp3::PointCode;

/// A neighbour of any kind, as the file has it.
pub struct WrittenNeighbour<'a> {
    span: TextSpan,
    table: &'a NeighbourTable,
    /// A transfer point has no `via`.
    via: Option<&'a List<NameValue>>,
    own: OwnKeys<'a>,
}

/// The keys that are particular to a neighbour's kind.
#[derive(Clone, Copy)]
enum OwnKeys<'a> {
    Switch(&'a SwitchTable),
    Peer(&'a PeerTable),
    TransferPoint,
}

impl<'a> WrittenNeighbour<'a> {
    pub fn switch(table: &'a Spanned<ExchangeTable<SwitchTable>>) -> Self {
        Self::exchange(table, OwnKeys::Switch)
    }

    pub fn peer(table: &'a Spanned<ExchangeTable<PeerTable>>) -> Self {
        Self::exchange(table, OwnKeys::Peer)
    }

    pub fn transfer_point(table: &'a Spanned<NeighbourTable>) -> Self {
        Self { span: table.span(), table: table.get_ref(), via: None, own: OwnKeys::TransferPoint }
    }

    fn exchange<T>(table: &'a Spanned<ExchangeTable<T>>, kind: fn(&'a T) -> OwnKeys<'a>) -> Self {
        let ExchangeTable { neighbour, routes, own } = table.get_ref();
        Self { span: table.span(), table: neighbour, via: Some(&routes.via), own: kind(own) }
    }
}

/// All the neighbours, and what those that have been checked so far have claimed.
pub struct Neighbourhood<'a> {
    entries: &'a [WrittenNeighbour<'a>],
    own_point_code: &'a Setting<PointCodeValue>,
    mate: &'a Setting<EndpointTable>,
    sockets: &'a mut Sockets,
    names: Unique<String>,
    point_codes: Unique<PointCode>,
}

impl<'a> Neighbourhood<'a> {
    pub fn check(
        entries: &'a [WrittenNeighbour<'a>],
        own_point_code: &'a Setting<PointCodeValue>,
        mate: &'a Setting<EndpointTable>,
        sockets: &'a mut Sockets,
        checker: &mut Checker<'_>,
    ) -> Option<Vec<NeighbourConfig>> {
        let names = Unique::new("give each switch, peer and transfer point its own name");
        let point_codes = Unique::new("a point code belongs to one neighbour, or to the gateway");
        let mut all = Self { entries, own_point_code, mate, sockets, names, point_codes };
        if let Some(code) = own_point_code.spanned() {
            all.claim_point_code(code, checker);
        }
        // The results are collected twice, so that a bad neighbour does not hide the next's faults.
        let checked: Vec<_> = entries.iter().map(|entry| all.neighbour(entry, checker)).collect();
        let mate = mate.spanned().and_then(|table| check_mate(table, all.sockets, checker));
        let mut neighbours: Vec<_> = checked.into_iter().collect::<Option<_>>()?;
        // A link that has been refused would look like one that is missing.
        let mut both = entries.iter().zip(&neighbours);
        if both.all(|(entry, checked)| checked.links.len() == entry.table.link.items().count()) {
            let spans = entries.iter().map(|it| it.table.proxy_for.span());
            proxy::check(&neighbours, spans, mate.is_some(), checker);
        }
        if let Some(mate) = mate {
            add_mate(&mut neighbours, mate);
        }
        Some(neighbours)
    }

    fn claim_point_code(&mut self, code: &Spanned<PointCodeValue>, checker: &mut Checker<'_>) {
        let (span, code) = (code.span(), code.get_ref().0);
        self.point_codes.claim(code, format!("point code {code}"), span, checker);
    }

    fn neighbour(
        &mut self,
        entry: &WrittenNeighbour<'_>,
        checker: &mut Checker<'_>,
    ) -> Option<NeighbourConfig> {
        let table = entry.table;
        if let Some(name) = table.name.spanned() {
            let (span, name) = (name.span(), name.get_ref());
            if name.key() == MATE_NAME && !self.mate.is_absent() {
                checker
                    .error(span.clone(), "with `[mate]`, this is the name of the other gateway")
                    .help("give this neighbour another name");
            }
            self.names.claim(name.key(), format!("the name `{}`", name.0), span, checker);
        }
        if let Some(span) = table.point_codes.span().filter(|_| table.point_codes.is_empty()) {
            checker.error(span, "there is no point code").help("list one, as in `[2002]`");
        }
        table.point_codes.items().for_each(|code| self.claim_point_code(code, checker));

        let kind = match entry.own {
            OwnKeys::Switch(switch) => Some(NeighbourKind::Switch(switch.check(checker))),
            OwnKeys::Peer(peer) => {
                self.peer(table, peer, checker).map(Box::new).map(NeighbourKind::Peer)
            }
            OwnKeys::TransferPoint => Some(NeighbourKind::TransferPoint),
        };
        let is_behind_another =
            entry.via.is_some_and(|via| !via.is_empty() || !self.mate.is_absent());
        if table.link.is_empty() && !is_behind_another {
            checker
                .warn(entry.span.clone(), "this neighbour has no link, so nothing reaches it")
                .help("add a `link` table under it, or name a transfer point in `via`");
        }
        let is_transfer_point = |own: OwnKeys<'_>| matches!(own, OwnKeys::TransferPoint);
        let via = entry.via.into_iter().flat_map(List::items);
        let via = via
            .filter_map(|name| self.find(name, "transfer point", is_transfer_point, checker))
            .collect();
        let links = self.links(table, checker);
        warn_of_idle_mtp_keys(table, &links, checker);
        let proxy_for = table.proxy_for.spanned();
        let proxy_for = proxy_for.and_then(|name| self.find(name, "neighbour", |_| true, checker));
        let proxy_for = proxy_for.filter(|_| links.iter().any(|link| link.protocol.is_mtp()));
        let mtp_timers = table.mtp_timers.get().map(|timers| timers.check(checker));
        Some(NeighbourConfig {
            name: table.name.get()?.0.clone(),
            point_codes: table.point_codes.values().map(|code| code.0).collect(),
            kind: kind?,
            links,
            via,
            traffic_mode: table.traffic_mode.cloned(),
            mtp_timers: mtp_timers.unwrap_or_default(),
            proxy_for,
        })
    }

    fn links(&mut self, neighbour: &NeighbourTable, checker: &mut Checker<'_>) -> Vec<LinkConfig> {
        let mut names = Unique::new("give each link of a neighbour its own `name`");
        let mut codes = Unique::new("give each link of a link set its own `slc`");
        let mut links = Vec::new();
        for (index, item) in neighbour.link.items().enumerate() {
            let LinkTable { own: table, ip } = item.get_ref();
            let Some(link) = table.check(ip, index, item.span(), self.sockets, checker) else {
                continue;
            };
            let what = format!("the link name `{}`", link.name);
            let span = table.name.span().unwrap_or(item.span());
            names.claim(link.name.to_lowercase(), what, span, checker);
            if let Protocol::M2pa(mtp) | Protocol::Mtp2(mtp) = &link.protocol {
                let span = table.slc.span().unwrap_or(item.span());
                codes.claim(mtp.slc, format!("signalling link code {}", mtp.slc), span, checker);
                if self.own_point_code.is_absent() && neighbour.proxy_for.is_absent() {
                    checker
                        .error(item.span(), "an MTP3 link needs the gateway's own point code")
                        .help("add `point_code` under `[gateway]`, or give this neighbour a `proxy_for`");
                }
            }
            links.push(link);
        }
        links
    }

    fn peer(
        &self,
        neighbour: &NeighbourTable,
        peer: &PeerTable,
        checker: &mut Checker<'_>,
    ) -> Option<Peer> {
        let transit = |name| self.transit(neighbour, peer, name, checker);
        let transit_to = peer.transit_to.items().filter_map(transit).collect();
        let mut circuits = Vec::new();
        for group in peer.circuits.values() {
            let ranges = group.ranges(checker);
            if let Some(with) = group.with.spanned().and_then(|it| self.partner(peer, it, checker))
            {
                circuits.extend(ranges.into_iter().map(|cics| CircuitRange { with, cics }));
            }
        }
        let path = peer.profile.resolve(checker)?;
        let profile = checker.follow(&path, FileKind::Profile, ProfileFile::check)?;
        Some(Peer { profile, transit_to, circuits })
    }

    /// The peer that an item of `transit_to` names. Every switch is within reach in any case.
    fn transit(
        &self,
        neighbour: &NeighbourTable,
        from: &PeerTable,
        name: &Spanned<NameValue>,
        checker: &mut Checker<'_>,
    ) -> Option<NeighbourId> {
        let id = self.partner(from, name, checker)?;
        let OwnKeys::Peer(to) = self.entries[id.0].own else { return None };
        let own = neighbour.name.get()?;
        if !to.transit_to.values().any(|back| back.key() == own.key()) {
            checker
                .warn(name.span(), "this peer may not send back, so no call can be answered")
                .help(format!("add `{}` to the `transit_to` of `{}`", own.0, name.get_ref().0));
        }
        Some(id)
    }

    /// The exchange of this name with which `peer` could share circuits.
    fn partner(
        &self,
        peer: &PeerTable,
        name: &Spanned<NameValue>,
        checker: &mut Checker<'_>,
    ) -> Option<NeighbourId> {
        let is_partner = |own: OwnKeys<'_>| match own {
            OwnKeys::Switch(_) => true,
            OwnKeys::Peer(other) => !std::ptr::eq(other, peer),
            OwnKeys::TransferPoint => false,
        };
        self.find(name, "other peer or switch", is_partner, checker)
    }

    /// The neighbour of this name, among the neighbours that fit.
    fn find(
        &self,
        name: &Spanned<NameValue>,
        what: &str,
        fits: impl Fn(OwnKeys<'_>) -> bool,
        checker: &mut Checker<'_>,
    ) -> Option<NeighbourId> {
        let (span, name) = (name.span(), name.get_ref());
        let fitting = self.entries.iter().enumerate().filter(|(_, entry)| fits(entry.own));
        let fitting = fitting.filter_map(|(id, entry)| Some((id, entry.table.name.get()?)));
        let key = name.key();
        let found = fitting.clone().find(|(_, other)| other.key() == key);
        if found.is_none() {
            checker
                .error(span, format!("no {what} is named `{}`", name.0))
                .help(suggest(&name.0, fitting.map(|(_, name)| name.0.as_str())));
        }
        found.map(|(id, _)| NeighbourId(id))
    }
}

fn warn_of_idle_mtp_keys(
    neighbour: &NeighbourTable,
    links: &[LinkConfig],
    checker: &mut Checker<'_>,
) {
    // A link that has been refused may have been meant for MTP.
    if links.len() < neighbour.link.items().count() || links.iter().any(|it| it.protocol.is_mtp()) {
        return;
    }
    for span in [neighbour.mtp_timers.span(), neighbour.proxy_for.span()].into_iter().flatten() {
        checker
            .warn(span, "this has no effect but on a neighbour with an M2PA or MTP2 link")
            .help("remove it");
    }
}
