//! The free configurations that were found to meet the goals. They steer the search and prove nothing.

use crate::bounds::joint_box::{BoxCosts, JointBox, PlacedBox};
use crate::run::state::GoalConfiguration;
use crate::space::goals::project;
use crate::space::metric::{distance, nearest_winding};
use crate::space::planning_scene::PlanningScene;

/// Solutions nearer than this in joint space count as one, since the optimiser slides a path's end that far.
const SPACING: f64 = 0.4;
/// A goal that leaves several joints free has more than could be planned to.
const MAX_SOLUTIONS: usize = 64;

pub struct Solutions {
    found: Vec<GoalConfiguration>,
    /// So many of them have been handed on.
    taken: usize,
    /// The least cost to any solution, which the bound cannot pass.
    pub cheapest: f64,
}

impl Solutions {
    pub fn new() -> Self {
        Self { found: Vec::new(), taken: 0, cheapest: f64::INFINITY }
    }

    pub fn is_full(&self) -> bool {
        self.found.len() >= MAX_SOLUTIONS
    }

    pub fn has_one_near(&self, scene: &PlanningScene, values: &[f64]) -> bool {
        self.found.iter().any(|known| distance(scene, &known.values, values) < SPACING)
    }

    /// Tries inverse kinematics from `guess`.
    pub fn look_near(&mut self, scene: &PlanningScene, costs: &BoxCosts, guess: &[f64]) {
        let is_free = |it: &Vec<f64>| scene.collision.is_free(it, 0.0) && scene.collision.enclosures(it).is_empty();
        let Some(values) = project(scene, guess).filter(is_free) else { return };
        let values = nearest_winding(scene, &scene.start, &values);
        let least_cost = costs.to(scene, &PlacedBox::new(scene, JointBox::point(scene, &values)));
        let is_cheapest = least_cost < self.cheapest;
        self.cheapest = self.cheapest.min(least_cost);
        if (is_cheapest || !self.is_full()) && !self.has_one_near(scene, &values) {
            self.found.push(GoalConfiguration { values, least_cost });
        }
    }

    /// Those found since the last call, cheapest first.
    pub fn take_new(&mut self) -> Vec<GoalConfiguration> {
        let mut new = self.found[self.taken..].to_vec();
        self.taken = self.found.len();
        new.sort_by(|a, b| a.least_cost.total_cmp(&b.least_cost));
        new
    }
}
