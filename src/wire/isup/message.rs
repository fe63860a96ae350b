//! Parsing: a checked view of a message (Q.763 §1).

use nom::bytes::complete::take;
use nom::multi::length_data;
use nom::number::complete::{le_u16, u8 as octet};
use nom::{IResult, Parser};

use super::parameter::ParameterSpan;
use super::{Cause, MessageLayout, MessageType, Number, Parameter, ParameterCode};
use crate::wire::mtp3::{Cic, MAX_PAYLOAD};

const END_OF_OPTIONAL_PARAMETERS: u8 = 0;

/// CQR has the most mandatory variable parameters.
const MAX_VARIABLE: usize = 2;

/// Why octets are no ISUP message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The octets end before the type, the fixed part or the pointers do.
    #[error("a length of {0} is too short for the message's type, fixed part and pointers")]
    TooShort(usize),
    /// There are more octets than a signal unit holds.
    #[error("{0} octets are more than the {MAX_PAYLOAD} that follow a routing label")]
    TooLong(usize),
    /// The pointer to a mandatory parameter is 0 or leads past the end.
    #[error("the pointer to {0} leads outside the message")]
    Pointer(ParameterCode),
    /// The pointer to the optional part leads past the end.
    #[error("the pointer to the optional part leads outside the message")]
    OptionalPointer,
    /// A parameter's length leads past the end.
    #[error("the length of {0} leads outside the message")]
    Length(ParameterCode),
}

/// A message whose pointers and lengths all lead inside it.
#[derive(Clone, Debug)]
pub struct Message<'a> {
    circuit_octets: u16,
    kind: MessageType,
    body: &'a [u8],
    /// Within `body`, as the variable parameters are.
    fixed: &'static [ParameterSpan],
    variable: [Option<ParameterSpan>; MAX_VARIABLE],
    /// From the first optional parameter to the end of `body`.
    optional: &'a [u8],
    compact: bool,
}

impl<'a> Message<'a> {
    /// Reads a message from its circuit identification code on.
    ///
    /// One that ends just before the pointer to its optional part has no optional parameter, and
    /// is not [compact](Self::is_compact).
    #[inline(always)]
    pub fn parse(octets: &'a [u8]) -> Result<Self, DecodeError> {
        if octets.len() > MAX_PAYLOAD {
            return Err(DecodeError::TooLong(octets.len()));
        }
        let (rest, circuit_octets) =
            le_u16::<_, ()>(octets).map_err(|_| DecodeError::TooShort(octets.len()))?;
        Self::parse_from_type(circuit_octets, rest)
    }

    #[inline(always)]
    fn parse_from_type(circuit_octets: u16, octets: &'a [u8]) -> Result<Self, DecodeError> {
        let too_short = |_| DecodeError::TooShort(octets.len() + 2);
        let (body, kind) = octet::<_, ()>.map(MessageType).parse(octets).map_err(too_short)?;
        let (fixed, variable, optional) = (&[][..], [None; _], &[][..]);
        let mut message =
            Self { circuit_octets, kind, body, fixed, variable, optional, compact: true };
        let Some(layout) = kind.layout() else { return Ok(message) };

        let (rest, _) = take(layout.fixed_len())(body).map_err(too_short)?;
        message.fixed = layout.fixed;
        match take(layout.pointers())(rest) {
            Ok((_, pointers)) => message.follow_pointers(layout, pointers, rest)?,
            Err(_) if layout.ends_before_optional_pointer(body) => message.compact = false,
            Err(error) => return Err(too_short(error)),
        }
        Ok(message)
    }

    /// `area` begins with the pointers, each of which counts from its own place.
    #[inline(always)]
    fn follow_pointers(
        &mut self,
        layout: &MessageLayout,
        pointers: &[u8],
        area: &'a [u8],
    ) -> Result<(), DecodeError> {
        let target = |place: usize| {
            let pointer = usize::from(*pointers.get(place).filter(|&&pointer| pointer != 0)?);
            area.get(place + pointer..).filter(|target| !target.is_empty())
        };
        // How many octets follow the part last read. With no gap or overlap, the next part begins
        // with the first of them.
        let mut left = area.len() - pointers.len();
        for place in 0..MAX_VARIABLE {
            let Some(&code) = layout.variable.get(place) else { break };
            let target = target(place).ok_or(DecodeError::Pointer(code))?;
            let (rest, value) = value(target).map_err(|_| DecodeError::Length(code))?;
            self.variable[place] = Some(span(self.body, code, value, rest));
            self.compact &= target.len() == left;
            left = rest.len();
        }
        if let Some(1..) = pointers.get(layout.variable.len()) {
            let target = target(layout.variable.len()).ok_or(DecodeError::OptionalPointer)?;
            self.compact &= target.len() == left;
            left = self.read_optional(target)?.len();
        }
        self.compact &= left == 0;
        Ok(())
    }

    /// Returns what follows the optional part.
    #[inline(always)]
    fn read_optional(&mut self, part: &'a [u8]) -> Result<&'a [u8], DecodeError> {
        let mut rest = part;
        while let [code @ 1..=u8::MAX, after @ ..] = rest {
            (rest, _) = value(after).map_err(|_| DecodeError::Length(ParameterCode(*code)))?;
        }
        self.optional = part;
        let after = rest.strip_prefix(&[END_OF_OPTIONAL_PARAMETERS]);
        self.compact &= after.is_some();
        Ok(after.unwrap_or(rest))
    }

    /// The circuit that the message is about.
    pub fn cic(&self) -> Cic {
        Cic::from_low_bits(self.circuit_octets)
    }

    /// The circuit identification code with the four spare bits above it.
    pub(crate) fn circuit_octets(&self) -> u16 {
        self.circuit_octets
    }

    /// The message type.
    pub fn kind(&self) -> MessageType {
        self.kind
    }

    /// Every octet after the type: all there is to a message of unknown layout.
    pub fn body(&self) -> &'a [u8] {
        self.body
    }

    /// Whether the parameters follow one another in order, with nothing between or after them
    /// but the octet that closes an optional part.
    pub fn is_compact(&self) -> bool {
        self.compact
    }

    /// Whether the message is whole but for the pointer to its optional part, which Q.763
    /// §1.6 asks for even if there is no such part.
    pub(crate) fn lacks_optional_pointer(&self) -> bool {
        self.kind.layout().is_some_and(|layout| layout.ends_before_optional_pointer(self.body))
    }

    /// The mandatory parameters in the order of the layout, then the optional ones as they came.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'a>> {
        self.spans().map(|span| span.within(self.body))
    }

    /// The optional parameters as they came.
    #[inline]
    pub fn optional_parameters(&self) -> impl Iterator<Item = Parameter<'a>> + use<'a> {
        let body = self.body;
        self.optional_spans().map(move |span| span.within(body))
    }

    /// Where each of [`parameters`](Self::parameters) lies in the body.
    pub(super) fn spans(&self) -> impl Iterator<Item = ParameterSpan> {
        self.fixed
            .iter()
            .chain(self.variable.iter().flatten())
            .copied()
            .chain(self.optional_spans())
    }

    fn optional_spans(&self) -> impl Iterator<Item = ParameterSpan> + use<'a> {
        let (body, mut rest) = (self.body, self.optional);
        std::iter::from_fn(move || {
            let [code @ 1..=u8::MAX, after @ ..] = rest else { return None };
            let content;
            (rest, content) = value(after).ok()?;
            Some(span(body, ParameterCode(*code), content, rest))
        })
    }

    /// The content of the first parameter with this code.
    #[inline]
    pub fn get(&self, code: ParameterCode) -> Option<&'a [u8]> {
        // The parameter that is asked for most is a message's called number or its cause.
        self.leading_variable(code).or_else(|| self.search(code))
    }

    fn search(&self, code: ParameterCode) -> Option<&'a [u8]> {
        let is_wanted = |span: &ParameterSpan| span.code == code;
        let fixed = self.fixed.iter().copied().find(is_wanted);
        let found = fixed.or_else(|| self.spans().skip(self.fixed.len()).find(is_wanted))?;
        Some(found.within(self.body).value)
    }

    /// The content of the first mandatory parameter of variable length, if it has this code.
    #[inline]
    fn leading_variable(&self, code: ParameterCode) -> Option<&'a [u8]> {
        Some(self.variable[0].filter(|span| span.code == code)?.within(self.body).value)
    }

    /// The first parameter with this code, read as a number.
    #[inline]
    pub fn number(&self, code: ParameterCode) -> Option<Number<'a>> {
        Number::parse(code, self.get(code)?)
    }

    /// The cause value, if the message carries one.
    #[inline]
    pub fn cause(&self) -> Option<Cause> {
        Cause::parse(self.get(ParameterCode::CAUSE)?)
    }

    /// The message inside a pass-along message; `None` for any other type.
    pub fn passed_along(&self) -> Option<Result<Self, DecodeError>> {
        (self.kind == MessageType::PAM)
            .then(|| Self::parse_from_type(self.circuit_octets, self.body))
    }

    /// The circuits that a group message acts on: those with their status bit set or, in a
    /// message without status bits, the whole range (Q.763 §3.43).
    pub fn group(&self) -> impl Iterator<Item = Cic> + use<'a> {
        let first = self.cic();
        let group = self.get(ParameterCode::RANGE_AND_STATUS).and_then(<[u8]>::split_first);
        let has_status = self.kind != MessageType::GRS;
        group.into_iter().flat_map(move |(&range, status)| {
            let status = if has_status { status } else { &[] };
            let marked = move |place: usize| {
                status.is_empty()
                    || status.get(place / 8).is_some_and(|o| o >> (place % 8) & 1 == 1)
            };
            first.group(range).enumerate().filter(move |(place, _)| marked(*place)).map(|(_, c)| c)
        })
    }
}

#[inline(always)]
fn value(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    length_data(octet).parse(input)
}

/// The place of `value` in `body`, of which `rest` is all that follows it.
#[inline]
fn span(body: &[u8], code: ParameterCode, value: &[u8], rest: &[u8]) -> ParameterSpan {
    ParameterSpan {
        code,
        len: value.len() as u8,
        start: (body.len() - rest.len() - value.len()) as u16,
    }
}
