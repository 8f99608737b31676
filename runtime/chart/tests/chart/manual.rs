//! The manual's examples: each chart that a table of scans follows is run, and must give that table.

use takt_chart::CHART_KEYS;

use crate::watched::{Watched, blueprint};

const CHARTS: &str = include_str!("../../../../docs/charts.md");
const BLOCKS: &str = include_str!("../../../../docs/chart-blocks.md");
const PLANTS: &str = include_str!("../../../../docs/chart-plants.md");
const EXPRESSIONS: &str = include_str!("../../../../docs/expressions.md");

/// Each listing's language and text, with the text that follows it.
fn listings(page: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    let mut pieces = page.split("```").skip(1);
    std::iter::from_fn(move || {
        let (language, text) = pieces.next()?.split_once('\n')?;
        Some((language, text, pieces.next()?.trim_start()))
    })
}

/// Gives the charts that it has run.
fn run_examples(page: &str) -> Vec<&str> {
    let st =
        listings(page).find(|&(language, ..)| language == "st").map_or("", |(_, text, _)| text);
    let examples = listings(page).filter(|(.., after)| after.starts_with("| Scan |"));
    let run = examples.map(|(_, chart, after)| {
        let lines = after.lines().take_while(|line| line.starts_with('|')).skip(2);
        let rows: Vec<Vec<_>> = lines
            .map(|line| {
                line.trim_matches('|').split('|').map(|it| it.trim().trim_matches('`')).collect()
            })
            .collect();
        let mut machine = Watched::with_library(chart, st);
        assert_eq!(machine.setup.blueprint().warnings, []);
        for scan in 1..rows[0].len() {
            for row in &rows {
                if machine.is_input(row[0]) {
                    machine.set(row[0], row[scan]);
                }
            }
            machine.scan();
            for row in &rows {
                assert_eq!(machine.get(row[0]), row[scan], "{} in scan {scan} of\n{chart}", row[0]);
            }
        }
        chart
    });
    run.collect()
}

#[test]
fn every_block_has_an_example_that_holds() {
    let (charts, schema) = (run_examples(BLOCKS).concat(), CHART_KEYS.schema());
    let rules =
        schema["properties"]["blocks"]["additionalProperties"]["allOf"].as_array().expect("kinds");
    for kind in
        rules.iter().map(|rule| rule["if"]["properties"]["type"]["const"].as_str().expect("a name"))
    {
        assert!(charts.contains(&format!("type: {kind},")), "{kind}");
    }
}

#[test]
fn the_examples_of_charts_and_plants_hold() {
    assert_eq!((run_examples(CHARTS).len(), run_examples(PLANTS).len()), (3, 1));
    let (_, declarations, _) = listings(CHARTS).nth(1).expect("a listing");
    let blueprint = blueprint(declarations, "").unwrap_or_else(|faults| panic!("{faults}"));
    assert_eq!(
        Vec::from_iter(blueprint.inputs.iter().map(|it| it.number)),
        [1, 2, 4, 10, 11, 12, 13]
    );
}

#[test]
fn what_the_manual_calls_true_is() {
    let claims: Vec<_> =
        listings(EXPRESSIONS).skip(1).flat_map(|(_, text, _)| text.lines()).collect();
    assert_eq!(claims.len(), 10);
    for claim in claims {
        assert_eq!(
            Watched::new(&format!("constants:\n  holds: {claim}")).get("holds"),
            "1",
            "{claim}"
        );
    }
}
