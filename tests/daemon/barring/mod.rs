//! Barring lists and the rules on callers, through the daemon.

mod callers;
mod lists;
mod tup;

use crate::support::isup::{self, release_of};
use crate::support::*;

const A: &str = "interface = 'A'\n";

/// The natures of address (Q.763 §3.9).
const SUB: u8 = 1;
const UKN: u8 = 2;
const NAT: u8 = 3;
const INT: u8 = 4;

/// A table that bars calls from the peer.
fn barring(number: &str, lists: &str) -> String {
    format!("[[barring]]\ndirection = 'in'\nnumber = '{number}'\n{lists}\n")
}

fn iam(nature: u8, called: &str, optional: &str) -> Vec<u8> {
    isup::iam_to(0, &isup::number(nature, 0x90, called), optional)
}

/// A daemon with an ISUP switch and an ISUP peer.
struct Border {
    daemon: Daemon,
    home: Peer,
    acme: Peer,
    /// Each call has a circuit of its own.
    cic: u16,
}

impl Border {
    fn new(profile: &str) -> Self {
        Self::of(Setup::pair(Tcp, profile))
    }

    fn of(setup: Setup) -> Self {
        let daemon = setup.text("[audit]\npath = 'audit.jsonl'\nmask_numbers = false").start();
        let (home, acme) = daemon.attach_pair();
        Self { daemon, home, acme, cic: 100 }
    }

    /// Sends the messages of a call from the peer, and says whether it has been released with
    /// cause 21. If not, it has reached the switch.
    #[track_caller]
    fn refuses_call(&mut self, messages: &[Vec<u8>]) -> bool {
        self.cic += 1;
        for message in messages {
            self.acme.send(&[&self.cic.to_le_bytes(), &message[2..]].concat());
        }
        let delivered = until_marker(&mut self.acme, &mut self.home);
        match &until_marker(&mut self.home, &mut self.acme)[..] {
            [] => assert_eq!(delivered.first().map(|iam| iam[2]), Some(1), "the call has vanished"),
            [release] => {
                assert_eq!(release_of(release), (self.cic, 21));
                assert!(delivered.last().is_none_or(|last| release_of(last) == (self.cic, 21)));
                return true;
            }
            more => panic!("the peer was sent {more:02x?}"),
        }
        false
    }

    #[track_caller]
    fn refuses(&mut self, iam: Vec<u8>) -> bool {
        self.refuses_call(&[iam])
    }

    /// Whether a call is released, which must not depend on where its digits are split.
    #[track_caller]
    fn refuses_dialled(&mut self, nature: u8, digits: &str) -> bool {
        let whole = format!("{digits}F");
        let is_refused = self.refuses(iam(nature, &whole, ""));
        for split in 1..whole.len() {
            let sams = whole[split..].chars().map(|it| isup::sam(0, &it.to_string()));
            let call: Vec<_> = [iam(nature, &whole[..split], "")].into_iter().chain(sams).collect();
            assert_eq!(self.refuses_call(&call), is_refused, "{digits} split at {split}");
        }
        is_refused
    }

    /// Waits until the audit log has a record of `rule`, and returns the first.
    fn first_record(&self, rule: &str) -> serde_json::Value {
        eventually("a record", || {
            let text = std::fs::read_to_string(self.daemon.setup.path("audit.jsonl")).unwrap();
            let mut records = text.lines().filter_map(|line| serde_json::from_str(line).ok());
            records.find(|record: &serde_json::Value| record["rule"] == rule)
        })
    }
}

/// All that reaches `to` before a marker that `from` sends now.
fn until_marker(from: &mut Peer, to: &mut Peer) -> Vec<Vec<u8>> {
    from.send(&isup::marker());
    std::iter::repeat_with(|| to.receive().payload).take_while(|it| *it != isup::marker()).collect()
}
