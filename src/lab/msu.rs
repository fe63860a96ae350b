//! The service octet of the lab's messages.

use crate::wire::mtp3::{Label, Msu, NetworkIndicator, ServiceIndicator};

/// A message of the national network.
pub fn national(label: Label, service: ServiceIndicator, payload: &[u8]) -> Msu<'_> {
    Msu { network: NetworkIndicator::NATIONAL, priority: 0, service, label, payload }
}
