//! Limits on velocity, acceleration and jerk from a scene, a `joint_limits.yaml` or a URDF, and a start in motion.

use serde_json::{Value, json};
use wayproof::{Goal, Motion, Objective, Robot, Scene, SceneBuilder, UrdfOptions};

use crate::support::{Folder, assert_near, number};

const ROBOT: &str = "format = 1\n[[robots]]\nkind = 'urdf'\nurdf = 'arm.urdf'\njoints = ['slew', 'grip']\n\
    start = [0, 0.02]\ngoal = { joints = [1, 0.03] }\n";
const WITH_FILE: &str = "joint_limits = 'limits.yaml'";
const SLEW_LIMIT: &str = r#"velocity="2""#;

fn arm(keys: &str, entries: &str) -> Folder {
    let folder = Folder::with_fixtures(&["arm.urdf"]);
    folder.write("scene.toml", format!("{ROBOT}{keys}"));
    folder.write("limits.yaml", format!("joint_limits:\n  {entries}\n"));
    folder
}

/// A cubic from rest to rest in 1 ms, which breaks every limit.
fn dash(from: &[f64], to: &[f64]) -> Motion {
    let mut motion = Motion::new(vec![0.0, 1e-3], vec![from.to_vec(), to.to_vec()]);
    motion.velocities = vec![vec![0.0; from.len()]; 2];
    motion
}

/// The velocity, acceleration and jerk limits that the verifier holds a joint to, from how far a dash passes them.
fn enforced(scene: &Scene, from: &[f64], to: &[f64], joint: usize) -> [Option<f64>; 3] {
    let report = json!(wayproof::check(scene, &dash(from, to)).unwrap());
    let distance = to[joint] - from[joint];
    [("velocity-limit", 1.5e3), ("acceleration-limit", 6e6), ("jerk-limit", 12e9)].map(|(kind, peak)| {
        let is_wanted = |it: &&Value| it["kind"] == kind && it["names"][0] == scene.joint_names()[joint];
        let violation = report["violations"].as_array().unwrap().iter().find(is_wanted)?;
        let limit = peak * distance - number(&violation["amount"]);
        Some((limit * 100.0).round() / 100.0)
    })
}

fn limits_of(folder: &Folder, joint: usize) -> [Option<f64>; 3] {
    enforced(&Scene::load(folder.path("scene.toml")).unwrap(), &[0.0, 0.02], &[1.0, 0.03], joint)
}

#[test]
fn a_scene_gives_one_number_a_list_or_a_table() {
    let folder = arm("velocity_limits = 3\nacceleration_limits = [4, 5]\njerk_limits = { grip = 60 }", "");
    assert_eq!(limits_of(&folder, 0), [Some(3.0), Some(4.0), None]);
    assert_eq!(limits_of(&folder, 1), [Some(3.0), Some(5.0), Some(60.0)]);
}

#[test]
fn the_scene_overrides_the_file_and_the_file_the_urdf() {
    let folder = arm("", "slew: {max_velocity: 2.5, has_acceleration_limits: true, max_acceleration: 7}");
    folder.edit("arm.urdf", SLEW_LIMIT, r#"velocity="2" drake:acceleration="3" jerk="40""#);
    assert_eq!(limits_of(&folder, 0), [Some(2.0), Some(3.0), Some(40.0)]);
    folder.write("scene.toml", format!("{ROBOT}{WITH_FILE}"));
    assert_eq!(limits_of(&folder, 0), [Some(2.5), Some(7.0), Some(40.0)]);
    folder.write("scene.toml", format!("{ROBOT}{WITH_FILE}\nacceleration_limits = {{ slew = 9 }}"));
    assert_eq!(limits_of(&folder, 0), [Some(2.5), Some(9.0), Some(40.0)]);
}

#[test]
fn a_mimic_binds_its_leader_through_the_multiplier() {
    let folder =
        arm(WITH_FILE, "grip: {max_acceleration: 3, max_jerk: 10}\n  follow: {max_acceleration: 4, max_jerk: 40}");
    folder.edit("arm.urdf", r#"multiplier="-1""#, r#"multiplier="-2""#);
    assert_eq!(limits_of(&folder, 1), [Some(1.0), Some(2.0), Some(10.0)]);
}

#[test]
fn published_layouts_load_without_a_note() {
    let slew = "slew: {has_velocity_limits: yes, max_velocity: !degrees 90, has_acceleration_limits: false, \
        max_acceleration: 0, has_jerk_limits: false, max_jerk: .nan}";
    let held = "reach: {has_velocity_limits: true, max_velocity: 0}";
    let texts = [
        format!("default_velocity_scaling_factor: 1.0\njoint_limits:\n  {slew}\n  {held}"),
        format!("/**:\n  ros__parameters:\n    joint_limits:\n      {slew}"),
        format!("move_group:\n  ros__parameters:\n    robot_description_planning.joint_limits:\n      {slew}"),
        "joint_limits:\n  reach: &all {max_velocity: !radians pi/2}\n  slew: {<<: *all}".into(),
    ];
    let plain_notes = Scene::load(arm("", "").path("scene.toml")).unwrap().notes().to_vec();
    for text in texts {
        let folder = arm("joint_limits = 'package://arm_config/config/limits.yaml'", "");
        folder.write("arm_config/config/limits.yaml", &text);
        assert_eq!(limits_of(&folder, 0), [Some(1.57), None, None], "{text}");
        assert_eq!(Scene::load(folder.path("scene.toml")).unwrap().notes(), plain_notes);
    }
}

#[test]
fn what_is_not_honoured_draws_a_note() {
    let cases = [
        ("slew: {has_velocity_limits: false, max_velocity: 9}", "keep their own limit: slew", None),
        ("slew: {max_acceleration: 5, max_deceleration: -3}", "smaller of the acceleration and", Some(3.0)),
        ("slew: {max_acceleration: 5, max_deceleration: 8}", "both ways: slew", Some(5.0)),
        ("slew: {has_acceleration_limits: true}", "lacks its `max_acceleration`", None),
        ("slew: {max_aceleration: 5}", "did you mean `max_acceleration`?", None),
        ("slew: {max_velocity: }", "`max_velocity` of slew (it has no value)", None),
        ("slew: {max_effort: 5}", "torque_limits = \"urdf\"", None),
        ("slew: {has_soft_limits: true, k_position: 10}", "no effect: `k_position`", None),
        ("slew: {max_position: 4}", "a wider range than their own: slew", None),
        ("slew: {}\ndefault_velocity_scaling_factor: 0.1", "`default_velocity_scaling_factor` of 0.1", None),
        ("slew: {}\ncartesian_limits: {max_trans_vel: 1}", "no effect: `cartesian_limits`", None),
    ];
    for (entries, note, acceleration) in cases {
        let folder = arm(WITH_FILE, entries);
        folder.run("check scene.toml").exits(0).says(&[note]);
        assert_eq!(limits_of(&folder, 0), [Some(2.0), acceleration, None], "{entries}");
    }
}

#[test]
fn the_files_positions_and_efforts_bind() {
    arm(WITH_FILE, "slew: {min_position: -0.5, max_position: 0.5}").run("check scene.toml").exits(1).says(&["slew"]);
    let folder =
        arm(&format!("{WITH_FILE}\ntorque_limits = 'urdf'\n[motion]\ngravity = [0, 1, 0]"), "slew: {max_effort: 9}");
    folder.edit("arm.urdf", r#"effort="1""#, r#"effort="0.1""#);
    folder.run("check scene.toml").exits(0);
    folder.edit("limits.yaml", "9", "0.2");
    folder.run("check scene.toml").exits(1).says(&["slew", "0.2"]);
}

#[test]
fn a_robot_without_a_urdf_takes_a_file_too() {
    let robot =
        "format = 1\n[[robots]]\nkind = 'point'\nlimits = [[0, 2], [0, 2]]\nstart = [0, 0]\ngoal = { joints = [1, 1] }";
    let folder = Folder::with_scene(&format!("{robot}\n{WITH_FILE}"));
    folder.write("limits.yaml", "joint_limits: {robot/2: {max_velocity: 2, max_acceleration: 3}}");
    let scene = Scene::load(folder.path("scene.toml")).unwrap();
    assert_eq!(enforced(&scene, &[0.0; 2], &[1.0; 2], 1), [Some(2.0), Some(3.0), None]);
}

#[test]
fn bad_limits_are_errors_with_their_place() {
    let in_file = [
        ("slew:\n    max_acceleration: 0", "limits.yaml:3: joint_limits.slew.max_acceleration: must be positive"),
        ("slew:\n    max_jerk: -1", "limits.yaml:3: joint_limits.slew.max_jerk: must be positive"),
        ("slew:\n    max_velocity: .inf", "limits.yaml:3: joint_limits.slew.max_velocity: expected a finite"),
        ("slew:\n    min_position: 5", "limits.yaml:3: joint_limits.slew.min_position: the lower limit 5"),
        ("slew:\n    max_velocity: !rpm 5", "limits.yaml:3: unknown tag !rpm"),
        ("slew: {}\n  slow: {max_jerk: 1}", "limits.yaml:3: joint_limits.slow: the robot has no such joint"),
        ("slew: {}\n  slew: {}", "limits.yaml:3:"),
    ];
    for (entries, cause) in in_file {
        arm(WITH_FILE, entries).run("check scene.toml").exits(2).says(&[cause]);
    }
    let in_scene = [
        ("acceleration_limits = 0", "must be positive"),
        ("jerk_limits = [1, -1]", "jerk_limits[1]: must be positive"),
        ("jerk_limits = nan", "NaN"),
        ("acceleration_limits = { slow = 1 }", "did you mean `slew`?"),
        ("start_velocity = [1]", "needs 2"),
        ("joint_limits = 'package://absent/limits.yaml'", "cannot find package://absent"),
    ];
    for (key, cause) in in_scene {
        arm(key, "").run("check scene.toml").exits(2).says(&["scene.toml:8:", cause]);
    }
}

#[test]
fn a_plan_notes_the_start_rates_that_it_ignores() {
    let notes = |keys: &str, objective: &str| {
        let folder = arm(&format!("acceleration_limits = 5\n{keys}\n[motion]\nobjective = 'cycle-time'"), "");
        folder.solve(&format!("scene.toml --first --objective {objective}"), 20)["notes"].to_string()
    };
    assert!(notes("start_velocity = { slew = 0.5 }", "length").contains("`length` ignores `start_velocity`"));
    assert!(!notes("start_velocity = [0, 0]", "length").contains("start_velocity"));
    assert!(notes("start_acceleration = [1, 0]", "cycle-time").contains("no effect on these joints: slew"));
}

#[test]
fn a_program_gives_the_same_limits_and_start() -> Result<(), wayproof::Error> {
    let (folder, mut options) = (arm("", "slew: {max_acceleration: 7}"), UrdfOptions::default());
    (options.joints, options.joint_limits) = (Some(vec!["slew".into()]), Some(folder.path("limits.yaml")));
    let mut builder = SceneBuilder::new(&Robot::from_urdf(folder.path("arm.urdf"), &options)?);
    builder.set_start(&[0.0])?;
    builder.set_goal(&Goal::joints(&[1.0]))?;
    builder.set_objective(Objective::CycleTime)?;
    assert_eq!(enforced(&builder.build()?, &[0.0], &[1.0], 0), [Some(2.0), Some(7.0), None]);
    builder.set_acceleration_limits(&[8.0])?;
    builder.set_jerk_limits(&[90.0])?;
    assert!(builder.set_jerk_limits(&[0.0]).is_err());
    assert_eq!(enforced(&builder.build()?, &[0.0], &[1.0], 0), [Some(2.0), Some(8.0), Some(90.0)]);

    let mut motion = Motion::new(vec![0.0, 2.0], vec![vec![0.0], vec![1.0]]);
    (motion.velocities, motion.accelerations) = (vec![vec![0.5], vec![0.0]], vec![vec![0.25], vec![0.0]]);
    builder.set_start_velocity(&[0.5])?;
    assert!(!wayproof::check(&builder.build()?, &motion)?.valid);
    builder.set_start_acceleration(&[0.25])?;
    assert_near(wayproof::check(&builder.build()?, &motion)?.cost.unwrap(), 2.0, 1e-12);
    assert!(wayproof::check(&builder.build()?, &motion)?.valid);
    Ok(())
}
