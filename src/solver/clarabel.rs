//! The adapter for Clarabel, an interior-point solver for cone programs.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::conic::{Answer, Claim, Conic};
use crate::program::{Cost, Relation};
use crate::stop::Stop;

/// A minimiser of a convex problem whose numbers are of about unit size, without any proof, and the
/// multiplier of each relation's first row.
pub fn minimise(variables: usize, cost: &Cost, relations: &[Relation], stop: &Stop) -> Option<(Vec<f64>, Vec<f64>)> {
    let problem = Conic { variables, cost, relations: relations.iter().collect() };
    let answer = solve(&problem, 1e-7, stop).filter(|answer| answer.claim == Claim::Solved)?;
    let firsts =
        relations.iter().scan(0, |next, relation| Some(std::mem::replace(next, *next + relation.rows().len())));
    Some((answer.values, firsts.map(|row| answer.multipliers[row]).collect()))
}

pub fn solve(problem: &Conic, tolerance: f64, stop: &Stop) -> Option<Answer> {
    // A fixed problem still needs a column to be solved.
    let problem =
        &Conic { variables: problem.variables.max(1), cost: problem.cost, relations: problem.relations.clone() };
    let (hessian, gradient) = quadratic_form(problem);
    let (mut entries, mut constants, mut cones) = (Triplets::default(), Vec::new(), Vec::new());
    for relation in &problem.relations {
        for row in relation.rows() {
            for &(variable, coefficient) in row.terms() {
                entries.push(constants.len(), variable, -coefficient);
            }
            constants.push(row.constant);
        }
        cones.push(match relation {
            Relation::NonNegative(_) => SupportedConeT::NonnegativeConeT(1),
            Relation::Zero(_) => SupportedConeT::ZeroConeT(1),
            Relation::Cone(rows) => SupportedConeT::SecondOrderConeT(rows.len()),
        });
    }
    if constants.is_empty() {
        constants.push(1.0);
        cones.push(SupportedConeT::NonnegativeConeT(1));
    }
    let matrix = entries.into_matrix(constants.len(), problem.variables);
    let mut solver = DefaultSolver::new(&hessian, &gradient, &matrix, &constants, &cones, settings(tolerance)).ok()?;
    let stop = stop.clone();
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| stop.is_due());
    solver.solve();
    let solution = solver.solution;
    let claim = match solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Claim::Solved,
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Claim::Infeasible,
        _ => Claim::Failed,
    };
    let tangents = problem.cost.squares.iter().map(|square| square.at(&solution.x)).collect();
    let is_finite = solution.x.iter().chain(&solution.z).all(|value| value.is_finite());
    is_finite.then_some(Answer { values: solution.x, multipliers: solution.z, tangents, claim })
}

/// Problems arrive scaled, and bounds are proved afterwards, so speed may come before accuracy.
fn settings(tolerance: f64) -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        max_iter: 60,
        tol_gap_abs: 10.0 * tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        tol_infeas_abs: 1e-6,
        tol_infeas_rel: 1e-6,
        equilibrate_enable: false,
        iterative_refinement_enable: false,
        presolve_enable: false,
        ..DefaultSettings::default()
    }
}

/// The upper triangle of the cost's Hessian, and its gradient at zero.
fn quadratic_form(problem: &Conic) -> (CscMatrix<f64>, Vec<f64>) {
    let (mut entries, mut gradient) = (Triplets::default(), vec![0.0; problem.variables]);
    for &(variable, coefficient) in problem.cost.linear.terms() {
        gradient[variable] += coefficient;
    }
    for square in &problem.cost.squares {
        for (rank, &(row, first)) in square.terms().iter().enumerate() {
            gradient[row] += 2.0 * first * square.constant;
            for &(column, second) in &square.terms()[rank..] {
                entries.push(row, column, 2.0 * first * second);
            }
        }
    }
    (entries.into_matrix(problem.variables, problem.variables), gradient)
}

#[derive(Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    /// Entries at the same place are summed.
    fn into_matrix(self, rows: usize, columns: usize) -> CscMatrix<f64> {
        CscMatrix::new_from_triplets(rows, columns, self.rows, self.columns, self.values)
    }
}
