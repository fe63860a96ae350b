//! Reads a file of records in one pass and in constant memory.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::decode::RecordError;
use super::record::CallRecord;

/// A longer line is no record, and is not kept.
const MAX_LINE: usize = 64 * 1024;

const BUFFER: usize = 128 * 1024;

/// How every record that the gateway writes begins.
const RECORD_START: &str = r#"{"version":"#;

/// What a file turned out to hold.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct RecordFileSummary {
    pub records: u64,
    /// The lines that a crash or a full disk may have left, and those that are wrong otherwise.
    pub broken: Option<BadLines>,
    pub invalid: Option<BadLines>,
}

/// Lines that were left out: how many, and the first of them.
#[derive(Debug, PartialEq, Eq)]
pub struct BadLines {
    pub count: u64,
    pub first: u64,
    pub error: RecordError,
}

#[derive(Debug, thiserror::Error)]
pub enum RecordFileError {
    #[error(transparent)]
    Source(io::Error),
    #[error(transparent)]
    Visitor(io::Error),
}

/// Shows `visit` each record in turn. The text may have been saved by an editor: with a byte-order
/// mark, in UTF-16, or with other line ends.
pub fn read_records(
    source: impl Read,
    mut visit: impl FnMut(&CallRecord) -> io::Result<()>,
) -> Result<RecordFileSummary, RecordFileError> {
    let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).build(source);
    let mut source = BufReader::with_capacity(BUFFER, text);
    let (mut summary, mut octets) = (RecordFileSummary::default(), Vec::new());
    for number in 1.. {
        if !next_line(&mut source, &mut octets).map_err(RecordFileError::Source)? {
            break;
        }
        let line =
            str::from_utf8(&octets).map_or_else(|_| String::from_utf8_lossy(&octets), Into::into);
        // A crash can leave zeros, joined files have byte-order marks, DOS ends a file with 0x1A,
        // and a record from a list has a comma.
        let line = line.trim_matches(|c: char| c <= ' ' || c == ',' || c == '\u{feff}');
        if line.is_empty() {
            continue;
        }
        let record = CallRecord::parse(line).or_else(|error| {
            summary.leave_out(number, error);
            record_after_torn_one(line).ok_or(())
        });
        if let Ok(record) = &record {
            summary.records += 1;
            visit(record).map_err(RecordFileError::Visitor)?;
        }
    }
    Ok(summary)
}

/// Reads a line, or the start of one that is too long, and says whether there was one. A line ends
/// with LF, CR, or both.
fn next_line(source: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    loop {
        let buffered = source.fill_buf()?;
        let end = memchr::memchr2(b'\n', b'\r', buffered);
        let (len, is_return) =
            end.map_or((buffered.len(), false), |at| (at, buffered[at] == b'\r'));
        line.extend_from_slice(&buffered[..len.min(MAX_LINE - line.len())]);
        source.consume(len + usize::from(end.is_some()));
        if is_return && source.fill_buf()?.starts_with(b"\n") {
            source.consume(1);
        }
        if end.is_some() || len == 0 {
            return Ok(end.is_some() || !line.is_empty());
        }
    }
}

/// Where files are joined, a whole record can follow a torn one on its line.
fn record_after_torn_one(line: &str) -> Option<CallRecord<'_>> {
    let start = line.rfind(RECORD_START).filter(|&start| start > 0)?;
    CallRecord::parse(&line[start..]).ok()
}

impl RecordFileSummary {
    fn leave_out(&mut self, first: u64, error: RecordError) {
        let kind = if error == RecordError::Broken { &mut self.broken } else { &mut self.invalid };
        kind.get_or_insert(BadLines { count: 0, first, error }).count += 1;
    }
}
