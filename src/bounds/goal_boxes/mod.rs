//! A motion costs at least the way to the configuration in which it ends. Best-first branch and bound over boxes of
//! joint space finds the cheapest such way, and the solutions of inverse kinematics. See `docs/theory/goal-boxes.md`.

mod search;
mod solutions;
#[cfg(test)]
mod tests;

use super::lower_bound::{LowerBound, Work};
use crate::run::state::{GoalConfiguration, Run};
use crate::space::planning_scene::PlanningScene;
use search::Search;

/// About as long as a batch of nodes takes for an arm.
const BOXES_IN_A_TURN: usize = 4000;
/// Fewer, so as not to hold up the first plan.
const BOXES_WITHOUT_A_PLAN: usize = 500;
/// While another bound is higher, one turn in so many is taken, once the first few are over.
const SELDOM: usize = 4;
const FIRST_TURNS: usize = 16;

#[derive(Default)]
pub struct GoalBoxes {
    /// Made in the first turn, unless the scene is none for it.
    search: Option<Search>,
    turns: usize,
    reason: Option<String>,
}

impl LowerBound for GoalBoxes {
    fn name(&self) -> &'static str {
        "boxes round the goal"
    }

    fn advance(&mut self, scene: &PlanningScene, run: &Run) -> Work {
        if self.turns == 0 {
            self.search = Search::new(scene, run.scene.alternatives.len().max(1));
        }
        self.turns += 1;
        let Some(search) = &mut self.search else { return Work::default() };
        let is_behind = self.turns > FIRST_TURNS && search.bound() < run.bound();
        if !is_behind || self.turns.is_multiple_of(SELDOM) {
            let count = if run.best().is_some() { BOXES_IN_A_TURN } else { BOXES_WITHOUT_A_PLAN };
            search.advance(&scene.static_scene(), count, run.best_cost(), &run.stop);
        }
        if search.bound() == f64::INFINITY && self.reason.is_none() && run.scene.alternatives.is_empty() {
            self.reason = Some(search.blockers.why_unmet(&scene.static_scene(), "the goal"));
        }
        Work::default()
    }

    fn bound(&self, _: &PlanningScene) -> f64 {
        self.search.as_ref().map_or(0.0, Search::bound)
    }

    fn reason(&self) -> Option<String> {
        self.reason.clone()
    }

    fn take_goal_configurations(&mut self) -> Vec<GoalConfiguration> {
        self.search.as_mut().map_or(Vec::new(), |search| search.solutions.take_new())
    }

    fn limits(&self, _: &PlanningScene, _: &Run) -> Vec<String> {
        self.search.iter().map(|search| search.limit().into()).collect()
    }
}
