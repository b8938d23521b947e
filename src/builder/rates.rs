//! A robot's limits on velocity, acceleration and jerk, and its rates at the start.

use super::joint_values::by_joint;
use super::numbers::{bounded, positive};
use super::schema::{JointValues, RateLimits, RobotEntry};
use crate::problem::Problem;
use crate::readers::document::{Fault, Place};
use crate::readers::notes::add_note;
use crate::readers::ratings::Ratings;
use crate::robot::{Derivative, Member};

/// They replace those that the robot's files give.
pub fn add_limits(scene: &mut Problem, member: &Member, entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    let keys = [
        (Derivative::Velocity, "velocity_limits", &entry.velocity_limits),
        (Derivative::Acceleration, "acceleration_limits", &entry.acceleration_limits),
        (Derivative::Jerk, "jerk_limits", &entry.jerk_limits),
    ];
    for (derivative, key, limits) in keys {
        let given = match limits {
            None => continue,
            Some(RateLimits::Common(limit)) => member.dofs.clone().map(|dof| (dof, *limit, place.key(key))).collect(),
            Some(RateLimits::ByJoint(limits)) => by_joint(scene, member, limits, &place.key(key))?,
        };
        for (dof, limit, place) in given {
            *scene.robot.dofs[dof].limit_mut(derivative) = Some(positive(limit, &place)?);
        }
    }
    Ok(())
}

/// Whether the scene's key replaces what the robot's files say of this joint.
pub fn is_given(limits: Option<&RateLimits>, joint: &str) -> bool {
    match limits {
        Some(RateLimits::ByJoint(JointValues::Named(limits))) => {
            limits.keys().any(|key| key.rsplit('/').next() == joint.rsplit('/').next())
        }
        other => other.is_some(),
    }
}

pub fn note_braking(entry: &RobotEntry, joint: &str, ratings: &Ratings, notes: &mut Vec<String>) {
    if ratings.brakes_differently() && !is_given(entry.acceleration_limits.as_ref(), joint) {
        add_note(notes, "the smaller of the acceleration and deceleration limits binds these joints both ways", joint);
    }
}

pub fn add_start(scene: &mut Problem, member: &Member, entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    let read = |values: &Option<_>, key: &'static str| {
        let mut rates = vec![0.0; member.dofs.len()];
        if let Some(values) = values {
            for (dof, rate, place) in by_joint(scene, member, values, &place.key(key))? {
                rates[dof - member.dofs.start] = bounded(rate, &place)?;
            }
        }
        Ok::<_, Fault>(rates)
    };
    let velocities = read(&entry.start_velocity, "start_velocity")?;
    let accelerations = read(&entry.start_acceleration, "start_acceleration")?;
    scene.start_velocity.extend(velocities);
    scene.start_acceleration.extend(accelerations);
    Ok(())
}
