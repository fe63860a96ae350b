//! DATA messages in a queue (§3.3.1): written in place, and read back when they are rerouted.

use crate::link::outbox::Outbox;
use crate::wire::m3ua::{Encoder, MAX_FRAME, Message, MessageType, Tag};
use crate::wire::mtp3::Msu;

/// The longest message of a user part: with the header, the label and three optional
/// parameters it fills a frame.
pub const MAX_USER_DATA: usize = MAX_FRAME - 48;

/// The optional parameters of a DATA message.
#[derive(Clone, Copy, Debug, Default)]
pub struct DataOptions {
    pub appearance: Option<u32>,
    pub context: Option<u32>,
    pub correlation: Option<u32>,
}

/// Adds a DATA message to a queue.
#[inline(always)]
pub fn push_data(queue: &mut Outbox, stream: u16, msu: &Msu<'_>, options: DataOptions) {
    queue.push(
        stream,
        #[inline(always)]
        |out| {
            Encoder::new(out, MessageType::DATA)
                .numbers(Tag::NETWORK_APPEARANCE, options.appearance)
                .numbers(Tag::ROUTING_CONTEXT, options.context)
                .protocol_data(&msu.into())
                .numbers(Tag::CORRELATION_ID, options.correlation);
        },
    );
}

/// Adds a message to the traffic that a route holds.
pub fn hold(held: &mut Outbox, msu: &Msu<'_>) {
    push_data(held, 0, msu, DataOptions::default());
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;

    #[test]
    fn the_longest_message_fills_a_frame_and_is_read_back() {
        let (label, payload) = (hex("95 e983f471"), vec![0xAB; MAX_USER_DATA]);
        let msu = Msu { payload: &payload, ..Msu::parse(&label).unwrap() };
        let options = DataOptions { appearance: Some(1), context: Some(2), correlation: Some(3) };
        let mut queue = Outbox::new(0);
        push_data(&mut queue, 0, &msu, options);
        assert_eq!(queue.len(), MAX_FRAME);
        assert!(queued_traffic(&queue).eq([msu]));
    }
}
