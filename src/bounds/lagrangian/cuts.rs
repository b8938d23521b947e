//! Cutting planes that tell rotations from reflections, which dot products within one joint cannot.
//!
//! The rotation `Q` between any two frames has `tr(DᵀQ) ≤ 1` for every reflection `D`, since `DᵀQ` has the eigenvalue -1.

use nalgebra::{DMatrix, Matrix3};

use super::linkage::{Coefficients, Linkage};
use super::program::{Product, Program};

/// A cut that the relaxation breaks by less is not worth its row.
const MIN_VIOLATION: f64 = 1e-2;

#[derive(Clone)]
pub struct Cut {
    knot: usize,
    axis: usize,
    /// Whether the joint's frame is held against the world's, or else against its own at the knot before.
    is_to_world: bool,
    /// `D`.
    reflection: Matrix3<f64>,
}

impl Cut {
    /// The most violated cut for each joint's frame at each knot, against the world and against the knot before.
    pub fn violated(linkage: &Linkage, program: &Program, gram: &DMatrix<f64>) -> Vec<Self> {
        let mut cuts = Vec::new();
        for (knot, is_to_world) in (1..=program.steps()).flat_map(|knot| [(knot, false), (knot, true)]) {
            let between = program.gram_between(knot, knot - 1, gram);
            for axis in (0..linkage.axes.len()).filter(|&axis| linkage.axes[axis].is_revolute) {
                let cut = Self { knot, axis, is_to_world, reflection: Matrix3::zeros() };
                let [own, other] = cut.frames(linkage);
                let rotation = Matrix3::from_fn(|row, column| own[row].dot(&(&between * &other[column])));
                let reflection = nearest_reflection(&rotation).filter(|it| it.dot(&rotation) > 1.0 + MIN_VIOLATION);
                cuts.extend(reflection.map(|reflection| Self { reflection, ..cut }));
            }
        }
        cuts
    }

    /// The like on a grid with other steps. Every cut is valid at every knot.
    pub fn regridded(&self, steps: usize, new_steps: usize) -> Self {
        Self { knot: ((self.knot * new_steps + steps / 2) / steps).clamp(1, new_steps), ..*self }
    }

    /// They sum to `-tr(DᵀQ)`.
    pub fn products(&self, linkage: &Linkage, program: &mut Program) -> Vec<Product> {
        let [own, other] = self.frames(linkage);
        let product = |row: usize| {
            let reflected: Coefficients = (0..3).map(|column| &other[column] * self.reflection[(row, column)]).sum();
            (-1.0, program.add_vector(self.knot, &own[row]), program.add_vector(self.knot - 1, &reflected))
        };
        (0..3).map(product).collect()
    }

    /// Both are right-handed.
    fn frames(&self, linkage: &Linkage) -> [[Coefficients; 3]; 2] {
        let axis = &linkage.axes[self.axis];
        let own = [linkage.unit(axis.column), linkage.unit(axis.column + 1), axis.basis[2].clone()];
        let world = [0, 1, 2].map(|index| linkage.unit(linkage.moving + index));
        [own.clone(), if self.is_to_world { world } else { own }]
    }
}

/// It is made orthogonal afresh, so that the cut does not rest on the decomposition.
fn nearest_reflection(matrix: &Matrix3<f64>) -> Option<Matrix3<f64>> {
    let svd = matrix.try_svd(true, true, f64::EPSILON, 100)?;
    let [left, right] = [svd.u?, svd.v_t?.transpose()].map(|basis| {
        let first = basis.column(0).normalize();
        let third = first.cross(&basis.column(1)).normalize();
        Matrix3::from_columns(&[first, third.cross(&first), third])
    });
    Some(left * Matrix3::from_diagonal(&[1.0, 1.0, -1.0].into()) * right.transpose())
}
