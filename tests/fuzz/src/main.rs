//! Fuzzes the parser that `PARSER` names, from examples that it writes to the folder `CORPUS`.
#![no_main]

mod importers;

use std::sync::LazyLock;

use takt_chart::properties::{EXAMPLES, expression};
use takt_io::properties::{PARSERS, Property, examples};

static PROPERTY: LazyLock<Property> = LazyLock::new(|| {
    let name = std::env::var("PARSER").expect("PARSER");
    let mut parsers = PARSERS.into_iter().chain([("expression", expression as Property)]).chain(importers::PARSERS);
    parsers.find(|it| it.0 == name).expect("a parser's name").1
});

fn write_examples() {
    let corpus = std::env::var("CORPUS").expect("CORPUS");
    let files = importers::examples(&std::env::var("PARSER").expect("PARSER"));
    let texts = EXAMPLES.iter().chain(files).map(|text| Vec::from(*text));
    for (index, example) in examples().into_iter().chain(texts).enumerate() {
        std::fs::write(format!("{corpus}/example-{index}"), example).expect("a file");
    }
}

libfuzzer_sys::fuzz_target!(init: write_examples(), |bytes: &[u8]| PROPERTY(bytes));
