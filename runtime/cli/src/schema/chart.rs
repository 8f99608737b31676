//! Charts.

use serde_json::{Value, json};
use takt_chart::DeviceKind;
use takt_core::runtime::{MAX_FIELD_NUMBER, MAX_LABEL_NUMBER};

use super::{Key, either, flag, list, named, one_of, scalar, section, text, whole};

fn doc() -> Key {
    ("doc", "What it means, for an operator", text())
}

fn number(key: &'static str, most: u16) -> Key {
    (key, "HMIs and records go by it: never change or reuse one", whole(1, most.into()))
}

fn values(own: impl IntoIterator<Item = Key>) -> Value {
    let kind = [
        ("unit", "Makes it a physical value, shown in this unit", text()),
        ("type", "For a value with no unit", one_of("bool count real")),
        (
            "options",
            "Makes it a choice of these names, each with its number",
            named(whole(1, 65_535)),
        ),
        doc(),
    ];
    named(section(kind.into_iter().chain(own)))
}

fn labels(own: impl IntoIterator<Item = Key>) -> Value {
    named(section([number("number!", MAX_LABEL_NUMBER), doc()].into_iter().chain(own)))
}

fn devices(kinds: Vec<DeviceKind>) -> Value {
    let names: Vec<_> = kinds.iter().map(|it| it.name).collect();
    let rules = kinds.iter().map(|kind| {
        let keys =
            kind.keys.iter().map(|&(key, _)| (key, "An expression, a name or a unit", scalar()));
        let mut form = section(keys.chain([("type", "Its kind", text())]));
        form["required"] = kind.keys.iter().filter(|it| it.1).map(|it| it.0).collect();
        json!({ "if": { "properties": { "type": { "const": kind.name } } }, "then": form })
    });
    named(
        json!({ "required": ["type"], "properties": { "type": { "enum": names } }, "allOf": rules.collect::<Vec<_>>() }),
    )
}

fn step() -> Value {
    let transition = section([
        ("when", "Its condition; TRUE unless given", scalar()),
        ("to!", "The next step, several in parallel, or `end`", list(text())),
        ("with", "The other steps that it joins", list(text())),
    ]);
    let timeout = section([
        ("after", "Twice the budget unless given", text()),
        ("alarm", "The alarm to raise", text()),
        ("to", "The step to go to", list(text())),
    ]);
    section([
        number("number!", u16::MAX),
        doc(),
        (
            "initial",
            "Active at Start, or at Reset or Stop",
            either(flag(), one_of("resetting stopping")),
        ),
        ("rest", "A hold or a suspend may pause here", flag()),
        ("entry", "Actions on entering; an output is stored", list(text())),
        ("do", "Actions in every scan; an output is not stored", list(text())),
        ("exit", "Actions on leaving; an output is stored", list(text())),
        ("budget", "What it may take", text()),
        ("timeout", "What happens when it takes too long", timeout),
        (
            "next",
            "Its transitions; the first that is true is taken",
            list(either(text(), transition)),
        ),
    ])
}

fn suspect() -> Value {
    section([
        ("alarm", "Active while a doubt stands; `ok-side-in-doubt` unless given", text()),
        ("button", "Lifts the doubts; `ok-side-quarantined` unless given", text()),
        (
            "rests_on",
            "The signals whose force or jog raises a doubt; all unless given",
            list(text()),
        ),
    ])
}

fn masters() -> Value {
    let master = || {
        let window = section([
            ("value", "The measurement's own unless given", scalar()),
            ("min", "The least that proves the chain", scalar()),
            ("max", "The most that does", scalar()),
        ]);
        section([
            ("when", "Whether this machine has it; TRUE unless given", scalar()),
            ("readings!", "Each measurement's window", named(window)),
        ])
    };
    section([
        ("limit", "The master that is just outside the limit", master()),
        ("good", "The good master", master()),
        ("every", "The most time between two checks", scalar()),
        ("every_parts", "The most parts between two checks", scalar()),
        ("each_batch", "Due at each new batch or recipe, unless false", flag()),
        ("alarm", "For a failed check; `master-out-of-window` unless given", text()),
    ])
}

pub(super) fn chart() -> Vec<Key> {
    let signal = (
        "number!",
        "Fixes its HMI address; `none` for no address",
        either(whole(1, MAX_FIELD_NUMBER.into()), one_of("none")),
    );
    let limits = || {
        [("min", "The least that will do", scalar()), ("max", "The most that will do", scalar())]
    };
    let setting = || limits().into_iter().chain([("default", "Where a file gives none", scalar())]);
    let value = ("value!", "An expression", scalar());
    let variable = [
        ("initial", "Its value at the start", scalar()),
        ("retain", "It survives a restart, and needs a number", flag()),
        ("locates_part", "Retained, it says where a part is, so `--sim` starts without it", flag()),
        number("number", MAX_FIELD_NUMBER),
    ];
    let measurement = limits().into_iter().chain([
        value.clone(),
        ("reason", "The NOK reason for a value outside its limits", text()),
        ("optional", "A part can be OK without it", flag()),
        ("varies", "It differs from part to part, so a reading that repeats is suspect", flag()),
    ]);
    let check = limits().into_iter().chain([
        value,
        ("unit", "Of the value and its limit", text()),
        ("blames!", "The setpoint or machine datum to change", text()),
        ("failure", "What follows that name in a refusal", text()),
        ("what", "What the value is called there", text()),
        ("warn", "Only warns", flag()),
    ]);
    let alarm = [
        ("reaction!", "What it does to the machine", one_of("warn suspend hold stop abort")),
        ("when", "Its cause", scalar()),
    ];
    let reading = section([
        ("at!", "The stock part that a workpiece leaves when it is taken", text()),
        ("value!", "An expression", scalar()),
        ("tolerance!", "How far a record may be from it", scalar()),
    ]);
    let damage = section([
        ("when!", "Its condition", scalar()),
        ("guards", "Each output that does it, with the inputs that it trusts", named(list(text()))),
        ("by_fault", "Holds while a fault of the plant does it", scalar()),
    ]);
    let plant = section([
        (
            "conditions",
            "Its settings and faults",
            values([("default!", "Unless a file gives another", scalar())]),
        ),
        ("parts", "Stock parts", devices(takt_chart::stock_kinds())),
        ("sensors", "What each input reads", named(scalar())),
        ("stations", "Which stock part each station is", named(text())),
        ("readings", "The true values of measurements", named(reading)),
        ("damage", "Abuses, each under its words", named(either(scalar(), damage))),
    ]);
    vec![
        ("name!", "The program's name", text()),
        (
            "inputs",
            "By name",
            values([
                signal.clone(),
                ("optional", "An I/O map may leave it out", flag()),
                (
                    "slow",
                    "No verdict or motion waits on it, so an I/O map may read it seldom",
                    flag(),
                ),
            ]),
        ),
        (
            "outputs",
            "By name",
            values([
                signal,
                ("optional", "An I/O map may leave it out", flag()),
                ("jog", "Manual mode may drive it", flag()),
            ]),
        ),
        ("machine", "What was built", values(setting())),
        (
            "setpoints",
            "What a recipe gives",
            values(setting().chain([number("number!", MAX_FIELD_NUMBER)])),
        ),
        ("constants", "Worked out from machine data and setpoints", named(scalar())),
        ("checks", "What every recipe must pass", named(section(check))),
        ("variables", "By name", values(variable)),
        ("stations", "Where parts can be, in the order that they pass", list(text())),
        ("measurements", "What a part record holds", values(measurement)),
        ("reasons", "Why a part can be NOK", labels([])),
        ("unmeasured", "The reasons whose readings say nothing of the process", list(text())),
        ("suspect", "A doubt about the OK side stops the machine", suspect()),
        ("masters", "What proves the measuring chain, and when", masters()),
        ("buttons", "What an operator can press", labels([])),
        ("alarms", "By name", labels(alarm)),
        ("blocks", "Function blocks", devices(takt_chart::block_kinds())),
        ("interlocks", "For each output, its conditions under their words", named(named(scalar()))),
        ("always", "Actions in every scan, except in Manual mode", list(text())),
        (
            "lamps",
            "As `always`, but their outputs may be on while the machine is stopped",
            list(text()),
        ),
        ("steps!", "By name", named(step())),
        ("plant", "The machine's physics", plant),
    ]
}
