//! Notifications to systemd. Without a service manager, these functions do nothing.

use std::ffi::OsStr;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::{env, io};

use sd_notify::NotifyState;
use tracing::warn;

use super::relay::RelayHandle;

pub fn ready() {
    notify(&[NotifyState::Ready]);
}

pub fn reloading() {
    if let Ok(now) = NotifyState::monotonic_usec_now() {
        notify(&[NotifyState::Reloading, now]);
    }
}

pub fn stopping() {
    notify(&[NotifyState::Stopping]);
}

/// Feeds the watchdog for as long as the relay answers.
pub async fn watch(relay: RelayHandle) {
    let Some(deadline) = sd_notify::watchdog_enabled() else { return };
    while relay.ask(|_| ()).await.is_ok() {
        notify(&[NotifyState::Watchdog]);
        tokio::time::sleep(deadline / 3).await;
    }
}

fn notify(states: &[NotifyState]) {
    if let Some(socket) = env::var_os("NOTIFY_SOCKET")
        && let Err(error) = send(&socket, states)
    {
        warn!(%error, "cannot notify the service manager");
    }
}

/// A name that begins with `@` is in the abstract namespace, which `sd_notify` cannot reach.
fn send(socket: &OsStr, states: &[NotifyState]) -> io::Result<()> {
    let address = match socket.as_bytes() {
        [b'@', name @ ..] => SocketAddr::from_abstract_name(name)?,
        _ => SocketAddr::from_pathname(socket)?,
    };
    let message = String::from_iter(states.iter().map(|state| format!("{state}\n")));
    UnixDatagram::unbound()?.send_to_addr(message.as_bytes(), &address).map(drop)
}
