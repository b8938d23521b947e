//! `wayproof check` on plans written by hand.

use serde_json::json;

use crate::support::{Folder, Outcome, number, scene_text};

fn check(scene: &str, plan: serde_json::Value) -> Outcome {
    let folder = Folder::with_scene(scene);
    folder.write("plan.json", plan.to_string());
    folder.run("check scene.toml plan.json --json")
}

fn swing(keys: &str) -> String {
    format!(
        "format = 1\n[[robots]]\nname = \"arm\"\nkind = \"planar-arm\"\nlengths = [1, 1]\n\
        limits = [[-1, 2], [-1, 1]]\nstart = [0, 0]\ngoal = {{ joints = [1, 0] }}\n{keys}"
    )
}

fn straight() -> serde_json::Value {
    json!({ "times": [0, 1], "positions": [[0, 0], [1, 0]] })
}

#[test]
fn a_swing_through_the_blade_is_rejected() {
    let outcome = check(&scene_text("blade-2"), json!({ "times": [0, 1], "positions": [[0, 0.2], [2.6, 0.2]] }));
    let report = outcome.exits(1).says(&["link 2 of arm overlaps obstacle", "blade", "at t=0."]).json();
    assert_eq!(report["valid"], false);
    assert!(number(&report["min_clearance"]) < 0.0);
}

#[test]
fn a_hair_between_any_two_samples_is_found_and_a_graze_is_accepted() {
    let peg = |distance: f64| {
        let center = [distance * 0.637_f64.cos(), distance * 0.637_f64.sin()];
        swing(&format!("[[obstacles]]\ncircle = {{ center = {center:?}, radius = 1e-7 }}"))
    };
    check(&peg(1.9999), straight()).exits(1).says(&["t=0.637"]);
    check(&peg(2.0), straight()).exits(1);
    let report = check(&peg(2.0 + 2e-7), straight()).exits(0).json();
    assert!((0.0..1e-6).contains(&number(&report["min_clearance"])));
}

#[test]
fn each_broken_rule_is_named_with_its_time_and_amount() {
    let through = |middle: [f64; 2]| json!({ "times": [0, 0.5, 1], "positions": [[0, 0], middle, [1, 0]] });
    check(&swing(""), through([0.5, 1.25])).exits(1).says(&["joint arm/2 passes its upper limit 1 by 0.25 at t=0.5"]);
    check(&swing("[motion]\nmax_speed = 1.5"), straight()).exits(1).says(&["the tip of arm moves at 2", "0.5 above"]);
    check(&swing("[motion]\nduration = 2"), straight()).exits(1).says(&["lasts 1"]);
    let wall = "[[obstacles]]\nbox = { center = [3, 0], size = [1, 1] }\n[motion]\nclearance = 0.75";
    check(&swing(wall), straight()).exits(1).says(&["0.25 short of the clearance 0.75 at t=0"]);
    check(&swing(""), json!({ "times": [0, 1], "positions": [[0.1, 0], [1, 0.2]] }))
        .exits(1)
        .says(&["arm/1 misses its start by 0.1", "arm/2 misses its goal by 0.2"]);
    check(&swing(""), json!({ "times": [0, 1, 1], "positions": [[0, 0], [1, 0], [1, 0]] })).exits(1).says(&["rise"]);
}

#[test]
fn an_arm_may_not_pass_through_itself_unless_the_scene_allows_it() {
    let scene = "format = 1\n[[robots]]\nkind = \"planar-arm\"\nlengths = [1, 0.5, 1]\nstart = [0, 0, 0]\n\
        goal = { joints = [0, 0, 0] }\n";
    let curl = json!({ "times": [0, 0.5, 1], "positions": [[0, 0, 0], [0, 2.3, 2.3], [0, 0, 0]] });
    check(scene, curl.clone()).exits(1).says(&["link 3 of robot", "link 1 of robot"]);
    check(&format!("{scene}self_collision = false"), curl).exits(0);
}

#[test]
fn columns_follow_joint_names() {
    let swapped = json!({ "joint_names": ["arm/2", "arm/1"], "times": [0, 1], "positions": [[0, 0], [0, 1]] });
    assert!((number(&check(&swing(""), swapped).exits(0).json()["cost"]) - 1.25).abs() < 1e-9);
}

#[test]
fn a_plan_that_does_not_fit_the_scene_is_bad_input() {
    let plans = [
        (json!({ "times": [0, 1], "positions": [[0], [1]] }), "has 1 values"),
        (json!({ "times": [0], "positions": [[0, 0], [1, 0]] }), "1 times for 2 rows"),
        (json!({ "positions": [[0, 0], [1, 0]] }), "missing key `times`"),
        (json!({ "joint_names": ["a", "b"], "times": [0, 1], "positions": [[0, 0], [1, 0]] }), "arm/1"),
        (json!({ "format": 2, "times": [0, 1], "positions": [[0, 0], [1, 0]] }), "unknown format"),
    ];
    for (plan, cause) in plans {
        check(&swing(""), plan).exits(2).says(&["plan.json:1:", cause]);
    }
}
