//! Refuses a `proxy_for` that cannot work, and warns of one that works only in part.

use crate::config::gateway::{NeighbourConfig, NeighbourId, NeighbourKind};
use crate::config::read::Checker;
use crate::config::source::TextSpan;

/// `spans` gives the place of each neighbour's `proxy_for`.
pub fn check(
    neighbours: &[NeighbourConfig],
    spans: impl Iterator<Item = Option<TextSpan>>,
    has_mate: bool,
    checker: &mut Checker<'_>,
) {
    let served = served(neighbours);
    for ((at, near), span) in neighbours.iter().enumerate().zip(spans) {
        let (Some(id), Some(span)) = (near.proxy_for, span) else { continue };
        let (far, name) = (&neighbours[id.0], &near.name);
        if id.0 == at {
            checker
                .error(
                    span,
                    "the gateway cannot stand in for a neighbour on that neighbour's own links",
                )
                .help(format!("name the exchange that `{name}` takes for adjacent"));
        } else if let (NeighbourKind::Peer(peer), NeighbourKind::Peer(_)) = (&near.kind, &far.kind)
            && !peer.transit_to.contains(&id)
        {
            checker
                .error(span, format!("`{name}` may not send to `{}`", far.name))
                .help(format!("add `{}` to the `transit_to` of `{name}`", far.name));
        } else if !served[at] {
            let help = if far.links.is_empty() {
                format!("give `{}` a link, or a `via` that does not depend on `{name}`", far.name)
            } else {
                format!("give `{0}` `proxy_for = \"{name}\"`, or `{0}` no `proxy_for`", far.name)
            };
            let message =
                format!("`{}` can never be reached, so these links would never come up", far.name);
            checker.error(span, message).help(help);
        } else if has_mate && near.point_codes.len() > 1 {
            // The exchange sees one link set, and sends each TFP and TFA over only one of its links.
            let message = format!(
                "only one gateway of the pair will hear each TFP or TFA about the points behind \
                 `{name}`"
            );
            let help = "if calls must be rerouted when those points fail, pass all the links \
                        through one gateway, or give each gateway its own `point_code`";
            checker.warn(span, message).help(help);
        }
    }
}

/// For each neighbour, whether its MTP links can come into service. Links that stand in for another
/// neighbour wait for links that lead to that one, unless the two sets wait for each other: such a
/// pair comes up together.
fn served(neighbours: &[NeighbourConfig]) -> Vec<bool> {
    let awaited = |near: &NeighbourConfig| {
        near.proxy_for
            .into_iter()
            .flat_map(|far| [far].into_iter().chain(neighbours[far.0].via.iter().copied()))
    };
    let mut served: Vec<_> = neighbours.iter().map(|it| it.proxy_for.is_none()).collect();
    // Each round takes in one more link of every chain.
    for _ in neighbours {
        for (at, near) in neighbours.iter().enumerate() {
            served[at] |= awaited(near).filter(|hop| hop.0 != at).any(|NeighbourId(place)| {
                let hop = &neighbours[place];
                hop.links.iter().any(|link| served[place] || !link.protocol.is_mtp())
                    || awaited(hop).any(|back| back.0 == at)
            });
        }
    }
    served
}
