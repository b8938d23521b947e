//! A robot's start and goal, and its limits on velocity and torque.

use std::f64::consts::TAU;

use super::numbers::{bounded, not_negative, one_for_each, optional_point, point, positive, rotation};
use super::robots::link_named;
use super::schema::{GoalEntry, JointValues, RobotEntry, TorqueLimits};
use crate::formats::document::{Fault, Place};
use crate::interval::Interval;
use crate::robot::{Marker, Member};
use crate::scene::{Definition, Goal};
use crate::wording::{figure, suggestion};

/// Radians. Beyond it an angle has too few digits left for a proof.
const LARGEST_ANGLE: f64 = 1e3;
/// An end this near a joint limit, as a measured one often is, widens the limit.
const LIMIT_GRACE: f64 = 1e-4;

pub fn add(scene: &mut Definition, member: &Member, entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    if let Some(limits) = &entry.velocity_limits {
        for (dof, limit, place) in by_joint(scene, member, limits, &place.key("velocity_limits"))? {
            scene.robot.dofs[dof].max_velocity = Some(positive(limit, &place)?);
        }
    }
    if let Some(TorqueLimits::Given(limits)) = &entry.torque_limits {
        for (dof, limit, place) in by_joint(scene, member, limits, &place.key("torque_limits"))? {
            scene.robot.dofs[dof].max_torque = Some(positive(limit, &place)?);
        }
    }
    let start = end_values(scene, member, "start", &entry.start, &place.key("start"))?;
    if let Some(dof) = member.dofs.clone().find(|dof| start.iter().all(|it| it.0 != *dof)) {
        let name = &scene.robot.dofs[dof].name;
        return Err(place.key("start").fault(format!("joint {name} has no start")).with_help("give every joint one"));
    }
    scene.start.extend(start.iter().map(|it| it.1));
    if let Some(name) = &entry.free_start {
        scene.free_starts.push(link_named(&scene.robot, member.links.clone(), name, &place.key("free_start"))?);
    }
    entry.goal.iter().try_for_each(|goal| add_goal(scene, member, goal, &place.key("goal")))?;
    let looks_like_degrees = |&dof: &usize| {
        let (limits, goal) = (scene.robot.dofs[dof].limits, scene.goals.iter().find_map(|goal| goal.value_of(dof)));
        let values = [limits.low / 2.0, limits.high / 2.0, scene.start[dof], goal.unwrap_or(0.0)];
        scene.robot.dofs[dof].is_angle && values.iter().any(|value| value.is_finite() && value.abs() > 1.01 * TAU)
    };
    if let Some(dof) = member.dofs.clone().find(looks_like_degrees) {
        let name = &scene.robot.dofs[dof].name;
        scene.notes.push(format!(
            "the angles of joint {name} look like degrees, but scenes are in radians: multiply degrees by 0.0174533"
        ));
    }
    Ok(())
}

fn add_goal(scene: &mut Definition, member: &Member, entry: &GoalEntry, place: &Place) -> Result<(), Fault> {
    let GoalEntry { joints, link, offset, tip, tolerance, orientation, angle_tolerance, on: _, keyframes: _ } = entry;
    if joints.is_some() == (tip.is_some() || orientation.is_some()) {
        let fault =
            place.fault("a goal needs exactly one of `joints` and `tip`; an `orientation` may join or replace `tip`");
        return Err(fault.with_help("write goal = { joints = [...] } or goal = { tip = [x, y] }"));
    }
    let strays = [
        ("tolerance", tolerance.is_some() && tip.is_none(), "tip"),
        ("offset", offset.is_some() && tip.is_none(), "tip"),
        ("link", link.is_some() && joints.is_some(), "tip"),
        ("angle_tolerance", angle_tolerance.is_some() && orientation.is_none(), "orientation"),
    ];
    if let Some((key, _, owner)) = strays.iter().find(|stray| stray.1) {
        return Err(place
            .key(key)
            .fault(format!("only a goal with `{owner}` has this key"))
            .with_help(format!("remove it, or give `{owner}`")));
    }
    if let Some(joints) = joints {
        let values = end_values(scene, member, "goal", joints, &place.key("joints"))?;
        scene.goals.extend(values.into_iter().map(|(dof, value)| Goal::Joint { dof, value }));
    }
    let mut marker = scene.robot.markers[member.tip].clone();
    if let Some(name) = link {
        let link = link_named(&scene.robot, member.links.clone(), name, &place.key("link"))?;
        marker = Marker { label: scene.robot.links[link].label.clone(), link, point: scene.robot.links[link].tip };
    }
    marker.point = optional_point(offset.as_deref(), "offset", place)?.unwrap_or(marker.point);
    if orientation.is_some() {
        let tolerance = not_negative(angle_tolerance.unwrap_or(0.0), &place.key("angle_tolerance"))?;
        scene.goals.push(Goal::Orientation {
            link: marker.link,
            target: rotation(orientation.as_ref(), place)?,
            tolerance,
        });
    }
    if let Some(tip) = tip {
        if !scene.robot.is_planar() {
            one_for_each(tip.len(), 3, "coordinate", &place.key("tip"))?;
        }
        let tolerance = not_negative(tolerance.unwrap_or(0.0), &place.key("tolerance"))?;
        scene.robot.cover(&marker);
        scene.goals.push(Goal::Tip { marker, target: point(tip, &place.key("tip"))?, tolerance });
    }
    Ok(())
}

/// Each given value with its coordinate and its place, in the robot's order. A name may lack the robot's prefix.
fn by_joint(
    scene: &Definition,
    member: &Member,
    values: &JointValues,
    place: &Place,
) -> Result<Vec<(usize, f64, Place)>, Fault> {
    let names = || member.dofs.clone().map(|dof| &scene.robot.dofs[dof].name[..]);
    let named = |(name, &value): (&String, &f64)| {
        let rank = names().position(|it| it == name || *it == format!("{}/{name}", member.name));
        let unknown = || place.key(name).fault("the robot plans no such joint").with_help(suggestion(name, names()));
        Ok((member.dofs.start + rank.ok_or_else(unknown)?, value, place.key(name)))
    };
    let mut given: Vec<(usize, f64, Place)> = match values {
        JointValues::Listed(values) => {
            one_for_each(values.len(), member.dofs.len(), "joint", place).map_err(|it| {
                it.with_help(format!("give one for each of: {}", names().collect::<Vec<_>>().join(", ")))
            })?;
            member
                .dofs
                .clone()
                .zip(values)
                .enumerate()
                .map(|(index, (dof, &value))| (dof, value, place.index(index)))
                .collect()
        }
        JointValues::Named(values) => values.iter().map(named).collect::<Result<_, Fault>>()?,
    };
    given.sort_by_key(|it| it.0);
    match given.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(pair[1].2.fault("this joint is given twice").with_help("remove one")),
        None if given.is_empty() => Err(place.fault("no joint is given").with_help("name at least one")),
        None => Ok(given),
    }
}

fn end_values(
    scene: &mut Definition,
    member: &Member,
    end: &str,
    values: &JointValues,
    place: &Place,
) -> Result<Vec<(usize, f64)>, Fault> {
    let given = by_joint(scene, member, values, place)?;
    for (index, value, place) in &given {
        let (dof, value) = (&mut scene.robot.dofs[*index], bounded(*value, place)?);
        if dof.is_angle && value.abs() > LARGEST_ANGLE {
            return Err(place
                .fault(format!("{value} is beyond the limit of {LARGEST_ANGLE} radians"))
                .with_help("angles are in radians, not degrees"));
        }
        let excess = dof.limits.excess(value);
        // A length's grace shrinks with a small unit, so that it never swallows the whole range.
        if excess > 0.0 && excess < LIMIT_GRACE * if dof.is_angle { 1.0 } else { dof.limits.width().min(1.0) } {
            scene.notes.push(format!(
                "the {end} is {} beyond the limit of joint {}, which is widened to take it",
                figure(excess),
                dof.name
            ));
            dof.limits = dof.limits.hull(Interval::point(value));
        }
    }
    Ok(given.into_iter().map(|it| (it.0, it.1)).collect())
}
