//! The `[[switch]]`, `[[peer]]` and `[[transfer_point]]` tables of the gateway file.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::ProfileFile;
use super::link::LinkTable;
use super::overlap::{Sockets, Unique};
use crate::config::FileKind;
use crate::config::diagnostic::suggest;
use crate::config::dialect::DialectKey;
use crate::config::gateway::{CircuitRange, Kind, Neighbour, NeighbourId, Peer, Switch};
use crate::config::link::{Link, Protocol, TrafficMode};
use crate::config::reader::{At, Field, List, Reader, table};
use crate::config::source::Place;
use crate::config::values::{Scalar, choice, integer};
use crate::numbering::Phase;
use crate::st763::UserPart;
use crate::wire::mtp3::{Cic, PointCode};

/// Declares a table with the keys that every neighbour has, and then its own.
macro_rules! neighbour_table {
    ($name:ident { $($own:tt)* }) => {
        table! {
            pub struct $name {
                /// Its name in metrics, logs and commands.
                name: Name => r#""acme""#,
                /// Its point codes, each a number or "z-aaa-s". The first is the adjacent point of
                /// its MTP3 links.
                point_codes: List<PointCode> => "[2002]",
                /// How its M3UA links share traffic. By default its ASPs choose.
                traffic_mode: TrafficMode,
                /// Its signalling links.
                link: List<LinkTable>,
                $($own)*
            }
        }

        impl At<$name> {
            pub fn entry(&self, own: impl FnOnce(&$name) -> Own<'_>) -> Entry<'_> {
                let $name { name, point_codes, traffic_mode, link, .. } = &self.value;
                let own = own(&self.value);
                Entry { place: &self.place, name, point_codes, traffic_mode, links: link, own }
            }
        }
    };
}

neighbour_table!(SwitchTable {
    /// The transfer points through which it is reached, after its own links and in this order.
    via: List<Name>,
    /// The call control protocol that it speaks. The default is "isup".
    user_part: UserPart,
    /// The codes of its TUP: "st763", which is the default, "q723", or a dialect file.
    dialect: DialectKey,
    /// Its phase of the numbering plan, 0 to 6. The default is 6.
    numbering_phase: Phase,
    /// It sends each called number whole in the IAM, so that none is ever held.
    en_bloc: bool,
});

neighbour_table!(PeerTable {
    /// The transfer points through which it is reached, after its own links and in this order.
    via: List<Name>,
    /// The file that holds its interface, and what has been agreed with it.
    profile: PathBuf => r#""profiles/acme.toml""#,
    /// The other peers to which it may send.
    transit_to: List<Name>,
    /// The switches and circuits that it may use. By default it may use any.
    circuits: List<CircuitsTable>,
});

neighbour_table!(TransferPointTable {});

table! {
    pub struct CircuitsTable {
        /// A switch, or a peer with which it exchanges transit traffic.
        with: Name => r#""home""#,
        /// Circuit identification codes and ranges of them, such as "1-31". The default is all.
        cics: List<Cics>,
    }
}

choice!(UserPart, "a user part", [Self::Isup, Self::Tup].map(|part| (part.name(), part)));
choice!(
    TrafficMode,
    "a traffic mode",
    [("override", Self::Override), ("loadshare", Self::Loadshare), ("broadcast", Self::Broadcast)]
);

pub struct Name(pub String);

impl Name {
    /// Names that differ only in letter case are the same.
    fn key(&self) -> String {
        self.0.to_lowercase()
    }
}

impl Scalar for Name {
    const WHAT: &str = "a name";

    fn parse(text: &str) -> Result<Self, String> {
        let is_plain = |c: char| !c.is_control() && !matches!(c, '/' | '\\' | '"');
        if (1..=64).contains(&text.chars().count()) && text.chars().all(is_plain) {
            return Ok(Self(text.to_owned()));
        }
        Err(r#"write 1 to 64 characters, without slashes or quotes, as in "milano-1""#.into())
    }
}

impl Scalar for PointCode {
    const WHAT: &str = "a point code";

    fn parse(text: &str) -> Result<Self, String> {
        let code = integer(text).map_or_else(|| text.replace('.', "-").parse().ok(), Self::new);
        code.ok_or_else(|| r#"write 0 to 16383, or "zone-area-point" up to "7-255-7""#.into())
    }

    fn schema() -> Json {
        let pattern = "^[0-7]-[0-9]{1,3}-[0-7]$";
        json!({ "type": ["integer", "string"], "minimum": 0, "maximum": 16383, "pattern": pattern })
    }
}

pub struct Cics(RangeInclusive<Cic>);

impl Scalar for Cics {
    const WHAT: &str = "a circuit or a range of circuits";

    fn parse(text: &str) -> Result<Self, String> {
        let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
        match [first, last].map(|cic| integer(cic.trim()).and_then(Cic::new)) {
            [Some(first), Some(last)] if first <= last => Ok(Self(first..=last)),
            _ => {
                Err(r#"write 0 to 4095, or a range with the lower end first, as in "1-31""#.into())
            }
        }
    }

    fn schema() -> Json {
        json!({ "type": ["integer", "string"] })
    }
}

/// A neighbour of any kind, as the file has it.
pub struct Entry<'a> {
    place: &'a Place,
    name: &'a Field<Name>,
    point_codes: &'a Field<List<PointCode>>,
    traffic_mode: &'a Field<TrafficMode>,
    links: &'a Field<List<LinkTable>>,
    own: Own<'a>,
}

/// What is particular to a neighbour's kind.
#[derive(Clone, Copy)]
pub enum Own<'a> {
    Switch(&'a SwitchTable),
    Peer(&'a PeerTable),
    TransferPoint,
}

/// Checks neighbours against one another.
pub struct Neighbourhood<'a> {
    entries: &'a [Entry<'a>],
    own_point_code: &'a Field<PointCode>,
    sockets: &'a mut Sockets,
    names: Unique<String>,
    point_codes: Unique<PointCode>,
}

impl<'a> Neighbourhood<'a> {
    pub fn check(
        entries: &'a [Entry<'a>],
        own_point_code: &'a Field<PointCode>,
        sockets: &'a mut Sockets,
        reader: &mut Reader<'_>,
    ) -> Option<Vec<Neighbour>> {
        let names = Unique::new("give each switch, peer and transfer point its own name");
        let point_codes = Unique::new("a point code belongs to one neighbour, or to the gateway");
        let mut all = Self { entries, own_point_code, sockets, names, point_codes };
        if let Some(code) = own_point_code.at() {
            all.claim_point_code(code, reader);
        }
        // Collected twice, so that a bad neighbour does not hide the faults of the next.
        let checked: Vec<_> = entries.iter().map(|entry| all.neighbour(entry, reader)).collect();
        checked.into_iter().collect()
    }

    fn claim_point_code(&mut self, code: &At<PointCode>, reader: &mut Reader<'_>) {
        let what = format!("point code {}", code.value);
        self.point_codes.claim(code.value, what, &code.place, reader);
    }

    fn neighbour(&mut self, entry: &Entry<'_>, reader: &mut Reader<'_>) -> Option<Neighbour> {
        if let Some(At { value: name, place }) = entry.name.at() {
            self.names.claim(name.key(), format!("the name `{}`", name.0), place, reader);
        }
        if let Some(codes) = entry.point_codes.at().filter(|codes| codes.value.is_empty()) {
            reader.error(&codes.place, "there is no point code").help("list one, as in `[2002]`");
        }
        entry.point_codes.items().iter().for_each(|code| self.claim_point_code(code, reader));

        let (kind, via) = match entry.own {
            Own::Switch(switch) => (Some(Kind::Switch(switch.check(reader))), &switch.via),
            Own::Peer(peer) => (self.peer(peer, reader).map(Box::new).map(Kind::Peer), &peer.via),
            Own::TransferPoint => (Some(Kind::TransferPoint), &Field::Absent),
        };
        if entry.links.is_empty() && via.is_empty() {
            reader
                .warn(entry.place, "this neighbour has no link, so nothing reaches it")
                .help("add a `link` table under it, or name a transfer point in `via`");
        }
        let is_transfer_point = |own: Own<'_>| matches!(own, Own::TransferPoint);
        let via = via.items().iter();
        let via =
            via.filter_map(|name| self.find(name, "transfer point", is_transfer_point, reader));
        let via = via.collect();
        let links = self.links(entry, reader);
        Some(Neighbour {
            name: entry.name.get()?.0.clone(),
            point_codes: entry.point_codes.values().copied().collect(),
            kind: kind?,
            links,
            via,
            traffic_mode: entry.traffic_mode.cloned(),
        })
    }

    fn links(&mut self, entry: &Entry<'_>, reader: &mut Reader<'_>) -> Vec<Link> {
        let mut names = Unique::new("give each link of a neighbour its own `name`");
        let mut codes = Unique::new("give each link of a link set its own `slc`");
        let mut links = Vec::new();
        for (index, table) in entry.links.items().iter().enumerate() {
            let Some(link) = table.check(index, self.sockets, reader) else { continue };
            let what = format!("the link name `{}`", link.name);
            let place = table.value.name.place().unwrap_or(&table.place);
            names.claim(link.name.to_lowercase(), what, place, reader);
            if let Protocol::M2pa(mtp) | Protocol::Mtp2(mtp) = &link.protocol {
                let place = table.value.slc.place().unwrap_or(&table.place);
                codes.claim(mtp.slc, format!("signalling link code {}", mtp.slc), place, reader);
                if self.own_point_code.is_absent() {
                    reader
                        .error(&table.place, "an MTP3 link needs the gateway's own point code")
                        .help("add `point_code` under `[gateway]`");
                }
            }
            links.push(link);
        }
        links
    }

    fn peer(&self, table: &PeerTable, reader: &mut Reader<'_>) -> Option<Peer> {
        let transit_to = table.transit_to.items().iter();
        let transit_to = transit_to.filter_map(|name| self.transit(table, name, reader)).collect();
        let mut circuits = Vec::new();
        for group in table.circuits.values() {
            let ranges = group.ranges(reader);
            if let Some(with) = group.with.at().and_then(|name| self.partner(table, name, reader)) {
                circuits.extend(ranges.into_iter().map(|cics| CircuitRange { with, cics }));
            }
        }
        let profile =
            reader.follow::<ProfileFile>(&table.profile, FileKind::Profile)?.check(reader)?;
        Some(Peer { profile, transit_to, circuits })
    }

    /// The peer that an item of `transit_to` names. Every switch is within reach in any case.
    fn transit(
        &self,
        from: &PeerTable,
        name: &At<Name>,
        reader: &mut Reader<'_>,
    ) -> Option<NeighbourId> {
        let id = self.partner(from, name, reader)?;
        let Own::Peer(to) = self.entries[id.0].own else { return None };
        let own = from.name.get()?;
        if !to.transit_to.values().any(|back| back.key() == own.key()) {
            reader
                .warn(&name.place, "this peer may not send back, so no call can be answered")
                .help(format!("add `{}` to the `transit_to` of `{}`", own.0, name.value.0));
        }
        Some(id)
    }

    /// The exchange of this name with which `peer` could share circuits.
    fn partner(
        &self,
        peer: &PeerTable,
        name: &At<Name>,
        reader: &mut Reader<'_>,
    ) -> Option<NeighbourId> {
        let is_partner = |own: Own<'_>| match own {
            Own::Switch(_) => true,
            Own::Peer(other) => !std::ptr::eq(other, peer),
            Own::TransferPoint => false,
        };
        self.find(name, "other peer or switch", is_partner, reader)
    }

    /// The neighbour of this name, among those that fit.
    fn find(
        &self,
        name: &At<Name>,
        what: &str,
        fits: impl Fn(Own<'_>) -> bool,
        reader: &mut Reader<'_>,
    ) -> Option<NeighbourId> {
        let fitting = self.entries.iter().enumerate().filter(|(_, entry)| fits(entry.own));
        let fitting = fitting.filter_map(|(id, entry)| Some((NeighbourId(id), entry.name.get()?)));
        let key = name.value.key();
        let found = fitting.clone().find(|(_, other)| other.key() == key);
        if found.is_none() {
            reader
                .error(&name.place, format!("no {what} is named `{}`", name.value.0))
                .help(suggest(&name.value.0, fitting.map(|(_, name)| name.0.as_str())));
        }
        found.map(|(id, _)| id)
    }
}

impl SwitchTable {
    fn check(&self, reader: &mut Reader<'_>) -> Switch {
        let user_part = self.user_part.or(UserPart::Isup);
        Switch {
            user_part,
            dialect: DialectKey::check(&self.dialect, user_part, reader),
            phase: self.numbering_phase.or(Phase::CURRENT),
            en_bloc: self.en_bloc.or(false),
        }
    }
}

impl CircuitsTable {
    fn ranges(&self, reader: &mut Reader<'_>) -> Vec<RangeInclusive<Cic>> {
        let Some(cics) = self.cics.at() else {
            return vec![Cic::from_low_bits(0)..=Cic::from_low_bits(u16::MAX)];
        };
        if cics.value.is_empty() {
            reader.error(&cics.place, "there is no circuit").help("leave `cics` out for all");
        }
        self.cics.values().map(|cics| cics.0.clone()).collect()
    }
}
