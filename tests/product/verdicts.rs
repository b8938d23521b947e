//! Scenes that tempt a false verdict.

use serde_json::json;

use crate::support::{Folder, NO_DEADLINE, assert_near, number};

fn point(keys: &str) -> Folder {
    Folder::with_scene(&format!("format = 1\n[[robots]]\nkind = 'point'\n{keys}"))
}

#[test]
fn a_double_sided_bin_is_open_and_a_double_sided_box_is_solid() {
    let folder = Folder::with_case("double-sided-bin");
    assert_near(number(&folder.run("check scene.toml plan.json --json").exits(0).json()["min_clearance"]), 0.4, 0.05);
    folder.solve("scene.toml --first", 50);

    let corners = (0..8).map(|bits| format!("v {} {} {}\n", (bits & 1) * 2 - 1, (bits & 2) - 1, (bits & 4) / 4));
    let quads = [[1, 3, 4, 2], [5, 6, 8, 7], [1, 2, 6, 5], [3, 7, 8, 4], [1, 5, 7, 3], [2, 4, 8, 6]];
    let faces = quads.map(|[a, b, c, d]| format!("f {a} {b} {c} {d}\nf {d} {c} {b} {a}\n"));
    folder.write("bin.obj", corners.chain(faces).collect::<String>());
    folder.run("check scene.toml").exits(1).says(&["at the goal", "hollow = true"]);
}

#[test]
fn a_wrong_depth_from_the_collision_library_proves_nothing() {
    let folder = Folder::with_case("epa-cells-infeasible");
    folder.run("check scene.toml plan.json").exits(0);
    assert_near(number(&folder.solve("scene.toml", 300)["cost"]), 0.6029, 0.02);
}

#[test]
fn rounding_at_a_limit_or_an_end_opens_no_way_that_a_proof_rules_out() {
    let folder = Folder::with_case("limit-tolerance-gap");
    folder.run(&format!("solve scene.toml --max-iterations 500 {NO_DEADLINE}")).exits(1);
    folder.run("check scene.toml plan.json").exits(1).says(&["wall"]);

    let beside = "limits = [[0, 4], [0, 2]]\nstart = [1, 1]\ngoal = { joints = [0.5, 1] }\n[[obstacles]]\nbox = { center = [2, 1], size = [2, 1] }";
    let folder = point(beside);
    folder.run("solve scene.toml").exits(1).says(&["at the start", "touches"]);
    folder.write("plan.json", json!({ "times": [0, 1], "positions": [[1.0 - 1e-8, 1.0], [0.5, 1.0]] }).to_string());
    folder.run("check scene.toml plan.json").exits(1);
}

#[test]
fn a_forgiven_miss_at_the_ends_does_not_undercut_the_bound() {
    let folder =
        point("limits = [[0, 4], [0, 2]]\nstart = [1, 1]\ngoal = { joints = [3, 1] }\n[motion]\nobjective = 'length'");
    let bound = number(&folder.solve("scene.toml --gap 0", 50)["lower_bound"]);
    folder.write(
        "plan.json",
        json!({ "times": [0, 1], "positions": [[1.0 + 1e-7, 1.0], [3.0 - 1e-7, 1.0]] }).to_string(),
    );
    let cost = number(&folder.run("check scene.toml plan.json --json").exits(0).json()["cost"]);
    assert!(cost == 2.0 && bound <= cost);
}

#[test]
fn a_geared_mimic_is_costed_over_all_its_turns() {
    let (folder, cost) =
        (Folder::with_case("mimic-cost"), 0.5 * 0.75 * 0.75 * (11.0 - 10.0 * (1.0 - 15.0_f64.cos()) / 15.0));
    assert_near(number(&folder.run("check scene.toml plan.json --json").exits(0).json()["cost"]), cost, 1e-8);
    assert!(number(&folder.solve("scene.toml", 40)["cost"]) > 0.8 * cost);
}

#[test]
fn nothing_is_carried_through_what_it_may_only_touch() {
    let folder = Folder::with_case("sheet-through-wall");
    for scene in ["scene.toml", "thick-mesh.toml"] {
        folder.run(&format!("check {scene} plan.json")).exits(1).says(&["sheet", "wall"]);
    }
    // Two sheets make a thick object, but each could still pass alone.
    let second = "shapes = [{ box = { center = [0.2, 0.2, -0.6], size = [0.001, 0.3, 0.3], orientation = { yaw = 0.7853981633974483 } } }, ";
    folder.edit("scene.toml", "shapes = [", second);
    folder.run("check scene.toml plan.json").exits(1).says(&["sheet", "wall"]);
}

#[test]
fn each_fault_has_a_violation_with_its_kind_names_time_and_amount() {
    let folder = point(
        "name = 'dot'\nlimits = [[0, 4], [0, 2]]\nstart = [1, 1]\ngoal = { joints = [3, 1] }\n[[obstacles]]\nname = 'peg'\ncircle = { center = [1.5, 1], radius = 0.25 }",
    );
    folder.write(
        "plan.json",
        json!({ "times": [0, 0.5, 0.75, 1], "positions": [[1, 1], [2, 1], [2, 2.5], [3, 1]] }).to_string(),
    );
    let report = folder.run("check scene.toml plan.json --json").exits(1).json();
    assert_eq!(report["faults"].as_array().unwrap().len(), 2);
    let expected = json!([
        { "kind": "joint-limit", "names": ["dot/2"], "time": 0.75, "amount": 0.5 },
        { "kind": "collision", "names": ["dot", "peg"], "time": 0.25, "amount": 0.25 },
    ]);
    assert_eq!(report["violations"], expected);
}

#[test]
fn a_closed_room_is_solid_unless_it_is_hollow() {
    let folder = Folder::with_arm(
        "goal = { joints = [0.8, 0.3, 1.5, 0, 1.3416, 0] }\n[[obstacles]]\nname = 'room'\nmesh = { file = 'room.obj', position = [0, 0, 1.4] }",
    );
    folder.write("room.obj", crate::support::fixture("room.obj"));
    folder.run("solve scene.toml").exits(1).says(&["hollow = true"]);
    folder.edit("scene.toml", "position =", "hollow = true, position =");
    folder.solve("scene.toml --first", 50);
}

#[test]
fn padding_holds_for_obstacles_only_and_binds_the_bound() {
    let folder = Folder::with_arm(
        "goal = { joints = [0.8, 0.3, 1.5, 0, 1.3416, 0] }\n[[obstacles]]\nname = 'box'\nbox = { center = [0.46, 0, 0.45], size = [0.1, 0.1, 0.3] }\n[motion]\npadding = 0.03",
    );
    folder.solve("scene.toml --first -o plan.json", 200);
    assert!(number(&folder.run("check scene.toml plan.json --json").exits(0).json()["min_clearance"]) < 0.03);
    folder.edit("scene.toml", "padding", "clearance");
    folder.run("solve scene.toml").exits(1).says(&["use `padding`"]);

    let folder = point(
        "limits = [[0, 4], [0, 2]]\nstart = [1, 1]\ngoal = { joints = [3, 1] }\n[[obstacles]]\ncircle = { center = [2, 1], radius = 0.25 }\n[motion]\nobjective = 'length'\npadding = 0.25",
    );
    let (plan, shortest) = (folder.solve("scene.toml", 2000), 3.0_f64.sqrt() + std::f64::consts::PI / 6.0);
    assert!(
        number(&plan["lower_bound"]) <= shortest && shortest <= number(&plan["cost"]) && plan["status"] == "optimal"
    );
    folder.write("plan.json", json!({ "times": [0, 0.5, 1], "positions": [[1, 1], [2, 1.4], [3, 1]] }).to_string());
    folder.run("check scene.toml plan.json").exits(1).says(&["short of the padding 0.25"]);
}

#[test]
fn a_start_beyond_a_limit_needs_its_tolerance_and_leads_back() {
    let folder = point(
        "limits = [[0, 4], [0, 2]]\nstart = [1, 2.05]\ngoal = { joints = [3, 1.9] }\n[[obstacles]]\ncircle = { center = [2, 1.7], radius = 0.32 }",
    );
    folder.run("solve scene.toml").exits(1).says(&["start_tolerance"]);
    folder.edit("scene.toml", "start =", "start_tolerance = 0.1\nstart =");
    for planner in ["optimal", "cbirrt"] {
        let plan = folder.solve(&format!("scene.toml --planner {planner}"), 100);
        let excess: Vec<f64> =
            plan["positions"].as_array().unwrap().iter().map(|row| (number(&row[1]) - 2.0).max(0.0)).collect();
        assert!(
            excess.windows(2).all(|pair| pair[1] <= pair[0] + 1e-9)
                && plan["notes"][0].as_str().unwrap().contains("lead back")
        );
    }
    let out_again = [[1.0, 2.05], [1.2, 1.9], [1.6, 2.04], [2.4, 2.04], [3.0, 1.9]];
    folder.write("plan.json", json!({ "times": [0, 0.25, 0.5, 0.75, 1], "positions": out_again }).to_string());
    folder.run("check scene.toml plan.json").exits(1).says(&["passes its upper limit 2 by 0.04"]);
}

#[test]
fn a_joint_that_has_wound_up_is_not_taken_for_degrees() {
    let arm = |start: &str| {
        Folder::with_scene(&format!(
            "format = 1\n[[robots]]\nkind = 'planar-arm'\nlengths = [1, 1]\nstart = {start}\ngoal = {{ tip = [1, 1] }}"
        ))
    };
    arm("[90, 45]").run("check scene.toml").says(&["degrees"]);
    let folder = arm("[0.5, 15.6]");
    folder.edit("scene.toml", "tip = [1, 1]", "joints = [1.2, 0.4]");
    assert_eq!(folder.run("check scene.toml").exits(0).stderr, "");
}

/// `check` accepts the case's plan, so `solve` and `export` may prove nothing against it.
#[track_caller]
fn assert_nothing_is_proved_against(case: &str) {
    let folder = Folder::with_case(case);
    let cost = number(&folder.run("check scene.json plan.json --json").exits(0).json()["cost"]);
    let plan = folder.run(&format!("solve scene.json --json --max-iterations 300 {NO_DEADLINE}")).json();
    assert!(plan["status"] != "infeasible" && number(&plan["lower_bound"]) <= cost, "{plan}");
}

#[test]
fn corners_in_line_on_a_slanted_side_put_no_obstacle_in_free_space() {
    assert_nothing_is_proved_against("corners-in-line-reach");
    assert_nothing_is_proved_against("corners-in-line-bound");
}

#[test]
fn a_goal_at_the_edge_of_its_tolerance_is_met() {
    assert_nothing_is_proved_against("range-touches-limit");
    assert_nothing_is_proved_against("free-euler-pitch");
    assert_nothing_is_proved_against("short-slide-start");
}

#[test]
fn a_thin_tip_cannot_slide_along_a_seam_or_through_a_surface() {
    for case in ["seam-of-polygon", "seam-of-boxes", "card-through-surface"] {
        Folder::with_case(case).run("check scene.json plan.json").exits(1).says(&["object"]);
    }
    let halves = [0.25, -0.25].map(|y| json!({ "box": { "center": [0, y, 0], "size": [1, 0.5, 1] } }));
    let folder = Folder::new();
    let scene = json!({
        "format": 1,
        "robots": [{ "kind": "point", "limits": [[-3, 3], [-3, 3], [-3, 3]], "start": [-2, 0, 0], "goal": { "joints": [2, 0, 0] } }],
        "objects": [{ "name": "crate", "shapes": halves, "start": [0, 0, 0] }],
        "grasps": [{ "object": "crate", "tip": "robot", "point": [0, 0, 0.5] }],
    });
    folder.write("scene.json", scene.to_string());
    for (height, code) in [(0.0, 1), (0.5, 0)] {
        let (rows, crates) =
            ([[-2.0, 0.0, 0.0], [-1.0, 0.0, height], [1.0, 0.0, height], [2.0, 0.0, 0.0]], [[0; 3]; 4]);
        let plan = json!({ "times": [0, 0.25, 0.75, 1], "positions": rows, "objects": [{ "name": "crate", "poses": crates }] });
        folder.write("plan.json", plan.to_string());
        folder.run("check scene.json plan.json").exits(code);
    }
}

#[test]
fn a_closed_mesh_stays_solid_with_reversed_copies_a_fin_or_a_mirrored_neighbour() {
    for case in ["double-sided-prism", "mesh-with-fin", "mirrored-overlap"] {
        Folder::with_case(case).run("check scene.json plan.json").exits(1);
    }
}

#[test]
fn very_wide_limits_do_not_close_a_hole() {
    let folder = Folder::with_case("hole-with-wide-limits");
    let planted = folder.run("check scene.json plan.json --json").exits(0).json();
    let plan = folder.solve("scene.json", 200);
    assert!(plan["lower_bound"].as_f64() <= planted["cost"].as_f64(), "{plan}");
}

#[test]
fn the_hollow_of_a_thin_cup_with_a_fin_blocks_no_goal() {
    let folder = Folder::with_case("thin-cup-with-fin");
    for goal in ["tip", "joints"] {
        let planted = folder.run(&format!("check {goal}.json {goal}-plan.json --json")).exits(0).json();
        let plan = folder.run(&format!("solve {goal}.json --max-iterations 100 --time-limit 3600 --json")).json();
        assert!(plan["status"] != "infeasible" && plan["lower_bound"].as_f64() <= planted["cost"].as_f64(), "{plan}");
    }
}

#[test]
fn alternatives_do_not_widen_a_limit_one_after_another() {
    let goals: Vec<String> =
        (1..=20).map(|step| format!("{{ joints = [{}, 1] }}", 1.0 + 9e-5 * f64::from(step))).collect();
    let folder =
        point(&format!("limits = [[0, 1], [0, 2]]\nstart = [0, 1]\ngoal = {{ any = [{}] }}", goals.join(", ")));
    folder.write("plan.json", json!({ "times": [0, 1], "positions": [[0, 1], [1.0018, 1]] }).to_string());
    folder.run("check scene.toml plan.json").exits(1).says(&["passes its upper limit"]);
}

#[test]
fn single_precision_neither_hides_an_overlap_nor_closes_a_gap() {
    Folder::with_case("far-link-frame").run("check scene.json plan.json").exits(1).says(&["overlaps"]);
    Folder::with_case("tilted-slot-far-out").run("solve scene.json --first --max-iterations 1").exits(0);
}

#[test]
fn a_needle_cannot_pierce_a_wall_where_three_of_its_boxes_meet() {
    Folder::with_case("needle-at-junction").run("check scene.json plan.json").exits(1).says(&["\"w\""]);
}

#[test]
fn a_bound_as_small_as_rounding_is_no_bound() {
    let plan = Folder::with_case("goal-at-start-by-rounding").solve("scene.json --gap 0.001", 40);
    assert_eq!(plan["lower_bound"], 0.0);
    assert!(!plan["notes"].to_string().contains("internal fault"));
}
