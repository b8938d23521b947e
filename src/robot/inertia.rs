//! Mass and its spread.

use nalgebra::Matrix3;

use super::{Link, Robot};
use crate::geometry::{Pose, Vec3, place};

#[derive(Clone, Debug, Default)]
pub struct Inertia {
    pub mass: f64,
    /// In the link's frame.
    pub center: Vec3,
    /// About the centre, along the link's axes.
    tensor: Matrix3<f64>,
    /// Vectors fixed to the link whose squared speeds sum to twice its energy of rotation.
    spread: Vec<Vec3>,
}

/// A point or a vector fixed to a link. The squared speeds of all of them, each times its weight
/// squared, sum to twice the kinetic energy; or to less, where an inertia is not physical.
#[derive(Clone, Copy)]
pub struct Carrier {
    pub link: usize,
    pub local: Vec3,
    pub is_point: bool,
    pub weight: f64,
}

impl Inertia {
    pub fn point(mass: f64, center: Vec3) -> Self {
        Self { mass, center, ..Self::default() }
    }

    /// `tensor` is symmetric. Negative principal moments, which could make energy negative, count as zero.
    pub fn new(mass: f64, center: Vec3, tensor: Matrix3<f64>) -> Self {
        let mut principal = tensor.symmetric_eigen();
        principal.eigenvalues.apply(|moment| *moment = moment.max(0.0));
        // No real body has one moment above the sum of the other two. Lowering it keeps bounds true.
        let moments = principal.eigenvalues.map(|moment| moment.min(principal.eigenvalues.sum() - moment));
        let spreads = moments.map(|moment| moments.sum() / 2.0 - moment);
        let axes = (0..3).filter(|&axis| spreads[axis] > 1e-12 * moments.sum());
        let spread = axes.map(|axis| principal.eigenvectors.column(axis) * spreads[axis].sqrt()).collect();
        Self { mass, center, tensor: principal.recompose(), spread }
    }
}

impl Robot {
    pub fn carriers(&self) -> impl Iterator<Item = Carrier> + '_ {
        self.links.iter().enumerate().flat_map(|(link, Link { inertia, .. })| {
            let center = Carrier { link, local: inertia.center, is_point: true, weight: inertia.mass.sqrt() };
            let spread = inertia.spread.iter().map(move |&local| Carrier { link, local, is_point: false, weight: 1.0 });
            (inertia.mass > 0.0).then_some(center).into_iter().chain(spread)
        })
    }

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
