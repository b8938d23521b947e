//! Goals are planted round a configuration of a random tree, which no contraction may then lose.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Rotation3;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::*;
use crate::geometry::{Pose, Vec3};
use crate::problem::{AngleBox, Parameterization, PositionBox};
use crate::robot::Marker;
use crate::space::sampler::{Random, random_stream, sample_within};
use crate::test_support::{assert_near, scene, two_links};

fn vector(random: &mut Random, size: f64) -> Vec3 {
    Vec3::from_fn(|_, _| random.random_range(-size..size))
}

fn one_of<T: Copy>(choices: &[T], random: &mut Random) -> T {
    *choices.choose(random).unwrap()
}

/// With slides, free and wide joints, mimics, and axes that meet or are parallel.
fn random_robot(random: &mut Random) -> PlanningScene {
    let (count, is_square) = (random.random_range(1..=8), random.random_bool(0.5));
    let zeros = vec![0.0; count];
    let mut text = format!("[[robots]]\nkind = 'tree'\nstart = {zeros:?}\ngoal = {{ joints = {zeros:?} }}\n");
    for link in 0..count {
        let joints = ["'prismatic'\nlimits = [-1, 2]", "'revolute'", "'revolute'\nlimits = [-7, 9]"];
        let joint = joints.get(random.random_range(0..6)).unwrap_or(&"'revolute'\nlimits = [-3, 2]");
        let mut square = |size: f64| Vec3::ith(random.random_range(0..3), size);
        let (origin, axis) = (square([0.0, 0.4][link % 2]), square(1.0));
        let [origin, axis]: [[f64; 3]; 2] =
            if is_square { [origin, axis] } else { [vector(random, 0.4), vector(random, 1.0)] }.map(Into::into);
        text += &format!("[[robots.links]]\nname = 'l{link}'\nlength = 0.2\njoint = {joint}\n");
        text += &format!("origin = {origin:?}\naxis = {axis:?}\n");
        if link > 1 && random.random_bool(0.15) {
            text += &format!("parent = 'l{}'\n", link - 2);
        }
    }
    PlanningScene::new(&scene(&text)).variant(|problem| {
        let is_limited: Vec<bool> = problem.robot.dofs.iter().map(|dof| !dof.wraps).collect();
        for joint in problem.robot.links.iter_mut().filter_map(|link| link.joint.as_mut()) {
            let driver = random.random_range(0..count);
            if random.random_bool(0.15) && is_limited[driver] && is_limited[joint.dof] {
                (joint.dof, joint.gear) = (driver, one_of(&[-2.0, -1.0, 0.5, 1.0], random));
            }
        }
    })
}

/// A corner of a box, a little beyond it as the verifier allows.
fn corner(half: &Vec3, forgiven: f64, random: &mut Random) -> Vec3 {
    half.map(|half| (half + 0.3 * forgiven) * one_of(&[-1.0, 1.0], random))
}

fn tip_goal(scene: &PlanningScene, link: usize, poses: &[Pose], random: &mut Random) -> Goal {
    let marker = Marker { label: String::new(), link, point: vector(random, 0.3) };
    let (point, size) = (marker.position(poses), one_of(&[0.0, 0.0, 1e-3, 0.2], random));
    let forgiven = 1e-7 * scene.scale.task;
    if random.random_bool(0.5) {
        let target = point + vector(random, 1.0).normalize() * (size + 0.99 * forgiven);
        return Goal::Tip { marker, target, tolerance: size, within: None };
    }
    let (axes, half) = (Rotation3::new(vector(random, 2.0)), vector(random, 1.0).abs() * size);
    let target = point + axes * corner(&half, forgiven, random);
    Goal::Tip { marker, target, tolerance: half.norm(), within: Some(PositionBox { axes, half }) }
}

fn orientation_goal(link: usize, poses: &[Pose], random: &mut Random) -> Goal {
    let aimed = |error: Rotation3<f64>| poses[link].rotation * error.inverse();
    if random.random_bool(0.5) {
        let tolerance = one_of(&[0.0, 0.0, 1e-3, 0.3, 2.5], random);
        let target = aimed(Rotation3::new(vector(random, 1.0).normalize() * (tolerance + 0.99e-6)));
        return Goal::Orientation { link, target, tolerance, within: None };
    }
    let half = Vec3::from_fn(|_, _| one_of(&[0.0, 0.0, 0.01, 0.4, PI], random));
    let angles =
        corner(&half.map(|half| if half == PI { random.random_range(0.0..FRAC_PI_2) } else { half }), 1e-6, random);
    let about = |axis: usize| Rotation3::new(Vec3::ith(axis, angles[axis]));
    let (parameterization, error) = one_of(
        &[
            (Parameterization::RotationVector, Rotation3::new(angles)),
            (Parameterization::XyzEulerAngles, about(0) * about(1) * about(2)),
        ],
        random,
    );
    let within = AngleBox { half, parameterization };
    Goal::Orientation { link, target: aimed(error), tolerance: within.widest_angle(), within: Some(within) }
}

/// Goals that the verifier takes the configuration to meet, though only just.
fn planted_goals(scene: &PlanningScene, values: &[f64], random: &mut Random) -> Vec<Goal> {
    let (poses, last, mut goals) = (scene.robot.poses(values), scene.robot.links.len() - 1, Vec::new());
    for link in [last, random.random_range(0..=last)].into_iter().take(random.random_range(1..=2)) {
        let kinds = random.random_range(0..4);
        goals.extend((kinds != 0).then(|| tip_goal(scene, link, &poses, random)));
        goals.extend((kinds != 1).then(|| orientation_goal(link, &poses, random)));
    }
    if random.random_bool(0.2) {
        let (dof, tolerance) = (random.random_range(0..values.len()), one_of(&[0.0, 0.3], random));
        let turns = if scene.robot.dofs[dof].wraps { 4.0 * PI } else { 0.0 };
        goals.push(Goal::JointRange { dof, value: values[dof] + tolerance + turns, tolerance });
    }
    goals.retain(|goal| goal.miss(&scene.robot, values, &poses) <= scene.goal_tolerance(goal));
    goals
}

#[test]
fn no_configuration_that_meets_the_goals_is_lost() {
    let (mut random, mut contracted) = (random_stream(1, 0), 0);
    for _ in 0..300 {
        let scene = random_robot(&mut random);
        let whole = JointBox::whole(&scene).unwrap();
        for _ in 0..10 {
            let values = sample_within(&whole.ranges, &mut random);
            let goals = planted_goals(&scene, &values, &mut random);
            let contractor = Contractor::new(&scene, &goals);
            for size in [20.0, 3.0, 1.0, 0.3, 0.1, 0.01, 1e-4, 1e-6].repeat(3) {
                // The enclosures are tightest at a corner.
                let mut side = || size * one_of(&[0.0, 0.03, 1.0], &mut random) * random.random::<f64>();
                let around =
                    |(&value, whole): (&f64, &Interval)| whole.meet(Interval::new(value - side(), value + side()));
                let before = JointBox { ranges: values.iter().zip(&whole.ranges).map(around).collect() };
                let mut after = before.clone();
                let is_kept = contractor.contract(&scene, &mut after).is_some()
                    && after.ranges.iter().zip(&values).all(|(range, &value)| range.contains(value));
                assert!(is_kept, "{values:?} is lost from {before:?} to {after:?} for {goals:?}");
                contracted +=
                    usize::from(after.ranges.iter().zip(&before.ranges).any(|(a, b)| a.width() < 0.5 * b.width()));
            }
        }
    }
    assert!(contracted > 15_000, "{contracted}");
}

/// Two unit links reach (1, 1) with the joints at (0, π/2) or at (π/2, -π/2).
#[test]
fn a_box_shrinks_to_the_solution_in_it_and_one_without_is_discarded() {
    let scene = PlanningScene::new(&two_links("lengths = [1, 1]"));
    let marker = scene.robot.markers[scene.robot.members[0].tip].clone();
    let goal = Goal::Tip { marker, target: Vec3::new(1.0, 1.0, 0.0), tolerance: 0.0, within: None };
    let contracted = |center: [f64; 2]| {
        let mut joints = JointBox { ranges: center.iter().map(|&it| Interval::around(it, 0.3)).collect() };
        Contractor::new(&scene, std::slice::from_ref(&goal)).contract(&scene, &mut joints).map(|()| joints.ranges)
    };
    for (range, solution) in contracted([0.2, 1.4]).unwrap().iter().zip([0.0, FRAC_PI_2]) {
        assert_near(range.low, solution, 1e-5);
        assert_near(range.high, solution, 1e-5);
    }
    assert_eq!(contracted([0.35, 1.4]), None);
}
