//! Alternative goals, goals for several links, and tolerances for each axis.

use serde_json::Value;

use crate::support::{Folder, NO_DEADLINE, number};

const DOWN: &str = "orientation = { pitch = 3.141592653589793 }";

fn point(goal: &str, rest: &str) -> Folder {
    let robot = "format = 1\n[[robots]]\nkind = 'point'\nlimits = [[-5, 5], [-5, 5]]\nstart = [0, 0]";
    Folder::with_scene(&format!("{robot}\ngoal = {goal}\n[motion]\nobjective = 'length'\n{rest}"))
}

#[track_caller]
fn assert_brackets(plan: &Value, optimum: f64) {
    let (bound, cost) = (number(&plan["lower_bound"]), number(&plan["cost"]));
    assert!(
        0.97 * optimum <= bound && bound <= optimum && optimum <= cost + 1e-6 && cost <= 1.01 * optimum,
        "{bound} {cost}"
    );
}

fn last_pose(folder: &Folder, link: &str) -> Value {
    let report = folder.run("check scene.toml plan.json --json --poses").exits(0).json();
    report["poses"].as_array().unwrap().last().unwrap()[link].clone()
}

#[test]
fn the_cheapest_alternative_wins_and_the_bound_covers_all() {
    let goal = "{ any = [{ joints = [4, 0] }, { joints = [0, 1] }, { tip = [-2, 0] }, { joints = [0, -3] }] }";
    let folder = point(goal, "[[obstacles]]\nname = 'peg'\ncircle = { center = [0, 1], radius = 0.2 }");
    let plan = folder.solve("scene.toml -o plan.json", 600);
    assert_brackets(&plan, 2.0);
    assert_eq!(plan["goal_index"], 2);
    assert!(plan["notes"][0].as_str().unwrap().contains("alternative goal 1 cannot be met"));
    assert_eq!(folder.run("check scene.toml plan.json --json").exits(0).json()["goal_index"], 2);
    for planner in ["cbirrt", "vdp", "pvdp", "reactive"] {
        assert_ne!(folder.solve(&format!("scene.toml --planner {planner}"), 3000)["goal_index"], 1);
    }
    let model = folder.run("export scene.toml -o model.lp --steps 2 --solve --json --time-limit 3600").exits(0).json();
    assert!((0.5..=2.0).contains(&number(&model["lower_bound"])));
}

#[test]
fn alternatives_are_infeasible_only_if_each_is() {
    point("{ any = [{ joints = [6, 0] }, { tip = [0, 9] }] }", "")
        .run("solve scene.toml")
        .exits(1)
        .says(&["goal 0", "goal 1"]);
    let wall = "[[obstacles]]\nname = 'wall'\nbox = { center = [1, 0], size = [0.5, 12] }";
    let solve = format!("solve scene.toml --max-iterations 500 {NO_DEADLINE}");
    point("{ any = [{ joints = [2, 0] }, { tip = [3, 3] }] }", wall).run(&solve).exits(1).says(&["wall"]);
    assert_brackets(&point("{ any = [{ joints = [2, 0] }, { tip = [-3, 4] }] }", wall).solve("scene.toml", 3000), 5.0);
}

#[test]
fn boxes_and_joint_ranges_are_met_at_their_nearest_points() {
    assert_brackets(&point("{ tip = [4, 4], tolerance = [1, 0] }", "").solve("scene.toml", 600), 5.0);
    assert_brackets(&point("{ joints = [4, 4], tolerance = [1, 0] }", "").solve("scene.toml", 600), 5.0);
    let slanted = "{ tip = [4, 0], tolerance = [9, 0], tolerance_axes = { yaw = 0.7853981633974483 } }";
    assert_brackets(&point(slanted, "").solve("scene.toml", 600), 8.0_f64.sqrt());
}

#[test]
fn a_tool_may_point_down_at_any_yaw() {
    for parameterization in ["rotation-vector", "xyz-euler-angles"] {
        let tolerance = format!("angle_tolerance = [0, 0, 3.15], parameterization = '{parameterization}'");
        let folder = Folder::with_arm(&format!(
            "joints = ['j1', 'j2', 'j3', 'j5']\ngoal = {{ link = 'tool', tip = [0.3, 0.3, 0.4], {DOWN}, {tolerance} }}"
        ));
        folder.edit("scene.toml", "0, 1.3416, 0]", "1.3416]");
        folder.solve("scene.toml -o plan.json", 30);
        let rotation = &last_pose(&folder, "tool")["rotation"];
        assert!(number(&rotation[2][2]) < -1.0 + 1e-9 && number(&rotation[0][1]).abs() > 0.5);
    }
}

#[test]
fn all_puts_two_hands_of_one_robot_on_their_targets() {
    let folder = Folder::with_scene(
        "format = 1\n[[robots]]\nname = 'r'\nkind = 'tree'\nstart = [0, 0.8, -0.8]\n\
         links = [{ name = 'trunk', length = 1 }, { name = 'left', length = 1 }, { name = 'right', parent = 'trunk', length = 1 }]\n\
         goal = { all = [{ link = 'left', tip = [-1, 1] }, { any = [{ link = 'right', tip = [9, 9] }, { link = 'right', tip = [1, 1] }] }] }",
    );
    assert_eq!(folder.solve("scene.toml -o plan.json", 60)["goal_index"], 1);
    for (link, direction) in [("r/left", -1.0), ("r/right", 1.0)] {
        assert!((number(&last_pose(&folder, link)["rotation"][0][0]) - direction).abs() < 1e-6);
    }
}

#[test]
fn a_pose_is_met_in_the_winding_nearest_the_start() {
    let folder = Folder::with_arm(&format!("goal = {{ link = 'tool', tip = [0.3, 0.3, 0.4], {DOWN} }}"));
    folder.write(
        "six-joints.urdf",
        folder.read("six-joints.urdf").replace(r#"lower="-3" upper="3""#, r#"lower="-6.28" upper="6.28""#),
    );
    for seed in 0..3 {
        let plan = folder.solve(&format!("scene.toml --objective length --seed {seed}"), 32);
        assert!(number(&plan["cost"]) < 2.2, "{}", plan["cost"]);
    }
}

#[test]
fn a_failure_names_the_nearest_miss_or_the_collision_and_not_the_time_limit() {
    let folder = Folder::with_arm(
        "joints = ['j1', 'j2', 'j3', 'j5', 'j6']\ngoal = { link = 'tool', tip = [0.3, 0.3, 0.4], orientation = { roll = 3.14 } }",
    );
    folder.edit("scene.toml", "0, 1.3416, 0]", "1.3416, 0]");
    let outcome = folder.run(&format!("solve scene.toml --planner cbirrt --max-iterations 1 {NO_DEADLINE}"));
    assert!(!outcome.exits(3).says(&["nearest miss", "angle_tolerance"]).stdout.contains("raise --"));
    // Given a turn, the proof settles it.
    folder.run(&format!("solve scene.toml {NO_DEADLINE}")).exits(1).says(&["out of reach"]);

    let obstacle = "[[obstacles]]\nname = 'crate'\nbox = { center = [0.46, 0, 0.45], size = [0.1, 0.1, 0.3] }";
    for goal in [format!("tip = [0.46, 0, 0.45], {DOWN}"), "tip = [0.46, 0, 0.45]".into()] {
        Folder::with_arm(&format!("goal = {{ {goal} }}\n{obstacle}"))
            .run("solve scene.toml")
            .exits(1)
            .says(&["link l", "crate"]);
    }
}

#[test]
fn a_malformed_goal_is_bad_input() {
    for (goal, cause) in [
        ("{ any = [] }", "no goal"),
        ("{ all = [{ joints = [1, 1] }, { joints = [1, 1.0000001] }] }", "two different goals"),
        ("{ all = [{ joints = [1, 1] }], keyframes = [{ time = 0 }] }", "can move"),
        ("{ joints = { 1 = 1 }, tolerance = { 2 = 0.1 } }", "no goal"),
        ("{ any = [{ tip = [1, 1] }], tip = [1, 1] }", "exactly one"),
        ("{ any = [{ tip = [1, 1], tolerance = [1, -1] }] }", "negative"),
        ("{ tip = [1, 1], tolerance = [1] }", "needs 2"),
        ("{ tip = [1, 1], tolerance = 1, tolerance_axes = { yaw = 1 } }", "for each axis"),
        ("{ all = [{ tip = [1, 1], on = 'belt' }] }", "whole goal"),
    ] {
        point(goal, "").run("check scene.toml").exits(2).says(&["scene.toml:6", cause]);
    }
}
