//! The timers of MTP's levels 2 and 3, which each neighbour may set for its own links.

use std::ops::{Index, IndexMut, RangeInclusive};
use std::time::Duration;

/// What the configuration and the manual say of one timer.
#[derive(Clone, Debug)]
pub struct MtpTimerDefinition {
    pub key: &'static str,
    pub default: Duration,
    /// The standard's range, or the sensible one for a timer of the gateway's own.
    pub usual: RangeInclusive<Duration>,
    pub about: &'static str,
}

/// Declares the timers. The times are in milliseconds.
macro_rules! timers {
    ($($name:ident: $key:literal, $default:literal, $min:literal..=$max:literal, $about:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum MtpTimer {
            $(#[doc = $about] $name,)*
        }

        impl MtpTimer {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn definition(self) -> MtpTimerDefinition {
                match self {
                    $(Self::$name => MtpTimerDefinition {
                        key: $key,
                        default: Duration::from_millis($default),
                        usual: Duration::from_millis($min)..=Duration::from_millis($max),
                        about: $about,
                    },)*
                }
            }
        }
    };
}

timers! {
    AlignmentReady: "q703_t1", 45_000, 40_000..=50_000,
        "The wait for the far end to finish proving.";
    NotAligned: "q703_t2", 20_000, 5_000..=150_000,
        "The wait for the far end to start aligning.";
    Aligned: "q703_t3", 1_500, 1_000..=2_000,
        "The wait for the far end to start proving.";
    NormalProving: "q703_t4n", 8_200, 7_500..=9_500,
        "The normal proving period.";
    EmergencyProving: "q703_t4e", 500, 400..=600,
        "The emergency proving period.";
    RemoteBusy: "q703_t6", 6_000, 3_000..=6_000,
        "The wait for the far end to stop being busy.";
    Mtp2Acknowledgement: "q703_t7", 2_000, 500..=2_000,
        "The wait for the next acknowledgement on an MTP2 link.";
    M2paAcknowledgement: "m2pa_t7", 5_000, 500..=10_000,
        "The wait for each acknowledgement on an M2PA link. It must outlast a change of SCTP path.";
    ProcessorOutage: "q704_t1", 1_200, 500..=1_200,
        "The wait for the end of a processor outage, before the traffic is diverted.";
    ChangeoverAck: "q704_t2", 2_000, 700..=2_000,
        "The wait for the answer to a changeover order.";
    ChangebackAck: "q704_t4", 500, 500..=1_200,
        "The wait for the answer to a changeback declaration.";
    SecondChangebackAck: "q704_t5", 500, 500..=1_200,
        "The wait for the answer to a repeated changeback declaration.";
    RouteSetTest: "q704_t10", 30_000, 30_000..=60_000,
        "The time between route-set tests.";
    Realignment: "q704_t17", 1_000, 800..=1_500,
        "The pause between a link's failure and its next alignment.";
    RepeatedRestart: "q704_t19", 68_000, 67_000..=69_000,
        "The time after our TRA during which an unexpected TRA is not answered.";
    NeighbourRestart: "q704_t21", 64_000, 1..=65_000,
        "The wait for the neighbour's TRA or first traffic. Shorten it for one that sends no TRA.";
    InhibitTest: "q704_t23", 180_000, 180_000..=360_000,
        "The time between tests of an inhibited link.";
    LinkTestAck: "q707_t1", 6_000, 4_000..=12_000,
        "The wait for SLTA, at each of two tries.";
    LinkTestInterval: "q707_t2", 60_000, 30_000..=90_000,
        "The time between link tests.";
    NeighbourTest: "neighbour_test", 1_000, 1..=12_000,
        "The wait for the neighbour's own SLTM, once our test of a link has passed.";
}

/// A value for every timer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MtpTimers([Duration; MtpTimer::ALL.len()]);

impl Default for MtpTimers {
    fn default() -> Self {
        Self(std::array::from_fn(|at| MtpTimer::ALL[at].definition().default))
    }
}

impl Index<MtpTimer> for MtpTimers {
    type Output = Duration;

    fn index(&self, timer: MtpTimer) -> &Duration {
        &self.0[timer as usize]
    }
}

impl IndexMut<MtpTimer> for MtpTimers {
    fn index_mut(&mut self, timer: MtpTimer) -> &mut Duration {
        &mut self.0[timer as usize]
    }
}
