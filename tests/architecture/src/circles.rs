//! The modules of a crate form no circle.
//!
//! A module with its submodules is one unit to those beside it, and the units in one folder form
//! no circle, at any depth. A submodule may use the module that it is part of. A library's root
//! is not such a whole: it counts as one more unit. A program's root is, since every part of a
//! program names the program's type in its `Scan`.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

use crate::modules::{Modules, Sources};
use crate::workspace::crates_in;

/// For each unit, those that it uses, each with one of the names that it takes from there.
type Graph = BTreeMap<String, BTreeMap<String, String>>;

#[derive(Clone, Copy, PartialEq)]
enum Root {
    Library,
    Program,
}

fn graph(modules: &Modules, root: Root) -> Graph {
    let mut graph = Graph::new();
    for (user, owner, name) in modules.uses() {
        let shared = user.iter().zip(&owner).take_while(|(one, other)| one == other).count();
        let unit = |module: &[String]| match module.get(..=shared) {
            Some(path) => Some(path.join("::")),
            None => (module.is_empty() && root == Root::Library).then(|| "lib".into()),
        };
        if let Some((user, owner)) = unit(user).zip(unit(&owner)) {
            graph.entry(user).or_default().insert(owner, name.into());
        }
    }
    graph
}

/// The shortest way from `start` back to it, among the units that sort after it.
fn circle_from(graph: &Graph, start: &str) -> Option<String> {
    let (mut seen, mut ways) = (Vec::new(), VecDeque::from([(start, start.to_owned())]));
    while let Some((unit, way)) = ways.pop_front() {
        for (next, name) in graph.get(unit).into_iter().flatten() {
            let way = format!("{way} -({name})-> {next}");
            if next == start {
                return Some(way);
            }
            if next.as_str() > start && !seen.contains(&next) {
                seen.push(next);
                ways.push_back((next, way));
            }
        }
    }
    None
}

fn circles(sources: Sources<'_>, root: Root) -> Vec<String> {
    let graph = graph(&Modules::read(sources), root);
    graph.keys().filter_map(|unit| circle_from(&graph, unit)).collect()
}

#[test]
fn no_crate_has_a_circle_of_modules() {
    let mut found = Vec::new();
    let folders =
        [("runtime", Root::Library), ("programs/calc", Root::Library), ("programs", Root::Program)];
    for (folder, root) in folders {
        for own in crates_in(folder) {
            let sources =
                |path: &Path| std::fs::read_to_string(own.folder.join("src").join(path)).ok();
            found.extend(
                circles(&sources, root).iter().map(|circle| format!("{}: {circle}", own.name)),
            );
        }
    }
    assert!(found.is_empty(), "\n{}\n", found.join("\n"));
}

fn circles_in(root: &str) -> Vec<String> {
    circles(&|path| (path == "lib.rs").then(|| root.into()), Root::Library)
}

#[test]
fn a_circle_is_found_however_its_names_are_reached() {
    for way_back in [
        "use crate::a::A;",
        "use super::a::{self as other, A};",
        "use crate::A;",
        "use crate::Renamed as C;",
        "use crate::globbed::A;",
        "fn f() { g(crate::a::A::new()) }",
        "fn f() -> super::A {}",
        "use crate::a::*;",
        "pub use crate::A;",
        "mod inner { use super::super::a::A; }",
        "fn f() { crate::made!() }",
    ] {
        let found = circles_in(&format!(
            "pub use a::{{A, A as Renamed}};
            mod globbed {{ pub use crate::a::*; }}
            mod a {{ use crate::b::B; pub struct A; #[macro_export] macro_rules! made {{}} }}
            mod b {{ pub struct B; {way_back} }}"
        ));
        assert!(
            matches!(&found[..], [one] if one.starts_with("a -(B)-> b")),
            "{way_back}: {found:?}"
        );
    }
}

#[test]
fn circles_are_found_inside_a_module_and_through_the_root() {
    let nested = "mod m { use x::X; mod x { use super::y::Y; } mod y { use super::X; } }";
    assert_eq!(circles_in(nested), ["m::x -(Y)-> m::y -(X)-> m::x"]);
    let through_root = "fn help() { a::run() } mod a { use crate::help; fn run() {} }";
    assert_eq!(circles_in(through_root), ["a -(help)-> lib -(run)-> a"]);
}

#[test]
fn tests_facades_and_a_modules_own_parts_make_no_circle() {
    let sound = "pub use a::A; pub use b::B;
        mod a { use crate::B; pub struct A(part::P); mod part { use super::A; pub struct P; } }
        mod b { pub struct B; #[cfg(test)] mod tests { use crate::A; } }";
    assert_eq!(circles_in(sound), [""; 0]);
}
