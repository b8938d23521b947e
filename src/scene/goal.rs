//! Where a motion must end.

use nalgebra::Rotation3;

use super::Scene;
use crate::geometry::{Vec3, turn_between};
use crate::robot::Marker;

/// An end counts as met within this many radians, or this share of the task's size.
const ANGLE_TOLERANCE: f64 = 1e-6;
const LENGTH_TOLERANCE: f64 = 1e-7;

#[derive(Clone, Debug)]
pub enum Goal {
    Joint {
        dof: usize,
        value: f64,
    },
    /// A marker must end within `tolerance` of `target`.
    Tip {
        marker: Marker,
        target: Vec3,
        tolerance: f64,
    },
    /// A link must end turned by no more than `tolerance` from `target`.
    Orientation {
        link: usize,
        target: Rotation3<f64>,
        tolerance: f64,
    },
}

impl Goal {
    pub fn value_of(&self, index: usize) -> Option<f64> {
        match *self {
            Self::Joint { dof, value } if dof == index => Some(value),
            _ => None,
        }
    }

    pub fn target(&self) -> Option<Vec3> {
        match *self {
            Self::Tip { target, .. } => Some(target),
            _ => None,
        }
    }
}

impl Scene {
    /// The value at which a goal pins the coordinate; modulo a turn if it wraps.
    pub(crate) fn goal_value(&self, dof: usize) -> Option<f64> {
        self.goals.iter().find_map(|goal| goal.value_of(dof))
    }

    /// The whole goal configuration, if joint goals pin all of it.
    pub(crate) fn goal_values(&self) -> Option<Vec<f64>> {
        (0..self.start.len()).map(|dof| self.goal_value(dof)).collect()
    }

    /// As [`Self::goal_values`], with any movers as they start.
    pub(crate) fn goal_configuration(&self) -> Option<Vec<f64>> {
        let chosen: Option<Vec<f64>> = (0..self.chosen_count()).map(|dof| self.goal_value(dof)).collect();
        chosen.map(|values| self.configuration_at(0.0, &values))
    }

    pub(crate) fn end_tolerance(&self, dof: usize) -> f64 {
        if self.robot.dofs[dof].is_angle { ANGLE_TOLERANCE } else { LENGTH_TOLERANCE * self.task_size }
    }

    /// By how much a motion may miss the goal, beyond the goal's own tolerance.
    pub(crate) fn goal_tolerance(&self, goal: &Goal) -> f64 {
        match *goal {
            Goal::Joint { dof, .. } => self.end_tolerance(dof),
            Goal::Tip { .. } => LENGTH_TOLERANCE * self.task_size,
            Goal::Orientation { .. } => ANGLE_TOLERANCE,
        }
    }

    /// Each goal that `values` miss, with the amount.
    pub(crate) fn goal_misses(&self, values: &[f64]) -> Vec<(Goal, f64)> {
        self.misses(self.goals_at(&self.robot.poses(values)), values)
    }

    pub(crate) fn misses(&self, goals: Vec<Goal>, values: &[f64]) -> Vec<(Goal, f64)> {
        let poses = self.robot.poses(values);
        let miss = |goal: &Goal| match *goal {
            Goal::Joint { dof, value } => self.robot.dofs[dof].change(value, values[dof]).abs(),
            Goal::Orientation { link, target, tolerance } => {
                turn_between(&target, &poses[link].rotation).norm() - tolerance
            }
            Goal::Tip { ref marker, target, tolerance } => (marker.position(&poses) - target).norm() - tolerance,
        };
        let misses = goals.into_iter().map(|goal| (miss(&goal), goal));
        misses.filter(|(miss, goal)| *miss > self.goal_tolerance(goal)).map(|(miss, goal)| (goal, miss)).collect()
    }

    /// The robot's reach, or how far it has to go if that is more.
    pub(super) fn extent_of_task(&self) -> f64 {
        let poses = self.robot.poses(&self.start);
        let distance = |goal: &Goal| match *goal {
            Goal::Joint { dof, value } if !self.robot.dofs[dof].is_angle => (value - self.start[dof]).abs(),
            Goal::Tip { ref marker, target, .. } => (marker.position(&poses) - target).norm(),
            _ => 0.0,
        };
        let courses =
            self.courses.iter().flat_map(|it| it.points.iter().map(|to| (it.marker.position(&poses) - to).norm()));
        self.goals_at(&poses).iter().map(distance).chain(courses).fold(self.robot.reach(), f64::max)
    }
}
