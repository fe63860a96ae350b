//! ISUP messages for tests, laid out from Q.763 and not by our encoder, and a way to screen them.

use jiff::civil::{Date, date};

use super::{CallFacts, MoreDigits, RuleVerdict, Screen, ScreeningContext, ScreeningResult};
use crate::config::parse_profile;
use crate::config::profile::PeerProfile;
use crate::numbering::{Digits, EmergencyWatch, Phase};
use crate::st763::{Direction, UserPart};
use crate::testing::hex;
use crate::wire::isup::{Cause, Message, MessageType};
use crate::wire::tup;

pub const TODAY: Date = date(2026, 6, 15);

pub const SUB: u8 = 1;
pub const UKN: u8 = 2;
pub const NAT: u8 = 3;
pub const INT: u8 = 4;

pub const ISUP_INTERFACES: [&str; 7] = ["A", "B2", "C2", "D2", "E2", "F", "G"];

/// A number parameter's content: nature of address, second header octet, and signals.
pub fn number(nature: u8, second: u8, signals: &str) -> String {
    let odd = if signals.len() % 2 == 1 { 0x80 } else { 0 };
    format!("{:02x}{second:02x}{}", odd | nature, swapped(signals))
}

fn swapped(signals: &str) -> String {
    let pair = |pair: &[u8]| [*pair.get(1).unwrap_or(&b'0') as char, pair[0] as char];
    signals.as_bytes().chunks(2).flat_map(pair).collect()
}

/// An E.164 called number, with routing to an internal network number allowed.
pub fn called(nature: u8, signals: &str) -> String {
    number(nature, 0x10, signals)
}

/// The same, with routing to an internal network number not allowed.
pub fn public(nature: u8, signals: &str) -> String {
    number(nature, 0x90, signals)
}

/// An optional parameter.
pub fn opt(code: u8, content: &str) -> String {
    format!("{code:02x}{:02x}{content}", hex(content).len())
}

/// A calling number that is E.164, presentable and provided by the network.
pub fn calling(nature: u8, signals: &str) -> String {
    opt(0x0A, &number(nature, 0x13, signals))
}

/// A message on circuit 1 of a type that has an optional part.
pub fn message(kind: u8, fixed: &str, variable: Option<&str>, optional: &str) -> Vec<u8> {
    let len = variable.map(|variable| hex(variable).len());
    let pointer = if optional.is_empty() { 0 } else { len.map_or(1, |len| len + 2) };
    let end = if optional.is_empty() { "" } else { "00" };
    let parts = match variable.zip(len) {
        Some((variable, len)) => format!("02 {pointer:02x} {len:02x} {variable}"),
        None => format!("{pointer:02x}"),
    };
    hex(&format!("0100 {kind:02x} {fixed} {parts} {optional} {end}"))
}

/// An ordinary speech call.
pub fn iam(called: &str, optional: &str) -> Vec<u8> {
    iam_with("00 2001 0a 00", called, optional)
}

/// `fixed` is nature of connection, forward call indicators, category and medium.
pub fn iam_with(fixed: &str, called: &str, optional: &str) -> Vec<u8> {
    message(0x01, fixed, Some(called), optional)
}

/// A whole national number in Rome.
pub fn rome() -> String {
    called(NAT, "0612345678F")
}

pub fn sam(signals: &str) -> Vec<u8> {
    let odd = if signals.len() % 2 == 1 { "80" } else { "00" };
    message(0x02, "", Some(&format!("{odd}{}", swapped(signals))), "")
}

/// Charged, subscriber free.
pub fn acm(optional: &str) -> Vec<u8> {
    message(0x06, "1614", None, optional)
}

pub fn anm(optional: &str) -> Vec<u8> {
    message(0x09, "", None, optional)
}

/// From a transit network.
pub fn rel(cause: u8, optional: &str) -> Vec<u8> {
    message(0x0C, "", Some(&format!("83{:02x}", 0x80 | cause)), optional)
}

/// The profile of an interface, with further keys.
pub fn profile(interface: &str, keys: &str) -> PeerProfile {
    let text = format!("interface = \"{interface}\"\n{keys}");
    parse_profile(&text).unwrap_or_else(|errors| panic!("{errors}")).value
}

/// One direction of a border, without circuit state.
pub struct Bench {
    pub screen: Screen,
    pub context: ScreeningContext,
    call: CallFacts,
    prefixes: Vec<Digits>,
    /// The called number of the call so far, as its circuit would follow it.
    watch: Option<EmergencyWatch>,
}

impl Bench {
    /// Messages from a peer to a switch in phase 6.
    pub fn inbound(interface: &str, keys: &str) -> Self {
        Self::new(&profile(interface, keys), Direction::In)
    }

    /// Messages from a switch in phase 6 to a peer.
    pub fn outbound(interface: &str, keys: &str) -> Self {
        Self::new(&profile(interface, keys), Direction::Out)
    }

    /// Both of those.
    pub fn both(interface: &str, keys: &str) -> [Self; 2] {
        [Self::inbound(interface, keys), Self::outbound(interface, keys)]
    }

    pub fn new(profile: &PeerProfile, direction: Direction) -> Self {
        let screen = Screen::new(profile);
        let context = ScreeningContext::new(direction, screen.phase(), Phase::CURRENT, TODAY);
        let prefixes = profile.numbering.plan.emergency_prefixes.clone();
        Self { screen, context, call: CallFacts::default(), prefixes, watch: None }
    }

    pub fn phases(mut self, from: u8, to: u8) -> Self {
        (self.context.from, self.context.to) = (Phase::new(from).unwrap(), Phase::new(to).unwrap());
        self
    }

    pub fn more_digits(mut self, more_digits: MoreDigits) -> Self {
        self.context.more_digits = more_digits;
        self
    }

    /// Takes the messages that follow as part of the call that this one begins or continues.
    pub fn after(mut self, octets: &[u8]) -> Self {
        (self.call, self.watch) = (self.screen(octets).call, self.watch(octets));
        self
    }

    fn watch(&self, octets: &[u8]) -> Option<EmergencyWatch> {
        let (address, is_first) = if self.screen.interface().user_part() == UserPart::Isup {
            let message = Message::parse(octets).unwrap();
            (super::isup_address(&message), message.kind() == MessageType::IAM)
        } else {
            let message = tup::Message::parse(self.screen.dialect(), 1, octets).unwrap();
            (super::tup_address(&message), message.kind().is_some_and(tup::Kind::starts_call))
        };
        let Some((nature, signals)) = address else { return self.watch };
        let mut watch =
            if is_first { EmergencyWatch::new(nature, [].into_iter()) } else { self.watch? };
        watch.extend(signals.iter());
        Some(watch)
    }

    pub fn screen(&self, octets: &[u8]) -> ScreeningResult {
        let is_whole = self.context.more_digits == MoreDigits::None;
        let read = |it: EmergencyWatch| it.read(self.context.from, self.prefixes.iter(), is_whole);
        let emergency = self.watch(octets).map(read).unwrap_or_default();
        let context = &ScreeningContext { emergency, ..self.context };
        if self.screen.interface().user_part() == UserPart::Isup {
            return self.screen.isup(&Message::parse(octets).unwrap(), context, self.call);
        }
        let message = tup::Message::parse(self.screen.dialect(), 1, octets).unwrap();
        self.screen.tup(&message, octets, context, self.call)
    }

    /// `hits` are as in `"cug release, charge-indicator rewrite (monitor)"`.
    #[track_caller]
    pub fn expect(&self, octets: &[u8], verdict: RuleVerdict, hits: &str) {
        let screening = self.screen(octets);
        let described = screening.hits.iter().map(|hit| {
            format!(
                "{} {}{}",
                hit.rule,
                hit.action.name(),
                if hit.enforced { "" } else { " (monitor)" }
            )
        });
        let got = (screening.verdict, described.collect::<Vec<_>>().join(", "));
        let (interface, context) = (self.screen.interface(), &self.context);
        assert!(
            got == (verdict.clone(), hits.to_owned()),
            "{octets:02x?} on {interface}, {context:?}\n   got {got:02x?}\nwanted {verdict:02x?}, {hits}"
        );
    }

    #[track_caller]
    pub fn passes(&self, octets: &[u8]) {
        self.expect(octets, RuleVerdict::Pass, "");
    }

    #[track_caller]
    pub fn holds(&self, octets: &[u8]) {
        self.expect(octets, RuleVerdict::Hold, "");
    }

    #[track_caller]
    pub fn rewrites(&self, octets: &[u8], to: &[u8], hits: &str) {
        self.expect(octets, RuleVerdict::Rewrite(to.try_into().unwrap()), hits);
    }

    #[track_caller]
    pub fn discards(&self, octets: &[u8], rule: &str) {
        self.expect(octets, RuleVerdict::Discard, &format!("{rule} discard"));
    }

    #[track_caller]
    pub fn releases(&self, octets: &[u8], rule: &str, cause: u8) {
        self.expect(octets, RuleVerdict::Release(Cause(cause)), &format!("{rule} release"));
    }

    /// Expects a rewrite where `fires`, and otherwise a clean pass.
    #[track_caller]
    pub fn rewrites_if(&self, fires: bool, octets: &[u8], to: &[u8], hits: &str) {
        if fires { self.rewrites(octets, to, hits) } else { self.passes(octets) }
    }
}
