//! The configurations that are written in the program.

use crate::config::gateway::Config;

/// The keys of an M3UA link on which the gateway is an SGP, at a free loopback port.
pub const SGP_LINK: &str = "role = 'sgp'\ntransport = 'tcp'\nlisten = '127.0.0.1:0'";

/// Loads a gateway file and its profiles, all written in the program and so known to be right.
pub fn built_in(gateway: &str, profiles: &[(&str, &str)]) -> Config {
    match crate::config::load_from_memory(&[&[("varco.toml", gateway)], profiles].concat()) {
        Ok(loaded) => loaded.value,
        Err(faults) => panic!("a built-in configuration is wrong:\n{faults}"),
    }
}
