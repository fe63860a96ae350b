//! A message's way from the link that brought it, through its circuit, to the link that takes it on.

use std::collections::VecDeque;
use std::mem;
use std::time::Instant;

use jiff::civil::Date;

use super::compiled::{CompiledConfig, RetiredConfig};
use super::directory::Directory;
use super::event::{Event, Observer};
use super::priority;
use crate::circuit::{Arrival, Circuits, Fate, Generated, Loss, MessageContext};
use crate::circuit::{Outlet, Report, Room};
use crate::config::gateway::{Config, NeighbourId};
use crate::link::{DestinationEvent, DropReason, ForeignLabel, Inbound, Links};
use crate::rules::Hit;
use crate::st763::{Action, Direction, Rule};
use crate::wire::class::MessageClass;
use crate::wire::mtp3::{Msu, PointCode, UserPartStatus};

/// Where a message that is leaving has come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// It has just arrived.
    Link,
    /// The circuits have made it, or have held it until now.
    Circuits,
}

/// Who has sent a message, as far as the link that brought it can tell.
#[derive(Clone, Copy)]
pub struct Provenance {
    /// The exchange that has the origin point code, unless that origin is false.
    pub sender: Option<NeighbourId>,
    /// The sender if there is one, and otherwise the neighbour that brought the message.
    pub peer: NeighbourId,
    pub is_foreign_network: bool,
}

/// All that one gateway needs to screen a message and send it on.
pub struct MessageHandler {
    pub config: Config,
    pub directory: Directory,
    pub links: Links,
    pub circuits: Circuits,
    /// The date in UTC.
    pub today: Date,
    /// The queue is empty between calls, and is kept only for its allocation.
    generated: VecDeque<Generated>,
}

impl MessageHandler {
    pub fn new(compiled: CompiledConfig, now: Instant, today: Date) -> Self {
        let CompiledConfig { config, directory, points, .. } = compiled;
        Self {
            directory,
            links: Links::new(&config, now),
            circuits: Circuits::new(points),
            generated: VecDeque::new(),
            today,
            config,
        }
    }

    pub fn reconfigure(
        &mut self,
        new: CompiledConfig,
        now: Instant,
        observer: &mut impl Observer,
    ) -> RetiredConfig {
        let CompiledConfig { config, directory, points, digests } = new;
        let owners = |[one, other]: [PointCode; 2]| {
            let (one, other) = (directory.find(one)?, directory.find(other)?);
            (config.may_reach(one, other) || config.may_reach(other, one)).then_some([one, other])
        };
        let kept =
            self.with_circuits(now, observer, |circuits, cx| circuits.retain(&points, owners, cx));
        self.send_generated(now, observer);
        let (points, trunks) = self.circuits.reconfigure(points, &kept);
        let directory = mem::replace(&mut self.directory, directory);
        self.links.reconfigure(&config, now);
        let config = mem::replace(&mut self.config, config);
        CompiledConfig { config, directory, points, digests }.retire(trunks)
    }

    /// Delivers or releases every held IAM, and from now on each that would be held.
    pub fn close_circuits(&mut self, now: Instant, observer: &mut impl Observer) {
        self.with_circuits(now, observer, Circuits::close);
        self.send_generated(now, observer);
    }

    /// Delivers or releases every held IAM, and forgets every circuit as a restart would.
    pub fn forget_circuits(&mut self, now: Instant, observer: &mut impl Observer) {
        self.with_circuits(now, observer, Circuits::forget);
        self.send_generated(now, observer);
    }

    pub fn sweep_circuits(&mut self, now: Instant, observer: &mut impl Observer) {
        self.with_circuits(now, observer, Circuits::sweep);
    }

    pub fn conclude_calls(&mut self, now: Instant, observer: &mut impl Observer) {
        self.with_circuits(now, observer, Circuits::conclude);
    }

    /// Handles each timer of the circuits that has run out.
    pub fn expire_circuits(&mut self, now: Instant, observer: &mut impl Observer) {
        // Each timer's messages are queued before the next asks whether there is room.
        while self.with_circuits(now, observer, Circuits::handle_timeout) {
            self.send_generated(now, observer);
        }
    }

    /// Screens a message from one of the gateway's own links.
    #[inline(always)]
    pub fn receive(&mut self, inbound: &Inbound, now: Instant, observer: &mut impl Observer) {
        let rule = match &inbound.msu {
            Ok(msu) => return self.screen(self.provenance(inbound, msu), msu, now, observer),
            Err(ForeignLabel::Origin) => Rule::Origin,
            Err(ForeignLabel::Destination) => Rule::Destination,
        };
        observer.observe(Event::ForeignLabel { peer: inbound.from, rule });
    }

    /// Applies `origin` to the message that a link has brought.
    #[inline(always)]
    pub fn provenance(&self, inbound: &Inbound, msu: &Msu) -> Provenance {
        let sender = match self.directory.find(msu.label.opc) {
            Some(sender) if sender == inbound.from => Some(sender),
            other => other.filter(|&it| self.config.neighbour(it).via.contains(&inbound.from)),
        };
        let is_foreign_network = msu.network != inbound.expected_network;
        Provenance { sender, peer: sender.unwrap_or(inbound.from), is_foreign_network }
    }

    /// Applies `destination`: the exchange that has this point code, if `from` may reach it.
    #[inline(always)]
    pub fn receiver(&self, from: NeighbourId, dpc: PointCode) -> Option<NeighbourId> {
        let to = self.directory.find(dpc)?;
        self.config.may_reach(from, to).then_some(to)
    }

    /// Takes a message through its circuit, and sends whatever comes of it.
    #[inline(always)]
    pub fn screen(
        &mut self,
        Provenance { sender, peer, is_foreign_network }: Provenance,
        msu: &Msu,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        observer.observe(Event::Received { peer, msu });
        match (sender, self.receiver(peer, msu.label.dpc)) {
            (Some(from), Some(to)) => {
                self.forward(&Arrival { from, to, msu, is_foreign_network }, now, observer);
            }
            (None, _) => self.discard(Rule::Origin, peer, msu, now, observer),
            (Some(_), None) => self.discard(Rule::Destination, peer, msu, now, observer),
        }
        if !self.generated.is_empty() {
            self.send_generated(now, observer);
        }
    }

    #[cold]
    fn discard(
        &mut self,
        rule: Rule,
        peer: NeighbourId,
        msu: &Msu,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        let hit = Hit { rule, action: Action::Discard, enforced: true };
        let report =
            Report::Hit { direction: Direction::In, hit, entry: None, before: msu, after: None };
        observer.observe(Event::Report { peer, report });
        observer.observe(Event::Discarded { peer });
        if rule == Rule::Destination {
            let event = if Some(msu.label.dpc) == self.config.point_code {
                DestinationEvent::UserPartUnavailable(UserPartStatus::unequipped(msu.service))
            } else {
                DestinationEvent::Unreachable
            };
            self.links.report(peer, msu.label.dpc, event, now);
        }
    }

    /// Gives a message to its circuit, and sends it on if it is an ordinary one.
    #[inline(always)]
    fn forward(&mut self, arrival: &Arrival, now: Instant, observer: &mut impl Observer) {
        if self.with_circuits(now, observer, |circuits, cx| circuits.relay_ordinary(arrival, cx)) {
            self.send(arrival, Source::Link, false, now, observer);
        } else {
            self.forward_in_full(arrival, now, observer);
        }
    }

    /// Gives any other message to its circuit, and carries out its fate.
    #[inline(never)]
    fn forward_in_full(&mut self, arrival: &Arrival, now: Instant, observer: &mut impl Observer) {
        let mut is_emergency = false;
        let fate = self.with_circuits(now, observer, |circuits, cx| {
            let fate = circuits.handle_in_full(arrival, cx);
            is_emergency = cx.is_emergency;
            fate
        });
        let payload = match &fate {
            Fate::Forward => arrival.msu.payload,
            Fate::Rewritten(payload) => payload,
            Fate::Absorbed => return observer.observe(Event::Absorbed { peer: arrival.from }),
            Fate::Discarded => return observer.observe(Event::Discarded { peer: arrival.from }),
            Fate::Lost(loss) => {
                let reason = match loss {
                    Loss::Congestion => DropReason::Congestion,
                    Loss::NoRoute => DropReason::NoRoute,
                    Loss::Unconvertible => DropReason::Unconvertible,
                };
                return self.lose(arrival, reason, now, observer);
            }
        };
        let msu = &Msu { payload, ..*arrival.msu };
        self.send(&Arrival { msu, ..*arrival }, Source::Link, is_emergency, now, observer);
    }

    #[inline(always)]
    fn with_circuits<T>(
        &mut self,
        now: Instant,
        observer: &mut impl Observer,
        work: impl FnOnce(&mut Circuits, &mut MessageContext) -> T,
    ) -> T {
        let Self { config, links, circuits, generated, .. } = self;
        let room = &|Outlet { from, to, label, is_emergency }| match links.admits(
            from,
            to,
            label,
            priority::of(Some(MessageClass::Setup), is_emergency),
        ) {
            Ok(()) if !is_emergency && links.mate().is_shedding(label, now) => Room::Congested,
            Ok(()) => Room::Free,
            Err(DropReason::NoRoute) => Room::NoRoute,
            Err(_) => Room::Congested,
        };
        let report = &mut |peer, report: Report| observer.observe_report(peer, &report);
        let (today, timers) = (self.today, &config.timers);
        let mut cx =
            MessageContext { now, today, timers, room, report, generated, is_emergency: false };
        work(circuits, &mut cx)
    }

    fn send_generated(&mut self, now: Instant, observer: &mut impl Observer) {
        while let Some(generated) = self.generated.pop_front() {
            let (Generated { from, to, is_emergency, .. }, msu) = (&generated, &generated.msu());
            observer.observe(Event::Generated { peer: *to, msu });
            let arrival = Arrival { from: *from, to: *to, msu, is_foreign_network: false };
            self.send(&arrival, Source::Circuits, *is_emergency, now, observer);
        }
    }

    #[inline(always)]
    fn send(
        &mut self,
        arrival: &Arrival,
        source: Source,
        is_emergency: bool,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        let Arrival { to, msu, is_foreign_network, .. } = *arrival;
        // A wrong network indicator that no rule has stopped is not made to look right.
        let network = if is_foreign_network { msu.network } else { self.directory.network(to) };
        let msu = &Msu { network, ..*msu };
        let queued = match self.links.send_at_once(to, msu, now) {
            true => Ok(()),
            false => self.queue(&Arrival { msu, ..*arrival }, source, is_emergency, now),
        };
        match queued {
            Ok(()) => observer.observe(Event::Sent { peer: to, msu }),
            Err(reason) => self.lose(arrival, reason, now, observer),
        }
    }

    /// Sends a message that may have to wait, or give way to others.
    #[inline(never)]
    fn queue(
        &mut self,
        &Arrival { from, to, msu, .. }: &Arrival,
        source: Source,
        is_emergency: bool,
        now: Instant,
    ) -> Result<(), DropReason> {
        let class = self.circuits.point(to).and_then(|it| priority::class_of(msu, &it.dialect));
        let priority = priority::of(class, is_emergency);
        // The circuits ask for room before an IAM seizes its circuit. The IAM in hand is the next
        // message to be sent, so the answer still holds; a generated one may follow many others.
        if source == Source::Circuits && class == Some(MessageClass::Setup) {
            self.links.send_admitted(from, to, msu, priority, now)
        } else {
            self.links.send(from, to, msu, priority, now)
        }
    }

    /// Counts a lost message, and tells its sender's MTP why.
    #[cold]
    fn lose(
        &mut self,
        arrival: &Arrival,
        reason: DropReason,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        observer.observe(Event::Dropped { peer: arrival.to, reason });
        let event = match reason {
            DropReason::NoRoute => DestinationEvent::Unreachable,
            DropReason::Congestion => DestinationEvent::Congested,
            _ => return,
        };
        self.links.report(arrival.from, arrival.msu.label.dpc, event, now);
    }
}
