//! The scene file's robots, with their starts and goals.

use std::f64::consts::TAU;

use super::numbers::{at_most, bounded, each, not_negative, one_for_each, planar_point, positive};
use super::schema::{GoalEntry, Kind, Limits, RobotEntry};
use crate::formats::document::{Fault, Place};
use crate::geometry::{Convex, Vec2, lift};
use crate::interval::Interval;
use crate::robot::Robot;
use crate::robot::builders::ArmLink;
use crate::scene::{Definition, Goal};
use crate::wording::figure;

const MOST_JOINTS: usize = 64;
/// Radians. Beyond it an angle has too few digits left for a proof.
const LARGEST_ANGLE: f64 = 1e3;
/// An end this near a joint limit, as a measured one often is, widens the limit.
const LIMIT_GRACE: f64 = 1e-4;

pub fn add_all(scene: &mut Definition, entries: Vec<RobotEntry>, place: &Place) -> Result<(), Fault> {
    if entries.is_empty() {
        return Err(place.fault("the scene has no robot").with_help("add one"));
    }
    for (index, entry) in entries.iter().enumerate() {
        let place = place.index(index);
        let unnamed = || if entries.len() == 1 { "robot".to_owned() } else { format!("robot-{}", index + 1) };
        let name = entry.name.clone().unwrap_or_else(unnamed);
        if scene.robot.members.iter().any(|member| member.name == name) {
            return Err(place
                .key("name")
                .fault(format!("two robots are called \"{name}\""))
                .with_help("give each its own name"));
        }
        refuse_foreign_keys(entry, &place)?;
        match entry.kind {
            Kind::PlanarArm => add_planar_arm(&mut scene.robot, &name, entry, &place)?,
            Kind::Point => add_point(&mut scene.robot, &name, entry, &place)?,
        }
        at_most(scene.robot.dofs.len(), MOST_JOINTS, "joint", &place)?;
        if let Some(limits) = &entry.velocity_limits {
            let (dofs, place) = (&mut scene.robot.dofs[scene.start.len()..], place.key("velocity_limits"));
            one_for_each(limits.len(), dofs.len(), "joint", &place)?;
            dofs.iter_mut()
                .zip(each(limits, &place, positive)?)
                .for_each(|(dof, limit)| dof.max_velocity = Some(limit));
        }
        add_ends(scene, entry, &place)?;
    }
    Ok(())
}

fn refuse_foreign_keys(entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    let given = [
        ("lengths", entry.lengths.is_some()),
        ("masses", entry.masses.is_some()),
        ("mass", entry.mass.is_some()),
        ("base", entry.base.is_some()),
    ];
    let (kind, own): (&str, &[&str]) = match entry.kind {
        Kind::PlanarArm => ("planar-arm", &["lengths", "masses", "base"]),
        Kind::Point => ("point", &["mass"]),
    };
    match given.iter().find(|(key, is_given)| *is_given && !own.contains(key)) {
        Some((key, _)) => {
            let help = crate::wording::nearest_word(key, own.iter().copied())
                .map_or("remove it".into(), |own| format!("did you mean `{own}`?"));
            Err(place.key(key).fault(format!("a robot of kind \"{kind}\" has no such key")).with_help(help))
        }
        None => Ok(()),
    }
}

fn required<'a, T>(value: &'a Option<T>, key: &'static str, place: &Place) -> Result<&'a T, Fault> {
    value.as_ref().ok_or_else(|| {
        place.fault(format!("missing key `{key}`")).with_help(format!("this kind of robot needs `{key}`; add it"))
    })
}

fn interval(limits: Limits, place: &Place) -> Result<Option<Interval>, Fault> {
    let Limits::Between(low, high) = limits else { return Ok(None) };
    for (index, end, open) in [(0, low, f64::NEG_INFINITY), (1, high, f64::INFINITY)] {
        if end != open {
            bounded(end, &place.index(index))?;
        }
    }
    if low > high {
        return Err(place
            .fault(format!("the lower limit {low} is above the upper limit {high}"))
            .with_help("write [low, high]"));
    }
    Ok(Some(Interval::new(low, high)))
}

fn add_planar_arm(robot: &mut Robot, name: &str, entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    let lengths = required(&entry.lengths, "lengths", place)?;
    at_most(lengths.len(), MOST_JOINTS, "link", &place.key("lengths"))?;
    let (lengths, count) = (each(lengths, &place.key("lengths"), positive)?, lengths.len());
    if count == 0 {
        return Err(place
            .key("lengths")
            .fault("an arm needs at least one link")
            .with_help("give the length of each link"));
    }
    let masses = entry.masses.clone().unwrap_or_else(|| vec![1.0; count]);
    one_for_each(masses.len(), count, "link", &place.key("masses"))?;
    if each(&masses, &place.key("masses"), not_negative)?.iter().all(|&mass| mass == 0.0) {
        return Err(place
            .key("masses")
            .fault("the arm has no mass, so every motion would cost nothing")
            .with_help("give some link a positive mass"));
    }
    let limits = entry.limits.clone().unwrap_or_else(|| vec![Limits::Free; count]);
    one_for_each(limits.len(), count, "joint", &place.key("limits"))?;
    let link = |index: usize| {
        Ok(ArmLink {
            length: lengths[index],
            mass: masses[index],
            limits: interval(limits[index], &place.key("limits").index(index))?,
        })
    };
    let links = (0..count).map(link).collect::<Result<Vec<_>, Fault>>()?;
    let base = entry.base.as_ref().map_or(Ok(Vec2::zeros()), |base| planar_point(base, &place.key("base")))?;
    let radius = not_negative(entry.radius.unwrap_or(0.0), &place.key("radius"))?;
    robot.add_planar_arm(name, base, &links, radius, entry.self_collision.unwrap_or(true));
    Ok(())
}

fn add_point(robot: &mut Robot, name: &str, entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    let limits = required(&entry.limits, "limits", place)?;
    one_for_each(limits.len(), 2, "coordinate", &place.key("limits"))?;
    let closed = |(index, &limits): (usize, &Limits)| {
        let place = place.key("limits").index(index);
        let closed = interval(limits, &place)?.filter(|limits| limits.width().is_finite());
        closed.ok_or_else(|| place.fault("a point needs finite limits").with_help("write [low, high]"))
    };
    let limits = limits.iter().enumerate().map(closed).collect::<Result<Vec<_>, _>>()?;
    let shape = Convex::flat(vec![Vec2::zeros()], not_negative(entry.radius.unwrap_or(0.0), &place.key("radius"))?);
    robot.add_point(name, &limits, shape, positive(entry.mass.unwrap_or(1.0), &place.key("mass"))?);
    Ok(())
}

/// Adds the start and the goal of the robot that was added last.
fn add_ends(scene: &mut Definition, entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    let member = scene.robot.members[scene.robot.members.len() - 1].clone();
    let start = joint_values(scene, "start", &entry.start, &place.key("start"))?;
    let place = place.key("goal");
    match &entry.goal {
        GoalEntry { joints: Some(values), tip: None, tolerance: None } => {
            let values = joint_values(scene, "goal", values, &place.key("joints"))?;
            scene.goals.extend(member.dofs.clone().zip(values).map(|(dof, value)| Goal::Joint { dof, value }));
        }
        GoalEntry { joints: None, tip: Some(tip), tolerance } => {
            let target = lift(&planar_point(tip, &place.key("tip"))?);
            let tolerance = not_negative(tolerance.unwrap_or(0.0), &place.key("tolerance"))?;
            scene.goals.push(Goal::Tip { marker: member.tip, target, tolerance });
        }
        GoalEntry { joints: Some(_), tip: None, .. } => {
            return Err(place
                .key("tolerance")
                .fault("only a `tip` goal has a tolerance")
                .with_help("remove it, or give `tip` instead of `joints`"));
        }
        _ => {
            return Err(place
                .fault("a goal needs exactly one of `joints` and `tip`")
                .with_help("write goal = { joints = [...] } or goal = { tip = [x, y] }"));
        }
    }
    scene.start.extend(start);
    let values = member.dofs.clone().filter(|&dof| scene.robot.dofs[dof].is_angle).flat_map(|dof| {
        let (limits, goal) = (scene.robot.dofs[dof].limits, scene.goals.iter().find_map(|goal| goal.value_of(dof)));
        [limits.low / 2.0, limits.high / 2.0, scene.start[dof], goal.unwrap_or(0.0)].map(|value| (dof, value))
    });
    if let Some((dof, _)) = values.into_iter().find(|(_, value)| value.is_finite() && value.abs() > 1.01 * TAU) {
        let name = &scene.robot.dofs[dof].name;
        scene.notes.push(format!(
            "the angles of joint {name} look like degrees, but scenes are in radians: multiply degrees by 0.0174533"
        ));
    }
    Ok(())
}

fn joint_values(scene: &mut Definition, end: &str, values: &[f64], place: &Place) -> Result<Vec<f64>, Fault> {
    let dofs = &mut scene.robot.dofs[scene.start.len()..];
    one_for_each(values.len(), dofs.len(), "joint", place)?;
    for (index, (dof, &value)) in dofs.iter_mut().zip(values).enumerate() {
        if dof.is_angle && value.abs() > LARGEST_ANGLE {
            return Err(place
                .index(index)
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
    each(values, place, bounded)
}
