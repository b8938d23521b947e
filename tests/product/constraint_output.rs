//! Trajectories, torque tables and pictures under constraints.

use serde_json::{Value, json};

use crate::constraints::arm;
use crate::support::{Folder, assert_near, number, project_file};
use crate::trajectory_reader::{from_csv, samples};

fn planned(scene: &str, rows: Value) -> Folder {
    let (folder, count) = (Folder::with_scene(scene), rows.as_array().unwrap().len());
    let times: Vec<f64> = (0..count).map(|row| row as f64 / (count - 1) as f64).collect();
    folder.write("plan.json", json!({ "times": times, "positions": rows }).to_string());
    folder
}

/// The greatest `measure` along the trajectories, with and without a rate.
fn greatest(folder: &Folder, measure: impl Fn(&[f64]) -> f64) -> f64 {
    let along = ["", "--rate 20"].into_iter().flat_map(|rate| {
        folder.run(&format!("trajectory scene.toml plan.json -o out.csv {rate}")).exits(0);
        samples(&from_csv(&folder.read("out.csv")))
    });
    along.map(|it| measure(&it.positions)).fold(f64::MIN, f64::max)
}

/// A crate of 10 kg on a crane of 1 kg slides 2 along the floor, and is lifted by 1.
pub fn crane(more_of_robot: &str) -> Folder {
    let scene = format!(
        r#"
        format = 1
        [[robots]]
        name = "crane"
        kind = "point"
        limits = [[-5.0, 5.0], [-5.0, 5.0]]
        start = [0.0, 0.1]
        goal = {{ joints = [2.0, 1.1] }}
        {more_of_robot}
        [[robots.attached]]
        name = "crate"
        link = "crane"
        mass = 10.0
        shapes = [{{ circle = {{ center = [0.0, 0.0], radius = 0.1 }} }}]
        faces = [{{ normal = [0.0, -1.0] }}]
        [[surfaces]]
        name = "floor"
        ends = [[-1.0, 0.0], [3.0, 0.0]]
        "#
    );
    planned(&scene, json!([[0.0, 0.1], [2.0, 0.1], [2.0, 1.1]]))
}

/// The greatest `measure` along straight lines between the rows.
fn greatest_on(rows: &[[f64; 2]], measure: impl Fn(&[f64]) -> f64) -> f64 {
    let shares = || (0..=1000).map(|step| f64::from(step) / 1000.0);
    let along = rows.windows(2).flat_map(|it| shares().map(|at| [0, 1].map(|j| it[0][j] + at * (it[1][j] - it[0][j]))));
    along.map(|it| measure(&it)).fold(f64::MIN, f64::max)
}

/// Two tangents of a level curve of `first cos(q1) + second cos(q1 + q2)`. They meet so near it that a rounded corner
/// crosses it.
fn skirting(first: f64, second: f64) -> [[f64; 2]; 3] {
    let level = first * 0.7_f64.cos() + second * 0.7_f64.cos();
    let tangent = |a: f64| {
        let b = ((level - first * a.cos()) / second).acos();
        (a, b, -first * a.sin() / (second * b.sin()))
    };
    let [(a, b, slope), (c, d, other)] = [0.69, 0.71].map(tangent);
    let meeting = (d - b + slope * a - other * c) / (slope - other);
    let points = [(a - 0.2, b - 0.2 * slope), (meeting, b + slope * (meeting - a)), (c + 0.1, d + 0.1 * other)];
    points.map(|(shoulder, forearm)| [shoulder, forearm - shoulder])
}

#[test]
fn a_rounded_corner_keeps_a_pose_constraint() {
    let (rows, reach) = (skirting(1.0, 1.0), |it: &[f64]| it[0].cos() + (it[0] + it[1]).cos());
    let scene = |high: f64| {
        let within = format!("[[constraints]]\nlink = \"arm\"\nx = [0.0, {}]\ntolerance = 1e-4", high - 1e-4);
        planned(&arm(rows[0], rows[2], "", &within), json!(rows))
    };
    let limit = greatest_on(&rows, reach) + 1e-5;
    assert!(greatest(&scene(3.0), reach) > limit);
    assert!(greatest(&scene(limit), reach) <= limit);
}

#[test]
fn a_rounded_corner_keeps_a_torque_limit() {
    let (rows, torque) = (skirting(5.5, 4.0), |it: &[f64]| 9.81 * (5.5 * it[0].cos() + 4.0 * (it[0] + it[1]).cos()));
    let scene =
        |limit: f64| planned(&arm(rows[0], rows[2], &format!("torque_limits = [{limit}, 99.0]"), ""), json!(rows));
    let limit = greatest_on(&rows, torque) + 1e-3;
    assert!(greatest(&scene(999.0), torque) > limit);
    assert!(greatest(&scene(limit), torque) <= limit);
    scene(limit)
        .run("trajectory scene.toml plan.json -o out.csv")
        .exits(0)
        .says(&["peak torques, with the full dynamics"]);
}

#[test]
fn a_load_that_cannot_be_lifted_does_not_cut_the_corner_between_two_surfaces() {
    let rise = |run: f64| run * 0.0008;
    let rows = json!([[-900.0, 0.1], [0.0, 0.1], [900.0, 0.1 + rise(900.0)]]);
    let scene = |limit: f64| {
        let folder = crane(&format!("torque_limits = [50.0, {limit}]"));
        let ramp = format!("[[-999.0, 0.0], [0.0, 0.0]]\n[[surfaces]]\nends = [[0.0, 0.0], [999.0, {}]]", rise(999.0));
        folder.edit("scene.toml", "[[-1.0, 0.0], [3.0, 0.0]]", &format!("{ramp}\nname = \"ramp\""));
        folder.edit("scene.toml", "[[-5.0, 5.0], [-5.0, 5.0]]", "[[-999.0, 999.0], [-5.0, 5.0]]");
        folder.edit("scene.toml", "[0.0, 0.1]", &rows[0].to_string());
        folder.edit("scene.toml", "[2.0, 1.1]", &rows[2].to_string());
        planned(&folder.read("scene.toml"), rows.clone())
    };
    let height = |it: &[f64]| it[1] - 0.1 - rise(it[0].max(0.0));
    assert!(greatest(&scene(999.0), height) > 0.001);
    assert!(greatest(&scene(50.0), height) <= 0.001001);
}

#[test]
fn torques_are_reported_with_the_help_of_a_surface() {
    for limits in ["", "torque_limits = [50.0, 120.0]"] {
        let torques = &crane(limits).run("check scene.toml plan.json --torques --json").exits(0).json()["torques"];
        assert_eq!(torques["surfaces"], json!([["floor"], ["floor"], []]));
        assert_eq!(torques["limits"][1], if limits.is_empty() { Value::Null } else { json!(120.0) });
        assert_near(number(&torques["values"][1][1]), 9.81, 1e-12);
        assert_near(number(&torques["values"][2][1]), 9.81 * 11.0, 1e-12);
    }
    crane("").run("check scene.toml plan.json --torques").exits(0).says(&["9.81  on floor", "107.9", "none"]);
    let stretched = Folder::with_scene(&arm([0.0, 0.0], [1.0, 0.0], "", ""));
    let at_start = &stretched.run("check scene.toml --torques --json").exits(0).json()["torques"]["values"][0];
    assert_near(number(&at_start[0]), 9.81 * 9.5, 1e-12);
    assert_near(number(&at_start[1]), 9.81 * 4.0, 1e-12);
}

#[test]
fn torque_limits_come_from_a_urdf() {
    let robot = json!({
        "kind": "urdf", "urdf": "arm.urdf", "self_collision": false, "torque_limits": "urdf",
        "start": vec![0; 7], "goal": { "joints": vec![0.1; 7] },
    });
    let (folder, urdf) = (Folder::new(), std::fs::read_to_string(project_file("models/arm-7.urdf")).unwrap());
    folder.write("scene.json", json!({ "format": 1, "robots": [robot] }).to_string());
    folder.write("arm.urdf", urdf.replace("effort=\"12\"", "effort=\"0\""));
    let outcome = folder.run("check scene.json --torques --json").exits(0).says(&["no torque limit: wrist_roll"]);
    assert_eq!(outcome.json()["torques"]["limits"], json!([120.0, 120.0, 60.0, 60.0, 25.0, 25.0, null]));
    folder.write("arm.urdf", urdf.replace("effort=\"", "effort=\"-"));
    folder.run("check scene.json").exits(2).says(&["torque_limits", "positive `effort`"]);
    crane("torque_limits = \"urdf\"").run("check scene.toml").exits(2).says(&["torque_limits", "has no URDF"]);
    crane("torque_limits = \"urfd\"").run("check scene.toml").exits(2).says(&["torque_limits", "or \"urdf\""]);
}

#[test]
fn pictures_tell_sliding_from_lifting() {
    let folder = crane("");
    for (file, marks) in [("a.svg", ["class=\"slid\"", "class=\"lifted\""]), ("a.html", ["ing\":true", "ing\":false"])]
    {
        folder.run(&format!("view scene.toml plan.json -o {file}")).exits(0);
        let picture = folder.read(file);
        assert!(marks.iter().all(|mark| picture.contains(mark)));
        let [slid, lifted] =
            ["crate slides on floor", "crate is lifted from floor"].map(|it| picture.find(it).unwrap());
        assert!(slid < lifted);
    }
}

#[test]
fn two_tips_share_a_weight_by_the_law_of_the_lever() {
    let holder = |name: &str, x: f64| json!({ "name": name, "kind": "point", "limits": [[-5, 5], [-5, 5]], "start": [x, 0], "torque_limits": [99, 99] });
    // Each robot has 1 kg of its own, and the bar's 4 kg are at x = 0.
    for ([left, right], masses, exit) in [([-0.2, 0.6], [4.0, 2.0], 0), ([0.4, 0.6], [13.0, -7.0], 1)] {
        let scene = json!({
            "format": 1, "robots": [holder("left", left), holder("right", right)],
            "objects": [{ "name": "bar", "radius": 0.02, "length": 1.2, "mass": 4, "start": [0, 0, 0], "goal": [0, 1, 0] }],
            "grasps": [{ "object": "bar", "ends": ["left", "right"], "points": [[left, 0], [right, 0]] }],
        });
        let rows = json!([[left, 0, right, 0], [left, 1, right, 1]]);
        let folder = Folder::new();
        folder.write("scene.json", scene.to_string());
        let plan = json!({ "times": [0, 1], "positions": rows, "objects": [{ "name": "bar", "poses": [[0, 0, 0], [0, 1, 0]] }] });
        folder.write("plan.json", plan.to_string());
        let torques = &folder.run("check scene.json plan.json --torques --json").exits(exit).json()["torques"];
        assert_near(number(&torques["values"][0][1]), 9.81 * masses[0], 1e-9);
        assert_near(number(&torques["values"][0][3]), 9.81 * masses[1], 1e-9);
    }
}
