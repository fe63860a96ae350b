//! What a link set needs from the configuration.

use crate::config::mtp_timers::MtpTimers;
use crate::link::error::Mtp3Error;
use crate::wire::mtp3::{Label, PointCode};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkSetSettings {
    pub own: PointCode,
    /// Whether `own` is the point code of another neighbour.
    pub is_proxy: bool,
    pub adjacent: PointCode,
    /// The neighbour's point codes and those behind it: all that its management may concern.
    pub speaks_for: Vec<PointCode>,
    /// The most octets that may wait for one link, or for its acknowledgement.
    pub queue_limit: usize,
    pub timers: MtpTimers,
}

impl LinkSetSettings {
    /// Checks that the neighbour may speak for a point code.
    pub fn check_speaks_for(&self, received: PointCode) -> Result<(), Mtp3Error> {
        if !self.speaks_for.contains(&received) {
            return Err(Mtp3Error::ForeignPointCode { received });
        }
        Ok(())
    }

    /// Checks that a message comes from the adjacent point, and is addressed to the gateway.
    pub fn check_adjacent(&self, label: Label) -> Result<(), Mtp3Error> {
        if label.opc != self.adjacent {
            return Err(Mtp3Error::Origin { received: label.opc, expected: self.adjacent });
        }
        if label.dpc != self.own {
            let (received, expected) = (label.dpc, self.own);
            return Err(if self.is_proxy {
                Mtp3Error::ProxiedDestination { received, expected }
            } else {
                Mtp3Error::Destination { received, expected }
            });
        }
        Ok(())
    }
}
