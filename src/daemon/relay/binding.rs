//! A link's listener, which outlives a reload if some link still listens there.

use std::sync::Arc;

use tokio::sync::mpsc;
use tracing::{info, warn};

use super::arrival::{EndpointEvent, NewConnection};
use crate::config::link::{Endpoint, IpTransport, LinkConfig};
use crate::daemon::error::DaemonError;
use crate::link::LinkId;
use crate::transport::{LinkListener, ip, is_allowed};

/// A listener, and what it was bound for. A reload keeps it if some link still listens there.
pub struct ListenerBinding {
    pub listener: LinkListener,
    /// The neighbour's name and the link's settings, as they were when the listener was bound.
    peer: String,
    link: LinkConfig,
}

impl ListenerBinding {
    /// Binds a link's listener. For a link that connects, it only checks that a socket can be made.
    pub fn bind(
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
            Endpoint::DahdiChannel(_) => return Ok(None),
            Endpoint::Connect { transport, addresses, .. } => {
                let socket = ip::open(transport, &[], addresses, &[]);
                return socket
                    .map(|_| None)
                    .map_err(|source| DaemonError::Socket { owner, source });
            }
        };
        Ok(Some(Self { listener, peer: peer.to_owned(), link: link.clone() }))
    }

    /// Whether a link of a new configuration listens just here, whatever else has changed.
    pub fn suits(&self, peer: &str, link: &LinkConfig) -> bool {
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

    /// Gives the listener the settings of the link that it now serves, and logs its addresses.
    pub fn assign_to(
        &self,
        peer: &str,
        LinkConfig { name: link, endpoint, dscp, .. }: &LinkConfig,
    ) {
        if let Endpoint::Listen { transport, .. } = endpoint
            && let Err(error) = self.listener.configure(transport, *dscp)
        {
            warn!(%peer, %link, %error, "the listener's settings stay as they were");
        }
        let addresses = self.listener.addresses().iter().map(ToString::to_string);
        for address in addresses.chain(self.listener.path().map(|it| it.display().to_string())) {
            info!(%peer, %link, %address, "listening");
        }
    }
}

/// Accepts a link's connections for as long as the relay takes them.
pub async fn keep_accepting(
    binding: Arc<ListenerBinding>,
    config: LinkConfig,
    link: LinkId,
    events: mpsc::Sender<EndpointEvent>,
) {
    loop {
        let (socket, remote) = binding.listener.accept().await;
        let event = match (&config.endpoint, remote) {
            (Endpoint::Listen { allow, .. }, Some(remote)) if !is_allowed(allow, remote) => {
                let remote = remote.ip().to_canonical();
                let problem =
                    format!("refused a connection from {remote}, which `allow` does not list");
                EndpointEvent::Failed { link, problem }
            }
            // An SCTP association does not inherit the mark of its listener.
            (_, Some(_)) if let Err(error) = ip::mark(&socket, config.dscp) => {
                EndpointEvent::Failed { link, problem: format!("lost a new connection: {error}") }
            }
            _ => EndpointEvent::Connected(NewConnection { link, socket, on_close: None }),
        };
        let Ok(()) = events.send(event).await else { return };
        tokio::task::yield_now().await;
    }
}
