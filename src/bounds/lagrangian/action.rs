//! The least that the Lagrangian can be over one step, whatever the path does between the knots.
//!
//! Write `M = B Bᵀ`, and `B X Bᵀ / h` for the sum of the joints' rate forms times their windings' multipliers. Over a step
//! of length `h`, energy less winding is least on circular arcs. It is then that of the chord, with `M` replaced by
//! `B f(X) Bᵀ`, where `f` is `x cot x` on the singular values. We use `1 - (x²/3) / (1 - x²/π²)`, which is never more.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::linkage::Linkage;

/// Mass under this fraction of the largest diagonal entry is left out.
const MIN_PIVOT: f64 = 1e-8;
/// A rate form counts as acting on mass alone if no entry of the rest is larger.
pub const RATE_RESIDUAL: f64 = 1e-13;
/// Taken off the denominator of `f`. It outweighs the rounding of an inverse whose trace is at most `MAX_RESOLVENT`.
const POLE_MARGIN: f64 = 1e-6;
const MAX_RESOLVENT: f64 = 1e4;
const BENDING: f64 = PI * PI / 3.0;

pub struct Action {
    /// `B`.
    root: DMatrix<f64>,
    /// For each joint. One that could turn without moving any mass has none.
    pub rates: Vec<Option<Rate>>,
}

pub struct Rate {
    /// `Ω`.
    pub form: DMatrix<f64>,
    /// `B⁺ Ω B⁺ᵀ`.
    whitened: DMatrix<f64>,
}

/// The action of one step at given multipliers.
pub struct StepAction<'a> {
    action: &'a Action,
    length: f64,
    /// `X / π`.
    spin: DMatrix<f64>,
    /// `(1 - XᵀX / π²)⁻¹`.
    resolvent: DMatrix<f64>,
}

impl Action {
    /// The action is counted in multiples of `unit`, for a motion that takes unit time.
    pub fn new(linkage: &Linkage, unit: f64) -> Option<Self> {
        let (root, pivots) = pivoted_cholesky(&linkage.mass / unit)?;
        let inverse =
            root.select_rows(&pivots).solve_lower_triangular(&DMatrix::identity(pivots.len(), pivots.len()))?;
        let rate = |form: DMatrix<f64>| {
            let whitened = &inverse * form.select_rows(&pivots).select_columns(&pivots) * inverse.transpose();
            let whitened = (&whitened - whitened.transpose()) / 2.0;
            let residual = &root * &whitened * root.transpose() - &form;
            let is_on_mass = residual.view((0, 0), (linkage.moving, linkage.moving)).amax() <= RATE_RESIDUAL;
            is_on_mass.then_some(Rate { form, whitened })
        };
        let rates = linkage.axes.iter().map(|axis| rate(axis.is_revolute.then(|| linkage.rate_form(axis))?)).collect();
        Some(Self { root, rates })
    }

    /// As if the path ran straight between the knots, which is false.
    #[cfg(test)]
    pub fn without_arcs(mut self) -> Self {
        self.rates.iter_mut().flatten().for_each(|rate| rate.whitened.fill(0.0));
        self
    }

    /// Of `Y`.
    pub fn columns(&self) -> usize {
        self.root.nrows()
    }

    /// `multipliers` has one for each joint. `None` if they are so large that looping would gain without end.
    pub fn over_step(&self, length: f64, multipliers: &[f64]) -> Option<StepAction<'_>> {
        let rank = self.root.ncols();
        let mut spin = DMatrix::zeros(rank, rank);
        for (rate, multiplier) in self.rates.iter().zip(multipliers) {
            rate.iter().for_each(|rate| spin += &rate.whitened * (multiplier * length / PI));
        }
        let resolvent = (DMatrix::identity(rank, rank) * (1.0 - POLE_MARGIN) + &spin * &spin).cholesky()?.inverse();
        (resolvent.trace() <= MAX_RESOLVENT).then_some(StepAction { action: self, length, spin, resolvent })
    }
}

impl StepAction<'_> {
    /// The `Q` for which the step's action is at least `tr(ΔY Q ΔYᵀ)` less the chord's winding.
    pub fn chord_form(&self) -> DMatrix<f64> {
        let rank = self.spin.nrows();
        self.unwhitened(DMatrix::identity(rank, rank) * (1.0 + BENDING) - &self.resolvent * BENDING)
    }

    /// The terms that make up the entries of `Q` sum to no more than this in size.
    pub fn size(&self) -> f64 {
        let columns: f64 = self.action.root.row_iter().map(|row| row.norm()).sum();
        columns * columns * (1.0 + BENDING * self.resolvent.trace()) / self.length
    }

    /// How fast `Q` falls as the multiplier of a joint's winding rises.
    pub fn slope(&self, rate: &Rate) -> DMatrix<f64> {
        self.unwhitened(&self.resolvent * self.square_slope(rate) * &self.resolvent * BENDING)
    }

    /// The Hessian of `-tr(Q chords)` in the multipliers of these windings.
    pub fn curvature(&self, rates: &[&Rate], chords: &DMatrix<f64>) -> DMatrix<f64> {
        let (root, scale) = (&self.action.root, self.length / PI);
        let weights = &self.resolvent * (root.transpose() * chords * root) * &self.resolvent;
        let parts = |rate: &&Rate| {
            let slope = self.square_slope(rate);
            [&slope * &weights, &self.resolvent * slope, &rate.whitened * &weights * (scale * scale)]
        };
        let parts: Vec<[DMatrix<f64>; 3]> = rates.iter().map(parts).collect();
        let entry = |i: usize, j: usize| parts[i][0].dot(&parts[j][1]) + parts[i][2].dot(&rates[j].whitened);
        DMatrix::from_fn(rates.len(), rates.len(), entry) * (BENDING / self.length)
    }

    /// The derivative of `XᵀX / π²`.
    fn square_slope(&self, rate: &Rate) -> DMatrix<f64> {
        let half = &rate.whitened * &self.spin * (-self.length / PI);
        half.transpose() + half
    }

    fn unwhitened(&self, form: DMatrix<f64>) -> DMatrix<f64> {
        &self.action.root * form * self.action.root.transpose() / (2.0 * self.length)
    }
}

/// A `B` of full column rank with `B Bᵀ ≼ M`, and the rows in which it is triangular. `None` if there is no mass.
fn pivoted_cholesky(mut rest: DMatrix<f64>) -> Option<(DMatrix<f64>, Vec<usize>)> {
    let least = MIN_PIVOT * rest.diagonal().max();
    let (mut columns, mut pivots) = (Vec::new(), Vec::new());
    while let (pivot, value) = rest.diagonal().argmax()
        && value > least
    {
        let column = rest.column(pivot) / value.sqrt();
        rest.ger(-1.0, &column, &column, 1.0);
        rest.fill_row(pivot, 0.0);
        rest.fill_column(pivot, 0.0);
        columns.push(column);
        pivots.push(pivot);
    }
    (!columns.is_empty()).then(|| (DMatrix::from_columns(&columns), pivots))
}
