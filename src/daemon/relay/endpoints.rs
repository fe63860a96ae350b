//! Each link's listener or connector: the tasks that bring the relay its connections.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;

use tokio::sync::{mpsc, watch};
use tracing::warn;

use super::arrival::EndpointEvent;
use super::binding::{ListenerBinding, keep_accepting};
use super::connector::{IpConnector, LinkConnector, keep_connecting};
use crate::config::gateway::Config;
use crate::config::link::{Endpoint, LinkConfig};
use crate::daemon::addresses::BoundLink;
use crate::daemon::error::DaemonError;
use crate::daemon::task::OwnedTask;
use crate::gateway::Gateway;
use crate::link::LinkId;
use crate::transport::{Framing, sctp};

/// How many events may wait for the relay. Further connections wait in the kernel's backlog.
const MAX_WAITING_EVENTS: usize = 32;

/// The listener of each link of a configuration, in its order. A link that connects has none.
pub type PreparedListeners = Vec<Option<Arc<ListenerBinding>>>;

/// The task that accepts or makes one link's connections.
struct RunningEndpoint {
    binding: Option<Arc<ListenerBinding>>,
    _task: Option<OwnedTask>,
}

/// The listeners and connectors of all the links.
pub struct Endpoints {
    events: mpsc::Sender<EndpointEvent>,
    running: HashMap<LinkId, RunningEndpoint>,
    /// The listeners of `running`, for the connectors to see.
    listeners: watch::Sender<Vec<Arc<ListenerBinding>>>,
    has_checked_buffers: bool,
}

impl Endpoints {
    /// Returns no endpoints yet, and the channel on which their events will come.
    pub fn new() -> (Self, mpsc::Receiver<EndpointEvent>) {
        let (events, receiver) = mpsc::channel(MAX_WAITING_EVENTS);
        let (running, listeners) = Default::default();
        (Self { events, running, listeners, has_checked_buffers: false }, receiver)
    }

    /// Binds the listeners that `config` needs and that are not bound yet. Nothing changes until
    /// they are given to [`apply`](Self::apply), so a reload that fails here leaves no trace.
    pub fn prepare(&self, config: &Config) -> Result<PreparedListeners, DaemonError> {
        let bound = || self.running.values().filter_map(|it| it.binding.as_ref());
        let neighbours = config.neighbours.iter();
        let wanted = neighbours.flat_map(|it| it.links.iter().map(|link| (&it.name, link)));
        let retiring =
            bound().filter(|it| !wanted.clone().any(|(peer, link)| it.suits(peer, link)));
        let retiring: Vec<_> = retiring.map(|binding| &binding.listener).collect();
        let prepare = |peer: &str, link: &LinkConfig| match bound().find(|it| it.suits(peer, link))
        {
            Some(binding) => Ok(Some(binding.clone())),
            None => Ok(ListenerBinding::bind(peer, link, &retiring)?.map(Arc::new)),
        };
        wanted.map(|(peer, link)| prepare(peer, link)).collect()
    }

    /// Starts the endpoints of the gateway's new links, and stops those of links that have gone.
    pub fn apply(&mut self, gateway: &Gateway, listeners: PreparedListeners) {
        let mut framings = gateway.links().links().map(|link| Framing::of(link.config));
        if !self.has_checked_buffers && framings.any(|it| matches!(it, Framing::Sctp { .. })) {
            self.has_checked_buffers = true;
            warn_of_capped_buffers();
        }
        self.listeners.send_replace(listeners.iter().flatten().cloned().collect());
        let mut old = std::mem::take(&mut self.running);
        for (link, binding) in gateway.links().links().zip(listeners) {
            let peer = &gateway.config().neighbour(link.neighbour).name;
            let kept = old.remove(&link.id);
            let endpoint = kept.unwrap_or_else(|| self.start(link.id, peer, link.config, binding));
            self.running.insert(link.id, endpoint);
        }
    }

    /// Stops every listener and connector. The connections that are open stay so.
    pub fn close(&mut self) {
        self.running.clear();
        self.listeners.send_replace(Vec::new());
    }

    /// Where a link listens, if it does so on a port.
    pub fn addresses(&self, link: LinkId) -> &[SocketAddr] {
        let binding = self.running.get(&link).and_then(|it| it.binding.as_ref());
        binding.map_or(&[], |binding| binding.listener.addresses())
    }

    /// The links that listen on a port, in the order of the configuration.
    pub fn bound_links(&self, gateway: &Gateway) -> Vec<BoundLink> {
        let bound = gateway.links().links().filter_map(|link| {
            let peer = gateway.config().neighbour(link.neighbour).name.clone();
            Some(BoundLink { peer, address: *self.addresses(link.id).first()? })
        });
        bound.collect()
    }

    fn start(
        &self,
        id: LinkId,
        peer: &str,
        link: &LinkConfig,
        binding: Option<Arc<ListenerBinding>>,
    ) -> RunningEndpoint {
        let events = self.events.clone();
        let task = match (&binding, link.endpoint.clone()) {
            (Some(binding), _) => {
                binding.assign_to(peer, link);
                Some(OwnedTask::spawn(keep_accepting(binding.clone(), link.clone(), id, events)))
            }
            (None, Endpoint::Connect { transport, addresses, bind }) => {
                let (dscp, listeners) = (link.dscp, self.listeners.subscribe());
                let connector = IpConnector { transport, addresses, bind, dscp, listeners };
                Some(OwnedTask::spawn(keep_connecting(LinkConnector::Ip(connector), id, events)))
            }
            (None, Endpoint::DahdiChannel(number)) => {
                let connector = LinkConnector::DahdiChannel(number);
                Some(OwnedTask::spawn(keep_connecting(connector, id, events)))
            }
            (None, Endpoint::Listen { .. } | Endpoint::Socket(_)) => None,
        };
        RunningEndpoint { binding, _task: task }
    }
}

/// With small buffers a burst fills the receive window, and the neighbour has to retransmit.
fn warn_of_capped_buffers() {
    let settings = sctp::capped_buffers().unwrap_or_default().join(" ");
    if !settings.is_empty() {
        warn!(
            "the kernel caps the buffers of SCTP sockets, so a burst can stall a link: \
             run `sysctl -w {settings}`, keep that in /etc/sysctl.d, and restart the gateway"
        );
    }
}
