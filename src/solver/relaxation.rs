//! The convex relaxation of a node, scaled so that nothing depends on the program's units.

use super::certificate::Certificate;
use super::clarabel;
use super::conflict::{Conflict, Consequence};
use super::conic::{Answer, Claim, Conic};
use super::curvature::{Circle, with_prices};
use super::node::{Decision, Domain};
use crate::program::{Affine, Cost, Disjunctions, Program, Relation};
use crate::stop::Stop;

const SOLVER_TOLERANCE: f64 = 1e-6;
/// A lazy constraint with less room than this is handed to the node's children.
const NEARLY_TIGHT: f64 = 0.02;

/// The program's convex part, with each variable between -1 and 1, each row of unit size and a cost near one.
pub struct Relaxation {
    centers: Vec<f64>,
    halves: Vec<f64>,
    cost: Cost,
    plain_cost: Cost,
    cost_scale: f64,
    always: Vec<Relation>,
    /// Each with the size of its radius, or one.
    lazy: Vec<(Relation, f64)>,
    rounding: f64,
}

pub struct Relaxed {
    /// Proved. Infinite when the node is empty.
    pub bound: f64,
    /// In the program's own units. Absent when the solver failed.
    pub values: Option<Vec<f64>>,
    pub working_set: Vec<u32>,
    /// The greatest relative breach of a lazy constraint that was left out.
    pub neglect: f64,
    pub conflict: Option<Conflict>,
}

impl Relaxation {
    pub fn new(program: &Program) -> Self {
        let centers: Vec<f64> = program.variables.iter().map(|variable| variable.bounds.middle()).collect();
        let halves: Vec<f64> =
            program.variables.iter().map(|variable| variable.bounds.width().max(0.0) / 2.0).collect();
        let offsets =
            centers.iter().zip(&halves).filter(|(_, half)| **half > 0.0).map(|(center, half)| center.abs() / half);
        let rounding = 1e-10 + 1e-14 * offsets.fold(0.0, f64::max);
        let cost_scale = if program.typical_cost > 0.0 { program.typical_cost } else { 1.0 };
        let mut scaled = Self {
            centers,
            halves,
            cost: Cost::default(),
            plain_cost: Cost::default(),
            cost_scale,
            always: Vec::new(),
            lazy: Vec::new(),
            rounding,
        };
        scaled.cost = Cost {
            squares: program
                .cost
                .squares
                .iter()
                .map(|square| &scaled.substitute(square) * cost_scale.sqrt().recip())
                .collect(),
            linear: &scaled.substitute(&program.cost.linear) * cost_scale.recip(),
        };
        scaled.plain_cost = scaled.cost.clone();
        for constraint in &program.constraints {
            let relation = scaled.normalise(&constraint.relation);
            if constraint.is_lazy { scaled.add_lazy(relation) } else { scaled.always.push(relation) }
        }
        for arc in program.arcs.iter().filter(|arc| !arc.is_fixed()) {
            scaled.add_lazy(scaled.normalise(&arc.disc()));
        }
        for variable in 0..program.variables.len() {
            for sign in [1.0, -1.0] {
                // Bounds that other constraints imply are often nearly tight, and not worth passing on.
                scaled.lazy.push((Relation::NonNegative(Affine::new([(variable, sign)], 1.0)), 1e-3));
            }
        }
        scaled
    }

    /// Prices each arc by its expected shrinkage. Solutions cost the same, so all bounds stay true.
    pub fn price_arcs(&mut self, program: &Program, shrinkages: &[f64], stop: &Stop) {
        let free = program.arcs.iter().zip(shrinkages).filter(|(arc, _)| !arc.is_fixed());
        let circles: Vec<Circle> = free
            .map(|(arc, &shrinkage)| Circle { parts: [&arc.cos, &arc.sin].map(|it| self.substitute(it)), shrinkage })
            .collect();
        let zeros: Vec<&Affine> =
            self.always.iter().filter(|it| matches!(it, Relation::Zero(_))).flat_map(Relation::rows).collect();
        if let Some(cost) = with_prices(self.centers.len(), &self.plain_cost, &zeros, &circles, stop) {
            self.cost = cost;
        }
    }

    fn add_lazy(&mut self, relation: Relation) {
        let size = match &relation {
            Relation::Cone(rows) if rows[0].is_constant() && rows[0].constant > 0.0 => rows[0].constant,
            _ => 1.0,
        };
        self.lazy.push((relation, size));
    }

    fn substitute(&self, function: &Affine) -> Affine {
        let terms =
            function.terms().iter().map(|&(variable, coefficient)| (variable, coefficient * self.halves[variable]));
        Affine::new(terms, function.at(&self.centers))
    }

    fn normalise(&self, relation: &Relation) -> Relation {
        let rows: Vec<Affine> = relation.rows().iter().map(|row| self.substitute(row)).collect();
        let largest = rows.iter().flat_map(|row| row.terms()).map(|term| term.1.abs()).fold(0.0, f64::max);
        let factor = if largest > 0.0 { largest.recip() } else { 1.0 };
        match relation {
            Relation::NonNegative(_) => Relation::NonNegative(&rows[0] * factor),
            Relation::Zero(_) => Relation::Zero(&rows[0] * factor),
            Relation::Cone(_) => Relation::Cone(rows.iter().map(|row| row * factor).collect()),
        }
    }

    /// The rows that a domain adds to the program, and the decisions behind them. The first of them
    /// will be the problem's relation number `first`.
    fn domain_rows(
        &self,
        program: &Program,
        disjunctions: &dyn Disjunctions,
        domain: &Domain,
        first: usize,
    ) -> (Vec<Relation>, Vec<Consequence>) {
        let (mut relations, mut consequences) = (Vec::new(), Vec::new());
        let mut add = |rows: Vec<Affine>, of: [Option<Decision>; 2]| {
            let start = first + relations.len();
            relations.extend(rows.into_iter().map(|row| self.normalise(&Relation::NonNegative(row))));
            if first + relations.len() > start {
                consequences.push(Consequence { relations: start..first + relations.len(), of });
            }
        };
        let in_range = |arc: usize| Decision::Arc(arc, domain.ranges[arc]);
        for (index, arc) in program.arcs.iter().enumerate() {
            add(arc.hull(domain.ranges[index]), [Some(in_range(index)), None]);
        }
        for choice in &domain.chosen {
            let (rows, arc) = disjunctions.rows(choice, &domain.ranges);
            add(rows, [Some(Decision::Choice(*choice)), arc.map(in_range)]);
        }
        (relations, consequences)
    }

    /// Solves with the lazy constraints of `working_set` only. Learns a conflict if the bound reaches `cutoff`.
    pub fn solve(
        &self,
        program: &Program,
        disjunctions: &dyn Disjunctions,
        domain: &Domain,
        working_set: &[u32],
        cutoff: f64,
        stop: &Stop,
    ) -> Relaxed {
        let mut relations: Vec<&Relation> = self.always.iter().collect();
        relations.extend(working_set.iter().map(|&index| &self.lazy[index as usize].0));
        let (local, consequences) = self.domain_rows(program, disjunctions, domain, relations.len());
        relations.extend(&local);
        let problem = Conic { variables: self.centers.len(), cost: &self.cost, relations };
        let mut relaxed = Relaxed {
            bound: f64::NEG_INFINITY,
            values: None,
            working_set: working_set.to_vec(),
            neglect: 0.0,
            conflict: None,
        };
        let Some(answer) = clarabel::solve(&problem, SOLVER_TOLERANCE, stop) else { return relaxed };
        let proof = Certificate::new(&problem, &answer, self.rounding);
        relaxed.bound = proof.bound() * self.cost_scale;
        if relaxed.bound >= cutoff {
            relaxed.conflict = Conflict::extract(proof, consequences, cutoff / self.cost_scale, self.cost_scale);
        } else if answer.claim != Claim::Infeasible {
            self.read_point(&answer, &mut relaxed);
        }
        relaxed
    }

    fn read_point(&self, answer: &Answer, relaxed: &mut Relaxed) {
        let included = std::mem::take(&mut relaxed.working_set);
        for (index, (relation, size)) in (0..).zip(&self.lazy) {
            let violation = relation.violation(&answer.values);
            if violation > -NEARLY_TIGHT * size {
                relaxed.working_set.push(index);
                if included.binary_search(&index).is_err() {
                    relaxed.neglect = relaxed.neglect.max(violation / size);
                }
            }
        }
        let unscaled = answer.values.iter().zip(self.centers.iter().zip(&self.halves));
        relaxed.values = Some(unscaled.map(|(value, (center, half))| center + half * value).collect());
    }
}
