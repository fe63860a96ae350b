//! The link layers' parsers and state machines.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::script::{FuzzStep, steps};
use crate::config::gateway::{Config, NeighbourId};
use crate::lab::{POINT_CODES, Rig, built_in, national};
use crate::link::DiscardPriority;
use crate::wire::mtp3::{Label, Management, ServiceIndicator, Test};
use crate::wire::{m2pa, m3ua, mtp2};

const PROFILE: &str = "interface = 'A'";

/// The peer's link in a rig, on which the input arrives.
const PEER: usize = 1;

static M3UA: LazyLock<Config> = LazyLock::new(|| {
    Rig::config("", PROFILE, &format!("{}\nrouting_context = 2\nregistration = true", Rig::M3UA))
});

static M2PA: LazyLock<[Config; 2]> =
    LazyLock::new(|| facing("protocol = 'm2pa'\ntransport = 'tcp'\nlisten = '127.0.0.1:0'"));

static MTP2: LazyLock<[Config; 2]> = LazyLock::new(|| facing("protocol = 'mtp2'\nsocket = 'link'"));

/// Any frames from two active ASPs.
pub fn m3ua(input: &[u8]) {
    let mut now = Instant::now();
    let mut rig = Rig::new(M3UA.clone(), now);
    for FuzzStep { pause, choice, octets } in steps(input) {
        now += pause;
        rig.handle_timeout(now);
        rig.send_frame(usize::from(choice & 1), octets, now);
        rig.drain_frames(|_, frame| {
            assert_eq!(m3ua::frame_len(frame), Ok(Some(frame.len())));
            m3ua::Message::parse(frame).expect("what we send parses");
        });
    }
}

/// Any frames, among those of a far end that keeps to the protocol.
pub fn m2pa(input: &[u8]) {
    FacingPair::new(&M2PA, |frame| m2pa::Message::parse(frame).is_ok()).inject_frames(input);
}

/// The same for signal units, each with its two check octets.
pub fn mtp2(input: &[u8]) {
    let parses = |frame: &[u8]| mtp2::SignalUnit::parse(&frame[..frame.len() - 2]).is_ok();
    FacingPair::new(&MTP2, parses).inject_frames(input);
}

/// Any management and test messages, on a link that is in service.
pub fn mtp3(input: &[u8]) {
    let mut pair = FacingPair::new(&M2PA, |frame| m2pa::Message::parse(frame).is_ok());
    pair.align();
    for FuzzStep { pause, choice, octets } in steps(input) {
        let _ = (Management::parse(octets), Test::parse(octets));
        let label = Label { opc: POINT_CODES[PEER], dpc: Rig::POINT_CODE, sls: choice >> 1 };
        let msu = national(label, ServiceIndicator(choice & 1), octets);
        // An earlier step may have taken the link down.
        let _ = pair.far.gateway.links_mut().send(
            NeighbourId(0),
            NeighbourId(0),
            &msu,
            DiscardPriority::Call,
            pair.now,
        );
        pair.wait(pause);
    }
}

/// A rig's configuration, and that of a far end for its peer's link.
fn facing(link: &str) -> [Config; 2] {
    let (own, adjacent) = (POINT_CODES[PEER], Rig::POINT_CODE);
    let far = format!(
        "[gateway]\npoint_code = {own}\n\
         [[switch]]\nname = 'near'\npoint_codes = [{adjacent}]\n[[switch.link]]\n{link}"
    );
    [Rig::config("", PROFILE, link), built_in(&far, &[])]
}

/// An MTP link between the gateway under test and a second one.
struct FacingPair {
    near: Rig,
    far: Rig,
    parses: fn(&[u8]) -> bool,
    now: Instant,
}

impl FacingPair {
    fn new(configs: &[Config; 2], parses: fn(&[u8]) -> bool) -> Self {
        let now = Instant::now();
        let [near, far] = configs.clone().map(|config| Rig::new(config, now));
        Self { near, far, parses, now }
    }

    fn align(&mut self) {
        let is_up = (0..200).any(|_| {
            self.wait(Duration::from_millis(100));
            self.near.gateway.links().is_ready()
        });
        assert!(is_up, "two gateways align");
    }

    /// The first octet says whether the link is in service before the frames begin.
    fn inject_frames(mut self, input: &[u8]) {
        let Some((first, script)) = input.split_first() else { return };
        if first & 1 == 1 {
            self.align();
        }
        for FuzzStep { pause, octets, .. } in steps(script) {
            self.near.send_frame(PEER, octets, self.now);
            self.wait(pause);
        }
    }

    fn wait(&mut self, pause: Duration) {
        self.now += pause;
        let Self { near, far, parses, now } = self;
        near.handle_timeout(*now);
        far.handle_timeout(*now);
        for _ in 0..2 {
            far.drain_frames(|_, frame| near.send_frame(PEER, frame, *now));
            near.drain_frames(|link, frame| {
                if link == PEER {
                    assert!(parses(frame), "we sent {frame:02x?}");
                    far.send_frame(0, frame, *now);
                }
            });
        }
    }
}
