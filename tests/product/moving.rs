//! Keyframes, paths to follow and relations: their keys, and what `check` makes of plans among them.

use serde_json::json;

use crate::support::{Folder, Outcome, assert_near, number, scene_text};

fn check(scene: &str, times: &[f64], rows: &[&[f64]]) -> Outcome {
    let folder = Folder::with_scene(scene);
    folder.write("plan.json", json!({ "times": times, "positions": rows }).to_string());
    folder.run("check scene.toml plan.json")
}

/// A disc of radius 0.1 that starts at the origin.
fn disc(rest: &str) -> String {
    format!(
        "format = 1\n[[robots]]\nname = \"disc\"\nkind = \"point\"\nradius = 0.1\nlimits = [[-5, 5], [-5, 5]]\nstart = [0, 0]\n{rest}"
    )
}

fn disc_and_ball(keyframes: &str) -> String {
    let ball = "[[obstacles]]\nname = \"ball\"\ncircle = { center = [0, 0], radius = 0.1 }";
    disc(&format!("goal = {{ joints = [2, 0] }}\n{ball}\nkeyframes = [{keyframes}]"))
}

const ACROSS: [&[f64]; 2] = [&[0.0, 0.0], &[2.0, 0.0]];

#[test]
fn the_same_path_passes_or_collides_by_its_timing() {
    let scene = disc_and_ball("{ time = 0, position = [1, -1] }, { time = 1, position = [1, 1] }");
    check(&scene, &[0.0, 1.0], &ACROSS).exits(1).says(&["overlaps", "obstacle \"ball\"", "t=0.5"]);
    check(&scene, &[0.0, 0.6, 1.0], &[ACROSS[0], ACROSS[0], ACROSS[1]]).exits(0);
    check(&scene, &[1.0, 2.0], &ACROSS).exits(1).says(&["must start at 0"]);
}

#[test]
fn a_dart_between_two_waypoints_is_seen() {
    let dart = |nearest: f64| {
        let away = "position = [1, 3] }";
        disc_and_ball(&format!(
            "{{ time = 0.4999, {away}, {{ time = 0.5, position = [1, {nearest}] }}, {{ time = 0.5001, {away}"
        ))
    };
    check(&dart(0.1999), &[0.0, 1.0], &ACROSS).exits(1).says(&["t=0.5"]);
    check(&dart(0.2001), &[0.0, 1.0], &ACROSS).exits(0);
}

#[test]
fn a_blade_that_turns_a_whole_turn_is_seen() {
    let blade = |length: f64| {
        disc(&format!(
            "goal = {{ joints = [0, 0] }}\n[[obstacles]]\npolygon = [[0, -0.01], [{length}, 0], [0, 0.01]]
            keyframes = [{{ time = 0, position = [1, 0] }}, {{ time = 1, orientation = {{ yaw = 12.566370614 }} }}]"
        ))
    };
    check(&blade(0.901), &[0.0, 1.0], &[ACROSS[0]; 2]).exits(1);
    check(&blade(0.899), &[0.0, 1.0], &[ACROSS[0]; 2]).exits(0);
}

#[test]
fn a_plan_that_ignores_the_crossing_cart_is_rejected() {
    let scene = scene_text("dynamic/crossing");
    let (before, rest) = scene.split_once("[[obstacles]]").unwrap();
    let folder = Folder::with_scene(&format!("{before}{}", &rest[rest.find("[motion]").unwrap()..]));
    folder.write("plan.json", folder.solve("scene.toml --first", 50).to_string());
    folder.run("check scene.toml plan.json").exits(0);
    folder.write("moving.toml", scene);
    folder.run("check moving.toml plan.json").exits(1).says(&["overlaps"]);
}

#[test]
fn a_moving_goal_counts_where_it_is_at_the_end() {
    let keyframes = "[{ time = 0, position = [1, 0] }, { time = 2, position = [3, -2], orientation = { yaw = 3.141592653589793 } }]";
    let own = disc(&format!("goal = {{ tip = [1, 0], keyframes = {keyframes} }}"));
    let carried = disc(&format!(
        "goal = {{ tip = [1, 0], on = \"1\" }}\n[[obstacles]]\ncircle = {{ center = [0, 0], radius = 0.1 }}\nkeyframes = {keyframes}"
    ));
    for scene in [own, carried] {
        check(&scene, &[0.0, 1.0], &ACROSS).exits(0);
        check(&scene, &[0.0, 1.0], &[ACROSS[0], &[2.0, 0.5]]).exits(1).says(&["misses its goal by 0.5"]);
    }
}

#[test]
fn a_path_must_be_followed_whole_and_in_order() {
    let scene =
        disc("follow = { path = [[1, 0], [2, 0], [2, 1]], tolerance = 0.05 }\n[motion]\nobjective = \"length\"");
    let follows = |rows: &[&[f64]]| check(&scene, &(0..rows.len()).map(|row| row as f64).collect::<Vec<_>>(), rows);
    let (start, first, last): (&[f64], &[f64], &[f64]) = (&[0.0, 0.0], &[1.0, 0.0], &[2.0, 1.0]);
    follows(&[start, first, &[2.03, -0.03], last, &[4.0, 4.0]]).exits(0);
    follows(&[start, first, &[2.04, -0.04], last]).exits(1).says(&["only until"]);
    follows(&[start, first, last]).exits(1).says(&["between its points 1 and 2"]);
    follows(&[start, first, &[2.0, 0.0], &[2.0, 0.9]]).exits(1).says(&["between its points 2 and 3"]);
    follows(&[start, &[0.0, 1.0], last, &[2.0, 0.0], first]).exits(1);
    follows(&[start, &[1.8, 0.0], &[1.5, 0.0], &[2.0, 0.0], last]).exits(1);
    follows(&[start, &[0.0, 1.0]]).exits(1).says(&["never sets out"]);
}

#[test]
fn a_distance_between_robots_is_proved_between_waypoints() {
    let other = "[[robots]]\nname = \"post\"\nkind = \"point\"\nlimits = [[-5, 5], [-5, 5]]\nstart = [1, 1]";
    let apart = |least: f64| {
        disc(&format!(
            "goal = {{ joints = [2, 0] }}\n{other}\n[[relations]]\nbetween = [\"disc\", \"post\"]\ndistance = [{least}, 2]"
        ))
    };
    let rows: [&[f64]; 2] = [&[0.0, 0.0, 1.0, 1.0], &[2.0, 0.0, 1.0, 1.0]];
    check(&apart(1.0), &[0.0, 1.0], &rows).exits(0);
    check(&apart(1.01), &[0.0, 1.0], &rows).exits(1).says(&["t=0.5", "0.01 outside their relation"]);
}

#[test]
fn a_rigid_body_has_the_energy_of_its_box() {
    let folder = Folder::with_scene(
        "format = 1\n[[robots]]\nkind = \"rigid\"\nmass = 12\nlimits = [[-5, 5], [-5, 5], [-5, 5]]
        shapes = [{ box = { center = [0, 0, 0], size = [1, 2, 3] } }]
        start = [0, 0, 0, 0, 0, 0]\ngoal = { tip = [0, 0, 1], orientation = { roll = 2 } }",
    );
    folder.write(
        "plan.json",
        json!({ "times": [0, 1], "positions": [[0, 0, 0, 0, 0, 0], [0, 0, 1, 0, 0, 2]] }).to_string(),
    );
    let report = folder.run("check scene.toml plan.json --json").exits(0).json();
    assert_near(number(&report["cost"]), 0.5 * 12.0 + 0.5 * 13.0 * 4.0, 1e-9);
}

#[test]
fn bad_keyframes_are_input_errors() {
    for (keyframes, phrases) in [
        ("{ time = 1 }, { time = 0.5 }", ["keyframes[1].time", "out of order"]),
        ("{ time = 1 }, { time = 1 }", ["keyframes[1].time", "out of order"]),
        ("", ["keyframes", "no keyframe"]),
        ("{ time = 0, position = [1, 2, 3] }", ["position", "needs 2"]),
        ("{ time = 0, orientation = { roll = 1 } }", ["orientation", "leave the plane"]),
    ] {
        Folder::with_scene(&disc_and_ball(keyframes)).run("check scene.toml").exits(2).says(&phrases);
    }
    Folder::with_scene(&disc("goal = { tip = [1, 0], on = \"belt\" }"))
        .run("check scene.toml")
        .exits(2)
        .says(&["belt"]);
}

#[test]
fn planners_for_static_scenes_name_those_that_take_a_moving_one() {
    let folder = Folder::with_scene(&scene_text("dynamic/crossing"));
    for planner in ["vdp", "pvdp"] {
        folder.run(&format!("solve scene.toml --planner {planner}")).exits(2).says(&["optimal or reactive"]);
    }
}
