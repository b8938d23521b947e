//! `wayproof trajectory`, judged by the cubics that a controller would run.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::random_scenes::{problem, seeded};
use crate::support::{Folder, NO_DEADLINE, assert_near, number, scene_text};
use crate::trajectory_reader::{Knot, Sample, distance_from_path, duration, from_csv, from_yaml, rows, samples};

pub const COMMAND: &str = "trajectory scene.json plan.json";

/// A point in a square of side 10, and a plan for it along `path`.
pub fn rover(path: &[[f64; 2]], obstacles: Value, clearance: f64) -> Folder {
    let robot = json!({
        "kind": "point", "limits": [[0, 10], [0, 10]], "velocity_limits": [2, 2],
        "start": path[0], "goal": { "joints": path[path.len() - 1] },
    });
    let motion = json!({ "objective": "length", "clearance": clearance });
    let folder = Folder::new();
    let scene = json!({ "format": 1, "robots": [robot], "obstacles": obstacles, "motion": motion });
    folder.write("scene.json", scene.to_string());
    folder.write("plan.json", json!({ "times": Vec::from_iter(0..path.len()), "positions": path }).to_string());
    folder
}

fn planned_path(folder: &Folder) -> Vec<Vec<f64>> {
    rows(&serde_json::from_str::<Value>(&folder.read("plan.json")).unwrap()["positions"])
}

/// Runs the command, and checks all that needs no knowledge of the scene.
#[track_caller]
pub fn retimed(folder: &Folder, line: &str, velocity: f64, acceleration: f64) -> (Vec<Knot>, Vec<Sample>, Value) {
    let summary = folder.run(&format!("{line} -o out.csv --json --max-acceleration {acceleration}")).exits(0).json();
    let (knots, path) = (from_csv(&folder.read("out.csv")), planned_path(folder));
    for (knot, waypoint) in [(&knots[0], &path[0]), (&knots[knots.len() - 1], &path[path.len() - 1])] {
        assert_eq!(&knot.positions, waypoint);
        assert!(knot.velocities.iter().all(|&it| it == 0.0));
        assert_eq!(knot.accelerations, vec![0.0; if line.contains("--max-jerk") { waypoint.len() } else { 0 }]);
    }
    assert_eq!((knots[0].nanoseconds, number(&summary["duration"])), (0, duration(&knots)));
    let samples = samples(&knots);
    for sample in &samples {
        assert!(sample.velocities.iter().all(|it| it.abs() <= velocity));
        assert!(sample.accelerations.iter().all(|it| it.abs() <= acceleration));
    }
    assert!(samples.iter().step_by(5).all(|sample| distance_from_path(&sample.positions, &path) <= 0.01));
    (knots, samples, summary)
}

#[test]
fn a_straight_path_takes_the_time_of_a_trapezoid() {
    let folder = rover(&[[1.0, 1.0], [3.0, 2.0], [9.0, 5.0]], json!([]), 0.0);
    let (knots, ..) = retimed(&folder, COMMAND, 2.0, 4.0);
    assert_near(duration(&knots), 8.0 / 2.0 + 2.0 / 4.0, 0.005);
    assert!(knots.len() <= 6);
    folder.run(&format!("{COMMAND} -o out.YML --max-acceleration 4")).exits(0);
    assert_eq!(from_yaml(&folder.read("out.YML")), knots);
}

#[test]
fn a_grazing_plan_is_run_without_stops_and_near_the_least_time() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    let path = rows(&folder.solve("scene.toml -o plan.json", 16)["positions"]);
    let longest_move = |ends: &[Vec<f64>]| (ends[1][0] - ends[0][0]).abs().max((ends[1][1] - ends[0][1]).abs());
    let at_full_speed: f64 = path.windows(2).map(longest_move).sum();
    for rate in ["", "--rate 125"] {
        let (knots, _, summary) = retimed(&folder, &format!("trajectory scene.toml plan.json {rate}"), 1.0, 5.0);
        assert_eq!(summary["stops"], 0);
        assert!(duration(&knots) < 1.2 * at_full_speed);
        assert!(rate.is_empty() || knots.iter().zip(0..).all(|(knot, tick)| knot.nanoseconds == tick * 8_000_000));
    }
}

#[test]
fn the_scenes_max_speed_binds_the_tip() {
    let folder = Folder::with_scene(&(scene_text("post-2") + "[motion]\nobjective = 'length'\nmax_speed = 0.5\n"));
    folder.solve("scene.toml -o plan.json", 16);
    let tip_speed = |Sample { positions, velocities, .. }: &Sample| {
        let (upper, lower) = (velocities[0], velocities[0] + velocities[1]);
        (upper + lower * positions[1].cos()).hypot(lower * positions[1].sin())
    };
    for rate in ["", "--rate 20", "--max-jerk 50"] {
        let (_, samples, _) = retimed(&folder, &format!("trajectory scene.toml plan.json {rate}"), 1.0, 5.0);
        assert!((0.49..=0.5).contains(&samples.iter().map(tip_speed).fold(0.0, f64::max)));
    }
}

#[test]
fn a_corner_without_room_is_the_only_stop() {
    // The path runs along two limits, with exactly the clearance from a box inside their corner.
    let path = [[0.0, 5.0], [0.0, 0.0], [8.0, 0.0], [9.0, 3.0]];
    let folder = rover(&path, json!([{ "polygon": [[1e-9, 1e-9], [4, 1e-9], [4, 4], [1e-9, 4]] }]), 1e-9);
    for rate in ["", "--rate 30", "--max-jerk 20"] {
        let (_, samples, summary) = retimed(&folder, &format!("{COMMAND} {rate}"), 2.0, 4.0);
        assert_eq!(summary["stops"], 1);
        for [x, y] in samples.iter().map(|it| [it.positions[0], it.positions[1]]) {
            assert!(x.min(y) >= -1e-9 && (x.min(y) <= 1e-10 || x.max(y) > 4.0));
        }
    }
}

#[test]
fn odd_paths_are_followed() {
    let paths: [&[[f64; 2]]; 5] = [
        &[[1.0, 1.0], [1.0, 1.0]],
        &[[1.0, 1.0], [1.0 + 1e-10, 1.0]],
        &[[1.0, 1.0], [4.0, 1.0], [1.0, 1.0]],
        &[[1.0, 1.0], [4.0, 1.0], [2.0, 1.0], [5.0, 1.0]],
        &[[1.0, 1.0], [2.0, 1.0], [2.0, 1.0], [2.0 + 1e-9, 1.0 - 1e-9], [2.0, 3.0]],
    ];
    for (path, rate) in paths.into_iter().flat_map(|path| ["", "--rate 2", "--max-jerk 9"].map(|rate| (path, rate))) {
        let (knots, ..) = retimed(&rover(path, json!([]), 0.0), &format!("{COMMAND} {rate}"), 2.0, 4.0);
        let travelled: f64 = knots.windows(2).map(|it| (it[1].positions[0] - it[0].positions[0]).abs()).sum();
        assert!((travelled - path.windows(2).map(|it| (it[1][0] - it[0][0]).abs()).sum::<f64>()).abs() < 0.02);
    }
}

#[test]
fn defaults_are_stated() {
    let folder = Folder::with_scene(&scene_text("swing-2"));
    folder.solve("scene.toml --first -o plan.json", 16);
    let outcome = folder.run("trajectory scene.toml plan.json -o out.yaml").exits(0);
    assert!(outcome.says(&["arm/1, arm/2", "default of 1 rad/s", "2 rad/s^2"]).stdout.is_empty());
}

#[test]
fn joint_names_stay_text() {
    let folder = Folder::with_scene(&scene_text("swing-2").replace("\"arm\"", "'=a\"b, #é'"));
    folder.solve("scene.toml --first -o plan.json", 16);
    folder.run("trajectory scene.toml plan.json -o out.yaml").exits(0);
    folder.run("trajectory scene.toml plan.json -o out.csv").exits(0);
    let document: Value = serde_saphyr::from_str(&folder.read("out.yaml")).unwrap();
    assert_eq!(document["joint_names"], json!(["=a\"b, #é/1", "=a\"b, #é/2"]));
    assert!(folder.read("out.csv").starts_with("time,\"'=a\"\"b, #é/1\","));
}

#[test]
fn a_failed_run_leaves_the_file_as_it_was() {
    let path = [[1.0, 1.0], [9.0, 1.0]];
    let blocked = rover(&path, json!([{ "name": "post", "circle": { "center": [5, 1], "radius": 0.5 } }]), 0.0);
    blocked.run(&format!("{COMMAND} -o out.yaml")).exits(1).says(&["post", "nothing was written"]);
    assert_eq!(blocked.run(&format!("{COMMAND} -o out.yaml --json")).exits(1).json()["valid"], false);
    assert_eq!(blocked.file_count(), 2);

    let free = rover(&path, json!([]), 0.0);
    free.write("out.csv", "kept");
    for (options, phrase) in [
        ("-o out.txt", ".yaml, .yml or .csv"),
        ("-o out.csv --rate 1e12", "from 0.1 to 10000"),
        ("-o out.csv --rate nan", "--rate"),
        ("-o out.csv --max-acceleration -1", "--max-acceleration"),
        ("-o out.csv --max-jerk 1,0", "--max-jerk"),
        ("-o out.csv --max-acceleration 1,2,3", "--max-acceleration has 3 values, but the scene has 2 joints"),
        ("-o out.csv --max-acceleration 0.01 --rate 10000", "the limit is 200000"),
    ] {
        free.run(&format!("{COMMAND} {options}")).exits(2).says(&[phrase]);
    }
    assert_eq!((free.read("out.csv").as_str(), free.file_count()), ("kept", 3));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_interpolated_motion_is_clear_in_random_scenes(
        problem in problem(3).prop_filter("an end collides", |it| it.room(&it.start).min(it.room(&it.goal)) > 1e-3),
        acceleration in 1.0..40.0,
    ) {
        let folder = Folder::new();
        folder.write("scene.json", problem.to_json().to_string());
        prop_assume!(folder.run(&format!("solve scene.json -o plan.json --max-iterations 16 {NO_DEADLINE}")).code == 0);
        for rate in ["", "--rate 25", "--max-jerk 30"] {
            for Sample { positions, .. } in retimed(&folder, &format!("{COMMAND} {rate}"), 1.0, acceleration).1 {
                prop_assert!(problem.room(&positions) > 0.0);
                let mut limits = problem.limits.iter().flatten().zip(&positions);
                prop_assert!(limits.all(|([low, high], value)| (low - 1e-9..=high + 1e-9).contains(value)));
            }
        }
    }
}
