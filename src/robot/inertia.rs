//! Mass and its spread.

use nalgebra::Matrix3;

use super::Robot;
use crate::geometry::{Pose, Vec3, place};

#[derive(Clone, Debug, Default)]
pub struct Inertia {
    pub mass: f64,
    /// In the link's frame.
    pub center: Vec3,
    /// About the centre, along the link's axes.
    pub tensor: Matrix3<f64>,
}

impl Inertia {
    pub fn point(mass: f64, center: Vec3) -> Self {
        Self { mass, center, tensor: Matrix3::zeros() }
    }
}

impl Robot {
    /// The kinetic energy at `poses` when the coordinates change at `rates`.
    pub fn kinetic_energy(&self, poses: &[Pose], rates: &[f64]) -> f64 {
        let twists = self.twists(poses, rates);
        let twice = self.links.iter().zip(poses).zip(&twists).map(|((link, pose), twist)| {
            let velocity = twist.velocity_at(pose, &place(pose, &link.inertia.center));
            let spin = pose.rotation.inverse_transform_vector(&twist.angular);
            link.inertia.mass * velocity.norm_squared() + spin.dot(&(link.inertia.tensor * spin))
        });
        0.5 * twice.sum::<f64>()
    }
}
