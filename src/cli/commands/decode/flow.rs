//! `decode --flow`: each call as a ladder, drawn when it ends.

use std::collections::HashMap;
use std::io::{self, Write};

use super::observed::ObservedMessage;
use crate::capture::FramePosition;
use crate::cli::describe;
use crate::cli::terminal::Palette;
use crate::st763::UserPart;
use crate::wire::class::MessageClass;
use crate::wire::mtp3::{Cic, Label, PointCode};

/// With this many messages waiting, the older half of the calls are drawn as they stand.
const MAX_RUNGS: usize = 60_000;

/// The narrowest space between the two exchanges.
const MIN_WIDTH: usize = 36;

/// The two point codes, the lower first, and the CIC.
type LadderKey = (Option<(PointCode, PointCode)>, Option<Cic>);

#[derive(Default)]
pub struct CallLadders {
    open: HashMap<LadderKey, CallLadder>,
    begun: u64,
    rungs: usize,
}

struct CallLadder {
    /// How many calls had begun when this one did.
    serial: u64,
    cic: Option<Cic>,
    /// The label of the first message, whose sender stands on the left.
    label: Option<Label>,
    rungs: Vec<Rung>,
    /// Whether each release that awaits its answer went leftwards, and its user part. There are two
    /// if releases have crossed, or if the gateway has released both sides or has converted one.
    releases: Vec<(bool, UserPart)>,
}

struct Rung {
    place: Option<FramePosition>,
    leftwards: bool,
    text: String,
}

impl CallLadders {
    pub fn add(
        &mut self,
        seen: ObservedMessage,
        cic: Option<Cic>,
        text: String,
        out: &mut impl Write,
        palette: Palette,
    ) -> io::Result<()> {
        if seen.is_copy {
            return Ok(());
        }
        let circuit = (seen.label.map(|l| (l.opc.min(l.dpc), l.opc.max(l.dpc))), cic);
        let opc = |label: Option<Label>| label.map(|label| label.opc);
        // An IAM that crosses another belongs on its ladder: that is a dual seizure.
        let crosses =
            |open: &CallLadder| open.rungs.len() == 1 && opc(open.label) != opc(seen.label);
        // What the gateway sends of an IAM that it has held or converted belongs to that IAM's call.
        let begins_call = seen.octets.begins_call() && !seen.screened;
        if begins_call && !self.open.get(&circuit).is_some_and(crosses) {
            self.close(circuit, out, palette)?;
        }
        let ladder = self.open.entry(circuit).or_insert_with(|| {
            self.begun += 1;
            let (rungs, releases) = Default::default();
            CallLadder { serial: self.begun, cic, label: seen.label, rungs, releases }
        });
        let leftwards = opc(ladder.label) != opc(seen.label);
        let text = if seen.is_generated { format!("gateway: {text}") } else { text };
        ladder.rungs.push(Rung { place: seen.place, leftwards, text });
        self.rungs += 1;
        if ladder.is_ended_by(seen, leftwards) {
            self.close(circuit, out, palette)?;
        }
        if self.rungs > MAX_RUNGS {
            self.close_oldest(self.open.len().div_ceil(2), out, palette)?;
        }
        Ok(())
    }

    /// Draws the calls that have not ended.
    pub fn finish(&mut self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        self.close_oldest(self.open.len(), out, palette)
    }

    fn close_oldest(
        &mut self,
        count: usize,
        out: &mut impl Write,
        palette: Palette,
    ) -> io::Result<()> {
        let mut open: Vec<_> =
            self.open.iter().map(|(key, ladder)| (ladder.serial, *key)).collect();
        open.sort_unstable();
        open.into_iter().take(count).try_for_each(|(_, circuit)| self.close(circuit, out, palette))
    }

    fn close(
        &mut self,
        circuit: LadderKey,
        out: &mut impl Write,
        palette: Palette,
    ) -> io::Result<()> {
        let Some(ladder) = self.open.remove(&circuit) else { return Ok(()) };
        self.rungs -= ladder.rungs.len();
        ladder.draw(out, palette)
    }
}

impl CallLadder {
    /// Follows the releases, and says whether this message has answered the last of them.
    fn is_ended_by(&mut self, seen: ObservedMessage, leftwards: bool) -> bool {
        let user_part = seen.octets.user_part;
        match seen.octets.class() {
            Some(MessageClass::Release) if !self.releases.contains(&(leftwards, user_part)) => {
                self.releases.push((leftwards, user_part));
                false
            }
            // A reset takes the place of any release, and has the same answer.
            Some(MessageClass::Reset) => {
                self.releases.clear();
                false
            }
            Some(MessageClass::ReleaseAck) => {
                // Without a label, nothing says which release is answered.
                self.releases.retain(|&it| self.label.is_some() && it != (!leftwards, user_part));
                self.releases.is_empty()
            }
            _ => false,
        }
    }

    fn draw(&self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        let Palette { strong, faint, accent, .. } = palette;
        let start = self.rungs.first().and_then(|rung| rung.place).map(|place| place.time);
        let cic = self.cic.map_or("?".to_owned(), |cic| cic.to_string());
        let when = start.map(|time| format!(", {}", describe::time(time))).unwrap_or_default();
        writeln!(out, "{strong}CIC {cic}{strong:#}{when}")?;

        let longest = self.rungs.iter().map(|rung| rung.text.chars().count()).max().unwrap_or(0);
        let width = MIN_WIDTH.max(longest + 3);
        if let Some(Label { opc, dpc, .. }) = self.label {
            writeln!(out, "{:10}{accent}{opc:<width$}{dpc:>6}{accent:#}", "")?;
        }
        for Rung { place, leftwards, text } in &self.rungs {
            let since = place.zip(start).map(|(place, start)| place.time.saturating_sub(start));
            let since = since.map(|time| format!("+{:.3}", time.as_secs_f64())).unwrap_or_default();
            let frame = place.map(|place| format!(" frame {}", place.frame)).unwrap_or_default();
            let (left, right) = match (self.label, leftwards) {
                (None, _) => ('─', '─'),
                (_, true) => ('◀', '─'),
                (_, false) => ('─', '▶'),
            };
            let line = "─".repeat(width - text.chars().count() - 1);
            let arrow = format!("│{left}─ {text} {line}{right}│");
            writeln!(out, "{faint}{since:>9}{faint:#} {arrow}{faint}{frame}{faint:#}")?;
        }
        writeln!(out)
    }
}
