//! `varco decode --json` beside tshark printing the same fields, on a generated capture.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use etherparse::{IpNumber, PacketBuilder};
use pcap_file::pcap::{PcapPacket, PcapWriter};

use crate::support::isup::{acm, anm, calling, iam, rel, rlc};
use crate::support::m3ua::Data;
use crate::support::{ACME, HOME, hex};
use crate::{Effort, compare, mebibytes, state};

const VARCO: [&str; 3] = [env!("CARGO_BIN_EXE_varco"), "decode", "--json"];

const TSHARK: &str = "tshark -n -T fields -e isup.message_type -e isup.cic -e isup.called \
                      -e isup.calling -e isup.cause_indicator -r";

pub fn run(effort: Effort) {
    let megabytes = if effort == Effort::Quick { 1 } else { 100 };
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let capture = &folder.path().join("calls.pcap");

    let messages = generate(capture, megabytes);
    let tshark: Vec<_> = TSHARK.split(' ').collect();
    let [(own_rate, own_memory), (rate, memory)] =
        [&VARCO[..], &tshark].map(|command| measure(command, capture, messages));
    compare(&format!("Messages a second, decoding {megabytes} MB"), own_rate, "tshark", rate);
    compare(&format!("Peak MiB, decoding {megabytes} MB"), own_memory, "tshark", memory);

    let messages = generate(capture, 10 * megabytes);
    let (_, memory) = measure(&VARCO, capture, messages);
    state(&format!("Peak MiB, decoding {} MB", 10 * megabytes), memory);
}

/// Messages a second and peak MiB of a command that must print one line for each message.
fn measure(command: &[&str], capture: &Path, messages: usize) -> (f64, f64) {
    let mut timed = Command::new("time");
    timed.args(["--format", "%M"]).args(command).arg(capture);
    let start = Instant::now();
    let child = timed.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = child.expect("GNU time is installed");
    let mut printed = BufReader::with_capacity(1 << 16, child.stdout.take().unwrap());
    let lines = (0..).take_while(|_| printed.skip_until(b'\n').unwrap() > 0).count();
    let output = child.wait_with_output().unwrap();
    let rate = messages as f64 / start.elapsed().as_secs_f64();
    assert!(output.status.success() && lines == messages, "{lines} lines, {output:?}");
    let diagnostics = String::from_utf8_lossy(&output.stderr);
    (rate, mebibytes(diagnostics.lines().last().unwrap().parse().unwrap()))
}

/// Whole calls over Ethernet, IPv4, SCTP and M3UA, one message a packet. Returns how many.
fn generate(path: &Path, megabytes: usize) -> usize {
    let mut file = BufWriter::new(File::create(path).unwrap());
    let mut writer = PcapWriter::new(&mut file).unwrap();
    let (mut written, mut sequence) = (0, [0; 2]);
    for call in 0_u32.. {
        let (cic, called) = ((call % 4096) as u16, format!("06{call:08}"));
        let first = iam(cic, &called, &calling("0287654321"));
        for (from, payload) in
            [(1, first), (0, acm(cic)), (0, anm(cic)), (1, rel(cic, 16)), (0, rlc(cic))]
        {
            sequence[from] += 1;
            let frame = packet(from, sequence[from], payload);
            let time = Duration::from_millis(call.into());
            let record = PcapPacket::new(time, frame.len() as u32, frame).unwrap();
            written += writer.write_packet(&record).unwrap();
        }
        if written >= megabytes * 1_000_000 {
            break;
        }
    }
    file.flush().unwrap();
    sequence.iter().sum::<u32>() as usize
}

fn packet(from: usize, sequence: u32, payload: Vec<u8>) -> Vec<u8> {
    let (codes, hosts) = ([HOME, ACME], [[192, 0, 2, 1], [192, 0, 2, 2]]);
    let (opc, dpc) = (codes[from], codes[1 - from]);
    let message = Data { opc, dpc, si: 5, ni: 2, mp: 0, sls: 1, payload }.frame(&[]);
    // RFC 9260 §3: ports 2905, a tag and no checksum; then an unfragmented DATA chunk on stream 1.
    let (length, in_stream) = (message.len() + 16, sequence as u16);
    let sctp = format!(
        "0b59 0b59 {opc:08x} 00000000  0003 {length:04x} {sequence:08x} 0001 {in_stream:04x} 00000003"
    );
    let mut frame = Vec::new();
    let builder = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4(hosts[from], hosts[1 - from], 64);
    builder.write(&mut frame, IpNumber::SCTP, &[hex(&sctp), message].concat()).unwrap();
    frame
}
