//! Mass and its spread.

use nalgebra::Matrix3;

use crate::geometry::Vec3;

#[derive(Clone, Debug, Default)]
pub struct Inertia {
    pub mass: f64,
    /// In the link's frame.
    pub center: Vec3,
    /// About the centre, along the link's axes.
    pub(super) tensor: Matrix3<f64>,
    /// Vectors fixed to the link whose squared speeds sum to twice its energy of rotation.
    pub(super) spread: Vec<Vec3>,
}

impl Inertia {
    pub fn point(mass: f64, center: Vec3) -> Self {
        Self { mass, center, ..Self::default() }
    }

    pub fn centered_at(&self, center: Vec3) -> Self {
        Self { center, ..self.clone() }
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
