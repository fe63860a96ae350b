use serde_json::{Value, json};
use tracing::level_filters::LevelFilter;
use tracing::{debug, debug_span, info};

use super::*;

/// The lines that `events` put on a queue that nobody empties, and how many were left out.
fn logged(format: LogFormat, level: Level, events: impl FnOnce()) -> (Vec<String>, u64) {
    let (queue, entries) = LogQueue::new();
    tracing::subscriber::with_default(subscriber(format, level, false, queue.clone()), events);
    let lines = entries.try_iter().filter_map(|entry| match entry {
        LogEntry::Line { text, .. } => String::from_utf8(text).ok(),
        LogEntry::Flush(_) => None,
    });
    (lines.collect(), queue.counts.left_out.load(Relaxed))
}

fn transition() {
    let _link = debug_span!("link", peer = %"acme", link = %"0").entered();
    debug!(to = %"ASP-ACTIVE", "transition");
}

#[test]
fn a_debug_line_shows_the_fields_of_its_span_in_both_formats() {
    let (text, _) = logged(LogFormat::Text, Level::DEBUG, transition);
    let expected = "DEBUG link{peer=acme link=0}: transition to=ASP-ACTIVE\n";
    assert!(text.len() == 1 && text[0].ends_with(expected), "{text:?}");

    let (lines, _) = logged(LogFormat::Json, Level::DEBUG, transition);
    let line: Value = lines[0].parse().unwrap();
    assert_eq!([&line["message"], &line["to"]], ["transition", "ASP-ACTIVE"]);
    assert_eq!(line["span"], json!({ "name": "link", "peer": "acme", "link": "0" }));
}

#[test]
fn debug_lines_cost_only_a_comparison_unless_they_are_asked_for() {
    assert_eq!(logged(LogFormat::Text, Level::INFO, transition), (vec![], 0));
    let subscriber = subscriber(LogFormat::Text, Level::INFO, false, LogQueue::new().0);
    assert_eq!(subscriber.max_level_hint(), Some(LevelFilter::INFO));
}

#[test]
fn other_crates_log_no_debug_lines_and_no_more_than_the_level_allows() {
    let noise = || {
        debug!(target: "hyper::proto", "parsed 3 headers");
        info!(target: "hyper::proto", "shutting down");
    };
    let (lines, _) = logged(LogFormat::Text, Level::DEBUG, noise);
    assert!(lines.len() == 1 && lines[0].contains("shutting down"), "{lines:?}");
    assert_eq!(logged(LogFormat::Text, Level::WARN, noise).0, [""; 0]);
}

#[test]
fn warnings_are_throttled_for_each_link_and_debug_lines_are_not() {
    let (lines, left_out) = logged(LogFormat::Text, Level::DEBUG, || {
        for link in ["0"; 99].into_iter().chain(["1"]) {
            warn!(peer = "acme", link, "link down");
            transition();
        }
    });
    let count = |text| lines.iter().filter(|line| line.contains(text)).count();
    assert_eq!((count("link down"), count("transition"), left_out), (21, 100, 79));
}

#[test]
fn a_flood_of_debug_lines_is_bounded_and_leaves_room_for_a_warning() {
    let (lines, left_out) = logged(LogFormat::Text, Level::DEBUG, || {
        (0..2050).for_each(|_| transition());
        warn!("link down");
    });
    assert_eq!((lines.len(), left_out), (2049, 2));
    assert!(lines[2048].contains("link down"));
}
