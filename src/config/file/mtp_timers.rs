//! The `mtp_timers` table of a neighbour.

use schemars::{JsonSchema, Schema};
use serde::Deserialize;
use serde_json::json;

use crate::config::mtp_timers::{MtpTimer, MtpTimers};
use crate::config::read::Checker;
use crate::config::value::{DurationValue, Keyword, KeywordTable};

#[derive(Deserialize, JsonSchema)]
#[schemars(transform = show_defaults)]
pub struct MtpTimersTable(KeywordTable<MtpTimer, DurationValue>);

impl MtpTimersTable {
    pub fn check(&self, checker: &mut Checker<'_>) -> MtpTimers {
        let mut timers = MtpTimers::default();
        for (timer, value) in self.0.iter() {
            timers[timer] = DurationValue::expect_within(value, timer.definition().usual, checker);
        }
        timers
    }
}

impl Keyword for MtpTimer {
    const WHAT: &str = "an MTP timer";

    fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    fn keyword(self) -> &'static str {
        self.definition().key
    }

    fn about(self) -> &'static str {
        self.definition().about
    }
}

fn show_defaults(schema: &mut Schema) {
    let Some(keys) = schema.get_mut("properties") else { return };
    for timer in MtpTimer::all().map(MtpTimer::definition) {
        keys[timer.key]["default"] = json!(DurationValue(timer.default));
    }
}
