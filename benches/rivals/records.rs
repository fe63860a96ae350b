//! What call records cost the gateway, and how fast `varco calls` reads them.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::relays::Load;
use crate::support::{Daemon, Tcp, eventually};
use crate::{Effort, RATE, WINDOW, compare, gateway, mebibytes, median, peers, state};

const CALLS_A_SECOND: u32 = 50_000;

pub fn run(effort: Effort) {
    let (rounds, round, steady) = match effort {
        Effort::Quick => (1, "200ms", "200ms"),
        Effort::Full => (5, "3s", "20s"),
    };
    // The temporary folder may be in memory, which would flatter the writer.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let folder = &folder.path().join("calls");
    let table = format!("[calls]\nfolder = '{}'", folder.display());
    let recording = peers(Tcp, 1, "interface = 'A'").text(&table).start();
    let plain = gateway(Tcp, 1);

    let mut rates = [const { Vec::new() }; 2];
    for _ in 0..rounds {
        for (daemon, rates) in [&recording, &plain].into_iter().zip(&mut rates) {
            let load = Load::through(daemon, 1);
            rates.push(load.with(&format!("--window {WINDOW} --duration {round}")).measure(RATE));
            settle(daemon);
        }
        fs::remove_dir_all(folder).unwrap();
    }
    let [with, without] = rates.map(median);
    compare("Messages a second, with call records", with, "without", without);
    let flat_out = settle(&recording);
    state("Records lost at that rate", flat_out.lost as f64);

    let load = Load::through(&recording, 1);
    load.with(&format!("--rate {CALLS_A_SECOND} --duration {steady}")).measure(RATE);
    let after = settle(&recording);
    let [calls, written, lost] = [
        after.calls - flat_out.calls,
        after.written - flat_out.written,
        after.lost - flat_out.lost,
    ];
    assert_eq!(written + lost, calls);
    state(&format!("Records lost of {calls}, at {CALLS_A_SECOND} calls a second"), lost as f64);

    for flags in ["--summary", "--number 09 --json", "--json", "--csv", "--zone UTC"] {
        let runs: Vec<_> = (0..rounds).map(|_| read(folder, flags)).collect();
        let seconds = median(runs.iter().map(|run| run.0).collect());
        state(&format!("Records a second, calls {flags}"), written as f64 / seconds);
        state("Peak MiB of that", mebibytes(runs.iter().map(|run| run.1).max().unwrap()));
    }
    let summary = recording.ask("calls --summary --json").expect(0, &[], &[]).json();
    assert_eq!(summary[0]["answered"], written);
}

struct Totals {
    calls: u64,
    written: u64,
    lost: u64,
}

/// Waits until no record waits for the disk.
fn settle(daemon: &Daemon) -> Totals {
    let metrics = eventually("the records to be written", || {
        Some(daemon.metrics()).filter(|it| it.sum("varco_call_records_waiting", "") == 0)
    });
    let [calls, written, lost] = ["calls", "call_records", "call_records_lost"]
        .map(|name| metrics.sum(&format!("varco_{name}_total"), ""));
    Totals { calls, written, lost }
}

/// The seconds and the peak KiB that `varco calls` takes.
fn read(folder: &Path, flags: &str) -> (f64, u64) {
    let mut timed = Command::new("time");
    timed.args(["--format", "%M", env!("CARGO_BIN_EXE_varco"), "calls"]);
    timed.arg(folder).args(flags.split(' ')).stdout(Stdio::null());
    let start = Instant::now();
    let output = timed.output().expect("GNU time is installed");
    let seconds = start.elapsed().as_secs_f64();
    assert!(output.status.success(), "{output:?}");
    (seconds, String::from_utf8_lossy(&output.stderr).lines().last().unwrap().parse().unwrap())
}
