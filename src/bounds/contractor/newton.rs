//! The interval Newton step: the equations to first order with a bound on the rest, then a preconditioned
//! Gauss-Seidel sweep (Hansen and Sengupta).
//!
//! Any combination of the rows holds, so soundness does not depend on the preconditioner. It is the least-squares
//! estimator of the changes, which also serves where there are more joints than equations, or fewer.

use nalgebra::{DMatrix, DVector};

use super::equation::{Equation, turn};
use crate::bounds::joint_box::Swing;
use crate::geometry::Vec3;
use crate::interval::Interval;

/// Covers the rounding of a combination of rows, as a fraction of the sizes of its terms.
const ROUNDING: f64 = 1e-12;
/// The norm of a vector that is shorter than this may come out as zero.
const UNDERFLOW: f64 = 1e-150;

/// In blocks of three rows: `Σ column × change = offset + error`, with the error in a box plus a ball.
pub struct LinearSystem {
    dofs: usize,
    /// For each block, one for each coordinate.
    columns: Vec<Vec3>,
    blocks: Vec<Block>,
}

struct Block {
    offset: Vec3,
    halves: Vec3,
    radius: f64,
    /// Of the rows, in the least-squares problem.
    weights: Vec3,
}

impl LinearSystem {
    pub fn new(dofs: usize) -> Self {
        Self { dofs, columns: Vec::with_capacity(8 * dofs), blocks: Vec::with_capacity(8) }
    }

    pub fn add(&mut self, equation: &Equation, swings: &[&Swing]) {
        let swings = &swings[..equation.joints];
        // Moving the earlier joints to the other side would turn a box of tolerances.
        let cut = if equation.within.is_some() { 0 } else { middle(swings) };
        let (earlier, later) = swings.split_at(cut);
        let first = self.columns.len();
        self.columns.resize(first + self.dofs, Vec3::zeros());
        let seen = |vector: Vec3| equation.within.map_or(vector, |it| it.axes.inverse_transform_vector(&vector));
        let mut radius = equation.slack;
        let mut expand = |swings: &mut dyn Iterator<Item = &&Swing>, vector: &Vec3| {
            let mut turned = 0.0;
            for swing in swings {
                let velocity = equation.kind.velocity(swing, vector);
                self.columns[first + swing.dof] += seen(velocity) * swing.gear;
                // Terms that cancel in a slope leave their rounding.
                radius += swing.half * velocity.norm() * (turned + turn(swing) / 2.0 + ROUNDING);
                turned += turn(swing);
            }
        };
        expand(&mut earlier.iter().rev(), &equation.there);
        expand(&mut later.iter(), &equation.here);
        let halves = equation.within.map_or(Vec3::zeros(), |it| it.half);
        let weights = halves.map(|half| (half + radius).powi(-2));
        self.blocks.push(Block { offset: seen(equation.there - equation.here), halves, radius, weights });
    }

    /// Narrows `changes`, the coordinates' ranges about the centre. `None` if nothing in them solves the system.
    pub fn contract(&self, changes: &mut [Interval]) -> Option<()> {
        let is_moved = |&dof: &usize| self.rows().any(|(_, columns)| columns[dof] != Vec3::zeros());
        let dofs: Vec<usize> = (0..self.dofs).filter(is_moved).collect();
        let (mut normal, mut pull) = (DMatrix::zeros(dofs.len(), dofs.len()), DVector::zeros(dofs.len()));
        for (row, &dof) in dofs.iter().enumerate() {
            normal[(row, row)] = changes[dof].magnitude().max(ROUNDING).powi(-2);
            for (block, columns) in self.rows() {
                let weighted = columns[dof].component_mul(&block.weights);
                pull[row] += weighted.dot(&block.offset);
                (0..=row).for_each(|other| normal[(row, other)] += weighted.dot(&columns[dofs[other]]));
            }
        }
        let Some(inverse) = normal.cholesky().map(|it| it.inverse()) else { return Some(()) };
        let image =
            |columns: &[Vec3], of: &[f64]| dofs.iter().zip(of).map(|(&dof, by)| columns[dof] * *by).sum::<Vec3>();
        // The residual of the best fit separates the box from the solutions, if anything does.
        let fit = &inverse * pull;
        let mut slopes = vec![0.0; self.dofs];
        let value = self.combine(&mut slopes, |block, columns| block.offset - image(columns, fit.as_slice()));
        if rest(value, &slopes, changes, None).excess(0.0) > 0.0 {
            return None;
        }
        for (&dof, gains) in dofs.iter().zip(inverse.as_slice().chunks(dofs.len().max(1))) {
            let value = self.combine(&mut slopes, |_, columns| image(columns, gains));
            if slopes[dof].is_normal() {
                changes[dof] = changes[dof].meet(rest(value, &slopes, changes, Some(dof)) * slopes[dof].recip());
            }
            if changes[dof].is_empty() {
                return None;
            }
        }
        Some(())
    }

    fn rows(&self) -> impl Iterator<Item = (&Block, &[Vec3])> {
        self.blocks.iter().zip(self.columns.chunks(self.dofs))
    }

    /// Sums the rows, each times its weight and its factor. Returns the range of `Σ slope × change`.
    fn combine(&self, slopes: &mut [f64], factors: impl Fn(&Block, &[Vec3]) -> Vec3) -> Interval {
        slopes.fill(0.0);
        let (mut value, mut error) = (0.0, 0.0);
        for (block, columns) in self.rows() {
            let multipliers = factors(block, columns).component_mul(&block.weights);
            slopes.iter_mut().zip(columns).for_each(|(slope, column)| *slope += multipliers.dot(column));
            value += multipliers.dot(&block.offset);
            error += (multipliers.norm() + UNDERFLOW) * block.radius;
            error += multipliers.abs().dot(&(block.halves + ROUNDING * block.offset.abs()));
        }
        if (value + error).is_finite() { Interval::around(value, error) } else { Interval::ALL }
    }
}

/// What is left of `value` after the terms of all coordinates but `kept`.
fn rest(value: Interval, slopes: &[f64], changes: &[Interval], kept: Option<usize>) -> Interval {
    let terms = (0..slopes.len()).filter(|&dof| Some(dof) != kept).map(|dof| changes[dof] * slopes[dof]);
    terms.fold(value, |rest, term| (rest - term).widened(ROUNDING * term.magnitude()))
}

/// The number of joints before the one at which half the turning is done. The remainder is about least for this cut.
fn middle(swings: &[&Swing]) -> usize {
    let half = swings.iter().map(|swing| turn(swing)).sum::<f64>() / 2.0;
    let turned = swings.iter().scan(0.0, |sum, swing| {
        *sum += turn(swing);
        Some(*sum - turn(swing) / 2.0)
    });
    turned.take_while(|&turned| turned < half).count()
}
