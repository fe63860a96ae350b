//! Sending the user parts' messages: the path that every one of them takes.

use std::time::Instant;

use super::diversion::hold;
use super::m3ua::MAX_USER_DATA;
use super::route::{Flow, LANES, Path, Route};
use super::{DropReason, Links, Urgency};
use crate::config::gateway::NeighbourId;
use crate::wire::mtp3::{Label, Msu, PointCode};

impl Links {
    /// Queues a message for one of a neighbour's point codes.
    #[inline]
    pub fn send(
        &mut self,
        to: NeighbourId,
        msu: &Msu<'_>,
        urgency: Urgency,
        now: Instant,
    ) -> Result<(), DropReason> {
        let index = self.find_route(to, msu.label.dpc).ok_or(DropReason::NoRoute)?;
        let route = &mut self.routes[index];
        match route.flow {
            Flow::Stopped => Err(DropReason::NoRoute),
            _ if msu.payload.len() > MAX_USER_DATA => Err(DropReason::TooLong),
            _ if urgency == Urgency::NewCall && route.congested_until.is_some() => {
                Err(DropReason::Congestion)
            }
            Flow::Open => {
                let result = self.transmit(index, msu, Some(urgency), now);
                self.settle_if_needed(now);
                result
            }
            _ if !route.held.admits(urgency) => Err(DropReason::Congestion),
            Flow::Pending | Flow::Diverting(_) => {
                hold(&mut route.held, msu);
                Ok(())
            }
        }
    }

    /// Whether a new call with this label would be shed.
    #[inline]
    pub fn is_congested(&self, to: NeighbourId, label: Label) -> bool {
        let route = self.find_route(to, label.dpc);
        route.is_some_and(|index| self.is_lane_congested(&self.routes[index], label.sls))
    }

    /// Whether a message for `code` would be sent, or held for a path that is expected back.
    pub fn has_route(&self, to: NeighbourId, code: PointCode) -> bool {
        self.find_route(to, code).is_some_and(|at| !matches!(self.routes[at].flow, Flow::Stopped))
    }

    pub(super) fn is_lane_congested(&self, route: &Route, sls: u8) -> bool {
        let is_full = |&path: &Path| match path {
            Path::Session(id) => !self.connections[id].outbox().admits(Urgency::NewCall),
            Path::Set(hop) => self.set(hop).is_some_and(|set| set.is_congested(sls)),
        };
        match route.flow {
            Flow::Stopped => false,
            _ if route.congested_until.is_some() => true,
            Flow::Open => route.paths.for_sls(sls).iter().all(is_full),
            Flow::Pending | Flow::Diverting(_) => !route.held.admits(Urgency::NewCall),
        }
    }

    #[inline]
    fn find_route(&self, to: NeighbourId, code: PointCode) -> Option<usize> {
        self.neighbours.get(to.0)?.routes.clone().find(|&at| self.routes[at].point_code == code)
    }

    /// Puts a message on an open route's paths. Without an urgency it is never shed.
    #[inline]
    pub(super) fn transmit(
        &mut self,
        index: usize,
        msu: &Msu<'_>,
        urgency: Option<Urgency>,
        now: Instant,
    ) -> Result<(), DropReason> {
        let route = &mut self.routes[index];
        route.last_used = Some(now);
        match *route.paths.for_sls(msu.label.sls) {
            [Path::Session(id)] if !route.paths.is_broadcast => self
                .with_session(id, |session| session.send_data(msu, urgency, None))
                .unwrap_or(Err(DropReason::NoRoute)),
            [Path::Set(hop)] => {
                let urgency = urgency.unwrap_or(Urgency::Emergency);
                self.with_set(hop, now, |set| set.send(msu, urgency))
                    .unwrap_or(Err(DropReason::NoRoute))
            }
            _ => self.broadcast(index, msu, urgency),
        }
    }

    /// Succeeds if any ASP gets the message. After one has joined, the first message of each
    /// SLS has a correlation id, by which it falls in with the others (RFC 4666 §4.3.4.3).
    fn broadcast(
        &mut self,
        index: usize,
        msu: &Msu<'_>,
        urgency: Option<Urgency>,
    ) -> Result<(), DropReason> {
        let route = &mut self.routes[index];
        let lane = 1 << (msu.label.sls % LANES);
        let correlation = (route.uncorrelated & lane != 0).then(|| {
            self.correlation = self.correlation.wrapping_add(1);
            self.correlation
        });
        let mut result = Err(DropReason::Congestion);
        for path in route.paths.all.clone() {
            let Path::Session(id) = path else { continue };
            if self.with_session(id, |asp| asp.send_data(msu, urgency, correlation)) == Some(Ok(()))
            {
                self.routes[index].uncorrelated &= !lane;
                result = Ok(());
            }
        }
        result
    }
}
