//! What the parts of the status share: the output, and how times are written.

use std::io::{self, Write};

use crate::cli::terminal::{self, Palette};
use crate::daemon::status::{GatewayReport, NeighbourReport, StateAge};

const DAY: u64 = 86_400;

pub struct StatusPage<'a> {
    pub out: &'a mut dyn Write,
    pub palette: Palette,
    pub status: &'a GatewayReport,
}

impl StatusPage<'_> {
    /// Writes a table after an empty line, unless it has no rows.
    pub fn table<const N: usize>(
        &mut self,
        header: [&str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> io::Result<()> {
        let rows: Vec<_> = rows.collect();
        if rows.is_empty() {
            return Ok(());
        }
        writeln!(self.out)?;
        terminal::table(&mut self.out, self.palette, header, &rows)
    }
}

/// Every neighbour's items of one kind, each with that neighbour.
pub fn each<'a, T: 'a>(
    status: &'a GatewayReport,
    items: fn(&NeighbourReport) -> &Vec<T>,
) -> impl Iterator<Item = (&'a NeighbourReport, &'a T)> + Clone {
    status.neighbours.iter().flat_map(move |it| items(it).iter().map(move |item| (it, item)))
}

/// A length of time in its two largest units, such as `3d 4h`.
pub fn age(seconds: u64) -> String {
    match (seconds / DAY, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60) {
        (0, 0, 0, seconds) => format!("{seconds}s"),
        (0, 0, minutes, seconds) => format!("{minutes}m {seconds}s"),
        (0, hours, minutes, _) => format!("{hours}h {minutes}m"),
        (days, hours, ..) => format!("{days}d {hours}h"),
    }
}

/// The time of day at which a state began or, after a day, its date.
pub fn since(StateAge { time, seconds }: &StateAge) -> &str {
    let Some((date, time)) = time.split_once('T') else { return "-" };
    if *seconds < DAY { time.trim_end_matches('Z') } else { date }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_shown_as_closely_as_its_age_deserves() {
        assert_eq!([59, 60, 3_725, 273_600].map(age), ["59s", "1m 0s", "1h 2m", "3d 4h"]);
        for (seconds, shown) in [(86_399, "09:30:00"), (86_400, "2027-01-15")] {
            assert_eq!(since(&StateAge { time: "2027-01-15T09:30:00Z".into(), seconds }), shown);
        }
    }
}
