//! How much a gate could prove: the cheapest free configuration on it that a random local search has found.

use rand::Rng;

use super::crossing::{Ends, project};
use crate::bounds::joint_box::OnPlane;
use crate::interval::Interval;
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::Random;

/// The least and the greatest step, in each joint's unit.
const STEPS: [f64; 2] = [0.01, 1.0];
const NEWTON_STEPS: usize = 4;

pub struct Estimate {
    pub gate: OnPlane,
    pub values: Vec<f64>,
    /// No proof on this gate can give more.
    pub cost: f64,
    pub trials: usize,
    /// How many of the openings in other gates it has set out from.
    pub openings_tried: usize,
}

impl Estimate {
    pub fn new(scene: &PlanningScene, ends: &Ends, gate: OnPlane, values: Vec<f64>) -> Self {
        Self { gate, cost: ends.cost_via(scene, &values), values, trials: 0, openings_tried: 0 }
    }

    /// Random steps of all sizes, which lean towards the straight line between the ends.
    pub fn improve(&mut self, scene: &PlanningScene, ends: &Ends, trials: usize, random: &mut Random) {
        for _ in 0..trials {
            let size = STEPS[0] * (STEPS[1] / STEPS[0]).powf(random.random());
            let (along, pull) = (random.random::<f64>(), random.random_range(0.0..size));
            let step = |(dof, goal): (usize, &Interval)| {
                let (start, value) = (scene.start[dof], self.values[dof]);
                let on_line = start + along * scene.robot.dofs[dof].change(start, goal.clamp(start));
                value + pull * (on_line - value) + size * scene.unit(dof) * random.random_range(-1.0..1.0)
            };
            let values: Vec<f64> = ends.goal.joints.ranges.iter().enumerate().map(step).collect();
            self.try_near(scene, ends, &values);
        }
        self.trials += trials;
    }

    pub fn try_near(&mut self, scene: &PlanningScene, ends: &Ends, values: &[f64]) {
        let found = project(scene, &self.gate, &ends.whole, values, NEWTON_STEPS);
        let cost = if found.is_on_gate { ends.cost_via(scene, &found.values) } else { f64::INFINITY };
        if cost <= self.cost && ends.collisions.seems_free(scene, &found.poses) {
            (self.cost, self.values) = (cost, found.values);
        }
    }
}
