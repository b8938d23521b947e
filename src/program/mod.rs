//! A disjunctive program: variables, cones, arcs, clauses and an objective. It knows no robots.

mod affine;
mod arc;
mod disjunction;

pub use affine::Affine;
pub use arc::{Arc, Coupling};
pub use disjunction::{Branching, Choice, Disjunctions};

use crate::interval::Interval;

#[derive(Clone, Debug)]
pub struct Variable {
    /// Finite, and true of every solution: the solver's proofs lean on it.
    pub bounds: Interval,
}

#[derive(Clone, Debug)]
pub enum Relation {
    NonNegative(Affine),
    Zero(Affine),
    /// The first function is at least the Euclidean norm of the rest.
    Cone(Vec<Affine>),
}

impl Relation {
    pub fn within(radius: Affine, parts: impl IntoIterator<Item = Affine>) -> Self {
        Self::Cone(std::iter::once(radius).chain(parts).collect())
    }

    pub fn rows(&self) -> &[Affine] {
        match self {
            Self::NonNegative(row) | Self::Zero(row) => std::slice::from_ref(row),
            Self::Cone(rows) => rows,
        }
    }

    /// Positive by the amount that `values` break the relation; negative by the room that they leave.
    pub fn violation(&self, values: &[f64]) -> f64 {
        match self {
            Self::NonNegative(row) => -row.at(values),
            Self::Zero(row) => row.at(values).abs(),
            Self::Cone(rows) => {
                rows[1..].iter().map(|row| row.at(values).powi(2)).sum::<f64>().sqrt() - rows[0].at(values)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub relation: Relation,
    /// Seldom tight, so a solver may leave it out until it is broken.
    pub is_lazy: bool,
}

/// A sum of squares plus an affine function.
#[derive(Clone, Debug, Default)]
pub struct Cost {
    pub squares: Vec<Affine>,
    pub linear: Affine,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    pub arcs: Vec<Arc>,
    pub couplings: Vec<Coupling>,
    pub cost: Cost,
    /// The optimum's order of size, by which the solver scales the cost.
    pub typical_cost: f64,
}

impl Program {
    pub fn add_variable(&mut self, bounds: Interval) -> Affine {
        self.variables.push(Variable { bounds });
        Affine::variable(self.variables.len() - 1)
    }

    pub fn require(&mut self, relation: Relation) {
        self.constraints.push(Constraint { relation, is_lazy: false });
    }

    pub fn require_lazily(&mut self, relation: Relation) {
        self.constraints.push(Constraint { relation, is_lazy: true });
    }

    /// The values that a function can take within the variables' bounds.
    pub fn range(&self, function: &Affine) -> Interval {
        let terms =
            function.terms().iter().map(|&(variable, coefficient)| self.variables[variable].bounds * coefficient);
        terms.fold(Interval::point(function.constant), |sum, term| sum + term)
    }
}
