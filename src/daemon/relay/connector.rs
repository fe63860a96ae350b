//! The task that makes a link's connection, and makes it again whenever it is lost.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use socket2::Socket;
use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::{Instant, sleep};

use super::arrival::{EndpointEvent, NewConnection};
use super::binding::ListenerBinding;
use crate::config::link::{Dscp, IpTransport};
use crate::link::LinkId;
use crate::transport::dahdi::{self, ChannelError, DahdiChannel};
use crate::transport::ip;

/// The pause before a connector's second attempt. It doubles with each attempt after that.
const MIN_BACKOFF: Duration = Duration::from_millis(100);
/// The longest pause is short, because calls may be failing for as long as the link is down.
const MAX_BACKOFF: Duration = Duration::from_secs(3);
/// A connection that has lasted this long starts the back-off afresh.
const STABLE: Duration = Duration::from_secs(10);

/// After a reload, the link's predecessor holds its channel until it has closed in order.
const HANDOVER: Duration = Duration::from_secs(1);

/// How a link that does not listen comes by its connection.
pub enum LinkConnector {
    Ip(IpConnector),
    DahdiChannel(u16),
}

impl LinkConnector {
    async fn connect(&self) -> Result<Socket, String> {
        match self {
            Self::Ip(connector) => connector.connect().await,
            Self::DahdiChannel(number) => open_channel(*number).await.map_err(|error| {
                format!("cannot open DAHDI channel {number}, and will keep trying: {error}")
            }),
        }
    }
}

async fn open_channel(number: u16) -> Result<Socket, ChannelError> {
    let deadline = Instant::now() + HANDOVER;
    loop {
        match DahdiChannel::open(number) {
            Err(ChannelError::Busy) if Instant::now() < deadline => sleep(MIN_BACKOFF).await,
            opened => return Ok(dahdi::attach(opened?)?),
        }
    }
}

/// Where a link connects to, and from where.
pub struct IpConnector {
    pub transport: IpTransport,
    pub addresses: Vec<SocketAddr>,
    pub bind: Vec<SocketAddr>,
    pub dscp: Dscp,
    /// The gateway's own listeners, one of which may have the port that the link binds.
    pub listeners: watch::Receiver<Vec<Arc<ListenerBinding>>>,
}

impl IpConnector {
    async fn connect(&self) -> Result<Socket, String> {
        let attempt = async { ip::connect(self.open()?, &self.transport, &self.addresses).await };
        attempt.await.map_err(|error| {
            let (to, from) = (ip::join_addresses(&self.addresses), ip::join_addresses(&self.bind));
            let from = if from.is_empty() { from } else { format!(" from {from}") };
            format!("cannot connect to {to}{from}, and will keep trying: {error}")
        })
    }

    fn open(&self) -> io::Result<Socket> {
        let port = self.bind.first().map(SocketAddr::port);
        let bindings = self.listeners.borrow();
        let on_port = (bindings.iter().map(|binding| &binding.listener))
            .filter(|listener| listener.addresses().first().map(SocketAddr::port) == port);
        let on_port: Vec<_> = on_port.filter_map(|listener| listener.ip_socket()).collect();
        let socket = ip::open(&self.transport, &self.bind, &self.addresses, &on_port)?;
        ip::mark(&socket, self.dscp)?;
        Ok(socket)
    }
}

/// Keeps a link connected for as long as the relay takes its connections.
pub async fn keep_connecting(
    connector: LinkConnector,
    link: LinkId,
    events: mpsc::Sender<EndpointEvent>,
) {
    let (mut backoff, mut last_problem) = (MIN_BACKOFF, String::new());
    loop {
        match connector.connect().await {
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
            Err(problem) => {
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
