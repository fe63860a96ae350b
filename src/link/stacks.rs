//! The M3UA, MTP and mate stacks behind one interface, so that the routes need not tell them apart.

use std::time::Instant;

use super::admin::RunState;
use super::destination::{DestinationEvent, RouteStatus};
use super::error::LinkError;
use super::event::LinkEvent;
use super::id::{ConnectionId, LinkId};
use super::load::QueueLoad;
use super::m3ua::M3uaStack;
use super::mate::{MateNotice, MateStack};
use super::mtp3::MtpStack;
use super::outbox::Outbox;
use super::reason::DownReason;
use super::registry::Registry;
use super::renumbering::Renumbering;
use super::traffic::{DiscardPriority, DropReason, Inbound};
use crate::config::gateway::{Config, NeighbourId};
use crate::config::link::Protocol;
use crate::wire::mtp3::{Msu, PointCode};

/// The most connections to one link: twice as many ASPs as the SLS can share the load among.
const MAX_CONNECTIONS: usize = 32;

/// A way out of the gateway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    Association(ConnectionId),
    /// A neighbour's MTP3 link set, which shares the load among its links by itself.
    LinkSet(NeighbourId),
    /// The other gateway of the pair.
    Mate,
}

/// A working path to an adjacent neighbour, as a candidate for one destination's traffic.
#[derive(Clone, Copy, Debug)]
pub struct PathOffer {
    pub path: Path,
    /// What the neighbour says of the destination on this path.
    pub status: RouteStatus,
    /// The configured priority of the path's links.
    pub priority: u8,
}

#[derive(Debug, Default)]
pub struct Stacks {
    pub registry: Registry,
    pub m3ua: M3uaStack,
    pub mtp: MtpStack,
    pub mate: MateStack,
}

impl Stacks {
    /// Gives a new connection to the stack of its link. Returns `None` to refuse it.
    pub fn handle_connected(
        &mut self,
        id: LinkId,
        streams: u16,
        now: Instant,
    ) -> Option<ConnectionId> {
        let registry = &mut self.registry;
        let link = registry.links.get(id).filter(|_| registry.run_state == RunState::Running)?;
        if link.connections.len() >= MAX_CONNECTIONS {
            registry.agenda.refuse(id, LinkError::TooManyConnections { limit: MAX_CONNECTIONS });
            return None;
        }
        registry.agenda.touch(link.owner);
        Some(match link.config.protocol.clone() {
            Protocol::M3ua(settings) => self.m3ua.connect(registry, id, settings, streams, now),
            Protocol::M2pa(mtp) | Protocol::Mtp2(mtp) => {
                self.mtp.connect(registry, id, mtp.slc, streams, now)
            }
            Protocol::Mate => self.mate.connect(registry, id, now)?,
        })
    }

    /// Forgets a connection. If it was an M3UA association, returns the frames that it had not
    /// sent; a link set retrieves its own messages.
    pub fn handle_closed(&mut self, id: ConnectionId, now: Instant) -> Option<Outbox> {
        self.mtp.handle_closed(&mut self.registry, id, now);
        self.mate.handle_closed(&mut self.registry, id, now);
        let unsent = self.m3ua.handle_closed(&mut self.registry, id);
        if let Some(owner) = self.registry.connections.remove(id).and_then(|closed| closed.owner) {
            self.registry.agenda.touch(owner);
        }
        unsent
    }

    /// Takes a frame if it is M3UA DATA in the layout that nearly every stack sends. This is the
    /// fast path, and [`Self::handle_frame`] takes whatever it declines.
    #[inline(always)]
    pub fn handle_usual<'a>(
        &mut self,
        id: ConnectionId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<Inbound<'a>> {
        let connection = self.registry.connections.get(id)?;
        let (from, expected_network) = (connection.owner?, connection.network);
        let msu = self.m3ua.handle_usual(id, frame, now)?;
        Some(Inbound { from, expected_network, msu: Ok(msu), envelope: None })
    }

    pub fn handle_frame<'a>(
        &mut self,
        id: ConnectionId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<Inbound<'a>> {
        let connection = self.registry.connections.get(id)?;
        let (owner, expected_network) = (connection.owner, connection.network);
        let registry = &mut self.registry;
        let Some(from) = owner else {
            // A mate that a reload has removed still acknowledges our last messages.
            self.mate.handle_frame(registry, id, frame, now);
            return None;
        };
        if self.m3ua.association(id).is_some() {
            let msu = self.m3ua.handle_frame(registry, id, from, frame, now)?;
            return Some(Inbound { from, expected_network, msu, envelope: None });
        }
        let (envelope, msu) = if self.mate.has_connection(id) {
            let (envelope, msu) = self.mate.handle_frame(registry, id, frame, now)?;
            (Some(envelope), msu)
        } else {
            (None, self.mtp.handle_frame(registry, id, from, frame, now)?)
        };
        // A service octet has no room for a wide indicator, and the mate link has refused any.
        Some(Inbound { from, expected_network, msu: Ok(msu.try_into().ok()?), envelope })
    }

    pub fn outbox(&mut self, id: ConnectionId) -> Option<&mut Outbox> {
        self.m3ua.outbox(id).or_else(|| self.mtp.outbox(id)).or_else(|| self.mate.outbox(id))
    }

    /// Brings a neighbour's link set, associations and application server up to date.
    pub fn advance(&mut self, neighbour: NeighbourId, now: Instant) {
        if !self.registry.is_mate(neighbour) {
            self.mtp.advance(&mut self.registry, neighbour, now);
            self.m3ua.advance(&mut self.registry, neighbour, now);
        }
    }

    /// Takes down a link that a reload has retired.
    pub fn remove_link(&mut self, id: LinkId, now: Instant) {
        match self.registry.links[id].slc() {
            Some(slc) => self.mtp.remove_link(&mut self.registry, id, slc, now),
            None if self.registry.is_mate(self.registry.links[id].owner) => {
                self.mate.remove_link(&mut self.registry, id, now);
            }
            None => self.m3ua.remove_link(&mut self.registry, id, now),
        }
        self.registry.set_link_state(id, Err(DownReason::Reconfigured));
        self.registry.agenda.events.push_back(LinkEvent::Removed(id));
    }

    /// Takes on a configuration, once the links that it retires have been removed.
    pub fn reconfigure(&mut self, config: &Config, renumbering: &Renumbering, retired: &[LinkId]) {
        let added = self.registry.reconfigure(config, renumbering, retired);
        self.m3ua.reconfigure(&self.registry, renumbering);
        self.mtp.reconfigure(&self.registry, renumbering, &added);
    }

    /// Each working path to the adjacent neighbour `hop`. The paths come in the order of the
    /// configuration, so that an SLS has the same link whichever link came up first.
    pub fn offers(&self, hop: NeighbourId, to: PointCode) -> impl Iterator<Item = PathOffer> {
        let is_adjacent = self.registry.neighbour(hop).point_codes.contains(&to);
        let associations = self.registry.links_of(hop).flat_map(move |(_, link)| {
            link.connections.iter().filter_map(move |&id| {
                let association = self.m3ua.association(id).filter(|it| it.can_send())?;
                let status = association.route_status(to, is_adjacent);
                Some(PathOffer {
                    path: Path::Association(id),
                    status,
                    priority: link.config.priority,
                })
            })
        });
        let link_set = self.mtp.link_set(hop).and_then(|set| {
            let (status, priority) = (set.route_status(to), set.priority()?);
            Some(PathOffer { path: Path::LinkSet(hop), status, priority })
        });
        // The mate comes last in every `via`, so a path through it is the worst that can be used.
        let mate =
            (self.registry.is_mate(hop) && self.mate.session.reaches(to)).then_some(PathOffer {
                path: Path::Mate,
                status: RouteStatus::Restricted,
                priority: 0,
            });
        associations.chain(link_set).chain(mate)
    }

    /// The queue that this SLS takes on a path, if the path still has one.
    #[inline(always)]
    pub fn load(&self, path: Path, sls: u8) -> Option<QueueLoad> {
        match path {
            Path::Association(id) => Some(self.m3ua.association(id)?.load(id)),
            Path::LinkSet(hop) => self.mtp.link_set(hop)?.load(sls),
            Path::Mate => self.mate.session.load(self.registry.queue_limit),
        }
    }

    /// Queues a message on a path. The caller has looked at the path's [`Self::load`]. The
    /// priority is for the mate, which queues the message once more.
    #[inline]
    pub fn send(
        &mut self,
        path: Path,
        msu: &Msu<'_>,
        priority: DiscardPriority,
        now: Instant,
    ) -> Result<(), DropReason> {
        match path {
            Path::Association(id) => self.m3ua.send(&mut self.registry.agenda, id, msu),
            Path::LinkSet(hop) => self.mtp.send(&mut self.registry, hop, msu, now),
            Path::Mate => self.mate.session.send(msu, priority, now),
        }
    }

    /// Tells an adjacent neighbour, on all its paths, the status of the routes that it may use.
    pub fn advertise(
        &mut self,
        to: NeighbourId,
        mut routes: Vec<(PointCode, RouteStatus)>,
        now: Instant,
    ) {
        if self.registry.is_mate(to) {
            return self.mate.session.set_routes(&routes);
        }
        // MTP3 takes a destination for available until it hears otherwise; an ASP does not.
        self.mtp.advertise(&mut self.registry, to, &routes, now);
        routes.retain(|&(_, status)| status != RouteStatus::Prohibited);
        self.m3ua.advertise(&mut self.registry.agenda, to, &routes, now);
    }

    /// Tells the adjacent neighbour `hop` that traffic from `concerned` to `about` met with an
    /// event.
    pub fn report(
        &mut self,
        hop: NeighbourId,
        concerned: PointCode,
        about: PointCode,
        event: DestinationEvent,
        now: Instant,
    ) {
        if self.registry.is_mate(hop) {
            return self.mate.session.tell(MateNotice::Report { concerned, about, event });
        }
        self.m3ua.report(&mut self.registry, hop, concerned, about, event);
        self.mtp.update(&mut self.registry, hop, now, |set| set.report(concerned, about, event));
    }
}
