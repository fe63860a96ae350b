//! The keys of a neighbour that concern its link set.

use std::time::Duration;

use super::*;
use crate::config::mtp_timers::{MtpTimer, MtpTimers};

const MTP2: &str = "link = [{ protocol = 'mtp2', socket = 's' }]";
const M3UA: &str = "link = [{ listen = '[::1]:1' }]";

fn with_timers(link: &str, timers: &str) -> Result<Loaded<Config>, Diagnostics> {
    gateway(&format!(
        "gateway.point_code = 9
         [[switch]]\nname = 'home'\npoint_codes = 1\n{link}\nmtp_timers = {{ {timers} }}"
    ))
}

#[test]
fn a_timer_may_be_set_alone_and_only_warns_outside_its_range() {
    let mut expected = MtpTimers::default();
    expected[MtpTimer::NeighbourRestart] = Duration::from_millis(500);
    assert_eq!(clean(with_timers(MTP2, "q704_t21 = '500ms'")).neighbours[0].mtp_timers, expected);
    finds(with_timers(MTP2, "q703_t4n = '1s'"), Warning, "'1s'", "from 7s 500ms to 9s 500ms");
    finds(with_timers(MTP2, "q704_t21 = 5"), Error, "5", "with its unit");
    finds(with_timers(MTP2, "q704t21 = '1s'"), Error, "q704t21", "`q704_t21`");
    finds(with_timers(M3UA, "q704_t21 = '1s'"), Warning, "{ q704_t21 = '1s' }", "M2PA or MTP2");
}

#[test]
fn the_manual_gives_each_timer_its_default_and_its_range() {
    let manual = include_str!("../../../docs/mtp.md");
    for timer in MtpTimer::ALL.iter().map(|timer| timer.definition()) {
        assert!(timer.usual.contains(&timer.default), "{}", timer.key);
        let [default, min, max] =
            [timer.default, *timer.usual.start(), *timer.usual.end()].map(|it| it.as_secs_f32());
        let row = format!("| `{}` | {default} | {min}–{max} | {} |", timer.key, timer.about);
        assert!(manual.contains(&row), "docs/mtp.md lacks the row\n{row}");
    }
}
