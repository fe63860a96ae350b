//! What an association does by itself as time passes and its link is locked or shut down.

use std::time::Instant;

use super::association::Association;
use crate::link::admin::AdminState;
use crate::link::reason::DownReason;
use crate::link::registry::NeighbourEntry;
use crate::wire::m3ua::MessageType;

impl Association {
    /// Does whatever is due. Returns when more will be due, or why the connection must close.
    pub(super) fn advance(
        &mut self,
        admin: AdminState,
        neighbour: &NeighbourEntry,
        now: Instant,
    ) -> Result<Option<Instant>, DownReason> {
        if self.up_by.is_some_and(|limit| limit <= now) {
            return Err(DownReason::NoAspUp);
        }
        let beat_at = self.keep_alive(now)?;
        if std::mem::replace(&mut self.admin, admin) != admin {
            self.apply_admin_state(now);
        }
        self.send_next_request(neighbour.traffic_mode, now);
        if admin == AdminState::ShuttingDown && self.request.is_none() {
            self.abandon(now);
            return Err(DownReason::ShuttingDown);
        }
        self.audit(neighbour, now);
        let retry_at = match self.request {
            Some(request) => Some(request.until),
            None => self.reclaim(neighbour.traffic_mode, now),
        };
        Ok([self.up_by, beat_at, retry_at, self.audit_at].into_iter().flatten().min())
    }

    /// Sends BEAT after T(beat) of silence, and gives up after as long again (§4.3.4.6). Some
    /// stacks take a BEAT before ASPUP for an error, so none is sent while no ASP is up.
    fn keep_alive(&mut self, now: Instant) -> Result<Option<Instant>, DownReason> {
        let Some(period) = self.settings.heartbeat.filter(|_| self.is_up()) else {
            return Ok(None);
        };
        match self.last_beat.filter(|&sent| sent > self.last_heard) {
            Some(sent) if sent + period <= now => Err(DownReason::HeartbeatUnanswered),
            Some(sent) => Ok(Some(sent + period)),
            None if now < self.last_heard + period => Ok(Some(self.last_heard + period)),
            None => {
                self.send(MessageType::BEAT, |_| {});
                self.last_beat = Some(now);
                Ok(Some(now + period))
            }
        }
    }
}
