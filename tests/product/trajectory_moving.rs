//! `wayproof trajectory` among dynamic obstacles, and towards a moving goal.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::trajectory::{COMMAND, retimed, rover};
use crate::trajectory_reader::duration;

/// Over half a unit around `x`, it shuts and opens all at once.
fn gate(name: &str, x: f64, [shuts, opens]: [f64; 2]) -> Value {
    let at = |time: f64, y: f64| json!({ "time": time, "position": [0, y] });
    let keyframes = [at(shuts, 5.0), at(shuts + 1e-3, 0.0), at(opens - 1e-3, 0.0), at(opens, 5.0)];
    json!({ "name": name, "box": { "center": [x, 1], "size": [0.5, 2] }, "keyframes": keyframes })
}

fn along_the_line(times: &[f64], places: &[f64], obstacles: Value) -> Folder {
    let path: Vec<[f64; 2]> = places.iter().map(|&x| [x, 1.0]).collect();
    let folder = rover(&path, obstacles, 0.0);
    folder.write("plan.json", json!({ "times": times, "positions": path }).to_string());
    folder
}

/// The robot must pass the first gate early and the second late, so no wait at the start will do.
fn lock() -> Folder {
    let gates = json!([gate("outer", 3.0, [2.0, 50.0]), gate("inner", 6.0, [0.5, 6.0])]);
    along_the_line(&[0.0, 1.5, 6.0, 8.5], &[1.0, 4.0, 4.0, 9.0], gates)
}

#[test]
fn it_waits_between_two_gates_and_takes_the_second_at_speed() {
    for flags in ["", "--rate 50", "--max-jerk 100"] {
        let (knots, samples, _) = retimed(&lock(), &format!("{COMMAND} {flags}"), 2.0, 4.0);
        for (time, x) in samples.iter().map(|it| (it.time, it.positions[0])) {
            assert!((time < 2.001 || x > 3.25) && (time > 5.999 || x < 5.75), "{flags}: {x} at {time}");
        }
        let least = 5.999 + 3.25 / 2.0 + 0.25;
        assert!((least..least + 0.1).contains(&duration(&knots)), "{flags}: {}", duration(&knots));
    }
}

#[test]
fn the_advice_names_the_obstacle_and_a_limit_that_would_do() {
    let folder = lock();
    folder.edit("scene.json", "49.999", "2e6");
    folder.edit("scene.json", "50.0", "3e6");
    let outcome = folder.run(&format!("{COMMAND} -o out.csv --max-acceleration 1")).exits(3);
    outcome.says(&["obstacle \"outer\" is in the way at 2", "2 times the acceleration limits"]);
    folder.run(&format!("{COMMAND} -o out.csv --max-acceleration 2")).exits(0);
}

#[test]
fn it_is_at_rest_when_a_moving_goal_comes_by() {
    let folder = along_the_line(&[0.0, 6.0], &[1.0, 9.0], json!([gate("gate", 5.0, [0.1, 2.5])]));
    let mut scene: Value = serde_json::from_str(&folder.read("scene.json")).unwrap();
    let keyframes = json!([{ "time": 0, "position": [9, 7] }, { "time": 7, "position": [9, 0] }]);
    scene["robots"][0]["goal"] = json!({ "tip": [0, 0], "keyframes": keyframes });
    folder.write("scene.json", scene.to_string());
    for flags in ["", "--rate 50", "--max-jerk 100"] {
        assert_eq!(duration(&retimed(&folder, &format!("{COMMAND} {flags}"), 2.0, 4.0).0), 6.0);
    }
    let outcome = folder.run(&format!("{COMMAND} -o out.csv --max-acceleration 0.6")).exits(3);
    outcome.says(&["the moving goal is at the path's end at 6 s", "times the acceleration limits"]);
}
