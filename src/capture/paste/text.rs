//! A whole paste: each run of octets in it, and what that is.

use super::hex::{self, Fit, HexError};
use super::libss7;
use super::message::{PasteOutcome, Start};
use super::reading::PasteReader;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Paste {
    /// The octets as they were pasted, and what they are.
    pub runs: Vec<(Vec<u8>, PasteOutcome)>,
    /// How many units of a log hold no ISUP or TUP. Most of a log's do not, so that is no fault.
    pub passed_over: u64,
}

/// Reads hexadecimal or a log of libss7. An error comes with its line, counted from 1.
pub fn read_text(text: &str, reader: &PasteReader) -> Result<Paste, (usize, HexError)> {
    let mut paste = match read_log(text, reader) {
        Some(log) => log,
        None => {
            let runs = hex::messages(text, |octets| reader.fit(octets))?;
            let read = |octets: Vec<u8>| {
                let outcome = reader.read(&octets);
                (octets, outcome)
            };
            Paste { runs: runs.into_iter().map(read).collect(), passed_over: 0 }
        }
    };
    paste.settle_by_the_others();
    Ok(paste)
}

/// Reads `text` as a log, if it has a line of one.
fn read_log(text: &str, reader: &PasteReader) -> Option<Paste> {
    let unit_reader = PasteReader { start: reader.start.or(Some(Start::Mtp2)), ..*reader };
    let (mut paste, mut end) = (Paste::default(), None);
    for libss7::LoggedUnit { place, stated_len, octets } in libss7::units(text) {
        paste.add_whole_lines(&text[end.unwrap_or(0)..place.start], reader);
        end = Some(place.end);
        let outcome = match octets.len() == stated_len {
            true => unit_reader.read(&octets),
            false => PasteOutcome::WrongLength { stated: stated_len },
        };
        match outcome {
            PasteOutcome::NoCall(_) => paste.passed_over += 1,
            _ => paste.runs.push((octets, outcome)),
        }
    }
    paste.add_whole_lines(&text[end?..], reader);
    Some(paste)
}

impl Paste {
    /// Adds the messages that stand between the lines of a log. What is in brackets there is only a
    /// piece of the unit before it.
    fn add_whole_lines(&mut self, text: &str, reader: &PasteReader) {
        let lines = text.split(['\r', '\n']).filter(|line| !line.contains(['[', ']']));
        for octets in lines.filter_map(|line| hex::octets(line).ok()) {
            if octets.len() > 2 && matches!(reader.fit(&octets), Fit::Exact | Fit::Packet) {
                let outcome = reader.read(&octets);
                self.runs.push((octets, outcome));
            }
        }
    }

    /// Where all the messages that are certain start at one place, so do those that are not.
    fn settle_by_the_others(&mut self) {
        let mut starts = self.runs.iter().filter_map(|(_, outcome)| match outcome {
            PasteOutcome::Certain(found) => Some(found.first()?.start),
            _ => None,
        });
        let Some(shared) = starts.next().filter(|&first| starts.all(|it| it == first)) else {
            return;
        };
        for (_, outcome) in &mut self.runs {
            if let PasteOutcome::Ambiguous(readings) = outcome
                && let Some(at) = readings.iter().position(|it| it.start == shared)
            {
                *outcome = PasteOutcome::Certain(vec![readings.swap_remove(at)]);
            }
        }
    }
}
