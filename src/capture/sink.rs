//! Where every layer hands its findings: units to the visitor, the rest to the summary.

use std::io;
use std::net::IpAddr;

use super::flavour::Flavour;
use super::recent::Recent;
use super::{CaptureSummary, CapturedMsu, FramePosition, Skipped, TraceNote, is_ansi_iam};
use crate::wire::mtp3::{Msu, ServiceIndicator};

/// What tells one signalling link from another, in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LinkKey {
    Interface(u32),
    /// The two IP addresses, the lower first.
    Hosts(IpAddr, IpAddr),
}

impl LinkKey {
    pub fn between(one: IpAddr, other: IpAddr) -> Self {
        Self::Hosts(one.min(other), one.max(other))
    }
}

type Visitor<'v> = &'v mut dyn FnMut(CapturedMsu<'_>) -> io::Result<()>;

pub struct Sink<'v> {
    /// This field and the next four describe the frame that is being read.
    pub place: FramePosition,
    pub link: LinkKey,
    pub retransmitted: bool,
    screened: bool,
    note: Option<TraceNote>,
    flavours: Recent<LinkKey, Flavour>,
    summary: CaptureSummary,
    visit: Visitor<'v>,
}

impl<'v> Sink<'v> {
    pub fn new(visit: Visitor<'v>) -> Self {
        Self {
            place: FramePosition::default(),
            link: LinkKey::Interface(0),
            retransmitted: false,
            screened: false,
            note: None,
            flavours: Recent::default(),
            summary: CaptureSummary::default(),
            visit,
        }
    }

    pub fn begin_frame(&mut self, frame: &super::file::CapturedFrame) {
        self.summary.frames += 1;
        self.place = FramePosition { frame: self.summary.frames, time: frame.time };
        self.link = LinkKey::Interface(frame.interface);
        self.retransmitted = false;
        self.screened = frame.screened;
        self.note = frame.note;
    }

    /// Counts something that gives no unit. It never fails, but has the result type of
    /// [`Self::msu`], so that a layer can end with either.
    pub fn skip(&mut self, what: Skipped) -> io::Result<()> {
        self.count(what, 1);
        Ok(())
    }

    pub fn count(&mut self, what: Skipped, count: usize) {
        if count > 0 {
            *self.summary.skipped.entry(what).or_default() += count as u64;
        }
    }

    /// Takes a unit from its service octet on, whose label may be of any standard.
    pub fn mtp3(&mut self, octets: &[u8]) -> io::Result<()> {
        let Ok(msu) = Msu::parse(octets) else { return self.skip(Skipped::Damaged) };
        match self.flavours.entry(self.link).judge(msu.service, msu.payload) {
            Some(foreign) => self.skip(foreign),
            None => self.msu(msu),
        }
    }

    pub fn msu(&mut self, msu: Msu<'_>) -> io::Result<()> {
        if msu.service == ServiceIndicator::ISUP && is_ansi_iam(msu.payload) {
            return self.skip(Skipped::AnsiIsup);
        }
        let Self { place, retransmitted, screened, note, .. } = *self;
        (self.visit)(CapturedMsu { place, retransmitted, screened, note, msu })
    }

    pub fn into_summary(self) -> CaptureSummary {
        self.summary
    }
}
