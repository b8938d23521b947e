//! Which of a URDF's joints are planned, within what limits, and where the others are held.

use super::numbers::bounded;
use super::schema::{JointValues, RobotEntry, TorqueLimits};
use crate::formats::document::{Fault, Place};
use crate::formats::urdf::{JointKind, Srdf, Urdf};
use crate::interval::Interval;
use crate::robot::{Dof, Movement};
use crate::wording::{figure, listed};

/// Radians or metres each second.
const DEFAULT_VELOCITY: f64 = 1.0;

pub struct Choice {
    pub planned: Vec<usize>,
    /// A value for every joint; zero for a planned one.
    pub held: Vec<f64>,
    /// The end of the group's chain.
    pub tip: Option<usize>,
}

pub fn choose(
    urdf: &Urdf,
    srdf: &Srdf,
    entry: &RobotEntry,
    place: &Place,
    notes: &mut Vec<String>,
) -> Result<Choice, Fault> {
    if entry.group.is_some() && entry.srdf.is_none() {
        return Err(place.key("group").fault("groups come from an SRDF").with_help("give `srdf`, or list `joints`"));
    }
    let group = entry.group.as_ref().map(|name| srdf.group(name)).transpose();
    let group = group.map_err(|error| place.key("group").nested(&error))?;
    let planned = match (&entry.joints, &group) {
        (Some(names), _) => named_joints(urdf, names, &place.key("joints"))?,
        (None, Some(group)) => group.joints.clone(),
        (None, None) => (0..urdf.links.len()).filter(|&joint| srdf.is_active(urdf, joint)).collect(),
    };
    let mut held: Vec<f64> = urdf.links.iter().map(|link| link.joint.resting_value()).collect();
    planned.iter().for_each(|&joint| held[joint] = 0.0);
    for (name, &value) in entry.held.iter().flatten() {
        let place = place.key("held").key(name);
        let joint = driver_named(urdf, name, &place)?;
        if planned.contains(&joint) && (entry.joints.is_some() || group.is_some()) {
            let fault = place.fault("this joint is planned, so it cannot be held");
            return Err(fault.with_help("remove it here, or list `joints` without it"));
        }
        held[joint] = bounded(value, &place)?;
        // A measured value says where the robot really is, so it is not moved to the limit.
        if let Some(excess) = urdf.links[joint].joint.limits.map(|it| it.excess(value)).filter(|&it| it > 0.0) {
            notes.push(format!("joint {name} is held at {value}, which is {} beyond its limit", figure(excess)));
        }
    }
    let is_free = |&joint: &usize| entry.held.as_ref().is_none_or(|it| !it.contains_key(&urdf.links[joint].joint.name));
    Ok(Choice { planned: planned.into_iter().filter(is_free).collect(), held, tip: group.and_then(|it| it.tip) })
}

fn named_joints(urdf: &Urdf, names: &[String], place: &Place) -> Result<Vec<usize>, Fault> {
    let mut joints = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let joint = driver_named(urdf, name, &place.index(index))?;
        if joints.contains(&joint) {
            return Err(place.index(index).fault(format!("joint {name} is listed twice")).with_help("remove one"));
        }
        joints.push(joint);
    }
    Ok(joints)
}

fn driver_named(urdf: &Urdf, name: &str, place: &Place) -> Result<usize, Fault> {
    let index = urdf.joint_named(name).ok_or_else(|| place.mendable(urdf.unknown_joint(name)))?;
    let joint = &urdf.links[index].joint;
    match (joint.kind, joint.mimic) {
        (_, Some(mimic)) => {
            let driver = &urdf.links[mimic.driver].joint.name;
            Err(place.fault(format!("joint {name} mimics {driver}")).with_help(format!("name {driver} instead")))
        }
        (JointKind::Fixed, _) => Err(place.fault(format!("joint {name} is fixed")).with_help("remove it")),
        (JointKind::Loose, _) => Err(place
            .fault(format!("joint {name} is floating or planar, so it stays at its origin"))
            .with_help("remove it; `base` places a robot, and `mobile` gives it a vehicle")),
        (JointKind::Moving(_), None) => Ok(index),
    }
}

pub fn dofs(
    urdf: &Urdf,
    planned: &[usize],
    entry: &RobotEntry,
    place: &Place,
    notes: &mut Vec<String>,
) -> Result<Vec<Dof>, Fault> {
    let dofs = planned.iter().map(|&joint| dof(urdf, joint).map_err(|error| place.key("urdf").nested(&error)));
    let mut dofs = dofs.collect::<Result<Vec<Dof>, _>>()?;
    let mut note = |names: Vec<&String>, what: &str| {
        notes.extend((!names.is_empty()).then(|| format!("{what}: {}", listed(names))));
    };
    let joints = || planned.iter().map(|&joint| &urdf.links[joint].joint);
    let blank = joints().filter(|joint| joint.has_blank_limits).map(|joint| &joint.name);
    note(blank.collect(), "joints whose <limit> is all zeros are taken to turn freely");
    let narrowed =
        joints().zip(&dofs).filter(|(joint, dof)| !dof.limits.encloses(joint.limits.unwrap_or(Interval::ALL)));
    note(narrowed.map(|it| &it.0.name).collect(), "the limits of their mimics narrow those of these joints");
    let is_given = |name: &str| match &entry.velocity_limits {
        Some(JointValues::Named(limits)) => limits.keys().any(|key| key.rsplit('/').next() == name.rsplit('/').next()),
        other => other.is_some(),
    };
    let unlimited = dofs.iter().filter(|dof| dof.max_velocity.is_none() && !is_given(&dof.name)).map(|dof| &dof.name);
    let default = format!("{DEFAULT_VELOCITY} rad/s or m/s, unless `velocity_limits` sets one");
    note(unlimited.collect(), &format!("joints without a velocity limit get {default}"));
    dofs.iter_mut().for_each(|dof| dof.max_velocity = dof.max_velocity.or(Some(DEFAULT_VELOCITY)));
    if matches!(entry.torque_limits, Some(TorqueLimits::FromUrdf)) {
        if joints().all(|joint| joint.max_effort.is_none()) {
            let fault = place.key("torque_limits").fault("no planned joint has a positive `effort` in its <limit>");
            return Err(fault.with_help("give the limits here, as a list or a table by the joints' names"));
        }
        dofs.iter_mut().zip(joints()).for_each(|(dof, joint)| dof.max_torque = joint.max_effort);
        let unlimited = joints().filter(|joint| joint.max_effort.is_none()).map(|joint| &joint.name);
        note(unlimited.collect(), "joints without a positive `effort` have no torque limit");
    }
    Ok(dofs)
}

/// The joint's coordinate, within its own limits and those of its mimics.
fn dof(urdf: &Urdf, index: usize) -> Result<Dof, crate::error::Error> {
    let joint = &urdf.links[index].joint;
    let failure = |cause: &str| urdf.file.error(joint.spot, format!("joint {} {cause}", joint.name));
    let JointKind::Moving(movement) = joint.kind else {
        let help = "choose `joints` or a `group` without it, which holds it; `mobile` gives a robot a vehicle";
        return Err(failure("is floating or planar, and cannot be planned").with_help(help));
    };
    let mut dof = Dof::new(joint.name.clone(), joint.limits, movement == Movement::Revolute);
    dof.max_velocity = joint.max_velocity;
    for follower in urdf.links.iter().map(|link| &link.joint) {
        let Some(mimic) = follower.mimic.filter(|it| it.driver == index && it.gear != 0.0) else { continue };
        if let Some(limits) = follower.limits {
            let [from, to] = [limits.low, limits.high].map(|end| (end - mimic.offset) / mimic.gear);
            dof.limits = dof.limits.meet(Interval::new(from.min(to), from.max(to)));
        }
        if dof.limits.is_empty() {
            let cause = format!("has no value that keeps both its limits and those of its mimic {}", follower.name);
            return Err(failure(&cause).with_help("check the mimic's multiplier, offset and limits"));
        }
        let allowed = follower.max_velocity.map(|velocity| velocity / mimic.gear.abs());
        dof.max_velocity = dof.max_velocity.into_iter().chain(allowed).reduce(f64::min);
        // A whole turn of the driver must bring the follower back to where it was.
        let turns = follower.kind == JointKind::Moving(Movement::Revolute);
        dof.wraps &= turns && follower.limits.is_none() && mimic.gear.fract() == 0.0;
        if !turns && !dof.limits.width().is_finite() && follower.limits.is_none() && dof.is_angle {
            let cause = format!("slides its mimic {} without limits", follower.name);
            return Err(failure(&cause).with_help("give the mimic a <limit> with `lower` and `upper`"));
        }
    }
    if !dof.is_angle && !dof.limits.width().is_finite() {
        return Err(
            failure("slides, so it needs finite limits").with_help("give it a <limit> with `lower` and `upper`")
        );
    }
    Ok(dof)
}
