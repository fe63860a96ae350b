//! Load sharing (Q.704 §2.3): which link carries each signalling link selection (SLS).

use super::members::MemberLinks;
use crate::wire::mtp3::Msu;

/// How many values the SLS of an ITU label has.
const SLS_VALUES: usize = 16;

#[derive(Debug, Default)]
pub struct LoadSharing([SlsAssignment; SLS_VALUES]);

/// Where the traffic with one SLS goes. That traffic must stay in order.
#[derive(Clone, Copy, Debug, Default)]
struct SlsAssignment {
    /// The code of the link that carries the traffic.
    slc: Option<u8>,
    /// Whether anything has been sent on that link, which a message on another could overtake.
    is_used: bool,
    /// Whether the traffic is leaving that link, and waits for the link's diversion to end.
    is_held: bool,
}

/// The traffic that has begun to leave a working link.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reassignment {
    /// The link to which the first SLS goes, if any moves.
    pub to: Option<u8>,
    /// Whether some of the traffic is held until the old link has delivered its share.
    pub is_held: bool,
}

impl LoadSharing {
    /// The code of the link to which an SLS is assigned.
    pub fn slc(&self, sls: u8) -> Option<u8> {
        self.0[usize::from(sls) % SLS_VALUES].slc
    }

    /// Queues a message for the link of its SLS, if the SLS has one.
    pub fn enqueue(&mut self, members: &mut MemberLinks, msu: &Msu) -> Option<()> {
        let assignment = &mut self.0[usize::from(msu.label.sls) % SLS_VALUES];
        let link = members.links.iter_mut().find(|link| Some(link.slc) == assignment.slc)?;
        assignment.is_used = true;
        if assignment.is_held {
            link.held.push(msu);
        } else {
            link.control.buffer.push(msu);
        }
        Some(())
    }

    /// Gives a link to each SLS that has none.
    pub fn assign(&mut self, members: &MemberLinks) {
        for (sls, assignment) in self.0.iter_mut().enumerate() {
            assignment.slc = assignment.slc.or_else(|| choose(members, sls));
        }
    }

    /// Holds all the traffic of a link that has failed.
    pub fn hold(&mut self, slc: u8) {
        self.0.iter_mut().filter(|it| it.slc == Some(slc)).for_each(|it| it.is_held = true);
    }

    /// Starts to move each SLS of a working link that belongs on another. An SLS that has sent
    /// nothing moves at once, and any other is held.
    pub fn reassign(&mut self, members: &MemberLinks, slc: u8) -> Reassignment {
        let mut moved = Reassignment::default();
        for (sls, assignment) in self.0.iter_mut().enumerate().filter(|(_, it)| it.slc == Some(slc))
        {
            let chosen = choose(members, sls);
            if chosen != assignment.slc {
                assignment.is_held = assignment.is_used;
                if !assignment.is_held {
                    assignment.slc = chosen;
                }
                moved.to = moved.to.or(chosen);
                moved.is_held |= assignment.is_held;
            }
        }
        moved
    }

    /// Gives a new link to each SLS that was held on this one.
    pub fn release(&mut self, members: &MemberLinks, slc: u8) {
        for assignment in self.0.iter_mut().filter(|it| it.is_held && it.slc == Some(slc)) {
            *assignment = SlsAssignment::default();
        }
        self.assign(members);
    }
}

/// The link on which an SLS belongs. Each SLS has a home among the links of the best priority, and
/// only those whose home is down are shared out, so that a failure moves no other traffic.
fn choose(members: &MemberLinks, sls: usize) -> Option<u8> {
    let priority = members.best_priority()?;
    let all = || members.links.iter().filter(|link| link.priority == priority && !link.removed);
    let working = || all().filter(|link| link.carries());
    let count = all().count();
    let home = all().nth(sls.checked_rem(count)?).filter(|link| link.carries());
    let stand_in = || working().nth((sls / count).checked_rem(working().count())?);
    home.or_else(stand_in).map(|link| link.slc)
}
