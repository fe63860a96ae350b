//! DATA messages in a queue (§3.3.1): written in place, and read back when they are rerouted.

use bytes::BytesMut;

use crate::link::outbox::Outbox;
use crate::wire::m3ua::{HEADER_LEN, MAX_FRAME, Message, MessageType, Tag};
use crate::wire::mtp3::Msu;

/// The longest message of a user part: with the header, the label and three optional
/// parameters it fills a frame.
pub const MAX_USER_DATA: usize = MAX_FRAME - 48;

/// The length of a parameter that holds one number.
const NUMBER_LEN: usize = 8;

/// The length of the protocol data parameter without the user part's message.
const LABEL_LEN: usize = 16;

/// The optional parameters of a DATA message.
#[derive(Clone, Copy, Debug, Default)]
pub struct DataOptions {
    pub appearance: Option<u32>,
    pub context: Option<u32>,
    pub correlation: Option<u32>,
}

/// Writes a DATA message straight into a queue. The general encoder writes only to a vector, and
/// would cost every relayed message a second copy.
#[inline]
pub fn write_data(out: &mut BytesMut, msu: &Msu<'_>, options: DataOptions) {
    let DataOptions { appearance, context, correlation } = options;
    let data_len = LABEL_LEN + msu.payload.len();
    let numbers = [appearance, context, correlation].map(|it| usize::from(it.is_some()));
    let length =
        HEADER_LEN + data_len.next_multiple_of(4) + NUMBER_LEN * numbers.iter().sum::<usize>();
    let end = out.len() + length;

    let [class, kind] = MessageType::DATA.0.to_be_bytes();
    write_words(out, [u32::from_be_bytes([1, 0, class, kind]), length as u32]);
    write_number(out, Tag::NETWORK_APPEARANCE, appearance);
    write_number(out, Tag::ROUTING_CONTEXT, context);
    let (opc, dpc) = (msu.label.opc.value().into(), msu.label.dpc.value().into());
    let octets = u32::from_be_bytes([msu.service.0, msu.network.0, msu.priority, msu.label.sls]);
    write_words(out, [prefix(Tag::PROTOCOL_DATA, data_len), opc, dpc, octets]);
    out.extend_from_slice(msu.payload);
    // Writing a whole word of padding and cutting it back is faster than a copy of variable length.
    write_words(out, [0]);
    out.truncate(end - NUMBER_LEN * numbers[2]);
    write_number(out, Tag::CORRELATION_ID, correlation);
}

/// Adds a message to the traffic that a route holds.
pub fn hold(held: &mut Outbox, msu: &Msu<'_>) {
    held.push_with(0, |out| write_data(out, msu, DataOptions::default()));
}

/// The user part's message in a frame that we have queued, if the frame is DATA.
pub fn traffic_in(frame: &[u8]) -> Option<Msu<'_>> {
    let message = Message::parse(frame).ok().filter(|data| data.kind() == MessageType::DATA)?;
    message.parameters().protocol_data().ok()?.msu()
}

/// The user parts' messages in a queue of M3UA frames.
pub fn queued_traffic(outbox: &Outbox) -> impl Iterator<Item = Msu<'_>> {
    outbox.frames().filter_map(|(_, frame)| traffic_in(frame))
}

#[inline]
fn write_number(out: &mut BytesMut, tag: Tag, value: Option<u32>) {
    if let Some(value) = value {
        write_words(out, [prefix(tag, NUMBER_LEN), value]);
    }
}

#[inline]
fn write_words<const N: usize>(out: &mut BytesMut, words: [u32; N]) {
    out.extend_from_slice(words.map(u32::to_be_bytes).as_flattened());
}

/// A parameter's tag and length (§3.2).
#[inline]
fn prefix(tag: Tag, length: usize) -> u32 {
    u32::from(tag.0) << 16 | length as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;
    use crate::wire::m3ua::Encoder;

    #[test]
    fn data_is_written_as_the_general_encoder_writes_it() {
        let (label, payload) = (hex("95 e983f471"), vec![0xAB; MAX_USER_DATA]);
        for length in (0..9).chain([MAX_USER_DATA]) {
            let msu = Msu { payload: &payload[..length], ..Msu::parse(&label).unwrap() };
            for present in 0..8 {
                let [appearance, context, correlation] =
                    [1, 2, 4].map(|bit| (present & bit != 0).then_some(bit));
                let (mut written, mut expected) = (BytesMut::from("before"), b"before".to_vec());
                write_data(&mut written, &msu, DataOptions { appearance, context, correlation });
                Encoder::new(&mut expected, MessageType::DATA)
                    .numbers(Tag::NETWORK_APPEARANCE, appearance)
                    .numbers(Tag::ROUTING_CONTEXT, context)
                    .protocol_data(&(&msu).into())
                    .numbers(Tag::CORRELATION_ID, correlation);
                assert_eq!(written, expected);
                assert_eq!(traffic_in(&written[6..]), Some(msu));
            }
        }
    }
}
