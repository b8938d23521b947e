//! A validated problem with its collision model.

use std::ops::Deref;
use std::sync::Arc;

use crate::collision::CollisionModel;
use crate::error::Error;
use crate::geometry::Solid;
use crate::problem::{Objective, Problem};

/// Robots, obstacles, a start, a goal and the rules of motion. Every value of this type is valid.
#[derive(Clone, Debug)]
pub struct Scene {
    problem: Arc<Problem>,
    pub(crate) collision: CollisionModel,
    /// The problem's, and then the collision model's.
    notes: Vec<String>,
}

#[doc(hidden)]
impl Deref for Scene {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.problem
    }
}

impl Scene {
    pub(crate) fn new(mut problem: Problem) -> Self {
        problem.measure();
        let problem = Arc::new(problem);
        let (collision, notes) = CollisionModel::new(problem.clone());
        Self { notes: [&problem.notes[..], &notes].concat(), problem, collision }
    }

    /// The scene's name, or its file's stem.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The joints, in the order of a plan's positions.
    pub fn joint_names(&self) -> Vec<String> {
        self.robot.joint_names().into_iter().take(self.joint_count()).collect()
    }

    /// What was assumed or looked odd while reading the scene.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same scene with another objective. `Time` is an error in a scene without speed limits, and `CycleTime` in one
    /// without acceleration limits.
    pub fn with_objective(self, objective: Objective) -> Result<Self, Error> {
        let scene = self.variant(|problem| problem.rules.objective = objective);
        match scene.rules.missing_limit(&scene.robot) {
            Some((cause, help)) => Err(Error::new(cause).with_help(help)),
            None => Ok(scene),
        }
    }

    pub(crate) fn add_notes(&mut self, notes: impl IntoIterator<Item = String>) {
        self.notes.extend(notes);
    }

    /// A variant with other ends or another objective, or without its dynamic obstacles. It keeps the tolerances and the checked pairs.
    pub(crate) fn variant(&self, change: impl FnOnce(&mut Problem)) -> Self {
        let mut problem = Problem::clone(&self.problem);
        change(&mut problem);
        let problem = Arc::new(problem);
        Self { collision: self.collision.for_variant(problem.clone()), problem, notes: self.notes.clone() }
    }

    /// The same, among smaller obstacles.
    pub(crate) fn with_smaller_world(&self, world: Solid) -> Self {
        let problem = Arc::new(Problem { world, ..Problem::clone(&self.problem) });
        Self { collision: self.collision.for_smaller_world(problem.clone()), problem, notes: self.notes.clone() }
    }
}
