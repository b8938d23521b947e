//! The disjunctive program with the Lagrangian for its cost, so that obstacle clauses start from the dual's bound.

use super::action::Action;
use super::certificate::certified;
use super::interior_point::InteriorPoint;
use super::linkage::Linkage;
use super::node::Node;
use super::rows::program_of;
use crate::bounds::branch_and_bound::TOLERANCE;
use crate::bounds::formulation::{Grid, TimeScaling, compile};
use crate::program::{Affine, Cost};
use crate::run::state::Run;
use crate::solver::{Search, Solver};
use crate::space::planning_scene::PlanningScene;

const STEPS: usize = 8;
/// With more, the multipliers would take more than a turn.
const MAX_JOINTS: usize = 8;
const BATCH: usize = 32;
/// Nodes that it gets even while another argument gives a higher bound.
const TRIAL_NODES: u64 = 400;

pub struct ClauseTree {
    search: Search,
    /// It holds only the motions that cost no more.
    cost: f64,
}

impl ClauseTree {
    /// `None` except for a planar tree of revolute joints. In space the clauses are too weak to raise it.
    pub fn new(scene: &PlanningScene, linkage: &Linkage, run: &Run) -> Option<Self> {
        let is_arm = linkage.axes.len() <= MAX_JOINTS && linkage.axes.iter().all(|axis| axis.is_revolute);
        if !(is_arm && scene.scale.is_planar && scene.objects.is_empty() && !scene.moves()) {
            return None;
        }
        let (cost, mut node) = (run.best_cost(), Node::root(scene, linkage)?);
        node.steps = STEPS;
        let action = Action::new(linkage, cost * scene.rules.duration.powi(2))?;
        let dual = program_of(scene, linkage, &action, &node);
        let mut solver = InteriorPoint::new(&dual, &action)?;
        while !run.stop.is_due() && solver.iterate(&dual, &action).is_some() {}
        let least = cost * certified(&dual, &action, solver.multipliers())?;
        let factor = (dual.lagrangian(&action, solver.multipliers())?.hessian * cost).cholesky()?.unpack();

        let (mut program, layout, clauses) = compile(scene, &Grid::even(STEPS), TimeScaling::Steady { cost });
        let of_joints = dual.unknowns.iter().flat_map(|&(knot, axis)| {
            linkage.axes[axis].across.map(|local| layout.direction(knot, linkage.axes[axis].link, &local))
        });
        let of_world = [0, 1, 2].map(|axis| [0, 1, 2].map(|row| Affine::constant(f64::from(row == axis))));
        let columns: Vec<[Affine; 3]> = of_joints.chain(of_world).collect();
        let square = |column: usize, row: usize| {
            let terms = columns.iter().enumerate().map(|(at, vector)| (factor[(at, column)], &vector[row]));
            Affine::combine(terms.filter(|term| term.0 != 0.0))
        };
        let squares = (0..columns.len()).flat_map(|column| [0, 1, 2].map(|row| square(column, row))).collect();
        program.cost = Cost { squares, linear: Affine::constant(least) };
        Some(Self { search: Search::new(program, clauses, TOLERANCE * scene.size, Solver::Clarabel), cost })
    }

    /// Returns the number of nodes visited.
    pub fn advance(&mut self, is_behind: bool, run: &Run) -> u64 {
        let before = self.search.nodes();
        if before < TRIAL_NODES || !is_behind {
            self.search.advance(BATCH, run.cutoff(), &run.stop);
        }
        self.search.nodes() - before
    }

    pub fn bound(&self) -> f64 {
        self.search.bound().min(self.cost)
    }
}
