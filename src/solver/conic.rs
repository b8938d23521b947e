//! A convex problem as the solvers take it, and their answer.

use crate::program::{Cost, Relation};

/// Minimises `cost` subject to `relations`.
pub struct Conic<'a> {
    pub variables: usize,
    pub cost: &'a Cost,
    pub relations: Vec<&'a Relation>,
}

/// What a solver found. None of it is trusted: bounds come from `certificate` alone.
pub struct Answer {
    pub values: Vec<f64>,
    /// One for each row of each relation, in order.
    pub multipliers: Vec<f64>,
    /// For each of the cost's squares, the value of its function at which its tangent is taken.
    pub tangents: Vec<f64>,
    pub claim: Claim,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Claim {
    Solved,
    Infeasible,
    Failed,
}
