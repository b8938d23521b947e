//! The optimal planner, its proofs and `export` under pose constraints, torque limits and sliding.

use serde_json::{Value, json};

use crate::support::{Folder, NO_DEADLINE, assert_near, number, project_file, scene_text};

/// The cost of a plan that `check` accepts, and a bound under it. A bound above it would be reported as zero.
#[track_caller]
fn cost_and_bound(folder: &Folder, flags: &str, iterations: u64) -> [f64; 2] {
    let plan = folder.solve(&format!("scene.toml -o plan.json {flags}"), iterations);
    folder.run("check scene.toml plan.json").exits(0);
    let [cost, bound] = [&plan["cost"], &plan["lower_bound"]].map(number);
    assert!(0.0 < bound && bound <= cost, "{bound} does not bound {cost}");
    [cost, bound]
}

fn shipped(name: &str) -> Folder {
    let models = project_file("models").display().to_string();
    Folder::with_scene(&scene_text(&format!("constrained/{name}")).replace("../../models", &models))
}

fn exported(folder: &Folder, flags: &str) -> Value {
    folder.run(&format!("export scene.toml -o model.lp --solve --json {NO_DEADLINE} {flags}")).exits(0).json()
}

/// The way over the block is 2 + 2 √1.25 long, and the way under it 2 + 2 √5.
fn block(constraint: &str) -> Folder {
    Folder::with_scene(&format!(
        r#"
        format = 1
        [[robots]]
        name = "dot"
        kind = "point"
        limits = [[-3.0, 3.0], [-3.0, 3.0]]
        start = [-2.0, 0.0]
        goal = {{ joints = [2.0, 0.0] }}
        [[obstacles]]
        box = {{ center = [0.0, -0.75], size = [2.0, 2.5] }}
        [motion]
        objective = "length"
        {constraint}
        "#
    ))
}

const CEILING: &str = "[[constraints]]\nname = \"ceiling\"\nlink = \"dot\"\ny = [-3.0, 0.2]";

/// Links of 1 kg, each 1 long.
fn arm(start: &str, goal: &str, more_of_robot: &str, rest: &str) -> Folder {
    Folder::with_scene(&format!(
        r#"
        format = 1
        [[robots]]
        name = "arm"
        kind = "planar-arm"
        lengths = [1.0, 1.0]
        masses = [1.0, 1.0]
        limits = [[-1.6, 1.6], [-2.8, 2.8]]
        start = {start}
        goal = {goal}
        {more_of_robot}
        {rest}
        "#
    ))
}

#[test]
fn a_box_raises_the_bound_above_the_best_motion_without_it() {
    let [free, _] = cost_and_bound(&block(""), "", 100);
    let [cost, bound] = cost_and_bound(&block(CEILING), "", 600);
    assert_near(free, 2.0 + 2.0 * 1.25_f64.sqrt(), 1e-3);
    assert_near(cost, 2.0 + 2.0 * 5.0_f64.sqrt(), 1e-3);
    assert!(bound > 1.3 * free, "{bound}");
}

#[test]
fn the_bound_holds_for_a_motion_that_uses_up_the_tolerance() {
    let folder = block(&format!("{CEILING}\ntolerance = 0.31"));
    let positions = [[-2.0, 0.0], [-1.0, 0.505], [1.0, 0.505], [2.0, 0.0]];
    folder.write("over.json", json!({ "times": [0, 1, 2, 3], "positions": positions }).to_string());
    let over = number(&folder.run("check scene.toml over.json --json").exits(0).json()["cost"]);
    assert!(cost_and_bound(&folder, "", 600)[1] <= over);
}

#[test]
fn a_torque_limit_raises_the_bound_above_the_best_motion_without_it() {
    // Stretched out level, the shoulder would need 2 * 9.81.
    let swing = |limits: &str| arm("[-1.2, 0.0]", "{ joints = [1.2, 0.0] }", limits, "");
    let [free, _] = cost_and_bound(&swing(""), "--objective length", 50);
    let [_, bound] = cost_and_bound(&swing("torque_limits = [16.0, 16.0]"), "--objective length", 1500);
    assert!(bound > 1.1 * free, "{bound} against {free}");
}

#[test]
fn a_tilt_limit_raises_the_bound_above_the_best_motion_without_it() {
    // The short way is over the box, and the limit leaves only the way under it.
    let scene = |constraint: &str| {
        Folder::with_scene(&format!(
            r#"
            format = 1
            [[robots]]
            name = "wrist"
            kind = "tree"
            links = [{{ joint = "spherical", length = 1.0, radius = 0.02 }}]
            start = [-0.8, 0.0, 0.0]
            goal = {{ joints = [0.8, 0.0, 0.0] }}
            [[obstacles]]
            box = {{ center = [0.9, 0.0, -0.3], size = [0.6, 0.4, 0.8] }}
            {constraint}
            "#
        ))
    };
    let [free, _] = cost_and_bound(&scene(""), "--objective length", 50);
    let [_, bound] =
        cost_and_bound(&scene("[[constraints]]\nlink = \"wrist\"\npitch = [-0.05, 1.2]"), "--objective length", 600);
    assert!(bound > free, "{bound} against {free}");
}

#[test]
fn surfaces_are_alternatives() {
    // The crate is too heavy to lift, and neither floor reaches both ends.
    let folder = Folder::with_scene(
        r#"
        format = 1
        [[robots]]
        name = "crane"
        kind = "point"
        limits = [[-1.0, 4.0], [-1.0, 4.0]]
        torque_limits = [100.0, 50.0]
        start = [0.0, 0.1]
        goal = { joints = [3.0, 0.1] }
        [[robots.attached]]
        name = "crate"
        link = "crane"
        mass = 10.0
        shapes = [{ box = { center = [0.0, 0.0], size = [0.2, 0.2] } }]
        faces = [{ normal = [1.0, 0.0] }, { normal = [0.0, -1.0] }]
        [[surfaces]]
        ends = [[-0.5, 0.0], [2.0, 0.0]]
        [[surfaces]]
        ends = [[1.0, 0.0], [3.5, 0.0]]
        [[surfaces]]
        ends = [[0.0, 2.0], [3.0, 2.0]]
        [motion]
        objective = "length"
        "#,
    );
    cost_and_bound(&folder, "", 100).into_iter().for_each(|it| assert_near(it, 3.0, 0.01));
    assert_near(number(&exported(&folder, "--steps 6")["cost"]), 3.0, 0.01);
    assert!(folder.read("model.lp").contains("bear_t1_a1_lifted"));

    // No step can cross a gap between the floors.
    folder.edit("scene.toml", "[2.0, 0.0]]", "[0.5, 0.0]]");
    folder
        .run(&format!("solve scene.toml --max-iterations 500 {NO_DEADLINE}"))
        .exits(1)
        .says(&["passes a torque limit"]);
}

#[test]
fn a_heavy_load_is_slid_under_every_objective_and_no_dearer_than_by_cbirrt() {
    let folder = shipped("lift-3");
    folder.edit("scene.toml", "[motion]", "[motion]\nmax_speed = 2.0");
    for objective in ["energy", "time", "length"] {
        let flags = format!("--objective {objective}");
        let sampled = number(&folder.solve(&format!("scene.toml --planner cbirrt {flags}"), 1000)["cost"]);
        let plan = folder.solve(&format!("scene.toml {flags}"), 60);
        assert!(0.0 < number(&plan["lower_bound"]) && number(&plan["cost"]) < sampled, "{objective}");
    }
}

#[test]
fn the_pitcher_gets_a_bound_and_a_plan_cheaper_than_that_of_cbirrt() {
    let folder = shipped("pitcher");
    let sampled = folder.solve("scene.toml --planner cbirrt --seed 1", 2000);
    let iterations = sampled["stats"]["iterations"].as_u64().unwrap();
    let [cost, _] = cost_and_bound(&folder, "--seed 1", 2 * iterations + 2);
    assert!(cost < number(&sampled["cost"]), "{cost} against {}", sampled["cost"]);
}

#[test]
fn an_exported_model_holds_the_constraints_and_milp_refuses_them() {
    let optimum = |folder: &Folder, form: &str| number(&exported(folder, &format!("--steps 4 --form {form}"))["cost"]);
    for form in ["miqcp", "milp"] {
        let (free, bounded) = (block(""), block(CEILING));
        assert!(optimum(&free, form) + 0.5 < optimum(&bounded, form));
        assert!(optimum(&bounded, form) <= 2.0 + 2.0 * 5.0_f64.sqrt());
        assert!(bounded.read("model.lp").contains("keep_y_t1_c1_ceiling_high:"));
    }
    block(CEILING).run("solve scene.toml --planner milp").exits(2);
}

#[test]
fn a_goal_in_the_workspace_that_breaks_a_constraint_says_which_and_by_how_much() {
    let limited = format!("solve scene.toml --max-iterations 200 {NO_DEADLINE}");
    let low = |link: &str| format!("[[constraints]]\nname = \"low\"\nlink = \"{link}\"\ny = [-2.0, 0.25]");
    arm("[0.0, 0.0]", "{ tip = [1.0, 1.0] }", "", &low("arm"))
        .run(&limited)
        .exits(1)
        .says(&["at the goal", "constraint \"low\" by 0.75: its y"]);
    for planner in ["optimal", "cbirrt"] {
        // The elbow is at a height of 0.448 at least.
        arm("[0.0, 0.0]", "{ tip = [1.2, 1.4] }", "", &low("1"))
            .run(&format!("{limited} --planner {planner}"))
            .exits(1)
            .says(&["no configuration", "constraint \"low\" by 0.19"]);
        arm("[1.5, 0.0]", "{ tip = [1.9, 0.0] }", "torque_limits = [10.0, 10.0]", "")
            .run(&format!("{limited} --planner {planner}"))
            .exits(1)
            .says(&["no configuration", "joint arm/1 needs a torque of 18.6", "above its limit 10"]);
    }
}

#[test]
fn a_constraint_that_cuts_the_way_is_named() {
    // The elbow cannot flip without stretching the arm, whose tip would then leave the box.
    let near = "[[constraints]]\nname = \"near\"\nlink = \"arm\"\nx = [0.0, 1.5]\ny = [-0.5, 0.5]";
    arm("[-1.0, 2.0]", "{ joints = [1.0, -2.0] }", "", near)
        .run(&format!("solve scene.toml --max-iterations 200 {NO_DEADLINE}"))
        .exits(1)
        .says(&["the way is blocked", "breaks constraint \"near\""]);
}
