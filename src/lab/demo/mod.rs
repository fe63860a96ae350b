//! The demonstration: the real daemon on loopback, and scripted calls through it.

mod runner;
mod scenes;
mod script;
mod traffic;

pub use runner::{Demo, StepOutcome};
pub use scenes::{ABSENT, PARTIES, scenes};
pub use script::{DemoParty, DemoSide, Scene, SceneStep};
