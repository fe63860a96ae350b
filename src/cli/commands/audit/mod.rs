//! `varco audit`: what a profile would have done to recorded traffic.

mod replay;
mod report;
mod tally;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use crate::cli::Outcome;
use crate::cli::input::{self, Input};
use crate::cli::rehearsal::{Rehearsal, Setting};
use crate::cli::terminal::{self, note};
use crate::wire::mtp3::{NetworkIndicator, PointCode};
use replay::Replay;
use report::Report;
use tally::Tally;

/// Show what a profile would have done to the calls in a capture
#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 0 if no message breaks a rule, or with --against if the two profiles agree; else 1.

Examples:
  varco audit --profile profiles/acme.toml --peer 2002 trunk.pcapng
  varco audit --profile new.toml --against old.toml --peer 0-250-2 trunk.pcapng")]
pub struct Args {
    /// Files in pcap or pcapng, gzipped or not, in order of time; - for standard input
    #[arg(required = true, value_name = "CAPTURE")]
    captures: Vec<String>,
    /// The peer's point code, as a number or as z-aaa-s; repeat it if the peer has several
    #[arg(long, required = true, value_name = "POINT_CODE", value_delimiter = ',')]
    peer: Vec<PointCode>,
    #[command(flatten)]
    setting: Setting,
    /// Show only the calls that this other profile would treat differently
    #[arg(long, value_name = "OTHER")]
    against: Option<PathBuf>,
    /// The network indicator of the peer's links; 2 is national
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(..4))]
    network_indicator: u8,
    /// How many examples to show for each rule
    #[arg(long, value_name = "N", default_value_t = 3)]
    examples: u16,
    /// Print one JSON object a rule, then one with the totals
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Outcome {
    let paths: Vec<&PathBuf> = [&args.setting.profile].into_iter().chain(&args.against).collect();
    let profiles: Vec<_> =
        paths.iter().map(|path| input::profile(path)).collect::<Result<_, _>>()?;
    let rehearsals = profiles.iter().map(|profile| {
        let mut rehearsal = Rehearsal::new(&args.setting, profile);
        rehearsal.network = NetworkIndicator(args.network_indicator);
        rehearsal
    });
    let tally = Tally::new(profiles.len(), args.examples.into());
    let mut replay = Replay::new(&args.peer, rehearsals.collect(), tally);

    let mut is_sound = true;
    for path in &args.captures {
        let Input::Capture(capture) = Input::open(path)? else {
            let advice = "for a message in hexadecimal, use `varco explain`";
            return Err(format!("{path} is neither pcap nor pcapng; {advice}").into());
        };
        let account = capture.read(true, |unit| {
            replay.handle_unit(unit);
            Ok(())
        })?;
        is_sound &= account.report() == ExitCode::SUCCESS;
    }
    let (tally, strangers) = replay.finish();
    if tally.messages == 0 {
        let peer = args.peer.iter().map(PointCode::to_string).collect::<Vec<_>>().join(" or ");
        return Err(
            format!("no message is to or from point code {peer}{}", strangers.hint()).into()
        );
    }
    strangers.remarks().for_each(note);

    let (mut out, palette) = terminal::stdout();
    let report =
        Report { setting: &args.setting, tally: &tally, paths: &paths, profiles: &profiles };
    if args.json {
        report.write_json(&mut out)?;
    } else {
        report.write(&mut out, palette)?;
    }
    out.flush()?;
    Ok(if is_sound && !tally.has_findings() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
