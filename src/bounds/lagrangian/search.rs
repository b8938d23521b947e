//! Best-first branch and bound for one tree of joints, with a semidefinite program at each node.

use rayon::prelude::*;

use super::action::Action;
use super::certificate::certified;
use super::cuts::Cut;
use super::interior_point::InteriorPoint;
use super::linkage::Linkage;
use super::node::Node;
use super::program::Program;
use super::relaxed::{Track, tracks};
use super::rows::program_of;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;

/// Nodes that are solved side by side. It does not depend on the threads, so that a run repeats.
const BATCH: usize = 2;
/// Beyond this many, a solved node is closed with the bound that it has.
const MAX_OPEN: usize = 2000;
/// An iteration takes about as long as the square of its rows, with this many more for its overhead.
const OVERHEAD_ROWS: usize = 60;
/// A cut is handed on if its multiplier is at least this, and no more cuts than so many for each joint and step.
const MIN_MULTIPLIER: f64 = 1e-3;
const MAX_CUTS: usize = 3;

pub struct Search {
    pub linkage: Linkage,
    action: Action,
    open: Vec<Node>,
    started: Vec<Started>,
    /// The least bound of the nodes that can rise no further.
    closed: f64,
    /// Of the node that was solved last.
    pub tracks: Vec<Track>,
    pub nodes: u64,
}

/// A node that is being solved.
struct Started {
    node: Node,
    program: Program,
    solver: InteriorPoint,
    /// The highest that its multipliers have proved.
    bound: f64,
    has_ended: bool,
}

impl Search {
    /// Its bounds are on the energy in unit time, in multiples of `unit`.
    pub fn new(scene: &PlanningScene, linkage: Linkage, unit: f64) -> Option<Self> {
        let (open, action) = (vec![Node::root(scene, &linkage)?], Action::new(&linkage, unit)?);
        Some(Self { linkage, action, open, started: Vec::new(), closed: f64::INFINITY, tracks: Vec::new(), nodes: 0 })
    }

    pub fn bound(&self) -> f64 {
        let started = self.started.iter().map(|it| it.bound.max(it.node.bound));
        self.open.iter().map(|node| node.bound).chain(started).fold(self.closed, f64::min)
    }

    pub fn can_rise(&self) -> bool {
        self.bound() < self.closed
    }

    /// Goes on with the least nodes until one is solved, or for about so much work. Returns the work that it took.
    ///
    /// `best` is the best plan's cost, and no node need rise beyond it.
    pub fn advance(&mut self, scene: &PlanningScene, work: usize, best: f64, stop: &Stop) -> usize {
        self.open.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        while self.started.len() < BATCH
            && let Some(node) = self.open.pop_if(|node| node.bound < best.min(self.closed))
        {
            let program = program_of(scene, &self.linkage, &self.action, &node);
            match InteriorPoint::new(&program, &self.action) {
                Some(solver) => self.started.push(Started { node, program, solver, bound: 0.0, has_ended: false }),
                None => self.closed = self.closed.min(node.bound),
            }
        }
        let spent = self.started.par_iter_mut().map(|it| it.advance(&self.action, work, best, stop)).max();
        for solved in self.started.extract_if(.., |it| it.has_ended).collect::<Vec<_>>() {
            self.expand(solved, best);
        }
        spent.unwrap_or(work)
    }

    fn expand(&mut self, Started { mut node, program, solver, bound, .. }: Started, best: f64) {
        tracing::debug!("the dual on {} steps is {bound:.5} after {} iterations", node.steps, solver.iterations);
        self.nodes += 1;
        node.settle(bound);
        let mut children = Vec::new();
        if node.bound < best && self.open.len() < MAX_OPEN {
            self.tracks = tracks(&self.linkage, &program, &solver.gram);
            // The cuts are the last rows.
            let multipliers = solver.multipliers().iter().rev();
            let mut kept: Vec<(f64, Cut)> = multipliers.copied().zip(node.cuts.drain(..).rev()).collect();
            kept.sort_by(|a, b| b.0.total_cmp(&a.0));
            kept.truncate(MAX_CUTS * node.steps * self.linkage.axes.len());
            node.cuts = kept.into_iter().filter(|it| it.0 > MIN_MULTIPLIER).map(|it| it.1).collect();
            let cuts = Cut::violated(&self.linkage, &program, &solver.gram);
            children = node.children(&self.linkage, &self.action, &self.tracks, cuts, best);
        }
        if children.is_empty() {
            self.closed = self.closed.min(node.bound);
        }
        self.open.extend(children);
    }
}

impl Started {
    fn advance(&mut self, action: &Action, work: usize, best: f64, stop: &Stop) -> usize {
        let mut spent = 0;
        while spent < work && !self.has_ended && !stop.is_due() {
            spent += (self.program.rows.len() + OVERHEAD_ROWS).pow(2);
            let has_moved = self.solver.iterate(&self.program, action).is_some();
            self.bound = self.bound.max(certified(&self.program, action, self.solver.multipliers()).unwrap_or(0.0));
            self.has_ended = !has_moved || self.bound >= best;
        }
        spent
    }
}
