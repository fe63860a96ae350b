//! `varco decode`: messages field by field, from hexadecimal or from a capture.

mod flow;
mod json;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use crate::capture::{Place, Unit};
use crate::cli::Outcome;
use crate::cli::describe::{self, Octets};
use crate::cli::input::{self, Input};
use crate::cli::terminal::{self, Output, Palette, note};
use crate::st763::UserPart;
use crate::text::{counted, hex};
use crate::wire::mtp3::Label;
use crate::wire::tup::Dialect;
use flow::Ladders;
use json::Json;

/// Show ISUP and TUP messages field by field, from hexadecimal or from a capture
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco decode 07 00 0c 02 00 02 80 90
  varco decode --tup --sls 3 12 11 11 02 74 60 21 43 05
  varco decode --flow trunk.pcapng.gz
  tcpdump -U -w - sctp | varco decode --json")]
pub struct Args {
    /// Messages in hexadecimal from the CIC on, or files of them, or pcap or pcapng files
    /// [default: standard input]
    #[arg(value_name = "HEX|CAPTURE")]
    input: Vec<String>,
    /// Print one JSON object a message
    #[arg(long, group = "format")]
    json: bool,
    /// Print one line a message
    #[arg(long, group = "format")]
    brief: bool,
    /// Draw each call as a ladder
    #[arg(long, group = "format")]
    flow: bool,
    /// Show only the messages of this circuit
    #[arg(long, value_parser = clap::value_parser!(u16).range(..4096))]
    cic: Option<u16>,
    /// Read hexadecimal as TUP: the octet with the CIC's high 8 bits, then the heading
    #[arg(long)]
    tup: bool,
    /// The link selection that TUP in hexadecimal came with, which is the CIC's low 4 bits
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..16))]
    sls: u8,
    /// Read TUP in this profile's dialect, not ST 763's; a TUP profile implies --tup
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
}

/// A message, with as much as is known of where it was seen.
#[derive(Clone, Copy)]
struct Seen<'a> {
    place: Option<Place>,
    label: Option<Label>,
    retransmitted: bool,
    screened: bool,
    octets: Octets<'a>,
}

pub fn run(args: Args) -> Outcome {
    let profile = args.profile.as_deref().map(input::profile).transpose()?;
    let dialect = profile.as_ref().map_or(Dialect::st763(), |profile| &profile.dialect);
    let implied = profile.as_ref().map_or(UserPart::Isup, |profile| profile.interface.user_part());
    let user_part = if args.tup { UserPart::Tup } else { implied };
    let (out, palette) = terminal::stdout();
    let mut printer = Printer {
        args: &args,
        out,
        palette,
        json: Json::default(),
        ladders: Ladders::default(),
        shown: 0,
        malformed: 0,
    };
    let mut code = ExitCode::SUCCESS;
    for input in Input::from_arguments(&args.input)? {
        match input {
            Input::Hex(text) => {
                for pasted in text.messages(user_part, dialect, args.sls)? {
                    let (label, octets) = (pasted.label, pasted.octets(dialect));
                    if let Err(error) = octets.parse() {
                        printer.out.flush()?;
                        note(format_args!("{} is {error}", describe::quoted(octets.payload)));
                        code = ExitCode::FAILURE;
                        continue;
                    }
                    printer.show(Seen {
                        place: None,
                        label,
                        retransmitted: false,
                        screened: false,
                        octets,
                    })?;
                }
                printer.finish()?;
            }
            Input::Capture(capture) => {
                let account = capture.read(!io::stdout().is_terminal(), |unit| {
                    let Some(octets) = Octets::of(&unit.msu, dialect) else { return Ok(()) };
                    let Unit { place, retransmitted, screened, msu } = unit;
                    let (place, label) = (Some(place), Some(msu.label));
                    printer.show(Seen { place, label, retransmitted, screened, octets })
                })?;
                printer.finish()?;
                if account.report() != ExitCode::SUCCESS {
                    code = ExitCode::FAILURE;
                }
            }
        }
    }
    if printer.malformed > 0 {
        note(format_args!("malformed: {}", counted(printer.malformed, "message")));
    }
    Ok(code)
}

struct Printer<'a> {
    args: &'a Args,
    out: Output,
    palette: Palette,
    json: Json,
    ladders: Ladders,
    shown: u64,
    malformed: u64,
}

impl Printer<'_> {
    fn show(&mut self, seen: Seen) -> io::Result<()> {
        let message = seen.octets.parse();
        let gist = seen.octets.gist_of(message.as_ref().ok());
        if self.args.cic.is_some_and(|wanted| gist.cic != Some(wanted)) {
            return Ok(());
        }
        self.shown += 1;
        self.malformed += u64::from(message.is_err());
        let (out, palette) = (&mut self.out, self.palette);
        let Palette { strong, faint, bad, .. } = palette;
        if self.args.json {
            return self.json.write(out, seen, &gist, &message);
        }
        let fault = if message.is_err() { " (malformed)" } else { "" };
        if self.args.flow {
            return self.ladders.add(seen, gist.cic, format!("{gist}{fault}"), out, palette);
        }
        if self.args.brief {
            let cic = gist.cic.map_or("?".to_owned(), |cic| cic.to_string());
            let origin = seen.origin();
            return writeln!(
                out,
                "{faint}{origin}{faint:#}CIC {cic:<4}  {gist}{bad}{fault}{bad:#}"
            );
        }
        if self.shown > 1 {
            writeln!(out)?;
        }
        if seen.label.is_some() {
            writeln!(out, "{faint}{}{faint:#}", seen.origin().trim_end())?;
        }
        let tup = if seen.octets.user_part == UserPart::Tup { "TUP " } else { "" };
        writeln!(out, "{strong}{tup}{}{strong:#}", gist.heading())?;
        match message {
            Ok(message) => message.parts().iter().try_for_each(|part| part.write(out, palette)),
            Err(error) => {
                writeln!(out, "  {bad}{error}{bad:#}\n  {}", hex(seen.octets.payload, " "))
            }
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        self.ladders.finish(&mut self.out, self.palette)?;
        self.out.flush()
    }
}

impl Seen<'_> {
    /// The frame, time and point codes, each followed by two spaces.
    fn origin(&self) -> String {
        let place =
            self.place.map(|at| format!("frame {:<5}  {}  ", at.frame, describe::time(at.time)));
        let label = self.label.map(|label| format!("{:>5} → {:<5}  ", label.opc, label.dpc));
        let again = self.retransmitted.then(|| "retransmitted  ".to_owned());
        let screened = self.screened.then(|| "screened  ".to_owned());
        [place, label, again, screened].into_iter().flatten().collect()
    }
}
