//! Pose constraints and torque limits on random trees, against dense samples that share no code with the product.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{Isometry3, Point3, Translation3, UnitQuaternion, Vector3};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};
use wayproof::{Motion, Scene, Syntax};

use crate::random_scenes::seeded;
use crate::support::Folder;

const SAMPLES: u32 = 2000;
const GRAVITY: f64 = 9.81;
const TOLERANCE: f64 = 1e-3;

/// Its body is tiny, and its mass and the next joint lie far outside it.
#[derive(Clone, Debug)]
struct Link {
    slides: bool,
    origin: [f64; 3],
    axis: [f64; 3],
    center: [f64; 3],
    ends: [f64; 2],
}

#[derive(Clone, Debug)]
struct Chain(Vec<Link>);

fn triple(reach: f64) -> impl Strategy<Value = [f64; 3]> {
    prop::array::uniform3(-reach..reach)
}

fn chain() -> impl Strategy<Value = Chain> {
    let origin = prop_oneof![Just([0.0; 3]), triple(0.5)];
    let link = (prop::bool::weighted(0.2), origin, triple(1.0), triple(3.0), prop::array::uniform2(-3.0..3.0));
    vec(link.prop_map(|(slides, origin, axis, center, ends)| Link { slides, origin, axis, center, ends }), 1..5)
        .prop_map(Chain)
}

fn rotation([roll, pitch, yaw]: [f64; 3]) -> UnitQuaternion<f64> {
    UnitQuaternion::from_euler_angles(roll, pitch, yaw)
}

fn is_valid(mut robot: Value, constraints: Value, rows: [Vec<f64>; 2]) -> bool {
    (robot["kind"], robot["name"], robot["self_collision"]) = (json!("tree"), json!("arm"), json!(false));
    (robot["start"], robot["goal"]) = (json!(rows[0]), json!({ "joints": rows[1] }));
    let text = json!({ "format": 1, "robots": [robot], "constraints": constraints }).to_string();
    let scene = Scene::parse(&text, Syntax::Json).unwrap();
    wayproof::check(&scene, &Motion::new(vec![0.0, 1.0], rows.into())).unwrap().valid
}

impl Chain {
    fn at(&self, share: f64) -> Vec<f64> {
        self.0.iter().map(|link| link.ends[0] + share * (link.ends[1] - link.ends[0])).collect()
    }

    fn samples(&self) -> impl Iterator<Item = Vec<f64>> {
        (0..=SAMPLES).map(|sample| self.at(f64::from(sample) / f64::from(SAMPLES)))
    }

    fn poses(&self, values: &[f64]) -> Vec<Isometry3<f64>> {
        let next = |pose: &mut Isometry3<f64>, (link, value): (&Link, &f64)| {
            let (step, none) = (Vector3::from(link.axis).normalize() * *value, Vector3::zeros());
            let joint = if link.slides { Isometry3::new(step, none) } else { Isometry3::new(none, step) };
            *pose = *pose * Translation3::from(link.origin) * joint;
            Some(*pose)
        };
        self.0.iter().zip(values).scan(Isometry3::identity(), next).collect()
    }

    fn last_pose(&self, values: &[f64]) -> Isometry3<f64> {
        self.poses(values)[values.len() - 1]
    }

    /// The slope of the potential energy.
    fn torque(&self, values: &[f64], joint: usize) -> f64 {
        let energy = |step: f64| {
            let mut moved = values.to_vec();
            moved[joint] += step;
            self.poses(&moved).iter().zip(&self.0).map(|(pose, it)| (pose * Point3::from(it.center)).z).sum::<f64>()
        };
        GRAVITY * (energy(1e-5) - energy(-1e-5)) / 2e-5
    }

    fn passes(&self, torque_limits: Value, constraints: Value) -> bool {
        let links = self.0.iter().map(|link| {
            json!({
                "joint": if link.slides { "prismatic" } else { "revolute" }, "limits": [-4, 4], "length": 0.01,
                "origin": link.origin, "axis": link.axis, "center_of_mass": link.center,
            })
        });
        let robot = json!({ "links": Value::from_iter(links), "torque_limits": torque_limits });
        is_valid(robot, constraints, [self.at(0.0), self.at(1.0)])
    }
}

/// The angle to the nearest rotation with one of roll, pitch and yaw within `reach` of zero, and the others free.
fn miss_of_one_angle(pose: &Isometry3<f64>, axis: usize, reach: f64) -> f64 {
    // Each bound confines one direction: to a belt, or to a pair of opposite wedges.
    let from_wedges = |along: f64, across: f64| {
        (along.hypot(across) * (across.abs().atan2(along.abs()) - reach).max(0.0).sin()).min(1.0).asin()
    };
    let (ahead, up) = (pose * Vector3::x(), pose.inverse() * Vector3::z());
    match axis {
        0 => from_wedges(up.z, up.y),
        1 => (ahead.z.abs().atan2(ahead.xy().norm()) - reach).max(0.0),
        _ => from_wedges(ahead.x, ahead.y),
    }
}

/// Where an angle lies within its bounds, and how wide they are.
fn bounds() -> impl Strategy<Value = (f64, f64)> {
    (prop_oneof![Just(0.0), Just(1.0), 0.0..1.0], prop_oneof![Just(0.0), 0.0..0.02, 0.0..3.0, 2.5..3.1])
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_far_point_passes_just_when_it_keeps_its_bound(chain in chain(), offset in triple(5.0), frame in triple(PI)) {
        let seen = |values: Vec<f64>| (rotation(frame).inverse() * chain.last_pose(&values) * Point3::from(offset)).x;
        let farthest = chain.samples().map(seen).fold(f64::MIN, f64::max);
        let within = |high: f64| json!([{
            "link": "arm", "offset": { "position": offset }, "x": [null, high],
            "frame": { "orientation": { "roll": frame[0], "pitch": frame[1], "yaw": frame[2] } },
        }]);
        prop_assert!(!chain.passes(Value::Null, within(farthest - 1.001 * TOLERANCE)));
        prop_assert!(chain.passes(Value::Null, within(farthest - 0.9 * TOLERANCE)));
    }

    #[test]
    fn a_tilt_passes_just_when_it_keeps_its_tolerance(chain in chain()) {
        let tilt = |values: Vec<f64>| (chain.last_pose(&values) * Vector3::z()).angle(&Vector3::z());
        let steepest = chain.samples().map(tilt).fold(0.0, f64::max);
        let within = |angle: f64| json!([{ "link": "arm", "roll": [0, 0], "pitch": [0, 0], "angle_tolerance": angle }]);
        prop_assert!(steepest < 1e-5 || !chain.passes(Value::Null, within(steepest - 1e-6)));
        prop_assert!(chain.passes(Value::Null, within(steepest + 0.005)));
    }

    #[test]
    fn one_bounded_angle_passes_just_when_it_keeps_its_tolerance(chain in chain(), axis in 0..3_usize, reach in 0.0..1.5) {
        let worst = chain.samples().map(|it| miss_of_one_angle(&chain.last_pose(&it), axis, reach)).fold(0.0, f64::max);
        let key = ["roll", "pitch", "yaw"][axis];
        let within = |angle: f64| json!([{ "link": "arm", key: [-reach, reach], "angle_tolerance": angle }]);
        prop_assert!(worst < 1e-5 || !chain.passes(Value::Null, within(worst - 1e-6)));
        prop_assert!(chain.passes(Value::Null, within(worst + 0.005)));
    }

    #[test]
    fn far_masses_pass_just_when_they_keep_the_limit(chain in chain(), pick in 0..12_usize) {
        let joint = pick % chain.0.len();
        let greatest = chain.samples().map(|it| chain.torque(&it, joint).abs()).fold(0.0, f64::max);
        let within = |limit: f64| json!({ (joint + 1).to_string(): limit });
        prop_assert!(!chain.passes(within(greatest * (1.0 - 1e-6)), json!([])));
        prop_assert!(chain.passes(within(greatest + 0.01), json!([])));
    }
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn a_carried_object_passes_just_when_it_keeps_its_bound_and_the_limit(
        (from, to) in (prop::array::uniform2(-1.5..1.5_f64), prop::array::uniform2(-1.5..1.5_f64)),
        (grip, angle, reach) in (-0.5..0.5, -1.0..1.0, -4.0..4.0),
    ) {
        // The bar's point at `along`, and its angle.
        let bar = |[first, second]: [f64; 2], along: f64| {
            let (hand, lever, heading): (f64, f64, f64) = (first + second, along - grip, first + second - angle);
            [first.cos() + hand.cos() + lever * heading.cos(), first.sin() + hand.sin() + lever * heading.sin(), heading]
        };
        let at = |sample: u32| [0, 1].map(|it| from[it] + f64::from(sample) / f64::from(SAMPLES) * (to[it] - from[it]));
        let farthest = (0..=SAMPLES).map(|it| bar(at(it), reach)[0]).fold(f64::MIN, f64::max);
        let shoulder = |it: [f64; 2]| GRAVITY * (0.5 * it[0].cos() + 2.0 * bar(it, 0.0)[0]).abs();
        let greatest = (0..=SAMPLES).map(|it| shoulder(at(it))).fold(0.0, f64::max);
        let (folder, poses) = (Folder::new(), [from, to].map(|it| bar(it, 0.0)));
        let plan = json!({ "times": [0, 1], "positions": [from, to], "objects": [{ "name": "bar", "poses": poses }] });
        folder.write("plan.json", plan.to_string());
        let check = |high: f64, limit: f64| {
            let robot = json!({
                "name": "arm", "kind": "planar-arm", "lengths": [1, 1], "masses": [1, 0], "start": from,
                "torque_limits": [limit, 999],
            });
            let object = json!({
                "name": "bar", "radius": 0.02, "length": 1, "mass": 2, "start": poses[0], "goal": poses[1],
                "touches": ["arm/1"],
            });
            let scene = json!({
                "format": 1, "robots": [robot], "objects": [object],
                "grasps": [{ "object": "bar", "tip": "arm", "point": [grip, 0], "angle": angle }],
                "constraints": [{ "link": "bar", "offset": { "position": [reach, 0] }, "x": [null, high] }],
            });
            folder.write("scene.json", scene.to_string());
            folder.run("check scene.json plan.json")
        };
        check(farthest - 0.9 * TOLERANCE, greatest + 0.01).exits(0);
        check(farthest - 1.001 * TOLERANCE, greatest * (1.0 - 1e-6)).exits(1).says(&["its x", "joint arm/1 needs"]);
    }
}

proptest! {
    #![proptest_config(seeded(8000))]

    #[test]
    fn an_orientation_within_tolerance_of_its_bounds_passes_at_any_pitch(
        (roll, yaw, is_up) in (-PI..PI, -PI..PI, any::<bool>()),
        off in prop_oneof![Just(0.0), -0.002..0.002, -0.002..0.002, -0.05..0.05, -1.5..1.5],
        bounds in prop::array::uniform3(bounds()),
        away in triple(1.0),
    ) {
        let angles = [roll, if is_up { FRAC_PI_2 } else { -FRAC_PI_2 } + off, yaw];
        let [rolls, pitches, yaws] = [0, 1, 2].map(|axis| {
            let (share, width) = bounds[axis];
            [angles[axis] - share * width, angles[axis] + (1.0 - share) * width]
        });
        let turned = UnitQuaternion::new(Vector3::from(away).normalize() * 0.99 * TOLERANCE) * rotation(angles);
        let [x, y, z, w] = turned.coords.into();
        let link = json!({ "joint": "prismatic", "limits": [0, 1], "length": 1, "orientation": { "x": x, "y": y, "z": z, "w": w } });
        let constraint = json!([{ "link": "arm", "roll": rolls, "pitch": pitches, "yaw": yaws }]);
        let robot = json!({ "links": [link] });
        prop_assert!(is_valid(robot, constraint, [vec![0.0], vec![1.0]]));
    }
}

#[test]
fn a_spin_at_a_pitch_of_90_degrees_passes_under_a_tight_tolerance() {
    for pitch in [FRAC_PI_2, -FRAC_PI_2, FRAC_PI_2 - 1e-14] {
        for (rolls, yaws) in [(json!(null), json!(null)), (json!([-1, 1]), json!([-2, 2]))] {
            let robot = json!({ "links": [{ "joint": "spherical", "length": 1 }] });
            let constraint =
                json!({ "link": "arm", "roll": rolls, "pitch": [pitch, pitch], "yaw": yaws, "angle_tolerance": 1e-6 });
            assert!(is_valid(robot, json!([constraint]), [vec![-2.5, pitch, 0.3], vec![2.0, pitch, -0.4]]), "{pitch}");
        }
    }
}
