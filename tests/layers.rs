//! The layering of docs/architecture.md, checked on the source.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 14] = [
    "wire",
    "capture",
    "numbering",
    "st763",
    "config",
    "rules",
    "circuit",
    "link",
    "gateway",
    "observe",
    "transport",
    "daemon",
    "lab",
    "cli",
];

const IO: [&str; 7] =
    ["tokio::", "socket2::", "TcpStream", "::now()", ".elapsed()", "clock::", "thread::"];

/// The product's own code in a layer: not its tests, which may use anything.
fn sources(layer: &str) -> Vec<(PathBuf, String)> {
    let mut paths = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)];
    let mut sources = Vec::new();
    while let Some(path) = paths.pop() {
        if path.file_stem().is_some_and(|stem| stem == "tests" || stem == "testing") {
            continue;
        }
        if let Ok(entries) = fs::read_dir(&path) {
            paths.extend(entries.flatten().map(|entry| entry.path()));
        } else {
            let text = fs::read_to_string(&path).expect("every layer has a folder of text files");
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
            sources.push((path, code.to_owned()));
        }
    }
    sources
}

#[test]
fn each_layer_uses_only_those_above_it() {
    for (place, layer) in LAYERS.iter().enumerate() {
        for (path, code) in sources(layer) {
            for later in &LAYERS[place + 1..] {
                assert!(!code.contains(&format!("crate::{later}::")), "{path:?} uses {later}");
            }
        }
    }
}

#[test]
fn the_core_touches_no_socket_and_no_clock() {
    for layer in LAYERS.iter().take_while(|&&layer| layer != "observe") {
        for (path, code) in sources(layer) {
            for io in IO {
                assert!(!code.contains(io), "{path:?} uses {io}");
            }
        }
    }
}
