//! The border with one peer: its profile, and the state of its circuits.

use std::time::Instant;

use super::guard::{Guard, Trunks};
use super::{Circuit, Context, Fate, Passage, isup, tup};
use crate::config::profile::Profile;
use crate::rules::Screen;
use crate::st763::Direction;
use crate::wire::mtp3::{Msu, ServiceIndicator};

/// A circuit that is not idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CircuitStatus {
    pub circuit: Circuit,
    pub state: &'static str,
    /// The direction of its call, where that has been seen.
    pub direction: Option<Direction>,
}

#[derive(Debug)]
pub struct Border {
    guard: Guard,
    /// Only that of the interface's user part is ever used.
    isup: isup::Calls,
    tup: tup::Calls,
}

impl Border {
    /// `trunks` are the circuits that the peer may use; none means any.
    pub fn new(profile: &Profile, trunks: Trunks) -> Self {
        Self {
            guard: Guard::new(profile, trunks),
            isup: isup::Calls::default(),
            tup: tup::Calls::default(),
        }
    }

    /// Takes over the circuits of the border that this one replaces in a reload.
    pub fn succeed(&mut self, old: Self) {
        if self.screen().interface().user_part() == old.screen().interface().user_part() {
            *self = Self { guard: self.guard.clone(), ..old };
        }
    }

    pub fn screen(&self) -> &Screen {
        &self.guard.screen
    }

    pub fn handle(&mut self, msu: &Msu, passage: &Passage, cx: &mut Context) -> Fate {
        if !self.guard.admits(msu, passage, cx) {
            return Fate::Discarded;
        }
        match msu.service {
            service if service != self.screen().interface().user_part().service() => Fate::Forward,
            ServiceIndicator::ISUP => self.isup.handle(&mut self.guard, msu, passage, None, cx),
            _ => self.tup.handle(&mut self.guard, msu, passage, None, cx),
        }
    }

    #[inline]
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.isup.poll_timeout().or(self.tup.poll_timeout())
    }

    pub fn handle_timeout(&mut self, cx: &mut Context) {
        self.isup.handle_timeout(&mut self.guard, cx);
        self.tup.handle_timeout(&mut self.guard, cx);
    }

    pub fn circuits(&self) -> impl Iterator<Item = CircuitStatus> {
        self.isup.circuits().chain(self.tup.circuits())
    }
}
