//! Routing key registration (§4.4).
//!
//! Routes come from the configuration alone. Registering only tells an ASP the routing context
//! for one of the point codes that its neighbour already has.

use super::{AspState, Session, agreed_mode};
use crate::config::link::TrafficMode;
use crate::link::Refusal;
use crate::wire::m3ua::{
    AffectedPointCode, DecodeError, DeregistrationStatus, ErrorCode, MessageType, Parameters,
    RegistrationStatus, Tag,
};
use crate::wire::mtp3::PointCode;

/// The most results in one response, which then fits in one packet.
const RESULTS_PER_MESSAGE: usize = 32;

impl Session {
    /// §4.4.1.
    pub(super) fn handle_registration(
        &mut self,
        parameters: Parameters<'_>,
        own: &[PointCode],
        mode: Option<TrafficMode>,
    ) -> Result<(), Refusal> {
        self.check_registration(MessageType::REG_REQ)?;
        let mut keys = Vec::new();
        for key in parameters.iter().filter(|parameter| parameter.tag == Tag::ROUTING_KEY) {
            let key = Parameters::parse(key.value)?;
            let name = key.required_number(Tag::LOCAL_ROUTING_KEY_IDENTIFIER)?;
            keys.push((name, self.read_key(key, own, mode)?));
        }
        if keys.is_empty() {
            return Err(DecodeError::Missing(Tag::ROUTING_KEY).into());
        }

        let results: Vec<_> =
            keys.into_iter().map(|(name, key)| (name, self.register(key))).collect();
        for some in results.chunks(RESULTS_PER_MESSAGE) {
            self.send(MessageType::REG_RSP, |response| {
                for &(name, (status, context)) in some {
                    response.nested(Tag::REGISTRATION_RESULT, |result| {
                        result.number(Tag::LOCAL_ROUTING_KEY_IDENTIFIER, name);
                        result.number(Tag::REGISTRATION_STATUS, status.0);
                        result.number(Tag::ROUTING_CONTEXT, context);
                    });
                }
            });
        }
        Ok(())
    }

    /// §4.4.2.
    pub(super) fn handle_deregistration(
        &mut self,
        parameters: Parameters<'_>,
    ) -> Result<(), Refusal> {
        self.check_registration(MessageType::DEREG_REQ)?;
        let contexts: Vec<_> = parameters.numbers(Tag::ROUTING_CONTEXT)?.collect();
        if contexts.is_empty() {
            return Err(DecodeError::Missing(Tag::ROUTING_CONTEXT).into());
        }
        let own = self.context;
        let status = match self.remote {
            _ if self.registered.is_empty() => DeregistrationStatus::NOT_REGISTERED,
            AspState::Active => DeregistrationStatus::ASP_ACTIVE,
            AspState::Inactive | AspState::Down => DeregistrationStatus::DEREGISTERED,
        };
        if status == DeregistrationStatus::DEREGISTERED
            && own.is_some_and(|own| contexts.contains(&own))
        {
            self.deregister();
        }
        for some in contexts.chunks(RESULTS_PER_MESSAGE) {
            self.send(MessageType::DEREG_RSP, |response| {
                for &context in some {
                    let invalid = DeregistrationStatus::INVALID_ROUTING_CONTEXT;
                    let status = if Some(context) == own { status } else { invalid };
                    response.nested(Tag::DEREGISTRATION_RESULT, |result| {
                        result.number(Tag::ROUTING_CONTEXT, context);
                        result.number(Tag::DEREGISTRATION_STATUS, status.0);
                    });
                }
            });
        }
        Ok(())
    }

    pub(super) fn deregister(&mut self) {
        self.registered.clear();
        self.context = self.settings.routing_context;
    }

    fn check_registration(&self, kind: MessageType) -> Result<(), Refusal> {
        if !self.settings.registration || !self.answers() {
            return Err(Refusal::Message(kind, ErrorCode::UNSUPPORTED_MESSAGE_CLASS));
        }
        self.check_up(kind)
    }

    /// The point code that a routing key asks for, or why it cannot have it.
    fn read_key(
        &self,
        key: Parameters<'_>,
        own: &[PointCode],
        mode: Option<TrafficMode>,
    ) -> Result<Result<PointCode, RegistrationStatus>, DecodeError> {
        let has = |tag| key.get(tag).is_some();
        let named_mode = key.number(Tag::TRAFFIC_MODE_TYPE)?;
        let is_own_network = self.is_own_network(key.number(Tag::NETWORK_APPEARANCE)?);
        let destination = key.number(Tag::DESTINATION_POINT_CODE)?.map(AffectedPointCode);
        Ok(Err(match destination.map(AffectedPointCode::exact) {
            None => RegistrationStatus::INVALID_ROUTING_KEY,
            Some(None) => RegistrationStatus::INVALID_DPC,
            Some(Some(code)) if !own.contains(&code) => RegistrationStatus::PERMISSION_DENIED,
            _ if has(Tag::ROUTING_CONTEXT) => RegistrationStatus::CHANGE_REFUSED,
            _ if has(Tag::SERVICE_INDICATORS) || has(Tag::ORIGINATING_POINT_CODE_LIST) => {
                RegistrationStatus::UNSUPPORTED_FIELD
            }
            _ if !is_own_network => RegistrationStatus::INVALID_NETWORK_APPEARANCE,
            _ if named_mode.is_some_and(|named| agreed_mode(named, mode).is_none()) => {
                RegistrationStatus::UNSUPPORTED_TRAFFIC_MODE
            }
            Some(Some(code)) => return Ok(Ok(code)),
        }))
    }

    /// Returns the outcome and the routing context, which is 0 on failure (§3.6.2). Where none
    /// is configured the point code serves, since no other neighbour has it.
    fn register(
        &mut self,
        key: Result<PointCode, RegistrationStatus>,
    ) -> (RegistrationStatus, u32) {
        let code = match key {
            Ok(code) => code,
            Err(status) => return (status, 0),
        };
        let context = *self.context.get_or_insert(code.value().into());
        if self.registered.contains(&code) {
            return (RegistrationStatus::ALREADY_REGISTERED, context);
        }
        self.registered.push(code);
        (RegistrationStatus::REGISTERED, context)
    }
}
