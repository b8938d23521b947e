//! Seeds towards the goal configurations that a bound has found.

use super::first::FIRST_SAMPLES;
use crate::motion::Path;
use crate::run::state::Run;
use crate::search::lazy::LazySearch;
use crate::search::rrt::connect_trees;
use crate::search::shortcut::partial_shortcuts;
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::Random;
use crate::stop::Stop;

const SHORTCUTS: usize = 150;

/// How often each of the run's goal configurations has been planned to.
#[derive(Default)]
pub struct KnownGoals {
    tries: Vec<usize>,
}

impl KnownGoals {
    /// Up to `wanted` that may beat the best plan. Each gets tries in proportion to what it may save.
    pub fn next(&mut self, run: &Run, wanted: usize) -> Path {
        let goals = &run.goal_configurations;
        self.tries.resize(goals.len(), 0);
        // Without a plan the cheapest still come first.
        let dearest = goals.iter().map(|goal| goal.least_cost).fold(0.0, f64::max);
        let to_beat = if run.best().is_some() { run.best_cost() } else { 2.0 * dearest };
        let mut chosen = Path::new();
        for _ in 0..wanted {
            let promise = |index: usize| (to_beat - goals[index].least_cost) / (1 + self.tries[index]) as f64;
            let hopeful = (0..goals.len()).filter(|&index| promise(index) > 0.0);
            let Some(index) = hopeful.max_by(|&a, &b| promise(a).total_cmp(&promise(b))) else { break };
            self.tries[index] += 1;
            chosen.push(goals[index].values.clone());
        }
        chosen
    }
}

pub fn path_to(scene: &PlanningScene, goal: &[f64], random: &mut Random, stop: &Stop) -> Option<Path> {
    let goals = [goal.to_vec()];
    if scene.has_constraints() {
        return connect_trees(scene, &scene.start, &goals, FIRST_SAMPLES, random, stop);
    }
    let path = LazySearch { scene, samples: FIRST_SAMPLES, random, stop }.first(&goals, Some)?;
    Some(partial_shortcuts(scene, path, SHORTCUTS, random, stop))
}
