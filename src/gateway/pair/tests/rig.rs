//! Two gateways, the link between them and their exchanges, on a clock that moves a millisecond at
//! a time.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::node::{ACME, BETA, HOME, PairFiles, PairNode};
use crate::gateway::Role;
use crate::link::ConnectionId;
use crate::wire::m3ua::{Message, MessageType, ProtocolData};
use crate::wire::mtp3::{NetworkIndicator, ServiceIndicator};

/// The gateway that listens, and the one that connects.
pub const FIRST: usize = 0;
pub const SECOND: usize = 1;

pub const NOTHING: [Vec<u8>; 0] = [];

/// One connection between the gateways. Each array is by the gateway that sends.
pub struct MateWire {
    ends: [Option<ConnectionId>; 2],
    /// Each frame on its way, with its time of arrival. `None` is the end of the stream.
    in_flight: [VecDeque<(u64, Option<Vec<u8>>)>; 2],
    /// Nothing more arrives, and nothing says so.
    pub is_severed: [bool; 2],
}

/// A frame that has reached an exchange.
#[derive(Clone, Debug)]
pub struct ArrivedFrame {
    pub at: u64,
    pub gateway: usize,
    pub exchange: u32,
    pub frame: Vec<u8>,
}

pub struct PairRig {
    start: Instant,
    /// The time, in milliseconds.
    pub clock: u64,
    pub nodes: [PairNode; 2],
    pub wire: Option<MateWire>,
    /// The delay of the mate link, and the most frames that it takes in a millisecond.
    pub mate_delay: u64,
    pub mate_rate: usize,
    /// The delay from each gateway to the exchanges.
    pub delays: [u64; 2],
    arrived: Vec<ArrivedFrame>,
}

pub fn isup(opc: u32, dpc: u32, payload: &[u8]) -> ProtocolData<'_> {
    let (service, network) = (ServiceIndicator::ISUP, NetworkIndicator::NATIONAL);
    ProtocolData { opc, dpc, service, network, priority: 0, sls: 1, payload }
}

impl PairRig {
    /// Two gateways that have started together, with nothing attached and no link between them.
    pub fn apart(files: [PairFiles; 2]) -> Self {
        let start = Instant::now();
        Self {
            start,
            clock: 0,
            nodes: files.map(|files| PairNode::new(files, start)),
            wire: None,
            mate_delay: 1,
            mate_rate: usize::MAX,
            delays: [0; 2],
            arrived: Vec::new(),
        }
    }

    /// A pair of which the first is active, with every exchange attached to both.
    pub fn linked(top: &'static str, profile: &'static str) -> Self {
        let files = [PairFiles::LISTENS, PairFiles::CONNECTS];
        Self::linked_with(files.map(|files| PairFiles { top, profile, ..files }))
    }

    pub fn linked_with(files: [PairFiles; 2]) -> Self {
        let mut rig = Self::apart(files);
        [FIRST, SECOND].into_iter().for_each(|gateway| rig.attach_all(gateway));
        rig.connect();
        rig.wait(500);
        assert_eq!(rig.roles(), [Role::Active, Role::Standby]);
        rig.arrived.clear();
        rig
    }

    pub fn now(&self) -> Instant {
        self.start + Duration::from_millis(self.clock)
    }

    pub fn roles(&self) -> [Role; 2] {
        self.nodes.each_ref().map(PairNode::role)
    }

    pub fn link_lost(&self) -> u64 {
        self.nodes.iter().map(|node| node.tally.link_lost).sum()
    }

    pub fn attach(&mut self, gateway: usize, code: u32) {
        let now = self.now();
        self.nodes[gateway].attach(code, now);
    }

    pub fn attach_all(&mut self, gateway: usize) {
        [HOME, ACME, BETA].into_iter().for_each(|code| self.attach(gateway, code));
    }

    pub fn detach(&mut self, gateway: usize, code: u32) {
        let now = self.now();
        self.nodes[gateway].detach(code, now);
    }

    pub fn reload(&mut self, gateway: usize, files: PairFiles) {
        let now = self.now();
        self.nodes[gateway].reload(files, now);
    }

    pub fn stop(&mut self, gateway: usize) {
        let now = self.now();
        let node = &mut self.nodes[gateway];
        node.gateway.shut_down(now, &mut node.tally);
    }

    /// Ends a gateway's process at once, and starts another with nothing attached.
    pub fn restart(&mut self, gateway: usize, files: PairFiles) {
        self.hang_up(gateway);
        self.nodes[gateway] = PairNode::new(files, self.now());
    }

    /// Makes a new connection between the gateways. One that refuses it closes it.
    pub fn connect(&mut self) {
        self.cut();
        let now = self.now();
        let ends = self.nodes.each_mut().map(|node| {
            let link = node.link("mate")?;
            node.gateway.links_mut().handle_connected(link, 1, now)
        });
        let in_flight = ends.map(|end| end.is_none().then_some((0, None)).into_iter().collect());
        self.wire = Some(MateWire { ends, in_flight, is_severed: [false; 2] });
    }

    /// Resets the connection at both ends, with whatever is on it.
    pub fn cut(&mut self) {
        let (now, ends) = (self.now(), self.wire.take().map_or([None; 2], |wire| wire.ends));
        for (node, end) in self.nodes.iter_mut().zip(ends) {
            end.inspect(|&end| node.gateway.links_mut().handle_closed(end, now));
        }
    }

    /// An exchange writes an ISUP message on its link to one gateway.
    pub fn send(&mut self, gateway: usize, from: u32, to: u32, payload: &[u8]) {
        self.nodes[gateway].write(from, isup(from, to, payload));
    }

    pub fn wait(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds {
            self.clock += 1;
            for gateway in [FIRST, SECOND] {
                if !self.nodes[gateway].is_frozen {
                    self.run(gateway);
                }
            }
        }
    }

    /// Takes the frames of these kinds that have reached an exchange, in the order of arrival.
    pub fn frames(&mut self, exchange: u32, kinds: &[MessageType]) -> Vec<ArrivedFrame> {
        let is_wanted = |it: &mut ArrivedFrame| {
            let kind = Message::parse(&it.frame).unwrap().kind();
            it.exchange == exchange && it.at <= self.clock && kinds.contains(&kind)
        };
        let mut frames: Vec<_> = self.arrived.extract_if(.., is_wanted).collect();
        frames.sort_by_key(|frame| frame.at);
        frames
    }

    /// Takes the payloads that have reached an exchange, by either gateway.
    pub fn received(&mut self, exchange: u32) -> Vec<Vec<u8>> {
        let frames = self.frames(exchange, &[MessageType::DATA]);
        frames.iter().map(|frame| frame.data().payload.to_vec()).collect()
    }

    fn run(&mut self, gateway: usize) {
        let now = self.now();
        self.read_wire(gateway);
        self.nodes[gateway].run(now);
        let closes = self.nodes[gateway].poll_closes();
        let rate_of = |id, rate| if closes.contains(&id) { usize::MAX } else { rate };

        let node = &mut self.nodes[gateway];
        let asps = node.asps.iter().map(|(&code, asp)| (code, asp.connection, asp.read_rate));
        for (exchange, connection, rate) in asps.collect::<Vec<_>>() {
            let at = self.clock + self.delays[gateway];
            let frames = node.take(connection, rate_of(connection, rate)).into_iter();
            self.arrived.extend(frames.map(|frame| ArrivedFrame { at, gateway, exchange, frame }));
        }
        let mut end = None;
        if let Some(wire) = &mut self.wire
            && let Some(connection) = *end.insert(wire.ends[gateway])
        {
            let frames = node.take(connection, rate_of(connection, self.mate_rate)).into_iter();
            wire.in_flight[gateway]
                .extend(frames.map(|it| (self.clock + self.mate_delay, Some(it))));
        }
        for &connection in &closes {
            node.gateway.links_mut().handle_closed(connection, now);
            node.asps.retain(|_, asp| asp.connection != connection);
        }
        if end.flatten().is_some_and(|end| closes.contains(&end)) {
            self.hang_up(gateway);
        }
    }

    fn read_wire(&mut self, gateway: usize) {
        let (now, mate) = (self.now(), 1 - gateway);
        let Some(wire) = self.wire.as_mut().filter(|wire| !wire.is_severed[mate]) else { return };
        while let Some(end) = wire.ends[gateway]
            && let Some((_, frame)) = wire.in_flight[mate].pop_front_if(|it| it.0 <= self.clock)
        {
            match frame {
                Some(frame) => self.nodes[gateway].handle_frame(end, &frame, now),
                None => {
                    self.nodes[gateway].gateway.links_mut().handle_closed(end, now);
                    wire.ends[gateway] = None;
                }
            }
        }
    }

    /// Closes one gateway's end of the wire, behind what it has written.
    fn hang_up(&mut self, gateway: usize) {
        if let Some(wire) = &mut self.wire
            && wire.ends[gateway].take().is_some()
        {
            wire.in_flight[gateway].push_back((self.clock + self.mate_delay, None));
        }
    }
}

impl ArrivedFrame {
    pub fn kind(&self) -> MessageType {
        Message::parse(&self.frame).unwrap().kind()
    }

    pub fn data(&self) -> ProtocolData<'_> {
        Message::parse(&self.frame).unwrap().parameters().protocol_data().unwrap()
    }

    /// Whether it is a route message about this destination.
    pub fn is_about(&self, code: u32) -> bool {
        let mut affected = Message::parse(&self.frame).unwrap().parameters().affected().unwrap();
        affected.any(|named| named.value() == code)
    }
}
