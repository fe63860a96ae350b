//! `varco decode`: messages field by field, from hexadecimal or from a capture.

mod flow;
mod json;
mod observed;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use crate::cli::input::{self, PasteArgs, ToolInput};
use crate::cli::outcome::Outcome;
use crate::cli::terminal::{self, BufferedStdout, Palette, note};
use crate::st763::UserPart;
use crate::text::{counted, hex};
use crate::wire::mtp3::Cic;
use crate::wire::tup::Dialect;
use flow::CallLadders;
use json::JsonWriter;
use observed::ObservedMessage;

/// Show ISUP and TUP messages field by field, from hexadecimal or from a capture
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  varco decode 07 00 0c 02 00 02 80 90
  varco decode '[1] Len = 12 [ 91 a2 09 85 e9 83 f4 71 07 00 10 00 ]'
  varco decode --start type 06 16 14 00
  varco decode --tup --sls 3 12 11 11 02 74 60 21 43 05
  varco decode --flow trunk.pcapng.gz
  tcpdump -U -w - sctp | varco decode --json")]
pub struct DecodeArgs {
    /// Decode these messages in hexadecimal, files of them, logs of libss7, or captures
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
    #[command(flatten)]
    paste: PasteArgs,
    /// Read TUP in this profile's dialect, not ST 763's; a TUP profile implies --tup
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
}

pub fn run(args: DecodeArgs) -> Outcome {
    let profile = args.profile.as_deref().map(input::profile).transpose()?;
    let dialect = profile.as_ref().map_or(Dialect::st763(), |profile| &profile.dialect);
    let implied = profile.as_ref().map_or(UserPart::Isup, |profile| profile.interface.user_part());
    let user_part = if args.tup { UserPart::Tup } else { implied };
    let (out, palette) = terminal::stdout();
    let mut printer = MessagePrinter {
        args: &args,
        out,
        palette,
        json: JsonWriter::default(),
        ladders: CallLadders::default(),
        shown: 0,
        malformed: 0,
    };
    let mut code = ExitCode::SUCCESS;
    for input in ToolInput::from_arguments(&args.input)? {
        match input {
            ToolInput::Hex(text) => {
                for pasted in text.messages(&args.paste, user_part, dialect)? {
                    let seen = pasted
                        .as_ref()
                        .map_err(String::clone)
                        .and_then(|it| ObservedMessage::pasted(it, dialect));
                    match seen {
                        Ok(seen) => printer.show(seen)?,
                        Err(fault) => {
                            printer.out.flush()?;
                            note(fault);
                            code = ExitCode::FAILURE;
                        }
                    }
                }
                printer.finish()?;
            }
            ToolInput::Capture(capture) => {
                let contents = capture.read(!io::stdout().is_terminal(), |unit| {
                    ObservedMessage::captured(&unit, dialect).map_or(Ok(()), |it| printer.show(it))
                })?;
                printer.finish()?;
                if contents.report() != ExitCode::SUCCESS {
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

struct MessagePrinter<'a> {
    args: &'a DecodeArgs,
    out: BufferedStdout,
    palette: Palette,
    json: JsonWriter,
    ladders: CallLadders,
    shown: u64,
    malformed: u64,
}

impl MessagePrinter<'_> {
    fn show(&mut self, seen: ObservedMessage) -> io::Result<()> {
        let message = seen.octets.parse();
        let mut summary = seen.octets.summary_with(message.as_ref().ok());
        summary.cic = summary.cic.filter(|_| seen.has_cic());
        if self.args.cic.is_some_and(|wanted| summary.cic.map(Cic::value) != Some(wanted)) {
            return Ok(());
        }
        self.shown += 1;
        self.malformed += u64::from(message.is_err());
        let (out, palette) = (&mut self.out, self.palette);
        let Palette { strong, faint, bad, .. } = palette;
        if self.args.json {
            return self.json.write(out, seen, &summary, &message);
        }
        let fault = if message.is_err() { " (malformed)" } else { "" };
        if self.args.flow {
            return self.ladders.add(seen, summary.cic, format!("{summary}{fault}"), out, palette);
        }
        if self.args.brief {
            let cic = summary.cic.map_or("?".to_owned(), |cic| cic.to_string());
            let origin = seen.origin();
            return writeln!(
                out,
                "{faint}{origin}{faint:#}CIC {cic:<4}  {summary}{bad}{fault}{bad:#}"
            );
        }
        if self.shown > 1 {
            writeln!(out)?;
        }
        if seen.label.is_some() {
            writeln!(out, "{faint}{}{faint:#}", seen.origin().trim_end())?;
        }
        let tup = if seen.octets.user_part == UserPart::Tup { "TUP " } else { "" };
        writeln!(out, "{strong}{tup}{}{strong:#}", summary.heading())?;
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
