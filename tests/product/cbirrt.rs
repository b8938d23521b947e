//! The planner `cbirrt`, free starts, and the constrained scenes.

use serde_json::{Value, json};

use crate::support::{Folder, NO_DEADLINE, number, project_file, scene_text};

const ITERATIONS: u64 = 2000;
const FEW: &str = "--planner cbirrt --max-iterations 10 --time-limit 3600";

fn folder_with(name: &str) -> Folder {
    let models = project_file("models").display().to_string();
    Folder::with_scene(&scene_text(&format!("constrained/{name}")).replace("../../models", &models))
}

/// The plan, which `check` has accepted.
#[track_caller]
fn solve(folder: &Folder, flags: &str) -> Value {
    let plan = folder.solve(&format!("scene.toml --planner cbirrt -o plan.json {flags}"), ITERATIONS);
    folder.run("check scene.toml plan.json").exits(0);
    plan
}

struct Pose {
    position: [f64; 3],
    /// Row by row.
    rotation: [[f64; 3]; 3],
}

impl Pose {
    /// Of the point that lies `length` along the link's `axis`.
    fn point(&self, axis: usize, length: f64) -> [f64; 3] {
        [0, 1, 2].map(|row| self.position[row] + length * self.rotation[row][axis])
    }
}

/// The link's poses at the waypoints, and at seven moments between each two.
fn dense_poses(folder: &Folder, plan: &Value, link: &str) -> Vec<Pose> {
    let rows: Vec<Vec<f64>> = serde_json::from_value(plan["positions"].clone()).unwrap();
    let between = |ends: &[Vec<f64>], share: f64| -> Vec<f64> {
        ends[0].iter().zip(&ends[1]).map(|(from, to)| from + share * (to - from)).collect()
    };
    let later = rows.windows(2).flat_map(|ends| (1..=8).map(move |step| between(ends, f64::from(step) / 8.0)));
    let dense: Vec<Vec<f64>> = std::iter::once(rows[0].clone()).chain(later).collect();
    let times: Vec<usize> = (0..dense.len()).collect();
    folder.write("dense.json", json!({ "times": times, "positions": dense }).to_string());
    let report = folder.run("check scene.toml dense.json --json --poses").json();
    let pose = |links: &Value| Pose {
        position: serde_json::from_value(links[link]["position"].clone()).unwrap(),
        rotation: serde_json::from_value(links[link]["rotation"].clone()).unwrap(),
    };
    report["poses"].as_array().unwrap().iter().map(pose).collect()
}

#[test]
fn the_heavy_dumbbell_cannot_be_lifted_at_its_start_and_is_slid_first() {
    let folder = folder_with("dumbbell");
    let poses = dense_poses(&folder, &solve(&folder, ""), "dumbbell");
    let lifted = poses.iter().find(|pose| pose.position[2] > 0.07 + 0.002).unwrap();
    let reach = |pose: &Pose| pose.position[0].hypot(pose.position[1]);
    assert!(reach(lifted) < reach(&poses[0]) - 0.1, "lifted at {:?}", lifted.position);

    folder.edit("scene.toml", "faces = ", "# faces = ");
    folder.edit("scene.toml", "mass = 10.0", "mass = 10.0\ntouches = [\"low table\", \"high table\"]");
    folder.run(&format!("solve scene.toml {FEW}")).exits(1).says(&["at the start, joint shoulder_pitch needs"]);
}

#[test]
fn the_pitcher_stays_upright_along_the_whole_motion() {
    for name in ["pitcher", "pitcher-mobile"] {
        let folder = folder_with(name);
        let poses = dense_poses(&folder, &solve(&folder, ""), "pitcher");
        // The pitcher's x points down.
        let tilt = poses.iter().map(|pose| (-pose.rotation[2][0]).min(1.0).acos()).fold(0.0, f64::max);
        assert!(tilt <= 1e-3, "{name} tilts by {tilt}");
    }
}

#[test]
fn the_pen_stays_on_the_table_and_goes_the_long_way_through_the_maze() {
    let folder = folder_with("maze");
    folder.edit("scene.toml", "roll = [-0.2, 0.2]\npitch = [-0.2, 0.2]", "roll = [0.0, 0.0]\npitch = [0.0, 0.0]");
    let poses = dense_poses(&folder, &solve(&folder, "--first"), "pen");
    let tips: Vec<[f64; 3]> = poses.iter().map(|pose| pose.point(2, 0.12)).collect();
    assert!(tips.iter().all(|tip| tip[2].abs() <= 1e-3));
    let drawn: f64 = tips.windows(2).map(|it| (it[1][0] - it[0][0]).hypot(it[1][1] - it[0][1])).sum();
    assert!(drawn > 0.9, "the line is {drawn} long");
}

#[test]
fn a_load_slides_in_on_one_face_and_out_on_another() {
    let folder = folder_with("lift-3");
    folder.edit("scene.toml", "[-0.8, 0.05]", "[-0.95, 0.05]");
    folder.edit("scene.toml", "yaw = -1.5707963267948966", "yaw = 3.141592653589793");
    folder.run(&format!("solve scene.toml {FEW}")).exits(1).says(&["torque"]);

    folder.edit("scene.toml", "[{ normal = [1.0, 0.0] }]", "[{ normal = [1.0, 0.0] }, { normal = [0.0, 1.0] }]");
    let poses = dense_poses(&folder, &solve(&folder, ""), "weight");
    let slid = |axis: usize, height: f64| {
        let lies = |pose: &&Pose| pose.rotation[1][axis] < -0.9999 && (pose.point(0, 0.25)[1] - height).abs() < 1e-3;
        let places: Vec<f64> = poses.iter().filter(lies).map(|pose| pose.point(0, 0.25)[0]).collect();
        places[0] - places[places.len() - 1]
    };
    assert!(slid(0, 0.0) > 0.1 && slid(1, 0.05) > 0.1, "{} and {}", slid(0, 0.0), slid(1, 0.05));
}

#[test]
fn a_load_slides_up_a_slant() {
    let (folder, slant) = (folder_with("lift-3"), 0.2_f64.atan());
    let table = "polygon = [[-1.05, -0.4], [-0.35, -0.4], [-0.35, 0.0], [-1.05, 0.14]]";
    folder.edit("scene.toml", "box = { center = [-0.7, -0.2], size = [0.7, 0.4] }", table);
    folder.edit("scene.toml", "[[-1.05, 0.0], ", "[[-1.05, 0.14], ");
    folder.edit("scene.toml", "[0.25, 0.0], tip = [-0.8, 0.05]", "[0.3, 0.0], tip = [-0.85, 0.1]");
    folder.edit("scene.toml", "-1.5707963267948966", &(-std::f64::consts::FRAC_PI_2 - slant).to_string());
    let poses = dense_poses(&folder, &solve(&folder, ""), "weight");
    let mut soles = poses.iter().map(|pose| pose.point(0, 0.3));
    let landing = soles.find(|&[x, y, _]| x < -0.35 && (y + 0.2 * (x + 0.35)).abs() < 2e-3).unwrap();
    assert!(landing[0] > -0.75, "it lands at {landing:?}");
}

#[test]
fn projection_leaves_a_singular_pose() {
    let folder = Folder::with_scene(
        r#"
        format = 1
        [[robots]]
        name = "arm"
        kind = "planar-arm"
        lengths = [1.0, 1.0, 1.0]
        start = [0.0, 0.0, 0.0]
        goal = { tip = [1.5, 0.0] }
        [[constraints]]
        link = "arm"
        x = [1.0, 3.0]
        y = [0.0, 0.0]
        "#,
    );
    let poses = dense_poses(&folder, &solve(&folder, ""), "arm/3");
    assert!(poses.iter().all(|pose| pose.point(0, 1.0)[1].abs() <= 1e-3));
}

#[test]
fn a_goal_may_miss_a_constraint_within_its_tolerance() {
    let folder = folder_with("pitcher");
    folder.edit("scene.toml", "pitch = 1.5707963267948966, yaw", "pitch = 1.571, yaw");
    solve(&folder, "--first");
}

#[test]
fn a_mobile_base_carries_the_dumbbell() {
    solve(&folder_with("dumbbell-mobile"), "--first");
}

#[test]
fn a_seed_repeats_and_shortcuts_pay() {
    let folder = folder_with("lift-3");
    let [first, short, again] = ["--first", "", "--threads 1"].map(|flags| solve(&folder, flags));
    assert_eq!(short["positions"], again["positions"]);
    assert!(number(&short["cost"]) < number(&first["cost"]));
    assert_eq!((&short["status"], &short["lower_bound"]), (&json!("feasible"), &Value::Null));
    assert!(number(&solve(&folder, "--warm-start plan.json")["cost"]) <= number(&short["cost"]));
}

#[test]
fn it_solves_the_planar_scenes_and_moves_objects() {
    let names = "blade-2 cup-3 pegs-6 post-2 post-3 post-4 reach-2 rover seam-2 swing-2 two-posts-3";
    for name in names.split(' ').chain(["manipulation/pick-place"]) {
        solve(&Folder::with_scene(&scene_text(name)), "");
    }
    let blocked = format!("solve @scenes/no-way-blocked.toml --planner cbirrt --max-iterations 500 {NO_DEADLINE}");
    Folder::new().run(&blocked).exits(1);
}

#[test]
fn it_refuses_hazards() {
    let hazard = "\n[[hazards]]\ncenter = [3.0, 3.0]\nradius = 0.3\n";
    Folder::with_scene(&(scene_text("post-2") + hazard))
        .run("solve scene.toml --planner cbirrt")
        .exits(2)
        .says(&["hazards, which the planner `cbirrt` cannot weigh"]);
}

/// The written start has its elbow in the post. With the elbow on the other side the hand is in the same pose.
const FREE_START: &str = r#"
    format = 1
    [[robots]]
    name = "arm"
    kind = "planar-arm"
    lengths = [1.0, 1.0, 0.5]
    start = [0.8, -1.6, 0.8]
    free_start = "3"
    goal = { tip = [0.0, -2.0] }
    [[obstacles]]
    name = "post"
    circle = { center = [0.7, 0.7], radius = 0.1 }
"#;

#[test]
fn a_free_start_is_any_configuration_with_the_link_in_its_pose() {
    let folder = Folder::with_scene(FREE_START);
    let mut plan = solve(&folder, "");
    assert!((number(&plan["positions"][0][0]).sin() + 0.8_f64.sin()).abs() < 1e-6);

    plan["positions"][0][2] = json!(number(&plan["positions"][0][2]) + 0.01);
    folder.write("turned.json", plan.to_string());
    folder.run("check scene.toml turned.json").exits(1).says(&["misses its start by 0.01"]);

    folder.edit("scene.toml", "free_start = \"3\"", "");
    folder.run(&format!("solve scene.toml {FEW}")).exits(1).says(&["at the start"]);
}

#[test]
fn a_free_start_is_infeasible_only_if_its_link_collides() {
    let folder = Folder::with_scene(FREE_START);
    folder.edit("scene.toml", "[0.7, 0.7]", "[1.7, 0.0]");
    folder.run(&format!("solve scene.toml {FEW}")).exits(1).says(&["at the start", "post"]);

    let both_elbows = format!("{FREE_START}\n[[obstacles]]\ncircle = {{ center = [0.7, -0.7], radius = 0.1 }}");
    Folder::with_scene(&both_elbows).run(&format!("solve scene.toml {FEW}")).exits(3).says(&["no free start"]);
}

#[test]
fn only_cbirrt_takes_a_free_start() {
    let folder = Folder::with_scene(FREE_START);
    for line in ["solve scene.toml", "solve scene.toml --planner pvdp", "export scene.toml -o model.lp"] {
        folder.run(line).exits(2).says(&["has a `free_start`"]);
    }
    let compared = folder.run(&format!("compare scene.toml --runs 1 --json {NO_DEADLINE}"));
    let runs = compared.exits(0).says(&["optimal is left out"]).json()["runs"].take();
    assert_eq!((runs.as_array().unwrap().len(), &runs[0]["planner"]), (1, &json!("cbirrt")));

    folder.edit("scene.toml", "free_start = \"3\"", "free_start = \"hand\"");
    folder.run("check scene.toml").exits(2).says(&["free_start", "hand"]);
}
