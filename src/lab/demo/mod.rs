//! The demonstration: the real daemon on loopback, and scripted calls through it.

mod runner;
mod scenes;
mod script;
mod traffic;

pub use runner::{Demo, StepOutcome};
pub use scenes::{ABSENT, PARTIES, scenes};
pub use script::{DemoParty, DemoSide, Scene, SceneStep};

#[allow(unused_imports)] // ALIAS
pub use self::{Demo as Stage, StepOutcome as Performance}; // ALIAS
#[allow(unused_imports)] // ALIAS
pub use self::{DemoParty as Party, DemoSide as Side, SceneStep as Step}; // ALIAS
