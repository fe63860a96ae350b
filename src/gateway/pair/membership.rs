//! Carrying out the gateway's role: the role machine joined to the mate link and the circuits.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tracing::debug;

use super::crossing;
use super::role::{Role, RoleAction, RoleEvent, RoleMachine, RoleState};
use crate::gateway::digest::ConfigDigests;
use crate::gateway::event::Observer;
use crate::gateway::handler::MessageHandler;
use crate::link::{ConnectionId, Inbound, KeptMessage, Links, MateIndication, MateNotice};

/// How long a gateway that takes over waits for its mate to step down. A mate that works does so
/// in a fraction of this.
const HANDOVER_TIME: Duration = Duration::from_secs(2);

/// What the operator should hear of the pair.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PairEvent {
    Role(Role),
    /// The two configurations differ in these parts. If there is none, they agree again.
    Configurations(Vec<String>),
    /// The mate runs this other release, so the configurations cannot be compared.
    OtherRelease(String),
}

#[derive(Clone, Copy, Debug)]
pub struct PairStatus<'a> {
    pub role: Role,
    /// The release that the mate runs, while the link is up.
    pub version: Option<&'a str>,
    /// The parts in which the two configurations are known to differ.
    pub differences: &'a [String],
}

/// The gateway's part in a pair. A gateway without a mate is one whose link never comes up.
#[derive(Debug, Default)]
pub struct PairMembership {
    machine: RoleMachine,
    deadline: Option<Instant>,
    ours: ConfigDigests,
    /// The mate's digests, if it has sent any that can be compared.
    theirs: Option<Vec<u32>>,
    differences: Vec<String>,
    events: VecDeque<PairEvent>,
}

impl PairMembership {
    pub fn new(digests: ConfigDigests) -> Self {
        Self { ours: digests, ..Self::default() }
    }

    /// Whether what arrives from the neighbours is screened here and now.
    #[inline]
    pub fn is_screening(&self) -> bool {
        matches!(self.machine.state(), RoleState::Screening | RoleState::Resigning)
    }

    pub fn status<'a>(&'a self, links: &'a Links) -> PairStatus<'a> {
        let (role, version) = (self.machine.role(), links.mate().version());
        PairStatus { role, version, differences: &self.differences }
    }

    pub fn poll_event(&mut self) -> Option<PairEvent> {
        self.events.pop_front()
    }

    #[inline]
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.deadline
    }

    /// Takes the digests of a new configuration, and tells the mate.
    pub fn reconfigure(&mut self, digests: ConfigDigests, links: &mut Links) {
        self.ours = digests;
        links.mate_mut().tell(MateNotice::Digests(self.ours.values()));
        self.compare();
    }

    /// Takes a message from the mate, or one from a neighbour while this gateway does not screen.
    #[inline(never)]
    pub fn receive(
        &mut self,
        handler: &mut MessageHandler,
        source: ConnectionId,
        inbound: &Inbound,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        self.catch_up(handler, now, observer);
        if let (Some(envelope), Ok(msu)) = (inbound.envelope, &inbound.msu) {
            return crossing::take_from_mate(handler, envelope, msu, now, observer);
        }
        let for_mate = (!self.is_screening()).then(|| crossing::prepare(handler, inbound, now));
        let mate = handler.links.mate_mut();
        match for_mate.flatten() {
            None => handler.receive(inbound, now, observer),
            Some((envelope, msu)) if self.machine.state() == RoleState::Standby => {
                mate.pass(Some(source), envelope, &msu, now);
            }
            Some((envelope, msu)) => mate.keep(KeptMessage::new(Some(source), envelope, &msu)),
        }
    }

    /// Acts on what the mate link has indicated, and then on the timer.
    #[inline]
    pub fn catch_up(
        &mut self,
        handler: &mut MessageHandler,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        while let Some(indication) = handler.links.poll_mate() {
            self.handle_indication(handler, indication, now, observer);
        }
        if self.deadline.take_if(|deadline| *deadline <= now).is_some() {
            self.handle_event(handler, RoleEvent::Timeout, now, observer);
        }
    }

    #[cold]
    pub fn handle_event(
        &mut self,
        handler: &mut MessageHandler,
        event: RoleEvent,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        let before = self.machine;
        for action in self.machine.handle(event) {
            match action {
                RoleAction::ForgetCircuits => handler.forget_circuits(now, observer),
                RoleAction::AwaitQuiet => self.deadline = Some(handler.links.quiet_at(now)),
                RoleAction::AwaitMate => self.deadline = Some(now + HANDOVER_TIME),
                RoleAction::Send(signal) => handler.links.mate_mut().tell(MateNotice::Role(signal)),
            }
        }
        if self.machine.state() != before.state() {
            debug!(from = ?before.state(), to = ?self.machine.state(), ?event, "role state changed");
        }
        if self.machine.role() != before.role() {
            self.events.push_back(PairEvent::Role(self.machine.role()));
        }
        match self.machine.state() {
            RoleState::Standby => handler.links.mate_mut().pass_kept(now),
            RoleState::Screening | RoleState::Resigning => {
                while let Some(kept) = handler.links.mate_mut().pop_kept() {
                    crossing::take_from_mate(handler, kept.envelope, &kept.msu(), now, observer);
                }
            }
            RoleState::SteppingDown | RoleState::TakingOver => {}
        }
    }

    #[cold]
    fn handle_indication(
        &mut self,
        handler: &mut MessageHandler,
        indication: MateIndication,
        now: Instant,
        observer: &mut impl Observer,
    ) {
        let event = match indication {
            MateIndication::Up { is_senior } => {
                handler.links.mate_mut().tell(MateNotice::Digests(self.ours.values()));
                RoleEvent::Linked { is_senior }
            }
            MateIndication::Down { has_stalled } => {
                (self.theirs, self.differences) = (None, Vec::new());
                RoleEvent::Unlinked { has_stalled }
            }
            MateIndication::Notice(MateNotice::Role(signal)) => RoleEvent::Heard(signal),
            MateIndication::Notice(MateNotice::Digests(digests)) => {
                return self.handle_digests(digests, &handler.links);
            }
            MateIndication::Notice(MateNotice::Report { concerned, about, event }) => {
                return crossing::report_for_mate(handler, concerned, about, event, now);
            }
        };
        self.handle_event(handler, event, now, observer);
    }

    fn handle_digests(&mut self, digests: Vec<u32>, links: &Links) {
        match links.mate().version() {
            Some(env!("CARGO_PKG_VERSION")) => {
                self.theirs = Some(digests);
                self.compare();
            }
            other => self.events.extend(other.map(|it| PairEvent::OtherRelease(it.into()))),
        }
    }

    fn compare(&mut self) {
        let Some(theirs) = &self.theirs else { return };
        let differences = self.ours.differences(theirs);
        if differences != self.differences {
            self.events.push_back(PairEvent::Configurations(differences.clone()));
            self.differences = differences;
        }
    }
}
