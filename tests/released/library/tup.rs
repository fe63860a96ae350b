//! The items of `varco::tup` in 0.1.0.

use varco::tup::*;

use super::*;

traits! { Body<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
variants! { Body<'a>:
    Empty, Initial(Initial<'a>), Subsequent(varco::Signals<'a>), Information(Details<'a>),
    Indicators(Indicators<'a>), ExtendedFailure { reason: u8, origin: varco::PointCode },
    Group(Group<'a>), Congestion(u8), Opaque(&'a [u8])
}

traits! { Category: Clone, Copy, Debug, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits }
variants! { Category:
    Unknown, FrenchOperator, EnglishOperator, GermanOperator, RussianOperator, SpanishOperator,
    AgreedLanguage1, AgreedLanguage2, AgreedLanguage3, NationalOperator, Ordinary, Priority, Data,
    Test, Payphone
}
methods! { Category:
    const fn name(this: Category) -> &'static str;
    const fn itu_code(this: Category) -> u8;
}

traits! { ClosedGroup<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
all_fields! { ClosedGroup<'a>: call: u8, interlock_code: &'a [u8] }

traits! { DecodeError: Clone, Copy, Debug, Display, Error, Eq, PartialEq, AutoTraits }
variants! { DecodeError: TooShort(usize), TooLong(usize), Truncated(Kind) }

traits! { Details<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
fields! { Details<'a>:
    indicators: Indicators<'a>, category: Option<u8>, network_capability: Option<u8>,
    closed_group: Option<ClosedGroup<'a>>, origin_zone: Option<&'a [u8]>,
    calling: Option<Identity<'a>>, trunk_identity: Option<&'a [u8]>,
    original_called: Option<Identity<'a>>, unread: &'a [u8]
}
methods! { Details<'a>:
    fn additional(dialect: &'a Dialect) -> Details<'a>;
    fn information(dialect: &'a Dialect) -> Details<'a>;
}

traits! { Dialect: Clone, Debug, Default, Eq, PartialEq, AutoTraits }
methods! { Dialect:
    fn q723() -> &'static Dialect;
    fn st763() -> &'static Dialect;
    const fn kind(this: &Dialect, heading: u8) -> Option<Kind>;
    fn kind_of(this: &Dialect, payload: &[u8]) -> Option<Kind>;
    const fn heading(this: &Dialect, kind: Kind) -> Option<u8>;
    fn category(this: &Dialect, octet: u8) -> Option<Category>;
    fn category_code(this: &Dialect, category: Category) -> u8;
}

traits! { EncodeError: Clone, Copy, Debug, Display, Error, Eq, PartialEq, AutoTraits }
variants! { EncodeError: TooLong, Signals(usize), Body(u8) }

traits! { Field: Clone, Copy, Debug, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits }
variants! { Field:
    Nature, Satellite, Continuity, EchoSuppressor, International, Redirected, DigitalPath,
    SignallingPath, CalledIdentity, NetworkCapability, ClosedGroup, ClosedGroupCall, ExtraCalling,
    ExtraRouting, OriginZone, Category, CallingIdentity, TrunkIdentity, OriginalCalled, Charging,
    MaliciousCall, PrintIdentity, Hold, Charge, SubscriberFree, Restricted, Incomplete
}
methods! { Field:
    const fn name(this: Field) -> &'static str;
}

traits! { Group<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
all_fields! { Group<'a>: range: u8, status: &'a [u8] }

traits! { Identity<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
fields! { Identity<'a>: indicators: Indicators<'a>, signals: varco::Signals<'a> }
methods! { Identity<'a>:
    fn calling(dialect: &'a Dialect, signals: varco::Signals<'a>) -> Identity<'a>;
    fn original_called(dialect: &'a Dialect, signals: varco::Signals<'a>) -> Identity<'a>;
}

traits! { Indicators<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
methods! { Indicators<'a>:
    fn bits(this: Indicators<'a>) -> u16;
    fn has(this: Indicators<'a>, field: Field) -> bool;
    fn get(this: Indicators<'a>, field: Field) -> u8;
    fn is_set(this: Indicators<'a>, field: Field) -> bool;
    fn with(this: Indicators<'a>, field: Field, value: impl Into<u8>) -> Indicators<'a>;
    fn iter(this: Indicators<'a>) -> impl Iterator<Item = (Field, u8)> + use<'a>;
    fn without_reserved(this: Indicators<'a>) -> Indicators<'a>;
}

traits! { Initial<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
fields! { Initial<'a>:
    category: u8, indicators: Indicators<'a>, called: varco::Signals<'a>,
    details: Option<Details<'a>>
}
methods! { Initial<'a>:
    fn new(dialect: &'a Dialect, category: Category, called: varco::Signals<'a>) -> Initial<'a>;
}

traits! { Kind: Clone, Copy, Debug, Display, Eq, PartialEq, Ord, PartialOrd, Hash, AutoTraits }
variants! { Kind:
    IAM, IAI, SAM, SAO, GSM, COT, CCF, GRQ, ACM, CHG, SEC, CGC, NNC, ADI, CFL, SSB, UNN, LOS, SST,
    ACB, DPN, MPR, EUM, ANU, ANC, ANN, CBK, CLF, RAN, FOT, CCL, RLG, BLO, BLA, UBL, UBA, CCR, RSC,
    MGB, MBA, MGU, MUA, HGB, HBA, HGU, HUA, GRS, GRA, SGB, SBA, SGU, SUA, ACC, INP, OFR, RRQ, MPM,
    CDI
}
constants! { Kind => &'static [Kind]: ALL }
methods! { Kind:
    const fn name(this: Kind) -> &'static str;
    const fn title(this: Kind) -> &'static str;
    const fn starts_call(this: Kind) -> bool;
    fn is_failure(this: Kind) -> bool;
    fn is_supervision(this: Kind) -> bool;
}

traits! { Message<'a>: Clone, Copy, Debug, Eq, PartialEq, AutoTraits }
fields! { Message<'a>: cic: varco::Cic, heading: u8, body: Body<'a> }
methods! { Message<'a>:
    fn parse(dialect: &'a Dialect, sls: u8, payload: &'a [u8]) -> Result<Message<'a>, DecodeError>;
    fn encode(this: &Message<'a>) -> Result<varco::Payload, EncodeError>;
    fn new(
        dialect: &'a Dialect, cic: varco::Cic, kind: Kind, body: Body<'a>
    ) -> Option<Message<'a>>;
    fn dialect(this: &Message<'a>) -> &'a Dialect;
    fn kind(this: &Message<'a>) -> Option<Kind>;
    fn called(this: &Message<'a>) -> Option<varco::Signals<'a>>;
    fn details(this: &'s Message<'a>) -> Option<&'s Details<'a>>;
    fn calling(this: &Message<'a>) -> Option<Identity<'a>>;
    fn group(this: &Message<'a>) -> impl Iterator<Item = varco::Cic> + use<'a>;
    fn without_reserved(this: Message<'a>) -> Message<'a>;
    fn translated(this: &Message<'a>, to: &'a Dialect) -> Option<Message<'a>>;
}

functions! {
    fn cic(sls: u8, payload: &[u8]) -> Option<varco::Cic>;
    fn sls(cic: varco::Cic) -> u8;
}
