//! Which gateway of a pair screens, and the steps by which that changes.
//!
//! ```text
//!              ┌── stop ──▶ Resigning ── TakeOver ──┐
//!              │                                    ▼
//!          Screening ─── linked as the junior ─▶ SteppingDown
//!              ▲                                    │ quiet
//!              │ quiet, or SteppedDown              ▼
//!          TakingOver ◀─── unlinked, or Resign ─ Standby
//! ```
//!
//! A circuit's messages take one way while a gateway screens them, and another while it passes
//! them on. So between the two it holds what arrives, until what took the old way has arrived.

use arrayvec::ArrayVec;

use crate::link::RoleSignal;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RoleState {
    /// The gateway is the active one, or is alone.
    #[default]
    Screening,
    /// It is stopping, and screens until the standby has passed on its last message.
    Resigning,
    /// It holds what arrives, and will pass that on.
    SteppingDown,
    /// It passes what arrives to the active one.
    Standby,
    /// It holds what arrives, and will screen that.
    TakingOver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoleEvent {
    /// The mate link is up. Exactly one of the two gateways is the senior.
    Linked {
        is_senior: bool,
    },
    /// The mate link is down. If this gateway has stalled, the mate has been working without it.
    Unlinked {
        has_stalled: bool,
    },
    Heard(RoleSignal),
    /// The gateway has begun to shut down.
    Stop,
    /// The time of the last `AwaitQuiet` or `AwaitMate` is over.
    Timeout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoleAction {
    /// Deliver or release the held IAMs, and forget every circuit. Calls will begin and end unseen,
    /// so a repeated release could clear another call, and a remembered number name another caller.
    ForgetCircuits,
    /// Time out when the last message that was sent or passed on has had time to arrive.
    AwaitQuiet,
    /// Time out when the mate should long have answered.
    AwaitMate,
    Send(RoleSignal),
}

/// The actions of one transition, in order.
pub type RoleActions = ArrayVec<RoleAction, 3>;

/// A gateway's role, as the operator is told it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// There is no mate, or no link to it.
    #[default]
    Alone,
    Active,
    Standby,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Alone => "alone",
            Self::Active => "active",
            Self::Standby => "standby",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RoleMachine {
    state: RoleState,
    is_linked: bool,
    is_stopping: bool,
}

impl RoleMachine {
    #[inline]
    pub fn state(&self) -> RoleState {
        self.state
    }

    pub fn role(&self) -> Role {
        match self.state {
            _ if !self.is_linked => Role::Alone,
            RoleState::Screening | RoleState::Resigning | RoleState::TakingOver => Role::Active,
            RoleState::SteppingDown | RoleState::Standby => Role::Standby,
        }
    }

    pub fn handle(&mut self, event: RoleEvent) -> RoleActions {
        use {RoleAction::*, RoleEvent::*, RoleSignal::*, RoleState::*};

        match event {
            Linked { .. } => self.is_linked = true,
            Unlinked { .. } => self.is_linked = false,
            Stop => self.is_stopping = true,
            Heard(_) | Timeout => {}
        }
        let (state, actions): (_, &[_]) = match (self.state, event) {
            (_, Linked { is_senior: false }) | (Resigning, Heard(TakeOver)) => {
                (SteppingDown, &[ForgetCircuits, AwaitQuiet])
            }
            (SteppingDown, Timeout) => (Standby, &[Send(SteppedDown)]),
            // If both are stopping, the active one stays so to the end.
            (SteppingDown | Standby, Heard(Resign)) if !self.is_stopping => {
                (TakingOver, &[Send(TakeOver), AwaitMate])
            }
            (SteppingDown | Standby | TakingOver, Unlinked { .. }) => (TakingOver, &[AwaitQuiet]),
            (TakingOver, Heard(SteppedDown) | Timeout) => (Screening, &[]),
            (Screening | Resigning, Unlinked { has_stalled: true }) => {
                (Screening, &[ForgetCircuits])
            }
            (Screening | Resigning, Unlinked { has_stalled: false }) => (Screening, &[]),
            (state, Linked { is_senior: true } | Heard(_) | Stop | Timeout) => (state, &[]),
        };
        self.state = state;
        let mut actions: RoleActions = actions.iter().copied().collect();
        if state == Screening && self.is_linked && self.is_stopping {
            self.state = Resigning;
            actions.push(Send(Resign));
        }
        actions
    }
}
