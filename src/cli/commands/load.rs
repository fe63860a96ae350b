//! `varco load`: calls through any M3UA relay, checked and timed.

use std::io::{ErrorKind, Write};
use std::net::SocketAddr;
use std::process::ExitCode;
use std::time::Duration;

use clap::{ValueEnum, value_parser};

use crate::cli::outcome::Outcome;
use crate::config::link::{self, Sctp};
use crate::lab::load::{self, LoadPlan, LoadReport};
use crate::lab::{AspEndpoint, Asps};
use crate::transport::ip;
use crate::wire::mtp3::PointCode;

const EXAMPLES: &str = "\
Each call is IAM, ACM, ANM, REL and RLC, and each message is sent when the one before it arrives. \
The exit status is 1 if a message was lost or wrong. Use a relay that carries no real traffic.

Examples:
  varco load --callee 127.0.0.1:2905 --caller 127.0.0.1:2906 --transport tcp
  varco load --callee 127.0.0.1:2905 --caller 127.0.0.1:2906 --rate 500 --duration 1m --json
  varco load --back-to-back --transport tcp";

/// Place calls through any M3UA relay, and measure it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct LoadArgs {
    /// Connect the called exchange to the relay at this address
    #[arg(long, value_name = "ADDRESS", required_unless_present = "back_to_back")]
    callee: Option<SocketAddr>,
    /// Connect a calling exchange to the relay at this address; give one for each caller
    #[arg(long, value_name = "ADDRESS", value_delimiter = ',')]
    #[arg(required_unless_present = "back_to_back")]
    caller: Vec<SocketAddr>,
    /// Use no relay, to find the most that the generator itself can do
    #[arg(long, conflicts_with_all = ["callee", "caller", "rewritten"])]
    back_to_back: bool,
    /// Carry M3UA over this transport
    #[arg(long, value_enum, ignore_case = true, default_value = "sctp")]
    transport: TransportArg,
    /// Give the callee this point code
    #[arg(long, value_name = "POINT_CODE", default_value = "1001")]
    callee_point_code: PointCode,
    /// Give the first caller this point code; the others have those that follow
    #[arg(long, value_name = "POINT_CODE", default_value = "2002")]
    caller_point_code: PointCode,
    /// Give the callee this routing context, if the relay needs one
    #[arg(long, value_name = "NUMBER")]
    callee_context: Option<u32>,
    /// Give the first caller this routing context; the others have those that follow
    #[arg(long, value_name = "NUMBER")]
    caller_context: Option<u32>,
    /// Have each caller use this many circuits in turn, from CIC 0
    #[arg(long, value_name = "COUNT", default_value = "4096")]
    #[arg(value_parser = value_parser!(u16).range(1..=4096))]
    circuits: u16,
    /// Keep at most this many calls in flight [default: 64, or with --rate one for each circuit]
    #[arg(long, value_name = "CALLS", value_parser = value_parser!(u32).range(1..))]
    window: Option<u32>,
    /// Place this many new calls a second [default: as many as the window lets through]
    #[arg(long, value_name = "CALLS", value_parser = value_parser!(u32).range(1..))]
    rate: Option<u32>,
    /// Place calls for this long
    #[arg(long, value_name = "TIME", default_value = "5s", value_parser = duration)]
    duration: Duration,
    /// Send each IAM with a national parameter and without its leading 0, and expect both repaired
    #[arg(long)]
    rewritten: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum TransportArg {
    Sctp,
    Tcp,
}

pub fn run(args: LoadArgs) -> Outcome {
    let plan = args.plan()?;
    let transport = match args.transport {
        TransportArg::Sctp => sctp()?,
        TransportArg::Tcp => link::IpTransport::Tcp,
    };
    let mut asps = match args.attachments() {
        Some(attachments) => Asps::connect(&transport, &attachments),
        None => Asps::back_to_back(&transport),
    }?;
    let report = load::run(&plan, &mut asps)?;
    let text = if args.json { serde_json::to_string(&report)? } else { table(&report) };
    writeln!(anstream::stdout(), "{text}")?;
    let is_sound = report.counts.lost + report.counts.wrong == 0;
    Ok(if is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl LoadArgs {
    fn plan(&self) -> Result<LoadPlan, &'static str> {
        let callers = self.caller.len().max(1);
        let first = usize::from(self.caller_point_code.value());
        if first + callers > PointCode::COUNT {
            return Err("the callers' point codes run past 16383: lower --caller-point-code");
        }
        if (first..first + callers).contains(&self.callee_point_code.value().into()) {
            return Err("a caller has the callee's point code: change --caller-point-code");
        }
        let window = self.window.unwrap_or(if self.rate.is_some() { u32::MAX } else { 64 });
        Ok(LoadPlan {
            callee: self.callee_point_code,
            first_caller: self.caller_point_code,
            callers,
            circuits: self.circuits.into(),
            window: window as usize,
            rate: self.rate,
            duration: self.duration,
            rewritten: self.rewritten,
        })
    }

    fn attachments(&self) -> Option<Vec<AspEndpoint>> {
        let callee = AspEndpoint { address: self.callee?, routing_context: self.callee_context };
        let callers = self.caller.iter().zip(0..).map(|(&address, place)| AspEndpoint {
            address,
            routing_context: self.caller_context.map(|first| first.wrapping_add(place)),
        });
        Some([callee].into_iter().chain(callers).collect())
    }
}

fn sctp() -> Result<link::IpTransport, &'static str> {
    let sctp = link::IpTransport::Sctp(Sctp::default());
    match ip::open(&sctp, &[], &[], &[]) {
        Err(error) if error.kind() == ErrorKind::Unsupported => {
            Err("this kernel has no SCTP: load it with `modprobe sctp`, or give --transport tcp")
        }
        _ => Ok(sctp),
    }
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    const YEAR: Duration = Duration::from_secs(366 * 86_400);
    let time = humantime::parse_duration(text).ok().filter(|time| !time.is_zero() && *time <= YEAR);
    time.ok_or("write a time with its unit, such as 500ms, 10s or 2h, of at most a year")
}

fn table(report: &LoadReport) -> String {
    let LoadReport { counts, seconds, messages_per_second: rate, .. } = report;
    let LoadReport { p50_microseconds: p50, p99_microseconds: p99, .. } = report;
    [
        format!("rate      {rate} messages a second, for {seconds:.1} s"),
        format!("transit   p50 {p50:.1} µs, p99 {p99:.1} µs"),
        format!("calls     {} completed, {} refused", counts.calls, counts.refused),
        format!(
            "messages  {} right, {} lost, {} wrong",
            counts.messages, counts.lost, counts.wrong
        ),
    ]
    .join("\n")
}
