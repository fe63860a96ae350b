//! What calls a load test places.

use std::time::Duration;

use crate::wire::mtp3::{Label, PointCode};

pub struct LoadPlan {
    pub callee: PointCode,
    /// The first caller's point code. The other callers have those that follow it.
    pub first_caller: PointCode,
    pub callers: usize,
    /// How many circuits each caller uses, from CIC 0.
    pub circuits: usize,
    /// The most calls in flight.
    pub window: usize,
    /// New calls a second; `None` for as many as the window lets through.
    pub rate: Option<u32>,
    pub duration: Duration,
    /// Each IAM is one that interface A repairs, and must arrive repaired.
    pub rewritten: bool,
}

impl LoadPlan {
    pub(super) fn label(&self, caller: usize, sls: u8) -> Label {
        let opc = PointCode::from_low_bits(u32::from(self.first_caller.value()) + caller as u32);
        Label { dpc: self.callee, opc, sls }
    }
}
