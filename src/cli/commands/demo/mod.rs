//! `varco demo`: the daemon between simulated exchanges, and what each rule does.

mod ladder;
mod style;

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::process::ExitCode;

use crate::cli::outcome::Outcome;
use crate::daemon;
use crate::lab::LabError;
use crate::lab::demo::{ABSENT, Demo, PARTIES, Scene, SceneStep, StepOutcome, scenes};
use ladder::DemoLadder;
use style::{BAD, BOLD, DIM, GOOD, RULE};

const USUAL_METRICS_PORT: u16 = 9763;

const EXAMPLES: &str = "\
It needs no file and no privilege, and uses free loopback ports. The exit status is 1 if a call \
comes out otherwise than ST 763 says.

Examples:
  varco demo
  varco demo --keep-running";

/// Watch calls cross the gateway, between simulated exchanges
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct DemoArgs {
    /// Afterwards, leave the gateway up with traffic until Ctrl-C
    #[arg(long)]
    keep_running: bool,
    /// Serve metrics at this address [default: 127.0.0.1:9763, or a free port if that is taken]
    #[arg(long, value_name = "ADDRESS", requires = "keep_running")]
    metrics: Option<SocketAddr>,
}

pub fn run(args: DemoArgs) -> Outcome {
    let mut stage = args.open()?;
    let out = &mut anstream::stdout();
    introduce(out)?;
    let (scenes, mut failed) = (scenes(), 0);
    for (number, scene) in (1..).zip(&scenes) {
        let steps = scene.shown.iter().chain(&scene.rest);
        let performed: Result<Vec<_>, _> = steps.map(|step| stage.perform(scene, step)).collect();
        failed += usize::from(!show(out, number, scene, &performed?)?);
    }
    let calls = scenes.len();
    if failed > 0 {
        writeln!(
            out,
            "\n{BAD}✗ {failed} of {calls} calls came out otherwise than expected.{BAD:#}"
        )?;
        return Ok(ExitCode::FAILURE);
    }
    writeln!(out, "\n{GOOD}✓ All {calls} calls came out as ST 763 says.{GOOD:#}\n")?;
    if args.keep_running {
        invite(out, stage.daemon.addresses())?;
        stage.keep_running()?;
    } else {
        suggest(out, "varco demo --keep-running", "leaves it up, with traffic and metrics")?;
        suggest(out, "varco init DIR", "writes a configuration of your own")?;
    }
    Ok(ExitCode::SUCCESS)
}

impl DemoArgs {
    fn open(&self) -> Result<Demo, LabError> {
        let on_port = |port| Demo::open((Ipv4Addr::LOCALHOST, port).into());
        match self.metrics {
            Some(address) => Demo::open(address),
            None if self.keep_running => on_port(USUAL_METRICS_PORT).or_else(|_| on_port(0)),
            None => on_port(0),
        }
    }
}

fn introduce(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{BOLD}varco{BOLD:#} lets across only what ST 763 and your agreements admit.")?;
    writeln!(
        out,
        "This is the real daemon, with M3UA links on loopback to simulated exchanges:\n"
    )?;
    for party in PARTIES {
        let (name, code) = (party.name, party.point_code);
        writeln!(out, "  {BOLD}{name:6}{BOLD:#} {DIM}point code {code}{DIM:#}  {}", party.about)?;
    }
    Ok(())
}

/// Draws a scene, and returns whether it went as written.
fn show(
    out: &mut impl Write,
    number: u32,
    scene: &Scene,
    performed: &[StepOutcome],
) -> io::Result<bool> {
    writeln!(out, "\n{BOLD}{number}. {}{BOLD:#}\n{}\n", scene.title, scene.story)?;
    let ladder = DemoLadder(scene.parties);
    ladder.heading(out)?;
    let mut is_right = true;
    let script: Vec<&SceneStep> = scene.shown.iter().chain(&scene.rest).collect();
    for (place, (&expected, StepOutcome { step, .. })) in script.iter().zip(performed).enumerate() {
        if place < scene.shown.len() || step != expected {
            ladder.step(out, step)?;
        }
        if step != expected {
            is_right = false;
            let rules: Vec<_> = expected.rules.iter().map(|rule| rule.id()).collect();
            writeln!(out, "{BAD}✗ Expected instead, with the rules {rules:?}:{BAD:#}")?;
            ladder.step(out, expected)?;
        }
    }
    if is_right && !scene.rest.is_empty() {
        ladder.ellipsis(out, "answered and cleared")?;
    }
    for (hit, interface) in performed.iter().flat_map(|performance| &performance.hits) {
        let (rule, action, clause) = (hit.rule, hit.action.name(), hit.rule.clause(*interface));
        writeln!(out, "  {RULE}● {rule}{RULE:#}: {action}  {DIM}{clause}{DIM:#}")?;
    }
    Ok(is_right)
}

fn invite(out: &mut impl Write, addresses: &daemon::BoundAddresses) -> io::Result<()> {
    let absent = ABSENT.name;
    writeln!(
        out,
        "Calls go on until Ctrl-C. The peer {absent} stays down, so that some are dropped."
    )?;
    writeln!(out, "Metrics are at {BOLD}http://{}/metrics{BOLD:#}", addresses.metrics)?;
    let Some(socket) = &addresses.control else { return Ok(()) };
    writeln!(out, "\nIn another terminal, try:")?;
    suggest(out, "varco status", "links, routes, calls and rule hits")?;
    suggest(out, "varco trace --rule cug", "live messages, with their verdicts")?;
    writeln!(out, "{DIM}If another gateway is running, add\n  --socket {}{DIM:#}", socket.display())
}

fn suggest(out: &mut impl Write, command: &str, effect: &str) -> io::Result<()> {
    writeln!(out, "  {BOLD}{command:27}{BOLD:#}{effect}")
}
