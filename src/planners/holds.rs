//! Configurations that meet given holds.

use super::goals::{Demand, meet};
use crate::geometry::Pose;
use crate::scene::{Hold, Scene};

/// What some holds ask, each with the index of its object, linearised at `poses`.
pub fn hold_demands(scene: &Scene, holds: &[(usize, Hold)], poses: &[Pose]) -> Vec<Demand> {
    let scaled = |lengths: &[f64]| lengths.iter().map(|length| length / scene.size).collect::<Vec<f64>>();
    let demand = |&(object, hold): &(usize, Hold)| Demand {
        errors: scaled(&scene.hold_misses(&scene.objects[object], hold, poses)),
        gradients: scene.hold_gradients(&scene.objects[object], hold, poses).iter().map(|row| scaled(row)).collect(),
        tolerance: 0.0,
    };
    holds.iter().map(demand).collect()
}

/// A nearby configuration within the limits that meets the holds, with the coordinates that
/// `is_pinned` names left as they are. It may collide.
pub fn project_holds(
    scene: &Scene,
    near: &[f64],
    holds: &[(usize, Hold)],
    is_pinned: impl Fn(usize) -> bool,
) -> Option<Vec<f64>> {
    meet(scene, near.to_vec(), is_pinned, |poses| hold_demands(scene, holds, poses)).ok()
}
