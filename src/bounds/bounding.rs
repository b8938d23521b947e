//! Gives the lower bounds their turns, and reports the best of them to the run.

use std::borrow::Cow;

use rayon::prelude::*;

use super::cycle_time::{SLOWEST_JOINT, given_time_bound, slowest_joint};
use super::gates::Gates;
use super::goal_boxes::GoalBoxes;
use super::infeasibility::InfeasibilityProver;
use super::lagrangian::LagrangianDual;
use super::lower_bound::{LowerBound, Work};
use super::reason::why_infeasible;
use super::relaxation::{RootRelaxation, Trees};
use super::wavefront::Wavefront;
use crate::motion::Path;
use crate::problem::Objective;
use crate::run::bound::Argument;
use crate::run::state::Run;
use crate::space::planning_scene::PlanningScene;

type Bounds = Vec<Box<dyn LowerBound>>;

/// These get a single turn, so that even the first plan has a bound.
fn quick_bounds() -> Bounds {
    vec![Box::<RootRelaxation>::default()]
}

/// These get turns from the start.
fn anytime_bounds() -> Bounds {
    vec![Box::<GoalBoxes>::default(), Box::<Trees>::default()]
}

/// These join them once there is a plan, and have a turn before the search for better ones, which they seed.
fn seeding_bounds(scene: &PlanningScene, cost: f64) -> Bounds {
    LagrangianDual::new(scene, cost).into_iter().map(|dual| Box::new(dual) as _).collect()
}

/// These join them once there is a plan, whose cost sets their scale.
fn bounds_given_a_plan(scene: &PlanningScene, cost: f64) -> Bounds {
    let mut bounds = Bounds::new();
    if let Some(wavefront) = Wavefront::new(scene, cost) {
        bounds.push(Box::new(wavefront));
    } else if let Some(gates) = Gates::new(scene) {
        bounds.push(Box::new(gates));
    }
    bounds
}

/// These are zero or infinite, and get turns only while there is no plan. They take all alternative goals at once.
fn infeasibility_proofs() -> Bounds {
    vec![Box::<InfeasibilityProver>::default()]
}

/// A best-first search over the scene's alternative goals, each with its own bounds.
pub struct Bounding {
    branches: Vec<Branch>,
    proofs: Bounds,
}

/// One alternative goal, or the whole scene if it has none.
struct Branch {
    bounds: Bounds,
    /// The highest so far, and what gave it.
    bound: f64,
    argument: Argument,
    turns: usize,
    has_seen_a_plan: bool,
    has_seeding_bounds: bool,
}

impl Default for Bounding {
    fn default() -> Self {
        Self { branches: Vec::new(), proofs: infeasibility_proofs() }
    }
}

impl Bounding {
    pub fn bound_quickly(&mut self, run: &mut Run) {
        for (index, branch) in self.branches(run.scene).iter_mut().enumerate() {
            if index > 0 && run.stop.is_due() && run.scene.rules.objective != Objective::CycleTime {
                break;
            }
            let scene = scene_of(run.scene, index);
            if run.scene.rules.objective == Objective::CycleTime {
                branch.raise(slowest_joint(&scene), SLOWEST_JOINT);
                // Joint goals leave the root nothing to add.
                if scene.goal_configuration().is_some() || scene.rules.objective != Objective::Time || run.stop.is_due()
                {
                    continue;
                }
            }
            if let Some((bound, argument)) = take_turn(&mut quick_bounds(), &scene, run) {
                branch.raise(for_objective(&scene, run, bound), argument);
            }
        }
        self.report(run);
    }

    /// The first turn of the bounds that seed the search for plans. Those of alternative goals wait for their goal's turn.
    pub fn bound_before_seeding(&mut self, run: &mut Run) {
        if !run.is_over()
            && let [only] = self.branches(run.scene)
        {
            only.add_seeding_bounds(&scene_of(run.scene, 0), run);
            self.report(run);
        }
    }

    /// One turn for the bounds of the goal whose bound is the least.
    pub fn advance(&mut self, run: &mut Run) {
        let branches = self.branches(run.scene).iter_mut().enumerate();
        let least = branches.min_by(|(_, a), (_, b)| a.bound.total_cmp(&b.bound).then(a.turns.cmp(&b.turns)));
        if let Some((index, branch)) = least {
            branch.advance(&scene_of(run.scene, index), run);
        }
        self.report(run);
    }

    /// One turn for the infeasibility proofs.
    pub fn try_to_refute(&mut self, run: &mut Run) {
        take_turn(&mut self.proofs, run.scene, run);
        if let Some(proof) = self.proofs.iter().find(|proof| proof.bound(run.scene) == f64::INFINITY) {
            run.prove_infeasible(proof.reason().unwrap_or_else(|| why_infeasible(run.scene)), proof.name());
        }
    }

    /// The bounds of the most promising goal take turns to suggest one.
    pub fn relaxed_path(&self, scene: &PlanningScene, round: usize) -> Option<Path> {
        let searched = self.branches.iter().filter(|branch| branch.turns > 0 || branch.has_seeding_bounds);
        let least = searched.min_by(|a, b| a.bound.total_cmp(&b.bound))?;
        let paths = least.bounds.iter().filter_map(|bound| bound.relaxed_path(scene));
        paths.collect::<Vec<_>>().into_iter().cycle().nth(round)
    }

    /// Traces what keeps the bound from meeting the gap.
    pub fn trace_limits(&self, run: &Run) {
        if !tracing::enabled!(tracing::Level::INFO) || run.meets_gap() {
            return;
        }
        let Some((index, branch)) = self.weakest().filter(|(_, branch)| branch.bound.is_finite()) else { return };
        let scene = scene_of(run.scene, index);
        for bound in &branch.bounds {
            for limit in bound.limits(&scene, run) {
                tracing::info!("{} is held back: {limit}", bound.name());
            }
        }
    }

    fn branches(&mut self, scene: &PlanningScene) -> &mut [Branch] {
        self.branches.resize_with(scene.alternatives.len().max(1), Branch::new);
        &mut self.branches
    }

    fn weakest(&self) -> Option<(usize, &Branch)> {
        self.branches.iter().enumerate().min_by(|(_, a), (_, b)| a.bound.total_cmp(&b.bound))
    }

    fn report(&self, run: &mut Run) {
        let Some((_, weakest)) = self.weakest() else { return };
        if weakest.bound == f64::INFINITY && run.best().is_none() {
            let reason = weakest.bounds.iter().find_map(|bound| bound.reason());
            run.prove_infeasible(reason.unwrap_or_else(|| why_infeasible(run.scene)), weakest.argument.name);
        } else {
            run.raise_bound(weakest.bound, weakest.argument);
        }
    }
}

impl Branch {
    fn new() -> Self {
        Self {
            bounds: anytime_bounds(),
            bound: 0.0,
            argument: Argument::TRIVIAL,
            turns: 0,
            has_seen_a_plan: false,
            has_seeding_bounds: false,
        }
    }

    fn add_seeding_bounds(&mut self, scene: &PlanningScene, run: &mut Run) {
        if run.best().is_none() || std::mem::replace(&mut self.has_seeding_bounds, true) {
            return;
        }
        let mut bounds = seeding_bounds(scene, run.best_cost());
        if let Some((bound, argument)) = take_turn(&mut bounds, scene, run) {
            self.raise(bound, argument);
        }
        self.bounds.splice(..0, bounds);
    }

    fn advance(&mut self, scene: &PlanningScene, run: &mut Run) {
        self.add_seeding_bounds(scene, run);
        let is_relaxed = run.scene.rules.objective == Objective::CycleTime;
        // A trajectory's duration says nothing of its length, so the bounds would misread the best cost.
        if is_relaxed && scene.rules.objective != Objective::Time {
            return;
        }
        if run.best().is_some() && !self.has_seen_a_plan {
            self.has_seen_a_plan = true;
            // They go first, since on one thread the trees could use up the time.
            self.bounds.splice(..0, bounds_given_a_plan(scene, run.best_cost()));
        }
        self.turns += 1;
        if let Some((bound, argument)) = take_turn(&mut self.bounds, scene, run) {
            self.raise(for_objective(scene, run, bound), argument);
        }
    }

    fn raise(&mut self, bound: f64, argument: Argument) {
        if bound > self.bound {
            (self.bound, self.argument) = (bound, argument);
        }
    }
}

/// Advances the bounds side by side, and returns the highest that is positive.
fn take_turn(bounds: &mut Bounds, scene: &PlanningScene, run: &mut Run) -> Option<(f64, Argument)> {
    let works: Vec<Work> = match &mut bounds[..] {
        // The quick bound may come before any threads have been started.
        [only] => vec![only.advance(scene, run)],
        all => all.par_iter_mut().map(|bound| bound.advance(scene, run)).collect(),
    };
    for work in works {
        run.take_iterations(work.iterations);
        run.nodes += work.nodes;
    }
    run.goal_configurations.extend(bounds.iter_mut().flat_map(|bound| bound.take_goal_configurations()));
    let values = bounds.iter().map(|bound| (bound.bound(scene), Argument::certified(bound.name())));
    values.filter(|&(value, _)| value > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
}

/// What a bound for a branch's scene proves of the run's own objective.
fn for_objective(scene: &PlanningScene, run: &Run, bound: f64) -> f64 {
    // A tree that is empty under the best cost proves no more than that cost.
    let is_relaxed = run.scene.rules.objective == Objective::CycleTime;
    if is_relaxed { given_time_bound(scene, bound.min(run.best_cost())) } else { bound }
}

/// For `cycle-time`, the scene in which velocities may jump.
fn scene_of(scene: &PlanningScene, branch: usize) -> Cow<'_, PlanningScene> {
    let own = scene.alternatives.get(branch).map_or(Cow::Borrowed(scene), |it| Cow::Owned(scene.with_alternative(it)));
    if scene.rules.objective == Objective::CycleTime { Cow::Owned(own.without_accelerations()) } else { own }
}
