//! `varco calls`: the calls in records or captures, listed or summed up.

mod csv;
mod files;
mod filter;
mod listing;
mod local;
mod output;
mod reason;
mod replay;
mod sources;
mod summary;
mod table;
mod tally;
mod traced;
mod when;

use std::error::Error;
use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::cli::arguments::{self, GatewayArgs};
use crate::cli::input;
use crate::cli::outcome::Outcome;
use crate::cli::terminal::note;
use crate::numbering::Phase;
use crate::observe::calls::CallRecord;
use csv::CsvStyle;
use files::CallFiles;
use filter::{CallFilter, FilterArgs};
use listing::CallListing;
use output::{CallsFormat, CallsOutput};
use replay::CallReplay;
use sources::CallSources;
use tally::CallTallies;

const AFTER_HELP: &str = "\
A time is 10:00, today, yesterday, \"yesterday 18:30\", 2h, 2027-01-15 or \"2027-01-15 10:00\", in \
this host's time zone unless --zone names another. A day stands for its start.

Examples:
  varco calls --called 0612345678 --since 10:00
  varco calls --peer acme --since yesterday --until today --summary
  varco calls --outcome failed,refused --since 2h --csv > failed.csv
  varco calls trunk.pcapng";

/// List or sum up the calls in call records or captures
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct CallsArgs {
    /// Read these record files, folders of them, or captures; - is standard input
    /// [default: the gateway's folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Give the figures of each peer and direction, and why calls were not answered
    #[arg(long)]
    summary: bool,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Print for a spreadsheet; --csv=semicolon suits one that has a decimal comma
    #[arg(long, value_enum, value_name = "SEPARATOR", conflicts_with = "json")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "comma")]
    csv: Option<CsvStyle>,
    /// Read and show times in this zone, such as UTC or Europe/Rome [default: this host's]
    #[arg(long, value_parser = when::zone)]
    zone: Option<TimeZone>,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    captures: CaptureArgs,
    #[command(flatten)]
    gateway: GatewayArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "In captures")]
struct CaptureArgs {
    /// Include the calls that had begun before the capture did
    #[arg(long)]
    partial: bool,
    /// Show numbers as they are dialled today, from exchanges in this numbering phase
    /// [default: as they were signalled]
    #[arg(long, value_parser = arguments::phase)]
    phase: Option<Phase>,
    /// Read TUP in this profile's dialect, not ST 763's
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
}

pub fn run(args: CallsArgs) -> Outcome {
    let zone = args.zone.unwrap_or_else(|| TimeZone::try_system().unwrap_or(TimeZone::UTC));
    let mut filter =
        CallFilter::new(args.filter, &Timestamp::now().to_zoned_datetime(zone.clone()))?;
    let paths = match args.paths.is_empty() {
        true => vec![args.gateway.target().calls_folder()?],
        false => args.paths,
    };
    let sources = CallSources::new(CallFiles::find(&paths, &filter.period)?);
    let replay = args.captures.replay(filter.peers())?;
    let format = match (args.json, args.csv) {
        (true, _) => CallsFormat::Json,
        (_, Some(style)) => CallsFormat::Csv(style),
        _ => CallsFormat::Table,
    };

    let mut out = CallsOutput::new(sources.progress_bar());
    let mut listing = (!args.summary).then(|| CallListing::begin(format, &filter.period, &mut out));
    let mut tallies = CallTallies::default();
    let code = sources.read(replay, &mut |record: &CallRecord| -> io::Result<()> {
        match (filter.admits(record), &mut listing) {
            (false, _) => {}
            (true, Some(listing)) => listing.add(record, &mut out)?,
            (true, None) => tallies.add(record),
        }
        Ok(())
    })?;
    match listing {
        Some(listing) => listing.finish(&mut out)?,
        None => summary::write(&tallies, format, &filter.period, &mut out)?,
    }
    out.finish()?;
    if code == ExitCode::SUCCESS {
        filter.remarks().chain(tallies.remark()).for_each(note);
    }
    Ok(code)
}

impl CaptureArgs {
    fn replay(self, peers: &[String]) -> Result<CallReplay, Box<dyn Error>> {
        let profile = self.profile.as_deref().map(input::profile).transpose()?;
        Ok(CallReplay::new(profile.as_ref(), self.phase, peers, self.partial))
    }
}
