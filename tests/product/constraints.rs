//! Pose constraints, torque limits and sliding: their keys, and what `check` makes of plans under them.

use std::f64::consts::FRAC_PI_2;

use serde_json::json;

use crate::support::{Folder, Outcome};

fn check(scene: &str, rows: &[&[f64]]) -> Outcome {
    let folder = Folder::with_scene(scene);
    let times: Vec<f64> = (0..rows.len()).map(|row| row as f64 / (rows.len() - 1) as f64).collect();
    folder.write("plan.json", json!({ "times": times, "positions": rows }).to_string());
    folder.run("check scene.toml plan.json")
}

/// Links of 1 and 2 kg, each 1 long, with 3 kg at the tip.
pub fn arm(start: [f64; 2], goal: [f64; 2], more_of_robot: &str, rest: &str) -> String {
    format!(
        r#"
        format = 1
        [[robots]]
        name = "arm"
        kind = "planar-arm"
        lengths = [1.0, 1.0]
        masses = [1.0, 2.0]
        start = {start:?}
        goal = {{ joints = {goal:?} }}
        {more_of_robot}
        [[robots.attached]]
        name = "weight"
        link = "2"
        mass = 3.0
        shapes = [{{ circle = {{ center = [1.0, 0.0], radius = 0.1 }} }}]
        {rest}
        "#
    )
}

#[test]
fn a_bound_is_proved_between_waypoints() {
    let ends = [[-0.1, 0.0], [0.1, 0.0]];
    let within = |high: f64| arm(ends[0], ends[1], "", &format!("[[constraints]]\nlink = \"arm\"\nx = [0.0, {high}]"));
    check(&within(1.9991), &[&ends[0], &ends[1]]).exits(0);
    check(&within(1.9989), &[&ends[0], &ends[1]]).exits(1).says(&[
        "at t=0.5",
        "by 0.0011",
        "its x is outside [0, 1.9989]",
    ]);
}

#[test]
fn torques_match_a_hand_calculation() {
    // Stretched out: 9.81 (1 * 0.5 + 2 * 1.5 + 3 * 2) at the shoulder, and 9.81 (2 * 0.5 + 3 * 1) at the elbow.
    let swing: [&[f64]; 2] = [&[-1.0, 0.0], &[1.0, 0.0]];
    let limited = |limits: &str| arm([-1.0, 0.0], [1.0, 0.0], &format!("torque_limits = {limits}"), "");
    check(&limited("[93.196, 39.241]"), &swing).exits(0);
    check(&limited("[93.0, 50.0]"), &swing)
        .exits(1)
        .says(&["at t=0.5, joint arm/1 needs a torque of 93.19", "0.195 above"]);
    check(&limited("[99.0, 39.0]"), &swing).exits(1).says(&["joint arm/2 needs a torque of 39.24"]);
}

#[test]
fn a_surface_carries_the_cosine_of_its_slant() {
    let scene = |limit: f64, slant: f64, height: f64| {
        let (sin, cos) = slant.sin_cos();
        format!(
            r#"
            format = 1
            [[robots]]
            name = "crane"
            kind = "point"
            limits = [[-5.0, 5.0], [-5.0, 5.0]]
            torque_limits = [100.0, {limit}]
            start = [0.0, {height}]
            goal = {{ joints = [{cos}, {}] }}
            [[robots.attached]]
            name = "crate"
            link = "crane"
            mass = 10.0
            shapes = [{{ circle = {{ center = [0.0, 0.0], radius = 0.1 }} }}]
            faces = [{{ normal = [1.0, 0.0] }}, {{ normal = [{sin}, {}], center = [0.0, 0.0] }}]
            [[surfaces]]
            name = "ramp"
            ends = [[0.0, 0.0], [{}, {}]]
            "#,
            sin + height,
            -cos,
            2.0 * cos,
            2.0 * sin
        )
    };
    let slid = |limit: f64, height: f64| {
        check(&scene(limit, 0.5, height), &[&[0.0, height], &[0.5_f64.cos(), 0.5_f64.sin() + height]])
    };
    let needed = 9.81 * (1.0 + 10.0 * (1.0 - 0.5_f64.cos()));
    slid(needed + 0.01, 0.0).exits(0);
    slid(needed - 0.01, 0.0).exits(1).says(&["needs a force of 21.82 even with the help of \"ramp\""]);
    slid(needed + 0.01, 0.002).exits(1).says(&["needs a force of 107.9"]);
}

#[test]
fn an_orientation_at_a_pitch_of_90_degrees_is_not_rejected() {
    let scene = |yaw: f64| {
        format!(
            r#"
            format = 1
            [[robots]]
            name = "wrist"
            kind = "tree"
            links = [{{ joint = "spherical", length = 1.0 }}]
            start = [0.7, 1.4, 0.2]
            goal = {{ joints = [0.7, 1.8, 0.2] }}
            [[constraints]]
            link = "wrist"
            roll = [0.2, 0.2]
            pitch = [1.0, 2.0]
            yaw = [{yaw}, {yaw}]
            "#
        )
    };
    let rows: [&[f64]; 4] = [&[0.7, 1.4, 0.2], &[0.7, FRAC_PI_2, 0.2], &[1.7, FRAC_PI_2, 1.2], &[0.7, FRAC_PI_2, 0.2]];
    let rows = [&rows[..], &[&[0.7, 1.8, 0.2]]].concat();
    check(&scene(0.7), &rows).exits(0);
    check(&scene(0.75), &rows).exits(1).says(&["breaks constraint \"1\""]);
}

#[test]
fn an_end_that_breaks_a_constraint_says_which_and_by_how_much() {
    let level = "[[constraints]]\nname = \"level\"\nlink = \"weight\"\nyaw = [0.0, 0.0]";
    let folder = Folder::with_scene(&arm([0.5, -0.5], [1.0, -0.75], "", level));
    folder.run("solve scene.toml").exits(1).says(&["at the goal", "constraint \"level\" by 0.25 rad: its yaw"]);
    folder.run("solve scene.toml --planner vdp").exits(2).says(&["cannot keep", "optimal or cbirrt"]);
    let folder = Folder::with_scene(&arm([0.0, 0.0], [1.5, 0.0], "torque_limits = [90.0, 90.0]", ""));
    folder
        .run("solve scene.toml")
        .exits(1)
        .says(&["at the start, joint arm/1 needs a torque of 93.19, which is 3.195 above"]);
}

#[test]
fn bad_constraints_are_input_errors() {
    let cases: [(&str, &[&str]); 4] = [
        ("link = \"arm\"\nz = [1.0, 0.0]", &["constraints[0].z", "above the upper limit"]),
        ("link = \"wieght\"\nz = [0.0, 1.0]", &["constraints[0].link", "did you mean `weight`"]),
        ("link = \"arm\"\nyaw = [-45.0, 45.0]", &["constraints[0].yaw", "degrees"]),
        ("link = \"arm\"", &["bounds nothing"]),
    ];
    for (keys, phrases) in cases {
        let scene = arm([0.0, 0.0], [1.0, 0.0], "", &format!("[[constraints]]\n{keys}"));
        Folder::with_scene(&scene).run("check scene.toml").exits(2).says(phrases);
    }
}
