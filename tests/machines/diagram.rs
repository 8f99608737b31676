//! State diagrams, drawn from a program's statig code. `TAKT_BLESS=1` writes them to its page.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

const HEADING: &str = "## States\n";

struct Function {
    name: String,
    /// Its `#[step]`, `#[state]` or `#[superstate]` attribute.
    attribute: Option<String>,
    body: Vec<String>,
}

fn flatten(tokens: TokenStream) -> Vec<String> {
    let words = |token| match token {
        TokenTree::Group(group) => {
            [vec!["(".into()], flatten(group.stream()), vec![")".into()]].concat()
        }
        other => vec![other.to_string()],
    };
    tokens.into_iter().flat_map(words).collect()
}

fn functions(tokens: TokenStream, found: &mut Vec<Function>) {
    let (mut attribute, mut name, mut after_fn) = (None, None, false);
    for token in tokens {
        match &token {
            TokenTree::Ident(word) if after_fn => name = Some(word.to_string()),
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => match name.take() {
                Some(name) => found.push(Function {
                    name,
                    attribute: attribute.take(),
                    body: flatten(group.stream()),
                }),
                None => functions(group.stream(), found),
            },
            TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
                let words = flatten(group.stream());
                if words
                    .first()
                    .is_some_and(|word| ["step", "state", "superstate"].contains(&&**word))
                {
                    attribute = Some(words.concat());
                }
            }
            _ => {}
        }
        after_fn = token.to_string() == "fn";
    }
}

/// The states that a function names, itself or through the plain functions that it calls.
fn targets<'a>(function: &'a Function, all: &'a [Function], depth: usize) -> BTreeSet<&'a str> {
    let mut found = BTreeSet::new();
    for window in function.body.windows(5) {
        match [0, 1, 2, 3, 4].map(|at| window[at].as_str()) {
            ["State", ":", ":", name, "("]
                if all.iter().any(|it| it.name == name && it.attribute.is_some()) =>
            {
                _ = found.insert(name)
            }
            _ => {}
        }
    }
    let called =
        |it: &&Function| function.body.windows(2).any(|pair| pair[0] == it.name && pair[1] == "(");
    for helper in all.iter().filter(|it| it.attribute.is_none() && depth < 4).filter(called) {
        found.extend(targets(helper, all, depth + 1));
    }
    found
}

fn between<'a>(text: &'a str, start: &str, end: char) -> Option<&'a str> {
    text.split_once(start)?.1.split(end).next()
}

fn diagram(source: &str) -> Option<String> {
    let initial = between(source, "initial = \"State::", '(')?;
    let mut all = Vec::new();
    functions(source.parse().expect("Rust"), &mut all);
    let mut lines = vec!["stateDiagram-v2".to_owned()];
    nest(None, &all, &mut lines);
    lines.push(format!("[*] --> {initial}"));
    for state in all.iter().filter(|it| it.attribute.is_some()) {
        lines.extend(targets(state, &all, 0).iter().map(|to| format!("{} --> {to}", state.name)));
    }
    Some(lines.join("\n  "))
}

fn nest(parent: Option<&str>, all: &[Function], lines: &mut Vec<String>) {
    for Function { name, attribute, .. } in all {
        let Some(attribute) =
            attribute.as_ref().filter(|it| between(it, "superstate=\"", '"') == parent)
        else {
            continue;
        };
        if attribute.starts_with("superstate") {
            lines.push(format!("state {name} {{"));
            nest(Some(name), all, lines);
            lines.push("}".into());
        } else if parent.is_some() {
            lines.push(format!("  {name}"));
        }
    }
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries =
        std::fs::read_dir(folder).expect("a folder").map(|it| it.expect("an entry").path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

pub fn matches_page(program: &str) {
    let folder = crate::repository().join("programs").join(program).join("src");
    let mut files = sources(&folder);
    files.sort_by_key(|path| path.to_string_lossy().into_owned());
    let mut drawn = String::new();
    for file in files {
        if let Some(diagram) = diagram(&std::fs::read_to_string(&file).expect("a file")) {
            let name = file.strip_prefix(&folder).expect("a name").display();
            drawn += &format!("\n`{name}`:\n\n```mermaid\n{diagram}\n```\n");
        }
    }
    assert!(drawn.contains("-->"));
    let path = crate::repository().join(format!("docs/{program}.md"));
    let page = std::fs::read_to_string(&path).expect("a page");
    let (prose, shown) = page.split_once(HEADING).expect("a heading `States`");
    if std::env::var_os("TAKT_BLESS").is_some() {
        return std::fs::write(path, format!("{prose}{HEADING}{drawn}")).expect("a page");
    }
    assert_eq!(shown, drawn, "run this test with TAKT_BLESS=1");
}
