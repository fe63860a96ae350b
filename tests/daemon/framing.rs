//! A TCP stream may be cut or joined anywhere.

use crate::support::{isup::*, *};

#[test]
fn frames_are_found_however_the_stream_is_cut() {
    let daemon = Setup::pair(Tcp, "interface = 'A'").switch("roma", 1002, "").start();
    let mut bystander = daemon.attach("roma", 1002, ACME);
    let (mut home, mut acme) = daemon.attach_pair();
    // The four lengths need each amount of padding.
    let messages = [rsc(1), anm(2), message(3, "0d 00 00"), acm(4)];
    let stream: Vec<_> = messages.iter().flat_map(|m| acme.data(m).frame(&[])).collect();
    for cut in 0..stream.len() {
        acme.send_octets(&stream[..cut]);
        // Time for the gateway to read the first part by itself.
        bystander.sync();
        acme.send_octets(&stream[cut..]);
        messages.iter().for_each(|message| home.expect(message));
    }
    stream.chunks(1).for_each(|octet| acme.send_octets(octet));
    messages.iter().for_each(|message| home.expect(message));
}
