//! Wireshark reads each kind of M3UA, M2PA, MTP2 and MTP3 message that the daemon sends, except
//! RST, RSR and LRT: those come only after long timers, and have the layouts of TFP and LIA.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::m3ua::*;
use crate::support::mtp::{GATEWAY, MtpPeer, unit};
use crate::support::*;

/// A switch that the gateway connects to as an ASP.
const CORE: u32 = 1002;

/// An M3UA neighbour that keeps whatever it is sent.
struct Recorder {
    peer: Peer,
    heard: Vec<Vec<u8>>,
}

impl Recorder {
    /// Reads until this kind of message has come, now or before.
    #[track_caller]
    fn hears(&mut self, kind: Kind) {
        while !self.heard.iter().any(|frame| frame[2..4] == kind) {
            self.heard.push(self.peer.next_frame().expect("the association stays open").0);
        }
    }

    #[track_caller]
    fn asks(&mut self, kind: Kind, parameters: &[Parameter], answer: Kind) {
        self.peer.send_frame(kind, parameters);
        self.hears(answer);
    }
}

/// Reads until an MTP3 management message with this heading comes.
#[track_caller]
fn hears(link: &MtpPeer, heading: u8) {
    while !matches!(link.receive()[..], [0x80, _, _, _, _, found, ..] if found == heading) {}
}

/// Checks that Wireshark finds no fault in the frames, and that its summaries name all of `kinds`.
#[track_caller]
fn dissect(setup: &Setup, frames: &[Vec<u8>], encapsulation: &[&str], kinds: &str) {
    let run = |program, arguments: &[&[&str]]| {
        succeed(Command::new(program).args(arguments.concat()).current_dir(setup.folder()))
    };
    let dump: Vec<_> = frames.iter().map(|frame| format!("0000 {}\n", to_hex(frame))).collect();
    setup.write("frames.txt", &dump.concat());
    run("text2pcap", &[encapsulation, &["frames.txt", "frames.pcap"]]);
    let fields = ["-e", "_ws.col.Info", "-e", "_ws.malformed", "-e", "_ws.expert.message"];
    let options = ["-o", "sctp.tsn_analysis:FALSE", "-T", "fields"];
    let report = run("tshark", &[&["-r", "frames.pcap"], &options, &fields]);

    assert_eq!(report.lines().count(), frames.len());
    let mut summaries = BTreeSet::new();
    for (line, frame) in report.lines().zip(frames) {
        let (summary, faults) = line.split_once('\t').unwrap();
        assert_eq!(faults.trim(), "", "{summary}: {}", to_hex(frame));
        summaries.insert(format!("{} ", summary.replace(['(', ')'], "")));
    }
    for kind in kinds.split(',').map(|kind| format!("{} ", kind.trim())) {
        assert!(summaries.iter().any(|found| found.starts_with(&kind)), "{kind}in {summaries:#?}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn wireshark_finds_nothing_malformed_in_what_we_send() {
    let listener = Listener::new(Tcp);
    let mut daemon = Setup::transfer_point(Tcp)
        .switch("home", HOME, "")
        .text("routing_context = 1\nnetwork_appearance = 7\nregistration = true")
        .mtp("switch", "core", &[CORE], &[])
        .text("[[switch.link]]\nrole = 'asp'\ntransport = 'tcp'\nrouting_context = 2")
        .text(&format!("asp_identifier = 9\nconnect = '{}'", listener.address()))
        .switch("quiet", 1003, "")
        .text("heartbeat = '1s'")
        .mtp("peer", "acme", &[ACME, 2003], &["m2pa", "m2pa", "mtp2", "mtp2"])
        .start();
    let record = |peer| Recorder { peer, heard: Vec::new() };
    let [mut home, mut quiet] =
        ["home", "quiet"].map(|name| record(Peer::connect(Tcp, daemon.address(name))));
    let mut core = record(listener.accept());
    let affected = |code: u32| code.to_be_bytes();

    // The gateway as an SGP, and as an ASP.
    quiet.asks(ASPUP, &[], BEAT);
    home.asks(ASPAC, &[], ERR);
    home.asks(ASPUP, &[], NTFY);
    home.asks([9, 1], &[(0x0207, &hex("020a0008 00000001 020b0008 000003e9"))], [9, 2]);
    home.asks([9, 3], &[(ROUTING_CONTEXT, &[0, 0, 0, 1])], [9, 4]);
    home.asks(ASPAC, &[(TRAFFIC_MODE, &[0, 0, 0, 2])], ASPAC_ACK);
    home.asks(BEAT, &[(HEARTBEAT_DATA, b"odd")], BEAT_ACK);
    home.asks(DAUD, &[(AFFECTED_POINT_CODE, &affected(ACME))], DUNA);
    core.hears(ASPUP);
    core.asks(ASPUP_ACK, &[], ASPAC);
    core.asks(ASPAC_ACK, &[], DAUD);

    // Route state and traffic in both directions.
    let m2pa = |slc: u8| MtpPeer::m2pa(Tcp, daemon.addresses("acme")[usize::from(slc)], ACME, slc);
    let acme = m2pa(0);
    acme.restart();
    home.hears(DAVA);
    acme.manage(0, "34 d307");
    home.hears(DRST);
    for (message, news) in [("23 d307", SCON), ("1a d307 15", DUPU)] {
        acme.send(&unit(0, ACME, HOME, 0, &hex(message)));
        home.hears(news);
    }
    for (kind, heading) in [(DUNA, 0x14), (DRST, 0x34), (DAVA, 0x54), (SCON, 0x23)] {
        core.peer.send_frame(kind, &[(AFFECTED_POINT_CODE, &affected(CORE))]);
        hears(&acme, heading);
    }
    acme.send(&unit(5, ACME, HOME, 0, &isup::iam(1, "0612345678", "")));
    home.hears(DATA);
    acme.send(&unit(5, ACME, HOME, 0, &isup::iam(2, "0612345678", isup::CUG)));
    acme.send(&unit(1, ACME, GATEWAY, 0, &hex("11 30 010203")));
    acme.send(&unit(5, ACME, GATEWAY, 0, &isup::rsc(1)));
    hears(&acme, 0x1a);

    // Links that come, are inhibited, and go.
    acme.manage(0, "16");
    let links = [m2pa(1), MtpPeer::mtp2(&daemon.setup.path("acme-2.sock"), ACME, 2)];
    hears(&acme, 0x51);
    for (slc, message, answer) in
        [(1, "51 07", 0x61), (1, "76", 0x66), (1, "86", 0x26), (1, "16", 0x36), (1, "26", 0x46)]
    {
        acme.manage(slc, message);
        hears(&acme, answer);
    }
    for (link, order, answer) in [(&links[0], "31 000000", 0x41), (&links[1], "11 00", 0x21)] {
        assert!(daemon.command(&["lock", "acme", &link.slc.to_string()]).status.success());
        hears(&acme, answer - 0x10);
        acme.manage(link.slc, order);
        hears(&acme, answer);
    }
    acme.manage(3, "12");
    hears(&acme, 0x22);

    home.asks(ASPIA, &[], ASPIA_ACK);
    home.asks(ASPDN, &[], ASPDN_ACK);
    daemon.signal("TERM");
    core.hears(ASPIA);
    core.asks(ASPIA_ACK, &[], ASPDN);
    daemon.wait();

    dissect(
        &daemon.setup,
        &[home.heard, core.heard, quiet.heard].concat(),
        &["-S", "2905,2905,3"],
        "ERR, NTFY, IAM, DUNA, DAVA, DAUD, SCON, DUPU, DRST, ASPUP, ASPDN, BEAT, ASPUP_ACK, \
         ASPDN_ACK, BEAT_ACK, ASPAC, ASPIA, ASPAC_ACK, ASPIA_ACK, REG_RSP, DEREG_RSP",
    );
    dissect(
        &daemon.setup,
        &[acme.heard(), links[0].heard()].concat(),
        &["-S", "3565,3565,5"],
        "Link Status Out of Service, Link Status Alignment, Link Status Proving Normal, \
         Link Status Proving Emergency, Link Status Ready, User Data, REL, SLTM, SLTA, TRA, TFP, \
         TFR, TFA, TFC, UPU, COO, COA, XCO, XCA, ECA, CBD, CBA, LIA, LID, LUN, LUA, LFU",
    );
    let packets = links[1].heard();
    let units: Vec<_> = packets.iter().map(|packet| packet[..packet.len() - 2].to_vec()).collect();
    dissect(&daemon.setup, &units, &["-l", "140"], "SIO, SIN, SIOS, FISU, SLTM");
}
