//! The routing contexts and the network appearance that an association serves.

use super::association::Association;
use crate::link::error::{M3uaError, RefusalCause};
use crate::wire::m3ua::{MessageType, Parameters, Tag};
use crate::wire::mtp3::PointCode;

impl Association {
    /// Checks that a message is for this link's application server and network. A message that
    /// names neither passes, since it can be for no other.
    pub(super) fn check_scope(
        &self,
        kind: MessageType,
        parameters: Parameters<'_>,
    ) -> Result<(), M3uaError> {
        let mut contexts = parameters.numbers(Tag::ROUTING_CONTEXT)?;
        if let Some((received, expected)) = contexts.clone().next().zip(self.context)
            && !contexts.any(|named| self.has_context(named))
        {
            return Err(RefusalCause::RoutingContext { received, expected }.refuse(kind));
        }
        let appearance = parameters.number(Tag::NETWORK_APPEARANCE)?;
        self.check_network(appearance).map_err(|cause| cause.refuse(kind))
    }

    pub(super) fn check_network(&self, appearance: Option<u32>) -> Result<(), RefusalCause> {
        match appearance.zip(self.settings.network_appearance) {
            Some((received, expected)) if received != expected => {
                Err(RefusalCause::NetworkAppearance { received, expected })
            }
            _ => Ok(()),
        }
    }

    /// Every routing context that the association serves, each once.
    pub(super) fn contexts(&self) -> Vec<u32> {
        let further = self.further_contexts.iter().map(|&(_, context)| context);
        let mut all: Vec<_> = self.context.into_iter().chain(further).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The routing context for traffic from this point code. If we are no longer active in its own,
    /// the SGP would refuse that one, so the traffic goes in another.
    #[inline(always)]
    pub(super) fn context_of(&self, origin: PointCode) -> Option<u32> {
        match self.further_contexts.is_empty() && self.overridden.is_empty() {
            true => self.context,
            false => self.choose_context(origin),
        }
    }

    fn choose_context(&self, origin: PointCode) -> Option<u32> {
        let further = self.further_contexts.iter().find(|it| it.0 == origin);
        let own = further.map(|it| it.1).or(self.context)?;
        let others = self.further_contexts.iter().map(|it| it.1).chain(self.context);
        [own].into_iter().chain(others).find(|context| !self.overridden.contains(context))
    }
}
