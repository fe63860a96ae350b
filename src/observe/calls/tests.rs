//! The format both ways, and the writer on a fake clock.

use std::fs;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::counts::RecordCounts;
use super::decode::RecordError;
use super::recorder::QUEUE;
use super::writer::{QueuedCall, RecordCommand, RecordWriter};
use super::*;
use crate::circuit::{CallEnd, CallOutcome, EndedCall, Ending, Moment, Report};
use crate::config::gateway::{CallRecords, Config, NeighbourId};
use crate::gateway::Event;
use crate::lab::Rig;
use crate::wire::mtp3::{Cic, PointCode};

const LINE: &str = concat!(
    r#"{"version":1,"peer":"acme","direction":"in","opc":2002,"dpc":1001,"cic":7,"#,
    r#""called":"0612345678","calling":"3351234567","redirecting":null,"restricted":false,"#,
    r#""start":"2027-01-15T09:00:00.000Z","alert":"2027-01-15T09:00:02.250Z","#,
    r#""answer":"2027-01-15T09:00:06.000Z","end":"2027-01-15T09:01:07.050Z","seconds":61.050,"#,
    r#""outcome":"answered","cause":16,"released_by":"caller","rules":["cug","leading-zero"],"#,
    r#""dialled":"2027-01-15T09:00:01.000Z","ending":"release","emergency":false}"#,
);

fn changed(member: &str, value: Value) -> String {
    let mut record: Value = LINE.parse().unwrap();
    record[member] = value;
    record.to_string()
}

fn written(record: &CallRecord) -> String {
    let mut line = Vec::new();
    record.append_to(&mut line);
    String::from_utf8(line).unwrap()
}

fn read(octets: &[u8]) -> RecordFileSummary {
    let check = |record: &CallRecord| {
        assert_eq!(written(record).trim_end(), LINE);
        Ok(())
    };
    read_records(octets, check).unwrap()
}

#[test]
fn a_record_is_written_as_it_was_read_however_its_json_was_laid_out() {
    let spaced = LINE.replace("\":", "\": ").replace(",\"", ", \"");
    assert!(RawRecord::scan(LINE).is_some() && RawRecord::scan(&spaced).is_some());
    let (escaped, sorted) = (LINE.replace("acme", r"ac\u006de"), changed("later", json!([{}])));
    for line in
        [LINE, &spaced, &escaped, &sorted, &LINE.replace("T09:00:00.000Z", "T10:00:00+01:00")]
    {
        assert_eq!(written(&CallRecord::parse(line).unwrap()), format!("{LINE}\n"));
    }
    let odd = changed("peer", json!("a \"b\"\n\\ è"));
    let again: Value = written(&CallRecord::parse(&odd).unwrap()).parse().unwrap();
    assert_eq!(again, odd.parse::<Value>().unwrap());
}

#[test]
fn a_wrong_line_is_told_apart_from_a_torn_one_and_names_its_fault() {
    for (line, expected) in [
        (LINE[..200].to_owned(), "is cut off or garbled"),
        (r#"{"version":1,"kind":"hit"}"#.to_owned(), "is no call record"),
        (changed("version", json!(2)), "is a record of version 2"),
        (changed("outcome", json!("lost")), r#"has "lost" as its `outcome`"#),
        (changed("start", json!("15/01/2027")), r#"has "15/01/2027" as its `start`"#),
        (changed("seconds", json!(-1)), "has -1.0 as its `seconds`"),
        (changed("cause", json!(128)), "has 128 as its `cause`"),
        (changed("called", json!(612_345_678)), "has a member of the wrong type"),
    ] {
        let error = CallRecord::parse(&line).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_line_cut_off_anywhere_spoils_no_other() {
    for (len, joint) in
        (1..LINE.len()).flat_map(|len| [(len, "\n"), (len, "\r\n"), (len, ""), (len, "\0\0\n")])
    {
        let summary = read(format!("{LINE}\n{}{joint}{LINE}\n", &LINE[..len]).as_bytes());
        assert_eq!((summary.records, summary.invalid), (2, None), "{}", &LINE[..len]);
        let expected = BadLines { count: 1, first: 2, error: RecordError::Broken };
        assert_eq!(summary.broken, Some(expected));
    }
    let summary = read(format!("{}\n{LINE}", "x".repeat(200_000)).as_bytes());
    assert_eq!((summary.records, summary.broken.map(|lines| lines.count)), (1, Some(1)));
}

#[test]
fn a_file_that_an_editor_has_saved_reads_the_same() {
    let text = format!("\u{feff}{LINE}\r\n\r\n  {LINE},\r{LINE}\r\u{1a}");
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for octets in [text.as_bytes(), &utf16] {
        assert_eq!(read(octets), RecordFileSummary { records: 3, broken: None, invalid: None });
    }
}

proptest! {
    #[test]
    fn the_scanner_accepts_nothing_that_serde_reads_otherwise(
        at in 0..LINE.len(),
        removed in 0..3_usize,
        added in r#"[-0-9.e,:"\\ \[\]{}\t]{0,3}"#,
    ) {
        let line = [&LINE[..at], &added, &LINE[(at + removed).min(LINE.len())..]].concat();
        if let Some(scanned) = RawRecord::scan(&line) {
            prop_assert_eq!(Some(scanned), serde_json::from_str(&line).ok());
        }
    }
}

fn call_ending(at: Instant) -> EndedCall {
    EndedCall {
        opc: PointCode::from_low_bits(2002),
        dpc: PointCode::from_low_bits(1001),
        cic: Cic::from_low_bits(1),
        outcome: CallOutcome::Unknown,
        end: CallEnd::of(Ending::Reset),
        is_emergency: false,
        answered: None,
        ended: Moment::default(),
        at,
    }
}

#[test]
fn a_call_goes_into_the_file_of_the_day_in_utc_on_which_it_ended() {
    let folder = tempfile::tempdir().unwrap();
    let calls =
        Some(CallRecords { folder: folder.path().into(), keep_days: 1, mask_numbers: false });
    let config = Config { calls, ..Rig::config("", "interface = 'A'", Rig::M3UA) };
    let (counts, start) = (RecordCounts::default(), Instant::now());
    let mut writer = RecordWriter::new(&counts);
    let utc: Timestamp = "2027-01-16T00:00:01Z".parse().unwrap();
    let now = (start + Duration::from_secs(2), utc);
    writer.handle(RecordCommand::Switch(RecordDestination::of(&config)), now);
    for millis in [999, 1000, 2500] {
        let (call, details) =
            (call_ending(start + Duration::from_millis(millis)), Default::default());
        let queued = QueuedCall { peer: NeighbourId(1), direction: None, call, details };
        writer.handle(RecordCommand::Write(queued), now);
    }
    writer.flush();

    let ends = |day: &str| -> Vec<Value> {
        let text = fs::read_to_string(folder.path().join(format!("{day}.jsonl"))).unwrap();
        text.lines().map(|line| line.parse::<Value>().unwrap()["end"].take()).collect()
    };
    assert_eq!(ends("2027-01-15"), ["2027-01-15T23:59:59.999Z"]);
    assert_eq!(ends("2027-01-16"), ["2027-01-16T00:00:00.000Z", "2027-01-16T00:00:01.500Z"]);
}

#[test]
fn a_writer_that_is_stuck_costs_a_bounded_queue_and_every_loss_is_counted() {
    let (mut recorder, queue) = CallRecorder::new();
    let call = &call_ending(Instant::now());
    let report = Report::Ended { direction: None, call, details: None };
    let event = Event::Report { peer: NeighbourId(1), report };
    recorder.observe(&event);
    assert_eq!(recorder.totals().waiting, 0);

    let calls = Some(CallRecords { folder: "calls".into(), keep_days: 1, mask_numbers: false });
    let config = Config { calls, ..Rig::config("", "interface = 'A'", Rig::M3UA) };
    recorder.switch_to(RecordDestination::of(&config));
    (0..QUEUE + 5).for_each(|_| recorder.observe(&event));
    let expected = RecordTotals { waiting: QUEUE, written: 0, queue_full: 5, write_errors: 0 };
    assert_eq!((recorder.totals(), queue.try_iter().count() as u64), (expected, QUEUE + 1));
}
