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

pub struct Search {
    program: Program,
    disjunctions: Box<dyn Disjunctions>,
    relaxation: Relaxation,
    /// Breaches of arcs and disjunctions up to this size are not branched on.
    tolerance: f64,
    open: BinaryHeap<Node>,
    conflicts: Pool,
    /// The least bound of any node that is no longer open.
    floor: f64,
    nodes: u64,
    leading_point: Option<Vec<f64>>,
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
        Self { program, disjunctions, relaxation, tolerance, open, conflicts, floor, nodes: 0, leading_point: None }
    }

    /// Proved: no solution of the program costs less. Infinite when it has none.
    pub fn bound(&self) -> f64 {
        self.open.peek().map_or(self.floor, |node| node.bound.min(self.floor))
    }

    /// No further search can raise the bound.
    pub fn is_finished(&self) -> bool {
        self.open.peek().is_none_or(|node| node.bound >= self.floor)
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
        let nodes: Vec<Node> = std::iter::from_fn(|| self.open.pop()).take(batch).collect();
        let visits: Vec<Visit> = nodes.par_iter().with_max_len(1).map(|node| self.visit(node, cutoff, stop)).collect();
        self.nodes += nodes.len() as u64;
        let mut leading = f64::INFINITY;
        for visit in visits {
            if visit.children.is_empty() {
                self.floor = self.floor.min(visit.bound);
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
        let threshold = worst_arc.as_ref().map_or(self.tolerance, |worst| worst.0);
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
