//! URDF and SRDF files with the quirks that ROS lets through, and the notes that they draw.

use serde_json::json;

use crate::support::{Folder, Outcome, assert_at, assert_near, number};

const ARM: &str = "group = 'arm'\nstart = [0, 0.7]\ngoal = { joints = [1, 0.7] }";
const SLEW_LIMIT: &str = r#"<limit lower="-3" upper="3" velocity="2" effort="1"/>"#;
const HAND: &str = r#"<sphere radius="0.1"/>"#;
/// It is 0.1 above the hand at the start.
const BALL: &str = "[[obstacles]]\nsphere = { center = [1.3, 0, 0.8], radius = 0.1 }";

fn folder(keys: &str) -> Folder {
    let folder = Folder::with_fixtures(&["arm.urdf", "arm.srdf"]);
    let robot = "kind = 'urdf'\nurdf = 'arm.urdf'\nsrdf = 'arm.srdf'";
    folder.write("scene.toml", format!("format = 1\n[[robots]]\n{robot}\n{keys}"));
    folder
}

fn edited(keys: &str, file: &str, old: &str, new: &str) -> Folder {
    let folder = folder(keys);
    folder.edit(file, old, new);
    folder
}

/// Checks a motion that passes through `via`.
fn passing(folder: &Folder, via: [f64; 2]) -> Outcome {
    folder.write("plan.json", json!({ "times": [0, 0.5, 1], "positions": [[0, 0.7], via, [1, 0.7]] }).to_string());
    folder.run("check scene.toml plan.json")
}

#[test]
fn quirks_draw_a_note_and_leave_the_robot_as_ros_reads_it() {
    let origin = r#"<origin xyz="0 0 0.5"/>"#;
    let finger = r#"<limit lower="0" upper="0.04""#;
    let cases = [
        (r#"effort="1""#, r#"effort="1" current="10""#, "`current` of <limit>"),
        (r#"effort="1""#, r#"effort="1" drake:acceleration="0""#, "are skipped: `acceleration` of slew"),
        (r#"effort="1""#, r#"effort="1" jerk="high""#, "are skipped: `jerk` of slew"),
        (r#"effort="1""#, r#"effort="1" acceleration="3" deceleration="2""#, "both ways: slew"),
        (origin, r#"<origin xyz="0 0 0.5" ryp="1 1 1"/>"#, "`ryp` of <origin>"),
        (origin, r#"<origin xyz="0 0 0.5"/><origin xyz="9 9 9"/>"#, "repeated tag counts: <origin> of slew"),
        (origin, r#"<orgin xyz="9 9 9"/><origin xyz="0 0 .5"/>"#, "<orgin> (did you mean <origin>?)"),
        (origin, r#"<origin xyz="0 0 +5e-1" rpy="0 0 0" quat_xyzw="1 0 0 0"/>"#, "beside `rpy`: slew"),
        (origin, r#"<origin xyz="0 0 0.5" quat_xyzw="0 0 0 0"/>"#, "version=\"1.1\""),
        (origin, r#"<origin xyz="0 0 0.5"/><mimic joint="gone"/>"#, "lacks move on their own: slew"),
        (origin, r#"<origin xyz="0 0 0.5"/><mimic joint="slew"/>"#, "mimic themselves move on their own: slew"),
        (HAND, r#"<sphere radius="0.1"/><box size="9 9 9"/>"#, "<box> of hand"),
        (HAND, r#"<sphere radius="0.1"/><origin xyz="0 0 9"/>"#, "<origin> of hand"),
        (HAND, r#"<sphere radius="-0.1"/>"#, "taken as positive: <sphere> of hand"),
        (r#"<box size="0.2 0.2 0.2"/>"#, "", "names no shape is skipped in these links: base"),
        (r#"<box size="0.2 0.2 0.2"/>"#, r#"<mesh filename=""/>"#, "names no shape"),
        (r#"<mass value="2"/>"#, r#"<mass value="-2"/>"#, "have no mass: boom"),
        (r#"<mass value="2"/>"#, "", "have no mass: boom"),
        (r#"ixx="0.3""#, r#"ixx="nan""#, "have no mass: boom"),
        (r#"ixx="0.3""#, r#"ixx="-0.3""#, "count as zero in these links: boom"),
        (finger, r#"<limit lower="0" upper="-1""#, "`upper` are skipped: grip"),
        (r#"<axis xyz="0 1 0"/>"#, "<axis/>", "axis is zero stay at their origin: grip"),
        (r#""grip" type="prismatic""#, r#""grip" type="fixed""#, "stay at their offset"),
        (r#""grip" type="prismatic""#, r#""grip" type="planar""#, "planar joints stay at their origin: grip"),
        ("<gazebo>", r#"<drake:collision_filter_group name="wrist"/><gazebo>"#, "their pairs: wrist"),
        ("<gazebo>", r#"<loop_joint name="strut"/><gazebo>"#, "not kept: strut"),
    ];
    for (old, new, phrase) in cases {
        let folder = edited(&format!("{ARM}\n{BALL}"), "arm.urdf", old, new);
        let outcome = folder.run("check scene.toml --json --poses").exits(0).says(&[phrase]);
        assert_at(&outcome.json()["poses"][0]["hand"]["position"], [1.3, 0.0, 0.5]);
        folder.edit("scene.toml", "radius = 0.1", "radius = 0.201");
        folder.run("check scene.toml").exits(1).says(&["link hand"]);
    }
}

#[test]
fn a_quaternion_turns_an_origin() {
    let folder = edited(ARM, "arm.urdf", r#"xyz="0 0 0.5""#, r#"xyz="0 0 0.5" quat_xyzw="0 0 2 2""#);
    folder.edit("arm.urdf", "<robot", r#"<robot version="1.1""#);
    let outcome = folder.run("check scene.toml --json --poses").exits(0);
    assert_at(&outcome.json()["poses"][0]["hand"]["position"], [0.0, 1.3, 0.5]);
    assert!(!outcome.stderr.contains("quat_xyzw"), "{outcome:?}");
}

#[test]
fn a_joint_without_a_valid_range_cannot_be_planned() {
    let folder = edited(ARM, "arm.urdf", r#"lower="-3""#, r#"lower="4""#);
    folder.run("check scene.toml").exits(2).says(&["arm.urdf:4", "swap them"]);
}

#[test]
fn huge_limits_stand_for_none() {
    let wall = "[[obstacles]]\nbox = { center = [1.14, 0.62, 0.5], size = [0.2, 0.2, 0.2] }";
    for huge in ["1e+16", "inf", "1.79769e+308"] {
        let limit = format!(r#"<limit lower="-{huge}" upper="{huge}" velocity="{huge}" effort="{huge}"/>"#);
        let folder = edited(ARM, "arm.urdf", SLEW_LIMIT, &limit);
        folder.edit("arm.urdf", r#"upper="0.8""#, &format!(r#"upper="{huge}""#));
        passing(&folder, [-100.0, 50.0]).exits(0).says(&["may travel 10000 m: reach"]);
        passing(&folder, [0.0, -0.1]).exits(1);
        // Unlike a continuous joint's, its goal is not met a turn away.
        let turned = json!({ "times": [0, 1], "positions": [[0, 0.7], [1.0 - std::f64::consts::TAU, 0.7]] });
        folder.write("plan.json", turned.to_string());
        folder.run("check scene.toml plan.json").exits(1);
        folder.write("scene.toml", format!("{}\n{wall}", folder.read("scene.toml")));
        folder.solve("scene.toml --first -o plan.json", 200);
        folder.run("check scene.toml plan.json").exits(0);
    }
}

#[test]
fn soft_limits_bind_when_asked_and_never_widen_the_hard_ones() {
    let safety = format!(r#"{SLEW_LIMIT}<safety_controller soft_lower_limit="-9" soft_upper_limit="2.8"/>"#);
    passing(&edited(ARM, "arm.urdf", SLEW_LIMIT, &safety), [2.9, 0.7]).exits(0);
    let folder = edited(&format!("soft_limits = true\n{ARM}"), "arm.urdf", SLEW_LIMIT, &safety);
    for (angle, code) in [(2.79, 0), (2.81, 1), (-2.99, 0), (-3.01, 1)] {
        passing(&folder, [angle, 0.7]).exits(code);
    }
    folder.edit("arm.urdf", r#"soft_lower_limit="-9""#, "");
    passing(&folder, [-0.01, 0.7]).exits(1);
    folder.edit("arm.urdf", r#"type="revolute""#, r#"type="continuous""#);
    passing(&folder, [5.0, 0.7]).exits(0);
}

#[test]
fn a_mimics_soft_limits_narrow_its_driver() {
    let mimic = r#"<mimic joint="grip" multiplier="-1" offset="-0.01"/>"#;
    let geared = r#"<mimic joint="slew" multiplier="-0.01" offset="-0.01"/>
        <safety_controller soft_lower_limit="-0.03" soft_upper_limit="0"/>"#;
    let folder = edited(&format!("soft_limits = true\n{ARM}"), "arm.urdf", mimic, geared);
    for (angle, code) in [(1.99, 0), (2.01, 1), (-0.99, 0), (-1.01, 1)] {
        passing(&folder, [angle, 0.7]).exits(code);
    }
    folder.edit("arm.urdf", r#"soft_lower_limit="-0.03" soft_upper_limit="0""#, r#"k_velocity="1""#);
    passing(&folder, [2.5, 0.7]).exits(0);
}

#[test]
fn a_mesh_may_be_flattened() {
    let folder = edited(&format!("{ARM}\n{BALL}"), "arm.urdf", HAND, r#"<mesh filename="a.obj" scale="0.1 0.1 0"/>"#);
    folder.write("a.obj", "v -1 -1 0\nv 1 -1 0\nv 0 1 0\nv 0 0 9\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n");
    folder.run("check scene.toml").exits(0).says(&["flattens a mesh of these links: hand"]);
    folder.edit("arm.urdf", "0.1 0.1 0", "0.1 0.1 0.1");
    folder.run("check scene.toml").exits(1);
}

#[test]
fn a_mimic_that_can_never_keep_its_limits_does_not_stop_its_driver() {
    let keys = "joints = ['grip']\nstart = [0.03]\ngoal = { joints = [0.01] }";
    let folder = edited(keys, "arm.urdf", "<mimic", r#"<limit lower="0" upper="0.04" velocity="1"/><mimic"#);
    folder.run("check scene.toml").exits(0).says(&["never keep them are skipped: follow"]);
}

#[test]
fn links_that_nothing_can_hit_are_named() {
    let folder = folder(ARM);
    assert!(!folder.run("check scene.toml").exits(0).stderr.contains("<collision>"));
    let urdf = folder.read("arm.urdf");
    folder.write("arm.urdf", urdf.replacen("collision>", "visual>", 6));
    folder.run("check scene.toml").exits(0).says(&["pass through everything: boom, hand\n"]);
    folder.write("arm.urdf", urdf.replace("collision>", "visual>"));
    folder.run("check scene.toml").exits(0).says(&["no link of", "has a <collision> shape"]);
}

#[test]
fn a_group_keeps_the_srdfs_order_and_notes_moveits() {
    let keys = "group = 'all'\nstart = [0.03, 0, 0.2]\ngoal = { joints = { slew = 1 } }";
    let unsorted = folder(keys);
    unsorted.run("check scene.toml").exits(0).says(&[r#"joints = ["slew", "reach", "grip"]"#]);
    assert_eq!(unsorted.solve("scene.toml --first", 50)["joint_names"], json!(["grip", "slew", "reach"]));
    let sorted = folder(ARM).run("check scene.toml --json").exits(0);
    assert!(!sorted.stderr.contains("MoveIt's order"), "{sorted:?}");
    // MoveIt takes branches by name, not in the file's order.
    let keys = "group = 'gripper'\nstart = [0.03, 0]\ngoal = { joints = [0.01, 0] }";
    let fingers = edited(keys, "arm.urdf", "<mimic", r#"<limit lower="0" upper="1" velocity="1"/><unused"#);
    fingers.run("check scene.toml").exits(0).says(&[r#"joints = ["follow", "grip"]"#]);
}

#[test]
fn an_srdfs_unknown_and_incomplete_parts_are_skipped() {
    let gripper = r#"<group name="gripper">"#;
    let before_gripper = |text: &str| format!("{text}{gripper}");
    for (old, new, phrase) in [
        ("<chain", r#"<joint name="gone"/><link name="lost"/><chain"#.into(), r#"joint "gone", link "lost""#),
        ("<chain", r#"<chain base_link="base" tip_link="tool"/><chain"#.into(), r#"chain "tool""#),
        ("<chain", r#"<link name="base"/><chain"#.into(), "virtual joint with this group: mount"),
        ("<chain", r#"<joint name="grip"/><passive_joint name="grip"/><chain"#.into(), "held still: grip"),
        (gripper, before_gripper(r#"<group name="arm"/>"#), "first group of each name counts: arm"),
        (gripper, before_gripper(r#"<group/><disable_collisions link1="base"/>"#), "<disable_collisions>, <group>"),
        (gripper, before_gripper("<disable_collision/>"), "did you mean <disable_collisions>?"),
        (gripper, before_gripper(r#"<link_sphere_approximation link="hand"/>"#), "for these links: hand"),
    ] {
        let folder = edited(ARM, "arm.srdf", old, &new);
        let outcome = folder.run("check scene.toml --json --poses").exits(0).says(&[phrase]);
        assert_near(number(&outcome.json()["poses"][0]["hand"]["position"][0]), 1.3, 1e-9);
    }
    let empty = edited(ARM, "arm.srdf", r#"tip_link="hand""#, r#"tip_link="hands""#);
    empty.run("check scene.toml").exits(2).says(&["arm.srdf:4", "did you mean `hand`?"]);
}
