//! The items of the crate root in 0.1.0.

use varco::*;

use super::*;

traits! { Action: Clone, Copy, Debug, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits }
variants! { Action: Record, Rewrite, Strip, Discard, Release }
methods! { Action:
    fn name(this: Action) -> &'static str;
}

traits! { Cic: Clone, Copy, Debug, Display, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits }
constants! { Cic => usize: COUNT }
methods! { Cic:
    const fn new(value: u16) -> Option<Cic>;
    const fn from_low_bits(bits: u16) -> Cic;
    const fn value(this: Cic) -> u16;
    fn group(this: Cic, range: u8) -> impl Iterator<Item = Cic>;
}

traits! { Direction: Clone, Copy, Debug, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits }
all_variants! { Direction: In, Out }

traits! { Hit: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
fields! { Hit: rule: Rule, action: Action, enforced: bool }

traits! { Interface: Clone, Copy, Debug, Display, Eq, PartialEq, Hash, AutoTraits }
variants! { Interface: A, B1, B2, C1, C2, D1, D2, E1, E2, F, G }

traits! { Label: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
all_fields! { Label: dpc: PointCode, opc: PointCode, sls: u8 }
methods! { Label:
    fn reversed(this: Label) -> Label;
}

const _: usize = MAX_PAYLOAD;

traits! { Msu<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
all_fields! { Msu<'a>:
    network: NetworkIndicator, priority: u8, service: ServiceIndicator, label: Label,
    payload: &'a [u8]
}
methods! { Msu<'a>:
    fn parse(octets: &'a [u8]) -> Result<Msu<'a>, TooShort>;
    fn encode(this: &Msu<'a>, out: &mut impl bytes::BufMut);
}

traits! { NetworkIndicator: Clone, Copy, Debug, Eq, PartialEq, Hash, AutoTraits }
newtype! { NetworkIndicator(u8) }
constants! { NetworkIndicator: INTERNATIONAL NATIONAL }

const _: fn(Payload) -> arrayvec::ArrayVec<u8, MAX_PAYLOAD> = |it| it;

traits! { PointCode:
    Clone, Copy, Debug, Display, Eq, PartialEq, Ord, PartialOrd, Hash,
    FromStr<Err = PointCodeError>, AutoTraits
}
constants! { PointCode => usize: COUNT }
methods! { PointCode:
    const fn new(value: u32) -> Option<PointCode>;
    const fn from_low_bits(bits: u32) -> PointCode;
    const fn value(this: PointCode) -> u16;
}

traits! { PointCodeError: Clone, Debug, Display, Error, Eq, PartialEq, AutoTraits }

traits! { Profile: Clone, Debug, FromStr<Err = ProfileError>, AutoTraits }
methods! { Profile:
    fn load(path: impl AsRef<std::path::Path>) -> Result<Profile, ProfileError>;
    fn interface(this: &Profile) -> Interface;
    fn screen(this: &Profile, direction: Direction, message: &[u8]) -> Screening;
}

traits! { ProfileError: Debug, Display, Error, AutoTraits }

traits! { Rule: Clone, Copy, Debug, Display, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits }
variants! { Rule:
    Origin, Destination, NetworkIndicator, UserPart, Malformed, UnknownMessage, NationalMessage,
    UnknownParameter, NationalParameter, ForwardTransfer, CongestionLevel, Cug, CallingCategory,
    ChargeIndicator, AddressSignal, SpareValue, LeadingZero, MobileZero, NumberForm, Diversion,
    VpnAccess, EasyAccess, EasyAccessLength, CircuitRange, NumberBarred, CallRate, Mcid,
    TupReserved, TupCategory, TupDigitalPath, TupCug, TupCalledIdentity, TupTrunkIdentity,
    TupCharge, TupNotApplicable, TupAddress
}
methods! { Rule:
    fn id(this: Rule) -> &'static str;
    fn clause(this: Rule, interface: impl Into<Option<Interface>>) -> impl std::fmt::Display;
}

traits! { Screening: Clone, Debug, Eq, PartialEq, AutoTraits }
fields! { Screening: verdict: Verdict, hits: Vec<Hit>, surplus: Vec<u8> }

traits! { ServiceIndicator: Clone, Copy, Debug, Eq, PartialEq, Hash, AutoTraits }
newtype! { ServiceIndicator(u8) }
constants! { ServiceIndicator: MANAGEMENT TEST SCCP TUP ISUP }

traits! { Signals<'a>: Clone, Copy, Debug, Default, Display, Eq, PartialEq, AutoTraits }
methods! { Signals<'a>:
    fn new(octets: &'a [u8], len: usize) -> Signals<'a>;
    fn len(this: &Signals<'a>) -> usize;
    fn is_empty(this: &Signals<'a>) -> bool;
    fn iter(this: &Signals<'a>) -> impl ExactSizeIterator<Item = u8> + Clone + use<'a>;
}

traits! { TooShort: Clone, Copy, Debug, Display, Error, Eq, PartialEq, AutoTraits }

traits! { Verdict: Clone, Debug, Eq, PartialEq, AutoTraits }
variants! { Verdict: Pass, Rewrite(Vec<u8>), Discard, Release(varco::isup::Cause) }
