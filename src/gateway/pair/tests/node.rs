//! One gateway of a pair in memory, with an ASP for each exchange that is attached to it.

use std::collections::{BTreeMap, VecDeque};
use std::time::Instant;

use crate::circuit::{CallMark, Report};
use crate::config::gateway::Config;
use crate::config::load_from_memory;
use crate::gateway::{CompiledConfig, Event, Gateway, Observer, PairEvent, Role};
use crate::link::{ConnectionId, DropReason, LinkEvent, LinkId};
use crate::rules::testing::TODAY;
use crate::testing::hex;
use crate::wire::m3ua::{Encoder, MessageType, ProtocolData};

pub const HOME: u32 = 1001;
pub const ACME: u32 = 2002;
pub const BETA: u32 = 3003;
const NAMES: [(u32, &str); 3] = [(HOME, "home"), (ACME, "acme"), (BETA, "beta")];

/// A gateway file with the switch `home` and the peers `acme` and `beta`.
#[derive(Clone, Copy)]
pub struct PairFiles {
    pub top: &'static str,
    pub mate: &'static str,
    /// Further keys of acme's link, and of its profile.
    pub link: &'static str,
    pub profile: &'static str,
    pub acme: &'static str,
    pub beta: &'static str,
}

impl PairFiles {
    pub const LISTENS: Self = Self {
        top: "",
        mate: "mate = { listen = '127.0.0.1:2910' }",
        link: "",
        profile: "",
        acme: "2002",
        beta: "3003",
    };
    pub const CONNECTS: Self =
        Self { mate: "mate = { connect = '127.0.0.1:2910' }", ..Self::LISTENS };

    pub fn load(self) -> Config {
        let Self { top, mate, link, profile, acme, beta } = self;
        let plain = "listen = '127.0.0.1:0'";
        let text = format!(
            "{mate}\n{top}
            [[switch]]\nname = 'home'\npoint_codes = [{HOME}]\n[[switch.link]]\n{plain}
            [[peer]]\nname = 'acme'\npoint_codes = [{acme}]\nprofile = 'acme.toml'
            [[peer.link]]\n{plain}\n{link}
            [[peer]]\nname = 'beta'\npoint_codes = [{beta}]\nprofile = 'beta.toml'
            [[peer.link]]\n{plain}"
        );
        let profile = format!("interface = 'A'\n{profile}");
        let files =
            [("varco.toml", &*text), ("acme.toml", &profile), ("beta.toml", "interface='A'")];
        load_from_memory(&files).unwrap_or_else(|errors| panic!("{errors}")).value
    }
}

/// What a gateway has told of its work.
#[derive(Debug, Default)]
pub struct PairTally {
    pub received: u64,
    /// The stories that have begun and not ended.
    pub open: i64,
    pub attempts: u64,
    /// The messages that were lost on a link, and those that found no route or no room.
    pub link_lost: u64,
    pub dropped: u64,
    pub hits: Vec<String>,
    pub refusals: Vec<String>,
    pub events: Vec<PairEvent>,
}

impl Observer for PairTally {
    fn observe(&mut self, event: Event<'_>) {
        match event {
            Event::Received { .. } => {
                (self.received, self.open) = (self.received + 1, self.open + 1)
            }
            Event::Generated { .. } => self.open += 1,
            Event::Sent { .. } | Event::Absorbed { .. } | Event::Discarded { .. } => self.open -= 1,
            Event::Dropped { .. } => (self.dropped, self.open) = (self.dropped + 1, self.open - 1),
            Event::Report { report: Report::Hit { hit, .. }, .. } => {
                self.hits.push(hit.rule.to_string());
            }
            Event::Report { report: Report::Call { mark: CallMark::Attempt, .. }, .. } => {
                self.attempts += 1;
            }
            _ => {}
        }
        assert!((0..=1).contains(&self.open), "{event:?}");
    }
}

/// An exchange's end of its link to one gateway.
pub struct AttachedAsp {
    pub connection: ConnectionId,
    /// The frames that the exchange has written, and the gateway has not read.
    pub written: VecDeque<Vec<u8>>,
    /// The most frames that the exchange reads in a millisecond.
    pub read_rate: usize,
}

pub struct PairNode {
    pub gateway: Gateway,
    pub tally: PairTally,
    pub asps: BTreeMap<u32, AttachedAsp>,
    /// The process is kept from running.
    pub is_frozen: bool,
}

impl PairNode {
    pub fn new(files: PairFiles, now: Instant) -> Self {
        let gateway = Gateway::new(files.load(), now, TODAY);
        Self { gateway, tally: PairTally::default(), asps: BTreeMap::new(), is_frozen: false }
    }

    pub fn role(&self) -> Role {
        self.gateway.pair_status().map_or(Role::Alone, |status| status.role)
    }

    pub fn link(&self, name: &str) -> Option<LinkId> {
        let owner = self.gateway.config().find(name)?;
        self.gateway.links().links().find(|link| link.neighbour == owner).map(|link| link.id)
    }

    pub fn attach(&mut self, code: u32, now: Instant) {
        let &(_, name) = NAMES.iter().find(|&&(known, _)| known == code).unwrap();
        let link = self.link(name).unwrap();
        let connection = self.gateway.links_mut().handle_connected(link, 1, now).unwrap();
        for request in ["01000301 00000008", "01000401 00000008"] {
            self.handle_frame(connection, &hex(request), now);
        }
        let asp = AttachedAsp { connection, written: VecDeque::new(), read_rate: usize::MAX };
        self.asps.insert(code, asp);
    }

    pub fn detach(&mut self, code: u32, now: Instant) {
        let asp = self.asps.remove(&code).unwrap();
        self.gateway.links_mut().handle_closed(asp.connection, now);
    }

    pub fn write(&mut self, link_of: u32, data: ProtocolData) {
        let mut frame = Vec::new();
        Encoder::new(&mut frame, MessageType::DATA).protocol_data(&data);
        self.asps.get_mut(&link_of).unwrap().written.push_back(frame);
    }

    pub fn handle_frame(&mut self, connection: ConnectionId, frame: &[u8], now: Instant) {
        self.gateway.handle_frame(connection, frame, now, &mut self.tally);
    }

    pub fn reload(&mut self, files: PairFiles, now: Instant) {
        self.gateway.reconfigure(CompiledConfig::new(files.load()), now, &mut self.tally);
    }

    /// Reads what the exchanges have written, as far as the gateway will, and runs the timers.
    pub fn run(&mut self, now: Instant) {
        for asp in self.asps.values_mut() {
            while self.gateway.links().mate().may_read(asp.connection)
                && let Some(frame) = asp.written.pop_front()
            {
                self.gateway.handle_frame(asp.connection, &frame, now, &mut self.tally);
            }
        }
        if self.gateway.poll_timeout().is_some_and(|due| due <= now) {
            self.gateway.handle_timeout(now, &mut self.tally);
        }
        while self.gateway.links_mut().poll_writable(now).is_some() {}
        self.tally.events.extend(std::iter::from_fn(|| self.gateway.poll_pair_event()));
    }

    /// Takes so many frames from a connection's outbox.
    pub fn take(&mut self, connection: ConnectionId, count: usize) -> Vec<Vec<u8>> {
        let Some(outbox) = self.gateway.links_mut().outbox(connection) else { return Vec::new() };
        let frames: Vec<_> = outbox.frames().take(count).map(|(_, frame)| frame.to_vec()).collect();
        outbox.advance(frames.iter().map(Vec::len).sum());
        frames
    }

    /// Notes the links' events, and returns the connections that must be closed.
    pub fn poll_closes(&mut self) -> Vec<ConnectionId> {
        let mut closes = Vec::new();
        while let Some(event) = self.gateway.links_mut().poll_event() {
            match event {
                LinkEvent::Close(connection, _) => closes.push(connection),
                LinkEvent::Lost { reason, count, .. } => {
                    assert_eq!(reason, DropReason::LinkLost);
                    self.tally.link_lost += count;
                }
                LinkEvent::Refused { why, .. } => self.tally.refusals.push(why.to_string()),
                _ => {}
            }
        }
        closes
    }
}
