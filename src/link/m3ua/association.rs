//! One association: its ASP states, and what all its procedures share.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use tracing::{Span, debug};

use super::log::LoggedFrame;
use super::state::{AspState, PendingRequest};
use crate::config::link::{M3ua, M3uaRole, TrafficMode};
use crate::link::admin::AdminState;
use crate::link::destination::{AdvertisedRoutes, RouteStatus};
use crate::link::error::{M3uaError, RefusalCause};
use crate::link::outbox::Outbox;
use crate::wire::m3ua::{
    Encoder, ErrorCode, Message, MessageType, Parameters, Status, Tag, message_type,
};
use crate::wire::mtp3::PointCode;

/// How long a connection may stay without an ASP coming up: five times T(ack).
const TIME_TO_ASPUP: Duration = Duration::from_secs(10);

/// How long DATA is still accepted from an ASP that may not have known that it was inactive.
const IN_FLIGHT: Duration = Duration::from_secs(2);

/// How much of an offending message an ERR quotes (§3.8.1).
const DIAGNOSTIC_LEN: usize = 40;

/// An SCTP association that speaks M3UA, or the TCP connection that stands in for one.
#[derive(Debug)]
pub struct Association {
    pub outbox: Outbox,
    /// Whether the outbox is worth searching for DATA. A far end can fill it with answers.
    pub(super) may_hold_data: bool,
    pub(super) settings: M3ua,
    /// Whether we send ASPUP and ASPAC.
    pub(super) initiates: bool,
    pub(super) streams: u16,
    pub(super) admin: AdminState,
    pub(super) span: Span,
    /// The configured routing context, or else the one that registration has given out.
    pub(super) context: Option<u32>,
    /// The point codes among our own routing keys that were given another context than that.
    pub(super) further_contexts: Vec<(PointCode, u32)>,
    /// The contexts in which another ASP has taken over, while we are active in the others.
    pub(super) overridden: Vec<u32>,
    /// The overridden contexts that need us again. They stay overridden until the ASPAC ACK.
    pub(super) reclaimed: Vec<u32>,
    /// When the ASPAC for those is next sent.
    pub(super) reclaim_at: Option<Instant>,
    /// Our own routing keys whose registration has not been answered.
    pub(super) unanswered_keys: BTreeSet<PointCode>,
    /// The point codes for which the far end has registered routing keys.
    pub(super) registered: BTreeSet<PointCode>,

    /// The far end's state as an ASP. In a single exchange this is our own state too.
    pub(super) remote: AspState,
    pub(super) identifier: Option<u32>,
    /// The traffic mode in which the far end became active.
    pub(super) mode: Option<TrafficMode>,
    /// The state of the application server in the last NTFY that the far end was sent.
    pub(super) notified: Option<Status>,
    /// The routes as the far end knows them, from when it first becomes active.
    pub(super) advertised: Option<AdvertisedRoutes>,

    /// Our state as an ASP.
    pub(super) local: AspState,
    pub(super) request: Option<PendingRequest>,
    /// Whether the far end has chosen to do without us, so that we do not ask to be active.
    pub(super) is_standby: bool,
    /// What the far end has said of the destinations that it speaks for.
    pub(super) destinations: BTreeMap<PointCode, RouteStatus>,
    pub(super) audit_at: Option<Instant>,
    /// Whether the next audit is the first since we became active.
    pub(super) is_unaudited: bool,

    /// Until when DATA is accepted although the ASP is no longer active.
    pub(super) accept_until: Option<Instant>,
    pub(super) last_heard: Instant,
    pub(super) last_beat: Option<Instant>,
    /// When the connection is closed, unless an ASP has come up.
    pub(super) up_by: Option<Instant>,
}

impl Association {
    pub(super) fn new(
        settings: M3ua,
        is_client: bool,
        streams: u16,
        outbox: Outbox,
        span: Span,
        now: Instant,
    ) -> Self {
        Self {
            outbox,
            may_hold_data: false,
            initiates: match settings.role {
                M3uaRole::Sgp => false,
                M3uaRole::Asp => true,
                M3uaRole::Ipsp { double_exchange } => double_exchange || is_client,
            },
            streams,
            admin: AdminState::Unlocked,
            span,
            context: settings.routing_context,
            further_contexts: Vec::new(),
            overridden: Vec::new(),
            reclaimed: Vec::new(),
            reclaim_at: None,
            unanswered_keys: BTreeSet::new(),
            registered: BTreeSet::new(),
            remote: AspState::Down,
            identifier: None,
            mode: None,
            notified: None,
            advertised: None,
            local: AspState::Down,
            request: None,
            is_standby: false,
            destinations: BTreeMap::new(),
            audit_at: None,
            is_unaudited: false,
            accept_until: None,
            last_heard: now,
            last_beat: None,
            up_by: Some(now + TIME_TO_ASPUP),
            settings,
        }
    }

    /// The state that decides whether traffic may go to the far end.
    pub fn state(&self) -> AspState {
        if self.settings.role == M3uaRole::Asp { self.local } else { self.remote }
    }

    pub fn can_send(&self) -> bool {
        self.state() == AspState::Active && self.admin == AdminState::Unlocked && !self.is_leaving()
    }

    /// Whether our ASPIA awaits its acknowledgement.
    pub fn is_leaving(&self) -> bool {
        self.request.is_some_and(|request| request.ack == MessageType::ASPIA_ACK)
    }

    /// Whether an ASP is up at either end. A double exchange may make do with one ASPUP for both
    /// directions (§4.3).
    pub(super) fn is_up(&self) -> bool {
        self.remote.max(self.local) != AspState::Down
    }

    /// All the state that the routes and the timers depend on, to tell whether a message changed
    /// it.
    pub(super) fn fingerprint(&self) -> impl PartialEq + use<> {
        let requests = (self.request.is_some(), self.reclaimed.len());
        (self.local, self.remote, self.mode, self.is_standby, requests)
    }

    pub(super) fn is_single_exchange(&self) -> bool {
        self.settings.role == M3uaRole::Ipsp { double_exchange: false }
    }

    /// Whether the far end is an ASP in an application server whose state we keep.
    pub(super) fn serves(&self) -> bool {
        !self.initiates || self.settings.role == M3uaRole::Ipsp { double_exchange: true }
    }

    /// Whether the far end is an ASP that is up, in an application server whose state we keep.
    pub(super) fn is_served_asp_up(&self) -> bool {
        self.serves() && self.remote != AspState::Down
    }

    /// Whether the far end may make requests of us.
    pub(super) fn answers(&self) -> bool {
        self.settings.role != M3uaRole::Asp
    }

    pub(super) fn set_remote(&mut self, state: AspState, now: Instant) {
        let local = if self.is_single_exchange() { state } else { self.local };
        self.set_states(local, state, now);
    }

    pub(super) fn set_local(&mut self, state: AspState, now: Instant) {
        let remote = if self.is_single_exchange() { state } else { self.remote };
        self.set_states(state, remote, now);
    }

    fn set_states(&mut self, local: AspState, remote: AspState, now: Instant) {
        self.log_transition(local, remote);
        let before = self.local.max(self.remote);
        (self.local, self.remote) = (local, remote);
        if local != AspState::Active {
            self.overridden.clear();
            self.reclaimed.clear();
        }
        if self.state() == AspState::Down {
            self.notified = None;
            self.deregister();
        }
        match (before, local.max(remote)) {
            (AspState::Active, AspState::Active) => {}
            (AspState::Active, _) => {
                self.accept_until = Some(now + IN_FLIGHT);
                self.audit_at = None;
                self.destinations.clear();
            }
            (_, AspState::Down) => {}
            _ => self.up_by = None,
        }
    }

    /// Notes that the far end knows it is inactive. On one stream its DATA cannot lag behind the
    /// message that showed this.
    pub(super) fn expect_no_more_data(&mut self) {
        if self.streams <= 1 {
            self.accept_until = None;
        }
    }

    /// Queues a management message, on stream 0. A far end that has stopped reading gets none:
    /// it repeats a request that goes unanswered.
    pub(super) fn send(&mut self, kind: MessageType, fill: impl FnOnce(&mut Encoder<'_>)) {
        if !self.outbox.is_overrun() {
            let frame = self.outbox.push(0, |out| fill(&mut Encoder::new(out, kind)));
            self.span.in_scope(|| debug!("sent {}", LoggedFrame(frame)));
        }
    }

    /// Queues a management message that has no parameter but the routing context, if any.
    pub(super) fn send_in_context(&mut self, kind: MessageType) {
        let context = self.context;
        self.send(kind, |message| _ = message.numbers(Tag::ROUTING_CONTEXT, context));
    }

    /// Answers a frame with ERR (§3.8.1), unless the frame is an ERR itself.
    pub(super) fn send_error(&mut self, code: ErrorCode, frame: &[u8]) {
        if message_type(frame) == Some(MessageType::ERR) {
            return;
        }
        let parameters = Message::parse(frame).ok().map(|message| message.parameters());
        let tag = match code {
            ErrorCode::INVALID_NETWORK_APPEARANCE => Tag::NETWORK_APPEARANCE,
            _ => Tag::ROUTING_CONTEXT,
        };
        let is_valid =
            |value| code == ErrorCode::INVALID_ROUTING_CONTEXT && self.has_context(value);
        let quoted = parameters.and_then(|all| all.numbers(tag).ok()).into_iter().flatten();
        let quoted: Vec<_> =
            quoted.filter(|&value| !is_valid(value)).take(DIAGNOSTIC_LEN).collect();
        self.send(MessageType::ERR, |error| {
            error.number(Tag::ERROR_CODE, code.0);
            error.numbers(tag, quoted);
            error.parameter(Tag::DIAGNOSTIC_INFORMATION, &frame[..frame.len().min(DIAGNOSTIC_LEN)]);
        });
    }

    pub(super) fn has_context(&self, context: u32) -> bool {
        self.context == Some(context) || self.further_contexts.iter().any(|it| it.1 == context)
    }

    pub(super) fn check_up(&self, kind: MessageType) -> Result<(), M3uaError> {
        if self.is_up() { Ok(()) } else { Err(RefusalCause::AspDown.refuse(kind)) }
    }

    /// Forgets the routing keys that either end has registered.
    pub(super) fn deregister(&mut self) {
        self.registered.clear();
        self.further_contexts.clear();
        self.context = self.settings.routing_context;
    }

    /// Echoes a heartbeat (§4.3.4.6).
    pub(super) fn handle_beat(&mut self, parameters: Parameters<'_>) {
        self.send(MessageType::BEAT_ACK, |ack| {
            parameters.iter().for_each(|echo| _ = ack.parameter(echo.tag, echo.value));
        });
    }

    /// Takes both ASPs down, and tells the far end without waiting for an answer.
    pub fn abandon(&mut self, now: Instant) {
        if self.is_served_asp_up() {
            self.send(MessageType::ASPDN_ACK, |_| {});
        }
        if self.initiates && self.local != AspState::Down {
            self.send(MessageType::ASPDN, |_| {});
        }
        self.request = None;
        self.set_states(AspState::Down, AspState::Down, now);
    }

    /// Ends an association whose connection has closed, and returns the frames that it had not
    /// sent.
    pub(super) fn into_unsent(self) -> Outbox {
        self.log_transition(AspState::Down, AspState::Down);
        self.outbox
    }

    /// Logs how these states differ from the present ones. A single exchange has only one state.
    fn log_transition(&self, local: AspState, remote: AspState) {
        let _link = self.span.enter();
        if local != self.local && self.initiates {
            debug!(from = %self.local, to = %local, "local ASP state changed");
        }
        if remote != self.remote && self.serves() {
            let asp = self.identifier;
            debug!(from = %self.remote, to = %remote, asp, "remote ASP state changed");
        }
    }
}
