//! Link state control on both protocols, after groups 1 to 3 of Q.781: each signal and a
//! break in each state, and each timer.

use super::*;
use crate::link::level2::{Level2Protocol, Level2State, LinkControl, StatusIndication};
use crate::link::mtp3::kind::Level2Kind;
use Level2State::*;
use Signal::*;

/// What the far end sends, by its MTP2 name.
#[derive(Clone, Copy, Debug)]
enum Signal {
    Sio,
    Sin,
    Sie,
    Sios,
    Sipo,
    Sib,
    Fisu,
    Msu,
    /// A status that is not assigned.
    Spare,
}

/// Level 2 of one link, without MTP3.
struct BareLink {
    control: LinkControl,
    protocol: Box<dyn Level2Protocol>,
    kind: Level2Kind,
    now: Instant,
}

impl BareLink {
    /// A link of each protocol, brought to this state by a normal alignment.
    fn both_in(state: Level2State) -> [Self; 2] {
        [Level2Kind::Mtp2OnSocket, Level2Kind::M2pa].map(|kind| {
            let now = Instant::now();
            let control = kind.control(MtpTimers::default(), Span::none());
            let mut link = Self { control, protocol: kind.protocol(now), kind, now };
            while link.control.state() != state {
                match link.control.state() {
                    OutOfService => link.control.start(now),
                    NotAligned => link.receive(Sio),
                    Aligned => link.receive(Sin),
                    Proving => link.wait(8200),
                    AlignedReady => link.receive(Fisu),
                    _ => link.receive(Sipo),
                }
            }
            link
        })
    }

    fn receive(&mut self, signal: Signal) {
        let message = unit(5, ADJACENT, HOME, 0, "01 00 12");
        let frame = match (signal, self.kind) {
            (Msu, Level2Kind::M2pa) => m2pa_frame(1, FIRST, 0, &[&[0], &message[..]].concat()),
            (Msu, _) => [hex("ff 80 08"), message, hex("0000")].concat(),
            (Fisu, Level2Kind::Mtp2OnSocket) => hex("ff ff 00 0000"),
            (_, Level2Kind::M2pa) => {
                let state = [1, 2, 3, 9, 5, 7, 4, 0, 10][signal as usize];
                m2pa_frame(2, FIRST, FIRST, &[0, 0, 0, state])
            }
            _ => vec![0xFF, 0xFF, 1, (signal as u8).min(7), 0, 0],
        };
        let accepted = self.protocol.handle_frame(&mut self.control, &frame, self.now);
        let is_due = matches!(signal, Msu) && self.control.is_in_service();
        assert_eq!(accepted.is_ok_and(|message| message.is_some()), is_due);
    }

    fn wait(&mut self, milliseconds: u64) {
        self.now += Duration::from_millis(milliseconds);
        self.control.handle_timeout(self.now);
    }

    /// Asserts that the link stays as it is for just so long, and then enters `next`.
    #[track_caller]
    fn expect_after(&mut self, milliseconds: u64, next: Level2State) {
        let state = self.control.state();
        self.wait(milliseconds - 1);
        assert_eq!(self.control.state(), state);
        self.wait(1);
        assert_eq!(self.control.state(), next);
    }
}

#[test]
fn each_signal_in_each_state_is_obeyed_or_ignored() {
    let failures = [(Sio, OutOfService), (Sios, OutOfService)];
    let table: [(_, &[_], &[_]); 7] = [
        (OutOfService, &[], &[Sio, Sin, Sie, Sios, Sipo, Fisu, Msu]),
        (NotAligned, &[(Sio, Aligned), (Sin, Proving), (Sie, Proving)], &[Sios, Sipo, Fisu, Msu]),
        (Aligned, &[(Sin, Proving), (Sie, Proving), (Sios, OutOfService)], &[Sio, Sipo, Msu]),
        (Proving, &[(Sio, Aligned), (Sios, OutOfService)], &[Sin, Sie, Sipo, Fisu, Msu]),
        (
            AlignedReady,
            &[
                failures[0],
                failures[1],
                (Fisu, InService),
                (Msu, InService),
                (Sipo, ProcessorOutage),
            ],
            &[Sin, Sie],
        ),
        (InService, &[failures[0], failures[1], (Sipo, ProcessorOutage)], &[Fisu, Msu]),
        (ProcessorOutage, &failures, &[Sipo]),
    ];
    for (state, obeyed, ignored) in table {
        let ignored = ignored.iter().chain(&[Sib, Spare]).map(|&signal| (signal, state));
        for (signal, next) in obeyed.iter().copied().chain(ignored) {
            for mut link in BareLink::both_in(state) {
                link.receive(signal);
                assert_eq!(link.control.state(), next, "{signal:?} in {state}, {:?}", link.kind);
            }
        }
    }
}

#[test]
fn each_state_of_the_alignment_has_its_timer_and_a_failure_is_followed_by_t17() {
    for (state, time) in [(NotAligned, 20_000), (Aligned, 1500), (AlignedReady, 45_000)] {
        for mut link in BareLink::both_in(state) {
            link.expect_after(time, OutOfService);
            assert_eq!(link.control.failure(), DownReason::AlignmentTimeout);
            link.expect_after(1000, NotAligned);
        }
    }
}

#[test]
fn a_stop_in_any_state_lasts_until_the_next_start() {
    for state in [NotAligned, Aligned, Proving, AlignedReady, InService, ProcessorOutage] {
        for mut link in BareLink::both_in(state) {
            link.control.stop(DownReason::Locked);
            link.wait(60_000);
            link.receive(Sio);
            assert_eq!(link.control.state(), OutOfService);
        }
    }
}

#[test]
fn proving_starts_again_after_sio_and_is_shortened_by_either_ends_emergency() {
    type Interruption = fn(&mut BareLink);
    let interruptions: [(Interruption, _); 3] = [
        (|link| [Sio, Sin].into_iter().for_each(|signal| link.receive(signal)), 8200),
        (|link| link.receive(Sie), 500),
        (|link| link.control.set_emergency(true, link.now), 500),
    ];
    for (interrupt, period) in interruptions {
        for mut link in BareLink::both_in(Proving) {
            link.wait(4000);
            interrupt(&mut link);
            link.expect_after(period, AlignedReady);
        }
    }
}

#[test]
fn an_emergency_counts_only_if_it_has_not_ceased_before_the_alignment() {
    for (emergency, period) in [(true, 500), (false, 8200)] {
        for mut link in BareLink::both_in(NotAligned) {
            link.control.set_emergency(true, link.now);
            link.control.set_emergency(emergency, link.now);
            link.receive(Sin);
            link.expect_after(period, AlignedReady);
        }
    }
}

#[test]
fn a_far_end_that_finishes_proving_first_need_not_say_so_twice() {
    for (signal, next) in [(Fisu, InService), (Sipo, ProcessorOutage)] {
        for mut link in BareLink::both_in(Proving) {
            link.receive(signal);
            link.expect_after(8200, next);
        }
    }
}

#[test]
fn stray_units_neither_begin_nor_end_the_proving_of_mtp2() {
    let [mut link, _] = BareLink::both_in(Aligned);
    link.receive(Fisu);
    assert_eq!(link.control.state(), Aligned);
    for signal in [Sin, Fisu, Msu, Sipo, Sin] {
        link.receive(signal);
    }
    link.expect_after(8200, AlignedReady);
}

#[test]
fn an_emergency_of_ours_while_aligned_shortens_the_proving_and_is_announced() {
    for mut link in BareLink::both_in(Aligned) {
        link.control.set_emergency(true, link.now);
        let last = std::iter::from_fn(|| link.control.poll_indication()).last();
        assert_eq!(last, Some(StatusIndication::Proving { emergency: true }));
        link.receive(Sin);
        link.expect_after(500, AlignedReady);
    }
}

#[test]
fn mtp2_fails_if_the_far_end_proves_again_and_recovers_at_any_other_unit() {
    for (state, signals, next) in [
        (InService, [Sin, Sie], OutOfService),
        (ProcessorOutage, [Sin, Sie], OutOfService),
        (ProcessorOutage, [Fisu, Msu], InService),
    ] {
        for signal in signals {
            let [mut link, _] = BareLink::both_in(state);
            link.receive(signal);
            assert_eq!(link.control.state(), next, "{signal:?} in {state}");
        }
    }
}

#[test]
fn a_lost_connection_in_any_state_stops_the_link_and_its_timers() {
    for state in [NotAligned, Aligned, Proving, AlignedReady, InService, ProcessorOutage] {
        for mut link in BareLink::both_in(state) {
            link.control.handle_closed();
            assert_eq!((link.control.state(), link.control.poll_timeout()), (OutOfService, None));
            assert_eq!(link.control.poll_indication(), None, "the next connection starts afresh");
        }
    }
}

#[test]
fn a_reload_gives_a_link_new_timers_without_restarting_it() {
    let mut rig = SetRig::in_service(1);
    rig.set_timers(&[(MtpTimer::M2paAcknowledgement, 700)]);
    rig.send(0, 1);
    rig.wait(699);
    assert_eq!(rig.notices(), []);
    rig.wait(1);
    assert!(rig.notices().contains(&Notice::Down(0, DownReason::AcknowledgementTimeout)));
}
