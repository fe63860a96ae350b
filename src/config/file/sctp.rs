//! The `sctp` table of a link.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::config::link::Sctp;
use crate::config::read::{Checker, Setting};
use crate::config::value::{DurationValue, Within};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct SctpTable {
    /// How many streams to ask for in each direction.
    #[schemars(extend("default" = Sctp::default().streams))]
    streams: Setting<Within<u16, 2, 257>>,
    /// The first retransmission timeout.
    #[schemars(extend("default" = DurationValue(Sctp::default().rto_initial)))]
    rto_initial: Setting<DurationValue>,
    /// The least retransmission timeout.
    #[schemars(extend("default" = DurationValue(Sctp::default().rto_min)))]
    rto_min: Setting<DurationValue>,
    /// The greatest retransmission timeout.
    #[schemars(extend("default" = DurationValue(Sctp::default().rto_max)))]
    rto_max: Setting<DurationValue>,
    /// The time between heartbeats on an idle path.
    #[schemars(extend("default" = DurationValue(Sctp::default().heartbeat)))]
    heartbeat: Setting<DurationValue>,
    /// The retransmissions after which a path is taken for dead.
    #[schemars(extend("default" = Sctp::default().path_retransmissions))]
    path_retransmissions: Setting<Within<u16, 1, 100>>,
    /// The retransmissions after which the association is closed.
    #[schemars(extend("default" = Sctp::default().association_retransmissions))]
    association_retransmissions: Setting<Within<u16, 1, 100>>,
}

impl SctpTable {
    pub fn check(&self, checker: &mut Checker<'_>) -> Sctp {
        let default = Sctp::default();
        let written = [&self.rto_min, &self.rto_initial, &self.rto_max];
        let written: Vec<_> = written.into_iter().filter_map(Setting::spanned).collect();
        if let Some(pair) = written.windows(2).find(|it| it[0].get_ref().0 > it[1].get_ref().0) {
            checker
                .error(pair[1].span(), "the retransmission timeouts are out of order")
                .related(pair[0].span(), "this one is greater")
                .help("keep rto_min ≤ rto_initial ≤ rto_max");
        }
        // A default gives way to whatever is written, so that one key can be set alone.
        let written = written.iter().map(|rto| rto.get_ref().0);
        let time = |time: &Setting<DurationValue>, default| time.or(DurationValue(default)).0;
        let count = |count: &Setting<Within<u16, 1, 100>>, default| count.or(Within(default)).0;
        let rto_min = time(&self.rto_min, written.clone().fold(default.rto_min, Duration::min));
        let rto_max = time(&self.rto_max, written.fold(default.rto_max, Duration::max));
        Sctp {
            streams: self.streams.or(Within(default.streams)).0,
            rto_initial: time(&self.rto_initial, default.rto_initial.max(rto_min).min(rto_max)),
            rto_min,
            rto_max,
            heartbeat: time(&self.heartbeat, default.heartbeat),
            path_retransmissions: count(&self.path_retransmissions, default.path_retransmissions),
            association_retransmissions: count(
                &self.association_retransmissions,
                default.association_retransmissions,
            ),
        }
    }
}
