//! Encoding: a message that can be edited, without a heap allocation.

use arrayvec::ArrayVec;

use super::error::EncodeError;
use super::field::Field;
use super::parameter::ParameterSpan;
use super::{Cause, Location, Message, MessageLayout, MessageType, Parameter, ParameterCode};
use crate::wire::mtp3::{Cic, MAX_PAYLOAD, Payload};

/// An optional parameter takes at least two octets.
const MAX_PARAMETERS: usize = MAX_PAYLOAD / 2;

/// Room for a whole message, and for each of its parameters to be replaced more than once.
const STORE: usize = 4 * MAX_PAYLOAD;

/// A message as a list of parameters. The first with each mandatory code takes that place;
/// the rest go in the optional part, in order.
#[derive(Clone, Debug)]
pub struct Draft {
    circuit_octets: u16,
    kind: MessageType,
    entries: ArrayVec<ParameterSpan, MAX_PARAMETERS>,
    /// The parameters' contents or, for a type without a layout, the whole body.
    store: ArrayVec<u8, STORE>,
}

impl Draft {
    /// A message with no parameters yet.
    pub fn new(cic: Cic, kind: MessageType) -> Self {
        Self { circuit_octets: cic.value(), kind, entries: ArrayVec::new(), store: ArrayVec::new() }
    }

    /// A copy of a parsed message, less any octets that belong to no parameter.
    pub fn from_message(message: &Message) -> Result<Self, EncodeError> {
        let mut draft = Self::new(message.cic(), message.kind());
        draft.copy(message)?;
        Ok(draft)
    }

    /// Fills a new draft of the same type where it stands: a draft is too large to move cheaply.
    pub(crate) fn copy(&mut self, message: &Message) -> Result<(), EncodeError> {
        self.circuit_octets = message.circuit_octets();
        if !message.is_compact() {
            // Its parameters may overlap, and each must be free to change alone.
            return message
                .parameters()
                .try_for_each(|Parameter { code, value }| self.push(code, value));
        }
        message.spans().for_each(|span| self.entries.push(span));
        self.set_body(message.body())
    }

    /// A whole message of a type that needs no parameter, such as RLC or RSC.
    pub(crate) fn bare(cic: Cic, kind: MessageType) -> Payload {
        let [low, high] = cic.value().to_le_bytes();
        let no_optional_part = kind.layout().is_some_and(|layout| layout.has_optional).then_some(0);
        [low, high, kind.0].into_iter().chain(no_optional_part).collect()
    }

    /// A whole REL. It has no diagnostics, which Q.767 does not carry.
    pub(crate) fn release(cic: Cic, cause: Cause, location: Location) -> Payload {
        let [low, high] = cic.value().to_le_bytes();
        let header = [low, high, MessageType::REL.0, 2, 0, 2];
        header.into_iter().chain(cause.encode(location)).collect()
    }

    /// The message type.
    pub fn kind(&self) -> MessageType {
        self.kind
    }

    /// The parameters, in the order in which they were added.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'_>> {
        self.entries.iter().map(|entry| entry.within(&self.store))
    }

    /// The content of the first parameter with this code.
    pub fn get(&self, code: ParameterCode) -> Option<&[u8]> {
        self.position(code).map(|index| self.at(index).value)
    }

    /// Adds a parameter after the others.
    pub fn push(&mut self, code: ParameterCode, value: &[u8]) -> Result<(), EncodeError> {
        if code.0 == 0 || self.kind.layout().is_none() {
            return Err(EncodeError::NoPlace(code));
        }
        let entry = self.keep(code, value)?;
        self.entries.try_push(entry).map_err(|_| EncodeError::TooLong)
    }

    /// Replaces the first parameter with this code, or adds one.
    pub fn set(&mut self, code: ParameterCode, value: &[u8]) -> Result<(), EncodeError> {
        match self.position(code) {
            Some(index) => self.replace_at(index, value),
            None => self.push(code, value),
        }
    }

    /// Removes every parameter with this code.
    pub fn remove(&mut self, code: ParameterCode) {
        self.entries.retain(|entry| entry.code != code);
    }

    /// Sets the octets after the type: all that a message of unknown layout has.
    pub(crate) fn set_body(&mut self, body: &[u8]) -> Result<(), EncodeError> {
        self.store.clear();
        self.store.try_extend_from_slice(body).map_err(|_| EncodeError::TooLong)
    }

    pub(crate) fn clear_spare_circuit_bits(&mut self) {
        self.circuit_octets = Cic::from_low_bits(self.circuit_octets).value();
    }

    pub(crate) fn position(&self, code: ParameterCode) -> Option<usize> {
        self.entries.iter().position(|entry| entry.code == code)
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn code_at(&self, index: usize) -> ParameterCode {
        self.entries[index].code
    }

    pub(crate) fn at(&self, index: usize) -> Parameter<'_> {
        self.entries[index].within(&self.store)
    }

    pub(crate) fn value_mut(&mut self, index: usize) -> &mut [u8] {
        &mut self.store[self.entries[index].range()]
    }

    pub(crate) fn replace_at(&mut self, index: usize, value: &[u8]) -> Result<(), EncodeError> {
        self.entries[index] = self.keep(self.entries[index].code, value)?;
        Ok(())
    }

    pub(crate) fn truncate_at(&mut self, index: usize, len: usize) {
        let entry = &mut self.entries[index];
        entry.len = entry.len.min(u8::try_from(len).unwrap_or(u8::MAX));
    }

    pub(crate) fn swap(&mut self, one: usize, other: usize) {
        self.entries.swap(one, other);
    }

    pub(crate) fn remove_at(&mut self, index: usize) {
        self.entries.remove(index);
    }

    /// A field of the first parameter that has it.
    pub(crate) fn field(&self, (code, field): (ParameterCode, Field)) -> Option<u8> {
        field.read(self.get(code)?)
    }

    /// Sets a field, if the message has the parameter.
    pub(crate) fn set_field(&mut self, (code, field): (ParameterCode, Field), value: u8) {
        if let Some(index) = self.position(code) {
            field.write(self.value_mut(index), value);
        }
    }

    /// Writes the message from its circuit identification code on, with every pointer computed.
    pub fn encode(&self) -> Result<Payload, EncodeError> {
        let mut out = Payload::new();
        put(&mut out, &self.circuit_octets.to_le_bytes())?;
        put(&mut out, &[self.kind.0])?;
        match self.kind.layout() {
            Some(layout) => self.encode_parameters(layout, &mut out)?,
            None => put(&mut out, &self.store)?,
        }
        Ok(out)
    }

    fn encode_parameters(
        &self,
        layout: &MessageLayout,
        out: &mut Payload,
    ) -> Result<(), EncodeError> {
        let mandatory = |code| self.get(code).ok_or(EncodeError::Missing(code));
        for &ParameterSpan { code, len, .. } in layout.fixed {
            let value = mandatory(code)?;
            if value.len() != usize::from(len) {
                return Err(EncodeError::Length(code, value.len()));
            }
            put(out, value)?;
        }

        let pointers = out.len();
        (0..layout.pointers()).try_for_each(|_| put(out, &[0]))?;
        for (place, &code) in layout.variable.iter().enumerate() {
            point_to_end(out, pointers + place)?;
            put_with_length(out, mandatory(code)?)?;
        }

        let is_mandatory =
            |index, code| layout.is_mandatory(code) && self.position(code) == Some(index);
        let mut optional =
            self.parameters().enumerate().filter(|(at, p)| !is_mandatory(*at, p.code)).peekable();
        let Some((_, first)) = optional.peek() else { return Ok(()) };
        if !layout.has_optional {
            return Err(EncodeError::NoPlace(first.code));
        }
        point_to_end(out, pointers + layout.variable.len())?;
        for (_, Parameter { code, value }) in optional {
            put(out, &[code.0])?;
            put_with_length(out, value)?;
        }
        put(out, &[0])
    }

    fn keep(&mut self, code: ParameterCode, value: &[u8]) -> Result<ParameterSpan, EncodeError> {
        let len = u8::try_from(value.len()).map_err(|_| EncodeError::Length(code, value.len()))?;
        if value.len() > self.store.remaining_capacity() {
            self.drop_replaced_values();
        }
        let start = self.store.len() as u16;
        self.store.try_extend_from_slice(value).map_err(|_| EncodeError::TooLong)?;
        Ok(ParameterSpan { code, len, start })
    }

    fn drop_replaced_values(&mut self) {
        let old = self.store.take();
        for entry in &mut self.entries {
            let value = &old[entry.range()];
            entry.start = self.store.len() as u16;
            self.store.extend(value.iter().copied());
        }
    }
}

fn put(out: &mut Payload, octets: &[u8]) -> Result<(), EncodeError> {
    out.try_extend_from_slice(octets).map_err(|_| EncodeError::TooLong)
}

fn put_with_length(out: &mut Payload, value: &[u8]) -> Result<(), EncodeError> {
    put(out, &[value.len() as u8])?;
    put(out, value)
}

fn point_to_end(out: &mut Payload, pointer: usize) -> Result<(), EncodeError> {
    out[pointer] = u8::try_from(out.len() - pointer).map_err(|_| EncodeError::TooLong)?;
    Ok(())
}
