//! The objectives `time` and `length`, on scenes whose answers are known.

use crate::support::{Folder, assert_near, number, scene_text};

const ROUND_A_BOX: &str = "format = 1\n[[robots]]\nkind = \"point\"\nlimits = [[-9, 9], [-9, 9]]\nstart = [-5, 0]\n\
    goal = { joints = [5, 0] }\n[[obstacles]]\nbox = { center = [0, 0], size = [2, 6] }\n[motion]\nmax_speed = 2";

#[track_caller]
fn assert_solves_to(scene: &str, objective: &str, exact: f64) {
    let folder = Folder::with_scene(scene);
    let plan = folder.solve(&format!("scene.toml --objective {objective} -o plan.json"), 300);
    assert_near(number(&plan["cost"]), exact, 2e-4);
    assert!((0.85 * exact..=exact).contains(&number(&plan["lower_bound"])), "{}", plan["lower_bound"]);
    assert_eq!(folder.run("check scene.toml plan.json --json").exits(0).json()["cost"], plan["cost"]);
}

#[test]
fn a_point_takes_the_shortest_way_and_at_full_speed_half_as_long() {
    assert_solves_to(ROUND_A_BOX, "length", 12.0);
    assert_solves_to(ROUND_A_BOX, "time", 6.0);
}

#[test]
fn an_arm_goes_straight_in_joint_space_and_its_slowest_joint_sets_the_time() {
    let arm = "format = 1\n[[robots]]\nkind = \"planar-arm\"\nlengths = [1, 1]\nvelocity_limits = [2, 0.5]\n\
        start = [0, 0]\ngoal = { joints = [2.4, -5.283185307179586] }";
    assert_solves_to(arm, "length", 2.6);
    assert_solves_to(arm, "time", 2.0);
    let folder = Folder::with_scene(arm);
    folder.write("plan.json", r#"{"objective": "time", "times": [0, 1], "positions": [[0, 0], [2.4, 1]]}"#);
    folder
        .run("check scene.toml plan.json")
        .exits(1)
        .says(&["robot/2 moves at 1 at t=0, which is 0.5 above its velocity"]);
}

#[test]
fn time_without_a_speed_limit_is_bad_input() {
    let post = scene_text("post-2");
    Folder::with_scene(&post)
        .run("solve scene.toml --objective time")
        .exits(2)
        .says(&["needs a speed limit", "max_speed"]);
    Folder::with_scene(&(post + "[motion]\nobjective = \"time\""))
        .run("solve scene.toml")
        .exits(2)
        .says(&["scene.toml:17:"]);
}
