//! Bringing our own side up and down (§4.3.4), as an ASP or an IPSP.
//!
//! Only acknowledgements move it on. A NTFY may come early, late or never.

use std::time::{Duration, Instant};

use super::{AspState, Session, mode_code};
use crate::config::link::{Role, TrafficMode};
use crate::link::Refusal;
use crate::link::control::Service;
use crate::wire::m3ua::{ErrorCode, MessageType, Parameters, Status, Tag};

/// Before an ASPUP or ASPAC is repeated (§4.3.4.1).
const T_ACK: Duration = Duration::from_secs(2);

/// Before an ASPIA or ASPDN counts as acknowledged: nobody can refuse to let us leave.
const T_LEAVE: Duration = Duration::from_secs(1);

/// A request that has not been acknowledged.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// The message that it waits for.
    ack: MessageType,
    /// The state that it asks for.
    target: AspState,
    pub until: Instant,
}

impl Session {
    /// Whether our ASPIA awaits its acknowledgement.
    pub fn is_leaving(&self) -> bool {
        self.request.is_some_and(|request| request.ack == MessageType::ASPIA_ACK)
    }

    pub(super) fn awaits(&self, state: AspState) -> bool {
        self.request.is_some_and(|request| request.target == state)
    }

    /// Sends the next request on the way to the state that we should be in.
    pub(super) fn pursue_goal(&mut self, mode: Option<TrafficMode>, now: Instant) {
        use AspState::{Active, Down, Inactive};

        let goal = match self.service {
            _ if !self.asks => return,
            Service::Stopping => Down,
            _ if self.is_standby => self.local.min(Inactive),
            Service::Locked => Inactive,
            Service::Open => Active,
        };
        if let Some(Request { target, until, .. }) = self.request {
            let is_descent = target < self.local;
            if now < until && (is_descent || goal != Down) {
                return;
            }
            self.request = None;
            if is_descent {
                self.set_local(target, now);
            }
        }

        let (kind, ack, target) = match (self.local, goal) {
            (Down, Inactive | Active) => (MessageType::ASPUP, MessageType::ASPUP_ACK, Inactive),
            (Inactive, Active) => (MessageType::ASPAC, MessageType::ASPAC_ACK, Active),
            (Active, Inactive | Down) => (MessageType::ASPIA, MessageType::ASPIA_ACK, Inactive),
            (Inactive, Down) => (MessageType::ASPDN, MessageType::ASPDN_ACK, Down),
            (Down, Down) | (Inactive, Inactive) | (Active, Active) => return,
        };
        let (identifier, context) = (self.settings.asp_identifier, self.context);
        self.send(kind, |request| {
            match kind {
                MessageType::ASPUP => request.numbers(Tag::ASP_IDENTIFIER, identifier),
                MessageType::ASPAC => request
                    .numbers(Tag::TRAFFIC_MODE_TYPE, mode.and_then(mode_code))
                    .numbers(Tag::ROUTING_CONTEXT, context),
                MessageType::ASPIA => request.numbers(Tag::ROUTING_CONTEXT, context),
                _ => request,
            };
        });
        let patience = if target < self.local { T_LEAVE } else { T_ACK };
        self.request = Some(Request { ack, target, until: now + patience });
    }

    /// Takes an acknowledgement.
    ///
    /// One that we did not ask for puts us down or inactive, and we climb back (§4.3.4.1,
    /// §4.3.4.2, §4.3.4.4). The second answer to a repeated ASPUP or ASPAC changes nothing.
    pub(super) fn handle_ack(&mut self, ack: MessageType, now: Instant) -> Result<(), Refusal> {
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
        if state == AspState::Active && self.settings.role == Role::Asp {
            (self.audit_at, self.is_unaudited) = (Some(now), true);
        }
        self.set_local(state, now);
        if is_active && ack == MessageType::ASPUP_ACK {
            return Err(Refusal::Message(ack, ErrorCode::UNEXPECTED_MESSAGE));
        }
        Ok(())
    }

    /// Stands by when another ASP takes over, and steps in when the server needs one (§4.3.4.5).
    pub(super) fn handle_notify(
        &mut self,
        parameters: Parameters<'_>,
        now: Instant,
    ) -> Result<(), Refusal> {
        match Status(parameters.required_number(Tag::STATUS)?) {
            _ if !self.asks => {}
            Status::ALTERNATE_ASP_ACTIVE if self.local == AspState::Active => {
                self.is_standby = true;
                self.set_local(AspState::Inactive, now);
            }
            Status::AS_INACTIVE | Status::AS_PENDING | Status::INSUFFICIENT_ASP_RESOURCES => {
                self.is_standby = false;
            }
            _ => {}
        }
        Ok(())
    }
}
