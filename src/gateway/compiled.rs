//! The slow parts of a change of configuration, which any thread can do.

use super::digest::ConfigDigests;
use super::directory::Directory;
use crate::circuit::{SignallingPoint, TrunkGroup};
use crate::config::gateway::Config;

/// A configuration with the tables that are compiled from it, ready to be swapped in.
pub struct CompiledConfig {
    pub(super) config: Config,
    pub(super) directory: Directory,
    pub(super) points: Vec<Option<SignallingPoint>>,
    pub(super) digests: ConfigDigests,
}

/// What a gateway no longer needs after a change of configuration. Freeing it takes time, so it is
/// handed back to be dropped away from the relay.
pub struct RetiredConfig {
    _compiled: CompiledConfig,
    _trunks: Vec<TrunkGroup>,
}

impl CompiledConfig {
    pub fn new(config: Config) -> Self {
        Self {
            directory: Directory::new(&config),
            points: SignallingPoint::all(&config),
            digests: ConfigDigests::of(&config),
            config,
        }
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    /// `trunks` are the trunk groups that end with this configuration.
    pub fn retire(self, trunks: Vec<TrunkGroup>) -> RetiredConfig {
        RetiredConfig { _compiled: self, _trunks: trunks }
    }
}
