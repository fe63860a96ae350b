//! The fields of ISUP's parameters, and the names of their values (Q.763 §3).

use crate::wire::isup::ParameterCode as P;
use crate::wire::isup::field::{self as at, Field};

pub type Names = &'static [(u8, &'static str)];

/// A field's name, its place, and the names of its values; none for a plain count.
pub type Described = (&'static str, Field, Names);

pub fn name_of(names: Names, value: u8) -> Option<&'static str> {
    names.iter().find(|(code, _)| *code == value).map(|(_, name)| *name)
}

/// Such as `national number (3)`.
pub fn meaning(names: Names, value: u8) -> String {
    match names {
        [] => value.to_string(),
        _ => format!("{} ({value})", name_of(names, value).unwrap_or("spare or national")),
    }
}

pub const SERVICES: Names = &[
    (0, "MTP3 management"),
    (1, "MTP3 link test"),
    (2, "MTP3 special test"),
    (3, "SCCP"),
    (4, "TUP"),
    (5, "ISUP"),
    (9, "B-ISUP"),
    (12, "AAL2 signalling"),
    (13, "BICC"),
    (14, "H.248"),
];

pub const YES_NO: Names = &[(0, "no"), (1, "yes")];
pub const COUNT: Names = &[];
pub const CONTINUITY_CHECK: Names =
    &[(0, "not required"), (1, "on this circuit"), (2, "on a previous circuit")];
pub const CUG_CALL: Names =
    &[(0, "no"), (2, "outgoing access allowed"), (3, "outgoing access not allowed")];

const END_TO_END: Names = &[(0, "none"), (1, "pass-along"), (2, "SCCP"), (3, "both")];
const SCCP: Names =
    &[(0, "no indication"), (1, "connectionless"), (2, "connection oriented"), (3, "both")];
const CATEGORIES: Names = &[
    (0, "unknown"),
    (1, "operator, French"),
    (2, "operator, English"),
    (3, "operator, German"),
    (4, "operator, Russian"),
    (5, "operator, Spanish"),
    (6, "operator, first agreed language"),
    (7, "operator, second agreed language"),
    (8, "operator, third agreed language"),
    (9, "national operator"),
    (10, "ordinary subscriber"),
    (11, "subscriber with priority"),
    (12, "data call"),
    (13, "test call"),
    (14, "IEPS call"),
    (15, "payphone"),
    (16, "mobile terminal in its home network"),
    (17, "mobile terminal in a visited network"),
];
const MEDIA: Names = &[
    (0, "speech"),
    (2, "64 kbit/s unrestricted"),
    (3, "3.1 kHz audio"),
    (6, "64 kbit/s preferred"),
    (7, "2 × 64 kbit/s unrestricted"),
    (8, "384 kbit/s unrestricted"),
    (9, "1536 kbit/s unrestricted"),
    (10, "1920 kbit/s unrestricted"),
];
const REASONS: Names = &[
    (0, "unknown"),
    (1, "user busy"),
    (2, "no reply"),
    (3, "unconditional"),
    (4, "deflection during alerting"),
    (5, "immediate deflection"),
    (6, "mobile subscriber not reachable"),
];
const REDIRECTIONS: Names = &[
    (0, "none"),
    (1, "rerouted"),
    (2, "rerouted, all information restricted"),
    (3, "diverted"),
    (4, "diverted, all information restricted"),
    (5, "rerouted, redirection number restricted"),
    (6, "diverted, redirection number restricted"),
];
const EVENTS: Names = &[
    (1, "alerting"),
    (2, "progress"),
    (3, "in-band information available"),
    (4, "forwarded on busy"),
    (5, "forwarded on no reply"),
    (6, "forwarded unconditionally"),
];
const NOTIFICATIONS: Names = &[
    (0, "user suspended"),
    (1, "user resumed"),
    (96, "call is waiting"),
    (105, "call transfer, alerting"),
    (106, "call transfer, active"),
    (121, "remote hold"),
    (122, "remote retrieval"),
    (123, "call is diverting"),
];
const LOCATIONS: Names = &[
    (0, "user"),
    (1, "local private network"),
    (2, "local public network"),
    (3, "transit network"),
    (4, "remote public network"),
    (5, "remote private network"),
    (7, "international network"),
    (10, "beyond an interworking point"),
];
const QUALIFIERS: Names = &[
    (1, "additional called number"),
    (5, "additional connected number"),
    (6, "additional calling party number"),
    (7, "additional original called number"),
    (8, "additional redirecting number"),
    (9, "additional redirection number"),
];
const NATURES: Names = &[
    (1, "subscriber number"),
    (2, "unknown"),
    (3, "national number"),
    (4, "international number"),
];
const PRESENTATIONS: Names = &[(0, "allowed"), (1, "restricted"), (2, "address not available")];
const SCREENINGS: Names = &[
    (0, "user provided, not verified"),
    (1, "user provided, verified and passed"),
    (2, "user provided, verified and failed"),
    (3, "network provided"),
];
const USER_SERVICE: Names = &[
    (0, "no information"),
    (1, "not provided"),
    (2, "requested but not essential, or provided"),
    (3, "essential"),
];
const CAPABILITIES: Names = &[
    (0, "speech"),
    (8, "unrestricted digital information"),
    (9, "restricted digital information"),
    (16, "3.1 kHz audio"),
    (17, "unrestricted digital information with tones"),
    (24, "video"),
];

const NATURE: Described = ("nature of address", at::NATURE, NATURES);
const PLAN: Described = ("numbering plan", at::PLAN, &[(1, "E.164"), (3, "X.121"), (4, "telex")]);
const PRESENTATION: Described = ("presentation", at::PRESENTATION, PRESENTATIONS);
const SCREENING: Described = ("screening", Field::new(2, 0x03), SCREENINGS);
const INCOMPLETE: Described = ("incomplete", at::INCOMPLETE, YES_NO);
const INTERNAL: Described = (
    "routing to an internal network number",
    at::NO_INTERNAL_ROUTING,
    &[(0, "allowed"), (1, "not allowed")],
);
const WHOLE: Field = Field::new(1, 0xFF);

const fn flag(name: &'static str, octet: u8, mask: u8) -> Described {
    (name, Field::new(octet, mask), YES_NO)
}

/// A generic number's fields from its second octet on.
pub const GENERIC_NUMBER: &[Described] = &[NATURE, INCOMPLETE, PLAN, PRESENTATION, SCREENING];

/// A field without a name is all that its parameter says.
#[rustfmt::skip]
pub const PARAMETERS: &[(&[P], &[Described])] = &[
    (&[P::CALLED_NUMBER, P::REDIRECTION_NUMBER, P::CALLED_DIRECTORY_NUMBER],
        &[NATURE, INTERNAL, PLAN]),
    (&[P::CALLING_NUMBER], GENERIC_NUMBER),
    (&[P::CONNECTED_NUMBER, P::CALL_TRANSFER_NUMBER], &[NATURE, PLAN, PRESENTATION, SCREENING]),
    (&[P::LOCATION_NUMBER], &[NATURE, INTERNAL, PLAN, PRESENTATION, SCREENING]),
    (&[P::REDIRECTING_NUMBER, P::ORIGINAL_CALLED_NUMBER, P::CALLED_IN_NUMBER,
       P::ORIGINAL_CALLED_IN_NUMBER], &[NATURE, PLAN, PRESENTATION]),
    (&[P::GENERIC_NUMBER], &[("qualifier", WHOLE, QUALIFIERS)]),
    (&[P::NATURE_OF_CONNECTION], &[
        ("satellites", at::SATELLITES.1, COUNT),
        ("continuity check", at::CONTINUITY_CHECK.1, CONTINUITY_CHECK),
        flag("echo control device", 1, 0x10),
    ]),
    (&[P::FORWARD_CALL_INDICATORS], &[
        flag("international call", 1, 0x01),
        ("end-to-end method", Field::new(1, 0x06), END_TO_END),
        flag("interworking met", 1, 0x08),
        flag("end-to-end information", 1, 0x10),
        flag("ISUP all the way", 1, 0x20),
        ("ISUP preference", at::ISUP_PREFERENCE.1,
            &[(0, "preferred"), (1, "not required"), (2, "required")]),
        flag("ISDN access", 2, 0x01),
        ("SCCP method", Field::new(2, 0x06), SCCP),
        ("diversion restricted (bit M)", at::DIVERSION_RESTRICTED.1, YES_NO),
    ]),
    (&[P::BACKWARD_CALL_INDICATORS], &[
        ("charge", at::CHARGE.1, &[(0, "no indication"), (1, "no charge"), (2, "charge")]),
        ("called party's status", at::CALLED_STATUS.1,
            &[(0, "no indication"), (1, "subscriber free"), (2, "connect when free")]),
        ("called party's category", at::CALLED_CATEGORY.1,
            &[(0, "no indication"), (1, "ordinary subscriber"), (2, "payphone")]),
        ("end-to-end method", Field::new(1, 0xC0), END_TO_END),
        flag("interworking met", 2, 0x01),
        flag("end-to-end information", 2, 0x02),
        flag("ISUP all the way", 2, 0x04),
        flag("holding requested", 2, 0x08),
        flag("ISDN access", 2, 0x10),
        flag("echo control device", 2, 0x20),
        ("SCCP method", Field::new(2, 0xC0), SCCP),
    ]),
    (&[P::OPTIONAL_FORWARD_INDICATORS], &[
        ("closed user group call", at::CUG_CALL.1, CUG_CALL),
        ("segmented", at::FORWARD_SEGMENTED.1, YES_NO),
        flag("connected line identity requested", 1, 0x80),
    ]),
    (&[P::OPTIONAL_BACKWARD_INDICATORS], &[
        flag("in-band information", 1, 0x01),
        ("diversion may occur", at::DIVERSION_MAY_OCCUR.1, YES_NO),
        ("segmented", at::BACKWARD_SEGMENTED.1, YES_NO),
        flag("MLPP user", 1, 0x08),
    ]),
    (&[P::CALLING_CATEGORY], &[("", WHOLE, CATEGORIES)]),
    (&[P::TRANSMISSION_MEDIUM, P::TRANSMISSION_MEDIUM_PRIME, P::TRANSMISSION_MEDIUM_USED],
        &[("", WHOLE, MEDIA)]),
    (&[P::USER_SERVICE_INFORMATION, P::USER_SERVICE_INFORMATION_PRIME],
        &[("transfer capability", Field::new(1, 0x1F), CAPABILITIES)]),
    (&[P::EVENT_INFORMATION],
        &[("", at::EVENT.1, EVENTS), flag("presentation restricted", 1, 0x80)]),
    (&[P::CONTINUITY], &[("", Field::new(1, 0x01), &[(0, "failed"), (1, "successful")])]),
    (&[P::SUSPEND_RESUME],
        &[("", Field::new(1, 0x01), &[(0, "by the subscriber"), (1, "by the network")])]),
    (&[P::GROUP_SUPERVISION_TYPE],
        &[("", at::GROUP_SUPERVISION.1, &[(0, "maintenance"), (1, "hardware failure")])]),
    (&[P::RANGE_AND_STATUS], &[("range", WHOLE, COUNT)]),
    (&[P::CAUSE], &[
        ("location", Field::new(1, 0x0F), LOCATIONS),
        ("coding standard", Field::new(1, 0x60),
            &[(0, "ITU"), (1, "ISO"), (2, "national"), (3, "specific to the location")]),
    ]),
    (&[P::USER_TO_USER_INDICATORS], &[
        ("type", Field::new(1, 0x01), &[(0, "request"), (1, "response")]),
        ("service 1", Field::new(1, 0x06), USER_SERVICE),
        ("service 2", Field::new(1, 0x18), USER_SERVICE),
        ("service 3", Field::new(1, 0x60), USER_SERVICE),
        flag("discarded by the network", 1, 0x80),
    ]),
    (&[P::REDIRECTION_INFORMATION], &[
        ("redirection", at::REDIRECTING.1, REDIRECTIONS),
        ("original reason", at::ORIGINAL_REASON.1, REASONS),
        ("counter", at::REDIRECTION_COUNTER.1, COUNT),
        ("reason", at::REDIRECTING_REASON.1, REASONS),
    ]),
    (&[P::CALL_DIVERSION_INFORMATION], &[
        ("notification", Field::new(1, 0x07), &[
            (0, "unknown"), (1, "not allowed"), (2, "allowed, with the number"),
            (3, "allowed, without the number"),
        ]),
        ("reason", Field::new(1, 0x78), REASONS),
    ]),
    (&[P::GENERIC_NOTIFICATION], &[("", Field::new(1, 0x7F), NOTIFICATIONS)]),
    (&[P::REDIRECTION_NUMBER_RESTRICTION], &[("", Field::new(1, 0x03), PRESENTATIONS)]),
    (&[P::ACCESS_DELIVERY],
        &[("", Field::new(1, 0x01), &[(0, "set-up generated"), (1, "no set-up generated")])]),
    (&[P::MCID_REQUEST],
        &[flag("identity requested", 1, 0x01), flag("holding requested", 1, 0x02)]),
    (&[P::MCID_RESPONSE],
        &[flag("identity included", 1, 0x01), flag("holding provided", 1, 0x02)]),
    (&[P::INFORMATION_REQUEST], &[
        flag("calling number requested", 1, 0x01),
        flag("holding requested", 1, 0x02),
        flag("category requested", 1, 0x08),
        flag("charge information requested", 1, 0x10),
        flag("malicious call identification requested", 1, 0x80),
    ]),
    (&[P::INFORMATION_INDICATORS], &[
        ("calling number", Field::new(1, 0x03),
            &[(0, "not included"), (1, "not available"), (3, "included")]),
        flag("holding provided", 1, 0x04),
        flag("category included", 1, 0x20),
        flag("charge information included", 1, 0x40),
        flag("unsolicited", 1, 0x80),
    ]),
    (&[P::FACILITY], &[
        ("", WHOLE, &[(2, "user-to-user"), (at::FACILITY_MCID, "malicious call identification")]),
    ]),
    (&[P::MESSAGE_COMPATIBILITY], &[
        flag("end node interpretation", 1, 0x01),
        flag("release the call", 1, 0x02),
        flag("send a notification", 1, 0x04),
        flag("discard the message", 1, 0x08),
        ("if it cannot be passed on", Field::new(1, 0x10), &[(0, "release"), (1, "discard")]),
    ]),
    (&[P::HOP_COUNTER], &[("", Field::new(1, 0x1F), COUNT)]),
    (&[P::AUTOMATIC_CONGESTION_LEVEL], &[("", WHOLE, COUNT)]),
];
