//! Captures of one IAM in each tunnel and export format, laid out from their definitions.

use super::{ACME, HOME, hex, isup, m3ua};

pub const ETHERNET: u32 = 1;
pub const EXPORTED_PDU: u32 = 252;

/// The call in every capture: it is on circuit 7, from [`ACME`] to [`HOME`].
pub const CALLED: &str = "0612345678";

/// Each way to carry a packet: its name, the protocols that Wireshark finds between the first
/// Ethernet header and SCTP, and its frames.
pub fn tunnels() -> Vec<(&'static str, &'static str, Vec<Vec<u8>>)> {
    let (packet, frame) = (&packet(), &ethernet("0800", &packet()));
    let over_ip =
        |protocol, header, inner| ethernet("0800", &ipv4(protocol, 0, &after(header, inner)));
    let gre = |header, inner| vec![over_ip(47, header, inner)];
    let in_udp = |port, header, inner| {
        vec![ethernet("0800", &ipv4(17, 0, &udp(port, &after(header, inner))))]
    };
    let mpls = |labels, inner| vec![ethernet("8847", &after(labels, inner))];
    let tagged = &ethernet("8100 0064 0800", packet);
    let vxlan = udp(4789, &after("08000000 00000100", frame));
    let vxlan_frame = &ethernet("0800", &ipv4(17, 0, &vxlan));
    let ipv6 = format!("60000000 {:04x} 11 40 20010db8{:024x} 20010db8{:024x}", vxlan.len(), 1, 2);
    let fragments = [ipv4(17, 0x2000, &vxlan[..64]), ipv4(17, 8, &vxlan[64..])];
    vec![
        ("GRE", "ip:gre:ip", gre("0000 0800", packet)),
        ("GRE with every field", "ip:gre:ip", gre("b000 0800 00000000 00000063 00000001", packet)),
        ("Ethernet in GRE", "ip:gre:eth:ip", gre("2000 6558 00000063", frame)),
        ("MPLS in GRE", "ip:gre:mpls:ip", gre("0000 8847 00064140", packet)),
        ("GRE in UDP", "ip:udp:gre:ip", in_udp(4754, "0000 0800", packet)),
        ("ERSPAN I", "ip:gre:erspan:eth:ip", gre("0000 88be", frame)),
        (
            "ERSPAN II",
            "ip:gre:erspan:eth:vlan:ip",
            gre("1000 88be 00000001 10010001 00000000", tagged),
        ),
        (
            "ERSPAN III",
            "ip:gre:erspan:eth:ip",
            gre("1000 22eb 00000001 20010001 00000005 00008006", frame),
        ),
        (
            "ERSPAN III with a platform header",
            "ip:gre:erspan:eth:ip",
            gre("1000 22eb 00000001 20010001 00000005 00008007 0c000001 00000000", frame),
        ),
        ("VXLAN", "ip:udp:vxlan:eth:ip", vec![vxlan_frame.clone()]),
        ("VXLAN over IPv6", "ipv6:udp:vxlan:eth:ip", vec![ethernet("86dd", &after(&ipv6, &vxlan))]),
        (
            "VXLAN in fragments",
            "ip:udp:vxlan:eth:ip",
            fragments.map(|it| ethernet("0800", &it)).into(),
        ),
        (
            "VXLAN in ERSPAN",
            "ip:gre:erspan:eth:ip:udp:vxlan:eth:ip",
            gre("1000 88be 00000001 10010001 00000000", vxlan_frame),
        ),
        ("TZSP", "ip:udp:tzsp:eth:ip", in_udp(37008, "01 00 0001 01", frame)),
        (
            "TZSP with fields",
            "ip:udp:tzsp:eth:ip",
            in_udp(37008, "01 01 0001 00 28 04 00000001 01", frame),
        ),
        ("MPLS", "mpls:ip", mpls("00064040 000c8140", packet)),
        ("MPLS behind a tag", "vlan:mpls:ip", vec![ethernet("8100 0064 8847 00064140", packet)]),
        ("pseudowire", "mpls:pwethheuristic:pwethcw:eth:ip", mpls("00064140 00000001", frame)),
        (
            "pseudowire without a control word",
            "mpls:pwethheuristic:pwethnocw:eth:ip",
            mpls("00064140", frame),
        ),
        ("MPLS in IP", "ip:mpls:ip", vec![over_ip(137, "00064140", packet)]),
        ("MPLS in UDP", "ip:udp:mpls:ip", in_udp(6635, "00064140", packet)),
        ("IP in IP", "ip:ip", vec![over_ip(4, "", packet)]),
    ]
}

/// Each way in which Wireshark can name what it exports, and the frame.
pub fn exported() -> Vec<(&'static str, Vec<u8>)> {
    let label = (HOME | ACME << 14).to_le_bytes();
    let msu = [&[0x85][..], &label, &call()].concat();
    let m2pa = after(&format!("01000b01 {:08x} 00000001 00000001 00", 17 + msu.len()), &msu);
    let point_codes = format!("001c 0008 {ACME:08x} 0001 0200  001d 0008 {HOME:08x} 0001 0200");
    let hosts = "0014 0004 c0000201  0015 0004 c0000202";
    let named = |name: &'static str, fields: &str, content: &[u8]| {
        let mut padded = name.as_bytes().to_vec();
        padded.resize(name.len().next_multiple_of(4), 0);
        let header = after(&format!("000c {:04x}", padded.len()), &padded);
        (name, [header, hex(fields), vec![0; 4], content.to_vec()].concat())
    };
    // The dissector table `sctp.ppi`, and its entry 3.
    let by_table = "000e 0008 736374702e707069  0020 0004 00000003  00000000";
    vec![
        named("m3ua", "", &data()),
        named("m3ua", hosts, &data()),
        named("m2pa", "", &m2pa),
        named("mtp2", "", &after(&format!("91 a2 {:02x}", msu.len()), &msu)),
        named("mtp3", "", &msu),
        named("isup", &point_codes, &call()),
        named("sctp", hosts, &sctp()),
        named("ip", "", &packet()),
        named("eth_withoutfcs", "", &ethernet("0800", &packet())),
        ("sctp.ppi", after(by_table, &data())),
    ]
}

pub fn pcap(link: u32, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut file = after("d4c3b2a1 0200 0400 00000000 00000000 ffff0000", &link.to_le_bytes());
    for frame in frames {
        let len = frame.len() as u32;
        file.extend([1, 0, len, len].map(u32::to_le_bytes).concat());
        file.extend(frame);
    }
    file
}

fn call() -> Vec<u8> {
    isup::iam(7, CALLED, "")
}

fn data() -> Vec<u8> {
    m3ua::Data { opc: ACME, dpc: HOME, si: 5, ni: 2, mp: 0, sls: 7, payload: call() }.frame(&[])
}

fn sctp() -> Vec<u8> {
    let len = 16 + data().len();
    after(
        &format!("0b59 0b59 00000001 00000000  0003 {len:04x} 00000001 0001 0000 00000003"),
        &data(),
    )
}

fn packet() -> Vec<u8> {
    ipv4(132, 0, &sctp())
}

fn udp(port: u16, payload: &[u8]) -> Vec<u8> {
    after(&format!("9c40 {port:04x} {:04x} 0000", 8 + payload.len()), payload)
}

/// `place` is the flags and the fragment offset.
fn ipv4(protocol: u8, place: u16, payload: &[u8]) -> Vec<u8> {
    let len = 20 + payload.len();
    after(
        &format!("4500 {len:04x} 0001 {place:04x} 40 {protocol:02x} 0000 c0000201 c0000202"),
        payload,
    )
}

/// The addresses are those kept for documentation (RFC 7042). They begin like a control word.
fn ethernet(kind: &str, payload: &[u8]) -> Vec<u8> {
    after(&format!("00005e005301 00005e005302 {kind}"), payload)
}

fn after(header: &str, payload: &[u8]) -> Vec<u8> {
    [&hex(header), payload].concat()
}
