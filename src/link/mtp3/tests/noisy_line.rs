//! Two link sets at the ends of a simulated `mtp2` channel, which repeats its last frame, hides
//! repetitions and loses some frames.

use std::collections::VecDeque;

use super::*;
use crate::link::level2::OCTET_TIME;
use crate::link::{LineEvent, LineFault};

const MESSAGES: u16 = 1500;
/// How many frames the driver takes before it refuses one.
const DRIVER_BUFFERS: usize = 32;

struct ChannelEnd {
    set: LinkSet,
    /// The first frame is on the line, and has `octets_left` to go.
    driver: VecDeque<Vec<u8>>,
    octets_left: usize,
    last_heard: Vec<u8>,
    frames_heard: u32,
    received: u16,
}

impl ChannelEnd {
    fn new(own: u32, adjacent: u32, now: Instant) -> Self {
        let endpoint = Endpoint::DahdiChannel(16);
        let config = config::LinkConfig { endpoint, ..link(Protocol::Mtp2, 0, 0) };
        let mut set = link_set(own, adjacent, &[config]);
        set.handle_connected(0, now);
        let (driver, octets_left, last_heard, frames_heard, received) = Default::default();
        Self { set, driver, octets_left, last_heard, frames_heard, received }
    }

    /// Sends one octet, and returns the frame that it completes.
    fn send_octet(&mut self, now: Instant) -> Option<Vec<u8>> {
        if self.set.poll_timeout().is_some_and(|due| due <= now) {
            self.set.handle_timeout(now);
        }
        while let Some(transmit) = self.set.poll_transmit(now) {
            self.driver.push_back(transmit.frame.to_vec());
        }
        assert!(self.driver.len() <= DRIVER_BUFFERS);
        while let Some(notice) = self.set.poll_notice() {
            assert!(matches!(notice, Notice::Up(_) | Notice::RoutesChanged), "{notice:?}");
        }
        if self.octets_left == 0 {
            self.octets_left = self.driver[0].len() + 1;
        }
        self.octets_left -= 1;
        match (self.octets_left, self.driver.len()) {
            (0, 1) => self.driver.front().cloned(),
            (0, _) => self.driver.pop_front(),
            _ => None,
        }
    }

    /// Once traffic flows, one frame in 300 is damaged, and 20 in 700 are lost to an overrun.
    fn hear(&mut self, frame: Vec<u8>, now: Instant) {
        self.frames_heard += u32::from(self.received > 0);
        if self.frames_heard % 300 == 299 {
            self.set.handle_line_event(0, LineEvent::Fault(LineFault::BadFrame), now);
        } else if self.frames_heard % 700 < 680 && frame != self.last_heard {
            if let Some(msu) = self.set.handle_frame(0, &frame, now) {
                assert_eq!(msu.payload[..2], self.received.to_be_bytes());
                self.received += 1;
            }
            self.last_heard = frame;
        }
    }
}

fn run(ends: &mut [ChannelEnd; 2], now: &mut Instant, seconds: u32) {
    for _ in 0..8000 * seconds {
        *now += OCTET_TIME;
        for from in 0..2 {
            if let Some(frame) = ends[from].send_octet(*now) {
                ends[1 - from].hear(frame, *now);
            }
        }
    }
}

#[test]
fn a_line_that_is_full_both_ways_delivers_everything_in_order_despite_its_losses() {
    let mut now = Instant::now();
    let mut ends = [ChannelEnd::new(OWN, ADJACENT, now), ChannelEnd::new(ADJACENT, OWN, now)];
    run(&mut ends, &mut now, 1);
    for serial in 0..MESSAGES {
        let payload = format!("{serial:04x} {}", "00".repeat(usize::from(serial % 40)));
        let unit = unit(5, HOME, BEHIND, 0, &payload);
        ends.iter_mut().for_each(|end| end.set.send(&Msu::parse(&unit).unwrap()).unwrap());
    }
    // The messages average 32.5 octets on the line, so without losses they would take 6.1 s.
    run(&mut ends, &mut now, 8);
    assert_eq!(ends.map(|end| (end.received, end.set.queued(0))), [(MESSAGES, 0); 2]);
}
