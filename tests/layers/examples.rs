//! The checks themselves, on small crates with known faults.

use crate::checks;
use crate::source::Crate;

/// A crate of the layers `low` and `high`. `files` add to its files or replace them.
fn example(files: &[(&str, &str)]) -> Crate {
    let base = [
        ("lib.rs", "mod low; mod high; pub use high::Top;"),
        ("low/mod.rs", "mod a; mod b; mod c; pub use a::A; pub use b::B as Bee; pub use c::*;"),
        ("low/a.rs", "pub struct A;"),
        ("low/b.rs", "pub struct B;"),
        ("low/c.rs", "pub struct C;"),
        ("high.rs", "pub use crate::low::Bee; pub struct Top;"),
    ];
    Crate::parse(&|name| {
        files.iter().chain(&base).find(|(file, _)| *file == name).map(|(_, text)| (*text).into())
    })
}

fn violations(code: &str) -> Vec<String> {
    checks::layer_violations(&example(&[("low/a.rs", code)]), &["low", "high"])
}

/// The first line of each cycle.
fn cycles(files: &[(&str, &str)]) -> Vec<String> {
    let cycles = checks::cycles(&example(files));
    cycles.iter().map(|text| text.split(" import").next().unwrap().to_owned()).collect()
}

#[test]
fn a_later_layer_is_seen_however_it_is_named() {
    for code in [
        "use crate::high::Top;",
        "use crate::high;",
        "use crate::high as other;",
        "use crate::high::*;",
        "use crate::{low::Bee, high};",
        "use crate::{low::{self, Bee}, high::{self}};",
        "use {std::fmt, crate::{high::{Top}}};",
        "use super::super::high::Top;",
        "use crate::Top;",
        "use crate::high::Bee;",
        "use crate as root; fn f(_: root::high::Top) {}",
        "fn f() { use crate::high; }",
        "fn f(_: Vec<crate::high::Top>) {}",
        "fn f() { println!(\"{}\", size_of::<super::super::high::Top>()); }",
        "macro_rules! m { () => { $crate::high::Top } }",
        "#[derive(crate::high::Top)] struct S;",
        "mod inner { use super::super::super::high; }",
        "#[cfg(test)] mod tests {} use crate::high;",
        "#[cfg(not(test))] use crate::high;",
    ] {
        let found = violations(code);
        assert!(found.iter().any(|line| line.starts_with("low/a.rs uses high")), "{code}");
    }
}

#[test]
fn tests_comments_strings_and_earlier_layers_are_no_violation() {
    for code in [
        "use super::Bee; use crate::low::b;",
        "#[cfg(test)] use crate::high;",
        "#[cfg(test)] mod tests { use crate::high; }",
        "#[cfg(test)] mod tests;",
        "impl A { #[cfg(test)] fn f(_: crate::high::Top) {} }",
        "/// See [`crate::high::Top`].\nconst S: &str = \"crate::high::Top\";",
        "use other_crate::high::Top;",
    ] {
        assert_eq!(violations(code), [""; 0], "{code}");
    }
}

#[test]
fn a_module_in_no_layer_is_reported() {
    assert_eq!(checks::layer_violations(&example(&[]), &["low"]), ["`high` is in no layer"]);
}

#[test]
fn a_cycle_is_followed_through_renames_globs_and_qualified_paths() {
    let a = ("low/a.rs", "use super::Bee; pub struct A;");
    assert_eq!(cycles(&[a]), [""; 0]);
    assert_eq!(
        cycles(&[a, ("low/b.rs", "use crate::low::A; pub struct B;")]),
        ["low/a.rs, low/b.rs"]
    );

    let b = ("low/b.rs", "use crate::low; pub struct B(low::C);");
    assert_eq!(cycles(&[a, b]), [""; 0]);
    let c = ("low/c.rs", "use super::a::*; pub struct C;");
    assert_eq!(cycles(&[a, b, c]), ["low/a.rs, low/b.rs, low/c.rs"]);
}

#[test]
fn a_child_may_not_import_what_its_parent_defines() {
    let parent = ("low/mod.rs", "mod a; mod b; pub use b::B as Bee; fn a() {}");
    assert_eq!(cycles(&[parent, ("low/b.rs", "use super::a::A; pub struct B;")]), [""; 0]);
    let found = checks::cycles(&example(&[parent, ("low/b.rs", "fn f() { super::a() }")]));
    let expected = "low/b.rs, low/mod.rs import each other:\n    \
                    low/b.rs -> low/mod.rs (super::a)\n    low/mod.rs -> low/b.rs (b::B)";
    assert_eq!(found, [expected]);
}

#[test]
fn another_crate_is_seen_in_imports_derives_and_re_exports() {
    let users = |code| {
        let high = ("high.rs", "pub use clap::Parser; pub struct Top;");
        checks::users_outside(&example(&[("low/a.rs", code), high]), "high", "clap")
    };
    for code in
        ["use clap::Args;", "#[derive(clap::ValueEnum)] enum E {}", "use crate::high::Parser;"]
    {
        assert_eq!(users(code), ["low/a.rs uses clap"], "{code}");
    }
    assert_eq!(users("fn f(_: clap_complete::Shell) {}"), ["low/a.rs uses clap_complete"]);
    assert_eq!(users("use clapper::Bell;"), [""; 0]);
}

#[test]
fn a_word_is_found_only_in_the_layers_asked_for_and_before_the_tests() {
    let code = "fn f() { Instant::now(); }\n#[cfg(test)]\nmod tests { use tokio::net; }";
    let source = example(&[("low/a.rs", code), ("high.rs", code)]);
    let found = checks::mentions(&source, &["low"], &["::now()", "tokio::"]);
    assert_eq!(found, ["low/a.rs uses ::now()"]);
}

#[test]
fn every_kind_of_type_is_counted_but_no_re_export_or_associated_type() {
    let code = "enum B {} trait T {} type U = u8; table! { pub struct C { a: u8 } }
                impl T for B { type Item = u8; } #[cfg(test)] struct Top;";
    let names = checks::type_names(&example(&[("low/a.rs", code)]), "high");
    let counts: Vec<_> = names.iter().map(|(name, files)| (name.as_str(), files.len())).collect();
    assert_eq!(counts, [("B", 2), ("C", 2), ("T", 1), ("U", 1)]);
}
