//! Bringing our own side up and down (§4.3.4), as an ASP or an IPSP.
//!
//! Only acknowledgements change our state, because a NTFY may come early, late or never.

use std::time::{Duration, Instant};

use super::association::Association;
use super::mode::mode_code;
use super::state::{AspState, PendingRequest};
use crate::config::link::{M3uaRole, TrafficMode};
use crate::link::admin::AdminState;
use crate::link::error::{M3uaError, RefusalCause};
use crate::wire::m3ua::{MessageType, Parameters, Status, Tag};

/// T(ack): how long before an ASPUP, REG REQ or ASPAC is repeated (§4.3.4.1).
const T_ACK: Duration = Duration::from_secs(2);

/// How long before an ASPIA or ASPDN counts as acknowledged: nobody can refuse to let us leave.
const T_LEAVE: Duration = Duration::from_secs(1);

impl Association {
    /// Whether a request of ours for this state awaits its acknowledgement.
    pub(super) fn awaits(&self, state: AspState) -> bool {
        self.request.is_some_and(|request| request.target == state)
    }

    /// Sends the next request on the way to the state that we should be in.
    pub(super) fn send_next_request(&mut self, mode: Option<TrafficMode>, now: Instant) {
        use AspState::{Active, Down, Inactive};

        let goal = match self.admin {
            _ if !self.initiates => return,
            AdminState::ShuttingDown => Down,
            // The far end of a single exchange may take both ends down, and brings them up itself.
            _ if self.is_standby && self.is_single_exchange() => self.local.min(Inactive),
            _ if self.is_standby => Inactive,
            AdminState::Locked => Inactive,
            AdminState::Unlocked => Active,
        };
        if let Some(PendingRequest { target, until, .. }) = self.request {
            let is_descent = target < self.local;
            if now < until && (is_descent || goal != Down) {
                return;
            }
            self.request = None;
            if is_descent {
                self.set_local(target, now);
            } else if target == Active && !self.settings.routing_keys.is_empty() {
                // The SGP may not answer because it has forgotten our keys.
                self.deregister();
            }
        }
        if (self.local, goal) == (Inactive, Active) && self.must_register() {
            let (ack, until) = (MessageType::REG_RSP, now + T_ACK);
            self.request = Some(PendingRequest { ack, target: Inactive, until });
            return self.send_registration(mode);
        }

        let (kind, ack, target) = match (self.local, goal) {
            (Down, Inactive | Active) => (MessageType::ASPUP, MessageType::ASPUP_ACK, Inactive),
            (Inactive, Active) => (MessageType::ASPAC, MessageType::ASPAC_ACK, Active),
            (Active, Inactive | Down) => (MessageType::ASPIA, MessageType::ASPIA_ACK, Inactive),
            (Inactive, Down) => (MessageType::ASPDN, MessageType::ASPDN_ACK, Down),
            (Down, Down) | (Inactive, Inactive) | (Active, Active) => return,
        };
        let (identifier, contexts) = (self.settings.asp_identifier, self.contexts());
        match kind {
            MessageType::ASPUP => {
                self.send(kind, |request| _ = request.numbers(Tag::ASP_IDENTIFIER, identifier));
            }
            MessageType::ASPAC => self.send_aspac(mode, contexts),
            MessageType::ASPIA => {
                self.send(kind, |request| _ = request.numbers(Tag::ROUTING_CONTEXT, contexts));
            }
            _ => self.send(kind, |_| {}),
        }
        let timeout = if target < self.local { T_LEAVE } else { T_ACK };
        self.request = Some(PendingRequest { ack, target, until: now + timeout });
    }

    /// Asks every T(ack) to be active again in the overridden contexts that need us (§4.3.4.3).
    /// Returns when it will next ask.
    pub(super) fn reclaim(&mut self, mode: Option<TrafficMode>, now: Instant) -> Option<Instant> {
        if self.reclaimed.is_empty() {
            return None;
        }
        if self.reclaim_at.is_none_or(|due| due <= now) {
            self.send_aspac(mode, self.reclaimed.clone());
            self.reclaim_at = Some(now + T_ACK);
        }
        self.reclaim_at
    }

    fn send_aspac(&mut self, mode: Option<TrafficMode>, contexts: Vec<u32>) {
        self.send(MessageType::ASPAC, |request| {
            request.numbers(Tag::TRAFFIC_MODE_TYPE, mode.map(mode_code));
            request.numbers(Tag::ROUTING_CONTEXT, contexts);
        });
    }

    /// Takes an acknowledgement.
    ///
    /// An acknowledgement that we did not ask for puts us down or inactive, and we ask to come back
    /// (§4.3.4.1, §4.3.4.2, §4.3.4.4). A second answer to a repeated ASPUP or ASPAC changes
    /// nothing.
    pub(super) fn handle_ack(
        &mut self,
        ack: MessageType,
        parameters: Parameters<'_>,
        now: Instant,
    ) -> Result<(), M3uaError> {
        if let MessageType::ASPAC_ACK | MessageType::ASPIA_ACK = ack {
            self.check_scope(ack, parameters)?;
        }
        if ack == MessageType::ASPAC_ACK {
            let is_concerned = concerned_by(parameters)?;
            for granted in self.reclaimed.extract_if(.., |it| is_concerned(it)) {
                self.overridden.retain(|&context| context != granted);
            }
        }
        let is_active = self.local == AspState::Active;
        let state = match (self.request.take_if(|request| request.ack == ack), ack) {
            (Some(request), _) => request.target,
            (None, MessageType::ASPDN_ACK) => AspState::Down,
            (None, MessageType::ASPIA_ACK | MessageType::ASPUP_ACK) if is_active => {
                AspState::Inactive
            }
            (None, _) => return Ok(()),
        };
        if state != self.local {
            self.request = None;
        }
        if state == AspState::Active && self.settings.role == M3uaRole::Asp {
            (self.audit_at, self.is_unaudited) = (Some(now), true);
        }
        self.set_local(state, now);
        if is_active && ack == MessageType::ASPUP_ACK {
            return Err(RefusalCause::AspActive.refuse(ack));
        }
        Ok(())
    }

    /// Stands by when another ASP takes over, and steps in when the server needs one (§4.3.4.5).
    /// Each routing context is a server of its own, so we stay active until we have lost them all.
    pub(super) fn handle_notify(
        &mut self,
        parameters: Parameters<'_>,
        now: Instant,
    ) -> Result<(), M3uaError> {
        self.check_scope(MessageType::NTFY, parameters)?;
        let is_concerned = concerned_by(parameters)?;
        match Status(parameters.required_number(Tag::STATUS)?) {
            _ if !self.initiates => {}
            Status::ALTERNATE_ASP_ACTIVE if self.local == AspState::Active => {
                let mut left = self.contexts();
                left.retain(|context| !self.overridden.contains(context));
                self.overridden.extend(left.extract_if(.., |context| is_concerned(context)));
                if left.is_empty() {
                    self.is_standby = self.reclaimed.is_empty();
                    self.set_local(AspState::Inactive, now);
                }
            }
            Status::AS_INACTIVE | Status::AS_PENDING | Status::INSUFFICIENT_ASP_RESOURCES => {
                self.is_standby = false;
                for &context in self.overridden.iter().filter(|it| is_concerned(it)) {
                    if !self.reclaimed.contains(&context) {
                        self.reclaimed.push(context);
                        self.reclaim_at = Some(now);
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Tells whether a message is about a routing context. One that names none is about them all.
fn concerned_by(parameters: Parameters<'_>) -> Result<impl Fn(&u32) -> bool, M3uaError> {
    let named: Vec<_> = parameters.numbers(Tag::ROUTING_CONTEXT)?.collect();
    Ok(move |context: &u32| named.is_empty() || named.contains(context))
}
