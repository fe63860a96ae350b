//! Each link's listener or connector: the tasks that bring the relay its connections.

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use ipnet::IpNet;
use socket2::{Socket, Type};
use tokio::io::unix::AsyncFd;
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep};
use tracing::{info, warn};

use super::relay::Handle;
use super::task::Task;
use super::{BoundLink, Error};
use crate::config::gateway::Config;
use crate::config::link::{Endpoint, Link, Transport};
use crate::link::{LinkId, Links};
use crate::transport::unix::{self, OwnedFile};
use crate::transport::{ip, sctp};

const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// Short, because calls may be failing for as long as the link is down.
const LONGEST_PAUSE: Duration = Duration::from_secs(3);
/// A connection that has lasted this long starts the back-off afresh.
const STABLE: Duration = Duration::from_secs(10);

/// A new connection, on its way to the relay.
pub struct Arrival {
    pub link: LinkId,
    pub socket: Socket,
    /// A connector tries again when this is dropped.
    pub presence: Option<oneshot::Sender<()>>,
}

pub struct Listener {
    /// The neighbour and the link that it was bound for, as they were then.
    peer: String,
    link: Link,
    /// With the port that the kernel chose. Empty for a Unix socket.
    addresses: Vec<SocketAddr>,
    socket: AsyncFd<Socket>,
    _file: Option<OwnedFile>,
}

/// One for each link of a configuration, in its order, unless the link connects.
pub type Listeners = Vec<Option<Arc<Listener>>>;

struct Attachment {
    listener: Option<Arc<Listener>>,
    _task: Task,
}

pub struct Endpoints {
    relay: Handle,
    attachments: HashMap<LinkId, Attachment>,
}

impl Endpoints {
    pub fn new(relay: Handle) -> Self {
        Self { relay, attachments: HashMap::new() }
    }

    /// Binds the listeners that `config` needs and that are not here yet. It changes nothing.
    pub fn prepare(&self, config: &Config) -> Result<Listeners, Error> {
        let held = || self.attachments.values().filter_map(|it| it.listener.as_ref());
        let neighbours = config.neighbours.iter();
        let wanted = neighbours.flat_map(|it| it.links.iter().map(|link| (&it.name, link)));
        let is_wanted = |held: &Listener| wanted.clone().any(|(peer, link)| held.suits(peer, link));
        let outgoing = held().filter(|it| !it.addresses.is_empty() && !is_wanted(it));
        let outgoing: Vec<_> = outgoing.map(|listener| listener.socket.get_ref()).collect();
        let prepare = |peer: &str, link: &Link| match held().find(|it| it.suits(peer, link)) {
            Some(listener) => Ok(Some(listener.clone())),
            None => Ok(Listener::bind(peer, link, &outgoing)?.map(Arc::new)),
        };
        wanted.map(|(peer, link)| prepare(peer, link)).collect()
    }

    /// Starts serving the links that are new, and stops serving those that have gone.
    pub fn attach(&mut self, config: &Config, links: &Links, listeners: Listeners) {
        let mut old = std::mem::take(&mut self.attachments);
        for (link, listener) in links.links().zip(listeners) {
            let peer = &config.neighbour(link.neighbour).name;
            let attachment = old.remove(&link.id);
            let attachment =
                attachment.unwrap_or_else(|| self.start(link.id, peer, link.config, listener));
            self.attachments.insert(link.id, attachment);
        }
    }

    pub fn close(&mut self) {
        self.attachments.clear();
    }

    /// Where a link listens, if it does so on a port.
    pub fn addresses(&self, link: LinkId) -> &[SocketAddr] {
        let listener = self.attachments.get(&link).and_then(|it| it.listener.as_ref());
        listener.map_or(&[], |listener| &listener.addresses)
    }

    pub fn bound(&self, config: &Config, links: &Links) -> Vec<BoundLink> {
        let bound = links.links().filter_map(|link| {
            let peer = config.neighbour(link.neighbour).name.clone();
            Some(BoundLink { peer, address: *self.addresses(link.id).first()? })
        });
        bound.collect()
    }

    fn start(
        &self,
        id: LinkId,
        peer: &str,
        link: &Link,
        listener: Option<Arc<Listener>>,
    ) -> Attachment {
        let (relay, endpoint) = (self.relay.clone(), link.endpoint.clone());
        let task = match &listener {
            Some(listener) => {
                listener.take_on(peer, link);
                Task::spawn(accept(listener.clone(), endpoint, id, relay))
            }
            None => Task::spawn(connect(endpoint, id, relay)),
        };
        Attachment { listener, _task: task }
    }
}

impl Listener {
    /// For a link that connects, it only checks that the socket can be made.
    fn bind(peer: &str, link: &Link, outgoing: &[&Socket]) -> Result<Option<Self>, Error> {
        let owner = format!("link `{}` of `{peer}`", link.name);
        let finish = |socket: Socket, addresses, file| {
            let (peer, link, socket) =
                (peer.to_owned(), link.clone(), sctp::sys::register(socket)?);
            io::Result::Ok(Some(Self { peer, link, addresses, socket, _file: file }))
        };
        match &link.endpoint {
            Endpoint::Listen { transport, addresses, .. } => {
                let bind = || {
                    let socket = ip::listen(transport, addresses, outgoing)?;
                    let port = socket.local_addr()?.as_socket().map_or(0, |bound| bound.port());
                    let mut addresses = addresses.clone();
                    addresses.iter_mut().for_each(|address| address.set_port(port));
                    finish(socket, addresses, None)
                };
                bind().map_err(|source| Error::listen(owner, super::list(addresses), source))
            }
            Endpoint::Socket(path) => unix::listen(path, Type::SEQPACKET, None)
                .and_then(|(socket, file)| finish(socket, Vec::new(), Some(file)))
                .map_err(|source| Error::listen(owner, path.display(), source)),
            Endpoint::Connect { transport, addresses, .. } => {
                let socket = ip::open(transport, &[], addresses);
                socket.map(|_| None).map_err(|source| Error::Socket { owner, source })
            }
        }
    }

    /// Whether a link of a new configuration listens just here, whatever else has changed.
    fn suits(&self, peer: &str, link: &Link) -> bool {
        match (&self.link.endpoint, &link.endpoint) {
            (
                Endpoint::Listen { transport: held, addresses: asked, .. },
                Endpoint::Listen { transport, addresses, .. },
            ) => {
                // Many links may ask for port 0, so then only the same link will do.
                let is_same =
                    self.peer == peer && self.link.name == link.name && asked == addresses;
                (*held == Transport::Tcp) == (*transport == Transport::Tcp)
                    && (is_same || self.addresses == *addresses)
            }
            (held, wanted) => held == wanted,
        }
    }

    fn take_on(&self, peer: &str, Link { name: link, endpoint, .. }: &Link) {
        if let Endpoint::Listen { transport: Transport::Sctp(settings), .. } = endpoint
            && let Err(error) = sctp::configure(self.socket.get_ref(), settings)
        {
            warn!(%peer, %link, %error, "the SCTP settings stay as they were");
        }
        let path = if let Endpoint::Socket(path) = endpoint { Some(path.display()) } else { None };
        let addresses = self.addresses.iter().map(ToString::to_string);
        for address in addresses.chain(path.map(|path| path.to_string())) {
            info!(%peer, %link, %address, "listening");
        }
    }
}

async fn accept(listener: Arc<Listener>, endpoint: Endpoint, link: LinkId, relay: Handle) {
    loop {
        let (socket, from) = ip::accept(&listener.socket).await;
        match (&endpoint, from.as_socket()) {
            (Endpoint::Listen { allow, .. }, Some(from)) if !admits(allow, from) => {
                let from = from.ip().to_canonical();
                let problem =
                    format!("refused a connection from {from}, which `allow` does not list");
                relay.tell(move |relay| relay.complain(link, problem)).await;
            }
            _ => {
                relay.tell(move |relay| relay.adopt(Arrival { link, socket, presence: None })).await
            }
        }
        tokio::task::yield_now().await;
    }
}

/// The list is empty only where the listener is on loopback.
fn admits(allow: &[IpNet], from: SocketAddr) -> bool {
    let forms = [from.ip(), from.ip().to_canonical()];
    allow.is_empty() || allow.iter().any(|network| forms.iter().any(|ip| network.contains(ip)))
}

async fn connect(endpoint: Endpoint, link: LinkId, relay: Handle) {
    let Endpoint::Connect { transport, addresses, bind } = endpoint else { return };
    let (mut pause, mut last_problem) = (FIRST_PAUSE, String::new());
    loop {
        match ip::connect(&transport, &bind, &addresses).await {
            Ok(socket) => {
                let (since, (presence, ended)) = (Instant::now(), oneshot::channel());
                let arrival = Arrival { link, socket, presence: Some(presence) };
                relay.tell(|relay| relay.adopt(arrival)).await;
                // Nothing is ever sent: the sender is dropped with the connection.
                let _ = ended.await;
                last_problem.clear();
                if since.elapsed() >= STABLE {
                    pause = FIRST_PAUSE;
                }
            }
            Err(error) => {
                let to = super::list(&addresses);
                let problem = format!("cannot connect to {to}, and will keep trying: {error}");
                if problem != last_problem {
                    last_problem.clone_from(&problem);
                    relay.tell(move |relay| relay.complain(link, problem)).await;
                }
            }
        }
        // The jitter keeps links that failed together from all returning at once.
        sleep(pause.mul_f64(1.0 - fastrand::f64() / 4.0)).await;
        pause = LONGEST_PAUSE.min(pause * 2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ipv4_client_of_an_ipv6_listener_is_matched_by_its_ipv4_address() {
        let allow = ["192.0.2.0/28".parse().unwrap()];
        let admitted = ["192.0.2.7:1", "[::ffff:192.0.2.7]:1", "192.0.2.16:1", "[::1]:1"]
            .map(|from| admits(&allow, from.parse().unwrap()));
        assert_eq!(admitted, [true, true, false, false]);
    }
}
