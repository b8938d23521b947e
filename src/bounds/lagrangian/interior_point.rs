//! Finds good multipliers, by a primal-dual interior-point method with Mehrotra's corrector and the HKM direction.
//!
//! The multipliers keep the Lagrangian convex at every iterate. Nothing here is trusted: see `certificate.rs`.

use nalgebra::{DMatrix, DVector};

use super::action::Action;
use super::newton::{Slopes, dense_cholesky};
use super::program::Program;
use crate::solver::BandedCholesky;

const MAX_ITERATIONS: usize = 40;
/// The duality gap that is good enough, as a fraction of the bound, or of `MIN_SCALE` units if that is more.
const TOLERANCE: f64 = 2e-3;
const MIN_SCALE: f64 = 0.02;
/// Added to the Schur complement's diagonal, as a fraction of it.
const REGULARISATION: f64 = 1e-11;
/// The fraction of the way to the cone's boundary that a step goes.
const STEP_FRACTION: f64 = 0.95;
/// The first multipliers, as a fraction of the energy's Hessian.
const FIRST_STIFFNESS: f64 = 0.1;
/// No step aims at less than this fraction of the gap.
const MIN_CENTRING: f64 = 0.02;
const MIN_STEP: f64 = 1e-3;

pub struct InteriorPoint {
    /// The relaxation's `XᵀX`.
    pub gram: DMatrix<f64>,
    /// Zero for an equation.
    slacks: DVector<f64>,
    multipliers: DVector<f64>,
    /// Kept only to save allocating it in each iteration.
    schur: DMatrix<f64>,
    pub iterations: usize,
}

struct Direction {
    gram: DMatrix<f64>,
    slacks: DVector<f64>,
    multipliers: DVector<f64>,
    hessian: DMatrix<f64>,
}

impl InteriorPoint {
    pub fn new(program: &Program, action: &Action) -> Option<Self> {
        let first = program.per_row(|row| row.first_multiplier);
        let stiffness = program.lagrangian(action, &(&first * 0.0))?.hessian.diagonal();
        let multipliers = first * (FIRST_STIFFNESS * stiffness.mean());
        let slacks = program.per_row(|row| f64::from(row.is_inequality));
        let schur = DMatrix::zeros(program.rows.len(), program.rows.len());
        Some(Self {
            schur,
            gram: DMatrix::identity(program.size(), program.size()),
            slacks,
            multipliers,
            iterations: 0,
        })
    }

    pub fn multipliers(&self) -> &DVector<f64> {
        &self.multipliers
    }

    /// One iteration. `None` once it has converged or is stuck.
    pub fn iterate(&mut self, program: &Program, action: &Action) -> Option<()> {
        let lagrangian = program.lagrangian(action, &self.multipliers)?;
        let (hessian, slopes) = (&lagrangian.hessian, Slopes::new(program, &lagrangian));
        let (right, signed) = (program.per_row(|row| row.right), program.per_row(|row| f64::from(row.is_inequality)));
        let gap = self.gram.dot(hessian) + self.slacks.dot(&self.multipliers);
        let residual = (&right + &self.slacks - slopes.measure(&self.gram)).amax();
        let scale = right.dot(&self.multipliers).max(MIN_SCALE);
        if (gap / scale).max(residual / 10.0) < TOLERANCE || self.iterations == MAX_ITERATIONS {
            return None;
        }
        self.iterations += 1;

        let inverse = BandedCholesky::of_matrix(hessian)?.inverse();
        let reciprocals = signed.zip_map(&self.multipliers, |signed, it| if signed > 0.0 { it.recip() } else { 0.0 });
        let ratios = self.slacks.component_mul(&reciprocals);
        let schur = &mut self.schur;
        slopes.schur_complement(&self.gram, &inverse, schur);
        lagrangian.add_curvature(&self.gram, schur);
        schur.set_diagonal(&(schur.diagonal() * (1.0 + REGULARISATION) + &ratios));
        dense_cholesky(schur)?;
        let factor = &self.schur;
        // Each argument is where its variable would go if the multipliers stayed.
        let direction = |gram: DMatrix<f64>, slacks: DVector<f64>| {
            let mut multipliers = &right + &slacks - slopes.measure(&gram);
            factor.solve_lower_triangular_unchecked_mut(&mut multipliers);
            factor.tr_solve_lower_triangular_unchecked_mut(&mut multipliers);
            let hessian = -slopes.combine(&multipliers);
            Direction {
                gram: gram - &self.gram - (&self.gram * &hessian * &inverse).symmetric_part(),
                slacks: slacks - &self.slacks - ratios.component_mul(&multipliers),
                multipliers,
                hessian,
            }
        };

        let predictor = direction(&self.gram * 0.0, &self.slacks * 0.0);
        let primal = self.primal_step(&predictor);
        let dual = self.dual_step(&predictor, &signed, |step| Some(hessian + &predictor.hessian * step));
        let reached = (&self.gram + &predictor.gram * primal).dot(&(hessian + &predictor.hessian * dual))
            + (&self.slacks + &predictor.slacks * primal).dot(&(&self.multipliers + &predictor.multipliers * dual));
        let target = (reached / gap).powi(2).clamp(MIN_CENTRING, 1.0) * gap / (program.size() as f64 + signed.sum());
        let corrector = direction(
            &inverse * target - (&predictor.gram * &predictor.hessian * &inverse).symmetric_part(),
            (-predictor.slacks.component_mul(&predictor.multipliers)).add_scalar(target).component_mul(&reciprocals),
        );
        let primal = STEP_FRACTION * self.primal_step(&corrector);
        let moved = |step: f64| &self.multipliers + &corrector.multipliers * step;
        let dual = STEP_FRACTION
            * self.dual_step(&corrector, &signed, |step| Some(program.lagrangian(action, &moved(step))?.hessian));
        self.multipliers = moved(dual);
        self.gram += corrector.gram * primal;
        self.slacks += corrector.slacks * primal;
        (primal.max(dual) > 0.0).then_some(())
    }

    fn primal_step(&self, direction: &Direction) -> f64 {
        longest_step(|step| {
            (&self.slacks + &direction.slacks * step).min() >= 0.0
                && dense_cholesky(&mut (&self.gram + &direction.gram * step)).is_some()
        })
    }

    fn dual_step(
        &self,
        direction: &Direction,
        signed: &DVector<f64>,
        hessian_at: impl Fn(f64) -> Option<DMatrix<f64>>,
    ) -> f64 {
        longest_step(|step| {
            (&self.multipliers + &direction.multipliers * step).component_mul(signed).min() >= 0.0
                && hessian_at(step).is_some_and(|hessian| BandedCholesky::of_matrix(&hessian).is_some())
        })
    }
}

/// Roughly the longest step that stays in the cone, up to the one whose fraction is a whole step.
fn longest_step(is_inside: impl Fn(f64) -> bool) -> f64 {
    let shrink = |step: &f64| Some(step * if *step > 0.5 { 0.87 } else { 0.7 });
    let steps = std::iter::successors(Some(STEP_FRACTION.recip()), shrink);
    steps.take_while(|&step| step > MIN_STEP).find(|&step| is_inside(step)).unwrap_or(0.0)
}
