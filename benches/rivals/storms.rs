//! The transit time between two of a hundred neighbours, while a third sends all that it can.

use std::io::{self, Write};
use std::net::Shutdown;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use crate::support::m3ua::*;
use crate::support::mtp::MtpPeer;
use crate::support::{ACME, Daemon, HOME, Peer, Setup, Tcp, isup};
use crate::{Effort, figure};

/// The median that no storm may cause.
const LIMIT: Duration = Duration::from_millis(20);

/// A switch on M3UA and one on M2PA. Every peer hears what becomes of a switch.
const ROMA: u32 = 1002;
const BARI: [u32; 2] = [1003, 1004];
/// A transfer point, and the point codes of the peers that lie behind it.
const STP: u32 = 900;
const BEHIND: std::ops::Range<u32> = 4096..4144;
/// The point codes of the other idle peers, which have links of their own.
const ADJACENT: std::ops::Range<u32> = 5000..5047;

enum Storm {
    None,
    /// A neighbour repeats these frames on so many connections.
    Frames(&'static str, usize, Vec<u8>),
    /// `roma` connects, becomes active and disconnects.
    Connections,
    /// `bari` repeats these MTP3 management messages.
    Mtp3(&'static [&'static str]),
}

fn storms() -> Vec<(&'static str, Storm)> {
    let bare = |kinds: &[Kind]| kinds.iter().flat_map(|&kind| frame(kind, &[])).collect();
    let about = |kinds: &[Kind], codes: &[u32]| {
        let codes: Vec<_> = codes.iter().flat_map(|code| code.to_be_bytes()).collect();
        kinds.iter().flat_map(|&kind| frame(kind, &[(AFFECTED_POINT_CODE, &codes)])).collect()
    };
    let (all, many) = (&[14 << 24], &Vec::from_iter((2000..6000).rev()));
    // A routing key holds a local identifier and a DPC (RFC 4666 §3.6.1).
    let key = [0x020A_0008, 1, 0x020B_0008, ROMA].map(u32::to_be_bytes);
    let keys = [
        frame(ASPIA, &[]),
        frame(REG_REQ, &[(ROUTING_KEY, key.as_flattened()); 100]),
        frame([9, 3], &[(ROUTING_CONTEXT, &ROMA.to_be_bytes())]),
    ];
    let stray = Data { opc: ROMA, dpc: 77, si: 5, ni: 2, mp: 0, sls: 0, payload: isup::rsc(1) };
    let roma = |frames| Storm::Frames("roma", 1, frames);
    let stp = |frames| Storm::Frames("stp", 1, frames);
    vec![
        ("no storm", Storm::None),
        ("ASPIA and ASPAC", roma(bare(&[ASPIA, ASPAC]))),
        ("ASPDN, ASPUP and ASPAC", stp(bare(&[ASPDN, ASPUP, ASPAC]))),
        ("the same on 30 connections", Storm::Frames("stp", 30, bare(&[ASPDN, ASPUP, ASPAC]))),
        ("DAUD with a mask", roma(about(&[DAUD], all))),
        ("DAUD of 4,000 point codes", roma(about(&[DAUD], many))),
        ("DUNA and DAVA with a mask", stp(about(&[DUNA, DAVA], all))),
        ("the same of 4,000 point codes", stp(about(&[DUNA, DAVA], many))),
        ("SCON with a mask", stp(about(&[SCON], all))),
        ("REG REQ and DEREG REQ", roma(keys.concat())),
        ("BEAT", roma(bare(&[BEAT]))),
        ("malformed frames", roma(bare(&[DATA, DAUD, ERR, [99, 99]]))),
        ("DATA with no route", roma(stray.frame(&[]))),
        ("connecting and closing", Storm::Connections),
        // The first two are about 1004, the third about 2002, and the last has no meaning.
        ("TFP, TFA and RST on M2PA", Storm::Mtp3(&["14 ec03", "54 ec03", "15 d207", "ff"])),
    ]
}

pub fn run(effort: Effort) {
    let duration = Duration::from_millis(if effort == Effort::Quick { 100 } else { 2000 });
    println!("{:52}{:>10}{:>10}", "Transit in µs among 100 neighbours, beside", "median", "99%");
    let medians = storms().into_iter().map(|(name, storm)| {
        let times = transit_beside(&storm, duration);
        let [median, high] = [50, 99].map(|percent| times[times.len() * percent / 100]);
        let shown = [median, high].map(|time| figure(time.as_micros() as f64));
        println!("  {name:50}{:>10}{:>10}", shown[0], shown[1]);
        median
    });
    let worst = medians.max().unwrap();
    assert!(effort == Effort::Quick || worst < LIMIT, "a storm raised the median to {worst:?}");
}

/// The sorted transit times of messages from `acme` to `home`, sent one at a time.
fn transit_beside(storm: &Storm, duration: Duration) -> Vec<Duration> {
    let daemon = gateway();
    let (mut home, mut acme) = daemon.attach_pair();
    let _idle = Vec::from_iter(ADJACENT.map(|code| daemon.attach(&format!("p{code}"), code, HOME)));
    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        storm.start(scope, &daemon, &is_over);
        // The storm is given time to fill the kernel's buffers.
        thread::sleep(duration / 8);
        let (end, mut times) = (Instant::now() + duration, Vec::new());
        while let Some(sent) = Some(Instant::now()).filter(|&now| now < end) {
            acme.passes(&mut home, &isup::marker());
            times.push(sent.elapsed());
            thread::sleep(Duration::from_millis(3));
        }
        is_over.store(true, Relaxed);
        times.sort();
        times
    })
}

fn gateway() -> Daemon {
    const A: &str = "interface = 'A'";
    let mut setup = Setup::transfer_point(Tcp)
        .switch("home", HOME, "")
        .peer("acme", ACME, "", A)
        .switch("roma", ROMA, "")
        .text("registration = true")
        .mtp("switch", "bari", &BARI, &["m2pa"])
        .text(&format!("[[transfer_point]]\nname = 'stp'\npoint_codes = [{STP}]"))
        .text("traffic_mode = 'loadshare'")
        .text("link = [{ transport = 'tcp', listen = '127.0.0.1:0' }]");
    for code in BEHIND {
        setup = setup.text(&format!("[[peer]]\nname = 'p{code}'\npoint_codes = [{code}]"));
        setup = setup.text("profile = 'acme.toml'\nvia = ['stp']");
    }
    ADJACENT.fold(setup, |setup, code| setup.peer(&format!("p{code}"), code, "", A)).start()
}

impl Storm {
    /// Starts the threads that keep the storm up until it `is_over`.
    fn start<'scope>(
        &'scope self,
        scope: &'scope thread::Scope<'scope, '_>,
        daemon: &Daemon,
        is_over: &'scope AtomicBool,
    ) {
        let until_over = move |step: &mut dyn FnMut()| {
            // A failed measurement never says that it is over.
            let limit = Instant::now() + Duration::from_secs(30);
            while !is_over.load(Relaxed) && Instant::now() < limit {
                step();
            }
        };
        match self {
            Self::None => {}
            Self::Frames(name, connections, frames) => {
                let asps = Vec::from_iter((0..*connections).map(|_| daemon.attach(name, 0, 0)));
                for mut asp in asps {
                    let (mut answers, stopper) = (asp.duplicate().socket, asp.duplicate().socket);
                    let batch = frames.repeat((64 * 1024_usize).div_ceil(frames.len()));
                    scope.spawn(move || io::copy(&mut answers, &mut io::sink()));
                    scope.spawn(move || {
                        while asp.socket.write_all(&batch).is_ok() {}
                        assert!(is_over.load(Relaxed), "the storm's connection was closed");
                    });
                    scope.spawn(move || {
                        until_over(&mut || thread::sleep(Duration::from_millis(50)));
                        stopper.shutdown(Shutdown::Both)
                    });
                }
            }
            Self::Connections => {
                let address = daemon.address("roma");
                let reconnect = move || {
                    let mut asp = Peer::connect(Tcp, address);
                    // A reset leaves no port waiting, of which there would be too few.
                    asp.socket.set_linger(Some(Duration::ZERO)).unwrap();
                    asp.activate(&[]);
                };
                (0..8).for_each(|_| _ = scope.spawn(move || until_over(&mut || reconnect())));
            }
            Self::Mtp3(messages) => {
                let link = MtpPeer::m2pa(Tcp, daemon.address("bari"), BARI[0], 0);
                link.restart();
                scope.spawn(move || {
                    until_over(&mut || messages.iter().for_each(|it| link.manage(0, it)));
                    link.expect_in_service(true);
                });
            }
        }
    }
}
