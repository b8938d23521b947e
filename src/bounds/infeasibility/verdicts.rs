//! The constraints' verdicts on a box of joint space.

use std::ops::Range;

use super::blockers::Blocker;
use crate::geometry::Pose;
use crate::problem::{Constraint, Constraints, JointCell, Verdict};
use crate::space::planning_scene::PlanningScene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Free,
    Mixed,
    /// Every configuration in the box breaks the clearance or a constraint.
    Blocked(Blocker),
}

/// The constraints that some of the coordinates decide, by their indices in [`Constraints`].
pub struct Decided(Vec<usize>);

impl Decided {
    pub fn by(scene: &PlanningScene, dofs: &Range<usize>) -> Self {
        let is_placed = |link: usize| scene.robot.joints_above(link).all(|(_, joint)| dofs.contains(&joint.dof));
        // A movable object's weight might balance a robot.
        let is_decided = |constraint: &dyn Constraint| {
            (scene.objects.is_empty() || !constraint.depends_on_load())
                && constraint.links(&scene.robot).into_iter().all(is_placed)
        };
        Self(Constraints::of(scene).iter().enumerate().filter(|it| is_decided(it.1)).map(|it| it.0).collect())
    }

    /// Of the box with this centre, at which the links have `poses`, and this corner farthest from zero.
    pub fn state(&self, scene: &PlanningScene, center: &[f64], corner: &[f64], poses: &[Pose]) -> State {
        if self.0.is_empty() {
            return State::Free;
        }
        let cell = JointCell { robot: &scene.robot, center, corner, poses, length: scene.size };
        let (constraints, mut state) = (Constraints::of(scene), State::Free);
        for &index in &self.0 {
            match constraints.get(index).verdict(&cell) {
                Verdict::Broken => return State::Blocked(Blocker::Violated(index)),
                Verdict::Unsure => state = State::Mixed,
                Verdict::Kept => {}
            }
        }
        state
    }
}
