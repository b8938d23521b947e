//! Gates worth trying: planes through the obstacles that a plan touches, for points of the links that touch them.

use super::crossing::{Ends, height};
use super::estimate::Estimate;
use crate::bounds::joint_box::{LinkPoint, OnPlane};
use crate::collision::Contact;
use crate::geometry::{Core, Pose, Vec3, place};
use crate::motion::{Path, between, joint_length, subdivide};
use crate::space::planning_scene::PlanningScene;

/// Places along the plan at which contacts are looked for.
const SAMPLES: f64 = 40.0;
/// As fractions of the scene's size: a plan touches what is nearer than this,
const TOUCHING: f64 = 0.005;
/// and two planes or two points are the same if they are nearer than this.
const SAME_PLACE: f64 = 0.015;
/// The cosine above which two normals are the same.
const SAME_NORMAL: f64 = 0.98;
/// A plane is kept this fraction of the scene's size away from an obstacle's faces.
const INSET: f64 = 0.02;
const MAX_PLANES: usize = 40;
const MAX_POINTS: usize = 40;

#[derive(Clone, Copy)]
struct Plane {
    normal: Vec3,
    through: Vec3,
}

/// Each begins its estimate where the plan crosses it.
pub fn candidates(scene: &PlanningScene, ends: &Ends, plan: &[Vec<f64>]) -> Vec<Estimate> {
    let length: f64 = plan.windows(2).map(|ends| joint_length(scene, &ends[0], &ends[1])).sum();
    let path: Path =
        subdivide(plan, |from, to| SAMPLES * joint_length(scene, from, to) / length.max(f64::MIN_POSITIVE));
    let poses: Vec<Vec<Pose>> = path.iter().map(|values| scene.robot.poses(values)).collect();
    let (mut faces, mut across, mut links) = (Vec::new(), Vec::new(), Vec::new());
    let stride = path.len().div_ceil(2 * SAMPLES as usize);
    for (now, next) in poses.iter().zip(&poses[1..]).step_by(stride) {
        let range = scene.collision.required_distance() + TOUCHING * scene.size;
        for contact in scene.collision.contacts_of(ends.collisions.pairs(), now, range) {
            let link = contact.between.pair.link;
            let moved = place(&(next[link] * now[link].inverse()), &contact.point) - contact.point;
            across.extend(moved.try_normalize(0.0).map(|normal| Plane { normal, through: contact.point }));
            faces.extend(planes_of_obstacle(scene, &contact));
            links.push(link);
        }
    }
    let planes = thinned(faces.into_iter().chain(across), MAX_PLANES, |a: &Plane, b| {
        a.normal.dot(&b.normal).abs() > SAME_NORMAL
            && a.normal.dot(&(a.through - b.through)).abs() < SAME_PLACE * scene.size
    });
    let points = points_near(scene, ends, &links, &poses[0]);
    let gates = planes.iter().flat_map(|plane| {
        points.iter().map(|&point| OnPlane { point, normal: plane.normal, offset: plane.normal.dot(&plane.through) })
    });
    let estimate = |gate: OnPlane| {
        let heights: Vec<f64> = poses.iter().map(|poses| height(&gate, poses)).collect();
        let steps =
            heights.windows(2).zip(path.windows(2)).filter(|(heights, _)| (heights[0] < 0.0) != (heights[1] < 0.0));
        let crossings =
            steps.map(|(heights, ends)| between(&ends[0], &ends[1], heights[0] / (heights[0] - heights[1])));
        crossings.map(|values| Estimate::new(scene, ends, gate, values)).min_by(|a, b| a.cost.total_cmp(&b.cost))
    };
    gates.filter(|gate| ends.are_separated_by(gate)).filter_map(estimate).collect()
}

/// Those across the axes of a box or a cylinder, through the contact. Where the obstacle is thin they halve it.
fn planes_of_obstacle(scene: &PlanningScene, contact: &Contact) -> Vec<Plane> {
    let (_, part) = scene.collision.parts(&contact.between);
    let (pose, halves) = match &part.shape.core {
        _ if contact.between.pair.other.is_some() => return Vec::new(),
        Core::Cuboid { pose, half } => (pose, *half),
        Core::Cylinder { pose, half_length, .. } => (pose, Vec3::z() * *half_length),
        Core::Flat(_) | Core::Points(_) => return Vec::new(),
    };
    let plane = |axis: usize| {
        let (normal, center) = (pose.rotation * Vec3::ith(axis, 1.0), pose.translation.vector);
        let room = (halves[axis] - INSET * scene.size).max(0.0);
        Plane { normal, through: center + normal * normal.dot(&(contact.point - center)).clamp(-room, room) }
    };
    (0..3).filter(|&axis| halves[axis] > 0.0).map(plane).collect()
}

/// The centres of the balls in the bodies that touch, and in those beyond them. The largest come first.
fn points_near(scene: &PlanningScene, ends: &Ends, links: &[usize], poses: &[Pose]) -> Vec<LinkPoint> {
    let robot = &scene.robot;
    let is_near = |link: usize| {
        robot.chain(link).any(|above| links.iter().any(|&it| robot.body_of(it).is_some_and(|body| body == above)))
    };
    let mut balls: Vec<_> =
        (0..robot.links.len()).filter(|&it| is_near(it)).flat_map(|it| ends.collisions.balls(it)).collect();
    balls.sort_by(|a, b| b.1.total_cmp(&a.1));
    thinned(balls.into_iter().map(|(point, _)| point), MAX_POINTS, |a: &LinkPoint, b| {
        let apart = place(&poses[a.link], &a.local) - place(&poses[b.link], &b.local);
        robot.body_of(a.link) == robot.body_of(b.link) && apart.norm() < 2.0 * SAME_PLACE * scene.size
    })
}

/// Without those that are the same as an earlier one, and then evenly fewer if they are still too many.
fn thinned<T>(items: impl Iterator<Item = T>, most: usize, are_same: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let mut kept: Vec<T> = Vec::new();
    for item in items {
        if !kept.iter().any(|other| are_same(other, &item)) {
            kept.push(item);
        }
    }
    let count = kept.len();
    kept.into_iter().enumerate().filter(|(index, _)| index * most % count < most).map(|(_, item)| item).collect()
}
