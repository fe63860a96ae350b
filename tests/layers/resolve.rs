//! Follows a path through imports and re-exports to what it names.

use crate::source::{Crate, Segments};

/// More re-exports in a row than this can only be a loop.
const MAX_DEPTH: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Module(Segments),
    /// An item, by the module that defines it.
    Item(Segments),
    /// Something of another crate, by that crate's name. The prelude and type parameters end here.
    External(String),
}

/// One place in which a module names something.
pub struct Reference {
    pub written: Segments,
    pub target: Target,
    /// Every module that the path leads through.
    pub route: Vec<Segments>,
}

impl Crate {
    pub fn references(&self, module: &Segments) -> Vec<Reference> {
        let this = &self.modules[module];
        let named = this.imports.iter().map(|(_, path)| path).chain(&this.paths);
        let all = named.map(|path| (path, false)).chain(this.globs.iter().map(|path| (path, true)));
        all.map(|(path, is_glob)| {
            let mut route = Vec::new();
            let target = match self.resolve(module, path, is_glob, &mut route, 0) {
                // A glob imports whatever the module defines.
                Target::Module(module) if is_glob => Target::Item(module),
                target => target,
            };
            Reference { written: path.clone(), target, route }
        })
        .collect()
    }

    /// `is_prefix` says that more follows the path, so that its last segment is no function.
    fn resolve(
        &self,
        from: &Segments,
        path: &[String],
        is_prefix: bool,
        route: &mut Vec<Segments>,
        depth: usize,
    ) -> Target {
        let mut module = from.clone();
        for (place, name) in path.iter().enumerate() {
            let is_prefix = is_prefix || place + 1 < path.len();
            module = match name.as_str() {
                "crate" | "self" | "super" => step(&module, name),
                _ => match self.look_up(&module, name, is_prefix, route, depth) {
                    Some(Target::Module(child)) => child,
                    Some(target) => return target,
                    None if place == 0 => return Target::External(name.clone()),
                    // Only a macro can have defined it.
                    None => return Target::Item(module),
                },
            };
            route.push(module.clone());
        }
        Target::Module(module)
    }

    fn look_up(
        &self,
        module: &Segments,
        name: &String,
        is_prefix: bool,
        route: &mut Vec<Segments>,
        depth: usize,
    ) -> Option<Target> {
        let this = self.modules.get(module).filter(|_| depth < MAX_DEPTH)?;
        let child = step(module, name);
        let child = self.modules.contains_key(&child).then_some(Target::Module(child));
        if is_prefix && child.is_some() {
            return child;
        }
        if this.types.contains(name) || (!is_prefix && this.values.contains(name)) {
            return Some(Target::Item(module.clone()));
        }
        // `use name;` re-exports a macro, and in `use name::name;` the first is another crate.
        let is_import = |(local, path): &&(String, Segments)| {
            local == name && !(path[0] == *name && (is_prefix || path.len() == 1))
        };
        if let Some((_, path)) = this.imports.iter().find(is_import) {
            return Some(self.resolve(module, path, is_prefix, route, depth + 1));
        }
        child.or_else(|| {
            let mut sources = this.globs.iter().filter_map(|glob| self.module_at(module, glob));
            sources.find_map(|source| self.look_up(&source, name, is_prefix, route, depth + 1))
        })
    }

    /// The module that a path names without the help of any import.
    fn module_at(&self, from: &Segments, path: &[String]) -> Option<Segments> {
        let found = path.iter().fold(from.clone(), |module, name| step(&module, name));
        self.modules.contains_key(&found).then_some(found)
    }
}

/// Where one segment leads from a module, if it is a keyword or a child.
fn step(module: &[String], name: &String) -> Segments {
    match name.as_str() {
        "crate" => Vec::new(),
        "self" => module.to_vec(),
        "super" => module[..module.len().saturating_sub(1)].to_vec(),
        _ => [module, std::slice::from_ref(name)].concat(),
    }
}
