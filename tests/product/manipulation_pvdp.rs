//! PVDP among movable objects. No scene gives the order of events, so the tests read it from the plans.

use serde_json::{Value, json};

use crate::support::{Folder, NO_DEADLINE, number, scene_text};

const ITERATIONS: u64 = 3000;

fn folder_of(name: &str) -> Folder {
    Folder::with_scene(&scene_text(&format!("manipulation/{name}")))
}

/// A plan that `check` accepts.
fn checked_plan(folder: &Folder, flags: &str) -> Value {
    let plan = folder.solve(&format!("scene.toml --planner pvdp -o plan.json {flags}"), ITERATIONS);
    folder.run("check scene.toml plan.json").exits(0);
    plan
}

/// For each event of one of the `kinds`, its object and what holds that next.
fn events<'a>(plan: &'a Value, kinds: &[&str]) -> Vec<(&'a str, &'a str)> {
    let events = plan["events"].as_array().unwrap().iter().filter(|event| kinds.iter().any(|it| event["kind"] == *it));
    events.map(|event| (event["object"].as_str().unwrap(), event["to"].as_str().unwrap())).collect()
}

#[test]
fn the_top_disc_rests_on_the_way_while_the_bottom_one_is_moved() {
    for (name, place) in [("two-disks", "dock 1"), ("two-disks-auto", "ledge")] {
        for seed in 0..2 {
            let plan = checked_plan(&folder_of(name), &format!("--seed {seed}"));
            let releases = events(&plan, &["release"]);
            let bottom = releases.iter().position(|it| *it == ("bottom", "goal")).unwrap();
            let top = releases[..bottom].iter().rfind(|it| it.0 == "top").unwrap();
            assert!(top.1.ends_with(place), "{name}: {releases:?}");
            assert_eq!(releases.last(), Some(&("top", "goal")), "{name}");
        }
    }
}

#[test]
fn the_arms_swap_the_ends_of_the_bar() {
    let plan = checked_plan(&folder_of("bar-regrasp"), "");
    let grasps = events(&plan, &["grasp"]);
    assert_eq!([grasps[0].1, grasps[grasps.len() - 1].1], ["left and right", "right and left"]);
    assert!(events(&plan, &["release"]).contains(&("bar", "dock 1")));
}

#[test]
fn the_bar_is_not_moved_without_a_dock_on_which_to_swap() {
    let folder = folder_of("bar-regrasp");
    folder.edit("scene.toml", "docks =", "# docks =");
    let plan = folder.run(&format!("solve scene.toml --planner pvdp --json --max-iterations 8 {NO_DEADLINE}")).json();
    assert_eq!((&plan["cost"], &plan["stats"]["iterations"]), (&Value::Null, &json!(8)));
}

#[test]
fn three_robots_hold_the_disc_in_turn() {
    let plan = checked_plan(&folder_of("relay"), "");
    assert_eq!(events(&plan, &["grasp"]), [("disc", "arm")]);
    assert_eq!(events(&plan, &["handover"]), [("disc", "rotor"), ("disc", "piston")]);
}

#[test]
fn two_fingers_carry_the_disc_and_the_robot_returns() {
    let plan = checked_plan(&folder_of("two-fingers"), "");
    assert_eq!(events(&plan, &["release"]).last(), Some(&("disc", "goal")));
    let rows = plan["positions"].as_array().unwrap();
    assert!((0..10).all(|dof| (number(&rows[0][dof]) - number(&rows[rows.len() - 1][dof])).abs() < 1e-6));
}

#[test]
fn two_balls_change_places_by_way_of_the_floor() {
    let folder = Folder::with_scene(
        r#"format = 1
        obstacles = [{ name = "floor", box = { center = [0, 0, -100], size = [3000, 3000, 100] } }]
        surfaces = [{ name = "ground", obstacle = "floor", center = [0, 0, -50], size = [3000, 3000] }]
        objects = [
          { name = "a", radius = 80, start = [800, 500, 30], goal = [800, -500, 30] },
          { name = "b", radius = 80, start = [800, -500, 30], goal = [800, 500, 30] },
        ]
        grasps = [{ object = "a", tip = "arm", point = [0, 0, 110] }, { object = "b", tip = "arm", point = [0, 0, 110] }]
        [[robots]]
        name = "arm"
        kind = "tree"
        radius = 30
        start = [1.5, -0.8, 0, 1.0]
        goal = { tip = [500, 0, 1000] }
        links = [
          { name = "waist", end = [0, 0, 300] },
          { name = "boom", length = 600, axis = [0, 1, 0], limits = [-1.6, 1.0], extension = [0, 400] },
          { name = "fore", length = 500, axis = [0, 1, 0], limits = [-2.5, 2.5] },
        ]"#,
    );
    assert!(events(&checked_plan(&folder, ""), &["release"]).iter().any(|it| it.1 == "ground"));
}

#[test]
fn a_seed_repeats_its_plan_with_any_number_of_threads() {
    let [one, two] = [1, 2].map(|threads| checked_plan(&folder_of("relay"), &format!("--seed 3 --threads {threads}")));
    assert_eq!((&one["positions"], &one["objects"]), (&two["positions"], &two["objects"]));
}

#[test]
fn a_warm_start_is_mended_and_keeps_its_dock() {
    let folder = folder_of("two-disks-auto");
    let first = checked_plan(&folder, "");
    folder.write("first.json", folder.read("plan.json"));
    folder.edit("scene.toml", "start = [-1.57, 0.0, 0.0]", "start = [-1.5, 0.0, 0.0]");
    let second = checked_plan(&folder, "--warm-start first.json --seed 5");
    let place = |plan: &Value| {
        let release = plan["events"].as_array().unwrap().iter().find(|it| it["kind"] == "release").unwrap();
        number(&plan["objects"][0]["poses"][number(&release["waypoint"]) as usize][0])
    };
    assert!((place(&first) - place(&second)).abs() < 1e-6);
}

#[test]
fn polishing_lowers_the_cost() {
    let [plain, polished] =
        ["", "--polish"].map(|flags| number(&checked_plan(&folder_of("pick-place"), flags)["cost"]));
    assert!(polished < plain, "{polished} against {plain}");
}
