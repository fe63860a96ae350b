//! A unit whose service and network indicators fit MTP3's service octet (Q.704 §14.2).

use std::ops::Deref;

use super::label::{Msu, NetworkIndicator, ServiceIndicator};

/// An indicator that MTP3 cannot carry. M3UA has a whole octet for each, so it can state one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WideIndicator {
    #[error("received service indicator {0}, expected 0 to {MAX_SERVICE}")]
    Service(u16),
    #[error("received network indicator {0}, expected 0 to {MAX_NETWORK}")]
    Network(u8),
}

const MAX_SERVICE: u8 = 0xF;
const MAX_NETWORK: u8 = 3;

impl ServiceIndicator {
    /// The indicator with this value, if it fits in four bits.
    #[inline]
    pub(crate) fn checked(value: u16) -> Result<Self, WideIndicator> {
        let narrow = u8::try_from(value).ok().filter(|&value| value <= MAX_SERVICE);
        narrow.map(Self).ok_or(WideIndicator::Service(value))
    }
}

/// A unit that means the same on every kind of link. The links hand the gateway no other: service
/// indicator 0x15 would be screened as another user part, and leave an MTP3 link as ISUP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CheckedMsu<'a>(Msu<'a>);

impl<'a> TryFrom<Msu<'a>> for CheckedMsu<'a> {
    type Error = WideIndicator;

    #[inline]
    fn try_from(msu: Msu<'a>) -> Result<Self, WideIndicator> {
        ServiceIndicator::checked(msu.service.0.into())?;
        match msu.network {
            NetworkIndicator(..=MAX_NETWORK) => Ok(Self(msu)),
            NetworkIndicator(wide) => Err(WideIndicator::Network(wide)),
        }
    }
}

impl<'a> Deref for CheckedMsu<'a> {
    type Target = Msu<'a>;

    fn deref(&self) -> &Msu<'a> {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_checked_exactly_if_mtp3_carries_it_unchanged() {
        let unit = Msu::parse(&[0; 5]).unwrap();
        for [service, network] in (0..=u16::MAX).map(u16::to_be_bytes) {
            let (service, network) = (ServiceIndicator(service), NetworkIndicator(network));
            let (msu, mut octets) = (Msu { service, network, ..unit }, Vec::new());
            msu.encode(&mut octets);
            assert_eq!(CheckedMsu::try_from(msu).is_ok(), Msu::parse(&octets) == Ok(msu));
        }
    }
}
