//! Robots, obstacles, a start, goals and rules: what a scene states, apart from any way to check or solve it.

use super::constraints::distance::Relation;
use super::constraints::pose::PoseConstraint;
use super::dynamic_obstacle::{DynamicObstacle, MovingGoal};
use super::goal::{Alternative, Goal};
use super::hazard::Hazard;
use super::object::{Object, Surface};
use super::reference_path::ReferencePath;
use super::rules::{Objective, Rules};
use super::scale::Scale;
use super::support_contact::SupportContact;
use super::unplanned::UnplannedJoint;
use crate::geometry::{Pose, Solid, Vec2};
use crate::robot::Robot;

#[derive(Clone, Debug)]
pub struct Obstacle {
    pub name: String,
    /// A polygon's own outline, for pictures, since its pieces would show their seams.
    pub outline: Vec<Vec2>,
    /// Then its body is a dynamic obstacle's, and no part of the world.
    pub moves: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) name: String,
    pub(crate) robot: Robot,
    pub(crate) unplanned_joints: Vec<UnplannedJoint>,
    pub(crate) start: Vec<f64>,
    /// For each joint. Missing entries are zero.
    pub(crate) start_velocity: Vec<f64>,
    pub(crate) start_acceleration: Vec<f64>,
    /// Links whose robots may begin in any configuration that puts the link where `start` does.
    pub(crate) free_starts: Vec<usize>,
    /// All must be met.
    pub(crate) goals: Vec<Goal>,
    /// Unless there are none, one of these must be met too.
    pub(crate) alternatives: Vec<Alternative>,
    /// These are not among `goals`.
    pub(crate) moving_goals: Vec<MovingGoal>,
    pub(crate) obstacles: Vec<Obstacle>,
    /// The pieces of the obstacles that stand still. Each part's owner is one of the obstacles.
    pub(crate) world: Solid,
    pub(crate) dynamic_obstacles: Vec<DynamicObstacle>,
    /// Links, each with an obstacle that it may overlap.
    pub(crate) allowed: Vec<(usize, usize)>,
    pub(crate) touching: Touching,
    pub(crate) objects: Vec<Object>,
    pub(crate) surfaces: Vec<Surface>,
    pub(crate) constraints: Vec<PoseConstraint>,
    pub(crate) support_contacts: Vec<SupportContact>,
    pub(crate) reference_paths: Vec<ReferencePath>,
    pub(crate) relations: Vec<Relation>,
    pub(crate) hazards: Vec<Hazard>,
    pub(crate) rules: Rules,
    pub(crate) notes: Vec<String>,
    /// Measured once the rest is complete.
    pub(crate) scale: Scale,
}

impl Problem {
    /// The robots' coordinates, after which come the objects' or the dynamic obstacles'.
    pub(crate) fn joint_count(&self) -> usize {
        self.robot.members.last().map_or(0, |member| member.dofs.end)
    }

    /// The joint's velocity limit, if it binds the objective.
    pub(crate) fn velocity_limit(&self, dof: usize) -> Option<f64> {
        self.robot.dofs[dof]
            .max_velocity
            .filter(|_| matches!(self.rules.objective, Objective::Time | Objective::CycleTime))
    }

    /// A joint's velocity and acceleration at the start. Without a jerk limit the acceleration can change at once, so it counts as zero.
    pub(crate) fn start_rates(&self, dof: usize) -> [f64; 2] {
        let acceleration = self.start_acceleration.get(dof).filter(|_| self.robot.dofs[dof].max_jerk.is_some());
        [self.start_velocity.get(dof), acceleration].map(|rate| rate.copied().unwrap_or(0.0))
    }

    pub(crate) fn starts_moving(&self) -> bool {
        (0..self.joint_count()).any(|dof| self.start_rates(dof) != [0.0; 2])
    }

    pub(crate) fn has_jerk_limits(&self) -> bool {
        self.robot.dofs.iter().any(|dof| dof.max_jerk.is_some())
    }

    /// The distance to keep from obstacles, which `padding` may raise above the clearance.
    pub(crate) fn obstacle_clearance(&self) -> f64 {
        self.rules.clearance.max(self.rules.padding)
    }

    /// The sum of the hazards' fields, averaged over the robots' moving joints and tips.
    pub(crate) fn hazard(&self, poses: &[Pose]) -> f64 {
        let markers = &self.robot.markers;
        let felt = |hazard: &Hazard| {
            let fields = markers.iter().map(|it| {
                hazard.strength / (1.0 + (it.position(poses) - hazard.center).norm_squared() / hazard.radius.powi(2))
            });
            fields.sum::<f64>() / markers.len() as f64
        };
        self.hazards.iter().map(felt).sum()
    }
}

/// The declared contacts.
#[derive(Clone, Debug, Default)]
pub struct Touching {
    pub links: Vec<(usize, usize)>,
    /// Links, each with an obstacle.
    pub obstacles: Vec<(usize, usize)>,
}
