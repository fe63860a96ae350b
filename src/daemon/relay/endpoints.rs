//! Each link's listener or connector: the tasks that bring the relay its connections.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use socket2::Socket;
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, sleep};
use tracing::{info, warn};

use crate::config::gateway::Config;
use crate::config::link::{Endpoint, IpTransport, LinkConfig};
use crate::daemon::addresses::BoundLink;
use crate::daemon::error::DaemonError;
use crate::daemon::task::OwnedTask;
use crate::gateway::Gateway;
use crate::link::LinkId;
use crate::transport::{LinkListener, ip, is_allowed};

/// How many events may wait for the relay. Further connections wait in the kernel's backlog.
const MAX_WAITING_EVENTS: usize = 32;

/// The pause before a connector's second attempt. It doubles with each attempt after that.
const MIN_BACKOFF: Duration = Duration::from_millis(100);
/// The longest pause is short, because calls may be failing for as long as the link is down.
const MAX_BACKOFF: Duration = Duration::from_secs(3);
/// A connection that has lasted this long starts the back-off afresh.
const STABLE: Duration = Duration::from_secs(10);

/// What a listener or a connector tells the relay.
pub enum EndpointEvent {
    Connected(NewConnection),
    /// A connection could not be made, or was refused.
    Failed {
        link: LinkId,
        problem: String,
    },
}

/// A connection that has just been accepted or made.
pub struct NewConnection {
    pub link: LinkId,
    pub socket: Socket,
    /// The relay drops this once the connection has closed, and the connector then tries again.
    pub on_close: Option<oneshot::Sender<()>>,
}

/// A listener, and what it was bound for. A reload keeps it if some link still listens there.
pub struct ListenerBinding {
    listener: LinkListener,
    /// The neighbour's name and the link's settings, as they were when the listener was bound.
    peer: String,
    link: LinkConfig,
}

/// The listener of each link of a configuration, in its order. A link that connects has none.
pub type PreparedListeners = Vec<Option<Arc<ListenerBinding>>>;

/// The task that accepts or makes one link's connections.
struct RunningEndpoint {
    binding: Option<Arc<ListenerBinding>>,
    _task: OwnedTask,
}

/// The listeners and connectors of all the links.
pub struct Endpoints {
    events: mpsc::Sender<EndpointEvent>,
    running: HashMap<LinkId, RunningEndpoint>,
}

impl Endpoints {
    /// Returns no endpoints yet, and the channel on which their events will come.
    pub fn new() -> (Self, mpsc::Receiver<EndpointEvent>) {
        let (events, receiver) = mpsc::channel(MAX_WAITING_EVENTS);
        (Self { events, running: HashMap::new() }, receiver)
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
        let (events, endpoint) = (self.events.clone(), link.endpoint.clone());
        let task = match &binding {
            Some(binding) => {
                binding.assign_to(peer, link);
                OwnedTask::spawn(keep_accepting(binding.clone(), endpoint, id, events))
            }
            None => OwnedTask::spawn(keep_connecting(endpoint, id, events)),
        };
        RunningEndpoint { binding, _task: task }
    }
}

impl ListenerBinding {
    /// Binds a link's listener. For a link that connects, it only checks that a socket can be made.
    fn bind(
        peer: &str,
        link: &LinkConfig,
        retiring: &[&LinkListener],
    ) -> Result<Option<Self>, DaemonError> {
        let owner = format!("link `{}` of `{peer}`", link.name);
        let listener = match &link.endpoint {
            Endpoint::Listen { transport, addresses, .. } => {
                LinkListener::bind_ip(transport, addresses, retiring).map_err(|error| {
                    DaemonError::listen(owner, ip::join_addresses(addresses), error)
                })?
            }
            Endpoint::Socket(path) => LinkListener::bind_unix(path)
                .map_err(|error| DaemonError::listen(owner, path.display(), error))?,
            Endpoint::Connect { transport, addresses, .. } => {
                let socket = ip::open(transport, &[], addresses);
                return socket
                    .map(|_| None)
                    .map_err(|source| DaemonError::Socket { owner, source });
            }
        };
        Ok(Some(Self { listener, peer: peer.to_owned(), link: link.clone() }))
    }

    /// Whether a link of a new configuration listens just here, whatever else has changed.
    fn suits(&self, peer: &str, link: &LinkConfig) -> bool {
        match (&self.link.endpoint, &link.endpoint) {
            (
                Endpoint::Listen { transport: old_transport, addresses: old_addresses, .. },
                Endpoint::Listen { transport, addresses, .. },
            ) => {
                // Many links may ask for port 0, so then only the same link will do.
                let is_same_link =
                    self.peer == peer && self.link.name == link.name && old_addresses == addresses;
                (*old_transport == IpTransport::Tcp) == (*transport == IpTransport::Tcp)
                    && (is_same_link || self.listener.addresses() == addresses)
            }
            (old, new) => old == new,
        }
    }

    /// Gives the listener the SCTP settings of the link that it now serves, and logs its addresses.
    fn assign_to(&self, peer: &str, LinkConfig { name: link, endpoint, .. }: &LinkConfig) {
        if let Endpoint::Listen { transport: IpTransport::Sctp(settings), .. } = endpoint
            && let Err(error) = self.listener.configure_sctp(settings)
        {
            warn!(%peer, %link, %error, "the SCTP settings stay as they were");
        }
        let addresses = self.listener.addresses().iter().map(ToString::to_string);
        for address in addresses.chain(self.listener.path().map(|it| it.display().to_string())) {
            info!(%peer, %link, %address, "listening");
        }
    }
}

async fn keep_accepting(
    binding: Arc<ListenerBinding>,
    endpoint: Endpoint,
    link: LinkId,
    events: mpsc::Sender<EndpointEvent>,
) {
    loop {
        let (socket, remote) = binding.listener.accept().await;
        let event = match (&endpoint, remote) {
            (Endpoint::Listen { allow, .. }, Some(remote)) if !is_allowed(allow, remote) => {
                let remote = remote.ip().to_canonical();
                let problem =
                    format!("refused a connection from {remote}, which `allow` does not list");
                EndpointEvent::Failed { link, problem }
            }
            _ => EndpointEvent::Connected(NewConnection { link, socket, on_close: None }),
        };
        let Ok(()) = events.send(event).await else { return };
        tokio::task::yield_now().await;
    }
}

async fn keep_connecting(endpoint: Endpoint, link: LinkId, events: mpsc::Sender<EndpointEvent>) {
    let Endpoint::Connect { transport, addresses, bind } = endpoint else { return };
    let (mut backoff, mut last_problem) = (MIN_BACKOFF, String::new());
    loop {
        match ip::connect(&transport, &bind, &addresses).await {
            Ok(socket) => {
                let (since, (on_close, closed)) = (Instant::now(), oneshot::channel());
                let connection = NewConnection { link, socket, on_close: Some(on_close) };
                let Ok(()) = events.send(EndpointEvent::Connected(connection)).await else {
                    return;
                };
                // Nothing is ever sent: the sender is dropped with the connection.
                let _ = closed.await;
                last_problem.clear();
                if since.elapsed() >= STABLE {
                    backoff = MIN_BACKOFF;
                }
            }
            Err(error) => {
                let to = ip::join_addresses(&addresses);
                let problem = format!("cannot connect to {to}, and will keep trying: {error}");
                if problem != last_problem {
                    last_problem.clone_from(&problem);
                    let Ok(()) = events.send(EndpointEvent::Failed { link, problem }).await else {
                        return;
                    };
                }
            }
        }
        // The jitter keeps links that failed together from all returning at once.
        sleep(backoff.mul_f64(1.0 - fastrand::f64() / 4.0)).await;
        backoff = MAX_BACKOFF.min(backoff * 2);
    }
}
