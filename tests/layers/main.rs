//! The layout of docs/architecture.md, checked on the source. Test code may use anything.
#![cfg(test)]

mod checks;
mod examples;
mod resolve;
mod source;

use std::path::Path;

use source::Crate;

/// The modules of the crate root. Each may use only those before it.
const LAYERS: [&str; 17] = [
    "text",
    "clock",
    "wire",
    "capture",
    "numbering",
    "st763",
    "config",
    "rules",
    "screening",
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

fn varco() -> Crate {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    Crate::parse(&|file| std::fs::read_to_string(src.join(file)).ok())
}

#[track_caller]
fn expect_none(offenders: &[String]) {
    assert!(offenders.is_empty(), "\n{}\n", offenders.join("\n"));
}

#[test]
fn each_layer_uses_only_those_above_it() {
    expect_none(&checks::layer_violations(&varco(), &LAYERS));
}

#[test]
fn the_core_touches_no_socket_and_no_clock() {
    let core = LAYERS.into_iter().take_while(|&layer| layer != "observe");
    // `clock` reads the date, and `screening` asks it on behalf of the library's user.
    let core: Vec<_> = core.filter(|layer| !["clock", "screening"].contains(layer)).collect();
    expect_none(&checks::mentions(&varco(), &core, &IO));
}

#[test]
fn no_files_import_each_other() {
    expect_none(&checks::cycles(&varco()));
}

#[test]
fn only_the_command_line_uses_clap() {
    expect_none(&checks::users_outside(&varco(), "cli", "clap"));
}

/// The codecs of `wire` are left out: each has its `Message` and its `DecodeError` on purpose.
#[test]
fn at_most_a_tenth_of_the_types_share_their_name() {
    let names = checks::type_names(&varco(), "wire");
    let total: usize = names.values().map(Vec::len).sum();
    let shared: Vec<_> = names.iter().filter(|(_, files)| files.len() > 1).collect();
    let count: usize = shared.iter().map(|(_, files)| files.len()).sum();
    let list: Vec<_> =
        shared.iter().map(|(name, files)| format!("{name}: {}", files.join(", "))).collect();
    assert!(count * 10 <= total, "{count} of {total} types share a name:\n{}\n", list.join("\n"));
}
