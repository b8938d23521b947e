//! The rows that the optimisers' convex models share.

use crate::problem::Residual;
use crate::program::{Affine, ConeConstraint, Cost};

/// The rows that keep a residual within its tolerance. `linear` adds to an error its gradient times the change.
pub fn residual_rows(residual: &Residual, linear: impl Fn(f64, &[f64]) -> Affine) -> Vec<ConeConstraint> {
    let errors = residual.errors.iter().zip(&residual.jacobian).map(|(&error, gradient)| linear(error, gradient));
    let errors = errors.filter(|error| !error.is_constant());
    if residual.tolerance > 0.0 {
        vec![ConeConstraint::within(Affine::constant(residual.tolerance), errors)]
    } else {
        errors.map(|error| ConeConstraint::Zero(Affine::new(error.terms().to_vec(), 0.0))).collect()
    }
}

/// A new variable by which rows may be broken, at the cost of `penalty` for each unit.
pub fn add_slack(variables: &mut usize, cost: &mut Cost, rows: &mut Vec<ConeConstraint>, penalty: f64) -> Affine {
    let slack = Affine::variable(*variables);
    *variables += 1;
    cost.linear = Affine::combine([(1.0, &cost.linear), (penalty, &slack)]);
    // The active-set method needs a strictly convex cost.
    cost.squares.push(slack.clone());
    rows.push(ConeConstraint::NonNegative(slack.clone()));
    slack
}
