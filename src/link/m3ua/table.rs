//! Every association, by its connection.

use slotmap::SecondaryMap;

use super::association::Association;
use crate::link::agenda::Agenda;
use crate::link::id::ConnectionId;

#[derive(Debug, Default)]
pub struct AssociationTable(pub SecondaryMap<ConnectionId, Association>);

impl AssociationTable {
    #[inline]
    pub fn get(&self, id: ConnectionId) -> Option<&Association> {
        self.0.get(id)
    }

    /// Acts on an association, and tells the relay if that gave it something to send.
    #[inline]
    pub fn update<T>(
        &mut self,
        agenda: &mut Agenda,
        id: ConnectionId,
        act: impl FnOnce(&mut Association) -> T,
    ) -> Option<T> {
        let association = self.0.get_mut(id)?;
        let was_empty = association.outbox.is_empty();
        let result = act(association);
        if was_empty && !association.outbox.is_empty() {
            agenda.writable.push_back(id);
        }
        Some(result)
    }
}
