//! The planners `vdp` and `pvdp`.

use serde_json::json;

use crate::support::{Folder, NO_DEADLINE, assert_near, number, project_file, scene_text};

const PLANNERS: [&str; 2] = ["--planner vdp", "--planner pvdp"];

fn point_among(rest: &str) -> String {
    format!(
        "format = 1\n[[robots]]\nkind = \"point\"\nlimits = [[-3, 3], [-3, 3]]\nstart = [-2, 0]\ngoal = {{ joints = [2, 0] }}\n{rest}"
    )
}

#[test]
fn plans_pass_check_repeat_exactly_and_cost_no_less_than_the_bound() {
    for name in ["post-2", "blade-2", "reach-2", "seam-2", "rover"] {
        let folder = Folder::with_scene(&scene_text(name));
        let bound = number(&folder.solve("scene.toml", 150)["lower_bound"]);
        for planner in PLANNERS {
            let plan = folder.solve(&format!("scene.toml {planner} --seed 3 -o plan.json"), 2000);
            folder.run("check scene.toml plan.json").exits(0);
            assert!(number(&plan["cost"]) > bound && plan["lower_bound"].is_null() && plan["status"] == "feasible");
            assert_eq!(
                folder.solve(&format!("scene.toml {planner} --seed 3 --threads 1"), 2000)["positions"],
                plan["positions"]
            );
        }
    }
}

#[test]
fn every_setting_of_the_paper_solves_the_easy_tree() {
    let settings = [
        "vdp --dimension 2",
        "vdp --varying-directions",
        "vdp --dimension 4 --grid-step 0.3",
        "pvdp --strategy linear",
        "pvdp --strategy sqrt --stages 40",
        "pvdp --strategy per-face --tube-radii 10,5,2",
    ];
    for setting in settings {
        let plan = Folder::new().solve(&format!("@scenes/vdp/tree-10-easy.toml --planner {setting}"), 5000);
        assert!(number(&plan["stats"]["iterations"]) > 0.0, "{setting}");
    }
    Folder::new().run("solve @scenes/rover.toml --planner vdp --dimension 5").exits(2).says(&["2, 3 or 4"]);
}

#[test]
fn the_straight_path_collides_in_each_of_the_papers_scenes() {
    for name in ["tree-10-easy", "tree-10-hard", "snake-8", "corridor-swap", "spatial-16"] {
        let text = std::fs::read_to_string(project_file(&format!("scenes/vdp/{name}.toml"))).unwrap();
        let (scene, folder) = (toml::from_str::<serde_json::Value>(&text).unwrap(), Folder::with_scene(&text));
        let robots = || scene["robots"].as_array().unwrap().iter();
        let start: Vec<_> = robots().flat_map(|it| it["start"].as_array().unwrap()).collect();
        let goal: Vec<_> = robots().flat_map(|it| it["goal"]["joints"].as_array().unwrap()).collect();
        folder.write("plan.json", json!({ "times": [0, 1], "positions": [start, goal] }).to_string());
        folder.run("check scene.toml").exits(0);
        folder.run("check scene.toml plan.json").exits(1).says(&["overlaps"]);
    }
}

#[test]
fn a_wall_thinner_than_the_grid_is_not_jumped() {
    let folder = Folder::with_scene(&point_among("[[obstacles]]\nbox = { center = [0.013, 0], size = [0.001, 4] }"));
    for planner in PLANNERS {
        let plan = folder.solve(&format!("scene.toml {planner} --objective length"), 3000);
        assert!(number(&plan["cost"]) > 32.0_f64.sqrt());
    }
}

#[test]
fn without_a_way_there_is_no_plan() {
    for planner in PLANNERS {
        let outcome = Folder::new().run(&format!(
            "solve @scenes/no-way-blocked.toml {planner} --dimension 2 --max-iterations 5 {NO_DEADLINE}"
        ));
        outcome.exits(3).says(&["unknown", "the iteration limit"]);
    }
}

#[test]
fn polishing_brings_a_path_to_its_local_optimum() {
    let folder = Folder::with_scene(&scene_text("rover"));
    let [raw, polished] =
        ["", "--polish"].map(|flag| number(&folder.solve(&format!("scene.toml --planner vdp {flag}"), 200)["cost"]));
    assert!(raw > 1.01 * polished);
    assert_near(polished, number(&folder.solve("scene.toml", 16)["cost"]), 2e-3);
}

#[test]
fn exposure_is_measured_and_minimised_and_other_planners_refuse_it() {
    let folder = Folder::with_scene(&point_among("[[hazards]]\ncenter = [0, 0]\nradius = 0.2\nstrength = 3"));
    folder.write("straight.json", r#"{"times": [0, 1], "positions": [[-2, 0], [2, 0]]}"#);
    let straight = number(&folder.run("check scene.toml straight.json --json").exits(0).json()["exposure"]);
    assert_near(straight, 3.0 * 0.2 * 2.0 * 10.0_f64.atan(), 1e-5);
    assert!(number(&folder.solve("scene.toml --planner vdp", 200)["exposure"]) < 0.12 * straight);
    folder.run("solve scene.toml").exits(2).says(&["hazards", "--planner vdp"]);
}
