//! Answering the far end's ASPUP, ASPDN, ASPAC and ASPIA (§4.3.4), as an SGP or an IPSP.

use std::time::Instant;

use super::association::Association;
use super::mode::agreed_mode;
use super::state::AspState;
use crate::config::link::TrafficMode;
use crate::link::admin::AdminState;
use crate::link::error::{M3uaError, RefusalCause};
use crate::wire::m3ua::{MessageType, Parameters, Status, Tag};

impl Association {
    /// Brings the ASP up, if it has the identifier that the link requires (§4.3.4.1).
    pub(super) fn handle_aspup(
        &mut self,
        parameters: Parameters<'_>,
        now: Instant,
    ) -> Result<(), M3uaError> {
        let refuse = |cause: RefusalCause| Err(cause.refuse(MessageType::ASPUP));
        let identifier = parameters.number(Tag::ASP_IDENTIFIER)?;
        match (self.settings.asp_identifier.filter(|_| !self.initiates), identifier) {
            _ if self.admin != AdminState::Unlocked => return refuse(RefusalCause::Locked),
            (Some(expected), None) => return refuse(RefusalCause::NoAspIdentifier { expected }),
            (Some(expected), Some(received)) if expected != received => {
                return refuse(RefusalCause::AspIdentifier { received, expected });
            }
            _ => self.identifier = identifier,
        }
        self.send(MessageType::ASPUP_ACK, |_| {});
        let was_active = self.remote == AspState::Active;
        self.grant(AspState::Inactive, now);
        if was_active {
            self.deregister();
            return refuse(RefusalCause::AspActive);
        }
        Ok(())
    }

    /// Takes the ASP down. ASPDN is acknowledged in every state (§4.3.4.2).
    pub(super) fn handle_aspdn(&mut self, now: Instant) {
        self.send(MessageType::ASPDN_ACK, |_| {});
        self.grant(AspState::Down, now);
    }

    /// Activates the ASP (§4.3.4.3). `in_force` is the application server's traffic mode, if it
    /// has one yet.
    pub(super) fn handle_aspac(
        &mut self,
        parameters: Parameters<'_>,
        in_force: Option<TrafficMode>,
        now: Instant,
    ) -> Result<(), M3uaError> {
        let refusal = |cause: RefusalCause| cause.refuse(MessageType::ASPAC);
        self.check_up(MessageType::ASPAC)?;
        self.check_scope(MessageType::ASPAC, parameters)?;
        if self.admin != AdminState::Unlocked {
            return Err(refusal(RefusalCause::Locked));
        }
        let named = parameters.number(Tag::TRAFFIC_MODE_TYPE)?;
        if let Some(code) = named {
            self.mode = Some(agreed_mode(code, in_force).map_err(refusal)?);
        } else if in_force.is_some() || self.remote != AspState::Active {
            self.mode = in_force;
        }
        self.grant(AspState::Active, now);
        self.acknowledge(MessageType::ASPAC, MessageType::ASPAC_ACK, named, parameters)
    }

    /// Deactivates the ASP (§4.3.4.4).
    pub(super) fn handle_aspia(
        &mut self,
        parameters: Parameters<'_>,
        now: Instant,
    ) -> Result<(), M3uaError> {
        self.check_up(MessageType::ASPIA)?;
        self.check_scope(MessageType::ASPIA, parameters)?;
        self.grant(AspState::Inactive, now);
        self.acknowledge(MessageType::ASPIA, MessageType::ASPIA_ACK, None, parameters)
    }

    /// Puts the far end in the state that it has asked for. In a single exchange our own requests
    /// must not undo that.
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
    ) -> Result<(), M3uaError> {
        let own = self.context;
        let is_own = |context: &u32| own.is_none_or(|own| own == *context);
        let mut contexts = parameters.numbers(Tag::ROUTING_CONTEXT)?;
        self.send(ack, |ack| {
            ack.numbers(Tag::TRAFFIC_MODE_TYPE, mode);
            ack.numbers(Tag::ROUTING_CONTEXT, contexts.clone().filter(is_own));
        });
        match contexts.find(|context| !is_own(context)).zip(own) {
            Some((received, expected)) => {
                Err(RefusalCause::RoutingContext { received, expected }.refuse(request))
            }
            None => Ok(()),
        }
    }

    /// Follows a lock or an unlock. An SGP has no request to make: it deactivates an ASP with
    /// an acknowledgement that was not asked for (§4.3.4.4), and invites it back with a NTFY.
    pub(super) fn apply_admin_state(&mut self, now: Instant) {
        if self.admin == AdminState::Unlocked {
            // AS-ACTIVE invites nobody, so it is not repeated.
            self.notified.take_if(|status| *status != Status::AS_ACTIVE);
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

    /// Tells an ASP that is up the state of its application server, if that has changed
    /// (§4.3.4.5), and the identifier of the ASP whose failure caused it.
    pub(super) fn notify(&mut self, status: Status, failed: Option<u32>) {
        if self.is_served_asp_up() && self.notified.replace(status) != Some(status) {
            self.send_notify(status, failed);
        }
    }

    /// Tells an ASP that is up that another has failed (§3.8.2).
    pub(super) fn notify_failure(&mut self, identifier: Option<u32>) {
        if self.is_served_asp_up() {
            self.send_notify(Status::ASP_FAILURE, identifier);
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
}
