//! Standing in for another signalling point.
//!
//! A link set that uses another point's code cannot declare that code prohibited. It shows that the
//! point is out of reach in the way that a direct link would: its links do not come into service.
//! Two sets that stand in for each other's neighbours advance in step, so that neither waits for
//! something that the other is withholding.

/// How near the point that a set stands in for is to taking traffic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ProxiedStatus {
    /// The links align and prove, but do not say that they have finished.
    OutOfReach,
    /// A link towards the point has proved too. The links come into service, but TRA is withheld.
    ComingUp,
    /// The point takes traffic, or the set has the gateway's own point code.
    #[default]
    Reachable,
}

impl ProxiedStatus {
    /// Whether the neighbour may be told of routes. The failure of the links says all that a TFP
    /// would, and a neighbour without the restart procedure would remember the TFP after they return.
    pub fn speaks_of_routes(self) -> bool {
        self == Self::Reachable
    }
}
