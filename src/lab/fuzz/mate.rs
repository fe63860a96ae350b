//! The mate link, and the roles that follow from it.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::script::{FuzzStep, steps};
use crate::config::gateway::Config;
use crate::lab::{POINT_CODES, Rig, national};
use crate::wire::m3ua;
use crate::wire::mtp3::{Label, ServiceIndicator};

/// The rig's links.
const SWITCH: usize = 0;
const PEER: usize = 1;
const MATE: usize = 2;

/// An acknowledgement of unblocking, which crosses whatever state its circuit is in.
const PROBE: [u8; 3] = [0xFF, 0x0F, 0x16];

static CONFIG: LazyLock<Config> = LazyLock::new(|| {
    Rig::config("", "interface = 'A'", &format!("{}\n[mate]\nlisten = '127.0.0.1:0'", Rig::M3UA))
});

/// Any frames from the mate, among calls, reloads and the loss of any link. Once the mate has
/// fallen silent, the gateway works alone.
pub fn mate(input: &[u8]) {
    let mut now = Instant::now();
    let mut rig = Rig::new(CONFIG.clone(), now);
    for FuzzStep { pause, choice, octets } in steps(input) {
        now += pause;
        rig.handle_timeout(now);
        let end = usize::from(choice & 1);
        match choice >> 1 {
            0..=2 => rig.send_frame(MATE, octets, now),
            3 => send_isup(&mut rig, end, octets, now),
            4 => rig.disconnect(end, now),
            5 => rig.reconnect(end, now),
            6 => rig.reconnect(MATE, now),
            _ => rig.reconfigure(CONFIG.clone(), now),
        }
        rig.drain_frames(|_, frame| _ = m3ua::Message::parse(frame).expect("what we send parses"));
        assert!(rig.balance.holds(), "{:?}", rig.balance);
    }

    [SWITCH, PEER].into_iter().for_each(|end| rig.reconnect(end, now));
    for _ in 0..4 {
        now += Duration::from_secs(1);
        rig.handle_timeout(now);
        rig.drain_frames(|_, _| {});
    }
    send_isup(&mut rig, SWITCH, &PROBE, now);
    let mut arrived = Vec::new();
    rig.drain(|link, msu| arrived.push((link, msu.payload.to_vec())));
    assert_eq!(arrived, [(PEER, PROBE.to_vec())]);
}

fn send_isup(rig: &mut Rig, from: usize, message: &[u8], now: Instant) {
    let label = Label { opc: POINT_CODES[from], dpc: POINT_CODES[1 - from], sls: 1 };
    rig.send(from, &national(label, ServiceIndicator::ISUP, message), now);
}
