//! The optimal planner among movers, and what is made of its plans: models, trajectories and pictures.

use serde_json::Value;

use crate::support::{Folder, NO_DEADLINE, assert_near, number, scene_text};

/// A point on a line from 0 to 2, and a gate over [0.9, 1.1] that opens all at once at t = 3.
fn gate(motion: &str) -> String {
    format!(
        "format = 1\n[[robots]]\nkind = \"point\"\nlimits = [[-1, 3], [-0.01, 0.01]]\nstart = [0, 0]\ngoal = {{ joints = [2, 0] }}
        [[obstacles]]\nname = \"gate\"\nbox = {{ center = [1, 0], size = [0.2, 2] }}
        keyframes = [{{ time = 3, position = [0, 0] }}, {{ time = 3.001, position = [0, 5] }}]\n[motion]\n{motion}"
    )
}

#[track_caller]
fn assert_brackets(plan: &Value, optimum: f64, gap: f64) {
    let (cost, bound) = (number(&plan["cost"]), number(&plan["lower_bound"]));
    assert!(bound <= optimum * 1.001 && optimum <= cost * 1.001, "{bound} {optimum} {cost}");
    assert!(bound >= (1.0 - gap) * cost, "{bound} {cost}");
}

#[test]
fn the_least_energy_creeps_to_the_gate_and_then_hurries() {
    let plan = Folder::with_scene(&gate("duration = 4")).solve("scene.toml", 3000);
    assert_brackets(&plan, 0.5 * (0.9 * 0.9 / 3.0 + 1.1 * 1.1) / 4.0, 0.1);
}

#[test]
fn the_least_time_waits_at_the_gate() {
    let plan = Folder::with_scene(&gate("objective = \"time\"\nmax_speed = 1")).solve("scene.toml", 6000);
    assert_brackets(&plan, 4.1, 0.1);
}

#[test]
fn the_least_length_does_not_mind_the_wait() {
    assert_brackets(&Folder::with_scene(&gate("objective = \"length\"")).solve("scene.toml", 300), 2.0, 0.02);
}

#[test]
fn a_fleeing_goal_is_caught_at_the_earliest() {
    let folder = Folder::with_scene(
        "format = 1\n[[robots]]\nkind = \"point\"\nlimits = [[-9, 9], [-9, 9]]\nstart = [0, 0]
        goal = { tip = [0, 0], keyframes = [{ time = 0, position = [2, 0] }, { time = 10, position = [7, 0] }] }
        [motion]\nobjective = \"time\"\nmax_speed = 1",
    );
    assert_brackets(&folder.solve("scene.toml", 3000), 4.0, 0.05);
}

#[test]
fn a_goal_that_is_covered_when_the_time_is_up_is_infeasible() {
    let scene = gate("duration = 2").replace("joints = [2, 0]", "joints = [1, 0]");
    Folder::with_scene(&scene).run("solve scene.toml").exits(1).says(&["when the duration is over", "gate"]);
    let later = Folder::with_scene(&scene.replace("duration = 2", "duration = 4"));
    assert!(later.solve("scene.toml --first", 50)["cost"].is_number());
}

#[test]
fn the_crossing_costs_more_than_it_would_without_the_cart_and_that_is_proved() {
    let folder = Folder::with_scene(&scene_text("dynamic/crossing"));
    let plan = folder.solve("scene.toml --gap 0.07 -o plan.json", 20_000);
    assert_eq!(plan["status"], "optimal");
    folder.run("check scene.toml plan.json").exits(0);
    let reactive = folder.solve("scene.toml --planner reactive", 100_000);
    assert!(number(&plan["cost"]) < number(&reactive["cost"]));
    folder.edit("scene.toml", "center = [0, 0]", "center = [9, 9]");
    assert!(number(&folder.solve("scene.toml", 100)["cost"]) < number(&plan["lower_bound"]));
}

#[test]
fn a_model_has_the_obstacle_where_it_is_at_each_step() {
    let folder = Folder::with_scene(
        &gate("duration = 4").replace("center = [1, 0], size = [0.2, 2]", "center = [1.4, 0], size = [1, 2]"),
    );
    let solved =
        folder.run(&format!("export scene.toml -o model.lp --steps 4 --solve --gap 0.001 --json {NO_DEADLINE}"));
    // The model may leap the gate between two instants, and does so in its third step.
    assert_near(number(&solved.exits(0).json()["cost"]), 0.5 * (2.0 * 0.45 * 0.45 + 1.0 + 0.1 * 0.1) / 4.0, 0.002);
    folder.run("export scene.toml -o model.lp --objective length").exits(2).says(&["--objective energy"]);
}

#[test]
fn a_trajectory_does_not_run_into_the_closed_gate() {
    let folder = Folder::with_scene(&gate("duration = 4"));
    folder.solve("scene.toml -o plan.json", 100);
    for rate in ["", "--rate 50"] {
        folder.run(&format!("trajectory scene.toml plan.json -o out.csv {rate}")).exits(0);
        let row = |line: &str| line.split(',').map(|it| it.parse().unwrap()).collect::<Vec<f64>>();
        let rows: Vec<Vec<f64>> = folder.read("out.csv").lines().skip(1).map(row).collect();
        assert!(rows.iter().all(|row| row[0] > 3.0 || row[1] < 0.9) && rows.last().unwrap()[1] == 2.0);
    }
    // Now it is open only for a moment, which no acceleration within the limit can use.
    folder.edit("scene.toml", "[0, 5] }", "[0, 5] }, { time = 3.4 }, { time = 3.401, position = [0, 0] }");
    folder.run("check scene.toml plan.json").exits(0);
    folder.run("trajectory scene.toml plan.json -o slow.csv --max-acceleration 0.01").exits(3);
}

#[test]
fn pictures_play_the_movers_and_compare_takes_the_planners_that_can() {
    let folder = Folder::with_scene(&scene_text("dynamic/crossing"));
    folder.solve("scene.toml --first --plot plan.svg", 50);
    folder.run("view @scenes/dynamic/conveyor.toml -o conveyor.svg").exits(0);
    for (name, movers) in [("plan.svg", 1), ("conveyor.svg", 4)] {
        let text = folder.read(name);
        let picture = roxmltree::Document::parse(&text).unwrap();
        let played = picture.descendants().filter(|it| it.attribute("class") == Some("mover"));
        assert_eq!(played.filter(|it| it.children().any(|it| it.has_tag_name("animate"))).count(), movers);
    }
    let compared = folder.run(&format!("compare scene.toml --runs 1 --gap 0.5 --json {NO_DEADLINE}")).exits(0).json();
    let planners: Vec<&Value> = compared["runs"].as_array().unwrap().iter().map(|it| &it["planner"]).collect();
    assert_eq!(planners, ["optimal", "reactive"]);
}
