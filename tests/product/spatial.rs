//! Trees, mobile bases, attached objects, pose goals and spatial obstacles, on cases with known answers.

use serde_json::json;

use crate::support::{Folder, Outcome, assert_near, number};

fn tree(keys: &str) -> String {
    format!("format = 1\n[[robots]]\nname = \"arm\"\nkind = \"tree\"\n{keys}")
}

fn check_straight(scene: &str, from: &[f64], to: &[f64]) -> Outcome {
    let folder = Folder::with_scene(scene);
    folder.write("plan.json", json!({ "times": [0, 1], "positions": [from, to] }).to_string());
    folder.run("check scene.toml plan.json --json")
}

const SWING: &str = "links = [{ name = \"rod\", length = 1 }]\nstart = [0]\ngoal = { joints = [2] }\n";

#[test]
fn energy_counts_rotation_and_the_bound_does_too() {
    let scene = tree(&SWING.replace("length = 1", "length = 1, mass = 2, inertia = [0.1, 0.3, 0.3], axis = [0, 1, 0]"));
    let (plan, exact) = (Folder::with_scene(&scene).solve("scene.toml", 500), 0.5 * (2.0 * 0.25 + 0.3) * 4.0);
    assert_near(number(&plan["cost"]), exact, 1e-9);
    assert!((0.98 * exact..=exact).contains(&number(&plan["lower_bound"])));
}

#[test]
fn an_unphysical_inertia_leaves_the_bound_true() {
    let scene = tree(&SWING.replace("length = 1", "length = 1, inertia = [5, 0.1, 0.1]"));
    let plan = Folder::with_scene(&scene).solve("scene.toml", 300);
    assert_near(number(&plan["cost"]), 0.5 * 0.35 * 4.0, 1e-9);
    assert!(number(&plan["lower_bound"]) <= number(&plan["cost"]));
}

#[test]
fn a_telescopic_link_draws_in_to_pass_a_peg() {
    let links = "links = [{ length = 1, extension = [0, 0.8], limits = [-1, 3] }]\nstart = [0, 0.8]\ngoal = { joints = [2, 0.8] }\n";
    let scene = tree(links) + "[[obstacles]]\ncircle = { center = [0.8, 1.3], radius = 0.2 }";
    check_straight(&scene, &[0.0, 0.8], &[2.0, 0.8]).exits(1);
    let plan = Folder::with_scene(&scene).solve("scene.toml", 400);
    assert_eq!(plan["joint_names"], json!(["arm/1", "arm/1/extension"]));
    assert!(plan["positions"].as_array().unwrap().iter().any(|row| number(&row[1]) < 0.33));
    assert!((0.0..0.2).contains(&number(&plan["gap"])));
}

#[test]
fn a_spherical_joint_meets_a_pose_goal() {
    let goal = "goal = { tip = [0, 0.6, 0.8], orientation = { roll = 0.5, pitch = -0.9272952180016122, yaw = 1.5707963267948966 } }";
    let scene = tree(&format!(
        "links = [{{ joint = \"spherical\", length = 1, inertia = [0.1, 0.1, 0.1] }}]\nstart = [0, 0, 0]\n{goal}"
    ));
    let plan = Folder::with_scene(&scene).solve("scene.toml", 40);
    assert!((0.0..0.5).contains(&number(&plan["gap"])));
    let pitch = -(0.8_f64.asin());
    check_straight(&scene, &[0.0; 3], &[std::f64::consts::FRAC_PI_2, pitch, 0.5]).exits(0);
    check_straight(&scene, &[0.0; 3], &[std::f64::consts::FRAC_PI_2, pitch, 0.75])
        .exits(1)
        .says(&["orientation", "by 0.25"]);
}

#[test]
fn a_mobile_base_and_its_arm_share_the_way_to_a_goal_beyond_the_arm() {
    let scene = "format = 1\n[[robots]]\nkind = \"planar-arm\"\nlengths = [1]\nmobile = { limits = [[-5, 5], [-5, 5]], mass = 9 }\n\
        start = [0, 0, 1.5]\ngoal = { tip = [3, 0] }";
    let plan = Folder::with_scene(scene).solve("scene.toml", 600);
    let end = plan["positions"].as_array().unwrap().last().unwrap();
    assert_eq!(plan["status"], "optimal");
    assert!((number(&end[0]) - 2.0).abs() < 0.05 && number(&end[2]).abs() < 0.3, "{end}");
}

#[test]
fn an_attached_object_collides_but_not_with_what_may_touch_it() {
    let held = "attached = [{ name = \"tray\", link = \"rod\", shapes = [{ sphere = { center = [1, 0, 0.3], radius = 0.2 } }] }]\n";
    let lamp = "[[obstacles]]\nname = \"lamp\"\nsphere = { center = [0, 1, 0.5], radius = 0.1 }";
    check_straight(&(tree(SWING) + lamp), &[0.0], &[2.0]).exits(0);
    check_straight(&(tree(SWING) + held + lamp), &[0.0], &[2.0]).exits(1).says(&["tray", "lamp", "by 0.1"]);
    let allowed = tree(SWING) + held + "allowed_collisions = [[\"lamp\", \"tray\"]]\n" + lamp;
    check_straight(&allowed, &[0.0], &[2.0]).exits(0);

    let elbow = "links = [{ length = 1 }, { length = 0.2 }]\nstart = [0, 0]\ngoal = { joints = [0, 0] }\n\
        [[robots.attached]]\nname = \"ball\"\nlink = \"2\"\nshapes = [{ circle = { center = [0.2, 0], radius = 0.3 } }]\n";
    check_straight(&tree(elbow), &[0.0; 2], &[0.0; 2]).exits(1).says(&["ball", "link 1 of arm"]);
    check_straight(&(tree(elbow) + "touch_links = [\"1\"]"), &[0.0; 2], &[0.0; 2]).exits(0);
}

#[test]
fn a_mesh_is_not_its_hull_and_a_closed_one_is_solid() {
    // A pyramid whose base is dented upwards.
    let dented = |start: &str| {
        format!(
            "format = 1\n[[robots]]\nkind = \"point\"\nradius = 0.01\nlimits = [[-3, 3], [-3, 3], [-3, 3]]\nstart = {start}\n\
            goal = {{ joints = [0, 0, 2.5] }}\n[[obstacles]]\nname = \"tent\"\n[obstacles.mesh]\n\
            vertices = [[1, 0, 0], [-1, 1, 0], [-1, -1, 0], [0, 0, 2], [0, 0, 1]]\n\
            triangles = [[0, 1, 3], [1, 2, 3], [2, 0, 3], [0, 1, 4], [1, 2, 4], [2, 0, 4]]"
        )
    };
    let plan = Folder::with_scene(&dented("[0, 0, 0.5]")).solve("scene.toml --objective length", 16);
    assert!((3.0..4.0).contains(&number(&plan["cost"])));
    Folder::with_scene(&dented("[0, 0, 1.4]"))
        .run("solve scene.toml")
        .exits(1)
        .says(&["robot is inside obstacle \"tent\""]);
}

#[test]
fn two_robots_keep_apart() {
    let disc = |from: i32| {
        format!(
            "[[robots]]\nkind = \"point\"\nradius = 0.5\nlimits = [[-3, 3], [-3, 3]]\nstart = [{from}, 0]\ngoal = {{ joints = [{}, 0] }}\n",
            -from
        )
    };
    let plan = Folder::with_scene(&format!("format = 1\n{}{}", disc(-1), disc(1))).solve("scene.toml", 24);
    // By symmetry each goes round a circle of its own radius about the middle.
    assert_near(number(&plan["cost"]), (3.0_f64.sqrt() + std::f64::consts::PI / 6.0).powi(2), 2e-3);
}

#[test]
fn bad_spatial_input_is_named() {
    let turned = |orientation: &str| {
        format!("[[obstacles]]\nbox = {{ center = [5, 5, 5], size = [1, 1, 1], orientation = {orientation} }}")
    };
    for (scene, cause) in [
        (tree(SWING) + &turned("{ x = 0, y = 0, z = 0, w = 0 }"), "the quaternion is zero"),
        (tree(SWING) + &turned("[0, 0, 0, 1]"), "its keys are: x, y, z, w"),
        (tree(SWING) + &turned("{ w = 1 }"), "all of x, y, z and w"),
        (
            tree(SWING) + &turned("{ yaw = 1 }") + "\n[[obstacles]]\ncircle = { center = [3, 3], radius = 1 }",
            "the scene is spatial",
        ),
        (tree(SWING) + "[[obstacles]]\nmesh = { file = \"absent.stl\" }", "absent.stl"),
        (tree(&SWING.replace("length", "parent = \"rod\", length")), "no earlier link"),
        (tree(&SWING.replace("length", "joint = \"prismatic\", length")), "finite limits"),
        (tree(&SWING.replace("start = [0]", "start = { rdo = 0 }")), "plans no such joint"),
        (tree(SWING) + "allowed_collisions = [[\"rod\", \"ghost\"]]", "no link or obstacle"),
    ] {
        Folder::with_scene(&scene).run("check scene.toml").exits(2).says(&["scene.toml:", cause]);
    }
}
