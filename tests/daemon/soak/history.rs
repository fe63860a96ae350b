//! The last messages of each circuit, which show how one has come to be stranded.

use std::collections::VecDeque;
use std::fmt::Write;

use varco::isup::MessageType;
use varco::{Cic, Msu};

const KEPT: usize = 24;

#[derive(Clone, Copy, Debug)]
pub enum Way {
    Sends,
    Receives,
}

#[derive(Clone, Copy)]
struct Step {
    tick: u16,
    end: usize,
    way: Way,
    kind: MessageType,
    /// The circuit that the message names, which for a group is its first.
    cic: u16,
}

pub struct History(Vec<VecDeque<Step>>);

impl History {
    pub fn new(circuits: u16) -> Self {
        Self(vec![VecDeque::new(); circuits.into()])
    }

    pub fn note(&mut self, tick: u16, end: usize, way: Way, msu: &Msu) {
        let [low, high, kind, ref body @ ..] = *msu.payload else { return };
        let (cic, kind) = (u16::from_le_bytes([low, high]), MessageType(kind));
        let range = if matches!(kind, MessageType::GRS | MessageType::GRA) { body[2] } else { 0 };
        for steps in self.0.iter_mut().skip(cic.into()).take(usize::from(range) + 1) {
            if steps.len() == KEPT {
                steps.pop_front();
            }
            steps.push_back(Step { tick, end, way, kind, cic });
        }
    }

    pub fn of(&self, cic: Cic) -> String {
        let mut text = String::new();
        for Step { tick, end, way, kind, cic } in &self.0[usize::from(cic.value())] {
            let name = ["home", "acme"][*end];
            writeln!(text, "tick {tick}: {name} {way:?} {kind} on {cic}").unwrap();
        }
        text
    }
}
