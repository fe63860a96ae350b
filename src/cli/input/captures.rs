//! Reading a capture for a person: progress, and an account of what was left out.

use std::collections::BTreeMap;
use std::error::Error;
use std::io::{self, Read};
use std::process::ExitCode;

use indicatif::{ProgressBar, ProgressStyle};

use crate::capture::{self, CaptureEnd, CaptureSummary, CapturedMsu, Skipped};
use crate::cli::describe;
use crate::cli::terminal::note;
use crate::text::counted;
use crate::wire::mtp3::ServiceIndicator;

/// The size from which a progress bar is drawn. A smaller file is read before one could be seen.
const LARGE: u64 = 8 << 20;

pub struct CaptureFile {
    pub(super) name: String,
    /// The file's length, or 0 if it is not known.
    pub(super) len: u64,
    pub(super) source: Box<dyn Read>,
}

/// What a capture turned out to hold.
pub struct CaptureContents {
    name: String,
    summary: CaptureSummary,
    services: BTreeMap<u8, u64>,
    retransmitted: u64,
}

/// A bar for reading `len` octets. It is drawn only if they are many, and only on a terminal.
pub fn progress_bar(len: u64) -> ProgressBar {
    let bar = if len >= LARGE { ProgressBar::new(len) } else { ProgressBar::hidden() };
    let style = ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes}, {eta} left");
    bar.with_style(style.expect("the template is valid"))
}

impl CaptureFile {
    /// A capture whose length is not known.
    pub fn new(name: String, source: Box<dyn Read>) -> Self {
        Self { name, len: 0, source }
    }

    /// Shows each signal unit to `visit`. The progress bar must not share a terminal with a stream
    /// of results, so it is drawn only if `may_draw`.
    pub fn read(
        self,
        may_draw: bool,
        mut visit: impl FnMut(CapturedMsu) -> io::Result<()>,
    ) -> Result<CaptureContents, Box<dyn Error>> {
        let Self { name, len, source } = self;
        let bar = if may_draw { progress_bar(len) } else { ProgressBar::hidden() };
        let (mut services, mut retransmitted) = (BTreeMap::new(), 0);
        let result = capture::read(bar.wrap_read(source), |unit| {
            *services.entry(unit.msu.service.0).or_default() += 1;
            retransmitted += u64::from(unit.retransmitted);
            visit(unit)
        });
        bar.finish_and_clear();
        match result {
            Ok(summary) => Ok(CaptureContents { name, summary, services, retransmitted }),
            Err(capture::CaptureError::Visitor(error)) => Err(error.into()),
            Err(error) => Err(format!("cannot read {name}: {error}").into()),
        }
    }
}

impl CaptureContents {
    /// Says what was read and what was not. A file that is merely cut off is no failure.
    pub fn report(&self) -> ExitCode {
        let Self { name, summary: CaptureSummary { frames, skipped, ending }, .. } = self;
        let services = self.services.iter().map(|(&service, count)| {
            format!("{count} {}", describe::service(ServiceIndicator(service)))
        });
        let mut found = services.collect::<Vec<_>>().join(", ");
        if found.is_empty() {
            found = "no ITU message".to_owned();
        }
        note(format_args!("{name}: {}: {found}", counted(*frames, "frame")));
        if self.retransmitted > 0 {
            note(format_args!("{name}: retransmitted by SCTP: {} of those", self.retransmitted));
        }
        for (what, count) in skipped {
            note(format_args!("{name}: passed over {count} {what}"));
        }
        let unsupported = skipped.iter().filter(|(what, _)| matches!(what, Skipped::LinkType(_)));
        match ending {
            CaptureEnd::Damaged(why) => {
                note(format_args!("{name} is damaged after frame {frames}: {why}"));
                return ExitCode::FAILURE;
            }
            CaptureEnd::CutOff => {
                note(format_args!(
                    "warning: {name} is truncated: it is cut off after frame {frames}"
                ));
            }
            CaptureEnd::Complete => {}
        }
        if *frames > 0 && unsupported.map(|(_, count)| count).sum::<u64>() == *frames {
            note(
                "the link types read are Ethernet, Linux cooked, loopback, raw IP, MTP2, MTP3 and \
                 Wireshark's exported PDUs",
            );
            return ExitCode::FAILURE;
        }
        ExitCode::SUCCESS
    }
}
