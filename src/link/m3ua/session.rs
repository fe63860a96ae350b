//! One association: its state, its timers, and what all its procedures share.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::network::Codes;
use super::request::Request;
use crate::config::link::{M3ua, Role, TrafficMode};
use crate::link::announce::Told;
use crate::link::control::Service;
use crate::link::{Outbox, Reach, Refusal};
use crate::wire::m3ua::{Encoder, ErrorCode, Message, MessageType, Parameters, Status, Tag};
use crate::wire::mtp3::PointCode;

/// How long a connection may stay without an ASP coming up: five times T(ack).
const TIME_TO_ASPUP: Duration = Duration::from_secs(10);

/// How long DATA is still accepted from an ASP that may not have known that it was inactive.
const IN_FLIGHT: Duration = Duration::from_secs(2);

/// How much of an offending message an ERR quotes (§3.8.1).
const DIAGNOSTIC_LEN: usize = 40;

/// §4.3.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AspState {
    Down,
    Inactive,
    Active,
}

#[derive(Debug)]
pub struct Session {
    pub outbox: Outbox,
    pub(super) settings: M3ua,
    /// Whether we send ASPUP and ASPAC.
    pub(super) asks: bool,
    pub(super) streams: u16,
    pub(super) service: Service,
    /// The configured routing context, or else the one that registration has given out.
    pub(super) context: Option<u32>,
    pub(super) registered: BTreeSet<PointCode>,

    /// The far end's state as an ASP. In a single exchange it is ours too.
    pub(super) remote: AspState,
    pub(super) identifier: Option<u32>,
    /// The traffic mode in which it became active.
    pub(super) mode: Option<TrafficMode>,
    /// The state of its application server, as it was last notified.
    pub(super) notified: Option<Status>,
    /// The routes as it knows them, from when it first becomes active.
    pub(super) told: Option<Told>,

    /// Our state as an ASP.
    pub(super) local: AspState,
    pub(super) request: Option<Request>,
    /// Whether the far end has chosen to do without us, so that we do not ask to be active.
    pub(super) is_standby: bool,
    /// What the far end has said of the destinations that it speaks for.
    pub(super) reach: BTreeMap<PointCode, Reach>,
    pub(super) audit_at: Option<Instant>,
    /// Whether the next audit is the first since we became active.
    pub(super) is_unaudited: bool,

    pub(super) accept_until: Option<Instant>,
    pub(super) last_heard: Instant,
    last_beat: Option<Instant>,
    up_by: Option<Instant>,
}

impl Session {
    pub fn new(
        settings: &M3ua,
        is_client: bool,
        streams: u16,
        outbox: Outbox,
        now: Instant,
    ) -> Self {
        Self {
            outbox,
            settings: settings.clone(),
            asks: match settings.role {
                Role::Sgp => false,
                Role::Asp => true,
                Role::Ipsp { double_exchange } => double_exchange || is_client,
            },
            streams,
            service: Service::Open,
            context: settings.routing_context,
            registered: BTreeSet::new(),
            remote: AspState::Down,
            identifier: None,
            mode: None,
            notified: None,
            told: None,
            local: AspState::Down,
            request: None,
            is_standby: false,
            reach: BTreeMap::new(),
            audit_at: None,
            is_unaudited: false,
            accept_until: None,
            last_heard: now,
            last_beat: None,
            up_by: Some(now + TIME_TO_ASPUP),
        }
    }

    /// The state that decides whether traffic may go to the far end.
    pub fn state(&self) -> AspState {
        if self.settings.role == Role::Asp { self.local } else { self.remote }
    }

    pub fn can_send(&self) -> bool {
        self.state() == AspState::Active && self.service == Service::Open && !self.is_leaving()
    }

    /// The far end's identifier, if it gave one and is active.
    pub fn active_identifier(&self) -> Option<u32> {
        self.identifier.filter(|_| self.remote == AspState::Active)
    }

    /// Everything in it that the routes and the timers depend on, to tell whether it changed.
    pub(super) fn standing(&self) -> impl PartialEq + use<> {
        (self.local, self.remote, self.mode, self.is_standby, self.request.is_some())
    }

    pub(super) fn is_single_exchange(&self) -> bool {
        self.settings.role == Role::Ipsp { double_exchange: false }
    }

    /// Whether the far end is an ASP in an application server whose state we keep.
    pub(super) fn serves(&self) -> bool {
        !self.asks || self.settings.role == Role::Ipsp { double_exchange: true }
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
        let before = self.local.max(self.remote);
        if remote != self.remote && remote != AspState::Inactive {
            self.notified = None;
        }
        if remote == AspState::Down {
            self.deregister();
        }
        (self.local, self.remote) = (local, remote);
        match (before, local.max(remote)) {
            (AspState::Active, AspState::Active) => {}
            (AspState::Active, _) => {
                self.accept_until = Some(now + IN_FLIGHT);
                self.audit_at = None;
                self.reach.clear();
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
            self.outbox.push(0, |out| fill(&mut Encoder::new(out, kind)));
        }
    }

    /// Queues a management message that has no parameter but the routing context, if any.
    pub(super) fn send_in_context(&mut self, kind: MessageType) {
        let context = self.context;
        self.send(kind, |message| _ = message.numbers(Tag::ROUTING_CONTEXT, context));
    }

    /// Answers a frame with ERR (§3.8.1), unless it is one itself.
    pub(super) fn send_error(&mut self, code: ErrorCode, frame: &[u8]) {
        if frame.get(2..4) == Some(&MessageType::ERR.0.to_be_bytes()) {
            return;
        }
        let parameters = Message::parse(frame).ok().map(|message| message.parameters());
        let tag = match code {
            ErrorCode::INVALID_NETWORK_APPEARANCE => Tag::NETWORK_APPEARANCE,
            _ => Tag::ROUTING_CONTEXT,
        };
        let own = self.context.filter(|_| code == ErrorCode::INVALID_ROUTING_CONTEXT);
        let quoted = parameters.and_then(|all| all.numbers(tag).ok()).into_iter().flatten();
        self.send(MessageType::ERR, |error| {
            error.number(Tag::ERROR_CODE, code.0);
            error.numbers(tag, quoted.filter(|&value| Some(value) != own).take(DIAGNOSTIC_LEN));
            error.parameter(Tag::DIAGNOSTIC_INFORMATION, &frame[..frame.len().min(DIAGNOSTIC_LEN)]);
        });
    }

    /// Checks that a message is for this link's application server and network. One that names
    /// neither is, since a link serves only one.
    pub(super) fn check_scope(
        &self,
        kind: MessageType,
        parameters: Parameters<'_>,
    ) -> Result<(), Refusal> {
        let mut contexts = parameters.numbers(Tag::ROUTING_CONTEXT)?;
        if contexts.len() > 0 && self.context.is_some_and(|own| contexts.all(|other| other != own))
        {
            return Err(Refusal::Message(kind, ErrorCode::INVALID_ROUTING_CONTEXT));
        }
        if !self.is_own_network(parameters.number(Tag::NETWORK_APPEARANCE)?) {
            return Err(Refusal::Message(kind, ErrorCode::INVALID_NETWORK_APPEARANCE));
        }
        Ok(())
    }

    pub(super) fn is_own_network(&self, appearance: Option<u32>) -> bool {
        self.settings.network_appearance.zip(appearance).is_none_or(|(own, named)| own == named)
    }

    /// Echoes a heartbeat (§4.3.4.6).
    pub(super) fn handle_beat(&mut self, parameters: Parameters<'_>) {
        self.send(MessageType::BEAT_ACK, |ack| {
            parameters.iter().for_each(|echo| _ = ack.parameter(echo.tag, echo.value));
        });
    }

    /// Does whatever is due, and returns when more will be; or why the connection must close.
    pub(super) fn advance(
        &mut self,
        service: Service,
        mode: Option<TrafficMode>,
        codes: Codes<'_>,
        now: Instant,
    ) -> Result<Option<Instant>, &'static str> {
        if self.up_by.is_some_and(|limit| limit <= now) {
            return Err("no ASP came up in time");
        }
        let beat_at = self.keep_alive(now)?;
        if std::mem::replace(&mut self.service, service) != service {
            self.apply_service(now);
        }
        self.pursue_goal(mode, now);
        if service == Service::Stopping && self.request.is_none() {
            self.abandon(now);
            return Err("the gateway is shutting down");
        }
        self.audit(codes, now);
        let retry_at = self.request.map(|request| request.until);
        Ok([self.up_by, beat_at, retry_at, self.audit_at].into_iter().flatten().min())
    }

    /// Says goodbye without waiting for an answer.
    pub fn abandon(&mut self, now: Instant) {
        if self.serves() && self.remote != AspState::Down {
            self.send(MessageType::ASPDN_ACK, |_| {});
        }
        if self.asks && self.local != AspState::Down {
            self.send(MessageType::ASPDN, |_| {});
        }
        self.request = None;
        self.set_states(AspState::Down, AspState::Down, now);
    }

    /// Sends BEAT after T(beat) of silence, and gives up after as long again (§4.3.4.6).
    fn keep_alive(&mut self, now: Instant) -> Result<Option<Instant>, &'static str> {
        let Some(period) = self.settings.heartbeat else { return Ok(None) };
        match self.last_beat.filter(|&sent| sent > self.last_heard) {
            Some(sent) if sent + period <= now => Err("the neighbour does not answer heartbeats"),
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
