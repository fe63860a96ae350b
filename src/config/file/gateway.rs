//! A gateway file.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::time::Duration;

use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

use super::endpoint::EndpointTable;
use super::neighbour::{ExchangeTable, NeighbourTable, PeerTable, SwitchTable};
use super::neighbourhood::{Neighbourhood, WrittenNeighbour};
use super::overlap::Sockets;
use crate::config::gateway::{Audit, CallRecords, Config, Timers};
use crate::config::read::{Checker, List, Setting, WHOLE_FILE};
use crate::config::value::{
    AddressValue, DurationValue, PathValue, PointCodeValue, SizeValue, Within,
};

const DEFAULT_METRICS_LISTEN: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 9763);
const DEFAULT_QUEUE_LIMIT: SizeValue = SizeValue(2 << 20);
const DEFAULT_MASK_NUMBERS: bool = true;
const DEFAULT_RECORDS_PER_SECOND: u32 = 100;
const DEFAULT_KEEP_DAYS: u16 = 30;

/// The exchanges that the gateway joins, and their links.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct GatewayFile {
    /// The gateway itself.
    gateway: Setting<GatewayTable>,
    /// The HTTP server of /metrics, /healthz and /readyz.
    metrics: Setting<MetricsTable>,
    /// The socket of `varco status`, `reload`, `trace`, `lock` and `unlock`.
    control: Setting<ControlTable>,
    /// The log of rule hits and malicious call identifications. By default there is none.
    audit: Setting<AuditTable>,
    /// A record of each call that crosses a border. By default there are none.
    calls: Setting<CallsTable>,
    /// The timers of the procedures that the gateway runs itself.
    timers: Setting<TimersTable>,
    /// The link to the other gateway of a mated pair. One listens, and the other connects.
    mate: Setting<EndpointTable>,
    /// Our own exchanges, which are trusted.
    switch: List<ExchangeTable<SwitchTable>>,
    /// Other operators' exchanges, each screened by its profile.
    peer: List<ExchangeTable<PeerTable>>,
    /// Signal transfer points with switches or peers behind them.
    transfer_point: List<NeighbourTable>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct GatewayTable {
    /// The gateway's own point code, a number or "z-aaa-s". Only MTP3 links need one.
    point_code: Setting<PointCodeValue>,
    /// The most that may wait to be sent on one connection.
    #[schemars(extend("default" = DEFAULT_QUEUE_LIMIT))]
    queue_limit: Setting<SizeValue>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct MetricsTable {
    /// The address that the server listens on.
    #[schemars(extend("default" = DEFAULT_METRICS_LISTEN))]
    listen: Setting<AddressValue>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct ControlTable {
    /// The path of the Unix socket, in place of the default one.
    socket: Setting<PathValue>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["path"]))]
struct AuditTable {
    /// The file to append to.
    #[schemars(example = "audit.jsonl")]
    path: Setting<PathValue>,
    /// Whether telephone numbers are masked; those of MCID records never are.
    #[schemars(extend("default" = DEFAULT_MASK_NUMBERS))]
    mask_numbers: Setting<bool>,
    /// The most records a second for each rule.
    #[schemars(extend("default" = DEFAULT_RECORDS_PER_SECOND))]
    records_per_second: Setting<Within<u32, 1, 1_000_000>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["folder"]))]
struct CallsTable {
    /// The folder of the records, which gets a file for each day in UTC. It is made if it is missing.
    #[schemars(example = &"calls")]
    folder: Setting<PathValue>,
    /// For how many days a record is kept.
    #[schemars(extend("default" = DEFAULT_KEEP_DAYS))]
    keep_days: Setting<Within<u16, 1, 3660>>,
    /// Whether all but the first digits of each telephone number are hidden.
    #[schemars(extend("default" = false))]
    mask_numbers: Setting<bool>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct TimersTable {
    /// The time between repetitions of a REL that the gateway sent.
    #[schemars(extend("default" = DurationValue(Timers::default().t1)))]
    t1: Setting<DurationValue>,
    /// The time from the first REL to the reset, and between resets.
    #[schemars(extend("default" = DurationValue(Timers::default().t5)))]
    t5: Setting<DurationValue>,
    /// How long a held IAM waits for the next digit.
    #[schemars(extend("default" = DurationValue(Timers::default().overlap)))]
    overlap: Setting<DurationValue>,
    /// The time between repetitions of a TUP failure or clear-forward signal.
    #[schemars(extend("default" = DurationValue(Timers::default().tup_repeat)))]
    tup_repeat: Setting<DurationValue>,
    /// The time from the first TUP failure or clear-forward signal to the reset, and between
    /// resets.
    #[schemars(extend("default" = DurationValue(Timers::default().tup_reset)))]
    tup_reset: Setting<DurationValue>,
    /// How long traffic waits for an M3UA application server to return, T(r).
    #[schemars(extend("default" = DurationValue(Timers::default().recovery)))]
    recovery: Setting<DurationValue>,
}

impl GatewayFile {
    pub fn check(&self, checker: &mut Checker<'_>) -> Option<Config> {
        // A file cut short must not take every link down at the next reload.
        if self.switch.is_empty() && self.peer.is_empty() {
            checker
                .error(WHOLE_FILE, "this gateway file has no `[[switch]]` and no `[[peer]]`")
                .help("add them; `varco init DIR` writes a file to start from");
        }
        let mut sockets = Sockets::new();
        let control_socket = self.control.get().and_then(|table| table.socket.resolve(checker));
        if let Some(path) = &control_socket {
            sockets.claim_socket(path, checker);
        }
        let audit = self.audit.get().and_then(|table| table.check(&mut sockets, checker));
        let calls = self.calls.get().and_then(|table| table.check(&mut sockets, checker));

        let switches = self.switch.items().map(WrittenNeighbour::switch);
        let peers = self.peer.items().map(WrittenNeighbour::peer);
        let transfer_points = self.transfer_point.items().map(WrittenNeighbour::transfer_point);
        let entries: Vec<_> = switches.chain(peers).chain(transfer_points).collect();
        let no_table = GatewayTable::default();
        let gateway = self.gateway.get().unwrap_or(&no_table);
        let neighbours =
            Neighbourhood::check(&entries, &gateway.point_code, &self.mate, &mut sockets, checker);

        Some(Config {
            point_code: gateway.point_code.get().map(|code| code.0),
            metrics_listen: self.metrics_listen(&mut sockets, checker),
            control_socket: control_socket.map(Spanned::into_inner),
            audit,
            calls,
            timers: self.timers.get().map_or_else(Timers::default, |table| table.check(checker)),
            queue_limit: gateway.queue_limit.or(DEFAULT_QUEUE_LIMIT).0,
            neighbours: neighbours?,
        })
    }

    fn metrics_listen(&self, sockets: &mut Sockets, checker: &mut Checker<'_>) -> SocketAddr {
        if let Some(listen) = self.metrics.get().and_then(|metrics| metrics.listen.spanned()) {
            sockets.claim_port(listen.get_ref().0, true, listen.span(), checker);
            return listen.get_ref().0;
        }
        if let Some(link) = sockets.listener(DEFAULT_METRICS_LISTEN, true) {
            let message = format!("the metrics are served on {DEFAULT_METRICS_LISTEN} by default");
            checker
                .error(link, message)
                .help("use another port here, or set `listen` under `[metrics]`");
        }
        DEFAULT_METRICS_LISTEN
    }
}

impl AuditTable {
    fn check(&self, sockets: &mut Sockets, checker: &mut Checker<'_>) -> Option<Audit> {
        let path = self.path.resolve(checker)?;
        sockets.claim_path(&path, checker);
        checker.expect_folder_of(&path);
        Some(Audit {
            path: path.into_inner(),
            mask_numbers: self.mask_numbers.or(DEFAULT_MASK_NUMBERS),
            records_per_second: self.records_per_second.or(Within(DEFAULT_RECORDS_PER_SECOND)).0,
        })
    }
}

impl CallsTable {
    fn check(&self, sockets: &mut Sockets, checker: &mut Checker<'_>) -> Option<CallRecords> {
        let folder = self.folder.resolve(checker)?;
        sockets.claim_path(&folder, checker);
        checker.expect_room_for(&folder);
        Some(CallRecords {
            folder: folder.into_inner(),
            keep_days: self.keep_days.or(Within(DEFAULT_KEEP_DAYS)).0,
            mask_numbers: self.mask_numbers.or(false),
        })
    }
}

impl TimersTable {
    fn check(&self, checker: &mut Checker<'_>) -> Timers {
        let mut timer = |timer: &Setting<DurationValue>, default, seconds: RangeInclusive<u64>| {
            let Some(timer) = timer.spanned() else { return default };
            let [min, max] = [*seconds.start(), *seconds.end()].map(Duration::from_secs);
            DurationValue::expect_within(timer, min..=max, checker)
        };
        // Each range spans that of the Blue Book and that of the later editions.
        let default = Timers::default();
        Timers {
            t1: timer(&self.t1, default.t1, 4..=60),
            t5: timer(&self.t5, default.t5, 60..=900),
            // The sender gives up on the ACM after 20 to 30 seconds (Q.764 T7).
            overlap: timer(&self.overlap, default.overlap, 1..=20),
            tup_repeat: timer(&self.tup_repeat, default.tup_repeat, 4..=15),
            tup_reset: timer(&self.tup_reset, default.tup_reset, 60..=900),
            recovery: self.recovery.or(DurationValue(default.recovery)).0,
        }
    }
}
