//! The one summary of a message, which the audit log, traces and the offline tools all show.

use std::fmt;

use super::digits::Signals;
use super::isup::{self, Cause, MessageType, Number, Parameter, ParameterCode as P};
use super::kind::MessageKind;
use super::mtp3::{Cic, Msu, ServiceIndicator};
use super::tup::{self, Body, Dialect};

/// What one line can say of a message. It prints as `IAM to 0612345678 from 3351234567`.
#[derive(Clone, Copy, Debug)]
pub struct MessageSummary<'a> {
    pub kind: MessageKind,
    /// The ISUP message type or the TUP heading, whether or not it has a name.
    pub code: Option<u8>,
    pub cic: Option<Cic>,
    pub called: Option<Signals<'a>>,
    /// The later digits of the called number, in a SAM or SAO.
    pub subsequent: Option<Signals<'a>>,
    pub calling: Option<Signals<'a>>,
    pub cause: Option<Cause>,
}

impl<'a> MessageSummary<'a> {
    /// Reads only the type and the circuit, which even a malformed message may have.
    pub fn of_header(msu: &Msu, dialect: &Dialect) -> Self {
        Self::of_payload_header(msu.service, msu.label.sls, msu.payload, dialect)
    }

    /// The same as [`Self::of_header`], for a message that came without a routing label.
    pub fn of_payload_header(
        service: ServiceIndicator,
        sls: u8,
        payload: &[u8],
        dialect: &Dialect,
    ) -> Self {
        let kind = MessageKind::of_payload(service, payload, dialect);
        let (code, cic) = match kind {
            MessageKind::Isup(_) => {
                let cic = payload.first_chunk().copied().map(u16::from_le_bytes);
                (MessageType::of(payload).map(|kind| kind.0), cic.map(Cic::from_low_bits))
            }
            MessageKind::Tup(_) => (payload.get(1).copied(), tup::cic(sls, payload)),
            MessageKind::Sccp | MessageKind::Other => (None, None),
        };
        Self { kind, code, cic, called: None, subsequent: None, calling: None, cause: None }
    }

    /// Adds the numbers and the cause. If a parameter is repeated, the first readable one counts.
    pub fn add_isup(&mut self, message: &isup::Message<'a>) {
        for Parameter { code, value } in message.parameters() {
            let signals = || Some(Number::parse(code, value)?.signals());
            match code {
                P::CALLED_NUMBER => self.called = self.called.or_else(signals),
                P::SUBSEQUENT_NUMBER => self.subsequent = self.subsequent.or_else(signals),
                P::CALLING_NUMBER => self.calling = self.calling.or_else(signals),
                P::CAUSE => self.cause = self.cause.or_else(|| Cause::parse(value)),
                _ => {}
            }
        }
    }

    /// Adds the numbers. TUP has no causes.
    pub fn add_tup(&mut self, message: &tup::Message<'a>) {
        match message.body {
            Body::Initial(initial) => self.called = Some(initial.called),
            Body::Subsequent(signals) => self.subsequent = Some(signals),
            _ => {}
        }
        self.calling = message.calling().map(|identity| identity.signals);
    }

    /// The called, subsequent and calling numbers, each only if it has a signal.
    pub fn numbers(&self) -> [Option<Signals<'a>>; 3] {
        [self.called, self.subsequent, self.calling].map(|it| it.filter(|it| !it.is_empty()))
    }

    /// The abbreviation, or else the code.
    pub fn label(&self) -> impl fmt::Display {
        fmt::from_fn(|f| match (self.kind.abbreviation(), self.code) {
            (Some(name), _) => f.write_str(name),
            (None, Some(code)) => write!(f, "0x{code:02X}"),
            (None, None) => f.write_str("?"),
        })
    }

    /// The type and the circuit, such as `IAM (initial address), CIC 7`.
    pub fn heading(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            write!(f, "{} ({})", self.label(), self.kind.title().unwrap_or("unknown message"))?;
            self.cic.iter().try_for_each(|cic| write!(f, ", CIC {cic}"))
        })
    }

    /// The numbers and the cause, each after a space.
    pub fn details(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            for (word, number) in ["to", "then", "from"].into_iter().zip(self.numbers()) {
                number.iter().try_for_each(|signals| write!(f, " {word} {signals}"))?;
            }
            self.cause.iter().try_for_each(|cause| write!(f, " {}", cause.in_words()))
        })
    }
}

impl fmt::Display for MessageSummary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.label(), self.details())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;

    fn summary(service: ServiceIndicator, octets: &str) -> String {
        let (payload, dialect) = (hex(octets), Dialect::st763());
        let mut summary = MessageSummary::of_payload_header(service, 3, &payload, dialect);
        if service == ServiceIndicator::TUP {
            summary.add_tup(&tup::Message::parse(dialect, 3, &payload).unwrap());
        } else if let Ok(message) = isup::Message::parse(&payload) {
            summary.add_isup(&message);
        }
        format!("{}: {summary}", summary.heading())
    }

    #[test]
    fn both_user_parts_are_summarised_alike() {
        let iam = "07 00 01 00 20 01 0a 00 02 06 04 03 90 60 21  0a 03 03 13 33  0a 03 03 13 44 00";
        let iai = "12 21 11 02 74 60 21 43 05 10 52 33 15 02";
        assert_eq!(
            summary(ServiceIndicator::ISUP, iam),
            "IAM (initial address), CIC 7: IAM to 0612 from 33"
        );
        assert_eq!(
            summary(ServiceIndicator::TUP, iai),
            "IAI (initial address with additional information), CIC 291: IAI to 0612345 from 33512"
        );
        assert_eq!(
            summary(ServiceIndicator::ISUP, "07 00 0c 02 00 02 80 90"),
            "REL (release), CIC 7: REL cause 16 (normal call clearing)"
        );
    }

    #[test]
    fn a_malformed_message_keeps_what_can_be_read_of_its_header() {
        let isup = |octets| summary(ServiceIndicator::ISUP, octets);
        assert_eq!(isup("07 00 01 00"), "IAM (initial address), CIC 7: IAM");
        assert_eq!(isup("07 00 e5"), "0xE5 (unknown message), CIC 7: 0xE5");
        assert_eq!(isup("07"), "? (unknown message): ?");
    }
}
