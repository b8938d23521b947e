//! `wayproof import`.

use serde_json::{Value, json};

use crate::support::{Folder, assert_at, assert_near, number};

const IMPORT: &str = "import --urdf arm.urdf --srdf arm.srdf --scene planning-scene.yaml --request request.yaml -o";
const SCENE: &str = "planning-scene.yaml";
const REQUEST: &str = "request.yaml";

fn folder() -> Folder {
    Folder::with_fixtures(&["arm.urdf", "arm.srdf", SCENE, REQUEST])
}

#[track_caller]
fn imported(folder: &Folder) -> Value {
    for name in ["scene.toml", "scene.yaml", "scene.json"] {
        folder.run(&format!("{IMPORT} {name}")).exits(0);
    }
    serde_json::from_str(&folder.read("scene.json")).unwrap()
}

#[test]
fn poses_are_composed_and_joints_matched_by_name() {
    let scene = imported(&folder());
    let (robot, post) = (&scene["robots"][0], &scene["obstacles"][0]["cylinder"]);
    assert_at(&post["center"], [1.3, 0.0, 1.5]);
    assert_eq!([&post["radius"], &post["length"]], [0.1, 0.8]);
    assert_at(&scene["obstacles"][1]["sphere"]["center"], [0.6, 0.0, 1.9]);
    assert_at(&robot["base"], [0.0, 0.0, 1.0]);
    assert_eq!(robot["start"], json!({ "slew": -1.0, "reach": 0.7 }));
    assert_eq!(robot["goal"], json!({ "joints": { "slew": 1.0, "reach": 0.6 } }));
    assert_eq!(robot["held"], json!({ "grip": 0.02 }));
}

#[test]
fn every_syntax_solves_alike_from_another_folder() {
    let folder = folder();
    folder.write("out/keep", "");
    let plans = ["out/a.toml", "out/a.yaml", "out/a.json"].map(|name| {
        folder.run(&format!("{IMPORT} {name}")).exits(0);
        assert!(folder.read(name).contains("\"../arm.urdf\""));
        folder.solve(&format!("{name} --first"), 50)["positions"].clone()
    });
    assert!(plans[0] == plans[1] && plans[1] == plans[2]);
}

#[test]
fn a_colliding_goal_imports_and_the_matrix_can_allow_it() {
    let folder = folder();
    folder.edit(REQUEST, "slew, position: 1", "slew, position: 0");
    imported(&folder);
    folder.run("solve scene.toml").exits(1).says(&["link hand", "post"]);
    let defaults = "allowed_collision_matrix: {default_entry_names: [post], default_entry_values: [True]}\nworld:\n";
    folder.edit(SCENE, "world:\n", defaults);
    imported(&folder);
    folder.run("check scene.toml").exits(0);
}

#[test]
fn the_matrix_overrules_the_srdf() {
    let folder = folder();
    folder.edit(SCENE, "[0.02,", "[0,");
    let matrix = "{entry_names: [left, right], entry_values: [{enabled: [false, false]}, [false, false]]}";
    folder.edit(SCENE, "name: cell", &format!("allowed_collision_matrix: {matrix}"));
    imported(&folder);
    folder.run("check scene.toml").exits(1).says(&["link left", "link right"]);
}

#[test]
fn an_attached_object_leaves_the_world() {
    let folder = folder();
    let held =
        "robot_state:\n  attached_collision_objects: [{link_name: hand, object: {id: ball}, touch_links: [left]}]";
    folder.edit(SCENE, "robot_state:", held);
    let scene = imported(&folder);
    assert_at(&scene["robots"][0]["attached"][0]["shapes"][0]["sphere"]["center"], [0.0, 0.0, 0.4]);
    assert_eq!(scene["robots"][0]["attached"][0]["touch_links"], json!(["left"]));
    assert_eq!(scene["obstacles"].as_array().unwrap().len(), 1);
}

#[test]
fn meshes_padding_and_scaled_velocities_carry_over() {
    let folder = folder();
    let mesh = "meshes: [{vertices: [[0, 0, 0], {x: 1}, [0, 1, 0]], triangles: [{vertex_indices: [0, 1, 2]}]}]\n      mesh_poses";
    folder.edit(SCENE, "primitives: [{type: sphere, dimensions: [0.05]}]\n      primitive_poses", mesh);
    let paddings = ["base", "boom", "hand", "left", "right"].map(|link| json!({ "link_name": link, "padding": 0.01 }));
    folder.edit(SCENE, "name: cell", &format!("link_padding: {}", json!(paddings)));
    folder.edit(REQUEST, "group_name", "max_velocity_scaling_factor: 0.25\ngroup_name");
    folder.write(REQUEST, folder.read(REQUEST) + "---\n");
    let scene = imported(&folder);
    assert_at(&scene["obstacles"][1]["mesh"]["position"], [0.6, 0.0, 1.9]);
    assert_eq!(scene["motion"]["clearance"], 0.01);
    assert_eq!(scene["robots"][0]["velocity_limits"], json!({ "slew": 0.5, "reach": 0.25 }));
}

#[test]
fn a_pose_goal_is_placed_in_the_world() {
    let folder = folder();
    let request = folder.read(REQUEST);
    let goal = "position_constraints:
      - header: {frame_id: base}
        link_name: hand
        constraint_region: {primitives: [{type: 2, dimensions: [0.05]}], primitive_poses: [{position: [0, 1, 0.5]}]}
    orientation_constraints:
      - {header: {frame_id: bench}, link_name: hand, orientation: {w: 1}}";
    folder.write(REQUEST, format!("{}{goal}", request.split("joint_constraints").next().unwrap()));
    assert_at(&imported(&folder)["robots"][0]["goal"]["tip"], [0.0, 1.0, 1.5]);
    let plan = folder.solve("scene.toml --first", 50);
    assert_near(number(&plan["positions"].as_array().unwrap().last().unwrap()[0]), std::f64::consts::FRAC_PI_2, 1e-5);
}

#[test]
fn what_would_change_the_problem_is_an_error_and_writes_nothing() {
    let cases = [
        (SCENE, "w: 1, z: 1", "w: 0, z: 0", "planning-scene.yaml:10"),
        (SCENE, "type: 3", "type: 4", "cones are not supported"),
        (SCENE, "[0.8, 0.1]", "[0.8]", "a list of 2 sizes"),
        (SCENE, "id: post", "id: post\n      planes: [{coef: [0, 0, 1, 0]}]", "planes are not supported"),
        (SCENE, "id: post", "id: post\n      operation: 1", "only ADD"),
        (SCENE, "id: post", "id: ball", "has this name"),
        (SCENE, "frame_id: hand", "frame_id: hands", "did you mean `hand`?"),
        (SCENE, "world:\n", "world:\n  octomap: {octomap: {data: [1]}}\n", "octomaps are not supported"),
        (SCENE, "collision_objects", "colision_objects", "unknown key"),
        (SCENE, "name: cell", "link_scale: [{link_name: hand, scale: 1.1}]", "scaled links"),
        (SCENE, "name: cell", "link_padding: [{link_name: hand, padding: 0.1}]", "unequal padding"),
        (REQUEST, "joint_name: slew", "joint_name: slow", "request.yaml:7"),
        (REQUEST, "joint_name: slew", "joint_name: grip", "not planned"),
        (REQUEST, "position: 1}", "position: 1, tolerance_above: 0.5}", "a range of goals"),
        (REQUEST, "position: 1}", "position: 1}\n  - joint_constraints: []", "alternative goals"),
        (REQUEST, "[0.7, -1]", "[0.7]", "give one for each"),
        (REQUEST, "group_name: arm", "group_name: leg", "no group \"leg\""),
        (REQUEST, "group_name: arm", "path_constraints: {joint_constraints: [{}]}", "path constraints"),
        ("arm.urdf", r#"<sphere radius="0.1"/>"#, r#"<mesh filename="hand.stl"/>"#, "hand.stl"),
    ];
    for (file, old, new, phrase) in cases {
        let folder = folder();
        folder.edit(file, old, new);
        folder.run(&format!("{IMPORT} scene.toml")).exits(2).says(&[phrase, "help:"]);
        assert_eq!(folder.file_count(), 4);
    }
}
