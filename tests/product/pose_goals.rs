//! Poses for arms of six and seven joints: bounds, and proofs that a pose cannot be had.

use crate::support::{Folder, NO_DEADLINE, number, project_file};

const DOWN: &str = "goal = { tip = [0.5, 0.3, 0.3], orientation = { pitch = 3.141592653589793 } }";

/// The arms of `models/`, each in a scene with these further keys.
fn arms(keys: &str) -> [Folder; 2] {
    [(6, "[-1.5, 0.3, 1.2, 0, 0.8, 0]"), (7, "[-1.5, 0.75, 0, 1.45, 0, 0.94, 0]")].map(|(joints, start)| {
        let [urdf, srdf] = ["urdf", "srdf"].map(|kind| project_file(&format!("models/arm-{joints}.{kind}")));
        let robot = format!("kind = 'urdf'\nurdf = {urdf:?}\nsrdf = {srdf:?}\ngroup = 'arm'\ntip = 'tool'");
        Folder::with_scene(&format!("format = 1\n[[robots]]\n{robot}\nstart = {start}\n{keys}"))
    })
}

#[test]
fn a_plan_to_a_pose_is_proved_optimal_and_is_no_dearer_than_one_to_its_joints() {
    for (folder, objective) in arms(DOWN).iter().zip(["time", "length"]) {
        let plan = folder.solve(&format!("scene.toml --objective {objective}"), 1000);
        assert_eq!(plan["status"], "optimal");
        assert_eq!(plan["bound_argument"], "boxes round the goal");
        let end = plan["positions"].as_array().unwrap().last().unwrap();
        folder.edit("scene.toml", DOWN, &format!("goal = {{ joints = {end} }}"));
        let to_joints = number(&folder.solve(&format!("scene.toml --objective {objective}"), 200)["cost"]);
        assert!(number(&plan["lower_bound"]) <= to_joints && number(&plan["cost"]) <= 1.02 * to_joints);
    }
}

/// The tool would point back at the base, which puts the wrist too far out or beyond its limits.
#[test]
fn a_pose_within_the_arms_length_is_proved_out_of_reach() {
    for folder in arms("goal = { tip = [0.6, 0, 0.3], orientation = { pitch = -1.57 } }") {
        folder.run(&format!("solve scene.toml {NO_DEADLINE}")).exits(1).says(&["out of reach within the joint limits"]);
    }
}

/// The globe lies between the shoulder and the wrist, clear of the hand.
#[test]
fn a_pose_whose_every_solution_collides_names_what_blocks_it() {
    let globe = "[[obstacles]]\nname = 'globe'\nsphere = { center = [0.28, 0.17, 0.42], radius = 0.17 }";
    for folder in arms(&format!("{DOWN}\n{globe}")) {
        folder
            .run(&format!("solve scene.toml {NO_DEADLINE}"))
            .exits(1)
            .says(&["every configuration that meets the goal is in collision", "obstacle \"globe\""]);
    }
}
