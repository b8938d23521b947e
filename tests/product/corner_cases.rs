//! Scenes in which a careless proof would be false.

use serde_json::{Value, json};

use crate::support::{Folder, number};

fn folder(robot: Value, obstacles: Value) -> Folder {
    let folder = Folder::new();
    folder.write("scene.json", json!({ "format": 1, "robots": [robot], "obstacles": obstacles }).to_string());
    folder
}

/// Cubes of side 2 about points of the x axis, as one mesh of the first `faces` of each.
fn cubes(centers: &[f64], faces: usize) -> Value {
    let side = |bits: usize, axis: usize| (bits >> axis & 1) as f64 * 2.0 - 1.0;
    let vertices: Vec<[f64; 3]> =
        centers.iter().flat_map(|x| (0..8).map(move |it| [x + side(it, 0), side(it, 1), side(it, 2)])).collect();
    let quads = [[0, 2, 3, 1], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5], [4, 5, 7, 6]];
    let quads = (0..centers.len()).flat_map(|cube| quads[..faces].iter().map(move |quad| quad.map(|it| it + 8 * cube)));
    let triangles: Vec<[usize; 3]> = quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    json!({ "mesh": { "vertices": vertices, "triangles": triangles } })
}

fn ball(start: [f64; 3]) -> Value {
    json!({ "kind": "point", "radius": 0.1, "limits": vec![[-4, 4]; 3], "start": start, "goal": { "joints": [0, 0, 3] } })
}

#[test]
fn rounding_in_a_turned_axis_is_no_constraint() {
    let slide = json!({ "joint": "prismatic", "limits": [-5, 5], "axis": [0, 0, 1] });
    let turned = json!({ "joint": "prismatic", "limits": [-5, 5], "axis": [1, 1, 0], "radius": 0.1, "orientation": { "yaw": std::f64::consts::FRAC_PI_4 } });
    let robot = json!({ "kind": "tree", "links": [slide, turned], "start": [0, -2], "goal": { "tip": [0, 2, 0] } });
    let plan = folder(robot, json!([{ "sphere": { "center": [0, 0, 0], "radius": 0.5 } }]))
        .solve("scene.json --objective length", 300);
    assert!(4.0 < number(&plan["lower_bound"]) && number(&plan["cost"]) < 4.19, "{plan}");
}

#[test]
fn a_flat_body_in_space_has_no_thickness() {
    let plate = json!({ "shapes": [{ "box": { "center": [1, 0], "size": [0.8, 0.6] } }], "length": 1 });
    let robot = json!({ "kind": "tree", "links": [plate], "start": [0], "goal": { "tip": [0, 1, 0] } });
    folder(robot, json!([{ "sphere": { "center": [0, 1, 0.2], "radius": 0.1 } }])).solve("scene.json --first", 8);
}

#[test]
fn a_double_sided_bin_is_open_and_overlapping_shells_are_solid() {
    folder(ball([0.0; 3]), json!([cubes(&[0.0, 0.0], 5)])).solve("scene.json --first", 8);
    folder(ball([0.2, 0.0, 0.0]), json!([cubes(&[0.0, 0.5], 6)])).run("check scene.json").exits(1).says(&["is inside"]);
    folder(ball([0.0; 3]), json!([cubes(&[0.0, 2.0, 5.0], 6)])).run("check scene.json").exits(1).says(&["is inside"]);
}

#[test]
fn any_shell_of_a_link_may_be_the_one_inside_an_obstacle() {
    for inside in [-20.0, 20.0] {
        let mut obstacle = cubes(&[inside / 3.0, 50.0], 6);
        obstacle["mesh"]["scale"] = json!([3, 3, 3]);
        let link = json!({ "shapes": [cubes(&[-20.0, 20.0], 6)], "inertia": [1, 1, 1] });
        let robot = json!({ "kind": "tree", "links": [link], "start": [0], "goal": { "joints": [0] } });
        folder(robot, json!([obstacle])).run("check scene.json").exits(1).says(&["is inside"]);
    }
}

#[test]
fn arms_on_a_link_without_a_body_still_collide() {
    let arm = |name: &str, x: f64| json!({ "name": name, "parent": "torso", "origin": [x, 0], "length": 1.5 });
    let links = json!([{ "name": "torso", "joint": "fixed" }, arm("left", -0.5), arm("right", 0.5)]);
    let robot = json!({ "kind": "tree", "links": links, "start": [2, 1], "goal": { "joints": [1, 2] } });
    folder(robot, json!([])).run("check scene.json").exits(1).says(&["at the goal", "link right", "link left"]);
}

#[test]
fn a_telescopic_link_holds_things_in_its_own_frame() {
    let cup = json!({ "name": "cup", "link": "1", "shapes": [{ "circle": { "center": [1.1, 0], "radius": 0.25 } }] });
    let links = json!([{ "length": 1, "extension": [0, 0.5] }]);
    let robot =
        json!({ "kind": "tree", "links": links, "attached": [cup], "start": [1, 0], "goal": { "joints": [0, 0.5] } });
    let outcome =
        folder(robot, json!([{ "circle": { "center": [1.8, 0], "radius": 0.05 } }])).run("check scene.json --json");
    assert_eq!(outcome.exits(1).says(&["at the goal", "cup", "by 0.1"]).json()["faults"].as_array().unwrap().len(), 1);
}

#[test]
fn generous_limits_do_not_loosen_the_goal() {
    let links = json!([{ "length": 1 }, { "joint": "prismatic", "limits": [0, 1e8], "length": 1 }]);
    let folder =
        folder(json!({ "kind": "tree", "links": links, "start": [0, 0], "goal": { "tip": [2.001, 0] } }), json!([]));
    folder.write("plan.json", r#"{"times": [0, 1], "positions": [[0, 0], [0, 0]]}"#);
    folder.run("check scene.json plan.json").exits(1).says(&["misses its goal by 0.001"]);
}
