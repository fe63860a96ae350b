//! Whatever the neighbours and the operator do, each message that was accepted is delivered
//! once and in its circuit's order, or else counted as lost.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::rig::*;
use crate::link::{ConnectionId, DiscardPriority, LinkEvent};
use crate::testing::seeded;

const LINKS: usize = 4;

#[derive(Clone, Debug)]
enum ModelStep {
    Connect,
    Close,
    Say(&'static str),
    Damaged(&'static str, usize, u8),
    Read,
    Lock(bool),
    Send(u32),
    Wait(u64),
    Reload(u8),
}

fn step() -> impl Strategy<Value = ModelStep> {
    let message = select(
        &[
            "ASPUP",
            "ASPUP 11=1",
            "ASPDN",
            "ASPAC",
            "ASPAC b=1",
            "ASPAC b=2",
            "ASPIA",
            "ASPUP-ACK",
            "ASPAC-ACK",
            "ASPIA-ACK",
            "ASPDN-ACK",
            "NTFY alternate",
            "NTFY pending",
            "DUNA 12=2002",
            "DAVA 12=2002",
            "DRST 12=2002",
            "SCON 12=2002",
            "DAUD 12=1001",
            "DEREG-REQ 6=1",
        ][..],
    );
    prop_oneof![
        3 => Just(ModelStep::Connect),
        1 => Just(ModelStep::Close),
        4 => message.clone().prop_map(ModelStep::Say),
        1 => (message, any::<usize>(), 4..=255u8)
            .prop_map(|(m, at, to)| ModelStep::Damaged(m, at, to)),
        3 => Just(ModelStep::Read),
        1 => any::<bool>().prop_map(ModelStep::Lock),
        5 => (1..40u32).prop_map(ModelStep::Send),
        2 => select(&[10, 250, 2500][..]).prop_map(ModelStep::Wait),
        1 => (0..3u8).prop_map(ModelStep::Reload),
    ]
}

fn gateway(priority: u8) -> String {
    let changing = format!("{SGP}, registration = true, priority = {priority}");
    let links = [SGP, &changing, ASP, &SGP.replace("sgp", "ipsp")];
    // The limit is so low that much of the traffic passes through the backlog.
    format!("gateway.queue_limit = '4KiB'\n{}", pair("", &links))
}

#[derive(Default)]
struct Model {
    open: Vec<ConnectionId>,
    offered: u32,
    unaccounted: u64,
    latest: [u32; 16],
}

impl Model {
    fn read(&mut self, rig: &mut LinksRig, id: ConnectionId) {
        for number in rig.numbers(id) {
            let previous = std::mem::replace(&mut self.latest[number as usize % 16], number);
            assert!(previous < number, "#{number} follows #{previous}");
            self.unaccounted -= 1;
        }
    }

    fn close(&mut self, rig: &mut LinksRig, id: ConnectionId) {
        self.open.retain(|&other| other != id);
        rig.close(id);
    }

    fn take(&mut self, rig: &mut LinksRig, step: ModelStep, which: usize) {
        let link = rig.link("acme", which % LINKS);
        match (step, self.open.get(which % self.open.len().max(1)).copied()) {
            (ModelStep::Connect, _) => {
                let Some(id) = rig.links.handle_connected(link, 1, rig.now) else { return };
                for message in ["ASPUP", "ASPUP-ACK", "ASPAC", "ASPAC-ACK"] {
                    rig.say(id, message);
                }
                self.open.push(id);
            }
            (ModelStep::Lock(true), _) => rig.links.lock(link, rig.now),
            (ModelStep::Lock(false), _) => rig.links.unlock(link, rig.now),
            (ModelStep::Wait(milliseconds), _) => rig.wait(milliseconds),
            (ModelStep::Reload(priority), _) => rig.reload(&gateway(priority)),
            (ModelStep::Send(count), _) => (0..count).for_each(|_| {
                self.offered += 1;
                self.unaccounted +=
                    u64::from(rig.offer("acme", self.offered, DiscardPriority::Call).is_ok());
            }),
            (ModelStep::Close, Some(id)) => self.close(rig, id),
            (ModelStep::Read, Some(id)) => self.read(rig, id),
            (ModelStep::Say(message), Some(id)) => _ = rig.say(id, message),
            (ModelStep::Damaged(message, at, octet), Some(id)) => {
                let mut frame = frame(message);
                let at = at % frame.len();
                frame[at] = octet;
                rig.links.handle_frame(id, &frame, rig.now);
            }
            (_, None) => {}
        }
    }

    fn handle_events(&mut self, rig: &mut LinksRig) {
        while let Some(event) = rig.links.poll_event() {
            match event {
                LinkEvent::Lost { count, .. } => self.unaccounted -= count,
                LinkEvent::Close(id, _) => self.close(rig, id),
                _ => {}
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn nothing_is_reordered_repeated_or_lost_uncounted(steps in vec((step(), 0..64usize), 0..80)) {
        let (mut rig, mut model) = (LinksRig::new(&gateway(0)), Model::default());
        for (step, which) in steps {
            model.take(&mut rig, step, which);
            model.handle_events(&mut rig);
        }
        rig.links.shut_down(rig.now);
        rig.wait(3000);
        model.handle_events(&mut rig);
        prop_assert!(rig.links.is_shut_down());
        prop_assert_eq!(model.unaccounted, 0);
    }
}
