//! A profile compiled to tables: a message goes in, and a verdict comes out. Nothing here keeps
//! state; what a rule must know of the call so far is handed to it as a [`Call`].

mod call;
mod crossing;
mod isup;
mod judge;
mod numbers;
#[cfg(test)]
pub mod testing;
mod tup;
mod verdict;

use std::sync::Arc;

use jiff::civil::Date;

pub use call::Call;
pub use crossing::{Crossing, Limits, MoreDigits};
pub use tup::{nature as tup_nature, signals_in_first_message};
pub use verdict::{Hit, Screening, Verdict};

use crate::config::profile::Profile;
use crate::numbering::Phase;
use crate::st763::isup::{Service, Variant};
use crate::st763::{Action, Direction, Interface, Mode, Rule, UserPart};
use crate::wire::isup::Message;
use crate::wire::mtp3::ServiceIndicator;
use crate::wire::tup::{Dialect, Message as TupMessage};
use judge::Modes;

/// Everything that one peer's profile admits, ready for constant-time look-ups.
#[derive(Clone, Debug)]
pub struct Screen {
    interface: Interface,
    phase: Phase,
    modes: Modes,
    admits_sccp: bool,
    numbers: numbers::Policy,
    isup: isup::Policy,
    plain: isup::Plain,
    tup: tup::Policy,
}

impl Screen {
    pub fn new(profile: &Profile) -> Self {
        let variant = Variant::of(profile.interface, profile.international_centre);
        let screen = Self {
            interface: profile.interface,
            phase: profile.numbering.phase,
            modes: Modes::new(profile),
            admits_sccp: variant.sccp.admit(profile.agreed.services.contains(&Service::Sccp)),
            numbers: numbers::Policy::new(profile),
            isup: isup::Policy::new(profile, variant),
            plain: isup::Plain::default(),
            tup: tup::Policy::new(profile),
        };
        // No rule on these messages depends on the direction, the phases or the date.
        let any = Crossing::new(Direction::In, screen.phase, screen.phase, Date::ZERO);
        let plain = isup::Plain::new(|octets| {
            Message::parse(octets)
                .is_ok_and(|it| screen.isup_in_full(&it, &any, Call::default()).hits.is_empty())
        });
        Self { plain, ..screen }
    }

    pub fn interface(&self) -> Interface {
        self.interface
    }

    /// The peer's numbering phase.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The codes of the peer's TUP.
    pub fn dialect(&self) -> &Arc<Dialect> {
        &self.tup.dialect
    }

    /// What comes of breaking `rule`; `None` if it is off.
    pub fn hit(&self, rule: Rule, action: Action) -> Option<Hit> {
        self.modes.hit(rule, action)
    }

    pub fn enforces(&self, rule: Rule) -> bool {
        self.modes.of(rule) == Mode::Enforce
    }

    /// Whether messages of this user part may cross the interface.
    pub fn admits(&self, service: ServiceIndicator) -> bool {
        service == self.interface.user_part().service()
            || (service == ServiceIndicator::SCCP && self.admits_sccp)
    }

    /// Whether an identification can cross and is recorded, so that callers must be remembered.
    pub fn records_mcid(&self) -> bool {
        self.modes.of(Rule::Mcid) != Mode::Off
            && (self.isup.admits_mcid() || !self.enforces(Rule::UnknownMessage))
    }

    /// Screens an ISUP message. `call` is what earlier messages on its circuit have shown.
    #[inline]
    pub fn isup(&self, message: &Message, crossing: &Crossing, call: Call) -> Screening {
        if self.plain.admits(message) && !crossing.limits.out_of_range {
            return Screening::new(Verdict::Pass, verdict::Hits::new(), call);
        }
        self.isup_in_full(message, crossing, call)
    }

    fn isup_in_full(&self, message: &Message, crossing: &Crossing, call: Call) -> Screening {
        self.modes.judge(crossing, call, |judge| self.isup.screen(message, &self.numbers, judge))
    }

    /// Screens a TUP message, which was parsed from `octets`.
    pub fn tup(
        &self,
        message: &TupMessage,
        octets: &[u8],
        crossing: &Crossing,
        call: Call,
    ) -> Screening {
        self.modes
            .judge(crossing, call, |judge| self.tup.screen(message, octets, &self.numbers, judge))
    }

    /// Screens the octets of one message of the interface's user part, on a circuit of which
    /// nothing is known.
    pub fn octets(&self, payload: &[u8], crossing: &Crossing) -> Screening {
        let call = Call::default();
        let screening = match self.interface.user_part() {
            UserPart::Isup => Message::parse(payload).ok().map(|it| self.isup(&it, crossing, call)),
            // No rule looks at the bits of the CIC that the link selection holds.
            UserPart::Tup => TupMessage::parse(self.dialect(), 0, payload)
                .ok()
                .map(|it| self.tup(&it, payload, crossing, call)),
        };
        screening.unwrap_or_else(|| self.malformed(crossing))
    }

    /// The screening of a message that does not parse.
    pub fn malformed(&self, crossing: &Crossing) -> Screening {
        self.modes.judge(crossing, Call::default(), |judge| {
            judge.discard(Rule::Malformed)?;
            Ok(None)
        })
    }
}
