//! A real-valued danger, such as heat or radiation, that a path should collect little of.

use super::Scene;
use crate::geometry::{Pose, Vec3};

/// At a distance `d` its field is `strength / (1 + (d / radius)²)`.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub center: Vec3,
    pub radius: f64,
    pub strength: f64,
}

impl Scene {
    /// The sum of the fields, averaged over the robots' moving joints and tips.
    pub(crate) fn hazard(&self, poses: &[Pose]) -> f64 {
        let markers = &self.robot.markers;
        let felt = |hazard: &Hazard| {
            let fields = markers.iter().map(|it| {
                hazard.strength / (1.0 + (it.position(poses) - hazard.center).norm_squared() / hazard.radius.powi(2))
            });
            fields.sum::<f64>() / markers.len() as f64
        };
        self.hazards.iter().map(felt).sum()
    }
}
