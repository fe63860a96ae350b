//! Answering the far end's ASPUP, ASPDN, ASPAC and ASPIA (§4.3.4), as an SGP or an IPSP.

use std::time::Instant;

use super::{AspState, Session, agreed_mode};
use crate::config::link::{Role, TrafficMode};
use crate::link::Refusal;
use crate::link::control::Service;
use crate::wire::m3ua::{ErrorCode, MessageType, Parameters, Status, Tag};

impl Session {
    /// §4.3.4.1.
    pub(super) fn handle_aspup(
        &mut self,
        parameters: Parameters<'_>,
        now: Instant,
    ) -> Result<(), Refusal> {
        let refuse = |code| Err(Refusal::Message(MessageType::ASPUP, code));
        let identifier = parameters.number(Tag::ASP_IDENTIFIER)?;
        match (self.settings.asp_identifier.filter(|_| !self.asks), identifier) {
            _ if self.service != Service::Open => return refuse(ErrorCode::MANAGEMENT_BLOCKING),
            (Some(_), None) => return refuse(ErrorCode::ASP_IDENTIFIER_REQUIRED),
            (Some(required), Some(given)) if required != given => {
                return refuse(ErrorCode::INVALID_ASP_IDENTIFIER);
            }
            _ => self.identifier = identifier,
        }
        self.send(MessageType::ASPUP_ACK, |_| {});
        let was_active = self.remote == AspState::Active;
        self.grant(AspState::Inactive, now);
        if was_active {
            self.deregister();
            return refuse(ErrorCode::UNEXPECTED_MESSAGE);
        }
        Ok(())
    }

    /// §4.3.4.2: acknowledged in every state.
    pub(super) fn handle_aspdn(&mut self, now: Instant) {
        self.send(MessageType::ASPDN_ACK, |_| {});
        self.grant(AspState::Down, now);
    }

    /// §4.3.4.3. `in_force` is the application server's traffic mode, if it has one yet.
    pub(super) fn handle_aspac(
        &mut self,
        parameters: Parameters<'_>,
        in_force: Option<TrafficMode>,
        now: Instant,
    ) -> Result<(), Refusal> {
        let refusal = |code| Refusal::Message(MessageType::ASPAC, code);
        self.check_up(MessageType::ASPAC)?;
        self.check_scope(MessageType::ASPAC, parameters)?;
        if self.service != Service::Open {
            return Err(refusal(ErrorCode::MANAGEMENT_BLOCKING));
        }
        let named = parameters.number(Tag::TRAFFIC_MODE_TYPE)?;
        if let Some(code) = named {
            let unsupported = refusal(ErrorCode::UNSUPPORTED_TRAFFIC_MODE_TYPE);
            self.mode = Some(agreed_mode(code, in_force).ok_or(unsupported)?);
        } else {
            self.mode = in_force;
        }
        self.grant(AspState::Active, now);
        self.acknowledge(MessageType::ASPAC, MessageType::ASPAC_ACK, named, parameters)
    }

    /// §4.3.4.4.
    pub(super) fn handle_aspia(
        &mut self,
        parameters: Parameters<'_>,
        now: Instant,
    ) -> Result<(), Refusal> {
        self.check_up(MessageType::ASPIA)?;
        self.check_scope(MessageType::ASPIA, parameters)?;
        self.grant(AspState::Inactive, now);
        self.acknowledge(MessageType::ASPIA, MessageType::ASPIA_ACK, None, parameters)
    }

    /// A double exchange may make do with one ASPUP for both directions (§4.3).
    pub(super) fn check_up(&self, kind: MessageType) -> Result<(), Refusal> {
        match self.remote.max(self.local) {
            AspState::Down => Err(Refusal::Message(kind, ErrorCode::UNEXPECTED_MESSAGE)),
            AspState::Inactive | AspState::Active => Ok(()),
        }
    }

    fn grant(&mut self, state: AspState, now: Instant) {
        if self.is_single_exchange() && state != self.remote {
            self.is_standby = state < self.remote;
            self.request = None;
        }
        self.set_remote(state, now);
        self.expect_no_more_data();
    }

    /// Acknowledges the routing contexts that are ours, and refuses any others.
    fn acknowledge(
        &mut self,
        request: MessageType,
        ack: MessageType,
        mode: Option<u32>,
        parameters: Parameters<'_>,
    ) -> Result<(), Refusal> {
        let own = self.context;
        let is_own = |context: &u32| own.is_none_or(|own| own == *context);
        let mut contexts = parameters.numbers(Tag::ROUTING_CONTEXT)?;
        self.send(ack, |ack| {
            ack.numbers(Tag::TRAFFIC_MODE_TYPE, mode);
            ack.numbers(Tag::ROUTING_CONTEXT, contexts.clone().filter(is_own));
        });
        if contexts.all(|context| is_own(&context)) {
            return Ok(());
        }
        Err(Refusal::Message(request, ErrorCode::INVALID_ROUTING_CONTEXT))
    }

    /// Follows a lock or an unlock. An SGP has no request to make: it deactivates an ASP with
    /// an acknowledgement that was not asked for (§4.3.4.4), and invites it back with a NTFY.
    pub(super) fn apply_service(&mut self, now: Instant) {
        if self.service == Service::Open {
            self.notified = None;
            self.is_standby = false;
        } else if self.serves() && self.remote == AspState::Active {
            self.send_in_context(MessageType::ASPIA_ACK);
            self.set_remote(AspState::Inactive, now);
        }
    }

    /// Deactivates an ASP that another has overridden (§4.3.4.3).
    pub(super) fn displace(&mut self, by: Option<u32>, now: Instant) {
        self.send_notify(Status::ALTERNATE_ASP_ACTIVE, by);
        self.set_remote(AspState::Inactive, now);
    }

    /// Tells an ASP that is up the state of its application server, if that is news (§4.3.4.5),
    /// and the identifier of the ASP whose failure caused it.
    pub(super) fn notify(&mut self, status: Status, failed: Option<u32>) {
        let is_listening = self.serves() && self.remote != AspState::Down;
        if is_listening && self.notified.replace(status) != Some(status) {
            self.send_notify(status, failed);
        }
    }

    fn send_notify(&mut self, status: Status, identifier: Option<u32>) {
        let context = self.context;
        self.send(MessageType::NTFY, |notify| {
            notify.number(Tag::STATUS, status.0);
            notify.numbers(Tag::ASP_IDENTIFIER, identifier);
            notify.numbers(Tag::ROUTING_CONTEXT, context);
        });
    }

    /// Whether the far end may make requests of us.
    pub(super) fn answers(&self) -> bool {
        self.settings.role != Role::Asp
    }
}
