//! Every claim about a box is tried on configurations drawn from it, for random trees among random obstacles.

use rand::Rng;

use super::*;
use crate::geometry::Vec3;
use crate::interval::Interval;
use crate::motion::{Motion, cost, joint_time};
use crate::problem::Objective;
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::{Random, random_stream, sample_within};
use crate::test_support::{assert_near, one_link, scene, two_links};

const JOINTS: usize = 5;

pub fn vector(random: &mut Random, size: f64) -> [f64; 3] {
    [0; 3].map(|_| random.random_range(-size..size))
}

fn shape(random: &mut Random, spread: f64, size: f64) -> String {
    let (center, radius) = (vector(random, spread), random.random_range(0.3..1.0) * size);
    let [roll, pitch, yaw] = vector(random, 3.0);
    let turned = format!("center = {center:?}, orientation = {{ roll = {roll}, pitch = {pitch}, yaw = {yaw} }}");
    let corner = |offset: [f64; 3]| <[f64; 3]>::from(Vec3::from(center) + Vec3::from(offset) * radius);
    match random.random_range(0..7) {
        0 => format!("sphere = {{ center = {center:?}, radius = {radius} }}"),
        1 => format!("capsule = {{ {turned}, radius = {radius}, length = {size} }}"),
        2 => format!("cylinder = {{ {turned}, radius = {radius}, length = {size} }}"),
        3 => format!("hull = {:?}", [0; 9].map(|_| corner(vector(random, 2.0)))),
        4 => {
            // Two pyramids on one base, the lower pushed up into the upper.
            let corners = [[2.0, 0.0, 0.0], [-1.0, 2.0, 0.0], [-1.0, -2.0, 0.0], [0.0, 0.0, 3.0], [0.0, 0.0, 0.5]];
            let triangles = [[0, 1, 3], [1, 2, 3], [2, 0, 3], [1, 0, 4], [2, 1, 4], [0, 2, 4]];
            format!("mesh = {{ vertices = {:?}, triangles = {triangles:?} }}", corners.map(corner))
        }
        _ => format!("box = {{ {turned}, size = {:?} }}", vector(random, 3.0 * size).map(|it| it.abs() + 0.01)),
    }
}

pub fn random_scene(random: &mut Random, objective: Objective) -> PlanningScene {
    let mut text = format!("[motion]\nclearance = {}\n", [0.0, 0.03][random.random_range(0..2)]);
    let (zeros, ones) = ([0.0; JOINTS], [1.0; JOINTS]);
    text += &format!("[[robots]]\nkind = 'tree'\nself_collision = true\nvelocity_limits = {ones:?}\n");
    text += &format!("start = {zeros:?}\ngoal = {{ joints = {ones:?} }}\n");
    for link in 0..JOINTS {
        let joint = if random.random_bool(0.2) { "prismatic" } else { "revolute" };
        text += &format!("[[robots.links]]\nname = 'l{link}'\njoint = '{joint}'\nlimits = [-3, 3]\nmass = 1\n");
        text += &format!("origin = {:?}\naxis = {:?}\n", vector(random, 0.4), vector(random, 1.0));
        text += &format!("inertia = [0.2, 0.3, 0.4]\nshapes = [{{ {} }}]\n", shape(random, 0.2, 0.1));
        if link > 1 {
            text += &format!("parent = 'l{}'\n", link - random.random_range(1..=2));
        }
    }
    for _ in 0..4 {
        text += &format!("[[obstacles]]\n{}\n", shape(random, 0.9, 0.25));
    }
    PlanningScene::new(&scene(&text).with_objective(objective).unwrap())
}

fn random_box(scene: &PlanningScene, random: &mut Random) -> PlacedBox {
    let widest = [0.02, 0.1, 0.4, 4.0][random.random_range(0..4)];
    let range = |_| Interval::around(random.random_range(-1.0..1.0), widest * random.random::<f64>().powi(2));
    PlacedBox::new(scene, JointBox { ranges: (0..JOINTS).map(range).collect() })
}

/// Positive where the values break the cut.
fn shortfall(cut: &Cut, values: &[f64]) -> f64 {
    cut.offset - cut.normal.iter().zip(values).map(|(slope, value)| slope * value).sum::<f64>()
}

/// Also not inside a closed mesh, where no motion can get.
pub fn is_free(scene: &PlanningScene, values: &[f64]) -> bool {
    let poses = scene.robot.poses(values);
    scene.collision.pairs.iter().all(|pair| scene.collision.is_pair_free(pair, &poses, 0.0))
        && scene.collision.enclosures(values).is_empty()
}

#[test]
fn a_point_stays_within_its_travel_and_its_taylor_models() {
    let mut random = random_stream(1, 0);
    for _ in 0..30 {
        let scene = random_scene(&mut random, Objective::Length);
        for _ in 0..200 {
            let (placed, direction) =
                (random_box(&scene, &mut random), Vec3::from(vector(&mut random, 1.0)).normalize());
            let [point, other] = [0; 2]
                .map(|_| LinkPoint { link: random.random_range(0..JOINTS), local: vector(&mut random, 0.5).into() });
            let values = sample_within(&placed.joints.ranges, &mut random);
            let there = PlacedBox::new(&scene, JointBox::point(&scene, &values));
            let (position, chain) = (placed.position(&point), placed.chain(point.link, Some(other.link)));
            let seen = (placed.poses[other.link] * there.poses[other.link].inverse())
                * nalgebra::Point3::from(there.position(&point));
            assert!((seen.coords - position).norm() <= placed.travel(&chain, position, 0.0));
            assert!(
                placed.along(&chain, position, &direction).range(&there.joints).contains(direction.dot(&seen.coords))
            );

            let normal = (direction + Vec3::from(vector(&mut random, 0.1))).normalize();
            let plane = OnPlane { point: other, normal, offset: normal.dot(&there.position(&other)) };
            let tied = placed.along_given(&placed.chain(point.link, None), position, &direction, &plane);
            assert!(tied.is_none_or(|it| it.range(&there.joints).contains(direction.dot(&there.position(&point)))));
        }
    }
}

#[test]
fn no_free_configuration_is_discarded_or_cut_off() {
    let (mut random, mut discarded, mut kept_by_cuts) = (random_stream(2, 0), 0, 0);
    for _ in 0..40 {
        let scene = random_scene(&mut random, Objective::Length);
        let collisions = BoxCollisions::new(&scene);
        for _ in 0..100 {
            let (placed, mut cuts) = (random_box(&scene, &mut random), Vec::new());
            let probe = scene.robot.poses(&sample_within(&placed.joints.ranges, &mut random));
            let findings =
                [collisions.test(&scene, &placed), collisions.probe(&scene, &placed, &probe, None, &mut cuts)];
            let collides = findings.iter().any(|it| matches!(it, Finding::Collides { .. }));
            discarded += usize::from(collides);
            for _ in 0..if collides || !cuts.is_empty() { 10 } else { 0 } {
                let values = sample_within(&placed.joints.ranges, &mut random);
                if is_free(&scene, &values) {
                    assert!(!collides && cuts.iter().all(|cut| shortfall(cut, &values) <= 0.0), "{findings:?}");
                    kept_by_cuts += 1;
                }
            }
        }
    }
    assert!(discarded > 400 && kept_by_cuts > 100, "{discarded} and {kept_by_cuts}");
}

#[test]
fn no_motion_through_a_box_costs_less_than_its_bound() {
    let mut random = random_stream(3, 0);
    for objective in [Objective::Length, Objective::Time, Objective::Energy].repeat(5) {
        let scene = random_scene(&mut random, objective);
        let costs = BoxCosts::from(&scene, &scene.start);
        for _ in 0..100 {
            let [via, end] = [0; 2].map(|_| random_box(&scene, &mut random));
            let [inside, last] = [&via, &end].map(|it| sample_within(&it.joints.ranges, &mut random));
            let cut = |_| {
                let cut = Cut { normal: (0..JOINTS).map(|_| random.random_range(-1.0..1.0)).collect(), offset: 0.0 };
                Cut { offset: -shortfall(&cut, &inside) - 1e-12, ..cut }
            };
            let cuts: Vec<Cut> = (0..3).map(cut).collect();
            let cost_of = |path: &[Vec<f64>]| {
                let steps = path.windows(2).map(|ends| match objective {
                    Objective::Time => joint_time(&scene, &ends[0], &ends[1]),
                    _ => 1.0 / (path.len() - 1) as f64,
                });
                let times =
                    steps.fold(vec![0.0], |times, step| [&times[..], &[times[times.len() - 1] + step]].concat());
                cost(&scene, &Motion::new(times, path.to_vec()))
            };
            let path = [scene.start.clone(), inside.clone(), last];
            assert!(costs.to(&scene, &via) <= cost_of(&path[..2]));
            assert!(costs.through(&scene, &via, &cuts, &end).cost <= cost_of(&path));
        }
    }
}

/// From (0, 0) to (4, 0), the way by (2, 1.5) is 5 long, and that by (2, 2) is 4√2.
#[test]
fn the_shortest_way_through_a_box_touches_its_face_or_its_cut() {
    let scene = two_links("lengths = [1, 1]\nlimits = [[-9, 9], [-9, 9]]").with_objective(Objective::Length).unwrap();
    let scene = PlanningScene::new(&scene);
    let via =
        PlacedBox::new(&scene, JointBox { ranges: [Interval::new(1.0, 3.0), Interval::new(1.5, 4.0)][..].into() });
    let (costs, end) =
        (BoxCosts::from(&scene, &scene.start), PlacedBox::new(&scene, JointBox::point(&scene, &[4.0, 0.0])));
    let above = |offset: f64| [Cut { normal: [0.0, 1.0][..].into(), offset }];
    assert_near(costs.to(&scene, &via), 1.0_f64.hypot(1.5), 1e-6);
    assert_near(costs.through(&scene, &via, &[], &end).cost, 5.0, 1e-6);
    assert_near(costs.through(&scene, &via, &above(2.0), &end).cost, 32.0_f64.sqrt(), 1e-6);
    assert_eq!(costs.through(&scene, &via, &above(4.1), &end).cost, f64::INFINITY);
}

/// The link, of radius 0.1, meets the disc of radius 0.2 at its tip while it is within 0.305 rad of the x axis.
#[test]
fn a_box_collides_only_within_the_angles_that_an_obstacle_blocks() {
    let scene =
        PlanningScene::new(&one_link("radius = 0.1\n[[obstacles]]\ncircle = { center = [1, 0], radius = 0.2 }"));
    let collides = |half: f64| {
        let placed = PlacedBox::new(&scene, JointBox { ranges: [Interval::around(0.0, half)][..].into() });
        matches!(BoxCollisions::new(&scene).test(&scene, &placed), Finding::Collides { .. })
    };
    assert!(collides(0.29) && !collides(0.305));
}
