//! The public builder: its start, goals, rules and constraints. `edits` has its obstacles.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::assembly::Draft;
use super::numbers::one_for_each;
use super::objects::with_free_docks;
use super::schema::{JointValues, MotionEntry, RateLimits, RobotEntry, SceneEntry};
use super::values::{Goal, PoseConstraint, Robot};
use crate::error::Error;
use crate::problem::{Objective, Problem};
use crate::readers::document::{Fault, Place};
use crate::scene::Scene;
use crate::wording::suggestion;

/// Makes [`Scene`]s, and edits them without loading anything again.
///
/// Each edit is validated at once, by the rules of scene files, and its errors name their keys. An edit that fails
/// changes nothing. A clone shares the robots and the obstacles, so it is cheap to make one for each query or thread.
#[derive(Clone)]
pub struct SceneBuilder {
    pub(super) draft: Draft,
    /// What the draft assembles to.
    pub(super) problem: Arc<Problem>,
    /// Until there is one, the draft's start only stands in for it.
    pub(super) has_start: bool,
    /// On the file that the description came from.
    note: Option<String>,
}

impl fmt::Debug for SceneBuilder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SceneBuilder").field("name", &self.problem.name).finish_non_exhaustive()
    }
}

impl SceneBuilder {
    /// The robot in an empty world. It needs a start and a goal before it can be built.
    pub fn new(robot: &Robot) -> Self {
        Self { draft: robot.draft.clone(), problem: robot.problem.clone(), has_start: false, note: None }
    }

    /// `path` gives the default name, and the folder to which other paths are relative.
    pub(crate) fn from_entry(entry: SceneEntry, path: &Path) -> Result<Self, Fault> {
        let mut draft = Draft::load(entry, path)?;
        Ok(Self { problem: Arc::new(draft.assemble()?), draft, has_start: true, note: None })
    }

    pub(crate) fn with_note(self, note: Option<String>) -> Self {
        Self { note, ..self }
    }

    /// The scene as it is now. Later edits do not change it.
    pub fn build(&self) -> Result<Scene, Error> {
        self.require_start()?;
        finish(Problem::clone(&self.problem), self.note.clone()).map_err(Fault::into_error)
    }

    pub(crate) fn into_scene(self) -> Result<Scene, Fault> {
        finish(Arc::unwrap_or_clone(self.problem), self.note)
    }

    /// One value for each joint of each robot, in the order of [`Scene::joint_names`].
    pub fn set_start(&mut self, joints: &[f64]) -> Result<(), Error> {
        self.edit_joints(joints, "start", |robot, values| robot.start = values)?;
        self.has_start = true;
        Ok(())
    }

    /// Each joint's velocity at the start, for the objective `CycleTime`. It stays when the start is set again. Default: 0.
    pub fn set_start_velocity(&mut self, velocities: &[f64]) -> Result<(), Error> {
        self.edit_joints(velocities, "start_velocity", |robot, values| robot.start_velocity = Some(values))
    }

    /// As [`set_start_velocity`](Self::set_start_velocity). It counts only for a joint with a jerk limit.
    pub fn set_start_acceleration(&mut self, accelerations: &[f64]) -> Result<(), Error> {
        self.edit_joints(accelerations, "start_acceleration", |robot, values| robot.start_acceleration = Some(values))
    }

    /// Replaces the robot's goal. Among several robots, [`Goal::of_robot`] says whose it is.
    pub fn set_goal(&mut self, goal: &Goal) -> Result<(), Error> {
        let member = goal.member_in(&self.problem)?;
        self.edit_entry(|entry| entry.robots[member].goal = Some(goal.entry.clone()))
    }

    /// What to minimise. Default: energy. `Time` first needs a speed limit on every joint, and `CycleTime` an
    /// acceleration limit.
    pub fn set_objective(&mut self, objective: Objective) -> Result<(), Error> {
        self.edit_motion(|motion| motion.objective = Some(objective))
    }

    /// The least distance from obstacles, other robots and the robot itself. Default: 0.
    pub fn set_clearance(&mut self, distance: f64) -> Result<(), Error> {
        self.edit_motion(|motion| motion.clearance = Some(distance))
    }

    /// The least distance from obstacles only, if it is more than the clearance. Default: 0.
    pub fn set_padding(&mut self, distance: f64) -> Result<(), Error> {
        self.edit_motion(|motion| motion.padding = Some(distance))
    }

    /// How many seconds the motion takes, unless time is the objective. Default: 1.
    pub fn set_duration(&mut self, seconds: f64) -> Result<(), Error> {
        self.edit_motion(|motion| motion.duration = Some(seconds))
    }

    /// The greatest speed of every joint and tip in the workspace. Default: none.
    pub fn set_max_speed(&mut self, speed: Option<f64>) -> Result<(), Error> {
        self.edit_motion(|motion| motion.max_speed = speed)
    }

    /// The greatest speed of each joint, for `Time`, `CycleTime` and trajectories. Default: that in the robot's files.
    pub fn set_velocity_limits(&mut self, limits: &[f64]) -> Result<(), Error> {
        self.edit_joints(limits, "velocity_limits", |robot, values| {
            robot.velocity_limits = Some(RateLimits::ByJoint(values))
        })
    }

    /// The greatest acceleration of each joint, for `CycleTime` and trajectories. Default: that in the robot's files.
    pub fn set_acceleration_limits(&mut self, limits: &[f64]) -> Result<(), Error> {
        self.edit_joints(limits, "acceleration_limits", |robot, values| {
            robot.acceleration_limits = Some(RateLimits::ByJoint(values))
        })
    }

    /// The greatest jerk of each joint, for `CycleTime` and trajectories. Default: that in the robot's files, or none.
    pub fn set_jerk_limits(&mut self, limits: &[f64]) -> Result<(), Error> {
        self.edit_joints(limits, "jerk_limits", |robot, values| robot.jerk_limits = Some(RateLimits::ByJoint(values)))
    }

    /// Adds a constraint that holds along the whole motion.
    pub fn add_constraint(&mut self, name: &str, constraint: &PoseConstraint) -> Result<(), Error> {
        if self.constraint_names().any(|other| other == name) {
            return Err(
                Error::new(format!("the name \"{name:.60}\" is taken")).with_help("give each constraint its own")
            );
        }
        self.edit_entry(|entry| entry.constraints.get_or_insert_default().push(constraint.entry(name)))
    }

    /// Removes the pose constraint of this name.
    pub fn remove_constraint(&mut self, name: &str) -> Result<(), Error> {
        if self.constraint_names().all(|other| other != name) {
            let error = Error::new(format!("no constraint is called \"{name:.60}\""));
            return Err(error.with_help(suggestion(name, self.constraint_names())));
        }
        self.edit_entry(|entry| entry.constraints.get_or_insert_default().retain(|it| it.name.as_deref() != Some(name)))
    }

    fn constraint_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.draft.entry.constraints.iter().flatten().filter_map(|constraint| constraint.name.as_deref())
    }

    pub(super) fn require_start(&self) -> Result<(), Error> {
        if self.has_start { Ok(()) } else { Err(Error::new("the scene has no start").with_help("call `set_start`")) }
    }

    /// Changes a copy of the draft, and keeps it only if it is valid.
    pub(super) fn edit(&mut self, change: impl FnOnce(&mut Draft) -> Result<(), Fault>) -> Result<(), Error> {
        let mut draft = self.draft.clone();
        let problem = change(&mut draft).and_then(|()| draft.assemble()).map_err(Fault::into_error)?;
        (self.draft, self.problem) = (draft, Arc::new(problem));
        Ok(())
    }

    pub(super) fn edit_entry(&mut self, change: impl FnOnce(&mut SceneEntry)) -> Result<(), Error> {
        self.edit(|draft| {
            change(Arc::make_mut(&mut draft.entry));
            Ok(())
        })
    }

    fn edit_motion(&mut self, change: impl FnOnce(&mut MotionEntry)) -> Result<(), Error> {
        self.edit_entry(|entry| change(entry.motion.get_or_insert_default()))
    }

    /// Gives each robot its part of a list for all joints.
    fn edit_joints(&mut self, values: &[f64], key: &str, set: fn(&mut RobotEntry, JointValues)) -> Result<(), Error> {
        let problem = self.problem.clone();
        one_for_each(values.len(), problem.joint_count(), "joint", &Place::default().key(key))
            .map_err(Fault::into_error)?;
        self.edit_entry(|entry| {
            for (robot, member) in entry.robots.iter_mut().zip(&problem.robot.members) {
                set(robot, JointValues::Listed(values[member.dofs.clone()].to_vec()));
            }
        })
    }
}

fn finish(problem: Problem, note: Option<String>) -> Result<Scene, Fault> {
    let has_goal = !(problem.goals.is_empty() && problem.alternatives.is_empty() && problem.moving_goals.is_empty());
    if !has_goal && problem.reference_paths.is_empty() {
        let fault = Place::default().key("robots").index(0).fault("missing key `goal`");
        return Err(fault.with_help("give some robot or movable object a goal"));
    }
    let mut scene = with_free_docks(Scene::new(problem))?;
    scene.add_notes(note);
    Ok(scene)
}
