//! Vectors that a joint does not move, so that its range drops out of their equations.

use super::equation::Kind;
use crate::geometry::{Pose, Vec3, place};
use crate::robot::{Movement, Robot};

/// Axes count as parallel under this squared sine. It only steers the choice of points.
const PARALLEL: f64 = 1e-4;

/// A point of a joint's axis or its direction, in its link's frame.
pub struct Pivot {
    pub kind: Kind,
    /// Its rank, from the base.
    pub joint: usize,
    pub local: Vec3,
}

/// The direction of each revolute axis, and its points that are nearest to the next and the previous one.
pub fn pivots(robot: &Robot, poses: &[Pose], links: &[usize]) -> Vec<Pivot> {
    let revolute = |(joint, &link): (usize, &usize)| {
        let axis = robot.links[link].joint.as_ref().filter(|it| it.movement == Movement::Revolute)?.axis;
        Some((joint, &poses[link], axis))
    };
    let axes: Vec<(usize, &Pose, Vec3)> = links.iter().enumerate().filter_map(revolute).collect();
    let (mut pivots, mut points) = (Vec::new(), Vec::<Vec3>::new());
    for (index, &(joint, pose, axis)) in axes.iter().enumerate() {
        pivots.push(Pivot { kind: Kind::Direction, joint, local: axis });
        for &(_, other_pose, other_axis) in [index.wrapping_sub(1), index + 1].iter().filter_map(|&it| axes.get(it)) {
            let other = pose.inv_mul(other_pose);
            let (origin, direction) = (other.translation.vector, other.rotation * other_axis);
            let across = axis - direction * axis.dot(&direction);
            let is_parallel = across.norm_squared() < PARALLEL;
            let local = axis * if is_parallel { 0.0 } else { across.dot(&origin) / across.norm_squared() };
            let point = place(pose, &local);
            if points.iter().all(|known| (known - point).norm() > 1e-6 * robot.reach()) {
                points.push(point);
                pivots.push(Pivot { kind: Kind::Point, joint, local });
            }
        }
    }
    pivots
}
