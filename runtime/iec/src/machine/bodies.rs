//! The drawings of the POUs that a machine runs.

use std::collections::{BTreeSet, HashMap, HashSet};

use takt_core::runtime::DrawnBody;

use crate::compiled::Instance;
use crate::drawing::{Drawing, ShapeKind};
use crate::syntax::{Pou, PouKind, Project, Section};

/// Programs first. A function has no instance, and shows no values of its own.
pub(super) fn drawn_bodies(
    project: &Project,
    instances: &[Instance],
    is_used: impl Fn(usize) -> bool,
) -> Vec<DrawnBody> {
    let mut paths: HashMap<_, Vec<_>> = HashMap::new();
    for instance in instances {
        paths.entry(instance.pou.to_ascii_uppercase()).or_default().push(instance.path.clone());
    }
    let used = project.pous.iter().enumerate().filter(|&(index, _)| is_used(index));
    let pous: HashMap<_, _> = used.map(|(_, pou)| (pou.name.key(), pou)).collect();
    let mut drawn: Vec<_> = (project.drawings.iter())
        .filter(|drawing| !(drawing.shapes.is_empty() && drawing.lines.is_empty()))
        .filter_map(|drawing| Some((*pous.get(&drawing.pou.to_ascii_uppercase())?, drawing)))
        .collect();
    drawn.sort_by_key(|(pou, _)| pou.kind != PouKind::Program);
    let body = |(pou, drawing): (&Pou, &Drawing)| {
        let own = pou.variables.iter().filter(|variable| variable.section != Section::External);
        let own: HashSet<_> =
            own.map(|variable| variable.name.key()).chain([pou.name.key()]).collect();
        let is_own = |path: &String| {
            own.contains(&path.split(['.', '[']).next().unwrap_or(path).to_ascii_uppercase())
        };
        let (own_variables, global_variables) =
            named_variables(drawing).into_iter().cloned().partition(is_own);
        DrawnBody {
            pou: drawing.pou.clone(),
            part: drawing.part.clone(),
            instances: paths.get(&pou.name.key()).cloned().unwrap_or_default(),
            drawing: serde_json::json!(drawing).to_string(),
            own_variables,
            global_variables,
        }
    };
    drawn.into_iter().map(body).collect()
}

fn named_variables(drawing: &Drawing) -> BTreeSet<&String> {
    let mut names = BTreeSet::new();
    names.extend(drawing.lines.iter().flat_map(|line| &line.variables));
    names.extend(drawing.wires.iter().flat_map(|wire| &wire.state));
    for shape in &drawing.shapes {
        names.extend(shape.state.iter().chain(&shape.value));
        match &shape.kind {
            ShapeKind::Block { inputs, outputs, .. } => {
                names.extend(inputs.iter().chain(outputs).flat_map(|pin| &pin.value))
            }
            ShapeKind::Transition { variables } => names.extend(variables),
            ShapeKind::Actions { rows } => names.extend(rows.iter().flat_map(|row| &row.state)),
            _ => {}
        }
    }
    names
}
