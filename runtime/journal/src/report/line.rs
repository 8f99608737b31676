//! What a report needs of a part record, borrowed from its text: a million are read in one go.

use std::borrow::Cow;
use std::marker::PhantomData;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use takt_core::Mode;

#[derive(Deserialize)]
pub(super) struct Text<'a>(#[serde(borrow)] pub(super) Cow<'a, str>);

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct Line<'a> {
    pub(super) recipe: Text<'a>,
    pub(super) recipe_hash: Text<'a>,
    pub(super) verdict: Text<'a>,
    pub(super) reason: Option<Text<'a>>,
    pub(super) measurements: Pairs<Text<'a>, Reading<'a>>,
    pub(super) cycle_s: f64,
    pub(super) takt_s: Option<f64>,
    pub(super) ideal_cycle_s: Option<f64>,
    pub(super) steps_s: Pairs<Text<'a>, f64>,
    pub(super) mode: Text<'a>,
    pub(super) simulated: bool,
    pub(super) forced: bool,
}

impl Line<'_> {
    pub(super) fn is_ok(&self) -> bool {
        self.verdict.0 == "OK"
    }

    /// Set-up parts and forced signals say nothing about the process.
    pub(super) fn is_production(&self) -> bool {
        self.mode.0 == Mode::Production.name() && !self.forced
    }
}

#[derive(Deserialize)]
pub(super) struct Reading<'a> {
    pub(super) value: Option<f64>,
    #[serde(borrow)]
    pub(super) unit: Text<'a>,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
}

/// An object's entries, in order.
pub(super) struct Pairs<K, V>(pub(super) Vec<(K, V)>);

struct PairsVisitor<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for Pairs<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(PairsVisitor(PhantomData))
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for PairsVisitor<K, V> {
    type Value = Pairs<K, V>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut pairs = Vec::with_capacity(8);
        while let Some(pair) = map.next_entry()? {
            pairs.push(pair);
        }
        Ok(Pairs(pairs))
    }
}
