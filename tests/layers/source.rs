//! A crate's modules, with what each defines, imports and names.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, ImplItem, Item, UseTree};

/// The segments of a path, such as `["crate", "wire", "isup"]`.
pub type Segments = Vec<String>;

/// Gives the text of a file, by its path below `src/`.
pub type ReadFile<'a> = &'a dyn Fn(&str) -> Option<String>;

#[derive(Default)]
pub struct Crate {
    /// By their paths from the crate root, whose own is empty.
    pub modules: BTreeMap<Segments, Module>,
    pub texts: BTreeMap<String, String>,
}

#[derive(Default)]
pub struct Module {
    /// The file that holds it, below `src/`.
    pub file: String,
    /// Its structs, enums, traits and type aliases.
    pub types: Vec<String>,
    /// Its functions, constants and statics.
    pub values: BTreeSet<String>,
    /// What `use` brings in, each with its local name. Those within functions count too.
    pub imports: Vec<(String, Segments)>,
    pub globs: Vec<Segments>,
    /// The qualified paths in its code, macro calls and attributes.
    pub paths: Vec<Segments>,
}

impl Crate {
    /// Follows the `mod` declarations from `lib.rs`, and leaves out what is `#[cfg(test)]`.
    pub fn parse(read: ReadFile) -> Self {
        let mut this = Self::default();
        this.add_file(Vec::new(), &["lib.rs".to_owned()], read);
        this
    }

    fn add_file(&mut self, path: Segments, candidates: &[String], read: ReadFile) {
        let found = candidates.iter().find_map(|file| Some((file, read(file)?)));
        let (file, text) = found.unwrap_or_else(|| panic!("none of {candidates:?} can be read"));
        let syntax = syn::parse_file(&text).unwrap_or_else(|error| panic!("{file}: {error}"));
        self.texts.insert(file.clone(), text);
        self.add_module(path, file, &syntax.items, read);
    }

    fn add_module(&mut self, path: Segments, file: &str, items: &[Item], read: ReadFile) {
        let mut module = Module { file: file.to_owned(), ..Module::default() };
        for item in items {
            let Item::Mod(child) = item else {
                module.visit_item(item);
                continue;
            };
            if is_test_only(&child.attrs) {
                continue;
            }
            let path = [&path[..], &[child.ident.to_string()]].concat();
            let stem = path.join("/");
            match &child.content {
                Some((_, items)) => self.add_module(path, file, items, read),
                None => {
                    self.add_file(path, &[format!("{stem}.rs"), format!("{stem}/mod.rs")], read)
                }
            }
        }
        self.modules.insert(path, module);
    }
}

fn is_test_only(attributes: &[Attribute]) -> bool {
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

impl Module {
    fn add_import(&mut self, prefix: &[String], tree: &UseTree) {
        let with = |ident: &syn::Ident| match ident == "self" && !prefix.is_empty() {
            true => prefix.to_vec(),
            false => [prefix, &[ident.to_string()]].concat(),
        };
        match tree {
            UseTree::Path(step) => self.add_import(&with(&step.ident), &step.tree),
            UseTree::Group(group) => group.items.iter().for_each(|it| self.add_import(prefix, it)),
            UseTree::Glob(_) => self.globs.push(prefix.to_vec()),
            UseTree::Rename(it) => self.imports.push((it.rename.to_string(), with(&it.ident))),
            UseTree::Name(it) => {
                let path = with(&it.ident);
                self.imports.push((path.last().unwrap().clone(), path));
            }
        }
    }

    /// Finds the paths and the type definitions in the arguments of a macro or an attribute,
    /// which have no grammar of their own.
    fn add_tokens(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Segments::new(), 0);
        for token in tokens {
            match token {
                TokenTree::Punct(punct) if punct.as_char() == ':' => {
                    colons += 1;
                    continue;
                }
                TokenTree::Ident(ident) if colons == 2 => path.push(ident.to_string()),
                TokenTree::Ident(ident) => {
                    if path == ["struct"] || path == ["enum"] {
                        self.types.push(ident.to_string());
                    }
                    self.add_path(std::mem::replace(&mut path, vec![ident.to_string()]));
                }
                other => {
                    self.add_path(std::mem::take(&mut path));
                    if let TokenTree::Group(group) = other {
                        self.add_tokens(group.stream());
                    }
                }
            }
            colons = 0;
        }
        self.add_path(path);
    }

    /// A lone name is local or imported, so it adds nothing to the imports.
    fn add_path(&mut self, path: Segments) {
        self.paths.extend(Some(path).filter(|path| path.len() > 1));
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, type_name, value_name) = match item {
            Item::Struct(it) => (&it.attrs[..], Some(&it.ident), None),
            Item::Enum(it) => (&it.attrs[..], Some(&it.ident), None),
            Item::Trait(it) => (&it.attrs[..], Some(&it.ident), None),
            Item::Type(it) => (&it.attrs[..], Some(&it.ident), None),
            Item::Fn(it) => (&it.attrs[..], None, Some(&it.sig.ident)),
            Item::Const(it) => (&it.attrs[..], None, Some(&it.ident)),
            Item::Static(it) => (&it.attrs[..], None, Some(&it.ident)),
            Item::Impl(it) => (&it.attrs[..], None, None),
            Item::Macro(it) => (&it.attrs[..], None, None),
            Item::Use(it) => (&it.attrs[..], None, None),
            _ => (&[][..], None, None),
        };
        if !is_test_only(attributes) {
            self.types.extend(type_name.map(ToString::to_string));
            self.values.extend(value_name.map(ToString::to_string));
            visit::visit_item(self, item);
        }
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !matches!(item, ImplItem::Fn(method) if is_test_only(&method.attrs)) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_import(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.add_path(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.add_tokens(call.tokens.clone());
    }

    fn visit_meta_list(&mut self, list: &syn::MetaList) {
        self.visit_path(&list.path);
        self.add_tokens(list.tokens.clone());
    }
}
