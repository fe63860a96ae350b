//! The kinds of level 2 that a signalling link can have, and all that MTP3 does differently for each.

use std::time::Instant;

use tracing::Span;

use crate::config::link::{Endpoint, LinkConfig, Mtp, Protocol};
use crate::config::mtp_timers::MtpTimers;
use crate::link::level2::{Level2Protocol, LinkControl, m2pa, mtp2};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level2Kind {
    M2pa,
    Mtp2OnSocket,
    Mtp2OnTimeslot,
}

impl Level2Kind {
    /// The kind of a link and its MTP settings, or `None` if it is no signalling link.
    pub fn of(config: &LinkConfig) -> Option<(Self, &Mtp)> {
        match (&config.protocol, &config.endpoint) {
            (Protocol::M3ua(_) | Protocol::Mate, _) => None,
            (Protocol::M2pa(mtp), _) => Some((Self::M2pa, mtp)),
            (Protocol::Mtp2(mtp), Endpoint::DahdiChannel(_)) => Some((Self::Mtp2OnTimeslot, mtp)),
            (Protocol::Mtp2(mtp), _) => Some((Self::Mtp2OnSocket, mtp)),
        }
    }

    pub fn control(self, timers: MtpTimers, span: Span) -> LinkControl {
        let parameters = match self {
            Self::M2pa => m2pa::PARAMETERS,
            Self::Mtp2OnSocket | Self::Mtp2OnTimeslot => mtp2::PARAMETERS,
        };
        LinkControl::new(parameters, timers, span)
    }

    /// The protocol of a new connection.
    pub fn protocol(self, now: Instant) -> Box<dyn Level2Protocol> {
        match self {
            Self::M2pa => Box::new(m2pa::M2paProtocol::new(now)),
            Self::Mtp2OnSocket => Box::new(mtp2::Mtp2Protocol::on_socket(now)),
            Self::Mtp2OnTimeslot => Box::new(mtp2::Mtp2Protocol::on_timeslot(now)),
        }
    }

    /// The octets of a window of ordinary messages, which an MTP2 line sends in less than a second.
    pub fn queue_depth(self) -> usize {
        match self {
            Self::M2pa => 64 * 1024,
            Self::Mtp2OnSocket | Self::Mtp2OnTimeslot => 8 * 1024,
        }
    }

    /// Whether its sequence numbers need XCO and XCA, in place of COO and COA.
    pub fn has_extended_numbers(self) -> bool {
        self == Self::M2pa
    }

    /// Whether the messages that cross our Out of Service are sure to arrive whole and in order,
    /// with no acknowledgement to ask for them.
    pub fn is_reliable(self) -> bool {
        self == Self::M2pa
    }
}
