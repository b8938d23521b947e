//! `wayproof trajectory` under each joint's own limits, jerk and torque limits, and for plans that are already smooth.

use serde_json::{Value, json};

use crate::support::{Folder, assert_near, number, scene_text};
use crate::trajectory::{COMMAND, retimed, rover};
use crate::trajectory_reader::{Knot, Sample, duration, from_csv, from_yaml, samples};

fn peak(samples: &[Sample], of: impl Fn(&Sample) -> f64) -> f64 {
    samples.iter().map(|sample| of(sample).abs()).fold(0.0, f64::max)
}

fn set_on_robot(folder: &Folder, keys: Value) {
    let mut scene: Value = serde_json::from_str(&folder.read("scene.json")).unwrap();
    keys.as_object().unwrap().iter().for_each(|(key, value)| scene["robots"][0][key] = value.clone());
    folder.write("scene.json", scene.to_string());
}

fn written(folder: &Folder, flags: &str) -> (Vec<Knot>, Value) {
    let summary = folder.run(&format!("{COMMAND} -o out.csv --json {flags}")).exits(0).json();
    (from_csv(&folder.read("out.csv")), summary)
}

#[test]
fn each_joint_has_the_scenes_limit_unless_a_flag_overrides_it() {
    let folder = rover(&[[1.0, 1.0], [2.6, 2.0]], json!([]), 0.0);
    set_on_robot(&folder, json!({ "acceleration_limits": [0.5, 5] }));
    let (knots, summary) = written(&folder, "");
    assert_near(duration(&knots), 2.0 * (1.6_f64 / 0.5).sqrt(), 0.005);
    assert_eq!((&summary["acceleration_limits"], summary.get("jerk_limits")), (&json!([0.5, 5.0]), None));
    let (knots, summary) = written(&folder, "--max-acceleration 5,0.25 --max-jerk 1e6,2e6");
    assert_near(duration(&knots), 4.0, 0.01);
    assert_eq!(summary["jerk_limits"], json!([1e6, 2e6]));
}

#[test]
fn under_a_jerk_limit_a_straight_path_takes_nearly_the_time_of_an_s_curve() {
    let folder = rover(&[[1.0, 1.0], [9.0, 5.0]], json!([]), 0.0);
    for (jerk, least) in [(40.0, 8.0 / 2.0 + 2.0 / 4.0 + 4.0 / 40.0), (0.01, (32.0_f64 * 8.0 / 0.01).cbrt())] {
        let (knots, samples, _) = retimed(&folder, &format!("{COMMAND} --max-jerk {jerk}"), 2.0, 4.0);
        assert!(peak(&samples, |it| it.jerks[0]) <= jerk);
        assert!((least..1.3 * least).contains(&duration(&knots)), "{}", duration(&knots));
        folder.run(&format!("{COMMAND} -o out.yaml --max-acceleration 4 --max-jerk {jerk}")).exits(0);
        assert_eq!(from_yaml(&folder.read("out.yaml")), knots);
    }
    assert!(folder.read("out.csv").lines().next().unwrap().ends_with("_acceleration\""));
}

#[test]
fn a_grazing_plan_keeps_a_jerk_limit_without_stops() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    folder.solve("scene.toml -o plan.json", 16);
    let (unlimited, ..) = retimed(&folder, "trajectory scene.toml plan.json", 1.0, 5.0);
    for rate in ["", "--rate 1000"] {
        let (knots, samples, summary) =
            retimed(&folder, &format!("trajectory scene.toml plan.json --max-jerk 100 {rate}"), 1.0, 5.0);
        assert!(peak(&samples, |it| it.jerks[0].abs().max(it.jerks[1].abs())) <= 100.0);
        assert!(summary["stops"] == 0 && duration(&knots) < 1.15 * duration(&unlimited), "{summary}");
    }
}

/// A unit mass rises by 1 under a force of at most 12, and brakes at the acceleration limit.
#[test]
fn a_torque_limit_slows_the_lift_but_not_the_braking() {
    let folder = rover(&[[1.0, 1.0], [1.0, 2.0]], json!([]), 0.0);
    set_on_robot(&folder, json!({ "mass": 1, "torque_limits": [12, 12] }));
    for (flags, slack) in [("", 0.02), ("--max-jerk 1000", 0.08)] {
        let (knots, samples, summary) = retimed(&folder, &format!("{COMMAND} {flags}"), 2.0, 10.0);
        let force = peak(&samples, |it| it.accelerations[1] + 9.81);
        assert!((11.9..=12.0).contains(&force), "{force}");
        assert_near(number(&summary["peak_torques"][1]["torque"]), force, 1e-3);
        assert_near(duration(&knots), (2.0 / 2.19_f64 + 2.0 / 10.0).sqrt(), slack);
    }
}

/// The first joint goes from this speed to rest with jerks of ±7, after a cruise at its velocity limit.
fn smooth_plan(start_velocity: f64) -> (Folder, f64) {
    let (rise, fall) = (((2.0 - start_velocity) / 7.0).sqrt(), (2.0_f64 / 7.0).sqrt());
    let mut states = vec![[0.0, 1.0, start_velocity, 0.0]];
    for (t, jerk) in [(rise, 7.0), (rise, -7.0), (1.0, 0.0), (fall, -7.0), (fall, 7.0)] {
        let [time, x, v, a] = states[states.len() - 1];
        states.push([
            time + t,
            x + t * (v + t * (a / 2.0 + t * jerk / 6.0)),
            v + t * (a + t * jerk / 2.0),
            a + t * jerk,
        ]);
    }
    states[5][2..].fill(0.0);
    let folder = rover(&[[1.0, 1.0], [states[5][1], 1.0]], json!([]), 0.0);
    let limits = json!({ "acceleration_limits": [4, 4], "jerk_limits": [7, 7], "start_velocity": [start_velocity, 0] });
    set_on_robot(&folder, limits);
    let rows = |column: usize, second: f64| states.iter().map(|it| [it[column], second]).collect::<Vec<_>>();
    let times: Vec<f64> = states.iter().map(|it| it[0]).collect();
    let plan = json!({
        "times": times, "interpolation": "quintic",
        "positions": rows(1, 1.0), "velocities": rows(2, 0.0), "accelerations": rows(3, 0.0),
    });
    folder.write("plan.json", plan.to_string());
    (folder, states[5][0])
}

#[test]
fn a_smooth_plan_keeps_its_timing_at_any_rate() {
    for start_velocity in [0.0, 0.5] {
        let (folder, planned) = smooth_plan(start_velocity);
        for (flags, period) in [("", 0), ("--rate 20", 50_000_000), ("--rate 1000", 1_000_000)] {
            let (knots, _) = written(&folder, flags);
            let added = duration(&knots) - planned;
            assert!((-1e-9..=0.02 + 3e-9 * period as f64).contains(&added), "{flags}: {added}");
            assert!(period == 0 || knots.iter().zip(0..).all(|(knot, tick)| knot.nanoseconds == tick * period));
            assert!(period > 0 || start_velocity > 0.0 || knots.len() == 6);
            assert_eq!((knots[0].velocities[0], knots[knots.len() - 1].velocities[0]), (start_velocity, 0.0));
            let samples = samples(&knots);
            assert!(
                peak(&samples, |it| it.velocities[0] / 2.0).max(peak(&samples, |it| it.jerks[0] / 7.0)) <= 1.0 + 1e-9
            );
        }
    }
}

#[test]
fn a_smooth_plan_is_retimed_for_tighter_limits() {
    let (folder, _) = smooth_plan(0.0);
    folder.run(&format!("{COMMAND} -o out.csv --max-acceleration 1")).exits(0).says(&["its path is retimed"]);
    assert!(peak(&samples(&from_csv(&folder.read("out.csv"))), |it| it.accelerations[0]) <= 1.0);
    let (moving, _) = smooth_plan(0.5);
    moving.run(&format!("{COMMAND} -o out.csv --max-acceleration 0.01")).exits(3).says(&["start in motion"]);
}

#[test]
fn straight_lines_are_not_run_from_a_start_in_motion() {
    let folder = rover(&[[1.0, 1.0], [9.0, 5.0]], json!([]), 0.0);
    set_on_robot(&folder, json!({ "start_velocity": [1, 0] }));
    folder.run(&format!("{COMMAND} -o out.csv")).exits(2).says(&["starts in motion", "cycle-time"]);
}
