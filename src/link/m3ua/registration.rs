//! Answering the far end's registration of routing keys (§4.4).
//!
//! Routes come from the configuration alone. Registering only tells an ASP the routing context
//! for point codes that its neighbour already has.

use super::association::Association;
use super::mode::agreed_mode;
use super::state::AspState;
use crate::config::link::TrafficMode;
use crate::link::error::{M3uaError, RefusalCause};
use crate::wire::m3ua::{
    DecodeError, DeregistrationStatus, MessageType, Parameters, RegistrationStatus, Tag,
};
use crate::wire::mtp3::PointCode;

/// The most results in one response, which then fits in one packet.
const MAX_RESULTS: usize = 32;

/// The fields of a routing key that we can honour. Any other, such as the circuit range of
/// RFC 3332, asks for only a part of the traffic, and the ASP would be sent all of it.
const KEY_FIELDS: [Tag; 5] = [
    Tag::LOCAL_ROUTING_KEY_IDENTIFIER,
    Tag::ROUTING_CONTEXT,
    Tag::TRAFFIC_MODE_TYPE,
    Tag::DESTINATION_POINT_CODE,
    Tag::NETWORK_APPEARANCE,
];

impl Association {
    /// Answers REG REQ (§4.4.1). `own` holds the neighbour's point codes.
    pub(super) fn handle_registration(
        &mut self,
        parameters: Parameters<'_>,
        own: &[PointCode],
        mode: Option<TrafficMode>,
    ) -> Result<(), M3uaError> {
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
        for some in results.chunks(MAX_RESULTS) {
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

    /// Answers DEREG REQ (§4.4.2).
    pub(super) fn handle_deregistration(
        &mut self,
        parameters: Parameters<'_>,
    ) -> Result<(), M3uaError> {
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
        for some in contexts.chunks(MAX_RESULTS) {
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

    fn check_registration(&self, kind: MessageType) -> Result<(), M3uaError> {
        if !self.settings.registration || !self.answers() {
            return Err(RefusalCause::RegistrationOff.refuse(kind));
        }
        self.check_up(kind)
    }

    /// The point codes that a routing key asks for, or why it cannot have them. A key may repeat
    /// its DPC (§3.6.1), and stands or falls as a whole.
    fn read_key(
        &self,
        key: Parameters<'_>,
        own: &[PointCode],
        mode: Option<TrafficMode>,
    ) -> Result<Result<Vec<PointCode>, RegistrationStatus>, DecodeError> {
        let has = |tag| key.get(tag).is_some();
        let named_mode = key.number(Tag::TRAFFIC_MODE_TYPE)?;
        let is_own_network = self.check_network(key.number(Tag::NETWORK_APPEARANCE)?).is_ok();
        let destinations: Option<Vec<_>> = key
            .iter()
            .filter(|field| field.tag == Tag::DESTINATION_POINT_CODE)
            .map(|field| PointCode::new(u32::from_be_bytes(field.value.try_into().ok()?)))
            .collect();
        let Some(codes) = destinations else { return Ok(Err(RegistrationStatus::INVALID_DPC)) };
        let is_narrowed = key.iter().any(|field| !KEY_FIELDS.contains(&field.tag));
        let is_other_mode = named_mode.is_some_and(|named| agreed_mode(named, mode).is_err());
        let faults = [
            (codes.is_empty(), RegistrationStatus::INVALID_ROUTING_KEY),
            (codes.iter().any(|code| !own.contains(code)), RegistrationStatus::PERMISSION_DENIED),
            (has(Tag::ROUTING_CONTEXT), RegistrationStatus::CHANGE_REFUSED),
            (is_narrowed, RegistrationStatus::UNSUPPORTED_FIELD),
            (!is_own_network, RegistrationStatus::INVALID_NETWORK_APPEARANCE),
            (is_other_mode, RegistrationStatus::UNSUPPORTED_TRAFFIC_MODE),
        ];
        Ok(faults.iter().find(|fault| fault.0).map_or(Ok(codes), |fault| Err(fault.1)))
    }

    /// Returns the outcome and the routing context, which is 0 on failure (§3.6.2). Where no
    /// context is configured the point code serves as one, since no other neighbour has it.
    fn register(
        &mut self,
        key: Result<Vec<PointCode>, RegistrationStatus>,
    ) -> (RegistrationStatus, u32) {
        let codes = match key {
            Ok(codes) => codes,
            Err(status) => return (status, 0),
        };
        let context = *self.context.get_or_insert(codes[0].value().into());
        let known = self.registered.len();
        self.registered.extend(codes);
        if self.registered.len() == known {
            return (RegistrationStatus::ALREADY_REGISTERED, context);
        }
        (RegistrationStatus::REGISTERED, context)
    }
}
