//! The limits of a URDF's planned joints.

use super::rates::{is_given, note_braking};
use super::schema::{RobotEntry, TorqueLimits};
use crate::error::Error;
use crate::interval::Interval;
use crate::readers::document::{Fault, Place};
use crate::readers::notes::add_note;
use crate::readers::ratings::smaller;
use crate::readers::urdf::{Joint, JointKind, Mimic, Urdf};
use crate::robot::{Derivative, Dof, Movement};
use crate::wording::listed;

/// Radians or metres each second.
const DEFAULT_VELOCITY: f64 = 1.0;
/// In metres. Bounds and proofs need a slide to end somewhere.
const DEFAULT_TRAVEL: f64 = 1e4;

pub fn dofs(
    urdf: &Urdf,
    planned: &[usize],
    entry: &RobotEntry,
    place: &Place,
    notes: &mut Vec<String>,
) -> Result<Vec<Dof>, Fault> {
    let dofs = planned.iter().map(|&joint| dof(urdf, joint, entry, notes));
    let mut dofs = dofs.collect::<Result<Vec<Dof>, _>>().map_err(|error| place.key("urdf").nested(&error))?;
    let mut note = |names: Vec<&String>, what: &str| {
        notes.extend((!names.is_empty()).then(|| format!("{what}: {}", listed(names))));
    };
    let joints = || planned.iter().map(|&joint| &urdf.links[joint].joint);
    let is_given = |name: &str| is_given(entry.velocity_limits.as_ref(), name);
    let unlimited = dofs.iter().filter(|dof| dof.max_velocity.is_none() && !is_given(&dof.name)).map(|dof| &dof.name);
    let default = format!("{DEFAULT_VELOCITY} rad/s or m/s, unless `velocity_limits` sets one");
    note(unlimited.collect(), &format!("joints without a velocity limit get {default}"));
    dofs.iter_mut().for_each(|dof| dof.max_velocity = dof.max_velocity.or(Some(DEFAULT_VELOCITY)));
    if matches!(entry.torque_limits, Some(TorqueLimits::FromUrdf)) {
        if joints().all(|joint| joint.ratings.effort.is_none()) {
            let fault = place.key("torque_limits").fault("no planned joint has a positive `effort` in its <limit>");
            return Err(fault.with_help("give the limits here, as a list or a table by the joints' names"));
        }
        dofs.iter_mut().zip(joints()).for_each(|(dof, joint)| dof.max_torque = joint.ratings.effort);
        let unlimited = joints().filter(|joint| joint.ratings.effort.is_none()).map(|joint| &joint.name);
        note(unlimited.collect(), "joints without a positive `effort` have no torque limit");
    }
    Ok(dofs)
}

/// The joint's coordinate, within its own limits and those of its mimics.
fn dof(urdf: &Urdf, index: usize, entry: &RobotEntry, notes: &mut Vec<String>) -> Result<Dof, Error> {
    let joint = &urdf.links[index].joint;
    let mut dof = own_dof(urdf, joint, notes)?;
    note_braking(entry, &joint.name, &joint.ratings, notes);
    let mut soft_limits = joint.soft_limits.unwrap_or(Interval::ALL);
    for follower in urdf.links.iter().map(|link| &link.joint) {
        let Some(mimic) = follower.mimic.filter(|it| it.driver == index && it.gear != 0.0) else { continue };
        check_axis(urdf, follower)?;
        let limits = dof.limits.meet(of_driver(follower.limits, mimic));
        if limits.is_empty() {
            add_note(notes, "as in MoveIt, the limits of mimics that can never keep them are skipped", &follower.name);
        } else {
            if limits != dof.limits {
                add_note(notes, "the limits of their mimics narrow those of these joints", &joint.name);
            }
            dof.limits = limits;
            // A <safety_controller> with only gains would lock the driver, which it does not in MoveIt.
            soft_limits = soft_limits.meet(of_driver(follower.soft_limits.filter(|it| it.width() > 0.0), mimic));
        }
        for rate in Derivative::ALL {
            let allowed = follower.ratings.limit_of(rate).map(|limit| limit / mimic.gear.abs());
            *dof.limit_mut(rate) = smaller(dof.limit_of(rate), allowed);
        }
        note_braking(entry, &joint.name, &follower.ratings, notes);
        // A whole turn of the driver must bring the follower back to where it was.
        let turns = follower.kind == JointKind::Moving(Movement::Revolute);
        dof.wraps &= turns && follower.limits.is_none() && mimic.gear.fract() == 0.0;
        if !turns && !dof.limits.width().is_finite() && dof.is_angle {
            let error = failure(urdf, joint, &format!("slides its mimic {} without limits", follower.name));
            return Err(error.with_help("give the mimic a <limit> with `lower` and `upper`"));
        }
    }
    let soft_limits = soft_limits.meet(dof.limits);
    if soft_limits != dof.limits && entry.soft_limits != Some(true) {
        dof.soft_limits = Some(soft_limits);
    } else if soft_limits != dof.limits {
        if soft_limits.is_empty() {
            let error = failure(urdf, joint, "has no value within both its limits and the soft limits");
            return Err(error.with_help("check its <safety_controller> and its mimics', or set `soft_limits = false`"));
        }
        if soft_limits.width() == 0.0 {
            add_note(notes, "as in MoveIt, their soft limits leave these joints no room to move", &joint.name);
        }
        (dof.limits, dof.wraps) = (soft_limits, false);
    }
    if !dof.is_angle && !dof.limits.width().is_finite() {
        dof.limits = finite_travel(urdf, joint, &dof, notes)?;
    }
    Ok(dof)
}

fn own_dof(urdf: &Urdf, joint: &Joint, notes: &mut Vec<String>) -> Result<Dof, Error> {
    let JointKind::Moving(movement) = joint.kind else {
        let help = "choose `joints` or a `group` without it, which holds it; `mobile` gives a robot a vehicle";
        return Err(failure(urdf, joint, "is floating or planar, and cannot be planned").with_help(help));
    };
    check_axis(urdf, joint)?;
    if joint.has_reversed_limits {
        let error = failure(urdf, joint, "cannot be planned: its lower limit is above the upper limit");
        return Err(error.with_help("swap them, or put the joint in `held`"));
    }
    if joint.has_blank_limits && movement == Movement::Revolute {
        add_note(notes, "joints whose <limit> is all zeros are taken to turn freely", &joint.name);
    }
    let mut dof = Dof::new(joint.name.clone(), joint.limits, movement == Movement::Revolute);
    Derivative::ALL.into_iter().for_each(|rate| *dof.limit_mut(rate) = joint.ratings.limit_of(rate));
    Ok(dof)
}

fn check_axis(urdf: &Urdf, joint: &Joint) -> Result<(), Error> {
    if joint.axis.norm() > 0.0 {
        return Ok(());
    }
    let error = failure(urdf, joint, "cannot move: the axis is zero");
    Err(error.with_help("give a direction, such as <axis xyz=\"0 0 1\"/>, or make the joint fixed"))
}

/// The driver's values that keep a mimic within `limits`.
fn of_driver(limits: Option<Interval>, mimic: Mimic) -> Interval {
    let Some(limits) = limits else { return Interval::ALL };
    let [from, to] = [limits.low, limits.high].map(|end| (end - mimic.offset) / mimic.gear);
    Interval::new(from.min(to), from.max(to))
}

/// For a slide that lacks a limit at either end.
fn finite_travel(urdf: &Urdf, joint: &Joint, dof: &Dof, notes: &mut Vec<String>) -> Result<Interval, Error> {
    if joint.has_blank_limits {
        add_note(notes, "slides whose <limit> is all zeros stay at zero", &joint.name);
        return Ok(Interval::point(0.0));
    }
    if joint.limits.is_none() {
        let error = failure(urdf, joint, "slides, so it needs finite limits");
        return Err(error.with_help("give it a <limit> with `lower` and `upper`"));
    }
    add_note(notes, &format!("slides without a limit may travel {DEFAULT_TRAVEL} m"), &joint.name);
    let travel = Interval::around(dof.limits.clamp(0.0), DEFAULT_TRAVEL);
    let finite = |limit: f64, default: f64| if limit.is_finite() { limit } else { default };
    Ok(Interval::new(finite(dof.limits.low, travel.low), finite(dof.limits.high, travel.high)))
}

fn failure(urdf: &Urdf, joint: &Joint, cause: &str) -> Error {
    urdf.file.error(joint.spot, format!("joint {} {cause}", joint.name))
}
