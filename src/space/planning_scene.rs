//! A scene with the state that planners derive from it.

use std::ops::Deref;
use std::sync::Arc;

use super::collision_test::{CollisionTest, fastest_test};
use super::ranges::sampling_range;

use crate::geometry::Solid;
use crate::interval::Interval;
use crate::problem::{Alternative, Goal, Objective, Problem};
use crate::scene::Scene;

#[derive(Clone)]
pub struct PlanningScene {
    scene: Scene,
    /// For each coordinate, a finite range in which to look for plans.
    pub search_ranges: Vec<Interval>,
    /// A typical length of the search: the reach, or the widest range that a slide is sampled in. It is at least the task's size.
    pub size: f64,
    /// The fastest that serves the scene.
    pub collision_test: Arc<dyn CollisionTest + Send + Sync>,
}

impl Deref for PlanningScene {
    type Target = Scene;

    fn deref(&self) -> &Scene {
        &self.scene
    }
}

impl PlanningScene {
    pub fn new(scene: &Scene) -> Self {
        let search_ranges: Vec<Interval> = (0..scene.start.len()).map(|dof| sampling_range(scene, dof)).collect();
        let joints = scene.robot.dofs.iter().zip(&search_ranges).take(scene.joint_count());
        let slides = joints.filter(|(dof, _)| !dof.is_angle).map(|(_, range)| range.width());
        let (widest, task) = (slides.fold(scene.robot.reach(), f64::max), scene.extent_of_task());
        let size = if task > 0.0 { widest.min(1e3 * task) } else { widest }.max(scene.scale.task);
        Self { collision_test: fastest_test(scene), scene: scene.clone(), search_ranges, size }
    }

    /// A change of this much in the coordinate moves the robot about as far as any other's.
    pub fn unit(&self, dof: usize) -> f64 {
        if self.robot.dofs[dof].is_angle { 1.0 } else { self.size / 2.0 }
    }

    /// As [`Scene::variant`]. The size and the ranges stay, so that one search can move between the two.
    pub fn variant(&self, change: impl FnOnce(&mut Problem)) -> Self {
        let scene = self.scene.variant(change);
        Self {
            search_ranges: self.search_ranges[..scene.start.len()].to_vec(),
            scene,
            size: self.size,
            collision_test: self.collision_test.clone(),
        }
    }

    pub fn with_world(&self, world: Solid) -> Self {
        let scene = self.scene.with_smaller_world(world);
        Self { collision_test: fastest_test(&scene), scene, search_ranges: self.search_ranges.clone(), size: self.size }
    }

    /// The scene in which just this alternative must be met.
    pub fn with_alternative(&self, alternative: &Alternative) -> Self {
        self.variant(|problem| {
            problem.goals.extend_from_slice(&alternative.goals);
            problem.alternatives.clear();
        })
    }

    /// The scene in which velocities may jump, so that every trajectory's path is a motion of it. Its objective is `time`,
    /// or `length` if nothing limits some joint's speed.
    pub fn without_accelerations(&self) -> Self {
        self.variant(|problem| {
            problem.rules.objective = Objective::Time;
            if problem.rules.missing_limit(&problem.robot).is_some() {
                problem.rules.objective = Objective::Length;
            }
        })
    }

    /// The scene whose goal configurations are this one's starts.
    pub fn with_start_as_goal(&self) -> Self {
        let pinned = (0..self.start.len()).filter(|&dof| !self.is_free_at_start(dof));
        let goals = pinned.map(|dof| Goal::Joint { dof, value: self.start[dof] }).chain(self.start_poses());
        self.variant(|problem| (problem.goals, problem.alternatives) = (goals.collect(), Vec::new()))
    }

    /// The same scene with one of its starts as the only one.
    pub fn starting_at(&self, start: Vec<f64>) -> Self {
        self.variant(|problem| (problem.start, problem.free_starts) = (start, Vec::new()))
    }
}
