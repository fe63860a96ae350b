//! Each step is a message and all that comes of it. A message is its protocol, and its octets from
//! the heading or type on, written out from Q.723's and Q.763's layouts.

mod calls;
mod clearing;
mod identity;
mod supervision;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::{Interworking, Speech};
use crate::circuit::testing::{HOME, PEER};
use crate::circuit::{Context, Fate};
use crate::config::gateway::Timers;
use crate::numbering::{Phase, Plan, Tables};
use crate::rules::testing::TODAY;
use crate::testing::hex;
use crate::wire::mtp3::{Label, Msu, NetworkIndicator, ServiceIndicator};
use crate::wire::tup::Dialect;

/// An ordinary call to 0612345 and ST, as each side sends it and as the other receives it.
const FROM_TUP: [&str; 2] =
    ["tup 11 11 02 84 60 21 43 F5", "isup 01 00 40 00 0A 03 02 00 06 03 10 60 21 43 F5"];
const FROM_ISUP: [&str; 2] =
    ["isup 01 00 20 01 0A 00 02 00 06 03 10 60 21 43 F5", "tup 11 11 02 84 60 21 43 F5"];

/// Circuit 0x123, which the ISUP exchange controls in a dual seizure.
struct Rig {
    interworking: Interworking,
    dialect: Dialect,
    now: Instant,
}

fn msu<'a>(protocol: &str, payload: &'a [u8]) -> Msu<'a> {
    let label = Label { opc: PEER, dpc: HOME, sls: 3 };
    let (service, label) = match protocol {
        "tup" => (ServiceIndicator::TUP, label),
        _ => (ServiceIndicator::ISUP, label.reversed()),
    };
    Msu { network: NetworkIndicator::NATIONAL, priority: 0, service, label, payload }
}

fn parse(message: &str) -> (&str, Vec<u8>) {
    let (protocol, octets) = message.trim().split_once(' ').unwrap();
    (protocol, hex(&format!("{} {octets}", if protocol == "tup" { "12" } else { "23 01" })))
}

/// A REL from the gateway: beyond an interworking point.
fn rel(cause: u8) -> String {
    format!("isup 0C 02 00 02 8A {:02X}", 0x80 | cause)
}

impl Rig {
    fn new() -> Self {
        Self::speaking(Dialect::st763().clone())
    }

    fn speaking(dialect: Dialect) -> Self {
        Self { interworking: Interworking::default(), dialect, now: Instant::now() }
    }

    fn after([sent, received]: [&str; 2]) -> Self {
        let mut rig = Self::new();
        rig.step(sent, received);
        rig
    }

    /// A call from the TUP side that has been answered.
    fn answered_by_isup() -> Self {
        let mut rig = Self::after(FROM_TUP);
        rig.step("isup 07 16 14 00", "tup 14 25, tup 16");
        rig
    }

    /// A call from the ISUP side that has been answered.
    fn answered_by_tup() -> Self {
        let mut rig = Self::after(FROM_ISUP);
        rig.step("tup 14 25", "isup 06 06 00 00").step("tup 16", "isup 09 00");
        rig
    }

    #[track_caller]
    fn step(&mut self, sent: &str, expected: &str) -> &mut Self {
        self.handle(sent, Fate::Absorbed, expected)
    }

    #[track_caller]
    fn handle(&mut self, sent: &str, fate: Fate, expected: &str) -> &mut Self {
        let ((protocol, payload), tables) = (parse(sent), Tables::new(&Plan::default()));
        self.expect(expected, |Self { interworking, dialect, .. }, cx| {
            let speech = Speech { dialect, knows_inr: true, plan: (&tables, Phase::CURRENT) };
            assert_eq!(
                interworking.handle(&msu(protocol, &payload), None, speech, cx),
                fate,
                "{sent}"
            );
        })
    }

    #[track_caller]
    fn wait(&mut self, milliseconds: u64, expected: &str) -> &mut Self {
        self.expect(expected, |rig, cx| {
            rig.now += Duration::from_millis(milliseconds);
            while let Some(deadline) = rig.interworking.poll_timeout().filter(|&at| at <= rig.now) {
                cx.now = deadline;
                rig.interworking.handle_timeout(cx);
            }
        })
    }

    #[track_caller]
    fn stays_quiet(&mut self) {
        assert_eq!(self.wait(3_600_000, "").interworking.poll_timeout(), None);
    }

    #[track_caller]
    fn expect(&mut self, expected: &str, work: impl FnOnce(&mut Self, &mut Context)) -> &mut Self {
        let (mut generated, timers, report) =
            (VecDeque::new(), &Timers::default(), &mut |_: crate::circuit::Report| {});
        let now = self.now;
        work(
            self,
            &mut Context {
                now,
                today: TODAY,
                timers,
                generated: &mut generated,
                report,
                emergency: false,
            },
        );
        let expected: Vec<_> = expected.split_terminator(',').map(parse).collect();
        let expected = expected.iter().map(|(protocol, payload)| {
            let sent = msu(protocol, payload);
            Msu { label: sent.label.reversed(), ..sent }
        });
        let got: Vec<_> = generated.iter().map(|message| message.msu()).collect();
        assert!(
            got.iter().copied().eq(expected),
            "{:02X?}",
            got.iter().map(|it| it.payload).collect::<Vec<_>>()
        );
        self
    }
}
