//! A crate's modules, and which module defines each name that another one uses.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// A module's path from its crate's root, or a path as it is written.
pub(crate) type Names = Vec<String>;

/// Gives the text of a file, by its path from the crate's `src`.
pub(crate) type Sources<'a> = &'a dyn Fn(&Path) -> Option<String>;

const DEFINING_WORDS: [&str; 8] =
    ["struct", "enum", "union", "trait", "type", "fn", "const", "static"];

#[derive(Default)]
struct Module {
    /// What `use` binds, by the name that it is bound to.
    imports: BTreeMap<String, Names>,
    globs: Vec<Names>,
    defined: BTreeSet<String>,
    /// Every path in its code, and every private `use`.
    mentioned: BTreeSet<Names>,
    /// Every `pub use`.
    exported: Vec<Names>,
}

/// A crate's modules, without their tests.
#[derive(Default)]
pub(crate) struct Modules(BTreeMap<Names, Module>);

impl Modules {
    pub(crate) fn read(sources: Sources<'_>) -> Self {
        let mut modules = Self::default();
        modules.read_file(&[], sources);
        modules
    }

    /// Each use of another module: who uses it, who defines what is used, and that name.
    pub(crate) fn uses(&self) -> impl Iterator<Item = (&Names, Names, &str)> {
        self.0.iter().flat_map(move |(user, module)| {
            let uses = module.mentioned.iter().map(|path| (path, false));
            let exports = module.exported.iter().map(|path| (path, true));
            uses.chain(exports).filter_map(move |(path, is_export)| {
                let owner = self.owner(user, path, 0)?;
                // To hand on a submodule's name is not to use it.
                let is_facade = is_export && owner.starts_with(user);
                (owner != *user && !is_facade).then_some((user, owner, path.last()?.as_str()))
            })
        })
    }

    /// The module that defines what `path` means in `scope`, behind any `use`. `None` if that is
    /// in another crate.
    fn owner(&self, scope: &[String], path: &[String], hops: usize) -> Option<Names> {
        let Some((first, rest)) = path.split_first() else { return Some(scope.into()) };
        let module = self.0.get(scope).filter(|_| hops < 32)?;
        let child = [scope, &path[..1]].concat();
        let through = |via: &[String], tail| self.owner(scope, &[via, tail].concat(), hops + 1);
        match first.as_str() {
            "crate" => self.member(&[], rest, hops),
            "self" => self.member(scope, rest, hops),
            "super" => self.member(scope.split_last()?.1, rest, hops),
            // A function and its module may have one name.
            _ if self.0.contains_key(&child) && !rest.is_empty() => self.member(&child, rest, hops),
            _ if module.imports.contains_key(first) => through(&module.imports[first], rest),
            _ if module.defined.contains(first) => Some(scope.into()),
            _ if self.0.contains_key(&child) && hops > 0 => Some(child),
            _ => module.globs.iter().find_map(|glob| {
                let source = self.glob_source(scope, glob, hops)?;
                self.owner(&source, path, hops + 8)
            }),
        }
    }

    fn glob_source(&self, scope: &[String], glob: &Names, hops: usize) -> Option<Names> {
        let child = [scope, &glob[..1]].concat();
        let is_own = matches!(&*glob[0], "crate" | "self" | "super") || self.0.contains_key(&child);
        is_own.then(|| self.owner(scope, glob, hops + 1)).flatten()
    }

    /// As [`Self::owner`], for a name that must be in `scope`, if only by a macro's doing.
    fn member(&self, scope: &[String], path: &[String], hops: usize) -> Option<Names> {
        let is_import = |name| self.0.get(scope).is_some_and(|own| own.imports.contains_key(name));
        let by_macro = || (!path.first().is_some_and(is_import)).then(|| scope.into());
        self.owner(scope, path, hops + 1).or_else(by_macro)
    }

    fn read_file(&mut self, at: &[String], sources: Sources<'_>) {
        let stem = if at.is_empty() { "lib".into() } else { at.join("/") };
        let text = [format!("{stem}.rs"), format!("{stem}/mod.rs")]
            .iter()
            .find_map(|path| sources(path.as_ref()))
            .unwrap_or_else(|| panic!("no file for the module {stem}"));
        self.read_tokens(at, text.parse().unwrap(), sources);
    }

    fn module(&mut self, at: &[String]) -> &mut Module {
        self.0.entry(at.into()).or_default()
    }

    fn read_tokens(&mut self, at: &[String], tokens: TokenStream, sources: Sources<'_>) {
        self.module(at);
        let tokens: Vec<_> = tokens.into_iter().collect();
        let (mut rest, mut is_public, mut is_member) = (&tokens[..], false, false);
        while let [token, after @ ..] = rest {
            let word =
                if let TokenTree::Ident(word) = token { word.to_string() } else { String::new() };
            let (was_public, was_member) = (is_public, is_member);
            is_public = word == "pub" || (was_public && matches!(token, TokenTree::Group(_)));
            is_member = is_mark(token, '.');
            rest = match (word.as_str(), after) {
                ("", [TokenTree::Group(attribute), item @ ..]) if is_mark(token, '#') => {
                    self.read_attribute(at, attribute, item)
                }
                ("mod", [TokenTree::Ident(name), body, after @ ..]) => {
                    let child = [at, &[name.to_string()]].concat();
                    match body {
                        TokenTree::Group(body) => self.read_tokens(&child, body.stream(), sources),
                        _ => self.read_file(&child, sources),
                    }
                    after
                }
                ("use", [first, ..]) if !is_mark(first, '<') => {
                    let end = after.iter().position(|token| is_mark(token, ';')).unwrap();
                    self.module(at).read_use(&[], &after[..end], was_public);
                    &after[end..]
                }
                ("", _) => {
                    if let TokenTree::Group(group) = token
                        && !was_public
                    {
                        self.read_tokens(at, group.stream(), sources);
                    }
                    after
                }
                (word, [TokenTree::Ident(name), ..]) if DEFINING_WORDS.contains(&word) => {
                    self.module(at).defined.insert(name.to_string());
                    after
                }
                _ => {
                    let (path, after) = leading_path(rest);
                    self.module(at).mentioned.extend((!was_member).then_some(path));
                    after
                }
            };
        }
    }

    /// Gives what is left to read. A test is no part of its crate, and an exported macro's paths
    /// count where it is used.
    fn read_attribute<'a>(
        &mut self,
        at: &[String],
        attribute: &Group,
        item: &'a [TokenTree],
    ) -> &'a [TokenTree] {
        let text = attribute.stream().to_string().replace(' ', "");
        let is_test = text == "test" || (text.starts_with("cfg(") && text.contains("test"));
        if !is_test && text != "macro_export" {
            return item;
        }
        let is_last = |token: &TokenTree| {
            is_mark(token, ';')
                || matches!(token, TokenTree::Group(body) if body.delimiter() == Delimiter::Brace)
        };
        let end = item.iter().position(is_last).map_or(item.len(), |last| last + 1);
        if !is_test {
            let name = item[end - 2].to_string();
            self.module(at).defined.insert(name.clone());
            let path = [&["crate".into()], at, std::slice::from_ref(&name)].concat();
            self.module(&[]).imports.insert(name, path);
        }
        &item[end..]
    }
}

impl Module {
    /// Reads `a::b as c, d::{e, f::*}`, each after `prefix`.
    fn read_use(&mut self, prefix: &[String], tokens: &[TokenTree], is_public: bool) {
        for tree in tokens.split(|token| is_mark(token, ',')).filter(|tree| !tree.is_empty()) {
            let start = tree.iter().position(|token| !is_mark(token, ':') && !is_mark(token, '$'));
            let (own, tail) = leading_path(&tree[start.unwrap()..]);
            let mut path = [prefix, &own].concat();
            if path.len() > 1 {
                path.pop_if(|last| last == "self");
            }
            match tail {
                [.., TokenTree::Group(list)] => {
                    self.read_use(&path, &Vec::from_iter(list.stream()), is_public);
                    continue;
                }
                [.., star] if is_mark(star, '*') => self.globs.push(path.clone()),
                [.., alias] => _ = self.imports.insert(alias.to_string(), path.clone()),
                [] => _ = self.imports.insert(path.last().unwrap().clone(), path.clone()),
            }
            if is_public {
                self.exported.push(path);
            } else {
                self.mentioned.insert(path);
            }
        }
    }
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// The `a::b::c` at the start of `tokens`, and what follows it.
fn leading_path(tokens: &[TokenTree]) -> (Names, &[TokenTree]) {
    let [TokenTree::Ident(first), rest @ ..] = tokens else { return (Names::new(), tokens) };
    let (mut path, mut rest) = (vec![first.to_string()], rest);
    while let [one, two, TokenTree::Ident(next), after @ ..] = rest
        && is_mark(one, ':')
        && is_mark(two, ':')
    {
        path.push(next.to_string());
        rest = after;
    }
    (path, rest)
}
