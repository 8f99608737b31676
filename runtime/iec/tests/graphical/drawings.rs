//! What the page is given.

use takt_iec::drawing::{Drawing, Point, Shape, ShapeKind};
use takt_iec::syntax::Project;

use super::codesys;
use super::sheet::{check_project, compile, load, project_folder};

fn shape<'a>(drawing: &'a Drawing, text: &str) -> &'a Shape {
    drawing.shapes.iter().find(|shape| shape.text == text).unwrap()
}

fn projects() -> Vec<Project> {
    let saved =
        ["conveyor", "mixer", "gate"].map(|name| takt_iec::load(&[project_folder(name)], None));
    saved
        .into_iter()
        .chain([codesys::rungs(), codesys::chart()].map(|file| load(&file, None)))
        .collect()
}

#[test]
fn power_is_followed_through_a_rung() {
    let project = takt_iec::load(&[project_folder("conveyor")], None);
    let drawing = &project.drawings[0];
    assert_eq!(
        drawing.networks.iter().map(|network| network.number).collect::<Vec<_>>(),
        [1, 2, 3]
    );
    let stop = shape(drawing, "Stop");
    assert_eq!((stop.corner, stop.value.as_deref()), (Point::new(200, 72), Some("Stop")));
    let leaving = drawing.wires.iter().find(|wire| wire.points[0] == Point::new(222, 80)).unwrap();
    assert_eq!(leaving.state, stop.state);
    let row = |text, values| format!("{} {values}", shape(drawing, text).state.as_ref().unwrap());
    // The seal-in contact was still open in the scan in which the coil came on.
    check_project(
        &project,
        None,
        &[
            "Start: 0100",
            "Stop: 0001",
            &row("Start", "0100"),
            &row("Motor", "0011"),
            &row("Stop", "0110"),
        ],
    );
}

#[test]
fn every_state_is_a_variable_of_the_instance() {
    for project in projects() {
        let compiled = compile(&project, None).unwrap();
        let instance =
            &compiled.instances.iter().find(|instance| instance.is_program).unwrap().path;
        let drawing = &project.drawings[0];
        let of_shapes = drawing.shapes.iter().flat_map(|shape| [&shape.state, &shape.value]);
        let states: Vec<_> =
            of_shapes.chain(drawing.wires.iter().map(|wire| &wire.state)).flatten().collect();
        assert!(states.len() > 8);
        for path in states {
            assert!(
                compiled.find(&format!("{instance}.{path}")).or(compiled.find(path)).is_some(),
                "{path}"
            );
        }
    }
}

#[test]
fn no_shape_covers_another_and_no_wire_crosses_one() {
    for project in projects() {
        let drawing = &project.drawings[0];
        let is_solid = |shape: &&Shape| {
            !matches!(
                shape.kind,
                ShapeKind::LeftRail | ShapeKind::RightRail | ShapeKind::Branch { .. }
            )
        };
        let solids: Vec<_> = drawing.shapes.iter().filter(is_solid).collect();
        let enters = |shape: &Shape, from: Point, to: Point| {
            let end = shape.corner + shape.size;
            from.x.max(to.x) > shape.corner.x
                && from.x.min(to.x) < end.x
                && from.y.max(to.y) > shape.corner.y
                && from.y.min(to.y) < end.y
        };
        for (index, shape) in solids.iter().enumerate() {
            let end = shape.corner + shape.size;
            assert!(
                shape.size.x > 0 && end.x <= drawing.size.x && end.y <= drawing.size.y,
                "{shape:?}"
            );
            assert!(
                !solids[..index].iter().any(|other| enters(other, shape.corner, end)),
                "{shape:?}"
            );
            for stretch in drawing.wires.iter().flat_map(|wire| wire.points.windows(2)) {
                assert!(
                    stretch[0].x == stretch[1].x || stretch[0].y == stretch[1].y,
                    "{stretch:?}"
                );
                assert!(!enters(shape, stretch[0], stretch[1]), "{stretch:?} crosses {shape:?}");
            }
        }
    }
}

#[test]
fn each_line_of_text_names_its_variables() {
    let text = "PROGRAM Main VAR a : ARRAY[1..2] OF INT; i : INT; t : TON; q : BOOL; END_VAR
        t(IN := a[1] > a[i], PT := T#1s); // not q
        q := t.Q AND q AND ABS(i) > 0;
        END_PROGRAM";
    let project = load(text, None);
    let lines: Vec<_> = project.drawings[0]
        .lines
        .iter()
        .map(|line| (line.number, line.variables.join(" ")))
        .collect();
    assert_eq!(lines, [(2, "t.IN a[1] i t.PT".into()), (3, "q t.Q i".into())]);
}
