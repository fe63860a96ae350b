//! The `process_*` metrics that every Prometheus client exports, read from `/proc`.

use procfs::process::{LimitValue, Process};
use procfs::{boot_time_secs, page_size, ticks_per_second};

use super::page::{MetricsPage, labels};

/// Publishes the metrics of this process. One that cannot be read, as when the process has run out
/// of file descriptors, is left out of this scrape.
pub fn publish(page: &mut MetricsPage) {
    let Ok(process) = Process::myself() else { return };
    let Ok(stat) = process.stat() else { return };
    let limits = process.limits().ok();
    let seconds = |ticks: u64| ticks as f64 / ticks_per_second() as f64;
    page.fractional_counter(
        "process_cpu_seconds_total",
        "User and system CPU time spent, in seconds.",
        [(labels([]), seconds(stat.utime + stat.stime))],
    );
    let mut gauge = |name, help, value: Option<f64>| {
        page.gauge(name, help, value.map(|value| (labels([]), value)));
    };
    gauge(
        "process_resident_memory_bytes",
        "Resident memory size, in bytes.",
        Some((stat.rss * page_size()) as f64),
    );
    gauge(
        "process_virtual_memory_bytes",
        "Virtual memory size, in bytes.",
        Some(stat.vsize as f64),
    );
    gauge(
        "process_virtual_memory_max_bytes",
        "The limit on virtual memory, in bytes.",
        limits.as_ref().map(|limits| limit_value(limits.max_address_space.soft_limit)),
    );
    gauge(
        "process_open_fds",
        "Open file descriptors.",
        process.fd_count().ok().map(|count| count as f64),
    );
    gauge(
        "process_max_fds",
        "The limit on open file descriptors.",
        limits.as_ref().map(|limits| limit_value(limits.max_open_files.soft_limit)),
    );
    gauge("process_threads", "Threads in the process.", Some(stat.num_threads as f64));
    gauge(
        "process_start_time_seconds",
        "When the process started, in seconds since the Unix epoch.",
        boot_time_secs().ok().map(|boot| boot as f64 + seconds(stat.starttime)),
    );
}

/// No limit is shown as the kernel's `RLIM_INFINITY`, so that usage divided by it is nearly 0.
fn limit_value(limit: LimitValue) -> f64 {
    match limit {
        LimitValue::Value(value) => value as f64,
        LimitValue::Unlimited => u64::MAX as f64,
    }
}
