//! Which calls are shown.

use std::collections::BTreeSet;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use jiff::ZonedDateTime;

use super::output::printable;
use super::reason::{EndReason, rules_in_words};
use super::when::{Period, WrittenTime, written_time};
use crate::circuit::CallOutcome;
use crate::cli::arguments;
use crate::numbering::Digits;
use crate::observe::calls::{CallRecord, RecordedNumber};
use crate::st763::Direction;
use crate::text::counted;

/// How many peers' names are kept to suggest.
const MAX_SUGGESTIONS: usize = 12;

#[derive(clap::Args)]
#[command(next_help_heading = "Which calls")]
pub struct FilterArgs {
    /// Those to, from or diverted by a number that begins with these digits
    #[arg(long, value_name = "DIGITS", value_parser = prefix, value_delimiter = ',')]
    number: Vec<Digits>,
    /// Those to a number that begins with these digits
    #[arg(long, value_name = "DIGITS", value_parser = prefix, value_delimiter = ',')]
    called: Vec<Digits>,
    /// Those from a number that begins with these digits
    #[arg(long, value_name = "DIGITS", value_parser = prefix, value_delimiter = ',')]
    calling: Vec<Digits>,
    /// Those with this peer, which in a capture is named by its point code
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    peer: Vec<String>,
    /// Those that came in from their peer, or went out to it
    #[arg(long, ignore_case = true, value_parser = one_of(Direction::BOTH, Direction::name))]
    direction: Option<Direction>,
    /// Those that began at this time or later
    #[arg(long, value_name = "TIME", value_parser = written_time, allow_hyphen_values = true)]
    since: Option<WrittenTime>,
    /// Those that began before this time
    #[arg(long, value_name = "TIME", value_parser = written_time, allow_hyphen_values = true)]
    until: Option<WrittenTime>,
    /// Those with one of these outcomes
    #[arg(long, ignore_case = true, value_delimiter = ',')]
    #[arg(value_parser = one_of(CallOutcome::ALL, CallOutcome::name))]
    outcome: Vec<CallOutcome>,
}

/// The conditions that a call must meet, and what has been seen of the calls so far.
pub struct CallFilter {
    wanted: FilterArgs,
    pub period: Period,
    seen: u64,
    admitted: u64,
    has_seen_peer: bool,
    other_peers: BTreeSet<String>,
    /// How many calls were stopped at the first digits of a wanted number, and the last of them.
    stopped_early: u64,
    last_stopped: String,
}

impl CallFilter {
    pub fn new(wanted: FilterArgs, now: &ZonedDateTime) -> Result<Self, String> {
        let period = Period::new(wanted.since, wanted.until, now)?;
        Ok(Self {
            wanted,
            period,
            seen: 0,
            admitted: 0,
            has_seen_peer: false,
            other_peers: BTreeSet::new(),
            stopped_early: 0,
            last_stopped: String::new(),
        })
    }

    pub fn peers(&self) -> &[String] {
        &self.wanted.peer
    }

    pub fn admits(&mut self, record: &CallRecord) -> bool {
        let is_peers = self.is_of_peer(record);
        let FilterArgs { number, called, calling, direction, outcome, .. } = &self.wanted;
        let meets_the_rest = is_peers
            && (!self.period.is_bounded()
                || record.time().is_some_and(|it| self.period.contains(it)))
            && (outcome.is_empty() || outcome.contains(&record.outcome))
            && (direction.is_none() || *direction == record.direction)
            && begins_any(calling, &[&record.calling]);
        let has_number =
            || begins_any(number, &[&record.called, &record.calling, &record.redirecting]);
        let has_called = || begins_any(called, &[&record.called]);
        let is_admitted = meets_the_rest && has_number() && has_called();
        // With overlap, a call can be stopped before its caller has dialled the whole number.
        if let Some(dialled) = &record.called
            && meets_the_rest
            && !is_admitted
            && record.is_fault()
            && (has_number() || continues_any(number, dialled))
            && (has_called() || continues_any(called, dialled))
        {
            self.stopped_early += 1;
            self.last_stopped = format!("{dialled}, ended by {}", EndReason::of(record));
            self.last_stopped.extend(rules_in_words(record).flat_map(printable));
        }
        self.seen += 1;
        self.admitted += u64::from(is_admitted);
        is_admitted
    }

    fn is_of_peer(&mut self, record: &CallRecord) -> bool {
        let name = record.peer.as_deref();
        let is_named = |wanted: &String| name.is_some_and(|it| it.eq_ignore_ascii_case(wanted));
        let is_peers = self.wanted.peer.is_empty() || self.wanted.peer.iter().any(is_named);
        self.has_seen_peer |= is_peers;
        if !self.has_seen_peer && self.other_peers.len() < MAX_SUGGESTIONS {
            let codes = [record.opc, record.dpc].into_iter().flatten();
            match name {
                Some(name) if self.other_peers.contains(name) => {}
                Some(name) => drop(self.other_peers.insert(name.to_owned())),
                None => self.other_peers.extend(codes.map(|code| code.to_string())),
            }
        }
        is_peers
    }

    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let stopped = (self.stopped_early > 0).then(|| {
            let (calls, last) = (counted(self.stopped_early, "call"), &self.last_stopped);
            format!("left out {calls} stopped at the first digits of that number; the last was to {last}")
        });
        self.why_none().into_iter().chain(stopped)
    }

    /// Why nothing has been shown, if nothing has.
    fn why_none(&self) -> Option<String> {
        let calls = counted(self.seen, "call");
        (self.admitted == 0).then(|| match self.seen {
            0 if self.period.is_bounded() => format!("no call began {}", self.period),
            0 => "there are no calls".to_owned(),
            _ if !self.has_seen_peer => {
                let others: Vec<_> = self.other_peers.iter().map(|it| format!("{it:?}")).collect();
                let wanted = self.wanted.peer.join(" or ");
                format!("no call is with {wanted}; the {calls} read are with {}", others.join(", "))
            }
            _ if self.period.is_bounded() => {
                format!("no call that began {} matches, of {calls} read", self.period)
            }
            _ => format!("no call matches, of {calls} read"),
        })
    }
}

/// Whether there are no `prefixes`, or one begins one of the `numbers`. A masked digit may be any.
#[inline]
fn begins_any(prefixes: &[Digits], numbers: &[&Option<RecordedNumber>]) -> bool {
    let begins = |number: &RecordedNumber, prefix: &Digits| {
        let mut pairs = number.bytes().zip(prefix.bytes());
        number.len() >= prefix.len()
            && pairs.all(|(digit, wanted)| digit == wanted || digit == b'*')
    };
    let mut numbers = numbers.iter().copied().flatten();
    prefixes.is_empty() || numbers.any(|number| prefixes.iter().any(|it| begins(number, it)))
}

/// Whether one of the `numbers` begins with the digits that were `dialled`.
fn continues_any(numbers: &[Digits], dialled: &str) -> bool {
    !dialled.is_empty() && numbers.iter().any(|number| number.starts_with(dialled))
}

/// Reads the start of a number as people write it, and gives it as it is dialled in Italy.
fn prefix(text: &str) -> Result<Digits, String> {
    let dialled = arguments::dialled_number(text.trim_end().trim_end_matches('*'));
    let digits: Digits = dialled.parse().map_err(|_| "write digits, such as 06 1234 or +44 20")?;
    let national = digits.strip_prefix("0039").and_then(|rest| Digits::join(&[rest]));
    let digits = Some(national.unwrap_or(digits)).filter(|digits| !digits.is_empty());
    Ok(digits.ok_or("write at least one digit, after any +39")?)
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    values: [T; N],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.map(name)).try_map(move |text| {
        values.into_iter().find(|&it| name(it).eq_ignore_ascii_case(&text)).ok_or("no such value")
    })
}
