//! A robot's start, and its limits on rates and torque.

use std::f64::consts::TAU;

use super::joint_values::{by_joint, end_values};
use super::link_names::link_named;
use super::numbers::{not_negative, positive};
use super::schema::{RobotEntry, TorqueLimits};
use super::{goals, rates};
use crate::interval::Interval;
use crate::problem::Problem;
use crate::readers::document::{Fault, Place};
use crate::robot::{Description, Member};
use crate::wording::figure;

const START_TOLERANCE: f64 = 1e-4;

pub fn add(scene: &mut Problem, member: &Member, entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    rates::add_limits(scene, member, entry, place)?;
    rates::add_start(scene, member, entry, place)?;
    if let Some(TorqueLimits::Given(limits)) = &entry.torque_limits {
        for (dof, limit, place) in by_joint(scene, member, limits, &place.key("torque_limits"))? {
            scene.robot.dofs[dof].max_torque = Some(positive(limit, &place)?);
        }
    }
    let start = end_values(scene, member, &entry.start, &place.key("start"))?;
    if let Some(dof) = member.dofs.clone().find(|dof| start.iter().all(|it| it.0 != *dof)) {
        let name = &scene.robot.dofs[dof].name;
        return Err(place.key("start").fault(format!("joint {name} has no start")).with_help("give every joint one"));
    }
    scene.start.extend(start.iter().map(|it| it.1));
    let tolerance = entry.start_tolerance.map(|it| not_negative(it, &place.key("start_tolerance"))).transpose()?;
    start.iter().for_each(|&(dof, value)| admit_start(scene, dof, value, tolerance));
    if let Some(name) = &entry.free_start {
        scene.free_starts.push(link_named(&scene.robot, member.links.clone(), name, &place.key("free_start"))?);
    }
    entry.goal.iter().try_for_each(|goal| goals::add(scene, member, goal, &place.key("goal")))?;
    if let Some(dof) = looks_like_degrees(scene, member) {
        let name = &scene.robot.dofs[dof].name;
        scene.notes.push(format!(
            "the angles of joint {name} look like degrees, but scenes are in radians: multiply degrees by 0.0174533"
        ));
    }
    Ok(())
}

/// One angle of many turns among small ones is a joint that has wound up, and a URDF's limits are its maker's.
fn looks_like_degrees(scene: &Problem, member: &Member) -> Option<usize> {
    let (dofs, is_large) = (&scene.robot.dofs, |value: f64| value.is_finite() && value.abs() > 1.01 * TAU);
    let mut angles = member.dofs.clone().filter(|&dof| dofs[dof].is_angle);
    let ends = |dof: usize| {
        let goal = scene.goals.iter().find_map(|goal| goal.middle_of(dof));
        [Some(scene.start[dof]), goal]
            .into_iter()
            .flatten()
            .filter(|&value| value != 0.0)
            .map(move |value| (dof, value))
    };
    let (large, small): (Vec<_>, Vec<_>) = angles.clone().flat_map(ends).partition(|&(_, value)| is_large(value));
    let of_ends = large.first().filter(|_| large.len() >= small.len()).map(|&(dof, _)| dof);
    let has_large_limits = |&dof: &usize| is_large(dofs[dof].limits.low / 2.0) || is_large(dofs[dof].limits.high / 2.0);
    of_ends.or_else(|| angles.find(has_large_limits).filter(|_| member.description == Description::Inline))
}

/// A measured start often lies a little beyond a limit.
fn admit_start(scene: &mut Problem, index: usize, value: f64, tolerance: Option<f64>) {
    let dof = &mut scene.robot.dofs[index];
    let excess = dof.limits.excess(value);
    if excess > 0.0 && excess <= tolerance.unwrap_or(START_TOLERANCE) {
        let outcome =
            if excess < dof.grace() { "which is widened to take it" } else { "and the plan must lead back within it" };
        scene.notes.push(format!("the start is {} beyond the limit of joint {}, {outcome}", figure(excess), dof.name));
        dof.stated_limits = Some(dof.limits);
        dof.limits = dof.limits.hull(Interval::point(value));
    }
}
