//! Torque limits on smooth motions, under the full dynamics.

use serde_json::{Value, json};

use crate::constraint_output::crane;
use crate::support::{Folder, assert_near, number};

/// Cubics that rest at each row, a second apart. Each begins with an acceleration of six times its change.
fn resting_at(rows: Value) -> Value {
    let count = rows.as_array().unwrap().len();
    let (times, velocities) = (Vec::from_iter(0..count), vec![[0, 0]; count]);
    json!({ "interpolation": "cubic", "times": times, "positions": rows, "velocities": velocities })
}

fn sliding_crane(limits: [f64; 2]) -> Folder {
    let folder = crane(&format!("torque_limits = {limits:?}"));
    folder.edit("scene.toml", "[2.0, 1.1]", "[2.0, 0.1]");
    folder.write("plan.json", resting_at(json!([[0.0, 0.1], [2.0, 0.1]])).to_string());
    folder
}

/// The crane and its crate have 11 kg, and accelerate at 12 m/s². The crane alone weighs 9.81 N.
#[test]
fn a_surface_bears_the_weight_of_a_load_but_not_its_inertia() {
    let folder = sliding_crane([133.0, 10.0]);
    let report = folder.run("check scene.toml plan.json --json --torques").exits(0).json();
    for (joint, peak) in [132.0, 9.81].into_iter().enumerate() {
        assert_near(number(&report["peak_torques"][joint]["torque"]), peak, 1e-9);
        assert_near(number(&report["torques"]["peaks"][joint]), peak, 1e-9);
        assert_near(number(&report["torques"]["dynamic"][0][joint]), peak, 1e-9);
    }
    folder.run("check scene.toml plan.json").exits(0).says(&["peak torques, with the full dynamics", "98.10% of 10"]);
}

#[test]
fn a_motion_that_is_too_brisk_for_a_motor_is_refused_with_its_peak() {
    let folder = sliding_crane([130.0, 10.0]);
    folder.run("check scene.toml plan.json").exits(1).says(&["needs a force of 132", "above its limit 130"]);
    let violations = &folder.run("check scene.toml plan.json --json").json()["violations"];
    assert_eq!((violations.as_array().unwrap().len(), &violations[0]["kind"]), (1, &json!("torque-limit")));
    assert_near(number(&violations[0]["amount"]), 2.0, 1e-9);
}

/// Holding the crate takes 108 N, and lifting it so briskly up to 174 N.
#[test]
fn a_surface_does_not_help_once_the_load_is_off_it() {
    for (limit, code) in [(174.0, 0), (170.0, 1)] {
        let folder = crane(&format!("torque_limits = [133.0, {limit:?}]"));
        folder.write("plan.json", resting_at(json!([[0.0, 0.1], [2.0, 0.1], [2.0, 1.1]])).to_string());
        folder.run("check scene.toml plan.json").exits(code);
    }
}

#[test]
fn a_carried_object_adds_its_inertia() {
    let folder = Folder::with_scene(
        r#"format = 1
        robots = [{ name = "cart", kind = "point", limits = [[-5, 5], [-5, 5]], start = [0, 0], torque_limits = [99, 99] }]
        objects = [{ name = "disc", radius = 0.1, mass = 3, start = [0, 0], goal = [2, 0] }]
        grasps = [{ object = "disc", tip = "cart" }]"#,
    );
    let mut plan = resting_at(json!([[0, 0], [2, 0]]));
    plan["objects"] = json!([{ "name": "disc", "poses": [[0, 0], [2, 0]] }]);
    folder.write("plan.json", plan.to_string());
    let report = folder.run("check scene.toml plan.json --json").exits(0).json();
    assert_near(number(&report["peak_torques"][0]["torque"]), 4.0 * 12.0, 1e-9);
    assert_near(number(&report["peak_torques"][1]["torque"]), 4.0 * 9.81, 1e-9);
}
