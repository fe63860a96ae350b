//! The gateway's promises, judged from outside it.

use super::exchange::{CallState, LocalBlocking, ModelExchange};
use super::signal::{CallKind, Signal, Tagged};
use crate::circuit::machine::Side;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Breach {
    /// Left alone, the circuit stays busy at one end only, or with another call at each.
    BusyAtOneEnd,
    /// Left alone, one exchange holds the circuit blocked and the other does not.
    BlockedAtOneEnd,
    /// Left alone, the signalling never ends.
    NeverSettles,
    /// A caller has been given another call's answer.
    WrongAnswer,
    /// An IAM has reached the gateway, and has been neither delivered nor released.
    IamVanished,
    /// A caller has waited in vain although nothing has failed.
    CallTimedOut,
    /// The gateway has released an emergency call of its own accord.
    EmergencyReleased,
}

/// What an observer on the gateway's links has seen of the latest IAM from one side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct LatestIam {
    call: u8,
    /// The gateway has yet to deliver or release it.
    is_pending: bool,
    /// It began an emergency call that neither exchange has ended.
    is_emergency: bool,
    /// The last message sent to this side was an IAM or a SAM, so its own IAM is a dual seizure.
    is_contested: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Witness {
    latest: [LatestIam; 2],
}

impl Witness {
    pub fn latest_call(&self, side: Side) -> u8 {
        self.latest[side].call
    }

    pub fn calls(&mut self) -> impl Iterator<Item = &mut u8> {
        self.latest.iter_mut().map(|latest| &mut latest.call)
    }

    pub fn note_arrival(&mut self, from: Side, message: Tagged, unreachable: Option<Side>) {
        let latest = &mut self.latest[from];
        match message.signal {
            Signal::Iam(kind) => {
                // The higher point code does not control the circuit.
                let has_lost = latest.is_contested && from == Side::Higher;
                let is_exempt = has_lost || unreachable.is_some();
                (latest.call, latest.is_pending) = (message.call, !is_exempt);
                latest.is_emergency = kind == CallKind::Emergency && !is_exempt;
            }
            Signal::Ack | Signal::Acm => {
                *latest = LatestIam { is_contested: latest.is_contested, ..Default::default() }
            }
            signal if signal.clears() => {
                *latest = LatestIam::default();
                let other = &mut self.latest[from.other()];
                // The gateway has no reason to release a call that it has not passed on.
                other.is_emergency &= other.is_pending;
            }
            _ => {}
        }
    }

    /// Notes a signal that the gateway sends to `exchange`, on side `to`.
    pub fn judge_sent(
        &mut self,
        to: Side,
        signal: Signal,
        exchange: &ModelExchange,
        has_routes: bool,
    ) -> Option<Breach> {
        if let Signal::Iam(_) = signal {
            let delivered = &mut self.latest[to.other()];
            delivered.is_pending = false;
            delivered.call *= u8::from(delivered.is_emergency);
        }
        let latest = &mut self.latest[to];
        let is_stopped = matches!(signal, Signal::Release | Signal::Failure)
            && latest.is_emergency
            && has_routes
            && exchange.is_calling()
            && exchange.call == latest.call;
        if signal.clears() || (matches!(signal, Signal::Iam(_)) && to == Side::Higher) {
            (latest.is_pending, latest.is_emergency) = (false, false);
        }
        // An exchange ends its call for an RLC or RLG that it does not expect.
        latest.is_pending &= signal != Signal::Ack || latest.is_emergency;
        if !signal.concerns_blocking() {
            latest.is_contested =
                to == Side::Higher && matches!(signal, Signal::Iam(_) | Signal::Sam(_));
        }
        is_stopped.then_some(Breach::EmergencyReleased)
    }

    /// Judges a call timer that runs out at `exchange`, on side `side`.
    pub fn judge_timeout(
        &self,
        side: Side,
        exchange: &ModelExchange,
        is_faultless: bool,
    ) -> Option<Breach> {
        let latest = self.latest[side];
        match exchange.state {
            CallState::Seizing(_) if latest.is_pending && latest.call == exchange.call => {
                Some(Breach::IamVanished)
            }
            CallState::Seizing(_) if is_faultless => Some(Breach::CallTimedOut),
            _ => None,
        }
    }

    /// A held IAM is lost with the gateway, as one on a failing link would be.
    pub fn note_restart(&mut self) {
        self.latest = Default::default();
    }
}

/// Judges two exchanges that have nothing more to do.
pub fn judge_at_rest([one, other]: &[ModelExchange; 2]) -> Option<Breach> {
    let is_blocking = |exchange: &ModelExchange| exchange.blocking == LocalBlocking::Blocked;
    if one.call != other.call {
        Some(Breach::BusyAtOneEnd)
    } else if (is_blocking(one), is_blocking(other))
        != (other.is_remotely_blocked, one.is_remotely_blocked)
    {
        Some(Breach::BlockedAtOneEnd)
    } else {
        None
    }
}
