//! Notifications to systemd. Without a service manager, these functions do nothing.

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
    if let Err(error) = sd_notify::notify(states) {
        warn!(%error, "cannot notify the service manager");
    }
}
