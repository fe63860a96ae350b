//! The checks. Each returns its offenders, one a line.

use std::collections::{BTreeMap, BTreeSet};

use crate::resolve::Target;
use crate::source::{Crate, Module, Segments};

/// For each file, the files that it imports from, each with the path that first shows so.
type Imports<'a> = BTreeMap<&'a str, BTreeMap<&'a str, String>>;

/// Every module outside `lib.rs`, with its layer.
fn layered(source: &Crate) -> impl Iterator<Item = (&str, &Segments, &Module)> {
    let modules = source.modules.iter().filter(|(_, module)| module.file != "lib.rs");
    modules.map(|(path, module)| (path[0].as_str(), path, module))
}

/// Paths that lead into or through a later layer, and modules that are in no layer.
pub fn layer_violations(source: &Crate, layers: &[&str]) -> Vec<String> {
    let mut offenders = BTreeSet::new();
    for (layer, path, Module { file, .. }) in layered(source) {
        let Some(place) = layers.iter().position(|&known| known == layer) else {
            offenders.insert(format!("`{layer}` is in no layer"));
            continue;
        };
        for reference in source.references(path) {
            let mut visited = reference.route.iter().filter_map(|module| module.first());
            if let Some(later) = visited.find(|it| layers[place + 1..].contains(&it.as_str())) {
                offenders.insert(format!("{file} uses {later}: {}", reference.written.join("::")));
            }
        }
    }
    offenders.into_iter().collect()
}

/// The files of these layers whose text, up to its tests, holds one of `words`.
pub fn mentions(source: &Crate, layers: &[&str], words: &[&str]) -> Vec<String> {
    let mut offenders = BTreeSet::new();
    for (_, _, Module { file, .. }) in layered(source).filter(|it| layers.contains(&it.0)) {
        let code = source.texts[file].split("#[cfg(test)]\nmod tests {").next().unwrap();
        let found = words.iter().filter(|word| code.contains(**word));
        offenders.extend(found.map(|word| format!("{file} uses {word}")));
    }
    offenders.into_iter().collect()
}

/// The files outside `layer` that use the crate `family`, or one named `family_…`.
pub fn users_outside(source: &Crate, layer: &str, family: &str) -> Vec<String> {
    let mut offenders = BTreeSet::new();
    let outside =
        source.modules.iter().filter(|(path, _)| path.first().is_none_or(|it| it != layer));
    for (path, Module { file, .. }) in outside {
        for reference in source.references(path) {
            if let Target::External(name) = reference.target
                && name.split('_').next() == Some(family)
            {
                offenders.insert(format!("{file} uses {name}"));
            }
        }
    }
    offenders.into_iter().collect()
}

/// The files that define each type name, outside the layer `except`.
pub fn type_names(source: &Crate, except: &str) -> BTreeMap<String, Vec<String>> {
    let mut names = BTreeMap::<_, Vec<_>>::new();
    for (_, _, module) in layered(source).filter(|it| it.0 != except) {
        for name in &module.types {
            names.entry(name.clone()).or_default().push(module.file.clone());
        }
    }
    names
}

/// Each group of files that import each other, with the imports that tie it together.
pub fn cycles(source: &Crate) -> Vec<String> {
    let imports = imports(source);
    let reach: BTreeMap<_, _> =
        imports.keys().map(|&file| (file, reachable(&imports, file))).collect();
    let group_of = |file: &str| -> Vec<&str> {
        reach[file].iter().copied().filter(|other| reach[other].contains(file)).collect()
    };
    let groups: BTreeSet<_> = imports.keys().map(|file| group_of(file)).collect();
    let describe = |group: Vec<&str>| {
        let mut text = format!("{} import each other:", group.join(", "));
        for file in &group {
            for (other, path) in imports[file].iter().filter(|(other, _)| group.contains(other)) {
                text += &format!("\n    {file} -> {other} ({path})");
            }
        }
        text
    };
    groups.into_iter().filter(|group| !group.is_empty()).map(describe).collect()
}

/// An import counts against the file that defines the item, not one that re-exports it. A parent
/// depends on each child that it declares, so the child may import nothing that the parent defines.
fn imports(source: &Crate) -> Imports<'_> {
    let mut imports: Imports = source.texts.keys().map(|file| (&**file, BTreeMap::new())).collect();
    let mut add = |from: &Segments, to: &Segments, path: String| {
        let [from, to] = [from, to].map(|module| source.modules[module].file.as_str());
        if from != to {
            imports.get_mut(from).unwrap().entry(to).or_insert(path);
        }
    };
    for module in source.modules.keys() {
        if let Some((name, parent)) = module.split_last() {
            add(&parent.to_vec(), module, format!("mod {name}"));
        }
        for reference in source.references(module) {
            if let Target::Item(owner) = &reference.target {
                add(module, owner, reference.written.join("::"));
            }
        }
    }
    imports
}

/// The files that one or more imports lead to.
fn reachable<'a>(imports: &Imports<'a>, start: &'a str) -> BTreeSet<&'a str> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(file) = pending.pop() {
        pending.extend(imports[file].keys().filter(|&&other| found.insert(other)));
    }
    found
}
