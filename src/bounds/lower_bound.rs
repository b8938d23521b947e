//! What every argument for a lower bound implements.

use crate::motion::Path;
use crate::run::state::{GoalConfiguration, Run};
use crate::space::planning_scene::PlanningScene;

/// A certified bound on the cost of every motion of one scene, which rises as it is given turns.
///
/// Every call gets the same `scene`. It may be one alternative goal's, and so not the run's own.
pub trait LowerBound: Send {
    /// As it reads after "from" or "by".
    fn name(&self) -> &'static str;

    /// One turn, beside the other bounds' turns. Its size is counted in work and never in time, so that a run repeats.
    /// Nothing is gained by a bound above the run's cutoff.
    fn advance(&mut self, scene: &PlanningScene, run: &Run) -> Work;

    /// Proved for every motion. It is infinite once it is proved that there is none.
    fn bound(&self, scene: &PlanningScene) -> f64;

    /// Why there is no motion, if it knows more than that.
    fn reason(&self) -> Option<String> {
        None
    }

    /// The path that its most promising relaxation suggests, as a seed.
    fn relaxed_path(&self, _: &PlanningScene) -> Option<Path> {
        None
    }

    /// The free configurations that meet the goals, and that it has found since the last call.
    fn take_goal_configurations(&mut self) -> Vec<GoalConfiguration> {
        Vec::new()
    }

    /// What keeps the bound from rising, in words. It is asked only for tracing.
    fn limits(&self, _: &PlanningScene, _: &Run) -> Vec<String> {
        Vec::new()
    }
}

/// What a turn adds to the run's counts.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub iterations: usize,
    pub nodes: u64,
}
