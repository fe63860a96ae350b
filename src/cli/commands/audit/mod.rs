//! `varco audit`: what a profile would have done to recorded traffic.

mod replay;
mod report;
mod tally;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use crate::cli::dry_run::{DryRun, DryRunArgs};
use crate::cli::input::{self, ToolInput};
use crate::cli::outcome::Outcome;
use crate::cli::terminal::{self, note};
use crate::wire::mtp3::{NetworkIndicator, PointCode};
use replay::Replay;
use report::AuditReport;
use tally::AuditTally;

/// Show what a profile would have done to the calls in a capture
#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 0 if no message breaks a rule, or with --against if the two profiles agree; else 1.

Examples:
  varco audit --profile profiles/acme.toml --peer 2002 trunk.pcapng
  varco audit --profile new.toml --against old.toml --peer 0-250-2 trunk.pcapng")]
pub struct AuditArgs {
    /// Replay these pcap or pcapng files, gzipped or not, in order of time; - is standard input
    #[arg(required = true, value_name = "CAPTURE")]
    captures: Vec<String>,
    /// The peer has this point code, a number or z-aaa-s; repeat the option if it has several
    #[arg(long, required = true, value_name = "POINT_CODE", value_delimiter = ',')]
    peer: Vec<PointCode>,
    #[command(flatten)]
    options: DryRunArgs,
    /// Show only the calls that this other profile would treat differently
    #[arg(long, value_name = "OTHER")]
    against: Option<PathBuf>,
    /// Take the peer's links to have this network indicator; 2 is national
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(..4))]
    network_indicator: u8,
    /// Show this many examples for each rule
    #[arg(long, value_name = "N", default_value_t = 3)]
    examples: u16,
    /// Print one JSON object a rule, then one with the totals
    #[arg(long)]
    json: bool,
}

pub fn run(args: AuditArgs) -> Outcome {
    let paths: Vec<&PathBuf> = [&args.options.profile].into_iter().chain(&args.against).collect();
    let profiles: Vec<_> =
        paths.iter().map(|path| input::profile(path)).collect::<Result<_, _>>()?;
    let dry_runs = profiles.iter().map(|profile| {
        let mut dry_run = DryRun::recorded(&args.options, profile);
        dry_run.network = NetworkIndicator(args.network_indicator);
        dry_run
    });
    let tally = AuditTally::new(profiles.len(), args.examples.into());
    let mut replay = Replay::new(&args.peer, dry_runs.collect(), tally);

    let mut is_sound = true;
    for path in input::distinct_files(&args.captures) {
        let ToolInput::Capture(capture) = ToolInput::open(path)? else {
            let advice = "for a message in hexadecimal, use `varco explain`";
            return Err(format!("{path} is neither pcap nor pcapng; {advice}").into());
        };
        let contents = capture.read(true, |unit| {
            replay.handle_unit(unit);
            Ok(())
        })?;
        is_sound &= contents.report() == ExitCode::SUCCESS;
    }
    let (tally, unaudited) = replay.finish();
    if tally.messages == 0 {
        let peer = args.peer.iter().map(PointCode::to_string).collect::<Vec<_>>().join(" or ");
        return Err(
            format!("no message is to or from point code {peer}{}", unaudited.hint()).into()
        );
    }
    unaudited.remarks().for_each(note);

    let (mut out, palette) = terminal::stdout();
    let report =
        AuditReport { options: &args.options, tally: &tally, paths: &paths, profiles: &profiles };
    if args.json {
        report.write_json(&mut out)?;
    } else {
        report.write(&mut out, palette)?;
    }
    out.flush()?;
    Ok(if is_sound && !tally.has_findings() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
