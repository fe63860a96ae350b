//! The gateway's core with an ASP on each M3UA link, in memory and on a clock that the caller sets.

use std::time::Instant;

use jiff::civil::{Date, date};

use super::{POINT_CODES, SGP_LINK};
use crate::config::gateway::Config;
use crate::config::link::Protocol;
use crate::gateway::{CompiledConfig, Event, Gateway, Observer};
use crate::link::ConnectionId;
use crate::wire::m3ua::{Encoder, Message, MessageType};
use crate::wire::mtp3::{Msu, PointCode};

pub struct Rig {
    pub gateway: Gateway,
    pub balance: MessageBalance,
    /// One connection for each link, in the order of the configuration.
    connections: Vec<ConnectionId>,
    frame: Vec<u8>,
    /// The last time that the gateway was told.
    now: Instant,
}

/// What the gateway has said of the messages that it handled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MessageBalance {
    /// How many were received or generated.
    pub entered: u64,
    pub sent: u64,
    /// How many were absorbed, discarded or dropped.
    pub stopped: u64,
}

impl Observer for MessageBalance {
    fn observe(&mut self, event: Event<'_>) {
        match event {
            Event::Received { .. } | Event::Generated { .. } => self.entered += 1,
            Event::Sent { .. } => self.sent += 1,
            Event::Absorbed { .. } | Event::Discarded { .. } | Event::Dropped { .. } => {
                self.stopped += 1;
            }
            Event::Report { .. } | Event::ForeignLabel { .. } => {}
        }
    }
}

impl MessageBalance {
    pub fn holds(self) -> bool {
        self.entered == self.sent + self.stopped
    }
}

impl Rig {
    pub const POINT_CODE: PointCode = PointCode::from_low_bits(500);
    pub const TODAY: Date = date(2030, 1, 1);

    /// The keys of a link on which the gateway is an SGP.
    pub const M3UA: &str = SGP_LINK;

    /// A gateway between the two ends of a [`SimulatedTrunk`](super::SimulatedTrunk). `switch` holds
    /// further keys of the switch, which has an M3UA link. `profile` and `link` are the peer's.
    pub fn config(switch: &str, profile: &str, link: &str) -> Config {
        Self::config_with_files(switch, &[("acme.toml", profile)], link)
    }

    /// The same, from the profile `acme.toml` and the files that it names, each with its text.
    pub fn config_with_files(switch: &str, files: &[(&str, &str)], link: &str) -> Config {
        let ([home, acme], own, m3ua) = (POINT_CODES, Self::POINT_CODE, Self::M3UA);
        let gateway = format!(
            "[gateway]\npoint_code = {own}\n\
             [[switch]]\nname = 'home'\npoint_codes = [{home}]\n{switch}\n[[switch.link]]\n{m3ua}\n\
             [[peer]]\nname = 'acme'\npoint_codes = [{acme}]\nprofile = 'acme.toml'\n\
             [[peer.link]]\n{link}"
        );
        super::built_in(&gateway, files)
    }

    pub fn new(config: Config, now: Instant) -> Self {
        let gateway = Gateway::new(config, now, Self::TODAY);
        let balance = MessageBalance::default();
        let connections = vec![ConnectionId::default(); gateway.links().links().count()];
        let mut rig = Self { gateway, balance, connections, frame: Vec::new(), now };
        (0..rig.connections.len()).for_each(|link| rig.connect(link, now));
        rig
    }

    /// The neighbour closes its connection.
    pub fn disconnect(&mut self, link: usize, now: Instant) {
        self.now = now;
        self.gateway.links_mut().handle_closed(self.connections[link], now);
    }

    /// The neighbour closes its connection if it has one, and makes another.
    pub fn reconnect(&mut self, link: usize, now: Instant) {
        self.disconnect(link, now);
        self.connect(link, now);
    }

    /// The neighbour connects and, on an M3UA link, activates its ASP.
    fn connect(&mut self, link: usize, now: Instant) {
        let status = self.gateway.links().links().nth(link).expect("the rig has this link");
        let (id, is_m3ua) = (status.id, matches!(status.config.protocol, Protocol::M3ua(_)));
        let connection = self.gateway.links_mut().handle_connected(id, 1, now);
        self.connections[link] = connection.expect("an idle link accepts a connection");
        for request in [MessageType::ASPUP, MessageType::ASPAC].into_iter().filter(|_| is_m3ua) {
            let mut frame = Vec::new();
            Encoder::new(&mut frame, request);
            self.send_frame(link, &frame, now);
        }
    }

    /// The neighbour on an M3UA link sends a message.
    pub fn send(&mut self, link: usize, msu: &Msu, now: Instant) {
        self.now = now;
        self.frame.clear();
        Encoder::new(&mut self.frame, MessageType::DATA).protocol_data(&msu.into());
        self.gateway.handle_frame(self.connections[link], &self.frame, now, &mut self.balance);
    }

    pub fn send_frame(&mut self, link: usize, frame: &[u8], now: Instant) {
        self.now = now;
        self.gateway.handle_frame(self.connections[link], frame, now, &mut self.balance);
    }

    pub fn reconfigure(&mut self, config: Config, now: Instant) {
        self.gateway.reconfigure(CompiledConfig::new(config), now, &mut self.balance);
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.now = now;
        self.gateway.handle_timeout(now, &mut self.balance);
    }

    /// Gives `receive` each user part's message that waits on an M3UA link.
    pub fn drain(&mut self, mut receive: impl FnMut(usize, &Msu)) {
        self.drain_frames(|link, frame| {
            let data = Message::parse(frame).and_then(|m| m.parameters().protocol_data());
            data.ok().and_then(|data| data.msu()).inspect(|msu| receive(link, msu));
        });
    }

    pub fn drain_frames(&mut self, mut receive: impl FnMut(usize, &[u8])) {
        let links = self.gateway.links_mut();
        while links.poll_event().is_some() || links.poll_writable(self.now).is_some() {}
        for (link, &connection) in self.connections.iter().enumerate() {
            if let Some(outbox) = links.outbox(connection) {
                outbox.frames().for_each(|(_, frame)| receive(link, frame));
                outbox.advance(outbox.len());
            }
        }
    }
}
