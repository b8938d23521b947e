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
    folder.edit(REQUEST, "group_name: arm", "group_name: all");
    imported(&folder);
    folder.run("check scene.toml").exits(0);
    let matrix = "{entry_names: [left, right], entry_values: [{enabled: [false, false]}, [false, false]]}";
    folder.edit(SCENE, "name: cell", &format!("allowed_collision_matrix: {matrix}"));
    folder.run(&format!("{IMPORT} scene.toml")).exits(0).says(&["the matrix replaces the SRDF", "left with right"]);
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
    assert_eq!(scene["motion"], json!({ "padding": 0.01 }));
    assert_eq!(scene["robots"][0]["velocity_limits"], json!({ "slew": 0.5, "reach": 0.25 }));
}

#[test]
fn a_limits_file_its_scaling_and_the_start_velocities_carry_over() {
    let folder = folder();
    folder.edit(REQUEST, "group_name", "max_acceleration_scaling_factor: 0.5\ngroup_name");
    folder.edit(REQUEST, "[0.7, -1]", "[0.7, -1], velocity: [0, 0.25]");
    folder.edit(SCENE, "[0.02, 0, 0]", "[0.02, 0, 0], velocity: [0.1, 0, 0.1]");
    folder.run(&format!("{IMPORT} scene.json")).exits(0).says(&["no acceleration limit to scale", "velocities: grip"]);
    folder.write(
        "limits.yaml",
        "joint_limits: {slew: {max_acceleration: 4, max_position: 0.9}, reach: {max_acceleration: 1}}",
    );
    folder.run(&format!("{IMPORT} scene.json --joint-limits limits.yaml")).exits(0);
    let robot = serde_json::from_str::<Value>(&folder.read("scene.json")).unwrap()["robots"][0].take();
    assert_eq!(robot["joint_limits"], "limits.yaml");
    assert_eq!(robot["acceleration_limits"], json!({ "slew": 2.0, "reach": 0.5 }));
    assert_eq!(robot["start_velocity"], json!({ "slew": 0.25 }));
    assert_eq!(robot["goal"]["joints"]["slew"], 0.9);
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
fn joints_that_the_urdf_lacks_are_skipped() {
    let folder = folder();
    let plain = imported(&folder);
    folder.edit(REQUEST, "[reach, slew], position: [0.7, -1]", "[reach, wheel, slew], position: [0.7, .nan, -1]");
    folder.run(&format!("{IMPORT} scene.toml")).exits(0).says(&["skipped: wheel"]);
    assert_eq!(imported(&folder), plain);
}

#[test]
fn a_joint_without_a_state_is_held_where_moveit_puts_it() {
    let folder = folder();
    folder.edit(SCENE, "[grip, slew, reach], position: [0.02, 0, 0]", "[slew, reach], position: [0, 0]");
    folder.edit("arm.urdf", r#"lower="0" upper="0.04""#, r#"lower="0.02" upper="0.04""#);
    folder.run(&format!("{IMPORT} scene.toml")).exits(0).says(&["grip at 0.03"]);
    assert_eq!(imported(&folder)["robots"][0]["held"], json!({ "grip": 0.03 }));
}

#[test]
fn a_start_a_little_beyond_a_limit_is_forgiven() {
    let folder = folder();
    folder.edit(REQUEST, "[0.7, -1]", "[0.7, 3.02]");
    folder.run(&format!("{IMPORT} scene.toml")).exits(0).says(&["0.02 beyond a limit"]);
    assert_eq!(folder.solve("scene.toml --first", 50)["positions"][0][0], 3.02);
    folder.edit(REQUEST, "3.02", "3.2");
    imported(&folder);
    folder.run("solve scene.toml").exits(1).says(&["slew"]);
}

#[test]
fn soft_limits_bind() {
    let folder = folder();
    let limit = r#"<limit lower="-3" upper="3" velocity="2" effort="1"/>"#;
    let soft = r#"<safety_controller soft_lower_limit="-2" soft_upper_limit="0.9" k_velocity="1"/>"#;
    folder.edit("arm.urdf", limit, &format!("{limit}{soft}"));
    assert_eq!(imported(&folder)["robots"][0]["goal"]["joints"]["slew"], 0.9);
    folder.edit("scene.toml", "slew = 0.9", "slew = 1.0");
    folder.run("solve scene.toml").exits(1).says(&["slew"]);
}

#[test]
fn xacro_arguments_reach_the_scene() {
    let folder = folder();
    let header = r#"<robot name="arm" xmlns:xacro="http://www.ros.org/wiki/xacro">"#;
    folder.edit("arm.urdf", r#"<robot name="arm">"#, header);
    folder.edit("arm.urdf", r#"<gazebo><plugin filename="$(find absent)/plugin.so"/></gazebo>"#, "");
    folder.edit(
        "arm.urdf",
        r#"<origin xyz="0 0 0.5"/>"#,
        r#"<xacro:arg name="height" default="0.5"/><origin xyz="0 0 $(arg height)"/>"#,
    );
    folder.run(&format!("{IMPORT} scene.json --xacro-arg height=0.75")).exits(0);
    let scene: Value = serde_json::from_str(&folder.read("scene.json")).unwrap();
    assert_at(&scene["obstacles"][1]["sphere"]["center"], [0.6, 0.0, 2.15]);
    let poses = folder.run("check scene.json --json --poses").json();
    assert_at(&poses["poses"][0]["boom"]["position"], [0.0, 0.0, 1.75]);
}

#[test]
fn what_would_change_the_problem_is_an_error_and_writes_nothing() {
    let cases = [
        (SCENE, "w: 1, z: 1", "w: 0, z: 0", "planning-scene.yaml:10"),
        (SCENE, "[0.8, 0.1]", "[0.8, 0]", "a size is zero"),
        (SCENE, "[0.02, 0, 0]", "[0.02, 0, '...']", "--full-length"),
        (SCENE, "[0.02, 0, 0]", "'<sequence type: double, length: 3>'", "--no-arr"),
        (SCENE, "name: cell", "name: first\n---\nname: second", "planning-scene.yaml:2: the file holds more than one"),
        (SCENE, "type: 3", "type: 5", "prisms are not supported"),
        (SCENE, "[0.8, 0.1]", "[0.8]", "a list of 2 sizes"),
        (SCENE, "id: post", "id: post\n      planes: [{coef: [0, 0, 0, 1]}]", "no normal"),
        (SCENE, "id: post", "id: post\n      operation: 1", "only ADD"),
        (SCENE, "id: post", "id: ball", "has this name"),
        (SCENE, "frame_id: hand", "frame_id: hands", "did you mean `hand`?"),
        (SCENE, "world:\n", "world:\n  octomap: {octomap: {id: OcTree, resolution: 1, data: [1]}}\n", "cut short"),
        (SCENE, "collision_objects", "colision_objects", "unknown key"),
        (SCENE, "name: cell", "link_scale: [{link_name: hand, scale: 1.1}]", "scaled links"),
        (REQUEST, "joint_name: slew", "joint_name: slow", "request.yaml:7"),
        (REQUEST, "joint_name: slew", "joint_name: grip", "not planned"),
        (REQUEST, "position: 1}", "position: 1}\n      - {joint_name: slew, position: 2}", "meets both"),
        (REQUEST, "position: 1}", "position: 1}\n  - joint_constraints: []", "constrains nothing"),
        (REQUEST, "[0.7, -1]", "[0.7]", "give one for each"),
        (REQUEST, "group_name: arm", "group_name: leg", "no group \"leg\""),
        (REQUEST, "group_name: arm", "path_constraints: {visibility_constraints: [{}]}", "visibility constraints"),
        (REQUEST, "group_name: arm", "trajectory_constraints: {constraints: [{}]}", "trajectory constraints"),
        (REQUEST, "group_name: arm", "path_constraints: {orientation_constraints: [{link_name: hand}]}", "no room"),
        (
            REQUEST,
            "group_name: arm",
            "path_constraints: {orientation_constraints: [{link_name: ball}]}",
            "not attached",
        ),
        (
            REQUEST,
            "group_name: arm",
            "path_constraints: {orientation_constraints: [{link_name: hand, header: {frame_id: boom}}]}",
            "a frame that moves",
        ),
        ("arm.urdf", r#"<sphere radius="0.1"/>"#, r#"<mesh filename="hand.stl"/>"#, "hand.stl"),
    ];
    for (file, old, new, phrase) in cases {
        let folder = folder();
        folder.edit(file, old, new);
        folder.run(&format!("{IMPORT} scene.toml")).exits(2).says(&[phrase, "help:"]);
        assert_eq!(folder.file_count(), 4);
    }
}
