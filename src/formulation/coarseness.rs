//! What a relaxed solution saves by the freedom between instants. This steers the grid and proves nothing.

use super::layout::Layout;
use crate::geometry::Pose;
use crate::scene::Scene;

/// Cutting a corner by a share of the scene's size saves about this many times that share of the cost.
const CORNER_GAIN: f64 = 2.0;
const SAMPLES: usize = 9;

/// For each step, about what share of the cost it saves by cutting corners and taking chords for arcs.
pub fn savings(scene: &Scene, layout: &Layout, values: &[f64]) -> Vec<f64> {
    let saving = |(step, share): (usize, f64)| {
        let poses: [_; SAMPLES] =
            std::array::from_fn(|at| layout.poses(values, step, at as f64 / (SAMPLES - 1) as f64));
        let (first, last) = (&poses[0], &poses[SAMPLES - 1]);
        let depths = poses.each_ref().map(|poses| depth(scene, poses));
        let cut = depths.iter().copied().fold(0.0, f64::max) - depths[0].max(depths[SAMPLES - 1]);
        let strides = scene.robot.markers.iter().map(|marker| (marker.position(last) - marker.position(first)).norm());
        // The way round a thin wall is much longer than the wall is deep.
        let cut = cut.max(0.5 * (cut * strides.fold(0.0, f64::max)).sqrt());
        let turn =
            |(before, after): (&Pose, &Pose)| (after.rotation.matrix() - before.rotation.matrix()).norm_squared() / 2.0;
        let turns = first.iter().zip(last).map(turn);
        CORNER_GAIN * cut / scene.size + share * turns.sum::<f64>() / (12 * first.len()) as f64
    };
    layout.grid.shares().enumerate().map(saving).collect()
}

fn depth(scene: &Scene, poses: &[Pose]) -> f64 {
    let contacts = scene.contacts(poses, scene.rules.clearance);
    let with_obstacles = contacts.iter().filter(|contact| contact.between.pair.other.is_none());
    let depths = with_obstacles.map(|contact| scene.rules.clearance - contact.distance);
    depths.fold(0.0, f64::max)
}
