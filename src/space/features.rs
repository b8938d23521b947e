//! Coordinates in which straight-line distance is the objective's metric, and their gradients.

use nalgebra::{DMatrix, DVector};

use crate::geometry::{Pose, Vec3, place};
use crate::problem::Objective;
use crate::space::planning_scene::PlanningScene;

/// Time leaves all but the fastest joint free, so a little of the joints' length is added to keep them calm.
const CALMING: f64 = 0.03;

/// What each coordinate is multiplied by, if the features are the coordinates themselves.
pub fn joint_weights(scene: &PlanningScene) -> Option<Vec<f64>> {
    let seconds = |dof: usize| {
        let by_markers = scene.rules.max_speed.map(|speed| scene.size / 2.0 / scene.unit(dof) / speed);
        by_markers.unwrap_or(0.0).max(scene.velocity_limit(dof).map_or(0.0, f64::recip))
    };
    let of_joints = |weight: &dyn Fn(usize) -> f64| {
        (0..scene.start.len()).map(|dof| if dof < scene.joint_count() { weight(dof) } else { 0.0 }).collect()
    };
    match scene.rules.objective {
        Objective::Energy => None,
        Objective::Time | Objective::CycleTime => Some(of_joints(&|dof| CALMING * seconds(dof))),
        Objective::Length => Some(of_joints(&|_| 1.0)),
    }
}

pub fn features(scene: &PlanningScene, values: &[f64], poses: &[Pose]) -> Vec<f64> {
    if let Some(weights) = joint_weights(scene) {
        return values.iter().zip(weights).map(|(value, weight)| value * weight).collect();
    }
    let vectors = scene.robot.carriers().map(|it| {
        it.weight * if it.is_point { place(&poses[it.link], &it.local) } else { poses[it.link].rotation * it.local }
    });
    vectors.flat_map(<[f64; 3]>::from).collect()
}

/// A row for each feature, and a column for each coordinate.
pub fn feature_gradients(scene: &PlanningScene, poses: &[Pose]) -> DMatrix<f64> {
    if let Some(weights) = joint_weights(scene) {
        return DMatrix::from_diagonal(&DVector::from_vec(weights));
    }
    let mut gradients = DMatrix::zeros(3 * scene.robot.carriers().count(), scene.start.len());
    for (rank, carrier) in scene.robot.carriers().enumerate() {
        let pose = &poses[carrier.link];
        for (dof, twist) in scene.robot.jacobian(poses, carrier.link, place(pose, &carrier.local)) {
            let rate =
                if carrier.is_point { twist.linear } else { twist.angular.cross(&(pose.rotation * carrier.local)) };
            (0..3).for_each(|axis| gradients[(3 * rank + axis, dof)] += carrier.weight * rate[axis]);
        }
    }
    gradients
}

pub fn point_gradients(scene: &PlanningScene, poses: &[Pose], link: usize, point: Vec3) -> [Vec<f64>; 3] {
    let mut rows = [0; 3].map(|_| vec![0.0; scene.start.len()]);
    for (dof, twist) in scene.robot.jacobian(poses, link, point) {
        (0..3).for_each(|axis| rows[axis][dof] += twist.linear[axis]);
    }
    rows
}
