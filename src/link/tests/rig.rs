//! A [`Links`] with scripted neighbours.
//!
//! A message is written as its name and its parameters, each a tag in hexadecimal and decimal
//! numbers of 32 bits: `ASPAC b=2 6=7` is load sharing in routing context 7. The tags are:
//! `6` routing context, `b` traffic mode, `c` error code, `11` ASP identifier, `12` affected
//! point code, `13` correlation id and `200` network appearance. Our own encoder has no part in it.

use std::time::{Duration, Instant};

use crate::config::gateway::{Config, NeighbourId};
use crate::config::load_from_memory;
use crate::link::{
    ConnectionId, DiscardPriority, DropReason, LinkEvent, LinkId, Links, RouteStatus,
};
use crate::wire::mtp3::{Label, Msu, NetworkIndicator, PointCode, ServiceIndicator};

pub const HOME: u32 = 1001;
pub const ACME: u32 = 2002;

pub const SGP: &str = "role = 'sgp', listen = '127.0.0.1:0'";
pub const ASP: &str = "role = 'asp', connect = '127.0.0.1:2905'";

/// RFC 4666 §3.1.2.
const NAMES: [(u8, &[&str]); 6] = [
    (0, &["ERR", "NTFY"]),
    (1, &["", "DATA"]),
    (2, &["", "DUNA", "DAVA", "DAUD", "SCON", "DUPU", "DRST"]),
    (3, &["", "ASPUP", "ASPDN", "BEAT", "ASPUP-ACK", "ASPDN-ACK", "BEAT-ACK"]),
    (4, &["", "ASPAC", "ASPIA", "ASPAC-ACK", "ASPIA-ACK"]),
    (9, &["", "REG-REQ", "REG-RSP", "DEREG-REQ", "DEREG-RSP"]),
];

/// The status parameter of a NTFY (§3.8.2), which is written by name.
const STATUSES: [(u32, &str); 5] = [
    (0x1_0002, "inactive"),
    (0x1_0003, "active"),
    (0x1_0004, "pending"),
    (0x2_0002, "alternate"),
    (0x2_0003, "failure"),
];

/// A parameter's tag and length as one number, for writing those that are nested.
pub const fn head(tag: u32) -> u32 {
    tag << 16 | 8
}

pub fn frame(text: &str) -> Vec<u8> {
    let mut words = text.split_whitespace();
    let name = words.next().unwrap();
    let kind = |(class, names): &(u8, &[&str])| {
        Some([*class, names.iter().position(|known| *known == name)? as u8])
    };
    let mut body = Vec::new();
    for word in words {
        let (tag, numbers): (_, Vec<u32>) = match word.split_once('=') {
            Some((tag, list)) => (tag, list.split(',').map(|n| n.parse().unwrap()).collect()),
            None => ("d", vec![STATUSES.iter().find(|status| status.1 == word).unwrap().0]),
        };
        body.push(u32::from_str_radix(tag, 16).unwrap() << 16 | (4 + 4 * numbers.len() as u32));
        body.extend(numbers);
    }
    let header = [[1, 0], NAMES.iter().find_map(kind).unwrap()].concat();
    let words = [8 + 4 * body.len() as u32].into_iter().chain(body);
    header.into_iter().chain(words.flat_map(u32::to_be_bytes)).collect()
}

/// The inverse of [`frame`]. It leaves out diagnostics, and shows traffic as `#` and its number.
pub fn text(frame: &[u8]) -> String {
    let names = NAMES.iter().find(|entry| entry.0 == frame[2]).unwrap().1;
    let mut text = names[usize::from(frame[3])].to_owned();
    let words: Vec<_> = frame.as_chunks().0.iter().copied().map(u32::from_be_bytes).collect();
    assert_eq!(words[1] as usize, frame.len());
    let mut rest = &words[2..];
    while let [head, tail @ ..] = rest {
        let numbers;
        (numbers, rest) = tail.split_at((*head as u16).div_ceil(4) as usize - 1);
        let list: Vec<_> = numbers.iter().map(u32::to_string).collect();
        text += &match head >> 16 {
            0x7 => String::new(),
            0xD => format!(" {}", STATUSES.iter().find(|status| status.0 == numbers[0]).unwrap().1),
            0x210 => format!(" #{}", numbers[3]),
            tag => format!(" {tag:x}={}", list.join(",")),
        };
    }
    text
}

/// The protocol data of an ISUP message from `acme` to `home`.
pub fn traffic() -> String {
    format!("210={ACME},{HOME},{},1", 0x0502_0001)
}

/// A neighbour's table in a gateway file.
pub fn neighbour(kind: &str, name: &str, code: u32, keys: &str, links: &[&str]) -> String {
    let links: Vec<_> =
        links.iter().map(|link| format!("{{ transport = 'tcp', {link} }}")).collect();
    let profile = if kind == "peer" { "profile = 'a.toml'" } else { "" };
    let links = links.join(", ");
    format!(
        "[[{kind}]]\nname = '{name}'\npoint_codes = [{code}]\n{profile}\n{keys}\nlink = [{links}]\n"
    )
}

/// The switch `home` with one plain link, and the peer `acme` with these keys and links.
pub fn pair(keys: &str, links: &[&str]) -> String {
    neighbour("switch", "home", HOME, "", &[SGP]) + &neighbour("peer", "acme", ACME, keys, links)
}

pub fn code(value: u32) -> PointCode {
    PointCode::new(value).unwrap()
}

pub struct LinksRig {
    pub links: Links,
    pub config: Config,
    pub now: Instant,
}

fn load(gateway: &str) -> Config {
    let files = [("varco.toml", gateway), ("a.toml", "interface = 'A'")];
    load_from_memory(&files).unwrap_or_else(|errors| panic!("{errors}")).value
}

impl LinksRig {
    pub fn new(gateway: &str) -> Self {
        let (config, now) = (load(gateway), Instant::now());
        Self { links: Links::new(&config, now), config, now }
    }

    pub fn reload(&mut self, gateway: &str) {
        self.events();
        self.config = load(gateway);
        self.links.reconfigure(&self.config, self.now);
    }

    pub fn id(&self, name: &str) -> NeighbourId {
        self.config.find(name).unwrap()
    }

    pub fn link(&self, name: &str, place: usize) -> LinkId {
        self.links.links().filter(|link| link.neighbour == self.id(name)).nth(place).unwrap().id
    }

    pub fn connect(&mut self, name: &str, place: usize) -> ConnectionId {
        self.links.handle_connected(self.link(name, place), 1, self.now).unwrap()
    }

    /// Connects an ASP, activates it with these parameters and forgets the answers.
    pub fn activate(&mut self, name: &str, place: usize, parameters: &str) -> ConnectionId {
        let asp = self.connect(name, place);
        self.say(asp, "ASPUP");
        self.say(asp, &format!("ASPAC {parameters}"));
        assert!(self.read(asp).iter().any(|answer| answer.starts_with("ASPAC-ACK")));
        asp
    }

    /// Connects an SGP, which acknowledges ASPUP and ASPAC and answers no audit.
    pub fn serve(&mut self, name: &str, place: usize) -> ConnectionId {
        let sgp = self.connect(name, place);
        self.say(sgp, "ASPUP-ACK");
        self.say(sgp, "ASPAC-ACK");
        self.read(sgp);
        sgp
    }

    /// Returns whether the message came out as traffic.
    pub fn say(&mut self, from: ConnectionId, message: &str) -> bool {
        let frame = &frame(message);
        let usual = self.links.handle_usual(from, frame, self.now);
        let in_full = self.links.handle_frame(from, frame, self.now);
        assert!(usual.is_none() || usual == in_full, "the fast path disagrees on {frame:02X?}");
        in_full.is_some()
    }

    /// Empties a connection's outbox, and the backlog behind it.
    pub fn read(&mut self, id: ConnectionId) -> Vec<String> {
        let mut messages = Vec::new();
        loop {
            while self.links.poll_writable(self.now).is_some() {}
            let outbox = self.links.outbox(id).unwrap();
            if outbox.is_empty() {
                return messages;
            }
            messages.extend(outbox.frames().map(|(_, frame)| text(frame)));
            outbox.advance(outbox.len());
        }
    }

    /// The octets that wait for one of a neighbour's links.
    pub fn queued(&self, name: &str, place: usize) -> usize {
        self.links.link(self.link(name, place)).unwrap().queued
    }

    /// Empties a connection's outbox, and returns the numbers of the traffic that was in it.
    pub fn numbers(&mut self, id: ConnectionId) -> Vec<u32> {
        let number = |text: &String| text.split_once('#')?.1.split(' ').next()?.parse().ok();
        self.read(id).iter().filter_map(number).collect()
    }

    #[track_caller]
    pub fn expect(&mut self, id: ConnectionId, expected: &[&str]) {
        assert_eq!(self.read(id), expected);
    }

    #[track_caller]
    pub fn exchange(&mut self, id: ConnectionId, message: &str, answers: &[&str]) {
        self.say(id, message);
        assert_eq!(self.read(id), answers, "in answer to {message}");
    }

    /// Sends a numbered message from `home`.
    pub fn offer(
        &mut self,
        to: &str,
        number: u32,
        priority: DiscardPriority,
    ) -> Result<(), DropReason> {
        self.offer_from("home", to, number, priority)
    }

    pub fn offer_from(
        &mut self,
        from: &str,
        to: &str,
        number: u32,
        priority: DiscardPriority,
    ) -> Result<(), DropReason> {
        let payload = number.to_be_bytes();
        let msu = self.message(from, to, &payload);
        // The gateway too tries the fast path first.
        if self.links.send_at_once(self.id(to), &msu, self.now) {
            return Ok(());
        }
        self.links.send(self.id(from), self.id(to), &msu, priority, self.now)
    }

    pub fn admits(
        &self,
        from: &str,
        to: &str,
        number: u32,
        priority: DiscardPriority,
    ) -> Result<(), DropReason> {
        let label = self.message(from, to, &number.to_be_bytes()).label;
        self.links.admits(self.id(from), self.id(to), label, priority)
    }

    /// The message that carries a number. Its SLS is the number's low four bits.
    pub fn message<'a>(&self, from: &str, to: &str, number: &'a [u8; 4]) -> Msu<'a> {
        let [opc, dpc] = [from, to].map(|name| self.config.neighbour(self.id(name)).point_codes[0]);
        Msu {
            network: NetworkIndicator::NATIONAL,
            priority: 0,
            service: ServiceIndicator::ISUP,
            label: Label { opc, dpc, sls: number[3] % 16 },
            payload: number,
        }
    }

    #[track_caller]
    pub fn send(&mut self, to: &str, numbers: impl IntoIterator<Item = u32>) {
        for number in numbers {
            self.offer(to, number, DiscardPriority::Call).unwrap();
        }
    }

    pub fn close(&mut self, id: ConnectionId) {
        self.links.handle_closed(id, self.now);
    }

    /// Lets time pass, waking the links only when they have asked for it.
    pub fn wait(&mut self, milliseconds: u64) {
        let end = self.now + Duration::from_millis(milliseconds);
        while let Some(deadline) = self.links.poll_timeout().filter(|&deadline| deadline <= end) {
            assert!(deadline > self.now, "a timer is due without time having passed");
            self.now = deadline;
            self.links.handle_timeout(deadline);
        }
        self.now = end;
    }

    pub fn route_status(&self, name: &str) -> RouteStatus {
        self.links.routes().find(|route| route.neighbour == self.id(name)).unwrap().status
    }

    pub fn events(&mut self) -> Vec<LinkEvent> {
        std::iter::from_fn(|| self.links.poll_event()).collect()
    }

    /// Drains the events, and returns the losses among them.
    pub fn losses(&mut self) -> Vec<(DropReason, u64)> {
        let loss = |event| match event {
            LinkEvent::Lost { reason, count, .. } => Some((reason, count)),
            _ => None,
        };
        self.events().into_iter().filter_map(loss).collect()
    }

    /// Drains the events, and returns the connections that are to be closed.
    pub fn closing(&mut self) -> Vec<ConnectionId> {
        let closed = |event| match event {
            LinkEvent::Close(id, _) => Some(id),
            _ => None,
        };
        self.events().into_iter().filter_map(closed).collect()
    }
}
