//! A call that is given by its numbers, made into the IAM that an exchange would send.

use std::error::Error;

use crate::capture::paste::PastedMessage;
use crate::cli::arguments;
use crate::config::profile::PeerProfile;
use crate::numbering::Digits;
use crate::st763::UserPart;
use crate::wire::digits::END_OF_PULSING;
use crate::wire::isup::{Draft, MessageType, NatureOfAddress, Number, ParameterCode as P, field};
use crate::wire::mtp3::{Cic, Payload};
use crate::wire::tup::{self, Body, Category, Details, Dialect, Field, Identity, Initial, Kind};
use crate::wire::tup::{Packed, value};

const CIC: Cic = Cic::from_low_bits(1);

/// Redirection information: diverted once, unconditionally (Q.763 §3.45).
const DIVERTED: [u8; 2] = [0x33, 0x31];

#[derive(clap::Args)]
pub struct CallArgs {
    /// Explain a call to this number, in place of a message in hexadecimal
    #[arg(long, value_name = "NUMBER", value_parser = TypedNumber::called)]
    called: Option<TypedNumber>,
    /// The call comes from this number [default: it has no calling number]
    #[arg(long, value_name = "NUMBER", value_parser = TypedNumber::of_line, requires = "called")]
    calling: Option<TypedNumber>,
    /// The call was diverted by this number
    #[arg(long, value_name = "NUMBER", value_parser = TypedNumber::of_line, requires = "called")]
    redirecting: Option<TypedNumber>,
    /// The call is marked as coming from abroad
    #[arg(long, requires = "called")]
    from_abroad: bool,
}

/// A number from the command line, with its nature of address in each user part.
#[derive(Clone, Copy)]
struct TypedNumber {
    digits: Digits,
    isup_nature: NatureOfAddress,
    tup_nature: u8,
}

impl TypedNumber {
    fn of_line(text: &str) -> Result<Self, &'static str> {
        let text = &*arguments::dialled_number(text);
        let (text, isup_nature, tup_nature) = match text.strip_prefix("00") {
            Some(abroad) => (abroad, NatureOfAddress::INTERNATIONAL, value::INTERNATIONAL),
            None => (text, NatureOfAddress::NATIONAL, value::NATIONAL),
        };
        let digits = text.parse().ok().filter(|digits: &Digits| !digits.is_empty());
        let digits = digits.ok_or("write it as dialled, as in 0612345678 or +442079460000")?;
        Ok(Self { digits, isup_nature, tup_nature })
    }

    /// Short codes and carrier codes cross as subscriber numbers (ST 763-16 A.4).
    fn called(text: &str) -> Result<Self, &'static str> {
        let number = Self::of_line(text)?;
        let is_code = number.digits.starts_with('1') || number.digits.starts_with("C1");
        Ok(match number.isup_nature {
            NatureOfAddress::NATIONAL if is_code => Self {
                isup_nature: NatureOfAddress::SUBSCRIBER,
                tup_nature: value::SUBSCRIBER,
                ..number
            },
            _ => number,
        })
    }

    fn packed(&self, end: Option<u8>) -> Result<Packed, String> {
        if self.digits.len() >= Packed::CAPACITY {
            return Err(format!("{} is longer than one TUP message can carry", self.digits));
        }
        Ok(self.digits.signals().chain(end).collect())
    }
}

impl CallArgs {
    /// The IAM of an ordinary subscriber's speech call, if a call was given.
    pub fn iam(&self, profile: &PeerProfile) -> Result<Option<PastedMessage>, Box<dyn Error>> {
        let Some(called) = self.called else { return Ok(None) };
        let user_part = profile.interface.user_part();
        let payload = match user_part {
            UserPart::Isup => self.isup(called)?,
            UserPart::Tup => self.tup(called, &profile.dialect)?,
        };
        Ok(Some(PastedMessage::bare(user_part.service(), tup::sls(CIC), payload.to_vec())))
    }

    fn isup(&self, called: TypedNumber) -> Result<Payload, Box<dyn Error>> {
        let mut iam = Draft::new(CIC, MessageType::IAM);
        // No satellite, continuity check or echo control.
        iam.push(P::NATURE_OF_CONNECTION, &[0])?;
        // ISUP all the way, from an ISDN access.
        iam.push(P::FORWARD_CALL_INDICATORS, &[0x20, 0x01])?;
        iam.set_field(field::INTERNATIONAL_CALL, self.from_abroad.into());
        iam.push(P::CALLING_CATEGORY, &[Category::Ordinary.itu_code()])?;
        iam.push(P::TRANSMISSION_MEDIUM, &[0])?;
        for (code, number, end) in [
            (P::CALLED_NUMBER, Some(called), "F"),
            (P::CALLING_NUMBER, self.calling, ""),
            (P::REDIRECTING_NUMBER, self.redirecting, ""),
            (P::ORIGINAL_CALLED_NUMBER, self.redirecting, ""),
        ] {
            if let Some(TypedNumber { digits, isup_nature, .. }) = number {
                let signals = format!("{digits}{end}");
                iam.push(code, &Number::builder(isup_nature, &signals).encode(code)?)?;
            }
        }
        if self.redirecting.is_some() {
            iam.push(P::REDIRECTION_INFORMATION, &DIVERTED)?;
        }
        Ok(iam.encode()?)
    }

    fn tup(&self, called: TypedNumber, dialect: &Dialect) -> Result<Payload, Box<dyn Error>> {
        let signals = called.packed(Some(END_OF_PULSING))?;
        let mut initial = Initial::new(dialect, Category::Ordinary, signals.signals());
        initial.indicators = initial
            .indicators
            .with(Field::Nature, called.tup_nature)
            .with(Field::SignallingPath, 1)
            .with(Field::International, self.from_abroad)
            .with(Field::Redirected, self.redirecting.is_some());

        let packed = |number: Option<TypedNumber>| {
            number.map(|it| it.packed(None).map(|packed| (packed, it.tup_nature))).transpose()
        };
        let (calling, original) = (packed(self.calling)?, packed(self.redirecting)?);
        let mut details = Details::additional(dialect);
        details.calling = calling
            .as_ref()
            .map(|(it, nature)| with_nature(Identity::calling(dialect, it.signals()), *nature));
        details.original_called = original.as_ref().map(|(it, nature)| {
            with_nature(Identity::original_called(dialect, it.signals()), *nature)
        });
        initial.details = details.calling.or(details.original_called).map(|_| details);

        let kind = if initial.details.is_some() { Kind::IAI } else { Kind::IAM };
        let iam = tup::Message::new(dialect, CIC, kind, Body::Initial(initial));
        let iam = iam.filter(|iam| iam.kind() == Some(kind));
        Ok(iam.ok_or("the peer's dialect has no IAI, so give only `--called`")?.encode()?)
    }
}

fn with_nature(identity: Identity<'_>, nature: u8) -> Identity<'_> {
    Identity { indicators: identity.indicators.with(Field::Nature, nature), ..identity }
}
