//! Every rule, declared once. The metrics, `varco rules` and the manual derive from this table.

use std::fmt;

use super::{Interface, Part, UserPart};

/// Which way a message crosses the border with a peer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    /// From the peer.
    In,
    /// To the peer.
    Out,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::In, Self::Out];

    #[must_use]
    pub(crate) fn reversed(self) -> Self {
        match self {
            Self::In => Self::Out,
            Self::Out => Self::In,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::In => "in",
            Self::Out => "out",
        }
    }
}

/// Whether a rule acts, only reports, or is not applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    Enforce,
    Monitor,
    Off,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Enforce => "enforce",
            Self::Monitor => "monitor",
            Self::Off => "off",
        }
    }
}

/// What a rule does to a message, from the mildest to the most severe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Action {
    /// Writes the message to the audit log.
    Record,
    /// Changes a value.
    Rewrite,
    /// Removes a parameter or a field.
    Strip,
    /// Drops the message; the call goes on.
    Discard,
    /// Refuses the call.
    Release,
}

impl Action {
    pub(crate) const ALL: [Self; 5] =
        [Self::Record, Self::Rewrite, Self::Strip, Self::Discard, Self::Release];

    /// The name in metrics and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Record => "record",
            Self::Rewrite => "rewrite",
            Self::Strip => "strip",
            Self::Discard => "discard",
            Self::Release => "release",
        }
    }
}

/// Where a rule comes from.
enum RuleSource {
    /// The same clause for every interface.
    Clause(&'static str),
    /// A clause of each of the Parts 1A to 5A of ST 763; empty where the rule does not apply.
    Parts([&'static str; 5]),
    /// Our own rule, which ST 763 neither asks for nor forbids.
    Agreement,
}

use RuleSource::{Agreement, Clause, Parts};

const UNRECOGNISED: RuleSource = Parts(["§3.1.2", "§3.2.1", "§3.4.3", "§1.1.1", "§1.2.3"]);
const SIGNALLING: RuleSource = Parts(["§3", "§3", "§3", "§1", "§1.1"]);
const VALUES: RuleSource = Parts(["§3.1.3.1.2", "§3.2.2.1.2", "§3.4.4", "§1.1.2.1.2", "§1.2.4"]);

const fn tup(part_2a: &'static str, part_3a: &'static str) -> RuleSource {
    Parts(["", part_2a, part_3a, "", ""])
}

const ANY: Option<UserPart> = None;
const ISUP: Option<UserPart> = Some(UserPart::Isup);
const TUP: Option<UserPart> = Some(UserPart::Tup);

macro_rules! rules {
    ($($variant:ident $id:literal $user_part:ident [$($action:ident)+] $source:expr,
       $summary:literal;)*) => {
        /// A screening rule.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in profiles, metrics and reports, such as `leading-zero`.
            pub fn id(self) -> &'static str {
                match self { $(Self::$variant => $id,)* }
            }

            /// When the rule acts and how, and what ST 763 has left for varco to choose.
            pub(crate) fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }

            /// Everything that the rule may do, the usual action first.
            pub(crate) fn actions(self) -> &'static [Action] {
                match self { $(Self::$variant => &[$(Action::$action),+],)* }
            }

            /// The user part that the rule applies to, or `None` if it applies to both.
            pub(crate) fn user_part(self) -> Option<UserPart> {
                match self { $(Self::$variant => $user_part,)* }
            }

            fn source(self) -> RuleSource {
                match self { $(Self::$variant => $source,)* }
            }
        }
    };
}

rules! {
    Origin "origin" ANY [Discard] Agreement,
        "A message is discarded if its originating point code is not one of the sender's. This rule is always enforced.";
    Destination "destination" ANY [Discard] Agreement,
        "A message is discarded if its destination is unknown, or is a peer outside `transit_to`. This rule is always enforced.";
    NetworkIndicator "network-indicator" ANY [Discard] SIGNALLING,
        "A message is discarded if its network indicator is not that of the link on which it came. A link is national unless its `network_indicator` says otherwise.";
    UserPart "user-part" ANY [Discard] SIGNALLING,
        "A message is discarded if it is not of the interface's user part. SCCP passes unread, but on interface A only if `sccp` is agreed.";
    Malformed "malformed" ANY [Discard Rewrite] SIGNALLING,
        "A message is discarded if it is too short or too long, or if a pointer or length leads outside it. An ISUP message that ends just before the pointer to its optional part is given that pointer.";
    UnknownMessage "unknown-message" ISUP [Discard Rewrite] UNRECOGNISED,
        "A message of a type from 0x00 to 0xDF is discarded if the interface lacks that type and it is not agreed. Where SGM may not pass, the bit that announces it is cleared.";
    NationalMessage "national-message" ISUP [Discard] UNRECOGNISED,
        "A message of a type from 0xE0 to 0xFF is discarded unless that type is agreed.";
    UnknownParameter "unknown-parameter" ISUP [Strip Rewrite] UNRECOGNISED,
        "A parameter from 0x00 to 0xDF is stripped if the message may not carry it and it is not agreed. So are a repeated parameter and octets that belong to no parameter. Optional backward bit B is cleared where diversion may not be notified.";
    NationalParameter "national-parameter" ISUP [Strip Rewrite] UNRECOGNISED,
        "A parameter from 0xE0 to 0xFF is stripped unless it is agreed. Forward bit M is cleared where `diversion-restriction` needs an agreement and has none.";
    ForwardTransfer "forward-transfer" ISUP [Discard] Parts(["§3.1.3.1.1", "", "", "", ""]),
        "The forward transfer message (FOT) is discarded unless it is agreed.";
    CongestionLevel "congestion-level" ISUP [Strip]
        Parts(["§3.1.3.2", "§3.2.2.1.1", "", "§1.1.2.1.1", ""]),
        "The automatic congestion level is stripped: on interface A unless `congestion-control` is agreed, and always on B2, C2 and F.";
    Cug "cug" ISUP [Release Strip] Clause("ST 763 Part 1A §3.1.5.5"),
        "A closed user group call whose interlock code is not agreed is released with cause 29, or becomes an ordinary call if it has outgoing access. ST 763 asks this of incoming calls, and varco does the same with outgoing ones.";
    CallingCategory "calling-category" ISUP [Rewrite Release] VALUES,
        "A calling party category that the interface does not admit becomes 10, the ordinary subscriber. A test call is released instead, because as an ordinary call it would lift a maintenance block. Its cause, 21, is varco's choice.";
    ChargeIndicator "charge-indicator" ISUP [Rewrite]
        Parts(["§3.1.3.1.2", "", "§3.4.4", "", "§1.2.4"]),
        "The charge indicators \"no charge\" and \"no indication\" become \"charge\", except on interface A if `no-charge` is agreed. On A the change could bill a free call, so there varco only monitors by default.";
    AddressSignal "address-signal" ISUP [Release Strip] VALUES,
        "A number may hold a signal from 10 to 14 only if that signal is admitted or agreed, or is the C that begins a routing number. Otherwise a called or subsequent number has its call released with cause 28, and a calling or connected number is stripped.";
    SpareValue "spare-value" ISUP [Rewrite Strip Discard Release] UNRECOGNISED,
        "A value that Q.763 does not assign is replaced, or its parameter is stripped, its message discarded or its call released, depending on the field. The same goes for a bearer other than 0, 2 and 3, and for a called number of an inadmissible nature or plan. Spare bits are sent as 0.";
    LeadingZero "leading-zero" ANY [Rewrite] Clause("ST 763-16 §2, §4"),
        "A national geographic number is sent without its leading 0 to an exchange in phases 0 to 4, and with it to one in phase 5 or 6.";
    MobileZero "mobile-zero" ANY [Rewrite Release] Clause("ST 763-16 §4.1–§4.7, A.4.4"),
        "The 0 before a mobile number is removed from a national number. After a carrier code, the 0 is written as the receiver's phase has it.";
    NumberForm "number-form" ANY [Rewrite Release] Clause("ST 763-16 A.4"),
        "A number that comes as it was dialled is put into the form that the interconnect uses. A call is released if it has a 0 before a mobile number from phase 4 on, or a dialled number that begins with 2, 30, 6 or 9. The cause, 28, is varco's choice.";
    LateDigit "late-digit" ANY [Release] Clause("ST 763-16 §2, §4"),
        "A call is released if a SAM shows that the enforced rules should have written its called number otherwise. The cause, 28, is varco's choice. This rule is always enforced.";
    Diversion "diversion" ISUP [Rewrite Strip Discard Release] Clause("ST 763-9 §6"),
        "Where we are the serving network, a diverted call going out from one of our switches is released if it has had over `max` diversions (cause 21, by varco's choice) or asks for 64 kbit/s unrestricted (cause 88), and is otherwise coded as §6.3 says. COM is discarded on any diverted call.";
    VpnAccess "vpn-access" ANY [Rewrite Release] Clause("ST 763-20 §6.4"),
        "A called number that begins with 149 leaves as a subscriber number. If it has over 24 digits, or is complete with under 6, its call is released. The cause, 28, is varco's choice.";
    EasyAccess "easy-access" ANY [Rewrite Release] Clause("Easy Access district calls §6"),
        "Where we are the access network, a district call by carrier selection leaves as a routing number that begins with C11. Where we are the carrier, the code is removed from such a number going out, and a call that comes in with one is released unless the code is ours. The cause, 28, is varco's choice.";
    EasyAccessLength "easy-access-length" ANY [Release] Clause("Easy Access district calls §7"),
        "A call is released if its called number begins with C11 and has over 16 signals. The cause, 28, is varco's choice. Numbers have grown since that limit was set, so varco only monitors by default.";
    CircuitRange "circuit-range" ANY [Discard] Agreement,
        "A message is discarded if it is for a switch that the peer's `circuits` do not list, or if it seizes, blocks or queries a circuit that they do not list. The rest of a call, unblockings and resets always cross, so that no circuit is stranded.";
    NumberBarred "number-barred" ANY [Release] Agreement,
        "A call is released if the longest prefix that matches its called, calling or redirecting number is denied. The cause is 21 unless the list sets another.";
    CallingNumber "calling-number" ANY [Release] Agreement,
        "Where the profile requires a calling number, a call from the peer is released with cause 21 if its number is missing or impossible. A TUP exchange is asked for the number first.";
    SpoofedCaller "spoofed-caller" ANY [Release] Agreement,
        "A call from abroad that bears an Italian landline or service number is released with cause 21, unless it was diverted or is to an exempt prefix. By default the rule only monitors.";
    CallRate "call-rate" ANY [Release] Agreement,
        "New calls beyond the profile's limit are released with cause 42.";
    Mcid "mcid" ANY [Record] Clause("ST 763-16 A.2.9.2"),
        "Each request and response of a malicious call identification is written to the audit log, with the identity as it was received.";
    TupReserved "tup-reserved" TUP [Rewrite Discard] tup("§3.1.1.1", "§3.3.2"),
        "Reserved bits are sent as 0, and a reserved failure signal becomes \"call failure\". A reserved supervision signal or an unknown heading is discarded.";
    TupCategory "tup-category" TUP [Rewrite] tup("§3.1.1.1.1", "§3.3.2.1"),
        "A call from the mobile side carries \"national subscriber\" and no satellite, unless it was forwarded from the fixed network.";
    TupDigitalPath "tup-digital-path" TUP [Release] tup("§3.1.1.1.1", "§3.3.2.1"),
        "A call that asks for a digital path is refused with the \"no digital path\" signal. ST 763 asks this on B1 and C1, and varco does the same on D1 and E1.";
    TupCug "tup-cug" TUP [Release Strip] tup("§3.1.1.1.2", "§3.3.2.2"),
        "A closed user group call is refused, or becomes an ordinary call if it has outgoing access. The interlock code and origin zone are dropped.";
    TupCalledIdentity "tup-called-identity" TUP [Rewrite Discard] tup("§3.1.1.1.14", "§3.3.2.14"),
        "A request for the called line's identity is cleared, and the message that would answer it is discarded.";
    TupTrunkIdentity "tup-trunk-identity" TUP [Strip] tup("§3.1.1.1.4", "§3.3.2.4"),
        "The trunk identity is stripped from GSM.";
    TupCharge "tup-charge" TUP [Rewrite Discard] tup("§3.1.1.1.8", "§3.3.2.8"),
        "Every ACM becomes \"with charge\", and by varco's choice so does an answer \"without charge\". Tariff band and metering messages are discarded.";
    TupNotApplicable "tup-not-applicable" TUP [Discard] tup("§3.1.1.1.6", "§3.3.2.6"),
        "The continuity check request and \"identification not provided\" are discarded.";
    TupAddress "tup-address" TUP [Release Rewrite Strip] tup("§3.1.1.1.1", "§3.3.2.1"),
        "Signals 10 to 14 need agreement, digits beyond 15 go in a SAM, and a failed continuity check clears the call.";
    TupIai "tup-iai" TUP [Strip] tup("§3.1.1.1.2", "§3.3.2.2"),
        "Where ours is a mobile network, an IAI going out becomes an IAM. The calling number is then given in a GSM, upon request.";
}

impl Rule {
    pub(crate) const COUNT: usize = Self::ALL.len();

    /// Whether the rule can ever act on this interface.
    pub(crate) fn applies_to(self, interface: Interface) -> bool {
        self.user_part().is_none_or(|user_part| user_part == interface.user_part())
            && !matches!(self.source(), Parts(parts) if parts[interface.part() as usize].is_empty())
    }

    /// Whether no profile can monitor the rule or turn it off, because it protects the other
    /// peers, or keeps a call from reaching the wrong subscriber.
    pub(crate) fn is_always_enforced(self) -> bool {
        matches!(self, Self::Origin | Self::Destination | Self::LateDigit)
    }

    /// The rule's mode in an enforcing profile that does not name it.
    pub(crate) fn default_mode(self, interface: Interface) -> Mode {
        match (self, interface) {
            (Self::ChargeIndicator, Interface::A)
            | (Self::EasyAccessLength | Self::SpoofedCaller, _) => Mode::Monitor,
            _ => Mode::Enforce,
        }
    }

    /// The clause that asks for the rule, on this interface if one is given.
    pub fn clause<I: Into<Option<Interface>>>(self, interface: I) -> impl fmt::Display + use<I> {
        let part: Option<Part> = interface.into().map(Interface::part);
        fmt::from_fn(move |f| match (self.source(), part) {
            (Clause(clause), _) => f.write_str(clause),
            (Parts(parts), Some(part)) => {
                write!(f, "ST 763 Part {}A {}", part as u8 + 1, parts[part as usize])
            }
            (Parts(_), None) => f.write_str("ST 763"),
            (Agreement, _) => f.write_str("bilateral agreement"),
        })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.id())
    }
}
