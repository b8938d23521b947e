//! Best-first branch and bound, in batches whose result does not depend on the number of threads.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::conflict::{Conflict, Pool};
use super::node::{Decision, Domain, Node};
use super::relaxation::{Relaxation, Relaxed};
use crate::program::{Branching, Disjunctions, Program};
use crate::stop::Stop;

/// About 200 MB. Beyond it the worst half is given up, and caps the bound from then on.
const MOST_OPEN_NODES: usize = 500_000;
/// A node is solved again at once if it breaks a lazy constraint by more than this share.
const TOLERATED_NEGLECT: f64 = 0.1;
const MOST_RESOLVES: usize = 12;
/// A clause is branched on before an arc if its breach is at least this share of the arc's.
const CLAUSE_PREFERENCE: f64 = 0.5;
/// Arcs are priced after this many nodes, and again each time the count has doubled.
const FIRST_PRICING: u64 = 20;

pub struct Search {
    program: Program,
    disjunctions: Box<dyn Disjunctions>,
    relaxation: Relaxation,
    /// Breaches of arcs and disjunctions up to this size are not branched on.
    tolerance: f64,
    open: BinaryHeap<Node>,
    /// Nodes that cannot be branched on further, until the program is tightened.
    parked: Vec<Node>,
    conflicts: Pool,
    /// The least bound of any node that is closed for good.
    floor: f64,
    nodes: u64,
    leading_point: Option<Vec<f64>>,
    /// For each arc, a running mean of how far relaxed solutions fall inside its circle.
    shrinkages: Vec<f64>,
    next_pricing: u64,
}

/// What became of one node. Without children it is closed, at `bound`.
struct Visit {
    bound: f64,
    children: Vec<Node>,
    values: Option<Vec<f64>>,
    conflict: Option<Conflict>,
}

impl Visit {
    fn closed(bound: f64) -> Self {
        Self { bound, children: Vec::new(), values: None, conflict: None }
    }
}

impl Search {
    pub fn new(program: Program, disjunctions: Box<dyn Disjunctions>, tolerance: f64) -> Self {
        let (relaxation, open) = (Relaxation::new(&program), BinaryHeap::from([Node::root()]));
        let (conflicts, floor) = (Pool::default(), f64::INFINITY);
        let shrinkages = vec![0.05; program.arcs.len()];
        Self {
            program,
            disjunctions,
            relaxation,
            tolerance,
            open,
            parked: Vec::new(),
            conflicts,
            floor,
            nodes: 0,
            leading_point: None,
            shrinkages,
            next_pricing: FIRST_PRICING,
        }
    }

    /// Goes on with a program that has more constraints, and more arcs and clauses after the old ones.
    pub fn tighten(&mut self, program: Program, disjunctions: Box<dyn Disjunctions>) {
        let typical = self.shrinkages.iter().sum::<f64>() / self.shrinkages.len().max(1) as f64;
        self.shrinkages.resize(program.arcs.len(), typical);
        (self.relaxation, self.program, self.disjunctions) = (Relaxation::new(&program), program, disjunctions);
        let nodes = self.open.drain().chain(self.parked.drain(..)).collect::<Vec<_>>();
        self.open = nodes.into_iter().map(Node::without_hints).collect();
        (self.leading_point, self.next_pricing) = (None, self.nodes);
    }

    /// Proved: no solution of the program costs less. Infinite when it has none.
    pub fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |node| node.bound).min(self.ceiling())
    }

    /// The bound cannot rise above this with the present program.
    fn ceiling(&self) -> f64 {
        self.parked.iter().map(|node| node.bound).fold(self.floor, f64::min)
    }

    /// No further search can raise the bound.
    pub fn is_finished(&self) -> bool {
        self.open.peek().is_none_or(|node| node.bound >= self.ceiling())
    }

    /// Not even a tighter program can raise the bound.
    pub fn is_exhausted(&self) -> bool {
        self.bound() >= self.floor
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The relaxed solution of the most promising node in the last batch.
    pub fn leading_point(&self) -> Option<&[f64]> {
        self.leading_point.as_deref()
    }

    /// Visits up to `batch` of the best nodes in parallel. Nodes whose bound reaches `cutoff` are closed.
    pub fn advance(&mut self, batch: usize, cutoff: f64, stop: &Stop) {
        if self.nodes >= self.next_pricing {
            self.relaxation.price_arcs(&self.program, &self.shrinkages, stop);
            self.next_pricing = self.nodes * 2;
        }
        let nodes: Vec<Node> = std::iter::from_fn(|| self.open.pop()).take(batch).collect();
        let visits: Vec<Visit> = nodes.par_iter().with_max_len(1).map(|node| self.visit(node, cutoff, stop)).collect();
        self.nodes += nodes.len() as u64;
        let mut leading = f64::INFINITY;
        for (mut node, visit) in nodes.into_iter().zip(visits) {
            node.bound = visit.bound;
            if visit.children.is_empty() && visit.bound < cutoff {
                self.parked.push(node);
            } else if visit.children.is_empty() {
                self.floor = self.floor.min(visit.bound);
            }
            if let Some(values) = &visit.values {
                for (mean, arc) in self.shrinkages.iter_mut().zip(&self.program.arcs) {
                    *mean += (arc.error(values) + 1e-4 - *mean) * (1.5 / self.nodes as f64).min(0.1);
                }
            }
            if visit.values.is_some() && visit.bound < leading {
                (leading, self.leading_point) = (visit.bound, visit.values);
            }
            self.open.extend(visit.children);
            if let Some(conflict) = visit.conflict {
                self.conflicts.learn(conflict);
            }
        }
        if self.open.len() > MOST_OPEN_NODES {
            self.give_up_worst_half();
        }
    }

    fn give_up_worst_half(&mut self) {
        let mut nodes = std::mem::take(&mut self.open).into_vec();
        let half = nodes.len() / 2;
        nodes.select_nth_unstable(half);
        self.floor = nodes.drain(..half).map(|node| node.bound).fold(self.floor, f64::min);
        self.open = nodes.into();
    }

    fn visit(&self, node: &Node, cutoff: f64, stop: &Stop) -> Visit {
        if node.bound >= cutoff {
            return Visit::closed(node.bound);
        }
        let Some(domain) = node.domain(&self.program) else { return Visit::closed(f64::INFINITY) };
        if let Some(bound) = self.conflicts.close(&domain, cutoff) {
            return Visit::closed(bound);
        }
        let mut node = node.clone();
        for resolves in 0.. {
            let Relaxed { bound, values, working_set, neglect, conflict } =
                self.relaxation.solve(&self.program, &*self.disjunctions, &domain, &node.working_set, cutoff, stop);
            node.bound = node.bound.max(bound);
            if node.bound >= cutoff {
                return Visit { conflict, ..Visit::closed(node.bound) };
            }
            if stop.is_due() {
                return Visit { children: vec![node.clone()], ..Visit::closed(node.bound) };
            }
            let Some(values) = values else { break };
            let is_last_try = resolves == MOST_RESOLVES;
            let decisions =
                if neglect <= TOLERATED_NEGLECT || is_last_try { self.decisions(&values, &domain) } else { Vec::new() };
            if !decisions.is_empty() || neglect <= 1e-6 || is_last_try {
                node.working_set = working_set.into();
                let children = decisions.into_iter().map(|decision| node.child(decision)).collect();
                return Visit { bound: node.bound, children, values: Some(values), conflict: None };
            }
            let mut grown = [&working_set[..], &node.working_set].concat();
            grown.sort_unstable();
            grown.dedup();
            node.working_set = grown.into();
        }
        Visit { children: self.blind_children(&node, &domain), ..Visit::closed(node.bound) }
    }

    /// Branches on the worst breach. There are no decisions when `values` solve the program.
    fn decisions(&self, values: &[f64], domain: &Domain) -> Vec<Decision> {
        let arcs = &self.program.arcs;
        let errors =
            arcs.iter().enumerate().map(|(index, arc)| (arc.weight * arc.error(values), Branching::Arc(index)));
        let worst_arc = errors.filter(|error| error.0 > self.tolerance).max_by(|a, b| a.0.total_cmp(&b.0));
        let threshold = worst_arc.as_ref().map_or(0.0, |worst| worst.0 * CLAUSE_PREFERENCE).max(self.tolerance);
        match self.disjunctions.worst_breach(values, &domain.ranges, &domain.chosen, threshold).or(worst_arc) {
            Some((_, Branching::Arc(arc))) => {
                arcs[arc].split(values, domain.ranges[arc]).map(|range| Decision::Arc(arc, range)).to_vec()
            }
            Some((_, Branching::Choices(choices))) => choices.into_iter().map(Decision::Choice).collect(),
            None => Vec::new(),
        }
    }

    /// When the solver fails, smaller nodes may still succeed. With no arc to halve, the node is
    /// closed at the bound that it already had, which then caps the search's.
    fn blind_children(&self, node: &Node, domain: &Domain) -> Vec<Node> {
        let splittable =
            domain.ranges.iter().enumerate().filter(|(_, range)| (0.01..f64::INFINITY).contains(&range.width()));
        let widest = splittable.max_by(|a, b| a.1.width().total_cmp(&b.1.width()));
        widest
            .into_iter()
            .flat_map(|(arc, range)| range.split_at(range.middle()).map(|half| node.child(Decision::Arc(arc, half))))
            .collect()
    }
}
