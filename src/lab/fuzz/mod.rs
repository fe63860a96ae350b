//! The bodies of the fuzz targets. Each takes any octets, and panics only on a fault of ours.
//!
//! `tests/fuzz/run` runs them under libFuzzer, and `cargo test` on the inputs that are kept there.

mod calls;
mod links;
mod lists;
mod mate;
mod script;

pub use calls::{gateway, isup, tup};
pub use links::{m2pa, m3ua, mtp2, mtp3};
pub use lists::list;
pub use mate::mate;
use script::steps;

use crate::capture::paste::{self, PasteOutcome, PasteReader, Start};
use crate::observe::calls::{CallRecord, RawRecord, read_records};
use crate::wire::mtp3::ServiceIndicator;
use crate::wire::tup::Dialect;

pub fn capture(input: &[u8]) {
    // Most inputs are no capture, and to say so is no fault.
    let _ = crate::capture::read(input, |_| Ok(()));
    crate::capture::read_packet(input, |_| {});
}

pub fn paste(input: &[u8]) {
    let Some(text) = paste::decode_text(input) else { return };
    let digits = text.chars().filter(char::is_ascii_hexdigit).count();
    paste::telephone_number(&text);
    for service in [ServiceIndicator::ISUP, ServiceIndicator::TUP] {
        for start in Start::ALL.map(Some).into_iter().chain([None]) {
            let reader = PasteReader { service, dialect: Dialect::st763(), sls: 0, start };
            let runs = paste::read_text(&text, &reader).unwrap_or_default().runs;
            assert!(runs.iter().map(|(octets, _)| octets.len()).sum::<usize>() <= digits);
            for (_, outcome) in runs {
                match outcome {
                    PasteOutcome::Certain(found) => assert!(!found.is_empty()),
                    PasteOutcome::Ambiguous(found) => assert!(found.len() > 1 && start.is_none()),
                    _ => {}
                }
            }
        }
    }
}

/// The quick reading of a line must agree with serde's, and a record must survive being written.
pub fn records(input: &[u8]) {
    for line in String::from_utf8_lossy(input).lines() {
        if let Some(scanned) = RawRecord::scan(line) {
            assert_eq!(Some(scanned), serde_json::from_str(line).ok());
        }
    }
    let written = |record: &CallRecord| {
        let mut line = Vec::new();
        record.append_to(&mut line);
        String::from_utf8(line).expect("a record is text")
    };
    let outcome = read_records(input, |record| {
        let line = written(record);
        assert_eq!(CallRecord::parse(line.trim_end()).as_ref().map(written), Ok(line.clone()));
        record.post_dial_delay();
        Ok(())
    });
    outcome.expect("neither a slice nor this visitor fails");
}
