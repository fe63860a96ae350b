//! Reading pasted text for a person: which reading was taken, and why none was.

use std::collections::BTreeMap;
use std::error::Error;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::capture::paste::{self, Paste, PasteOutcome, PasteReader, PastedMessage, Start};
use crate::cli::describe::{self, RawMessage};
use crate::cli::terminal::note;
use crate::st763::UserPart;
use crate::text::counted;
use crate::wire::tup::Dialect;

/// How many doubtful messages of one text are named. The rest are counted.
const MAX_DOUBTS: usize = 5;

const TUP_AS_ISUP: &str =
    "as ISUP, but is a whole TUP message: give a TUP profile, or `decode --tup`";
const ISUP_AS_TUP: &str = "as TUP, but is a whole ISUP message";
const NO_READING: &str = "fits no reading: it is no whole message from the MTP2 header, the SIO, \
    the CIC or the message type; if it is damaged, say where it starts with `--start`";

/// How hexadecimal is to be read.
#[derive(clap::Args)]
pub struct PasteArgs {
    /// Take hexadecimal to start here [default: wherever it parses exactly]
    #[arg(long, value_name = "PLACE", ignore_case = true, value_parser = start_parser())]
    start: Option<Start>,
    /// Take TUP without a routing label to have this link selection, which is the CIC's low 4 bits
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..16))]
    sls: u8,
}

fn start_parser() -> impl TypedValueParser<Value = Start> {
    let values = Start::ALL.map(|start| PossibleValue::new(start.name()).help(place(start)));
    PossibleValuesParser::new(values).try_map(|name| {
        let is_named = |start: &Start| start.name().eq_ignore_ascii_case(&name);
        Start::ALL.into_iter().find(is_named).ok_or("no such place")
    })
}

/// Messages in hexadecimal.
pub struct HexText {
    /// The name of the file or of standard input, or `None` for the command line.
    pub(super) source: Option<String>,
    pub(super) text: String,
}

impl HexText {
    /// Each message in the text, or why some octets are none. Standard error is told how they were
    /// read. A message without a service octet is taken to be of `user_part`.
    pub fn messages(
        &self,
        args: &PasteArgs,
        user_part: UserPart,
        dialect: &Dialect,
    ) -> Result<Vec<Result<PastedMessage, String>>, Box<dyn Error>> {
        let PasteArgs { start, sls } = *args;
        let reader = PasteReader { service: user_part.service(), dialect, sls, start };
        let pasted = paste::read_text(&self.text, &reader);
        if start.is_none() {
            self.suspect_telephone_number(pasted.as_ref().ok(), dialect)?;
        }
        let Paste { runs, passed_over } = pasted.map_err(|(line, error)| match &self.source {
            Some(name) => format!("{name}, line {line}: {error}"),
            None => error.to_string(),
        })?;
        if runs.is_empty() {
            let source = self.source.as_deref().unwrap_or("the command line");
            return Err(match passed_over {
                0 => format!("{source} holds no message; try `07 00 0c 02 00 02 80 90`"),
                _ => format!(
                    "{source} holds {} but no ISUP or TUP",
                    counted(passed_over, "signal unit")
                ),
            }
            .into());
        }
        let mut findings =
            PasteFindings { dialect, start, messages: Vec::new(), doubts: Vec::new() };
        runs.into_iter().for_each(|(octets, outcome)| findings.add(&octets, outcome));
        findings.report();
        if passed_over > 0 {
            note(format_args!(
                "passed over {} without ISUP or TUP",
                counted(passed_over, "signal unit")
            ));
        }
        Ok(findings.messages)
    }

    /// Fails if the text is written like a telephone number, and is no message either.
    fn suspect_telephone_number(
        &self,
        paste: Option<&Paste>,
        dialect: &Dialect,
    ) -> Result<(), String> {
        let Some(number) = paste::telephone_number(&self.text) else { return Ok(()) };
        let hint = format!("use `varco explain --called {number}`");
        let is_message = match paste.map(|it| &it.runs[..]) {
            Some([(_, PasteOutcome::Certain(_) | PasteOutcome::Ambiguous(_))]) => true,
            Some([(_, PasteOutcome::Inexact(only) | PasteOutcome::OtherUserPart(only))]) => {
                RawMessage::pasted(only, dialect).is_whole()
            }
            _ => false,
        };
        if !is_message {
            return Err(format!(
                "{number} looks like a telephone number, not a message in hexadecimal: {hint}"
            ));
        }
        note(format_args!("if {number} is a telephone number, {hint}"));
        Ok(())
    }
}

struct PasteFindings<'a> {
    dialect: &'a Dialect,
    /// The place that was asked for.
    start: Option<Start>,
    messages: Vec<Result<PastedMessage, String>>,
    /// What must be said of the messages that are shown although their reading is not certain.
    doubts: Vec<String>,
}

impl PasteFindings<'_> {
    fn add(&mut self, octets: &[u8], outcome: PasteOutcome) {
        let quoted = || describe::quoted(octets);
        let inexact = |how| format!("no reading fits {} exactly; it is read {how}", quoted());
        let fault = match outcome {
            PasteOutcome::Certain(found) => return self.messages.extend(found.into_iter().map(Ok)),
            PasteOutcome::Inexact(nearest) => {
                return self.doubt(inexact(format!("from {}", place(nearest.start))), nearest);
            }
            PasteOutcome::OtherUserPart(message) => {
                let how = match RawMessage::pasted(&message, self.dialect).user_part {
                    UserPart::Isup => TUP_AS_ISUP,
                    UserPart::Tup => ISUP_AS_TUP,
                };
                return self.doubt(inexact(how.to_owned()), message);
            }
            PasteOutcome::Ambiguous(mut readings) => {
                let names: Vec<_> = readings.iter().map(|it| self.reading(it)).collect();
                let fits = format!("fits more than one reading: {}", names.join(", or "));
                // Every other command starts a message at its CIC, so that is never an error.
                if readings.iter().any(|it| it.start == Start::Cic) {
                    let doubt = format!("{} {fits}; the first is taken", quoted());
                    return self.doubt(doubt, readings.swap_remove(0));
                }
                fits
            }
            PasteOutcome::NoCall(Start::Packet) => "is a packet without ITU ISUP or TUP".to_owned(),
            PasteOutcome::NoCall(_) => "is a signal unit without ISUP or TUP".to_owned(),
            PasteOutcome::Foreign(standard) => format!("is {standard}, and only ITU's is read"),
            PasteOutcome::WrongLength { stated } => format!(
                "has {}, but its line says `Len = {stated}`: paste the whole line",
                counted(octets.len() as u64, "octet")
            ),
            PasteOutcome::Unfit => match self.start {
                Some(start) => format!("cannot be read from {}", place(start)),
                None => NO_READING.to_owned(),
            },
        };
        self.messages.push(Err(format!("{} {fault}", quoted())));
    }

    fn doubt(&mut self, doubt: String, message: PastedMessage) {
        self.doubts.push(doubt);
        self.messages.push(Ok(message));
    }

    /// Such as "CON with `--start type`".
    fn reading(&self, message: &PastedMessage) -> String {
        let name = RawMessage::pasted(message, self.dialect).header().label().to_string();
        format!("{name} with `--start {}`", message.start.name())
    }

    fn report(&self) {
        let mut counts = BTreeMap::<_, u64>::new();
        for message in self.messages.iter().flatten() {
            *counts.entry((message.start, message.has_check_bits)).or_default() += 1;
        }
        if counts.keys().any(|&(start, _)| start != Start::Cic) {
            for ((start, has_check_bits), count) in counts {
                let end = if has_check_bits { ", with check bits" } else { "" };
                note(format_args!("read {} from {}{end}", counted(count, "message"), place(start)));
            }
        }
        let (named, others) = self.doubts.split_at(self.doubts.len().min(MAX_DOUBTS));
        named.iter().for_each(note);
        if !others.is_empty() {
            note(format_args!(
                "{} more are in doubt; `--start` says where all start",
                others.len()
            ));
        }
    }
}

fn place(start: Start) -> &'static str {
    match start {
        Start::Packet => "the Ethernet, M3UA, M2PA or M2UA header",
        Start::Mtp2 => "the MTP2 header",
        Start::Sio => "the SIO (service information octet)",
        Start::Cic => "the CIC",
        Start::Type => "the message type, as in a SIP-I body",
    }
}
