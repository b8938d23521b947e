//! Coordinates in which straight-line distance is the objective's metric, and their gradients.

use nalgebra::DMatrix;

use crate::geometry::{Pose, Vec3, place};
use crate::scene::Scene;

/// The links with mass, each with the root of it and its centre.
fn weighted_links(scene: &Scene) -> impl Iterator<Item = (usize, f64, Vec3)> {
    let links = scene.robot.links.iter().enumerate().filter(|(_, link)| link.inertia.mass > 0.0);
    links.map(|(index, link)| (index, link.inertia.mass.sqrt(), link.inertia.center))
}

pub fn features(scene: &Scene, poses: &[Pose]) -> Vec<f64> {
    weighted_links(scene)
        .flat_map(|(link, weight, center)| <[f64; 3]>::from(place(&poses[link], &center) * weight))
        .collect()
}

/// A row for each feature, and a column for each coordinate.
pub fn feature_gradients(scene: &Scene, poses: &[Pose]) -> DMatrix<f64> {
    let mut gradients = DMatrix::zeros(3 * weighted_links(scene).count(), scene.start.len());
    for (rank, (link, weight, center)) in weighted_links(scene).enumerate() {
        for (dof, twist) in scene.robot.jacobian(poses, link, place(&poses[link], &center)) {
            (0..3).for_each(|axis| gradients[(3 * rank + axis, dof)] += weight * twist.linear[axis]);
        }
    }
    gradients
}

pub fn point_gradients(scene: &Scene, poses: &[Pose], link: usize, point: Vec3) -> [Vec<f64>; 3] {
    let mut rows = [0; 3].map(|_| vec![0.0; scene.start.len()]);
    for (dof, twist) in scene.robot.jacobian(poses, link, point) {
        (0..3).for_each(|axis| rows[axis][dof] += twist.linear[axis]);
    }
    rows
}
