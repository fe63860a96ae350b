//! A gateway file.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use super::neighbour::{Neighbourhood, Own, PeerTable, SwitchTable, TransferPointTable};
use super::overlap::Sockets;
use crate::config::gateway::{Audit, Config, Timers};
use crate::config::reader::{At, Field, List, Reader, table};
use crate::config::values::{Size, Within};
use crate::wire::mtp3::PointCode;

const METRICS_LISTEN: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 9763);
const QUEUE_LIMIT: Size = Size(2 << 20);

table! {
    pub struct GatewayFile {
        /// The gateway itself.
        gateway: GatewayTable,
        /// The HTTP server of /metrics, /healthz and /readyz.
        metrics: MetricsTable,
        /// The socket of `varco status`, `reload`, `trace`, `lock` and `unlock`.
        control: ControlTable,
        /// The log of rule hits and malicious call identifications. By default there is none.
        audit: AuditTable,
        /// The timers of the procedures that the gateway runs itself.
        timers: TimersTable,
        /// Our own exchanges, which are trusted.
        switch: List<SwitchTable>,
        /// Other operators' exchanges, each screened by its profile.
        peer: List<PeerTable>,
        /// Signal transfer points with switches or peers behind them.
        transfer_point: List<TransferPointTable>,
    }
}

table! {
    pub struct GatewayTable {
        /// The gateway's own point code, a number or "z-aaa-s". Only MTP3 links need one.
        point_code: PointCode,
        /// The most that may wait to be sent on one connection. The default is "2MiB".
        queue_limit: Size,
    }
}

table! {
    pub struct MetricsTable {
        /// The default is "127.0.0.1:9763".
        listen: SocketAddr,
    }
}

table! {
    pub struct ControlTable {
        /// The path of the Unix socket, in place of the default one.
        socket: PathBuf,
    }
}

table! {
    pub struct AuditTable {
        /// The file to append to.
        path: PathBuf => r#""audit.jsonl""#,
        /// Whether telephone numbers are masked; those of MCID records never are. The default is
        /// true.
        mask_numbers: bool,
        /// The most records a second for each rule. The default is 100.
        records_per_second: Within<u32, 1, 1_000_000>,
    }
}

table! {
    pub struct TimersTable {
        /// Between repetitions of a REL that the gateway sent. The default is "15s".
        t1: Duration,
        /// From the first REL to the reset, and between resets. The default is "5min".
        t5: Duration,
        /// How long a held IAM waits for the next digit. The default is "4s".
        overlap: Duration,
        /// Between repetitions of a TUP failure or clear-forward signal. The default is "10s".
        tup_repeat: Duration,
        /// From the first of those to the reset, and between resets. The default is "1min".
        tup_reset: Duration,
        /// How long traffic waits for an M3UA application server to return, T(r). The default is
        /// "2s".
        recovery: Duration,
    }
}

impl At<GatewayFile> {
    pub fn check(&self, reader: &mut Reader<'_>) -> Option<Config> {
        let file = &self.value;
        // A file cut short must not take every link down at the next reload.
        if file.switch.is_empty() && file.peer.is_empty() {
            reader
                .error(&self.place, "this gateway file has no `[[switch]]` and no `[[peer]]`")
                .help("add them; `varco init DIR` writes a file to start from");
        }
        let mut sockets = Sockets::new();
        let control_socket = file.control.get().and_then(|control| control.socket.at());
        let audit_path = file.audit.get().and_then(|audit| audit.path.at());
        control_socket.inspect(|path| sockets.claim_socket(path, reader));
        audit_path.inspect(|path| sockets.claim_path(path, reader));

        let switches = file.switch.items().iter().map(|table| table.entry(|own| Own::Switch(own)));
        let peers = file.peer.items().iter().map(|table| table.entry(|own| Own::Peer(own)));
        let others = file.transfer_point.items().iter().map(|t| t.entry(|_| Own::TransferPoint));
        let entries: Vec<_> = switches.chain(peers).chain(others).collect();
        let gateway = file.gateway.get();
        let point_code = gateway.map_or(&Field::Absent, |gateway| &gateway.point_code);
        let neighbours = Neighbourhood::check(&entries, point_code, &mut sockets, reader);

        Some(Config {
            point_code: point_code.cloned(),
            metrics_listen: file.metrics_listen(&mut sockets, reader),
            control_socket: control_socket.map(|socket| socket.value.clone()),
            audit: file.audit.get().and_then(AuditTable::check),
            timers: file.timers.get().map_or_else(Timers::default, |timers| timers.check(reader)),
            queue_limit: gateway.map_or(QUEUE_LIMIT, |table| table.queue_limit.or(QUEUE_LIMIT)).0,
            neighbours: neighbours?,
        })
    }
}

impl GatewayFile {
    fn metrics_listen(&self, sockets: &mut Sockets, reader: &mut Reader<'_>) -> SocketAddr {
        if let Some(listen) = self.metrics.get().and_then(|metrics| metrics.listen.at()) {
            sockets.claim_port(listen.value, true, &listen.place, reader);
            return listen.value;
        }
        if let Some(link) = sockets.listener(METRICS_LISTEN, true) {
            reader
                .error(link, format!("the metrics are served on {METRICS_LISTEN} by default"))
                .help("use another port here, or set `listen` under `[metrics]`");
        }
        METRICS_LISTEN
    }
}

impl AuditTable {
    fn check(&self) -> Option<Audit> {
        Some(Audit {
            path: self.path.cloned()?,
            mask_numbers: self.mask_numbers.or(true),
            records_per_second: self.records_per_second.or(Within(100)).0,
        })
    }
}

impl TimersTable {
    fn check(&self, reader: &mut Reader<'_>) -> Timers {
        let mut timer = |field: &Field<Duration>, default, seconds: RangeInclusive<u64>| {
            let [least, most] = [*seconds.start(), *seconds.end()].map(Duration::from_secs);
            if let Some(timer) = field.at().filter(|timer| !(least..=most).contains(&timer.value)) {
                let [least, most] = [least, most].map(humantime::format_duration);
                reader
                    .warn(&timer.place, "this is outside the range that exchanges expect")
                    .help(format!("outside the lab, keep it from {least} to {most}"));
            }
            field.or(default)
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
            recovery: self.recovery.or(default.recovery),
        }
    }
}
