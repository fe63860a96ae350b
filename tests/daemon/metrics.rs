//! What `/metrics` shows, and how it is sent.

use std::fs;
use std::io::Read;
use std::time::SystemTime;

use flate2::read::GzDecoder;

use crate::support::*;

const A: &str = "interface = 'A'";

#[test]
fn series_start_at_zero_for_the_rules_in_force_and_no_others() {
    let profile = "interface = 'A'\n[rules]\ncug = 'monitor'\nleading-zero = 'off'";
    let metrics = Setup::pair(Tcp, profile).start().metrics();
    for (name, labels) in [
        ("varco_messages_total", "peer=home,direction=out,user_part=isup,type=IAM"),
        ("varco_rule_hits_total", "peer=acme,direction=out,rule=cug,action=strip,mode=monitor"),
        ("varco_rule_hits_total", "peer=home,rule=origin,action=discard,mode=enforce"),
        ("varco_dropped_total", "peer=acme,reason=no-route"),
        ("varco_calls_total", "peer=acme,direction=in"),
        ("varco_answers_total", "peer=acme,direction=out"),
        ("varco_releases_total", "peer=acme,direction=out,cause=29"),
        ("varco_link_up", "peer=acme,link=0"),
        ("varco_transit_seconds_bucket", "le=+Inf"),
        ("varco_reloads_total", "result=failed"),
        ("varco_audit_lost_total", "reason=write-error"),
    ] {
        assert!(metrics.has(name, labels) && metrics.sum(name, labels) == 0, "{name} {labels}");
    }
    for labels in ["rule=cug,mode=enforce", "rule=leading-zero", "rule=tup-cug"] {
        assert!(!metrics.has("varco_rule_hits_total", labels), "{labels}");
    }
}

#[test]
fn every_message_is_counted_once_and_unnamed_types_share_a_series() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
    (0xE1..=0xEA).for_each(|kind| acme.send(&isup::message(2, &format!("{kind:x} 00"))));
    acme.send(&isup::iam(3, "0612345678", isup::CUG));
    assert_eq!(isup::release_of(&acme.receive().payload), (3, 29));
    acme.send(&isup::rlc(3));
    acme.sync();

    let metrics = daemon.metrics();
    for (name, labels, value) in [
        ("varco_messages_total", "direction=in", 17),
        ("varco_messages_total", "direction=out", 6),
        ("varco_messages_total", "peer=acme,user_part=isup,type=other", 10),
        ("varco_generated_total", "peer=acme", 1),
        ("varco_rule_hits_total", "rule=national-message,action=discard,mode=enforce", 10),
        ("varco_calls_total", "peer=acme,direction=in", 2),
        ("varco_answers_total", "peer=acme,direction=in", 1),
        ("varco_releases_total", "peer=acme,cause=16", 1),
        ("varco_releases_total", "peer=acme,cause=29", 1),
        ("varco_transit_seconds_count", "", 6),
        ("varco_transit_seconds_bucket", "le=+Inf", 6),
    ] {
        assert_eq!(metrics.sum(name, labels), value, "{name} {labels}");
    }
    let stopped = ["absorbed", "discarded"].map(|it| metrics.sum(&format!("varco_{it}_total"), ""));
    assert_eq!(stopped[0] + stopped[1], 12);
}

#[test]
fn the_manual_lists_every_metric_and_drop_reason() {
    let mate = "[mate]\ntransport = 'tcp'\nlisten = '127.0.0.1:0'";
    let daemon = Setup::pair(Tcp, A).text(mate).start();
    let page = http_get(daemon.metrics_address(), "/metrics").1;
    let manual = fs::read_to_string(format!("{PROJECT}/docs/metrics.md")).unwrap();
    let names = page.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    let reasons = page.lines().filter_map(|line| line.split_once("reason=\"")?.1.split('"').next());
    let missing: Vec<_> =
        names.chain(reasons).filter(|name| !manual.contains(&format!("`{name}`"))).collect();
    assert_eq!(missing, [""; 0]);
}

#[test]
fn the_process_metrics_agree_with_the_kernel() {
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let before = now();
    let daemon = Setup::pair(Tcp, A).under("ulimit -Sn 200; ulimit -Sv 8000000").start();
    let count = |folder| fs::read_dir(format!("/proc/{}/{folder}", daemon.id())).unwrap().count();
    let page = http_get(daemon.metrics_address(), "/metrics").1;
    let value = |metrics: &Metrics, name| metrics.sum(&format!("process_{name}"), "");

    let idle = Metrics::parse(&page);
    assert!(page.contains("# TYPE process_cpu_seconds_total counter\nprocess_cpu_seconds_total "));
    assert!(value(&idle, "cpu_seconds_total") <= 2 * (now() + 1 - before));
    assert_eq!(value(&idle, "max_fds"), 200);
    assert_eq!(value(&idle, "virtual_memory_max_bytes"), 8_000_000 * 1024);
    assert_eq!(value(&idle, "threads"), count("task") as u64);
    // The kernel gives the time of the boot only to the second.
    assert!((before - 2..=now() + 1).contains(&value(&idle, "start_time_seconds")));
    let (resident, expected) =
        (value(&idle, "resident_memory_bytes"), daemon.resident_kib() * 1024);
    assert!((expected / 2..expected * 2).contains(&resident), "{resident} for {expected}");
    assert!(value(&idle, "virtual_memory_bytes") > resident);

    let _peers = daemon.attach_pair();
    assert_eq!(value(&daemon.metrics(), "open_fds"), value(&idle, "open_fds") + 2);
}

#[test]
fn a_scrape_is_compressed_only_if_gzip_is_asked_for() {
    let daemon = Setup::pair(Tcp, A).start();
    let own_lines = |page: &str| -> Vec<_> {
        page.lines().filter(|line| line.starts_with("varco_")).map(str::to_owned).collect()
    };
    let plain = own_lines(&http_get(daemon.metrics_address(), "/metrics").1);
    assert!(!plain.is_empty());
    for (accepted, is_compressed) in
        [("gzip", true), ("br, gzip;q=0.5", true), ("gzip;q=0", false), ("identity", false)]
    {
        let (head, body) = Metrics::fetch_encoded(daemon.metrics_address(), accepted);
        assert_eq!(head.contains("content-encoding: gzip\r\n"), is_compressed, "{accepted}");
        assert!(head.contains("vary: accept-encoding\r\n"), "{head}");
        let mut page = String::new();
        if is_compressed {
            GzDecoder::new(&body[..]).read_to_string(&mut page).unwrap();
            assert!(body.len() < page.len() / 4, "{} of {}", body.len(), page.len());
        } else {
            page = String::from_utf8(body).unwrap();
        }
        assert_eq!(own_lines(&page), plain, "{accepted}");
    }
}
