//! The reactive planner: the five dynamic scenes, what it does not know, and how it says that it is stuck.

use serde_json::Value;
use wayproof::{Motion, Reactive, ReactiveOptions, Scene, Syntax};

use crate::support::{Folder, NO_DEADLINE, Outcome, number, scene_text};

const STEPS: u64 = 100_000;

fn plan(scene: &str) -> Value {
    let folder = Folder::with_scene(scene);
    let plan = folder.solve("scene.toml --planner reactive -o plan.json", STEPS);
    folder.run("check scene.toml plan.json").exits(0);
    plan
}

fn attempt(scene: &str, flags: &str) -> Outcome {
    Folder::with_scene(scene).run(&format!("solve scene.toml --planner reactive {NO_DEADLINE} {flags}"))
}

fn disc(name: &str, start: [f64; 2], rest: &str) -> String {
    format!(
        "[[robots]]\nname = \"{name}\"\nkind = \"point\"\nradius = 0.15\nlimits = [[-3, 3], [-3, 3]]\nstart = {start:?}\n{rest}\n"
    )
}

const TIMED: &str = "[motion]\nobjective = \"time\"\nmax_speed = 1\n";

#[test]
fn the_five_dynamic_scenes_are_solved_and_checked() {
    for name in ["maintenance", "painting", "conveyor", "crossing", "u-trap"] {
        let (folder, scene) = (Folder::new(), format!("@scenes/dynamic/{name}.toml"));
        let plan = folder.solve(&format!("{scene} --planner reactive -o plan.json"), STEPS);
        assert_eq!((&plan["status"], &plan["lower_bound"]), (&"feasible".into(), &Value::Null), "{name}");
        folder.run(&format!("check {scene} plan.json")).exits(0);
    }
}

#[test]
fn what_an_obstacle_does_later_changes_nothing_before() {
    let scene = scene_text("dynamic/crossing");
    let changed = scene.replace("{ time = 3.0, position = [1.8, 2.4] }", "{ time = 2.5, position = [0.9, 2.8] }");
    let [first, second] = [&scene, &changed].map(|it| plan(it));
    let rows = |plan: &Value, is_wanted: fn(f64) -> bool| -> Vec<Value> {
        let rows = plan["times"].as_array().unwrap().iter().zip(plan["positions"].as_array().unwrap());
        rows.filter(|(time, _)| is_wanted(number(time))).map(|(_, row)| row.clone()).collect()
    };
    assert!(rows(&first, |time| time <= 1.0).len() > 100);
    assert_eq!(rows(&first, |time| time <= 1.0), rows(&second, |time| time <= 1.0));
    assert_ne!(rows(&first, |time| time > 1.0), rows(&second, |time| time > 1.0));
}

#[test]
fn the_trap_holds_the_disc_without_the_voronoi_route() {
    attempt(&scene_text("dynamic/u-trap"), "--no-voronoi").exits(3).says(&["stuck", "disc at (0.4"]);
}

#[test]
fn the_route_is_redrawn_when_a_door_closes() {
    let walls = [[-2.5, 1.0], [0.0, 2.0], [2.5, 1.0]]
        .map(|[y, height]| format!("[[obstacles]]\nbox = {{ center = [0, {y}], size = [0.2, {height}] }}\n"));
    let door = "[[obstacles]]\nname = \"door\"\nbox = { center = [0, 0], size = [0.1, 1.1] }
        keyframes = [{ time = 0.3, position = [0, 2.6] }, { time = 0.9, position = [0, 1.5] }]\n";
    let robot = disc("disc", [-2.5, 0.8], "goal = { tip = [2.5, 0.8] }");
    let plan = plan(&format!("format = 1\n{robot}{}{door}{TIMED}", walls.concat()));
    let at_wall = plan["positions"].as_array().unwrap().iter().find(|row| number(&row[0]) > 0.0).unwrap();
    assert!(number(&at_wall[1]) < -1.0, "{at_wall}");
}

#[test]
fn a_follower_goes_round_the_post_as_its_leader_did_and_keeps_its_distance() {
    let robots = disc("first", [-1.8, 0.0], "goal = { tip = [2.5, 0] }") + &disc("second", [-2.6, 0.0], "");
    let post = "[[obstacles]]\ncircle = { center = [0, -0.1], radius = 0.7 }\n";
    let relation = "[[relations]]\nleader = \"first\"\nfollower = \"second\"\ndistance = [0.6, 1.0]\n";
    let plan = plan(&format!("format = 1\n{robots}{post}{relation}{TIMED}"));
    let rows = plan["positions"].as_array().unwrap();
    let side = |x: usize| number(&rows.iter().find(|row| number(&row[x]) > 0.0).unwrap()[x + 1]);
    assert!(side(0).abs() > 0.7 && (side(0) - side(2)).abs() < 0.15, "{} {}", side(0), side(2));
}

#[test]
fn two_robots_keep_their_distance_though_only_one_has_a_goal() {
    let robots = disc("first", [-2.0, 0.0], "goal = { tip = [2, 1] }") + &disc("second", [-2.0, -1.0], "");
    plan(&format!("format = 1\n{robots}[[relations]]\nbetween = [\"first\", \"second\"]\ndistance = [1, 1]\n{TIMED}"));
}

#[test]
fn a_robot_that_is_crushed_says_where() {
    let press = "[[obstacles]]\nname = \"press\"\nbox = { center = [0, 0], size = [8, 1] }
        keyframes = [{ time = 0, position = [0, -1.7] }, { time = 3, position = [0, -3] }]\n";
    let scene = format!("format = 1\n{}{press}{TIMED}", disc("disc", [-2.5, -2.7], "goal = { tip = [2.5, -2.7] }"));
    attempt(&scene, "").exits(3).says(&["press", "cannot be kept apart at t=1.", "disc at ("]);
}

#[test]
fn an_obstacle_that_strikes_between_two_steps_is_named() {
    let scene = scene_text("dynamic/crossing").replace("[0.6, 0.8]", "[0.6, -1000000.0]");
    let outcome = attempt(&scene, "--json");
    let reason = outcome.exits(3).json()["reason"].to_string();
    assert!(reason.contains("cart") && reason.contains("overlaps"), "{reason}");
}

#[test]
fn static_scenes_are_taken_too() {
    for name in ["post-2", "reach-2", "rover"] {
        assert!(plan(&scene_text(name))["cost"].is_number());
    }
}

#[test]
fn a_control_loop_that_observes_the_keyframes_gets_a_valid_motion() {
    let scene = Scene::parse(&scene_text("dynamic/u-trap"), Syntax::Toml).unwrap();
    let (mut planner, mut motion) = (Reactive::new(&scene, &ReactiveOptions::default()).unwrap(), Motion::default());
    let upright = [0.0, 0.0, 0.0, 1.0];
    assert!(planner.observe("walkr", [0.0; 3], upright).unwrap_err().to_string().contains("walker"));
    assert!(planner.observe("walker", [f64::NAN; 3], upright).is_err());
    assert!(planner.observe("walker", [0.0; 3], [0.0; 4]).is_err());
    loop {
        planner.observe("walker", [2.4 - 0.8 * planner.time().min(6.0), 1.7, 0.0], upright).unwrap();
        motion.times.push(planner.time());
        motion.positions.push(planner.positions().to_vec());
        if planner.has_arrived() {
            break;
        }
        planner.step().unwrap();
    }
    assert_eq!(wayproof::check(&scene, &motion).unwrap().faults, [""; 0]);
}

#[test]
fn what_it_cannot_honour_is_refused() {
    attempt(&scene_text("constrained/lift-3"), "").exits(2).says(&["constraints", "reactive"]);
    attempt(&scene_text("manipulation/pick-place"), "").exits(2).says(&["movable objects"]);
    attempt(&scene_text("post-2"), "--time-step 0").exits(2).says(&["time step"]);
}

#[test]
fn constraints_that_contradict_each_other_end_the_relaxation() {
    let robots = disc("first", [-2.0, 0.0], "goal = { tip = [2, 0] }") + &disc("second", [-2.0, -1.0], "");
    let relation = |distance: f64| {
        format!(
            "[[relations]]\nbetween = [\"first\", \"second\"]\ndistance = [{distance}, {distance}]\ntolerance = 0.5\n"
        )
    };
    let scene = format!("format = 1\n{robots}{}{}{TIMED}", relation(0.8), relation(1.2));
    attempt(&scene, "")
        .exits(3)
        .says(&["relaxation does not converge on the distance between first and second at t=0"]);
}
