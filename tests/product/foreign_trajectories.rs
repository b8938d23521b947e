//! `JointTrajectory` files from other planners.

use wayproof::{Motion, Scene};

use crate::support::{Folder, Outcome, assert_near, number};

const SCENE: &str = "format = 1\n[[robots]]\nkind = 'urdf'\nurdf = 'arm.urdf'\njoints = ['slew', 'reach']\n\
    held = { grip = 0.02 }\nstart = [0, 0.2]\ngoal = { joints = [1, 0.4] }\n";
const CSV: &str = "time,slew,reach,slew_velocity,reach_velocity\n0,0,0.2,0,0\n1.25,0.5,0.3,0.6,0.1\n2.5,1,0.4,0,0\n";
const YAML: &str = "joint_names: [reach, slew]
points:
- {positions: [0.2, 0], velocities: [0, 0], time_from_start: {sec: 0, nanosec: 0}}
- {positions: [0.3, 0.5], velocities: [0.1, 0.6], time_from_start: {sec: 1, nanosec: 250000000}}
- {positions: [0.4, 1], velocities: [0, 0], time_from_start: {sec: 2, nanosec: 500000000}}
";

fn arm(keys: &str) -> Folder {
    let folder = Folder::with_fixtures(&["arm.urdf"]);
    folder.write("scene.toml", format!("{SCENE}{keys}"));
    folder
}

fn check(keys: &str, name: &str, text: &str) -> Outcome {
    let folder = arm(keys);
    folder.write(name, text);
    folder.run(&format!("check scene.toml {name} --json"))
}

fn nested(keys: &[&str], text: &str) -> String {
    let within = |text: String, key: &&str| format!("{key}:\n  {}\n", text.trim_end().replace('\n', "\n  "));
    keys.iter().rev().fold(text.into(), within)
}

#[test]
fn every_spelling_is_the_same_motion() {
    let json = r#"{"goal": {"trajectory": {"joint_names": ["slew", "reach"], "points": [
        {"positions": [0, 0.2], "velocities": [0, 0], "accelerations": [], "effort": []},
        {"positions": [0.5, 0.3], "velocities": [0.6, 0.1], "time_from_start": 1.25},
        {"positions": [1, 0.4], "velocities": [0, 0], "time_from_start": [2, 500000000]}]}}}"#;
    let no_base = "multi_dof_joint_trajectory: {joint_names: [], points: []}\n";
    let files = [
        ("ros2.yaml", YAML.into()),
        ("ros1.yml", YAML.replace("nanosec", "nsecs").replace("sec:", "secs:")),
        ("echo.txt", format!("header:\n  stamp: {{sec: 9, nanosec: 0}}\n  frame_id: ''\n{YAML}---\n")),
        ("robot.yaml", nested(&["joint_trajectory"], YAML) + no_base),
        ("goal.yaml", nested(&["goal", "trajectory"], YAML) + "goal_time_tolerance: {sec: 0}\n"),
        ("goal.json", json.into()),
        ("plain.csv", CSV.into()),
        (
            "excel.csv",
            format!(
                "\u{feff}Cycle time; cell 4\r\n\r\n{}",
                CSV.replace(',', ";").replace('.', ",").replace('\n', ";\r\n")
            ),
        ),
        ("numpy.txt", format!("# {CSV}")),
        ("tabs.tsv", CSV.replace(',', "\t").replace("time", "\"Time (s)\"")),
    ];
    let folder = arm("");
    let scene = Scene::load(folder.path("scene.toml")).unwrap();
    for (name, text) in files {
        folder.write(name, text);
        let motion = Motion::load_for(&scene, folder.path(name)).unwrap();
        assert_eq!(motion.times, [0.0, 1.25, 2.5], "{name}");
        assert_eq!(motion.positions, [[0.0, 0.2], [0.5, 0.3], [1.0, 0.4]], "{name}");
        assert_eq!(motion.velocities, [[0.0, 0.0], [0.6, 0.1], [0.0, 0.0]], "{name}");
        let report = wayproof::check(&scene, &Motion::load(folder.path(name)).unwrap()).unwrap();
        assert_eq!((report.valid, report.cost), (true, Some(2.5)), "{name}");
    }
}

#[test]
fn the_rows_choose_the_interpolation() {
    // Over 1 rad in 2 s, a cubic's acceleration peaks at 1.5 and a quintic's at 1.443. A line's velocity jumps.
    let line = "time,slew,reach\n0,0,0.2\n2,1,0.4\n";
    let cubic = "time,slew,reach,slew_velocity,reach_velocity\n0,0,0.2,0,0\n2,1,0.4,0,0\n";
    let quintic = cubic.replace(",0,0\n", ",0,0,0,0\n").replace("y\n", "y,slew_acceleration,reach_acceleration\n");
    check("acceleration_limits = 1.45", "t.csv", &quintic).exits(0).says(&["gives no limit: jerk"]);
    check("acceleration_limits = 1.45", "t.csv", cubic).exits(1).says(&["acceleration-limit", "slew"]);
    check("acceleration_limits = 1.5", "t.csv", cubic).exits(0);
    check("acceleration_limits = 100", "t.csv", line).exits(1);
    let report = check("", "t.csv", line).exits(0).says(&["gives no limit: acceleration; jerk"]).json();
    assert_near(number(&report["cost"]), 2.0, 1e-12);
}

#[test]
fn a_late_first_point_is_reached_from_the_start() {
    let goal_only = "time,slew,reach,slew_velocity,reach_velocity\n2,1,0.4,0,0\n";
    let report = check("", "t.csv", goal_only).exits(0).says(&["leads there from the scene's start"]).json();
    assert_near(number(&report["cost"]), 2.0, 1e-12);
    check("start_velocity = [1, 0]", "t.csv", goal_only).exits(0);
    let post = "[[obstacles]]\nsphere = { center = [0.79, 0.43, 0.5], radius = 0.03 }";
    check(post, "t.csv", goal_only).exits(1).says(&["collision"]);
}

#[test]
fn joints_that_are_not_planned_must_be_where_the_scene_has_them() {
    let with_fingers = |last: &str| format!("time,slew,reach,grip,follow\n0,0,0.2,0.02,-0.03\n2,1,0.4,{last}\n");
    check("", "t.csv", &with_fingers("0.02,-0.03")).exits(0).says(&["where the scene has them: grip, follow"]);
    check("", "t.csv", &with_fingers("0.03,-0.04")).exits(2).says(&["t.csv:3:", "joint grip", "holds it at 0.02"]);

    let folder = arm("");
    folder.write(
        "scene.toml",
        SCENE.replace("'reach'", "'grip'").replace("grip = 0.02", "").replace("0.2", "0.02").replace("0.4", "0.03"),
    );
    folder.write("t.csv", "time,slew,grip,follow\n0,0,0.02,-0.03\n2,1,0.03,-0.04\n");
    folder.run("check scene.toml t.csv").exits(0);
    folder.edit("t.csv", "-0.04", "-0.03");
    folder.run("check scene.toml t.csv").exits(2).says(&["t.csv:3:", "as a mimic it has -0.04"]);
}

#[test]
fn flaws_are_errors_with_their_place() {
    let in_yaml = [
        ("{sec: 2", "{sec: 0", "t.yaml:5: points[2].time_from_start: the times must rise"),
        ("sec: 0", "sec: -1", "t.yaml:3: points[0].time_from_start: the first time is -1 s"),
        ("[0.3, 0.5]", "[0.3]", "t.yaml:4: points[1].positions: this point has 1 value"),
        ("[0.1, 0.6]", "[]", "t.yaml:4: points[1].velocities: this point has 0 values"),
        ("[0.3, 0.5]", "[0.3, .nan]", "t.yaml:4: points[1].positions[1]: expected a finite"),
        ("velocities", "velocity", "did you mean `velocities`?"),
        ("nanosec", "nanos", "t.yaml:3: points[0].time_from_start.nanos: unknown key"),
        ("slew]", "slow]", "t.yaml:1: joint_names: the scene has no joint \"slow\""),
        ("slew]", "reach]", "joint reach is listed twice"),
        ("500000000}}\n", "500000000}}\n- '...'\n", "--full-length"),
        ("points:", "waypoints:", "this is no JointTrajectory"),
        ("points:", "multi_dof_joint_trajectory: {points: [{}]}\npoints:", "multi-DOF"),
    ];
    for (old, new, cause) in in_yaml {
        check("", "t.yaml", &YAML.replacen(old, new, 1)).exits(2).says(&[cause]);
    }
    let in_csv = [
        ("2.5,", "1.25,", "t.csv:4: the times must rise, but 1.25 s follows 1.25 s"),
        (",0.6,0.1", ",0.6", "t.csv:3: this row has 4 values, but there are 5 columns"),
        ("0.6", "fast", "t.csv:3: \"fast\" in column slew_velocity"),
        ("1.25", "#REF!", "t.csv:3:"),
        ("reach_velocity", "speed", "t.csv:1: column reach has no column reach_velocity"),
        ("time", "time (ms)", "no line names a column `time`"),
    ];
    for (old, new, cause) in in_csv {
        check("", "t.csv", &CSV.replacen(old, new, 1)).exits(2).says(&[cause]);
    }
    check("", "t.csv", "time,slew\n0,0\n1,1\n")
        .exits(2)
        .says(&["t.csv:1:", "lacks joints that the scene plans: reach"]);
}

#[test]
fn our_own_files_are_checked_drawn_and_warm_start() {
    let folder = arm("acceleration_limits = 3");
    folder.solve("scene.toml --first -o plan.json", 20);
    for name in ["t.yaml", "t.csv"] {
        let written = folder.run(&format!("trajectory scene.toml plan.json -o {name} --json")).exits(0).json();
        let report = folder.run(&format!("check scene.toml {name} --json")).exits(0).json();
        assert_near(number(&report["cost"]), number(&written["duration"]), 1e-9);
        folder.run(&format!("view scene.toml {name} -o view.svg")).exits(0);
        folder.solve(&format!("scene.toml --first --warm-start {name}"), 20);
    }
}
