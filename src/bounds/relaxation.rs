//! Lower bounds from the disjunctive program (Blackmore and Williams), by spatial branch and bound.
//!
//! Each time parameterisation gives its own program and its own tree. The highest of their bounds counts.

use super::branch_and_bound::BranchAndBound;
use super::formulation::{Grid, TimeScaling};
use super::lower_bound::{LowerBound, Work};
use crate::motion::Path;
use crate::problem::Objective;
use crate::run::state::Run;
use crate::space::planning_scene::PlanningScene;
use crate::timing::retime::is_held_back;
use crate::wording::counted;

/// Nodes that are searched together. They do not depend on the threads when a run must repeat.
const MIN_BATCH: usize = 32;
const MAX_BATCH: usize = 128;
/// A batch grows to one in so many of the nodes so far: a large tree cares little for order, and threads wait less.
const NODES_FOR_ONE_IN_A_BATCH: usize = 100;
/// A tree is started afresh once the best cost is under this fraction of the one that it assumes.
const OUTDATED: f64 = 0.98;
/// The fraction of the gap in `time` that must close before a clocked tree is started afresh.
const STALE_CLOCK: f64 = 0.1;

/// The root relaxation of a single step.
#[derive(Default)]
pub struct RootRelaxation {
    bound: f64,
}

impl LowerBound for RootRelaxation {
    fn name(&self) -> &'static str {
        "the root relaxation"
    }

    fn advance(&mut self, scene: &PlanningScene, run: &Run) -> Work {
        let steady = run.best().filter(|best| best.cost() > 0.0 && scene.rules.objective != Objective::Energy);
        let time_scaling = steady.map_or(TimeScaling::Any, |best| TimeScaling::Steady { cost: best.cost() });
        let mut tree = BranchAndBound::new(scene, run, &Grid::even(1), time_scaling);
        let nodes = tree.advance(scene, 1, run);
        self.bound = bound_of(&tree, run);
        Work { iterations: 0, nodes }
    }

    fn bound(&self, _: &PlanningScene) -> f64 {
        self.bound
    }
}

#[derive(Default)]
pub struct Trees {
    /// The highest of any tree, including those that were started afresh since.
    bound: f64,
    /// The one with the higher bound comes first.
    trees: Vec<BranchAndBound>,
    /// The best cost when the trees were started.
    planted_for: Option<f64>,
    turns: usize,
}

impl LowerBound for Trees {
    fn name(&self) -> &'static str {
        "branch and bound"
    }

    fn advance(&mut self, scene: &PlanningScene, run: &Run) -> Work {
        self.plant(scene, run);
        self.turns += 1;
        let index = if self.turns.is_multiple_of(4) { self.trees.len() - 1 } else { 0 };
        let tree = &mut self.trees[index];
        // With neither a cost nor a speed limit, nothing ties one instant to the next.
        if run.best().is_some() || speed_limit(scene).is_some() {
            tree.refine_if_worthwhile(scene, run);
        }
        let threads = if run.options.max_iterations.is_some() { 1 } else { rayon::current_num_threads() };
        let batch = (run.nodes as usize / NODES_FOR_ONE_IN_A_BATCH).clamp(MIN_BATCH, MAX_BATCH);
        let iterations = batch.max(8 * threads).min(run.iterations_left());
        let nodes = tree.advance(scene, iterations, run);
        self.bound = self.bound.max(bound_of(tree, run));
        self.trees.sort_by(|a, b| b.bound().total_cmp(&a.bound()));
        Work { iterations, nodes }
    }

    fn bound(&self, _: &PlanningScene) -> f64 {
        self.bound
    }

    fn relaxed_path(&self, scene: &PlanningScene) -> Option<Path> {
        self.trees.first()?.relaxed_path(scene)
    }

    fn limits(&self, scene: &PlanningScene, run: &Run) -> Vec<String> {
        let mut limits = self.trees.first().map_or(vec!["it had no turn".into()], |tree| tree.limits(scene, run));
        limits.extend(omissions(scene).into_iter().map(|omission| format!("the relaxation leaves out {omission}")));
        limits
    }
}

impl Trees {
    /// The steady program drops the speed limit, so where that binds the plain one is searched too.
    fn plant(&mut self, scene: &PlanningScene, run: &Run) {
        let cost = run.best_cost();
        let grid = Grid::even((48 / scene.chosen_count()).clamp(4, 12));
        if self.planted_for.is_some_and(|assumed| cost >= OUTDATED * assumed) {
            return self.plant_clocked(scene, run, &grid);
        }
        self.planted_for = Some(cost);
        let is_plain_wanted = run
            .best()
            .is_none_or(|best| !scene.moves() && speed_limit(scene).is_some() && is_held_back(scene, best.motion()));
        self.trees.retain(|tree| tree.time_scaling == TimeScaling::Any && is_plain_wanted);
        if is_plain_wanted && self.trees.is_empty() {
            self.trees.push(BranchAndBound::new(scene, run, &grid, TimeScaling::Any));
        }
        if cost.is_finite() {
            self.trees.insert(0, BranchAndBound::new(scene, run, &grid, TimeScaling::Steady { cost }));
        }
        self.plant_clocked(scene, run, &grid);
    }

    /// Only this tree sees the dynamic obstacles. For `time` it sees them up to the bound, so it starts afresh as that rises.
    fn plant_clocked(&mut self, scene: &PlanningScene, run: &Run, grid: &Grid) {
        let cost = run.best_cost();
        let earliest = match scene.rules.objective {
            _ if !(scene.moves() && cost.is_finite() && cost > 0.0) => return,
            Objective::Energy => scene.rules.duration,
            Objective::Time | Objective::CycleTime => run.bound().min(0.999 * cost),
            Objective::Length => return,
        };
        let is_current = |tree: &BranchAndBound| match tree.time_scaling {
            TimeScaling::Clocked { earliest: assumed, .. } => {
                Some(earliest - assumed <= STALE_CLOCK * (cost - assumed).abs())
            }
            _ => None,
        };
        self.trees.retain(|tree| is_current(tree) != Some(false));
        if !self.trees.iter().any(|tree| is_current(tree).is_some()) {
            self.trees.insert(0, BranchAndBound::new(scene, run, grid, TimeScaling::Clocked { cost, earliest }));
        }
    }
}

/// The speed limit, where a fixed duration lets it rule paths out.
pub fn speed_limit(scene: &PlanningScene) -> Option<f64> {
    scene.rules.max_speed.filter(|_| scene.rules.objective == Objective::Energy)
}

/// With one goal the tree holds the best plan, so a bound above its cost is left to show as a fault.
fn bound_of(tree: &BranchAndBound, run: &Run) -> f64 {
    if run.scene.alternatives.is_empty() { tree.bound() } else { tree.bound_on_all() }
}

/// What binds a motion and not the program, so that no search can make up for it.
fn omissions(scene: &PlanningScene) -> Vec<String> {
    let pairs = scene.static_scene().collision.pairs.iter().filter(|pair| pair.other.is_some()).count();
    let meshes = scene.world.parts().iter().filter(|part| part.finer.is_some()).count();
    let mut omissions = Vec::new();
    if pairs > 0 {
        omissions.push(format!("collisions within {} of links", counted(pairs, "pair")));
    }
    if meshes > 0 {
        omissions.push(format!("{} of obstacles' meshes", counted(meshes, "non-convex part")));
    }
    if scene.has_torque_limits() {
        omissions.push("any torque limit that is not linear in the links' positions".into());
    }
    if !scene.relations.is_empty() {
        omissions.push("the distances that relations ask for".into());
    }
    if scene.moves() && scene.rules.objective == Objective::Length {
        omissions.push("the moving obstacles, under the objective `length`".into());
    }
    omissions
}
