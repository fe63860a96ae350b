//! Registering our own routing keys, as an ASP (§4.4.1).
//!
//! Each point code is a key of its own, because not every SGP reads more than one DPC in a key. The
//! SGP may therefore give out several routing contexts, and the association serves them all.

use super::association::Association;
use super::mode::mode_code;
use crate::config::link::TrafficMode;
use crate::link::error::M3uaError;
use crate::wire::m3ua::{DecodeError, MessageType, Parameters, RegistrationStatus, Tag};
use crate::wire::mtp3::PointCode;

/// The most keys in one request. osmo-stp, for one, takes no more at a time.
const MAX_KEYS: usize = 16;

impl Association {
    /// Whether we have routing keys, of which none is registered.
    pub(super) fn must_register(&self) -> bool {
        self.context.is_none() && !self.settings.routing_keys.is_empty()
    }

    /// Sends REG REQ for every key. A key's point code serves as its local identifier.
    pub(super) fn send_registration(&mut self, mode: Option<TrafficMode>) {
        let (keys, appearance) =
            (self.settings.routing_keys.clone(), self.settings.network_appearance);
        for some in keys.chunks(MAX_KEYS) {
            self.send(MessageType::REG_REQ, |request| {
                for code in some.iter().map(|code| u32::from(code.value())) {
                    request.nested(Tag::ROUTING_KEY, |key| {
                        key.number(Tag::LOCAL_ROUTING_KEY_IDENTIFIER, code);
                        key.numbers(Tag::TRAFFIC_MODE_TYPE, mode.map(mode_code));
                        key.number(Tag::DESTINATION_POINT_CODE, code);
                        key.numbers(Tag::NETWORK_APPEARANCE, appearance);
                    });
                }
            });
        }
        self.unanswered_keys = keys.into_iter().collect();
    }

    /// Takes a REG RSP, which may answer only some of the keys. A key that is refused does not
    /// keep the others from their traffic.
    pub(super) fn handle_registration_response(
        &mut self,
        parameters: Parameters<'_>,
    ) -> Result<(), M3uaError> {
        parameters
            .get(Tag::REGISTRATION_RESULT)
            .ok_or(DecodeError::Missing(Tag::REGISTRATION_RESULT))?;
        if !self.is_registering() {
            return Ok(());
        }
        let mut outcome = Ok(());
        for result in parameters.iter().filter(|it| it.tag == Tag::REGISTRATION_RESULT) {
            let result = Parameters::parse(result.value)?;
            let name = result.required_number(Tag::LOCAL_ROUTING_KEY_IDENTIFIER)?;
            let Some(code) = PointCode::new(name).filter(|it| self.unanswered_keys.remove(it))
            else {
                continue;
            };
            match RegistrationStatus(result.required_number(Tag::REGISTRATION_STATUS)?) {
                RegistrationStatus::REGISTERED | RegistrationStatus::ALREADY_REGISTERED => {
                    let context = result.required_number(Tag::ROUTING_CONTEXT)?;
                    if *self.context.get_or_insert(context) != context {
                        self.further_contexts.push((code, context));
                    }
                }
                status => outcome = outcome.and(Err(M3uaError::KeyRefused { code, status })),
            }
        }
        if self.unanswered_keys.is_empty() && !self.must_register() {
            self.request = None;
        }
        outcome
    }

    fn is_registering(&self) -> bool {
        self.request.is_some_and(|request| request.ack == MessageType::REG_RSP)
    }
}
