//! Scenes with movable objects: their files, and what `check` makes of their plans.

use serde_json::{Value, json};

use crate::support::{Folder, assert_near, number, scene_text};

/// A one-link arm swings a disc from 0 to 90 degrees. The chord between them passes through `inner`.
const SWING: &str = r#"
format = 1
[[robots]]
name = "arm"
kind = "tree"
links = [{ end = [1.0, 0.0], shapes = [{ circle = { center = [0.0, 0.0], radius = 0.05 } }], mass = 1.0 }]
start = [-0.5]
[[obstacles]]
name = "inner"
circle = { center = [0.5, 0.5], radius = 0.1 }
[[objects]]
name = "disc"
radius = 0.1
mass = 2.0
start = [1.0, 0.0]
goal = [0.0, 1.0]
[[grasps]]
object = "disc"
tip = "arm"
"#;
const QUARTER: f64 = std::f64::consts::FRAC_PI_2;

/// Each row is the joints, and then the pose of the one object.
fn check(scene: &str, object: &str, joints: usize, rows: &[&[f64]]) -> Value {
    let folder = Folder::with_scene(scene);
    let times: Vec<f64> = (0..rows.len()).map(|row| row as f64 / (rows.len() - 1) as f64).collect();
    let (positions, poses): (Vec<&[f64]>, Vec<&[f64]>) = rows.iter().map(|row| row.split_at(joints)).unzip();
    let plan = json!({ "times": times, "positions": positions, "objects": [{ "name": object, "poses": poses }] });
    folder.write("plan.json", plan.to_string());
    folder.run("check scene.toml plan.json --json").json()
}

#[track_caller]
fn assert_fault(report: &Value, phrase: &str) {
    assert_eq!(report["valid"], false);
    assert!(report["faults"].to_string().contains(phrase), "{phrase:?} is not in {report}");
}

const CARRY: [&[f64]; 3] = [&[-0.5, 1.0, 0.0], &[0.0, 1.0, 0.0], &[QUARTER, 0.0, 1.0]];

#[test]
fn a_held_object_follows_its_holder_and_not_the_chord() {
    let report = check(SWING, "disc", 1, &CARRY);
    assert_eq!(report["valid"], true, "{report}");
    let energy = 0.5 * (0.5 * 0.25 * 1.0) + 0.5 * (0.5 * (0.25 + 2.0) * (2.0 * QUARTER).powi(2));
    assert_near(number(&report["cost"]), energy, 1e-8);
    let kinds: Vec<&Value> = report["events"].as_array().unwrap().iter().map(|event| &event["kind"]).collect();
    assert_eq!(kinds, ["grasp", "release"]);

    let on_the_arc = SWING.replace("[0.5, 0.5]", "[0.848, 0.848]");
    assert_fault(&check(&on_the_arc, "disc", 1, &CARRY), "overlaps obstacle");
}

#[test]
fn an_object_may_not_float_jump_or_be_dropped() {
    let floats = check(SWING, "disc", 1, &[&[-0.5, 1.0, 0.0], &[-0.5, 1.0, 1.0], &[-0.5, 0.0, 1.0]]);
    assert_fault(&floats, "moves 1 unheld between t=0 and t=0.5");
    let jumps = check(SWING, "disc", 1, &[CARRY[0], CARRY[1], &[QUARTER - 1e-4, 0.0, 1.0]]);
    assert_fault(&jumps, "unheld");
    let midway = [1.0, 1.0_f64.cos(), 1.0_f64.sin()];
    let dropped =
        check(SWING, "disc", 1, &[CARRY[0], CARRY[1], &midway, &[0.5, midway[1], midway[2]], &midway, CARRY[2]]);
    assert_fault(&dropped, "released off a stable place at t=0.4");
}

const SHELF: &str = r#"
format = 1
[[robots]]
name = "hand"
kind = "point"
radius = 0.05
limits = [[-2.0, 2.0], [0.0, 2.0]]
start = [0.0, 0.25]
[[obstacles]]
name = "floor"
box = { center = [0.0, -0.5], size = [6.0, 1.0] }
[[surfaces]]
ends = [[-1.0, 0.0], [1.0, 0.0]]
obstacle = "floor"
[[objects]]
name = "block"
shapes = [{ box = { center = [0.0, 0.0], size = [0.2, 0.2] } }]
start = [0.0, 0.1]
goal = [1.5, 0.1]
[[grasps]]
object = "block"
tip = "hand"
point = [0.0, 0.15]
[motion]
clearance = 0.02
"#;

#[test]
fn declared_contacts_touch_but_do_not_sink_in() {
    let (start, goal): (&[f64], &[f64]) = (&[0.0, 0.25, 0.0, 0.1], &[1.5, 0.25, 1.5, 0.1]);
    assert_eq!(check(SHELF, "block", 2, &[start, goal])["valid"], true);
    assert_fault(
        &check(SHELF, "block", 2, &[start, &[0.7, 0.24, 0.7, 0.09], goal]),
        "overlaps obstacle \\\"floor\\\" by 0.01",
    );
    assert_fault(&check(SHELF, "block", 2, &[start, &[0.0, 0.24, 0.0, 0.1], start, goal]), "overlaps hand");
}

#[test]
fn an_object_rests_anywhere_on_a_surface_but_cannot_creep_along_it() {
    let paused_at = |x: f64| {
        let (down, away) = ([x, 0.25, x, 0.1], [x, 1.0, x, 0.1]);
        check(SHELF, "block", 2, &[&[0.0, 0.25, 0.0, 0.1], &down, &away, &down, &[1.5, 0.25, 1.5, 0.1]])
    };
    assert_eq!(paused_at(0.7)["events"][1]["to"], "surface 1");
    assert_fault(&paused_at(1.2), "released off a stable place");
    let creeping: Vec<[f64; 4]> =
        (0..50).map(|row| [0.0, 0.25 + 0.01 * f64::from(row), 1e-7 * f64::from(row), 0.1]).collect();
    assert_fault(&check(SHELF, "block", 2, &creeping.iter().map(|row| &row[..]).collect::<Vec<_>>()), "unheld");
}

pub const TWO_HANDS: &str = r#"
format = 1
[[robots]]
name = "a"
kind = "point"
limits = [[-2.0, 2.0], [-2.0, 2.0]]
start = [-0.5, 0.0]
[[robots]]
name = "b"
kind = "point"
limits = [[-2.0, 2.0], [-2.0, 2.0]]
start = [0.5, 0.0]
[[objects]]
name = "bar"
radius = 0.05
length = 1.0
start = [0.0, 0.0, 0.0]
goal = [0.0, 0.0, 1.0]
[[grasps]]
object = "bar"
ends = ["b", "a"]
"#;

#[test]
fn a_closed_chain_must_hold_between_waypoints() {
    let turned_in = |steps: u32| {
        let angles = (0..=steps).map(|step| f64::from(step) / f64::from(steps));
        let rows: Vec<[f64; 7]> =
            angles.map(|it| [-it.cos() / 2.0, -it.sin() / 2.0, it.cos() / 2.0, it.sin() / 2.0, 0.0, 0.0, it]).collect();
        check(TWO_HANDS, "bar", 4, &rows.iter().map(|row| &row[..]).collect::<Vec<_>>())
    };
    assert_fault(&turned_in(10), "in its grasp");
    assert_eq!(turned_in(60)["events"][0]["to"], "a and b");
    assert_eq!(turned_in(60)["valid"], true);
}

#[test]
fn the_optimal_planner_carries_with_each_kind_of_grasp() {
    for scene in [SHELF, TWO_HANDS, &scene_text("manipulation/pick-place")] {
        let folder = Folder::with_scene(scene);
        let plan = folder.solve("scene.toml -o plan.json", 40);
        assert!(number(&plan["lower_bound"]) <= number(&plan["cost"]));
        let report = folder.run("check scene.toml plan.json --json").exits(0).json();
        assert_eq!((&report["events"], &report["cost"]), (&plan["events"], &plan["cost"]));
        assert_eq!(wayproof::Plan::load(folder.path("plan.json")).unwrap().to_json(), folder.read("plan.json"));
    }
}

#[test]
fn bad_objects_and_grasps_are_input_errors() {
    let cases: [(&str, &str, &[&str]); 6] = [
        (
            "goal = [0.0, 1.0]",
            "goal = [0.0, 1.0]\ndocks = [[0.5, 0.5]]",
            &["objects[0].docks[0]", "overlaps obstacle \"inner\""],
        ),
        ("tip = \"arm\"", "tip = \"arn\"", &["grasps[0].tip", "did you mean `arm`"]),
        ("object = \"disc\"", "object = \"disk\"", &["grasps[0].object", "did you mean `disc`"]),
        ("start = [1.0, 0.0]", "start = [1.0, 0.0, 0.0]", &["objects[0].start", "turns = true"]),
        ("tip = \"arm\"", "ends = [\"arm\", \"arm\"]", &["grasps[0].ends", "the two tips are one"]),
        ("goal = [0.0, 1.0]", "", &["missing key `goal`"]),
    ];
    for (old, new, phrases) in cases {
        Folder::with_scene(&SWING.replace(old, new)).run("check scene.toml").exits(2).says(phrases);
    }
    let folder = Folder::with_scene(SWING);
    folder.run("solve scene.toml --planner vdp").exits(2).says(&["movable objects", "optimal, pvdp or cbirrt"]);
    folder.write("plan.json", r#"{"times": [0, 1], "positions": [[-0.5], [0]]}"#);
    folder.run("check scene.toml plan.json").exits(2).says(&["the scene's are [\"disc\"]"]);
}
