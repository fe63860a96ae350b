//! MTP restart (Q.704 §9): a set whose first link has come up takes traffic only once both ends
//! have said which routes they have.

use std::fmt;
use std::time::{Duration, Instant};

use tracing::{Span, debug};

use super::members::MemberLinks;
use super::notice::Notice;
use crate::config::mtp_timers::MtpTimer;
use crate::link::error::Mtp3Error;
use crate::wire::mtp3::Management;

/// How much later than the last time a neighbour may send its TRA.
const REPEAT_MARGIN: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RestartState {
    /// The set has no usable link.
    #[default]
    Unavailable,
    /// The set has a usable link, and waits for the neighbour's TRA.
    Restarting {
        since: Instant,
        until: Instant,
    },
    Available,
}

impl fmt::Display for RestartState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unavailable => "unavailable",
            Self::Restarting { .. } => "restarting",
            Self::Available => "available",
        })
    }
}

#[derive(Debug, Default)]
pub struct Restart {
    state: RestartState,
    /// Whether the neighbour has sent TRA, or traffic, since the set was last unavailable.
    pub neighbour_restarted: bool,
    /// When T19 runs out. It is set from when we have sent TRA, and outlasts the timer.
    t19_expiry: Option<Instant>,
    /// How far into its restart the neighbour sent a TRA that ours has never followed, as happens
    /// when a proxy's links are withheld again. libss7 sends no other until it has had ours.
    unanswered: Option<Duration>,
}

impl Restart {
    pub fn state(&self) -> RestartState {
        self.state
    }

    pub fn deadline(&self) -> Option<Instant> {
        match self.state {
            RestartState::Restarting { until, .. } => Some(until),
            RestartState::Unavailable | RestartState::Available => None,
        }
    }

    /// Starts T21 if the set was unavailable: it has a usable link now. A neighbour whose last TRA
    /// is unanswered is given only a little longer than it took then.
    pub fn begin(&mut self, members: &MemberLinks, now: Instant) {
        if self.state == RestartState::Unavailable {
            let t21 = members.settings.timers[MtpTimer::NeighbourRestart];
            let wait = self.unanswered.map_or(t21, |taken| t21.min(taken + REPEAT_MARGIN));
            self.enter(RestartState::Restarting { since: now, until: now + wait }, &members.span);
        }
    }

    /// Whether the neighbour has had our routes and our TRA, and is owed no others.
    pub fn is_announced(&self) -> bool {
        self.t19_expiry.is_some()
    }

    /// Sends TRA. The caller has sent the state of the routes.
    pub fn announce(&mut self, members: &mut MemberLinks, now: Instant) {
        members.send(Management::RestartAllowed);
        self.unanswered = None;
        self.t19_expiry = Some(now + members.settings.timers[MtpTimer::RepeatedRestart]);
    }

    /// An unexpected TRA means that the neighbour has restarted unseen, and waits for our routes
    /// and our TRA. T19 keeps two points from answering each other for ever (§9.5).
    pub fn handle_restart_allowed(&mut self, now: Instant) {
        if !self.is_announced() {
            self.unanswered = Some(match self.state {
                RestartState::Restarting { since, .. } => now - since,
                _ => self.unanswered.unwrap_or_default(),
            });
        }
        if std::mem::replace(&mut self.neighbour_restarted, true) {
            self.t19_expiry.take_if(|expiry| *expiry <= now);
        }
    }

    /// Makes the set available if the neighbour has restarted, or T21 has run out.
    pub fn advance(&mut self, members: &mut MemberLinks, now: Instant) {
        let RestartState::Restarting { since, until } = self.state else { return };
        if !self.neighbour_restarted && now < until {
            return;
        }
        self.enter(RestartState::Available, &members.span);
        // Advice about T21 is due only where its default has run out.
        if !self.neighbour_restarted
            && until - since == MtpTimer::NeighbourRestart.definition().default
            && let Some(link) = members.links.iter().find(|link| link.is_usable())
        {
            members.notices.push_back(Notice::Refused(link.slc, Mtp3Error::NoRestartAllowed));
        }
    }

    /// Notes that the set has no usable link.
    pub fn stop(&mut self, span: &Span) {
        self.t19_expiry = None;
        self.enter(RestartState::Unavailable, span);
    }

    fn enter(&mut self, state: RestartState, span: &Span) {
        let before = std::mem::replace(&mut self.state, state);
        if before != state {
            span.in_scope(|| debug!(from = %before, to = %state, "MTP3 link set state changed"));
        }
    }
}
