//! The names of the values that a field can have (Q.763 §3).

/// Values with their names. The list is empty for a field that is a plain count.
pub type ValueNames = &'static [(u8, &'static str)];

/// The name of a value, if it has one.
pub fn name_of(names: ValueNames, value: u8) -> Option<&'static str> {
    names.iter().find(|(code, _)| *code == value).map(|(_, name)| *name)
}

pub const YES_NO: ValueNames = &[(0, "no"), (1, "yes")];
pub const COUNT: ValueNames = &[];
pub const CONTINUITY_CHECK: ValueNames =
    &[(0, "not required"), (1, "on this circuit"), (2, "on a previous circuit")];
pub const CUG_CALL: ValueNames =
    &[(0, "no"), (2, "outgoing access allowed"), (3, "outgoing access not allowed")];

pub const END_TO_END: ValueNames = &[(0, "none"), (1, "pass-along"), (2, "SCCP"), (3, "both")];
pub const SCCP: ValueNames =
    &[(0, "no indication"), (1, "connectionless"), (2, "connection oriented"), (3, "both")];
pub const CATEGORIES: ValueNames = &[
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
pub const MEDIA: ValueNames = &[
    (0, "speech"),
    (2, "64 kbit/s unrestricted"),
    (3, "3.1 kHz audio"),
    (6, "64 kbit/s preferred"),
    (7, "2 × 64 kbit/s unrestricted"),
    (8, "384 kbit/s unrestricted"),
    (9, "1536 kbit/s unrestricted"),
    (10, "1920 kbit/s unrestricted"),
];
pub const REASONS: ValueNames = &[
    (0, "unknown"),
    (1, "user busy"),
    (2, "no reply"),
    (3, "unconditional"),
    (4, "deflection during alerting"),
    (5, "immediate deflection"),
    (6, "mobile subscriber not reachable"),
];
pub const REDIRECTIONS: ValueNames = &[
    (0, "none"),
    (1, "rerouted"),
    (2, "rerouted, all information restricted"),
    (3, "diverted"),
    (4, "diverted, all information restricted"),
    (5, "rerouted, redirection number restricted"),
    (6, "diverted, redirection number restricted"),
];
pub const EVENTS: ValueNames = &[
    (1, "alerting"),
    (2, "progress"),
    (3, "in-band information available"),
    (4, "forwarded on busy"),
    (5, "forwarded on no reply"),
    (6, "forwarded unconditionally"),
];
pub const NOTIFICATIONS: ValueNames = &[
    (0, "user suspended"),
    (1, "user resumed"),
    (96, "call is waiting"),
    (105, "call transfer, alerting"),
    (106, "call transfer, active"),
    (121, "remote hold"),
    (122, "remote retrieval"),
    (123, "call is diverting"),
];
pub const LOCATIONS: ValueNames = &[
    (0, "user"),
    (1, "local private network"),
    (2, "local public network"),
    (3, "transit network"),
    (4, "remote public network"),
    (5, "remote private network"),
    (7, "international network"),
    (10, "beyond an interworking point"),
];
pub const QUALIFIERS: ValueNames = &[
    (1, "additional called number"),
    (5, "additional connected number"),
    (6, "additional calling party number"),
    (7, "additional original called number"),
    (8, "additional redirecting number"),
    (9, "additional redirection number"),
];
pub const NATURES: ValueNames = &[
    (1, "subscriber number"),
    (2, "unknown"),
    (3, "national number"),
    (4, "international number"),
];
pub const PRESENTATIONS: ValueNames =
    &[(0, "allowed"), (1, "restricted"), (2, "address not available")];
pub const SCREENINGS: ValueNames = &[
    (0, "user provided, not verified"),
    (1, "user provided, verified and passed"),
    (2, "user provided, verified and failed"),
    (3, "network provided"),
];
pub const USER_SERVICE: ValueNames = &[
    (0, "no information"),
    (1, "not provided"),
    (2, "requested but not essential, or provided"),
    (3, "essential"),
];
pub const CAPABILITIES: ValueNames = &[
    (0, "speech"),
    (8, "unrestricted digital information"),
    (9, "restricted digital information"),
    (16, "3.1 kHz audio"),
    (17, "unrestricted digital information with tones"),
    (24, "video"),
];

pub const PLANS: ValueNames = &[(1, "E.164"), (3, "X.121"), (4, "telex")];
pub const INTERNAL_ROUTING: ValueNames = &[(0, "allowed"), (1, "not allowed")];
pub const PREFERENCES: ValueNames = &[(0, "preferred"), (1, "not required"), (2, "required")];
pub const CHARGES: ValueNames = &[(0, "no indication"), (1, "no charge"), (2, "charge")];
pub const CALLED_STATUSES: ValueNames =
    &[(0, "no indication"), (1, "subscriber free"), (2, "connect when free")];
pub const CALLED_CATEGORIES: ValueNames =
    &[(0, "no indication"), (1, "ordinary subscriber"), (2, "payphone")];
pub const CONTINUITY_RESULTS: ValueNames = &[(0, "failed"), (1, "successful")];
pub const INITIATORS: ValueNames = &[(0, "by the subscriber"), (1, "by the network")];
pub const SUPERVISION_TYPES: ValueNames = &[(0, "maintenance"), (1, "hardware failure")];
pub const CODING_STANDARDS: ValueNames =
    &[(0, "ITU"), (1, "ISO"), (2, "national"), (3, "specific to the location")];
pub const REQUEST_RESPONSE: ValueNames = &[(0, "request"), (1, "response")];
pub const NOTIFICATION_OPTIONS: ValueNames = &[
    (0, "unknown"),
    (1, "not allowed"),
    (2, "allowed, with the number"),
    (3, "allowed, without the number"),
];
pub const ACCESS_DELIVERIES: ValueNames = &[(0, "set-up generated"), (1, "no set-up generated")];
pub const NUMBER_RESPONSES: ValueNames =
    &[(0, "not included"), (1, "not available"), (3, "included")];
pub const FACILITIES: ValueNames = &[(2, "user-to-user"), (0xF1, "malicious call identification")];
pub const RELEASE_DISCARD: ValueNames = &[(0, "release"), (1, "discard")];
