//! A request's goals, as a scene file's.

use std::f64::consts::{PI, TAU};

use serde_json::{Map, Value as Json, json};

use super::constraints::{Constraints, Orientation, Parameterization, Position, Reader, Region};
use super::joint_ranges::JointRange;
use super::layout::{coordinates, quaternion};
use super::state::State;
use crate::error::Error;
use crate::geometry::Pose;
use crate::readers::message::Field;

/// In radians or metres. Up to it a tolerance only absorbs error, so a goal may lie within it; beyond, it is a region.
const SLACK: f64 = 0.01;
/// A tolerance that is too small to mention.
const NEGLIGIBLE: f64 = 1e-6;

/// The alternatives. Each is a `Constraints` message.
pub fn messages<'a>(request: &Field<'a>) -> Result<Vec<Field<'a>>, Error> {
    let goals = request.get("goal_constraints").items()?;
    if goals.is_empty() {
        return Err(request.get("goal_constraints").error("the request has no goal", "add one"));
    }
    Ok(goals)
}

/// The scene file's `goal`. The joints stay within `path` all the way.
pub fn entry<'a>(goals: &[Field<'a>], path: &[JointRange], reader: &mut Reader<'a, '_>) -> Result<Json, Error> {
    let mut alternatives = Vec::new();
    for goal in goals {
        let Constraints { joints, positions, orientations } = reader.read(goal)?;
        let mut parts = poses(&positions, orientations, reader.notes);
        parts.extend(joint_goal(&joints, path, reader.start, reader.notes));
        if parts.is_empty() {
            let help = "give it a planned joint, a position or an orientation, and check `group_name`";
            return Err(goal.error("the goal constrains nothing that is planned", help));
        }
        alternatives.push(combined("all", parts));
    }
    Ok(combined("any", alternatives))
}

fn combined(key: &str, mut goals: Vec<Json>) -> Json {
    if goals.len() == 1 { goals.remove(0) } else { json!({ key: goals }) }
}

/// Joints that it leaves out end anywhere.
fn joint_goal(ranges: &[JointRange], path: &[JointRange], state: &State, notes: &mut Vec<String>) -> Option<Json> {
    let (mut values, mut tolerances, mut unused) = (Map::new(), Map::new(), 0.0_f64);
    for &(mut own) in ranges {
        if let Some(allowed) = path.iter().find(|it| it.joint == own.joint) {
            own = own.turned_to(allowed.range.middle(), state);
            own = own.meet(allowed.range).unwrap_or(own);
        }
        let (value, tolerance) = if own.tolerance <= SLACK {
            unused = unused.max(own.tolerance);
            (own.position, 0.0)
        } else if state.is_continuous(own.joint) && own.range.width() >= TAU {
            (own.position, PI)
        } else {
            (own.range.middle(), own.range.width() / 2.0)
        };
        values.insert(state.joint_name(own.joint).into(), value.into());
        tolerances.insert(state.joint_name(own.joint).into(), tolerance.into());
    }
    let is_exact = tolerances.values().all(|tolerance| *tolerance == 0.0);
    if unused > NEGLIGIBLE {
        let which = if is_exact { "the joints' goals" } else { "the goals of joints with small tolerances" };
        notes.push(format!("{which} are met exactly, not within the request's {unused}"));
    }
    match (values.is_empty(), is_exact) {
        (true, _) => None,
        (false, true) => Some(json!({ "joints": values })),
        (false, false) => Some(json!({ "joints": values, "tolerance": tolerances })),
    }
}

/// A position joins an orientation of the same link in one goal.
fn poses(positions: &[Position], mut orientations: Vec<Orientation>, notes: &mut Vec<String>) -> Vec<Json> {
    let mut goals = Vec::new();
    for position in positions {
        let partner = orientations.iter().position(|it| it.link == position.link).map(|it| orientations.remove(it));
        let mut alternatives = Vec::new();
        for (region, pose) in &position.regions {
            let mut entry = json!({ "link": position.link, "offset": coordinates(&position.offset) });
            add_region(&mut entry, *region, pose, notes);
            if let Some(orientation) = &partner {
                add_orientation(&mut entry, orientation, notes);
            }
            alternatives.push(entry);
        }
        goals.push(combined("any", alternatives));
    }
    for orientation in &orientations {
        let mut entry = json!({ "link": orientation.link });
        add_orientation(&mut entry, orientation, notes);
        goals.push(entry);
    }
    goals
}

fn add_region(entry: &mut Json, region: Region, pose: &Pose, notes: &mut Vec<String>) {
    entry["tip"] = coordinates(&pose.translation.vector);
    match region {
        Region::Ball(radius) => entry["tolerance"] = radius.into(),
        Region::Box(half_sides) if half_sides.max() <= SLACK => {
            notes.push("the goal's box is narrowed to the ball inside it".into());
            entry["tolerance"] = half_sides.min().into();
        }
        Region::Box(half_sides) => {
            entry["tolerance"] = coordinates(&half_sides);
            entry["tolerance_axes"] = quaternion(&pose.rotation);
        }
    }
}

fn add_orientation(entry: &mut Json, orientation: &Orientation, notes: &mut Vec<String>) {
    let Orientation { target, tolerances: [x, y, z], parameterization, .. } = *orientation;
    let (least, greatest) = (x.min(y).min(z), x.max(y).max(z));
    entry["orientation"] = quaternion(&target);
    if greatest <= SLACK {
        if greatest > NEGLIGIBLE {
            notes.push(format!("the goal's tolerances about three axes are narrowed to one angle of {least}"));
        }
        entry["angle_tolerance"] = least.into();
        return;
    }
    entry["angle_tolerance"] = json!([x, y, z].map(|tolerance| tolerance.min(PI)));
    if parameterization == Parameterization::EulerAngles {
        entry["parameterization"] = "xyz-euler-angles".into();
    }
}
