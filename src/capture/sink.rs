//! Where every layer hands its findings: units to the visitor, the rest to the summary.

use std::io;
use std::net::IpAddr;

use super::flavour::Flavour;
use super::recent::Recent;
use super::{Place, Skipped, Summary, Unit, is_ansi_iam};
use crate::wire::mtp3::{Msu, ServiceIndicator};

/// What tells one signalling link from another, in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    Interface(u32),
    /// The lower address first.
    Hosts(IpAddr, IpAddr),
}

type Visitor<'v> = &'v mut dyn FnMut(Unit<'_>) -> io::Result<()>;

pub struct Sink<'v> {
    /// What is known of the frame in hand.
    pub place: Place,
    pub link: Link,
    pub retransmitted: bool,
    screened: bool,
    flavours: Recent<Link, Flavour>,
    summary: Summary,
    visit: Visitor<'v>,
}

impl<'v> Sink<'v> {
    pub fn new(visit: Visitor<'v>) -> Self {
        Self {
            place: Place::default(),
            link: Link::Interface(0),
            retransmitted: false,
            screened: false,
            flavours: Recent::default(),
            summary: Summary::default(),
            visit,
        }
    }

    pub fn begin_frame(&mut self, frame: &super::file::Frame) {
        self.summary.frames += 1;
        self.place = Place { frame: self.summary.frames, time: frame.time };
        self.link = Link::Interface(frame.interface);
        self.retransmitted = false;
        self.screened = frame.screened;
    }

    /// Returns what [`Self::msu`] does, so that either can end a layer's work.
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
        match self.flavours.entry(self.link).judge(&msu) {
            Some(foreign) => self.skip(foreign),
            None => self.msu(msu),
        }
    }

    pub fn msu(&mut self, msu: Msu<'_>) -> io::Result<()> {
        if msu.service == ServiceIndicator::ISUP && is_ansi_iam(msu.payload) {
            return self.skip(Skipped::AnsiIsup);
        }
        let Self { place, retransmitted, screened, .. } = *self;
        (self.visit)(Unit { place, retransmitted, screened, msu })
    }

    pub fn into_summary(self) -> Summary {
        self.summary
    }
}
