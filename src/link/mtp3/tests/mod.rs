//! A link set on a fake clock, facing a neighbour whose octets are written out by hand.

mod alignment;
mod diversion;
mod errors;
mod line;
mod m2pa;
mod management;
mod mtp2;
mod noisy_line;
mod pair;
mod proxy;
mod restart;

use std::time::{Duration, Instant};

use tracing::Span;

use super::notice::Notice;
use super::set::LinkSet;
use super::settings::LinkSetSettings;
use crate::config::link::{self as config, Endpoint, Mtp, Protocol};
use crate::config::mtp_timers::{MtpTimer, MtpTimers};
use crate::link::DropReason;
use crate::link::reason::DownReason;
use crate::testing::hex;
use crate::wire::mtp3::{Msu, NetworkIndicator, PointCode};

const OWN: u32 = 500;
const ADJACENT: u32 = 2002;
const BEHIND: u32 = 2003;
const HOME: u32 = 1001;

type LinkKind = fn(Mtp) -> Protocol;

fn point(value: u32) -> PointCode {
    PointCode::new(value).unwrap()
}

fn link(kind: LinkKind, slc: u8, priority: u8) -> config::LinkConfig {
    config::LinkConfig {
        dscp: config::Dscp::default(),
        name: slc.to_string(),
        priority,
        network_indicator: NetworkIndicator::NATIONAL,
        protocol: kind(Mtp { slc }),
        endpoint: Endpoint::Socket("unused".into()),
    }
}

/// The scripted neighbour sends no SLTM unless a test says so, and none is awaited.
fn settings(own: u32, adjacent: u32) -> LinkSetSettings {
    let mut timers = MtpTimers::default();
    timers[MtpTimer::NeighbourTest] = Duration::ZERO;
    LinkSetSettings {
        own: point(own),
        is_proxy: false,
        adjacent: point(adjacent),
        speaks_for: vec![point(adjacent), point(BEHIND)],
        queue_limit: 64_000,
        timers,
    }
}

fn link_set(own: u32, adjacent: u32, links: &[config::LinkConfig]) -> LinkSet {
    let mut set = LinkSet::new(settings(own, adjacent), Span::none());
    links.iter().for_each(|link| set.add_link(link, Span::none()));
    set
}

/// A national message, from its service octet on.
fn unit(service: u8, opc: u32, dpc: u32, sls: u8, payload: &str) -> Vec<u8> {
    let label = dpc | opc << 14 | u32::from(sls) << 28;
    [&[0x80 | service][..], &label.to_le_bytes(), &hex(payload)].concat()
}

/// A management message as the gateway sends it.
fn ours(slc: u8, payload: &str) -> Vec<u8> {
    unit(0, OWN, ADJACENT, slc, payload)
}

/// A management message as the neighbour sends it.
fn theirs(slc: u8, payload: &str) -> Vec<u8> {
    unit(0, ADJACENT, OWN, slc, payload)
}

/// An ISUP message towards the neighbour, told from others by `mark`.
fn traffic(sls: u8, mark: u8) -> Vec<u8> {
    unit(5, HOME, ADJACENT, sls, &format!("{mark:02x} 00 09 00"))
}

fn sltm(slc: u8) -> Vec<u8> {
    unit(1, OWN, ADJACENT, slc, &format!("11 60 766172636f {slc:02x}"))
}

fn slta(slc: u8) -> Vec<u8> {
    unit(1, ADJACENT, OWN, slc, &format!("21 60 766172636f {slc:02x}"))
}

fn m2pa_frame(kind: u8, bsn: u32, fsn: u32, body: &[u8]) -> Vec<u8> {
    let numbers = [16 + body.len() as u32, bsn, fsn].map(u32::to_be_bytes);
    [&[1, 0, 11, kind], numbers.as_flattened(), body].concat()
}

const NOTHING: [Vec<u8>; 0] = [];
const FIRST: u32 = 0xFF_FFFF;

/// The far end of one link.
struct FarEnd {
    /// What the set has sent and the test has not looked at, with its stream.
    frames: Vec<(u16, Vec<u8>)>,
    /// M2PA's numbers.
    bsn: u32,
    fsn: u32,
}

struct SetRig {
    set: LinkSet,
    now: Instant,
    ends: [FarEnd; 3],
    notices: Vec<Notice>,
}

impl SetRig {
    fn new(links: &[config::LinkConfig]) -> Self {
        Self {
            set: link_set(OWN, ADJACENT, links),
            now: Instant::now(),
            ends: [(); 3].map(|()| FarEnd { frames: Vec::new(), bsn: FIRST, fsn: FIRST }),
            notices: Vec::new(),
        }
    }

    /// So many M2PA links of one priority, of which none is connected.
    fn m2pa(count: u8) -> Self {
        Self::new(&(0..count).map(|slc| link(Protocol::M2pa, slc, 0)).collect::<Vec<_>>())
    }

    /// So many M2PA links of one priority, all carrying traffic, with nothing outstanding.
    fn in_service(count: u8) -> Self {
        let mut rig = Self::m2pa(count);
        (0..count).for_each(|slc| rig.activate(slc));
        rig.receive(0, &theirs(0, "17"));
        (0..count).for_each(|slc| drop(rig.take(slc)));
        assert_eq!(rig.set.priority(), Some(0));
        rig.notices.clear();
        rig
    }

    /// Reloads with the default timers, but for these, which are given in milliseconds.
    fn set_timers(&mut self, changes: &[(MtpTimer, u64)]) {
        let mut timers = MtpTimers::default();
        changes.iter().for_each(|&(timer, time)| timers[timer] = Duration::from_millis(time));
        self.set.configure(LinkSetSettings { timers, ..settings(OWN, ADJACENT) });
    }

    /// Calls the set, and drains it as the stack does.
    fn with<T>(&mut self, call: impl FnOnce(&mut LinkSet, Instant) -> T) -> T {
        let result = call(&mut self.set, self.now);
        while let Some(transmit) = self.set.poll_transmit(self.now) {
            let end = &mut self.ends[usize::from(transmit.slc)];
            end.frames.push((transmit.stream, transmit.frame.to_vec()));
        }
        self.notices.extend(std::iter::from_fn(|| self.set.poll_notice()));
        result
    }

    /// Jumps from deadline to deadline.
    fn wait(&mut self, milliseconds: u64) {
        let end = self.now + Duration::from_millis(milliseconds);
        while let Some(deadline) = self.set.poll_timeout().filter(|&deadline| deadline <= end) {
            self.now = deadline.max(self.now);
            self.with(LinkSet::handle_timeout);
            assert!(self.set.poll_timeout().is_none_or(|next| next > self.now), "it would spin");
        }
        self.now = end;
    }

    fn connect(&mut self, slc: u8) {
        self.ends[usize::from(slc)] = FarEnd { frames: Vec::new(), bsn: FIRST, fsn: FIRST };
        self.with(|set, now| set.handle_connected(slc, now));
    }

    fn close(&mut self, slc: u8) {
        self.with(|set, now| set.handle_closed(slc, now));
    }

    /// Gives the set a frame, and says whether a user part's message came of it.
    fn frame(&mut self, slc: u8, frame: &[u8]) -> bool {
        self.with(|set, now| set.handle_frame(slc, frame, now).is_some())
    }

    fn frames(&mut self, slc: u8) -> Vec<(u16, Vec<u8>)> {
        std::mem::take(&mut self.ends[usize::from(slc)].frames)
    }

    fn try_send(&mut self, unit: &[u8]) -> Result<(), DropReason> {
        self.with(|set, _| set.send(&Msu::parse(unit).unwrap()))
    }

    fn send(&mut self, sls: u8, mark: u8) {
        self.try_send(&traffic(sls, mark)).unwrap();
    }

    fn notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    fn status(&mut self, slc: u8, state: u8) {
        let FarEnd { bsn, fsn, .. } = self.ends[usize::from(slc)];
        self.frame(slc, &m2pa_frame(2, bsn, fsn, &[0, 0, 0, state]));
    }

    /// Gives the set a message on an M2PA link.
    fn receive(&mut self, slc: u8, unit: &[u8]) -> bool {
        let end = &mut self.ends[usize::from(slc)];
        end.fsn = (end.fsn + 1) & FIRST;
        let frame = m2pa_frame(1, end.bsn, end.fsn, &[&[0], unit].concat());
        self.frame(slc, &frame)
    }

    /// The messages sent on an M2PA link, which stay unacknowledged.
    fn peek(&mut self, slc: u8) -> Vec<Vec<u8>> {
        let frames = self.frames(slc).into_iter().map(|(_, frame)| frame);
        let data = frames.filter(|frame| frame[3] == 1 && frame.len() > 16);
        data.map(|frame| frame[17..].to_vec()).collect()
    }

    /// The same, but they are acknowledged.
    fn take(&mut self, slc: u8) -> Vec<Vec<u8>> {
        let units = self.peek(slc);
        self.acknowledge(slc, units.len() as u32);
        units
    }

    fn acknowledge(&mut self, slc: u8, count: u32) {
        let end = &mut self.ends[usize::from(slc)];
        end.bsn = (end.bsn + count) & FIRST;
        let frame = m2pa_frame(1, end.bsn, end.fsn, &[]);
        self.frame(slc, &frame);
    }

    /// Aligns an M2PA link, as far as the gateway's link test.
    fn align(&mut self, slc: u8) {
        self.connect(slc);
        [9, 1, 3, 4].into_iter().for_each(|state| self.status(slc, state));
        self.wait(500);
        assert_eq!(self.take(slc), [sltm(slc)]);
    }

    fn activate(&mut self, slc: u8) {
        self.align(slc);
        self.receive(slc, &slta(slc));
    }
}
