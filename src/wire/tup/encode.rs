//! Encoding, without a heap allocation.

use std::ops::RangeInclusive;

use super::kind::BodyFormat;
use super::{Body, Details, Field, Group, Identity, Message};
use crate::wire::digits::{self, Signals};
use crate::wire::mtp3::Payload;

/// Why a message cannot be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The message would not fit in a signal unit.
    #[error("the message does not fit in the 272 octets of a signal unit")]
    TooLong,
    /// A number has too few or too many signals for its field.
    #[error("the field cannot hold {0} address signals")]
    Signals(usize),
    /// The body is not the one that follows this heading.
    #[error("the body is not the one that follows heading {0:#04X}")]
    Body(u8),
}

impl Message<'_> {
    /// Writes the payload, to be sent with the link selection that [`sls`](super::sls) gives.
    ///
    /// An optional field for which the dialect has no flag is left out.
    pub fn encode(&self) -> Result<Payload, EncodeError> {
        let mut out = BodyWriter(Payload::new());
        out.put(&[(self.cic.value() >> 4) as u8, self.heading])?;
        let format = self.kind().map_or(BodyFormat::Opaque, |kind| kind.format());
        match (format, &self.body) {
            (BodyFormat::Empty | BodyFormat::Opaque, Body::Empty) => {}
            (BodyFormat::Opaque, Body::Opaque(octets)) => out.put(octets)?,
            (BodyFormat::Initial | BodyFormat::InitialWithDetails, Body::Initial(initial))
                if initial.details.is_some() == (format == BodyFormat::InitialWithDetails) =>
            {
                let [low, high] = initial.indicators.bits().to_le_bytes();
                out.put(&[initial.category, low])?;
                out.put_counted(high, initial.called, 1..=16)?;
                initial.details.iter().try_for_each(|details| out.put_details(details))?;
            }
            (BodyFormat::Signals, Body::Subsequent(signals)) => {
                out.put_counted(0, *signals, 1..=16)?
            }
            (BodyFormat::OneSignal, Body::Subsequent(signal)) => out.put_signals(*signal, 1..=1)?,
            (BodyFormat::Information, Body::Information(details)) => out.put_details(details)?,
            (BodyFormat::Request | BodyFormat::AddressComplete, Body::Indicators(indicators)) => {
                out.put(&[indicators.bits() as u8])?;
            }
            (BodyFormat::ExtendedFailure, Body::ExtendedFailure { reason, origin }) => {
                out.put(&[reason & 0xF])?;
                out.put(&origin.value().to_le_bytes())?;
            }
            (BodyFormat::Range, Body::Group(group)) => out.put(&[group.range])?,
            (BodyFormat::RangeAndStatus, Body::Group(group)) => out.put_group(group)?,
            (BodyFormat::Congestion, Body::Congestion(level)) => out.put(&[level & 3])?,
            _ => return Err(EncodeError::Body(self.heading)),
        }
        Ok(out.0)
    }
}

struct BodyWriter(Payload);

type WriteResult = Result<(), EncodeError>;

impl BodyWriter {
    fn put(&mut self, octets: &[u8]) -> WriteResult {
        self.0.try_extend_from_slice(octets).map_err(|_| EncodeError::TooLong)
    }

    fn put_signals(&mut self, signals: Signals, counts: RangeInclusive<usize>) -> WriteResult {
        if !counts.contains(&signals.len()) {
            return Err(EncodeError::Signals(signals.len()));
        }
        digits::pack(signals.iter()).try_for_each(|octet| self.put(&[octet]))
    }

    /// Four bits, the count of the signals modulo 16, and the signals.
    fn put_counted(
        &mut self,
        low: u8,
        signals: Signals,
        counts: RangeInclusive<usize>,
    ) -> WriteResult {
        self.put(&[low & 0xF | ((signals.len() % 16) as u8) << 4])?;
        self.put_signals(signals, counts)
    }

    fn put_identity(&mut self, identity: Identity) -> WriteResult {
        self.put_counted(identity.indicators.bits() as u8, identity.signals, 0..=15)
    }

    /// As many status octets as the range asks for, with no bit set beyond it.
    fn put_group(&mut self, &Group { range, status }: &Group) -> WriteResult {
        self.put(&[range])?;
        (0..Group::status_len(range)).try_for_each(|at| {
            let circuits = (usize::from(range) + 1 - at * 8).min(8);
            self.put(&[status.get(at).unwrap_or(&0) & u8::MAX >> (8 - circuits)])
        })
    }

    fn put_details(&mut self, details: &Details) -> WriteResult {
        let flags_at = self.0.len();
        self.put(&[0])?;
        let mut flags = details.indicators;
        for (field, _) in details.indicators.iter() {
            if let Some(written) = self.put_detail(field, details) {
                written?;
                let call = details.closed_group.filter(|_| field == Field::ClosedGroupCall);
                flags = flags.with(field, call.map_or(1, |group| group.call));
            }
        }
        self.0[flags_at] = flags.bits() as u8;
        self.put(details.unread)
    }

    /// `None` if the message does not have the field that this flag announces.
    fn put_detail(&mut self, flag: Field, details: &Details) -> Option<WriteResult> {
        Some(match flag {
            Field::Category => self.put(&[details.category?]),
            Field::NetworkCapability => self.put(&[details.network_capability?]),
            Field::ClosedGroup => {
                let group = details.closed_group?;
                self.put(&[group.call]).and_then(|()| self.put(group.interlock_code))
            }
            Field::ClosedGroupCall => {
                self.put(details.closed_group.filter(|group| group.call != 0)?.interlock_code)
            }
            Field::OriginZone => self.put(details.origin_zone?),
            Field::CallingIdentity => self.put_identity(details.calling?),
            Field::OriginalCalled => self.put_identity(details.original_called?),
            Field::TrunkIdentity => self.put(details.trunk_identity?),
            _ => return None,
        })
    }
}
