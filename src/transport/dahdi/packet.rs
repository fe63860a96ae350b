//! How line events travel among the frames, from a channel's thread to the relay.
//!
//! An event is a packet of one octet, which no frame can be.

use crate::link::{LineAlarm, LineEvent, LineFault};

/// Every event, in the order of the codes.
fn events() -> impl Iterator<Item = LineEvent> {
    let faults = LineFault::ALL.map(LineEvent::Fault).into_iter();
    let others = [LineEvent::AlarmCleared, LineEvent::OctetsCounted, LineEvent::SilenceEnded];
    faults.chain(LineAlarm::ALL.map(LineEvent::Alarm)).chain(others)
}

pub fn packet_of(event: LineEvent) -> [u8; 1] {
    [events().take_while(|&earlier| earlier != event).count() as u8]
}

/// The event in a packet, unless the packet is a frame.
pub fn event_in(packet: &[u8]) -> Option<LineEvent> {
    let [code] = *packet else { return None };
    events().nth(code.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_arrives_as_itself_and_a_frame_as_none() {
        events().for_each(|event| assert_eq!(event_in(&packet_of(event)), Some(event)));
        assert_eq!(event_in(&[0, 0, 0, 0, 0]), None);
    }
}
