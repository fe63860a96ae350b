//! The dashboard and the alert rules, against Debian's `prometheus` and `promtool`.

use std::fs::{self, File};
use std::net::SocketAddr;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::tempdir;

use crate::support::*;

/// Starts a server, and gives the address that follows `before` on the first line that holds `sign`.
fn serve(command: &mut Command, log: &Path, sign: &str, before: &str) -> (Process, SocketAddr) {
    let mut server = Process::logged_whole(command, log.to_owned());
    server.wait_until_started(sign);
    let address = eventually(&format!("an address after {before:?}"), || {
        let log = server.log();
        let line = log.split_inclusive('\n').find(|line| line.contains(sign))?;
        line.split_once(before)?.1.split_once(['/', ' ', '\n'])?.0.parse().ok()
    });
    (server, address)
}

fn read(name: &str) -> String {
    fs::read_to_string(Path::new(PROJECT).join(name)).unwrap()
}

/// Each query of the dashboard, with its variables set as Grafana sets them for "All".
fn dashboard_queries() -> Vec<String> {
    let dashboard: Value = read("config/grafana/dashboard.json").parse().unwrap();
    let variables =
        [("$instance", ".*"), ("$peer", ".*"), ("$__rate_interval", "1m"), ("$__range", "3h")];
    let list = |value: &Value| value.as_array().unwrap().clone();
    let targets = list(&dashboard["panels"]).into_iter().flat_map(|panel| list(&panel["targets"]));
    let queries = targets.map(|target| target["expr"].as_str().unwrap().to_owned());
    let choices = list(&dashboard["templating"]["list"]).into_iter().filter_map(|variable| {
        let arguments = variable["query"].as_str()?.strip_prefix("label_values(")?;
        Some(arguments.rsplit_once(',')?.0.to_owned())
    });
    let set = |query| variables.iter().fold(query, |query: String, (n, v)| query.replace(n, v));
    queries.chain(choices).map(set).collect()
}

/// A query for each metric that an alert reads. The rules' own tests make up their series.
fn alert_metrics() -> Vec<String> {
    let rules = read("config/prometheus/alerts.yml");
    let words = rules.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with("varco_")).map(str::to_owned).collect()
}

fn has_data(prometheus: SocketAddr, query: &str) -> bool {
    // The comparison leaves out NaN, and the count keeps the answer too short to come in chunks.
    let count = format!("count(({query}) >= 0)");
    let escaped: String = count.bytes().map(|octet| format!("%{octet:02X}")).collect();
    let (status, body) = http_get(prometheus, &format!("/api/v1/query?query={escaped}"));
    assert_ne!(status, 400, "{query}: {body}");
    body.parse::<Value>().is_ok_and(|answer| answer["data"]["result"][0].is_object())
}

#[test]
#[ignore = "needs prometheus"]
fn the_demo_gives_valid_metrics_and_data_for_every_panel_and_alert() {
    let folder = tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let mut demo = varco();
    demo.args(["demo", "--keep-running", "--metrics", "127.0.0.1:0"]);
    demo.env("XDG_RUNTIME_DIR", folder.path()).env("TMPDIR", folder.path());
    let (_demo, metrics) = serve(&mut demo, &path("demo.log"), "/metrics", "http://");

    // The demo has no mate, and so none of the series of a pair.
    let mated = Setup::pair(Tcp, "interface = 'A'");
    let mated = mated.text("[mate]\ntransport = 'tcp'\nlisten = '127.0.0.1:0'").start();

    let targets = format!("targets: ['{metrics}', '{}']", mated.metrics_address());
    let job = format!("job_name: varco, scrape_interval: 1s, static_configs: [{targets}]");
    fs::write(path("prometheus.yml"), format!("scrape_configs: [{{ {job} }}]")).unwrap();
    let mut prometheus = Command::new("prometheus");
    prometheus.current_dir(&folder).args(["--config.file", "prometheus.yml"]);
    prometheus.args(["--storage.tsdb.path", "data", "--web.listen-address", "127.0.0.1:0"]);
    let log = path("prometheus.log");
    let (_prometheus, address) = serve(&mut prometheus, &log, "Listening on", "address=");

    let (panels, alerts) = (dashboard_queries(), alert_metrics());
    assert!(!alerts.is_empty());
    for counter in ["messages", "bytes", "failures"].map(|it| format!("varco_link_{it}_total")) {
        assert!(panels.iter().any(|query| query.contains(&counter)), "no panel shows {counter}");
    }
    for query in panels.iter().chain(&alerts) {
        eventually(&format!("data from {query}"), || has_data(address, query).then_some(()));
    }

    fs::write(path("metrics.txt"), http_get(metrics, "/metrics").1).unwrap();
    let scrape = File::open(path("metrics.txt")).unwrap();
    succeed(Command::new("promtool").args(["check", "metrics"]).stdin(scrape));
}

#[test]
#[ignore = "needs promtool"]
fn each_alert_passes_its_test_and_has_a_runbook_entry() {
    let tests = "config/prometheus/alerts-test.yml";
    succeed(Command::new("promtool").current_dir(PROJECT).args(["test", "rules", tests]));

    let (rules, runbook) = (read("config/prometheus/alerts.yml"), read("docs/operations.md"));
    let alerts: Vec<_> = rules.split("- alert: ").skip(1).collect();
    assert_eq!(alerts.len(), runbook.matches("\n### Varco").count());
    for alert in alerts {
        let name = alert.lines().next().unwrap();
        assert!(read(tests).contains(&format!("- alertname: {name}\n")), "{name} has no test");
        assert!(runbook.contains(&format!("\n### {name}\n")), "{name} is not in the runbook");
        assert!(alert.contains(&format!("docs/operations.md#{}\n", name.to_lowercase())), "{name}");
    }
}
