//! The Lagrangian dual, as users meet it.

use std::time::Duration;

use wayproof::{Plan, Scene, SolveOptions, Status, Syntax};

use crate::support::{Folder, number, scene_text};

fn solved(motion: &str, change: fn(&mut SolveOptions)) -> Plan {
    let urdf = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/inertias.urdf");
    let robot =
        format!("kind = 'urdf'\nurdf = '{urdf}'\nstart = [0, 0.2, 0.5, 0]\ngoal.joints = [2.8, 0.9, 1.5, -2.5]");
    let scene = Scene::parse(&format!("format = 1\n[[robots]]\n{robot}\n[motion]\n{motion}"), Syntax::Toml).unwrap();
    let mut options = SolveOptions::default();
    (options.max_iterations, options.time_limit) = (Some(600), Duration::from_secs(3600));
    change(&mut options);
    wayproof::solve(&scene, &options).unwrap()
}

#[test]
fn a_spatial_arm_is_proved_near_its_least_energy_whatever_the_duration() {
    for motion in ["duration = 1", "duration = 30"] {
        let plan = solved(motion, |_| {});
        assert_eq!((plan.status, plan.bound_argument.as_deref()), (Status::Optimal, Some("the Lagrangian dual")));
    }
}

#[test]
fn the_first_plan_does_not_wait_for_the_dual() {
    assert_ne!(solved("", |options| options.first = true).bound_argument.unwrap(), "the Lagrangian dual");
}

/// Without its obstacles the scene's least energy is under 5.25.
#[test]
fn obstacle_clauses_raise_the_dual_of_a_planar_arm() {
    let plan = Folder::with_scene(&scene_text("post-3")).solve("scene.toml", 500);
    assert_eq!(plan["bound_argument"], "the Lagrangian dual");
    assert!((5.28..number(&plan["cost"])).contains(&number(&plan["lower_bound"])));
}

#[test]
fn far_from_the_origin_a_tips_goal_allows_for_the_rounding_of_positions() {
    let folder = Folder::with_scene(
        "format = 1\n[[robots]]\nkind = 'planar-arm'\nlengths = [0.01]\nbase = [1e11, 1e11]\nstart = [0]
        goal.tip = [100000000000.0054, 100000000000.0084]",
    );
    folder.write("plan.json", r#"{ "times": [0, 1], "positions": [[0], [1]] }"#);
    let planted = number(&folder.run("check scene.toml plan.json --json").exits(0).json()["cost"]);
    let plan = folder.run("solve scene.toml --max-iterations 100 --time-limit 3600 --json").json();
    assert!(plan["lower_bound"].as_f64() <= Some(planted), "{plan}");
}
